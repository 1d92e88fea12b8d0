// From options and a sample to an estimate.
#pragma once

#include <creditcycle/core/summary.hpp>
#include <creditcycle/regimes/detail/star/buckets.hpp>
#include <creditcycle/regimes/detail/star/curve.hpp>
#include <creditcycle/regimes/detail/star/data.hpp>
#include <creditcycle/regimes/detail/star/errors.hpp>
#include <creditcycle/regimes/detail/star/profile.hpp>
#include <creditcycle/regimes/detail/star/result.hpp>
#include <creditcycle/regimes/detail/star/search.hpp>
#include <creditcycle/regimes/detail/star/survey.hpp>
#include <creditcycle/regimes/detail/star/uncertainty.hpp>
#include <creditcycle/regimes/linearity_test.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace creditcycle::detail::star {

inline void check_settings(const Settings& settings) {
  check.within("the lower bound of gamma", settings.gamma_bounds[0], 1e-3, 1e6);
  check.within("the upper bound of gamma", settings.gamma_bounds[1], settings.gamma_bounds[0], 1e6);
  const auto [low, high] = settings.threshold_quantiles;
  check.within("the lower quantile of the threshold", low, 0, 1);
  check.within("the upper quantile of the threshold", high, low, 1);
  check.between("starts", settings.starts, 1, Limits::draws);
  check.between("max_iterations", settings.max_iterations, 1, Limits::iterations);
  check.positive("tolerance", settings.tolerance);
  check.between("draws", settings.draws, 1, Limits::draws);
  check.within("shrinkage", settings.shrinkage, 0, 1e9);
}

template <Real T>
Box bounds_of(const Settings& settings, const Data<T>& data) {
  const Buckets<T> variable(std::span(data.variable.data(), data.rows()));
  const auto corner = [&](int end) {
    return Point{std::log(settings.gamma_bounds[end]),
                 variable.quantile(settings.threshold_quantiles[end])};
  };
  return {corner(0), corner(1)};
}

/// From the valleys of the sums of squares `ssr` on the `grid`.
template <Real T>
Optimum search(Profile<T>& profile, const Box& box, const Grid& grid, const std::vector<T>& ssr,
               const Settings& settings) {
  const int power = settings.curve.power;
  std::optional<Optimum> best;
  for (const Index start : best_valleys(grid, ssr, settings.starts)) {
    const Optimum found = refine(profile, grid.points[start], box, power, settings.max_iterations,
                                 settings.tolerance);
    if (!best || found.ssr < best->ssr) {
      best = found;
    }
  }
  return best.value_or(Optimum{box.lower});
}

/// Shocks have mean 0, which residuals have only where there is an estimated intercept.
template <Real T>
Vector<T> centered(const Vector<T>& residuals) {
  const T mean = std::accumulate(residuals.data(), residuals.data() + residuals.size(), T{0}) /
                 T(residuals.size());
  Vector<T> shocks = residuals;
  for (T& shock : shocks) {
    shock -= mean;
  }
  return shocks;
}

template <Real T>
Estimate<T> estimate(const Sample<T>& sample, Settings settings) {
  check_settings(settings);
  Data<T> data =
      prepare(check, sample, settings.lags, settings.intercept, settings.transition, 2, 3);
  const Index rows = data.rows();
  const Index k = data.regressors();
  check_errors(check, settings.sandwich, rows);
  const Box box = bounds_of(settings, data);
  const int power = settings.curve.power;
  const T penalty = settings.shrinkage / T(rows);
  Estimate<T> fit{.settings = std::move(settings)};
  const Grid grid = make_grid(box, power);
  const std::vector<T> ssr = Survey<T>(data, fit.settings.curve, penalty).sums_of_squares(grid);
  Profile<T> profile(data, fit.settings.curve, penalty);
  const Optimum optimum = search(profile, box, grid, ssr, fit.settings);
  profile.move_to(optimum.point);
  fit.residual_length = data.residual_length * length(profile.residuals(), rows);
  fit.equation = equation_at(data, profile, optimum.point, power);
  check.finite("the coefficients", fit.equation.coefficients);
  set_errors(data, profile, fit);
  fit.errors(2 * k) *= fit.equation.gamma;
  fit.errors((2 * k) + 1) *= data.variable_deviation;
  const Extremes<T> targets(std::span(data.targets.data(), rows));
  fit.lowest = targets.lowest;
  fit.highest = targets.highest;
  fit.weights.resize(rows);
  fit.residuals.resize(rows);
  fit.fitted = std::move(data.targets);
  for (Index t = 0; t < rows; ++t) {
    fit.weights(t) = profile.weights()[t];
    fit.residuals(t) = data.residual_length * profile.residuals()[t];
    fit.fitted(t) -= fit.residuals(t);
  }
  if (const std::optional<LinearityTest> test = test_linearity(data)) {
    fit.linearity_p_value = test->p_value;
  }
  fit.names = std::move(data.names);
  fit.variable_name = std::move(data.variable_name);
  warn_of_doubts(optimum, box, profile.full_rank(), fit);
  fit.shocks = fit.settings.intercept ? fit.residuals : centered(fit.residuals);
  if (fit.settings.shrinkage > 0) {
    fit.notes.push_back("the regimes are shrunk towards each other with the weight of " +
                        format_number(fit.settings.shrinkage) + " rows");
  }
  if (fit.settings.parameter_uncertainty) {
    fit.draws =
        draw_parameters(data, profile, grid, ssr, optimum, fit, origin_of(fit.settings, sample));
    fit.notes.emplace_back(
        fit.draws.empty()
            ? "every draw of the parameters explodes, so forecasts treat them as known"
            : "forecasts allow for the uncertainty of the parameters");
  }
  return fit;
}

CREDITCYCLE_INSTANCE(Estimate<double> estimate(const Sample<double>&, Settings));

}  // namespace creditcycle::detail::star
