#pragma once

#include <creditcycle/core/layout.hpp>
#include <creditcycle/numeric/qr.hpp>

namespace creditcycle {

/// The means and standard deviations that `Standardize` found for the drivers.
template <Real ScalarType = double>
class StandardizeFit {
 public:
  using Scalar = ScalarType;

  /// Passes over gaps. Throws `InputError` on a constant driver or an infinite value.
  explicit StandardizeFit(const Sample<Scalar>& sample)
      : layout_(sample), means_(sample.driver_count()), deviations_(sample.driver_count()) {
    check.rows(sample.size(), 2);
    check.finite_or_missing("the drivers", sample.drivers(), sample.driver_names());
    for (Index j = 0; j < means_.size(); ++j) {
      measure(sample, j);
    }
  }

  /// One for each driver, in its own units.
  [[nodiscard]] Vector<Scalar> means() const { return means_.template cast<Scalar>(); }
  /// With the divisor n - 1.
  [[nodiscard]] Vector<Scalar> deviations() const { return deviations_.template cast<Scalar>(); }

  /// (x - mean) / deviation. Drivers are matched by name where both samples have names.
  [[nodiscard]] Sample<Scalar> transform(const Sample<Scalar>& rows) const {
    const Sample<Scalar> sample =
        detail::with_drivers_of(check, "drivers", layout_.columns(), rows);
    Matrix<Scalar> drivers = sample.drivers();
    for (Index j = 0; j < drivers.cols(); ++j) {
      for (Index t = 0; t < drivers.rows(); ++t) {
        drivers(t, j) = static_cast<Scalar>((drivers(t, j) - means_(j)) / deviations_(j));
      }
    }
    return sample.with_drivers(std::move(drivers));
  }
  /// 0, since a row depends on no earlier one.
  [[nodiscard]] Index lookback() const { return 0; }

  /// Only says what the drivers' units have become.
  [[nodiscard]] Summary summary() const {
    return {.title = "Standardize",
            .observations = layout_.rows(),
            .notes = {"the drivers are in standard deviations from their means"}};
  }
  [[nodiscard]] Record to_record() const {
    return Record::of_type("standardize")
        .set("layout", layout_)
        .set("means", means_)
        .set("deviations", deviations_);
  }
  static StandardizeFit from_record(const RecordView& record) { return StandardizeFit(record); }

 private:
  static constexpr detail::Check check{"Standardize"};

  explicit StandardizeFit(const RecordView& record)
      : layout_((record.expect_type("standardize"), record["layout"].as<Layout>())),
        means_(record["means"].vector(layout_.driver_count())),
        deviations_(record["deviations"].vector(means_.size())) {
    record["deviations"].require((deviations_.array() > 0).all(), "must be positive");
  }

  void measure(const Sample<Scalar>& sample, Index j) {
    std::vector<double> seen;
    for (Index t = 0; t < sample.size(); ++t) {
      if (const double value = sample.drivers()(t, j); !std::isnan(value)) {
        seen.push_back(value);
      }
    }
    const auto count = static_cast<double>(seen.size());
    // Taken about the first value, the mean of a constant is exact.
    double shift = 0;
    for (const double value : seen) {
      shift += (value - seen.front()) / count;
    }
    means_(j) = seen.empty() ? 0 : seen.front() + shift;
    for (double& value : seen) {
      value -= means_(j);
    }
    deviations_(j) = detail::length(seen.data(), std::ssize(seen)) / std::sqrt(count - 1);
    if (!std::isfinite(deviations_(j)) || deviations_(j) <= 0) {
      check.fail(detail::Check::column(j, sample.driver_names()) +
                 " of the drivers is constant; each must vary");
    }
  }

  Layout layout_;
  Vector<double> means_;
  Vector<double> deviations_;
};

/// Gives each driver mean 0 and variance 1 over the rows it is fitted on. Gaps stay gaps.
struct Standardize {
  /// Throws `InputError` on a constant driver or an infinite value.
  template <Real Scalar>
  [[nodiscard]] StandardizeFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return StandardizeFit<Scalar>(sample);
  }
};

}  // namespace creditcycle
