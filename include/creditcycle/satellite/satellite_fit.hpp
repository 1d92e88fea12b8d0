#pragma once

#include <creditcycle/satellite/detail/forecast.hpp>
#include <creditcycle/satellite/detail/record.hpp>
#include <creditcycle/satellite/parameters.hpp>

#include <utility>

namespace creditcycle {

/// A fitted `Satellite`. A driver that a scenario leaves out, or gives as NaN, is free: it returns
/// to its mean as it has in the past, and its uncertainty widens the bands. So does that of the
/// coefficients.
template <Real ScalarType = double>
class SatelliteFit {
 public:
  using Scalar = ScalarType;

  /// For `Satellite::fit` and `from_record`.
  explicit SatelliteFit(detail::satellite::Model<double> model) : model_(std::move(model)) {}

  /// The equation, with each driver's terms and their total.
  [[nodiscard]] Summary summary() const { return model_.equation->summary; }
  /// The estimate takes a fixed number of steps.
  [[nodiscard]] Status status() const { return Status::converged; }
  [[nodiscard]] bool converged() const { return true; }
  /// True, so a scenario may leave drivers out.
  [[nodiscard]] bool forecasts_drivers() const { return true; }
  [[nodiscard]] Layout layout() const { return model_.layout; }

  /// The whole equation, as `Satellite::from_parameters` takes it.
  [[nodiscard]] SatelliteParameters parameters() const { return model_.parameters(); }
  /// Those of the first driver for each memory, then the next driver's.
  [[nodiscard]] Vector<Scalar> coefficients() const {
    return model_.parameters().coefficients.template cast<Scalar>();
  }
  /// Of the posterior, as is `standard_errors`.
  [[nodiscard]] Matrix<Scalar> coefficient_covariance() const {
    const Matrix<double>& root = model_.parameters().coefficient_root;
    return root.lazyProduct(root.transpose()).template cast<Scalar>();
  }
  /// The posterior deviation of each of the `coefficients`.
  [[nodiscard]] Vector<Scalar> standard_errors() const {
    return model_.parameters().coefficient_root.rowwise().norm().template cast<Scalar>();
  }

  /// From row 1 on: the median rate, given the earlier rows and the row's own drivers.
  [[nodiscard]] Vector<Scalar> fitted() const {
    return in_sample("fitted").template cast<Scalar>();
  }
  /// The rates less the `fitted` ones. Both throw `InputError` for a loaded fit.
  [[nodiscard]] Vector<Scalar> residuals() const {
    const Vector<double> expected = in_sample("residuals");
    return (model_.equation->rates.tail(expected.size()) - expected).template cast<Scalar>();
  }

  /// The rate's distribution at each step, with every driver free.
  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }
  /// The same under the drivers of a scenario. Throws `InputError` if it imposes the rate.
  [[nodiscard]] DistributionForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    return detail::satellite::predict(model_, scenario.template cast<double>(), {})
        .template cast<Scalar>();
  }
  /// The forecast's mean under future drivers, a row for each step, in their own scalar type.
  template <Dense Drivers>
    requires Number<typename Drivers::Scalar>
  [[nodiscard]] Vector<typename Drivers::Scalar> mean_path(const Drivers& drivers) const {
    return detail::satellite::mean_path(model_, drivers);
  }

  /// Joint paths of the rate, with every driver free.
  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const {
    return simulate(Scenario<Scalar>{.horizon = horizon}, options);
  }
  /// The same under the drivers of a scenario.
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const {
    return detail::satellite::simulate(model_, scenario.template cast<double>(), options, {})
        .template cast<Scalar>();
  }

  /// The change in the mean rate, horizon x drivers, when one driver rises by its standard
  /// deviation and stays there, while the others stay at their last values.
  [[nodiscard]] Matrix<Scalar> responses(Index horizon) const {
    return detail::satellite::responses(model_, horizon, {}).template cast<Scalar>();
  }
  /// The mean rate under `scenario` less that under `baseline`, horizon x drivers, split so that
  /// each row sums to the gap.
  [[nodiscard]] Matrix<Scalar> gap_by_driver(const Scenario<Scalar>& scenario,
                                             const Scenario<Scalar>& baseline) const {
    return detail::satellite::gap_by_driver(model_, scenario.template cast<double>(),
                                            baseline.template cast<double>(), {})
        .template cast<Scalar>();
  }

  /// The same equation, forecasting from the end of `rows`, which follow the data.
  [[nodiscard]] SatelliteFit update(const Sample<Scalar>& rows) const {
    return SatelliteFit(
        detail::satellite::updated<double>(model_, rows.template cast<double>(), nullptr));
  }

  [[nodiscard]] Record to_record() const { return detail::satellite::record_of(model_); }
  static SatelliteFit from_record(const RecordView& record) {
    return SatelliteFit(detail::satellite::read_model<double>(record));
  }

  /// The fit in `double`, for the library's own use.
  friend const detail::satellite::Model<double>& model_of(const SatelliteFit& fit) {
    return fit.model_;
  }

 private:
  [[nodiscard]] Vector<double> in_sample(const char* member) const {
    if (!model_.equation->series) {
      detail::refuse_without_data(member);
    }
    const Vector<double>& all = model_.equation->series->fitted;
    return all.tail(all.size() - 1);
  }

  detail::satellite::Model<double> model_;
};

}  // namespace creditcycle
