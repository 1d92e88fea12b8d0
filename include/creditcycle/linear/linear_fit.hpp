#pragma once

#include <creditcycle/linear/detail/autoregression.hpp>
#include <creditcycle/linear/detail/autoregression_forecast.hpp>
#include <creditcycle/linear/detail/autoregression_record.hpp>
#include <creditcycle/linear/parameters.hpp>

#include <utility>

namespace creditcycle {

/// A fitted `Autoregression` or `Ols`. Its forecasts are normal, or with `parameter_uncertainty`
/// Student's t.
template <Real ScalarType = double>
class LinearFit {
 public:
  using Scalar = ScalarType;

  /// For the models, whose `fit` and `from_parameters` build it.
  explicit LinearFit(detail::autoregression::State<double> state) : state_(std::move(state)) {}

  /// The coefficients with their tests by Student's t, the R-squared and any warnings.
  [[nodiscard]] Summary summary() const { return detail::autoregression::summarize(state_); }
  /// Always converged, since least squares needs no search.
  [[nodiscard]] Status status() const { return Status::converged; }
  [[nodiscard]] bool converged() const { return true; }
  /// The order p, as given or as the criterion chose it; 0 for `Ols`.
  [[nodiscard]] Index lags() const { return state_.recent.size(); }
  [[nodiscard]] Layout layout() const { return state_.layout; }

  /// As `from_parameters` takes them.
  [[nodiscard]] LinearParameters parameters() const {
    return {result().coefficients, result().residual_deviation,
            detail::given_names(layout().driver_names(), layout().columns().has_driver_names())};
  }

  /// The intercept, the lags and the drivers, in that order.
  [[nodiscard]] Vector<Scalar> coefficients() const { return cast(result().coefficients); }
  /// Of the kind that `errors` asks for; NaN if the parameters were given.
  [[nodiscard]] Vector<Scalar> standard_errors() const { return cast(result().standard_errors); }
  /// Of that same kind, in the order of `coefficients()`.
  [[nodiscard]] Matrix<Scalar> coefficient_covariance() const { return cast(result().covariance); }
  /// The same as `coefficient_covariance()`.
  [[nodiscard]] Matrix<Scalar> covariance() const { return coefficient_covariance(); }
  /// The target less `fitted()`, from row `lags()` on. A loaded fit throws `InputError`.
  [[nodiscard]] Vector<Scalar> residuals() const {
    return cast(detail::autoregression::residuals_of(*state_.estimate, "residuals"));
  }
  /// Each row's mean given its lags and drivers, from row `lags()` on.
  [[nodiscard]] Vector<Scalar> fitted() const {
    return cast(detail::autoregression::targets_of(*state_.estimate, "fitted") -
                detail::autoregression::residuals_of(*state_.estimate, "fitted"));
  }
  /// sqrt(SSR / (n - k)), which the forecasts use.
  [[nodiscard]] double residual_deviation() const { return result().residual_deviation; }
  /// The share of the target's variation that is explained: about its mean, or without an intercept
  /// about 0.
  [[nodiscard]] double r_squared() const {
    return detail::autoregression::r_squared(*state_.estimate);
  }
  /// Gaussian, given the first `lags()` rows, at the variance SSR / n or at the one that was given.
  [[nodiscard]] double log_likelihood() const { return result().log_likelihood; }

  /// The distribution at steps 1 to `horizon`, with the drivers at their last values.
  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }
  /// The same under the scenario's drivers. Throws `InputError` if it imposes a target.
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

  /// Random paths of what `forecast` describes, joint over the steps.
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
  [[nodiscard]] const OlsResult& result() const { return state_.estimate->fit; }

  template <Dense Values>
  static auto cast(const Values& values) {
    return Eigen::Matrix<Scalar, Eigen::Dynamic, Values::ColsAtCompileTime, Eigen::ColMajor>(
        values.template cast<Scalar>());
  }

  detail::autoregression::State<double> state_;
};

}  // namespace creditcycle
