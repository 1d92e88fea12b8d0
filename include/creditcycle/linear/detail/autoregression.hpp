#pragma once

#include <creditcycle/core/criterion.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/linear/detail/design.hpp>
#include <creditcycle/linear/ols.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::autoregression {

struct Request {
  Check check;
  Index lags;
  std::optional<Criterion> criterion;
  bool intercept;
  OlsOptions options;
};

template <Real T>
struct Estimate {
  Request request;  ///< with the lags that were chosen
  Design<T> design;
  OlsResult fit;
};

/// An estimate, and the point from which it forecasts.
template <Real T>
struct State {
  std::shared_ptr<const Estimate<T>> estimate;
  Vector<T> recent;  ///< y(T), y(T-1), ...
  Vector<T> drivers;

  [[nodiscard]] T slope(Index lag) const {
    return estimate->fit.coefficients(estimate->request.intercept ? lag : lag - 1);
  }
};

/// Compares the orders on the rows that the largest leaves. With the lags last, one rotation of y
/// gives the misfit of them all.
template <Real T>
Index choose_lags(const Sample<T>& sample, const Request& request) {
  Design<T> design = lagged_design(request.check, sample, request.lags, request.intercept);
  const Index rows = design.x.rows();
  const Index first_lag = request.intercept ? 1 : 0;
  const Index after_lags = first_lag + request.lags;
  std::rotate(design.x.data() + (first_lag * rows), design.x.data() + (after_lags * rows),
              design.x.data() + design.x.size());
  std::rotate(design.names.begin() + first_lag, design.names.begin() + after_lags,
              design.names.end());
  const Matrix<T> rotated =
      apply_qt<T>(full_rank_qr(request.check, design.x, design.names), design.y);
  const Index fewest = design.x.cols() == request.lags ? (std::min)(Index{1}, request.lags) : 0;
  const double penalty =
      request.criterion == Criterion::aic ? 2 : std::log(static_cast<double>(rows));
  Index best = fewest;
  double least = std::numeric_limits<double>::infinity();
  for (Index lags = fewest; lags <= request.lags; ++lags) {
    const Index k = design.x.cols() - request.lags + lags;
    const double value = (penalty * static_cast<double>(k)) -
                         (2 * least_squares_likelihood(length(&rotated(k, 0), rows - k), rows));
    if (value < least) {
      least = value;
      best = lags;
    }
  }
  return best;
}

template <Real T>
State<T> estimate(const Sample<T>& sample, Request request) {
  if (request.criterion) {
    request.lags = choose_lags(sample, request);
  }
  Design<T> design = lagged_design(request.check, sample, request.lags, request.intercept);
  OlsResult fit = least_squares(request.check, design.x, design.y, design.names, request.options);
  return {
      std::make_shared<const Estimate<T>>(Estimate<T>{request, std::move(design), std::move(fit)}),
      sample.targets().col(0).tail(request.lags).reverse(), last_drivers(sample)};
}

template <Real T>
State<T> updated(State<T> state, const Sample<T>& rows) {
  const Check& check = state.estimate->request.check;
  check_one_target(check, rows);
  check.equal("the number of new drivers", rows.driver_count(), state.drivers.size());
  check_complete(check, rows);
  for (Index lag = state.recent.size() - 1; lag >= 0; --lag) {
    state.recent(lag) = lag < rows.size() ? rows.targets()(rows.size() - 1 - lag, 0)
                                          : state.recent(lag - rows.size());
  }
  if (rows.size() > 0) {
    state.drivers = last_drivers(rows);
  }
  return state;
}

/// Stationary if every partial autocorrelation, by the Durbin-Levinson recursion run backwards, is
/// inside (-1, 1).
template <Real T>
std::vector<std::string> stability_warnings(const State<T>& state) {
  std::vector<T> slopes;
  for (Index lag = 1; lag <= state.recent.size(); ++lag) {
    slopes.push_back(state.slope(lag));
  }
  while (!slopes.empty()) {
    const T partial = slopes.back();
    if (std::abs(partial) >= 1) {
      return {"the lags are not stationary, so forecasts do not settle"};
    }
    slopes.pop_back();
    const std::vector<T> higher = slopes;
    for (std::size_t j = 0; j < slopes.size(); ++j) {
      slopes[j] =
          (higher[j] + (partial * higher[slopes.size() - 1 - j])) / (1 - (partial * partial));
    }
  }
  return {};
}

/// Turns the inputs at each step into y, from the values `before` step 1, latest first.
template <Real T>
void propagate(const State<T>& state, const Vector<T>& before, Vector<T>& steps) {
  for (Index step = 0; step < steps.size(); ++step) {
    for (Index lag = 1; lag <= before.size(); ++lag) {
      steps(step) += state.slope(lag) * (lag <= step ? steps(step - lag) : before(lag - step - 1));
    }
  }
}

