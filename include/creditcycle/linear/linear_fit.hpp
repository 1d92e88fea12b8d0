#pragma once

#include <creditcycle/linear/detail/autoregression.hpp>
#include <creditcycle/linear/detail/autoregression_forecast.hpp>
#include <creditcycle/linear/detail/autoregression_record.hpp>
#include <creditcycle/linear/parameters.hpp>

#include <string_view>
#include <utility>

namespace creditcycle {

/// A fitted `Autoregression` or `Ols`. Its forecasts are normal, or with `parameter_uncertainty`
/// Student's t.
template <Real ScalarType = double>
class LinearFit {
 public:
  using Scalar = ScalarType;

  explicit LinearFit(detail::autoregression::State<double> state) : state_(std::move(state)) {}

  [[nodiscard]] Summary summary() const { return detail::autoregression::summarize(state_); }
  [[nodiscard]] Status status() const { return Status::converged; }
  [[nodiscard]] bool converged() const { return true; }
  [[nodiscard]] Index lags() const { return state_.recent.size(); }
  [[nodiscard]] Layout layout() const { return state_.layout; }

  /// As `from_parameters` takes them.
  [[nodiscard]] LinearParameters parameters() const {
    return {result().coefficients, result().residual_deviation,
            detail::given_names(layout().driver_names(), layout().columns().has_driver_names())};
  }

  /// The intercept, the lags and the drivers, in that order.
  [[nodiscard]] Vector<Scalar> coefficients() const { return cast(result().coefficients); }
  [[nodiscard]] Vector<Scalar> standard_errors() const { return cast(result().standard_errors); }
  [[nodiscard]] Matrix<Scalar> coefficient_covariance() const { return cast(result().covariance); }
  /// The same as `coefficient_covariance()`.
  [[nodiscard]] Matrix<Scalar> covariance() const { return coefficient_covariance(); }
  /// From row `lags()` on, as is `fitted()`.
  [[nodiscard]] Vector<Scalar> residuals() const {
    return cast(with_data("residuals").fit.residuals);
  }
  [[nodiscard]] Vector<Scalar> fitted() const {
    return cast(with_data("fitted").y - result().residuals);
  }
  /// sqrt(SSR / (n - k)), which the forecasts use.
  [[nodiscard]] double residual_deviation() const { return result().residual_deviation; }
  [[nodiscard]] double r_squared() const {
    return detail::autoregression::r_squared(*state_.estimate);
  }
  [[nodiscard]] double log_likelihood() const { return result().log_likelihood; }

  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }
  [[nodiscard]] DistributionForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    return detail::autoregression::predict(state_, scenario.template cast<double>())
        .template cast<Scalar>();
  }

  /// The mean forecast, horizon x 1, in the scalar type of `drivers`. They have a row for each
  /// step, and the fit's columns in its order.
  template <Dense Drivers>
    requires Number<typename Drivers::Scalar>
  [[nodiscard]] Matrix<typename Drivers::Scalar> mean_path(const Drivers& drivers) const {
    constexpr detail::Check check("mean_path");
    const Matrix<typename Drivers::Scalar> future = drivers.matrix();
    detail::check_path_drivers(check, future, state_.drivers.size());
    Matrix<typename Drivers::Scalar> means = detail::autoregression::mean_path(state_, future);
    detail::check_path_finite(check, means);
    return means;
  }

  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const {
    return simulate(Scenario<Scalar>{.horizon = horizon}, options);
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const {
    return detail::autoregression::simulate(state_, scenario.template cast<double>(), options)
        .template cast<Scalar>();
  }

  /// The same estimates, forecasting from the end of `rows`, which follow the data.
  [[nodiscard]] LinearFit update(const Sample<Scalar>& rows) const {
    return LinearFit(detail::autoregression::updated(state_, rows.template cast<double>()));
  }

  [[nodiscard]] Record to_record() const { return detail::autoregression::record_of(state_); }
  static LinearFit from_record(const RecordView& record) {
    return LinearFit(detail::autoregression::read_state<double>(record));
  }

 private:
  [[nodiscard]] const detail::autoregression::Estimate<double>& with_data(
      std::string_view member) const {
    if (state_.estimate->stored) {
      detail::refuse_without_data(member);
    }
    return *state_.estimate;
  }
  [[nodiscard]] const OlsResult& result() const { return state_.estimate->fit; }

  template <Dense Values>
  static auto cast(const Values& values) {
    return Eigen::Matrix<Scalar, Eigen::Dynamic, Values::ColsAtCompileTime, Eigen::ColMajor>(
        values.template cast<Scalar>());
  }

  detail::autoregression::State<double> state_;
};

}  // namespace creditcycle
