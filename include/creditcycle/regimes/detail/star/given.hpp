// A fit from given parameters.
#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/regimes/detail/star/data.hpp>
#include <creditcycle/regimes/detail/star/estimate.hpp>
#include <creditcycle/regimes/detail/star/paths.hpp>
#include <creditcycle/regimes/detail/star/result.hpp>
#include <creditcycle/regimes/star_parameters.hpp>

#include <algorithm>
#include <utility>

namespace creditcycle::detail::star {

template <Real T>
Estimate<T> from_given(const Sample<T>& sample, Settings settings, const StarParameters& given) {
  check.between("draws", settings.draws, 1, Limits::draws);
  check_one_target(check, sample);
  const Index k = count_regressors(check, settings.lags, settings.intercept, sample.driver_count());
  check.equal("the number of rows of coefficients", given.coefficients.rows(), k);
  check.equal("the number of columns of coefficients", given.coefficients.cols(), 2);
  check.finite("the coefficients", given.coefficients);
  check.positive("gamma", given.gamma);
  check.within("the threshold", given.threshold, -1e300, 1e300);
  check.finite("the shocks", given.shocks);
  const Index needed = memory(settings.lags, settings.transition);
  check.rows(sample.size(), needed + 1);
  check_complete(check, sample);
  // Nothing is estimated, so one row is enough.
  const Index skipped = needed - settings.lags;
  Design<T> design = lagged_design(check, sample.rows(skipped, sample.size() - skipped),
                                   settings.lags, settings.intercept, 1 - k);

  Estimate<T> fit{.settings = std::move(settings),
                  .equation = {given.coefficients, given.gamma, given.threshold},
                  .errors = Vector<T>::Constant((2 * k) + 2, missing<T>),
                  .covariance = Matrix<T>::Constant(2 * k, 2 * k, missing<T>),
                  .names = std::move(design.names),
                  .notes = {"the parameters were given, so they have no standard errors"}};
  const Index rows = design.y.size();
  fit.weights.resize(rows);
  fit.variable_name = copy_variable(sample, fit.settings.transition, rows, fit.weights.data());
  weigh(fit.settings.curve, fit.equation, fit.weights.data(), rows, fit.weights.data());
  const Matrix<T> regimes = design.x.lazyProduct(given.coefficients);
  fit.fitted = regimes.col(0) + fit.weights.cwiseProduct(regimes.col(1) - regimes.col(0));
  check.finite("the fitted values", fit.fitted);
  fit.residuals = design.y - fit.fitted;
  fit.residual_length = length(fit.residuals.data(), rows);
  fit.shocks = given.shocks.size() > 0 ? given.shocks : centered(fit.residuals);
  check.that(fit.shocks.minCoeff() < fit.shocks.maxCoeff(),
             "the shocks, or else the sample's residuals, must vary");
  // A short sample may span less than one shock.
  fit.lowest = (std::min)(design.y.minCoeff(), design.y.mean() + fit.shocks.minCoeff());
  fit.highest = (std::max)(design.y.maxCoeff(), design.y.mean() + fit.shocks.maxCoeff());
  if (fit.settings.parameter_uncertainty) {
    fit.forecast_warnings = fit.warnings = {
        "the parameters were given, so forecasts cannot allow for their uncertainty"};
  }
  return fit;
}

CREDITCYCLE_INSTANCE(Estimate<double> from_given(const Sample<double>&, Settings,
                                                 const StarParameters&));

}  // namespace creditcycle::detail::star