/// The intercept and the drivers' effect at each step.
template <Real T>
Vector<T> inputs(const State<T>& state, const Scenario<T>& scenario) {
  const auto& [request, design, fit] = *state.estimate;
  refuse_imposed_targets(request.check, scenario);
  const Matrix<T> drivers = future_drivers(request.check, scenario, state.drivers);
  Vector<T> sum = Vector<T>::Constant(drivers.rows(), request.intercept ? fit.coefficients(0) : 0);
  for (Index j = 0; j < drivers.cols(); ++j) {
    sum += drivers.col(j) * fit.coefficients(design.x.cols() - drivers.cols() + j);
  }
  return sum;
}

template <Real T>
DistributionForecast<T> predict(const State<T>& state, const Scenario<T>& scenario) {
  Vector<T> means = inputs(state, scenario);
  propagate(state, state.recent, means);
  Vector<T> deviations = Vector<T>::Zero(means.size());
  deviations(0) = state.estimate->fit.residual_deviation;
  propagate<T>(state, Vector<T>::Zero(state.recent.size()), deviations);
  for (Index step = 1; step < means.size(); ++step) {
    deviations(step) = std::hypot(deviations(step), deviations(step - 1));
  }
  state.estimate->request.check.that(means.allFinite() && deviations.allFinite(),
                                     "the forecast overflows; shorten the horizon");
  return DistributionForecast<T>::normal(means, deviations, stability_warnings(state));
}

template <Real T>
Paths<T> simulate(const State<T>& state, const Scenario<T>& scenario,
                  const SimulationOptions& options) {
  const Check& check = state.estimate->request.check;
  const Vector<T> fixed = inputs(state, scenario);
  check_simulation(check, options, fixed.size(), 1);
  Matrix<T> values(options.paths, fixed.size());
  Vector<T> path(fixed.size());
  for (Index i = 0; i < options.paths; ++i) {
    Random random(options.seed, options.first + i);
    for (Index step = 0; step < path.size(); ++step) {
      path(step) = fixed(step) + (state.estimate->fit.residual_deviation * random.normal());
    }
    propagate(state, state.recent, path);
    values.row(i) = path.transpose();
  }
  check.that(values.allFinite(), "the paths overflow; shorten the horizon");
  return {fixed.size(), std::move(values), stability_warnings(state)};
}

/// About the mean if there is an intercept, else about 0.
template <Real T>
double r_squared(const Estimate<T>& estimate) {
  const Vector<T>& y = estimate.design.y;
  const Vector<T> centred = y.array() - (estimate.request.intercept ? y.mean() : 0);
  const double total = length(centred.data(), y.size());
  const double left = total > 0 ? length(estimate.fit.residuals.data(), y.size()) / total : 1;
  return (std::max)(1 - (left * left), 0.0);
}

template <Real T>
Summary summarize(const State<T>& state) {
  const auto& [request, design, fit] = *state.estimate;
  const Index n = design.x.rows();
  const Index k = design.x.cols();
  constexpr std::array errors{"classical", "HC1", "Newey-West"};
  Summary summary{
      .title = request.lags == 0 ? "Least squares" : "AR(" + std::to_string(request.lags) + ")",
      .observations = n,
      .parameters = k + 1,
      .log_likelihood = fit.log_likelihood,
      .statistics = {{"R-squared", r_squared(*state.estimate)},
                     {"residual deviation", fit.residual_deviation}},
      .notes = {std::string(errors.at(static_cast<std::size_t>(request.options.errors))) +
                " standard errors, tested by Student's t"},
      .warnings = stability_warnings(state)};
  for (Index j = 0; j < k; ++j) {
    Coefficient row = z_coefficient(design.names[j], fit.coefficients(j), fit.standard_errors(j));
    row.p_value = student_two_sided(row.statistic, static_cast<double>(n - k));
    summary.coefficients.push_back(std::move(row));
  }
  if (request.criterion) {
    summary.notes.emplace_back(request.criterion == Criterion::aic ? "the lags were chosen by AIC"
                                                                   : "the lags were chosen by BIC");
  }
  if (fit.residual_deviation <= 1e-14 * length(design.y.data(), n)) {
    summary.warnings.emplace_back("the fit is perfect, so its errors and bands are only rounding");
  }
  return summary;
}

CREDITCYCLE_INSTANCE(State<double> estimate(const Sample<double>&, Request));
CREDITCYCLE_INSTANCE(State<double> updated(State<double>, const Sample<double>&));
CREDITCYCLE_INSTANCE(DistributionForecast<double> predict(const State<double>&,
                                                          const Scenario<double>&));
CREDITCYCLE_INSTANCE(Paths<double> simulate(const State<double>&, const Scenario<double>&,
                                            const SimulationOptions&));
CREDITCYCLE_INSTANCE(double r_squared(const Estimate<double>&));
CREDITCYCLE_INSTANCE(Summary summarize(const State<double>&));

}  // namespace creditcycle::detail::autoregression
