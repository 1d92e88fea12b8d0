#pragma once

#include <creditcycle/core/layout.hpp>
#include <creditcycle/data/winsorize.hpp>

namespace creditcycle {

/// The bounds that `Winsorize` found for each driver.
template <Real Scalar = double>
class WinsorizeFit {
 public:
  /// Throws `InputError` on a limit that is not positive, an infinite value or a single row.
  WinsorizeFit(const Sample<Scalar>& sample, double limit)
      : layout_(sample),
        limit_(limit),
        lower_(sample.driver_count()),
        upper_(sample.driver_count()) {
    check.positive("the limit", limit);
    check.rows(sample.size(), 2);
    check.finite_or_missing("the drivers", sample.drivers(), sample.driver_names());
    for (Index j = 0; j < sample.driver_count(); ++j) {
      const auto bounds = detail::winsor_bounds(detail::to_vector(sample.drivers().col(j)), limit);
      lower_(j) = bounds.low;
      upper_(j) = bounds.high;
    }
  }

  /// Infinite for a driver with fewer than two values.
  [[nodiscard]] Vector<Scalar> lower() const { return lower_.template cast<Scalar>(); }
  /// The mean plus `limit` standard deviations, as `lower` is the mean less them.
  [[nodiscard]] Vector<Scalar> upper() const { return upper_.template cast<Scalar>(); }

  /// Moves drivers beyond a bound onto it. They are matched by name where both samples have names.
  [[nodiscard]] Sample<Scalar> transform(const Sample<Scalar>& rows) const {
    const Sample<Scalar> sample =
        detail::with_drivers_of(check, "drivers", layout_.columns(), rows);
    check.finite_or_missing("the drivers", sample.drivers(), sample.driver_names());
    Matrix<Scalar> drivers = sample.drivers();
    for (Index i = 0, count = drivers.rows(); i < drivers.size(); ++i) {
      drivers(i) =
          static_cast<Scalar>(std::clamp<double>(drivers(i), lower_(i / count), upper_(i / count)));
    }
    return sample.with_drivers(std::move(drivers));
  }
  /// 0, since a row depends on no earlier one.
  [[nodiscard]] Index lookback() const { return 0; }

  /// Only states the limit.
  [[nodiscard]] Summary summary() const {
    return {.title = "Winsorize",
            .observations = layout_.rows(),
            .notes = {"Drivers are held within " + detail::format_number(limit_) +
                      " standard deviations of their means, in scenarios too."}};
  }
  [[nodiscard]] Record to_record() const {
    return Record::of_type("winsorize")
        .set("layout", layout_)
        .set("limit", limit_)
        .set("lower", lower_)
        .set("upper", upper_);
  }
  static WinsorizeFit from_record(const RecordView& record) { return WinsorizeFit(record); }

 private:
  static constexpr detail::Check check{"Winsorize"};

  explicit WinsorizeFit(const RecordView& record)
      : layout_((record.expect_type("winsorize"), record["layout"].as<Layout>())),
        limit_(record["limit"].number()),
        lower_(record["lower"].vector(layout_.driver_count(), RecordView::Values::any)),
        upper_(record["upper"].vector(lower_.size(), RecordView::Values::any)) {
    record.require(limit_ > 0 && (lower_.array() <= upper_.array()).all(),
                   "must have a positive limit, and its bounds in order");
  }

  Layout layout_;
  double limit_;
  Vector<double> lower_;
  Vector<double> upper_;
};

/// Holds each driver within `limit` standard deviations of its mean, both taken from the rows it is
/// fitted on. Units and gaps stay. A scenario's drivers are held within the same bounds.
struct Winsorize {
  /// In standard deviations, and positive.
  double limit = 3.5;

  /// Finds the bounds, passing over gaps.
  template <Real Scalar>
  [[nodiscard]] WinsorizeFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return {sample, limit};
  }
};

}  // namespace creditcycle
