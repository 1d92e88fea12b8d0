#pragma once

#include <creditcycle/core/criterion.hpp>
#include <creditcycle/linear/detail/autoregression.hpp>
#include <creditcycle/linear/ols.hpp>

#include <optional>
#include <utility>

namespace creditcycle {

/// A fitted `Autoregression` or `Ols`. Its forecasts are normal, and take the coefficients as
/// known.
template <Real ScalarType = double>
class LinearFit {
 public:
  using Scalar = ScalarType;

  explicit LinearFit(detail::autoregression::State<double> state) : state_(std::move(state)) {}

  [[nodiscard]] Summary summary() const { return detail::autoregression::summarize(state_); }
  [[nodiscard]] Status status() const { return Status::converged; }
  [[nodiscard]] bool converged() const { return true; }
  [[nodiscard]] Index lags() const { return state_.recent.size(); }

  /// The intercept, the lags and the drivers, in that order.
  [[nodiscard]] Vector<Scalar> coefficients() const { return cast(result().coefficients); }
  [[nodiscard]] Vector<Scalar> standard_errors() const { return cast(result().standard_errors); }
  [[nodiscard]] Matrix<Scalar> covariance() const { return cast(result().covariance); }
  /// From row `lags()` on, as is `fitted()`.
  [[nodiscard]] Vector<Scalar> residuals() const { return cast(result().residuals); }
  [[nodiscard]] Vector<Scalar> fitted() const {
    return cast(state_.estimate->design.y - result().residuals);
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

 private:
  [[nodiscard]] const OlsResult& result() const { return state_.estimate->fit; }

  template <Dense Values>
  static auto cast(const Values& values) {
    return Eigen::Matrix<Scalar, Eigen::Dynamic, Values::ColsAtCompileTime>(
        values.template cast<Scalar>());
  }

  detail::autoregression::State<double> state_;
};

/// y(t) = c + a1 y(t-1) + ... + ap y(t-p) + b' x(t) + e(t), by least squares from row p on.
struct Autoregression {
  /// The order p, or with a `criterion` the largest order to try.
  Index lags = 1;
  /// Compares the orders on the rows that the largest leaves, then refits the best on all it can
  /// use.
  std::optional<Criterion> criterion{};
  bool intercept = true;
  OlsErrors errors = OlsErrors::classical;
  /// See `OlsOptions`.
  std::optional<Index> bandwidth{};

  /// Throws `InputError` on a gap, several targets, a redundant driver or too few rows.
  template <Real Scalar>
  [[nodiscard]] LinearFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return LinearFit<Scalar>(detail::autoregression::estimate(
        sample.template cast<double>(),
        {detail::Check("Autoregression"), lags, criterion, intercept, {errors, bandwidth}}));
  }
};

/// y(t) = c + b' x(t) + e(t), by least squares.
struct Ols {
  bool intercept = true;
  OlsErrors errors = OlsErrors::classical;
  /// See `OlsOptions`.
  std::optional<Index> bandwidth{};

  /// Throws as `Autoregression` does.
  template <Real Scalar>
  [[nodiscard]] LinearFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return LinearFit<Scalar>(detail::autoregression::estimate(
        sample.template cast<double>(),
        {detail::Check("Ols"), 0, std::nullopt, intercept, {errors, bandwidth}}));
  }
};

}  // namespace creditcycle
