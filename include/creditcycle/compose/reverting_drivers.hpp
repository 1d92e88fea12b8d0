#pragma once

#include <creditcycle/compose/composite.hpp>

namespace creditcycle {

/// A fit whose free drivers follow x(t) = mean + slope (x(t-1) - mean).
template <Forecasts Inner, Real Scalar = double>
class RevertingDriversFit : public Composite<RevertingDriversFit<Inner, Scalar>, Scalar, Inner> {
  using Base = typename RevertingDriversFit::Composite;
  friend Base;

 public:
  /// Passes over gaps. Throws `InputError` on a driver that has no finite mean.
  RevertingDriversFit(Inner inner, const Sample<Scalar>& sample)
      : Base(std::move(inner), sample), means_(sample.driver_count()), slopes_(means_.size()) {
    check.rows(sample.size(), 2);
    const Index pairs = sample.size() - 1;
    for (Index j = 0; j < means_.size(); ++j) {
      const Eigen::ArrayXd values = sample.drivers().col(j).template cast<double>();
      means_(j) =
          values.isNaN().select(0, values).sum() / static_cast<double>((!values.isNaN()).count());
      check.that(std::isfinite(means_(j)), detail::Check::column(j, sample.driver_names()) +
                                               " of the drivers has no finite mean");
      const Vector<double> x = values.isNaN().select(0, values - means_(j));
      const double slope = x.head(pairs).dot(x.tail(pairs)) / x.head(pairs).squaredNorm();
      slopes_(j) = slope > 0 ? (std::min)(slope, 1.0) : 0;
    }
    last_ = means_;
    move_on(sample);
  }

  /// Of each driver over the sample, in its own units.
  [[nodiscard]] Vector<Scalar> means() const { return means_.template cast<Scalar>(); }
  /// By least squares about the mean, held between 0 and 1.
  [[nodiscard]] Vector<Scalar> slopes() const { return slopes_.template cast<Scalar>(); }
  /// True, whatever the model.
  [[nodiscard]] bool forecasts_drivers() const { return true; }
  /// The model's, with a note on the drivers.
  [[nodiscard]] Summary summary() const {
    Summary summary = Base::summary();
    summary.notes.emplace_back("without a scenario, each driver returns to its mean as an AR(1)");
    return summary;
  }

  /// A free driver reverts from the last value that was seen or imposed.
  [[nodiscard]] AnyForecast<Scalar> predict(const Future<Scalar>& future) const {
    return Base::predict(future.with_drivers(completed(future.free_drivers(means_.size()))));
  }
  /// Every path has those same drivers.
  [[nodiscard]] Paths<Scalar> draw(const Future<Scalar>& future,
                                   const SimulationOptions& options) const {
    return Base::draw(future.with_drivers(completed(future.free_drivers(means_.size()))), options);
  }
  [[nodiscard]] Record to_record() const {
    return this->record("reverting_drivers")
        .set("means", means_)
        .set("slopes", slopes_)
        .set("last", last_);
  }

 private:
  static constexpr detail::Check check{"reverting_drivers"};

  explicit RevertingDriversFit(const RecordView& record)
      : Base(record, "reverting_drivers"),
        means_(record["means"].vector(this->layout().driver_count())),
        slopes_(record["slopes"].vector(means_.size())),
        last_(record["last"].vector(means_.size())) {
    record["slopes"].require((slopes_.array() >= 0 && slopes_.array() <= 1).all(),
                             "must lie between 0 and 1");
  }

  void advance(const Sample<Scalar>& rows) {
    Base::advance(rows);
    move_on(rows);
  }
  void move_on(const Sample<Scalar>& rows) {
    check.finite_or_missing("the drivers", rows.drivers(), rows.driver_names());
    last_ = detail::to_vector(completed(rows.drivers()).row(rows.size() - 1));
  }
  /// The rows that follow, with each NaN replaced.
  [[nodiscard]] Matrix<Scalar> completed(Matrix<Scalar> drivers) const {
    for (Index j = 0; j < drivers.cols(); ++j) {
      double previous = last_(j);
      for (Scalar& value : drivers.col(j)) {
        previous = std::isnan(value) ? means_(j) + (slopes_(j) * (previous - means_(j))) : value;
        value = static_cast<Scalar>(previous);
      }
    }
    return drivers;
  }

  Vector<double> means_;
  Vector<double> slopes_;
  Vector<double> last_;
};

/// See `reverting_drivers`.
template <std::copy_constructible Inner>
struct RevertingDrivers {
  Inner model{};  ///< It is given every future driver.

  template <Real Scalar>
  using Fit = RevertingDriversFit<FitOf<Inner, Sample<Scalar>>, Scalar>;

  /// With a `previous` fit, the model inside starts warm.
  template <Real Scalar, std::same_as<Fit<Scalar>>... Previous>
    requires(sizeof...(Previous) == 0 || WarmStarts<Inner, Sample<Scalar>>)
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample, const Previous&... previous) const {
    return {model.fit(sample, previous.inner()...), sample};
  }
};

/// Where no scenario gives a driver, it returns to its mean as an AR(1). Holding it instead would
/// make a crisis last for the whole horizon. It is cheap enough to backtest, as it passes on only
/// the mean path; `with_drivers` passes on the uncertainty too.
template <detail::SampleForecaster Inner>
RevertingDrivers<Inner> reverting_drivers(Inner model) {
  return {std::move(model)};
}
template <detail::Unfit M, detail::Class Cause = detail::Lack<M>>
void reverting_drivers(M) = delete;

}  // namespace creditcycle
