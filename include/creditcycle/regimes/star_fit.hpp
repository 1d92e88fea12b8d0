#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/regimes/detail/star/forecast.hpp>
#include <creditcycle/regimes/detail/star/record.hpp>
#include <creditcycle/regimes/star_parameters.hpp>
#include <creditcycle/regimes/star_transition.hpp>

#include <memory>
#include <string_view>
#include <utility>

namespace creditcycle {

template <TransitionFunction Transition = Logistic>
struct Star;

/// A fitted `Star`. Series have one entry for each row after the lags.
template <Real Scalar = double>
class StarFit {
 public:
  [[nodiscard]] Layout layout() const { return origin_.layout; }
  /// All the parameters, as `from_parameters` takes them.
  [[nodiscard]] StarParameters parameters() const {
    return {fit_->equation.coefficients, gamma(), threshold(), fit_->shocks};
  }
  /// A row for the intercept, each lag and each driver; column 0 holds where G = 0, 1 where G = 1.
  [[nodiscard]] Matrix<Scalar> coefficients() const {
    return fit_->equation.coefficients.template cast<Scalar>();
  }
  /// Laid out as `coefficients`. They allow for the estimation of gamma and the threshold.
  [[nodiscard]] Matrix<Scalar> standard_errors() const {
    return Matrix<>::Map(fit_->errors.data(), fit_->equation.coefficients.rows(), 2)
        .template cast<Scalar>();
  }
  /// Of the columns of `coefficients`, one after the other.
  [[nodiscard]] Matrix<Scalar> coefficient_covariance() const {
    return fit_->covariance.template cast<Scalar>();
  }
  /// The steepness of the transition, per unit of s, or of its square for a function of power 2.
  [[nodiscard]] double gamma() const { return fit_->equation.gamma; }
  /// c, in the units of the transition variable.
  [[nodiscard]] double threshold() const { return fit_->equation.threshold; }
  /// The standard error of `gamma()`; NaN if it was given, or is not identified.
  [[nodiscard]] double gamma_error() const { return fit_->errors(fit_->errors.size() - 2); }
  /// The standard error of `threshold()`; NaN if it was given, or is not identified.
  [[nodiscard]] double threshold_error() const { return fit_->errors(fit_->errors.size() - 1); }
  /// G(s(t)), the weight of regime 1.
  [[nodiscard]] Vector<Scalar> regime_weights() const {
    return series("regime_weights", fit_->weights);
  }
  /// The one-step mean of each row. Like every series, it throws `InputError` for a loaded fit.
  [[nodiscard]] Vector<Scalar> fitted() const { return series("fitted", fit_->fitted); }
  /// The targets less `fitted()`.
  [[nodiscard]] Vector<Scalar> residuals() const { return series("residuals", fit_->residuals); }
  /// Gaussian, given the first lags.
  [[nodiscard]] double log_likelihood() const { return fit_->log_likelihood(); }
  /// `not_converged` if the search stopped at `max_iterations`.
  [[nodiscard]] Status status() const { return fit_->status; }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  /// The estimates with their standard errors, the criteria, and any reasons for doubt.
  [[nodiscard]] Summary summary() const { return detail::star::summarize(*fit_); }

  /// By residual bootstrap. It warns when the paths explode.
  [[nodiscard]] DistributionForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    return detail::star::forecast(*fit_, origin_, scenario.template cast<double>())
        .template cast<Scalar>();
  }
  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    detail::star::check.horizon(horizon);
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }
  /// Joint paths, whose shocks are drawn from the residuals with replacement.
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

  /// Throws `InputError` if the transition function is the user's own.
  [[nodiscard]] Record to_record() const { return detail::star::write_record(*fit_, origin_); }
  static StarFit from_record(const RecordView& record) {
    auto [estimate, origin] = detail::star::read_record<double>(record);
    return {std::move(estimate), std::move(origin)};
  }

 private:
  template <TransitionFunction Transition>
  friend struct Star;

  StarFit(detail::star::Estimate<double> estimate, detail::star::Origin<double> origin)
      : fit_(std::make_shared<const detail::star::Estimate<double>>(std::move(estimate))),
        origin_(std::move(origin)) {}
  StarFit(detail::star::Estimate<double> estimate, const Sample<double>& sample)
      : fit_(std::make_shared<const detail::star::Estimate<double>>(std::move(estimate))),
        origin_(detail::star::origin_of(fit_->settings, sample)) {}

  Vector<Scalar> series(std::string_view member, const Vector<double>& values) const {
    if (fit_->loaded) {
      detail::refuse_without_data(member);
    }
    return values.template cast<Scalar>();
  }

  std::shared_ptr<const detail::star::Estimate<double>> fit_;
  detail::star::Origin<double> origin_;
};

}  // namespace creditcycle
