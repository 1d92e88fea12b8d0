#pragma once

#include <creditcycle/cointegration/detail/inference.hpp>
#include <creditcycle/cointegration/detail/origin.hpp>
#include <creditcycle/cointegration/detail/projection.hpp>
#include <creditcycle/cointegration/detail/record.hpp>
#include <creditcycle/cointegration/detail/report.hpp>
#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>

#include <complex>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// What the fits of `Var` and `Vecm` share, and what the diagnostics take.
template <Real ScalarType = double>
class SystemFit {
 public:
  using Scalar = ScalarType;

  /// For the library: a fit that forecasts from the end of its sample.
  explicit SystemFit(detail::cointegration::System<double> system)
      : system_(std::make_shared<const detail::cointegration::System<double>>(std::move(system))),
        origin_(detail::cointegration::end_of_sample(*system_)) {}
  /// For the library: a fit that was read from a record.
  explicit SystemFit(
      std::pair<detail::cointegration::System<double>, detail::cointegration::Origin<double>>
          loaded)
      : system_(
            std::make_shared<const detail::cointegration::System<double>>(std::move(loaded.first))),
        origin_(std::move(loaded.second)) {}

  /// It warns of an explosive root and of a very short sample.
  [[nodiscard]] Summary summary() const { return detail::cointegration::summarize(*system_); }
  /// The estimate is in closed form.
  [[nodiscard]] Status status() const { return Status::converged; }
  [[nodiscard]] bool converged() const { return true; }
  /// Gaussian, given the first `lags()` rows.
  [[nodiscard]] double log_likelihood() const { return system_->log_likelihood; }
  /// The order of the VAR in levels, which is the number of rows lost at the start.
  [[nodiscard]] Index lags() const { return system_->design.order; }
  [[nodiscard]] Layout layout() const { return origin_.layout; }

  /// A column for each equation. The rows are the constant, trend, seasons, drivers, each lag of
  /// every target and, for a VECM, the relations, as `regressor_names()` lists them.
  [[nodiscard]] Matrix<Scalar> coefficients() const { return cast(system_->coefficients); }
  /// Classical and HC1 errors count T less the free coefficients of an average equation as the
  /// degrees of freedom.
  [[nodiscard]] Matrix<Scalar> standard_errors() const { return cast(system_->standard_errors); }
  /// Of the first equation's coefficients, then the next's. A VECM's takes beta as known.
  [[nodiscard]] Matrix<Scalar> coefficient_covariance() const {
    return cast(detail::cointegration::coefficient_covariance(*system_));
  }
  /// The names of the rows of `coefficients()`.
  [[nodiscard]] std::vector<std::string> regressor_names() const {
    return detail::cointegration::regressor_names(*system_);
  }

  /// Of the errors, as forecasts and responses use it: divided by T less the regressors for a VAR,
  /// and by T for a VECM.
  [[nodiscard]] Matrix<Scalar> residual_covariance() const {
    return cast(system_->shocks.transpose().lazyProduct(system_->shocks));
  }
  /// The same as `residual_covariance()`.
  [[nodiscard]] Matrix<Scalar> covariance() const { return residual_covariance(); }

  /// A(`lag`) of the VAR in levels, with a row for each equation.
  [[nodiscard]] Matrix<Scalar> lag_matrix(Index lag) const {
    detail::Check("lag_matrix").between("the lag", lag, 1, lags());
    const Index targets = system_->design.targets;
    return cast(system_->transition.middleRows((lags() - lag) * targets, targets).transpose());
  }

  /// The eigenvalues of the companion matrix, largest modulus first. A VECM of K series and rank r
  /// has K - r at 1; any other on or outside the unit circle makes the system unstable.
  [[nodiscard]] std::vector<std::complex<double>> roots() const {
    return detail::cointegration::companion_roots(*system_);
  }

  /// For the rows of the estimation sample from `lags()` on.
  [[nodiscard]] Matrix<Scalar> residuals() const {
    detail::cointegration::check_has_data("residuals", *system_);
    return cast(detail::cointegration::system_residuals(*system_));
  }
  /// In levels, for the same rows.
  [[nodiscard]] Matrix<Scalar> fitted() const {
    detail::cointegration::check_has_data("fitted", *system_);
    return cast(system_->sample.targets().bottomRows(system_->rows()) -
                detail::cointegration::system_residuals(*system_));
  }

  /// Gaussian, or with `parameter_uncertainty` Student's t.
  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    detail::Check("forecast").horizon(horizon);
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }
  /// The scenario's targets that are not NaN are imposed. Every step is conditioned on all of them,
  /// later ones too (Waggoner and Zha, 1999).
  [[nodiscard]] DistributionForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    return detail::cointegration::project(*system_, origin_, scenario.template cast<double>())
        .template cast<Scalar>();
  }

  /// The mean forecast, horizon x targets, in the scalar type of `drivers`. They have a row for
  /// each step, and the fit's columns in its order.
  template <Dense Drivers>
    requires Number<typename Drivers::Scalar>
  [[nodiscard]] Matrix<typename Drivers::Scalar> mean_path(const Drivers& drivers) const {
    return detail::cointegration::mean_path<typename Drivers::Scalar>(*system_, origin_,
                                                                      drivers.matrix());
  }

  /// Draws joint paths of the targets, with the drivers held at their last values.
  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const {
    detail::Check("simulate").horizon(horizon);
    return simulate(Scenario<Scalar>{.horizon = horizon}, options);
  }
  /// Draws joint paths given the scenario's drivers and its targets that are not NaN.
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const {
    return detail::cointegration::draw_paths(*system_, origin_, scenario.template cast<double>(),
                                             options)
        .template cast<Scalar>();
  }

  [[nodiscard]] Record to_record() const {
    return detail::cointegration::record_of(*system_, origin_);
  }

  /// The estimate in `double`, for the library's diagnostics.
  friend const detail::cointegration::System<double>& system_of(const SystemFit& fit) {
    return *fit.system_;
  }

 protected:
  /// Evaluates `values` in the fit's scalar type.
  template <Dense Values>
  static Matrix<Scalar> cast(const Values& values) {
    return detail::to_matrix<Scalar>(values);
  }

  /// Makes forecasts start after `rows`. Throws `InputError` unless they follow those seen.
  void move_origin(const Sample<Scalar>& rows) {
    origin_ = detail::cointegration::moved_on(origin_, rows.template cast<double>());
  }

 private:
  std::shared_ptr<const detail::cointegration::System<double>> system_;
  detail::cointegration::Origin<double> origin_;
};

}  // namespace creditcycle
