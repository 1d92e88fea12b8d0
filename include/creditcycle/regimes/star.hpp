#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/regimes/detail/star/estimate.hpp>
#include <creditcycle/regimes/detail/star/forecast.hpp>
#include <creditcycle/regimes/linearity_test.hpp>
#include <creditcycle/regimes/star_transition.hpp>

#include <array>
#include <cstdint>
#include <memory>
#include <utility>

namespace creditcycle {

/// A fitted `Star`. Series have one entry for each row after the lags.
template <Real Scalar = double>
class StarFit {
 public:
  StarFit(const Sample<double>& sample, detail::star::Settings settings)
      : fit_(std::make_shared<const detail::star::Estimate<double>>(
            detail::star::estimate(sample, std::move(settings)))),
        origin_(detail::star::origin_of(fit_->settings, sample)) {}

  /// A row for the intercept, each lag and each driver; column 0 holds where G = 0, 1 where G = 1.
  [[nodiscard]] Matrix<Scalar> coefficients() const {
    return fit_->coefficients.template cast<Scalar>();
  }
  /// Laid out as `coefficients`. They allow for the estimation of gamma and the threshold.
  [[nodiscard]] Matrix<Scalar> standard_errors() const {
    return Matrix<>::Map(fit_->errors.data(), fit_->coefficients.rows(), 2).template cast<Scalar>();
  }
  /// In the units of the transition variable, as is the threshold.
  [[nodiscard]] double gamma() const { return fit_->gamma; }
  [[nodiscard]] double threshold() const { return fit_->threshold; }
  [[nodiscard]] double gamma_error() const { return fit_->errors(fit_->errors.size() - 2); }
  [[nodiscard]] double threshold_error() const { return fit_->errors(fit_->errors.size() - 1); }
  /// G(s(t)), the weight of regime 1.
  [[nodiscard]] Vector<Scalar> regime_weights() const {
    return fit_->weights.template cast<Scalar>();
  }
  [[nodiscard]] Vector<Scalar> fitted() const { return fit_->fitted.template cast<Scalar>(); }
  [[nodiscard]] Vector<Scalar> residuals() const { return fit_->residuals.template cast<Scalar>(); }
  /// Gaussian, given the first lags.
  [[nodiscard]] double log_likelihood() const { return fit_->log_likelihood(); }
  [[nodiscard]] Status status() const { return fit_->status; }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  [[nodiscard]] Summary summary() const { return detail::star::summarize(*fit_); }

  /// By residual bootstrap at the estimated parameters. It warns when the paths explode.
  [[nodiscard]] DistributionForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    return detail::star::forecast(*fit_, origin_, scenario.template cast<double>())
        .template cast<Scalar>();
  }
  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    detail::star::check.horizon(horizon);
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const {
    return detail::star::simulate(*fit_, origin_, scenario.template cast<double>(), options)
        .template cast<Scalar>();
  }
  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const {
    detail::star::check.horizon(horizon);
    return simulate(Scenario<Scalar>{.horizon = horizon}, options);
  }

  /// The same estimate, forecasting from the end of `rows`, which follow the fit's own.
  [[nodiscard]] StarFit update(const Sample<Scalar>& rows) const {
    StarFit result = *this;
    result.origin_ = detail::star::advanced(origin_, rows.template cast<double>());
    return result;
  }

 private:
  std::shared_ptr<const detail::star::Estimate<double>> fit_;
  detail::star::Origin<double> origin_;
};

/// Smooth transition autoregression (Terasvirta, 1994),
///
///     y(t) = (1 - G(t)) a'u(t) + G(t) b'u(t) + e(t),
///
/// where u(t) holds 1, the lags of y and the drivers, and G(t) is the transition function at s(t).
/// It is fitted by least squares: a grid over gamma and the threshold, then Newton's method.
template <TransitionFunction Transition = Logistic>
struct Star {
  Index lags = 1;
  TransitionVariable transition = own_lag(1);
  Transition function{};
  /// Of gamma times the deviation of s, or times its variance for a function of power 2.
  std::array<double, 2> gamma_bounds{0.5, 100};
  /// The threshold stays between these quantiles of s.
  std::array<double, 2> threshold_quantiles{0.1, 0.9};
  /// Whether the standard errors allow for heteroskedasticity.
  bool robust_errors = false;
  /// How many of the grid's valleys are refined.
  Index starts = 5;
  Index max_iterations = 100;
  /// The search stops when a step would gain less than this share of the sum of squares.
  double tolerance = 1e-12;
  /// The paths behind a forecast, rounded up to a multiple of the residuals.
  Index draws = 2000;
  std::uint64_t seed = 1;

  /// Throws `InputError` on a gap, too few rows, a redundant regressor or a constant s.
  template <Real Scalar>
  [[nodiscard]] StarFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return {sample.template cast<double>(),
            {lags, transition, gamma_bounds, threshold_quantiles, robust_errors, starts,
             max_iterations, tolerance, draws, seed, detail::star::curve_of(function)}};
  }
};

}  // namespace creditcycle
