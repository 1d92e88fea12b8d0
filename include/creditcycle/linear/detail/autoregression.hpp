#pragma once

// The estimate of an autoregression, and its summary.

#include <creditcycle/core/criterion.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/linear/detail/design.hpp>
#include <creditcycle/linear/detail/fit_support.hpp>
#include <creditcycle/linear/detail/lag_choice.hpp>
#include <creditcycle/linear/ols.hpp>
#include <creditcycle/linear/parameters.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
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
  bool parameter_uncertainty;
};

/// What a loaded fit holds in place of its data.
struct Stored {
  Summary summary;
  double r_squared;
};

template <Real T>
struct Estimate {
  Request request;
  Index lags = 0;
  /// The longest order that a criterion compared.
  Index longest = 0;
  bool given = false;
  std::vector<std::string> names{};
  Vector<T> y{};
  OlsResult fit{};
  /// Its Gram matrix is s^2 (X'X)^-1. Empty where the bands take the coefficients as known.
  Matrix<T> root{};
  std::optional<Stored> stored{};
};

/// An estimate, and the point from which it forecasts.
template <Real T>
struct State {
  std::shared_ptr<const Estimate<T>> estimate;
  Layout layout;
  Vector<T> recent;  ///< y(T), y(T-1), ...
  Vector<T> drivers;

  [[nodiscard]] Vector<T> slopes() const {
    return estimate->fit.coefficients.segment(estimate->request.intercept ? 1 : 0, recent.size());
  }
  [[nodiscard]] Index rows() const { return layout.rows() - recent.size(); }
  [[nodiscard]] Index freedom() const { return rows() - estimate->fit.coefficients.size(); }
};

template <Real T>
State<T> at_end(Estimate<T> found, const Sample<T>& sample) {
  Vector<T> recent = sample.targets().col(0).tail(found.lags).reverse();
  return {std::make_shared<const Estimate<T>>(std::move(found)), Layout(sample), std::move(recent),
          last_drivers(sample)};
}

template <Real T>
State<T> estimate(const Sample<T>& sample, const Request& request) {
  const Check& check = request.check;
  const LagChoice choice = request.criterion ? choose_lags(check, sample, request.lags,
                                                           request.intercept, *request.criterion)
                                             : LagChoice{request.lags, request.lags};
  Design<T> design = lagged_design(check, sample, choice.best, request.intercept);
  Estimate<T> found{.request = request, .lags = choice.best, .longest = choice.longest};
  found.fit = least_squares(check, design.x, design.y, design.names, request.options);
  if (request.parameter_uncertainty) {
    found.root = covariance_root(decompose_qr(design.x), found.fit, {});
  }
  found.names = std::move(design.names);
  found.y = std::move(design.y);
  return at_end(std::move(found), sample);
}

template <Real T>
State<T> from_given(const Sample<T>& sample, const Request& request,
                    const LinearParameters& given) {
  const Check& check = request.check;
  const Index k = given.coefficients.size();
  const Index fixed = (request.intercept ? 1 : 0) + sample.driver_count();
  check.between("lags", request.lags, 0, Limits::lags);
  const Index lags =
      request.criterion ? std::clamp(k - fixed, Index{0}, request.lags) : request.lags;
  check_same_names(check, "drivers", given.driver_names,
                   given_names(sample.driver_names(), sample.has_driver_names()));
  check.equal("the number of coefficients", k, fixed + lags);
  check.that(k > 0, "there are no regressors; at least one is needed");
  check.finite("the coefficients", given.coefficients);
  check.within("the residual deviation", given.residual_deviation, 0, 1e300);
  check.rows(sample.size(), 1);

  Design<T> design = lagged_design(check, sample, lags, request.intercept, -k);
  OlsResult fit{.coefficients = given.coefficients,
                .standard_errors = Vector<T>::Constant(k, missing<T>),
                .covariance = Matrix<T>::Constant(k, k, missing<T>),
                .residuals = design.y - design.x.lazyProduct(given.coefficients),
                .residual_deviation = given.residual_deviation};
  const T misfit = length(fit.residuals.data(), fit.residuals.size()) / fit.residual_deviation;
  const T each = std::log(std::sqrt(2 * std::numbers::pi) * fit.residual_deviation);
  fit.log_likelihood = -(static_cast<T>(design.y.size()) * each) - (misfit * misfit / 2);
  return at_end<T>({.request = request,
                    .lags = lags,
                    .given = true,
                    .names = std::move(design.names),
                    .y = std::move(design.y),
                    .fit = std::move(fit)},
                   sample);
}

template <Real T>
State<T> updated(State<T> state, const Sample<T>& new_rows) {
  const Check& check = state.estimate->request.check;
  const Sample<T> rows = state.layout.match(check, new_rows);
  check_complete(check, rows);
  for (Index lag = state.recent.size() - 1; lag >= 0; --lag) {
    state.recent(lag) = lag < rows.size() ? rows.targets()(rows.size() - 1 - lag, 0)
                                          : state.recent(lag - rows.size());
  }
  if (rows.size() > 0) {
    state.drivers = last_drivers(rows);
  }
  state.layout = state.layout.after(rows);
  return state;
}

/// Whether every partial autocorrelation, by the Durbin-Levinson recursion run backwards, is inside
/// (-1, 1).
template <Real T>
bool stationary(Vector<T> slopes) {
  for (Index order = slopes.size() - 1; order >= 0; --order) {
    const T partial = slopes(order);
    if (std::isnan(partial) || std::abs(partial) >= 1) {
      return false;
    }
    const Vector<T> higher = slopes.head(order);
    slopes.head(order) = (higher + (partial * higher.reverse())) / (1 - (partial * partial));
  }
  return true;
}

template <Real T>
std::vector<std::string> stability_warnings(const Vector<T>& slopes) {
  if (stationary(slopes)) {
    return {};
  }
  return {"the lags are not stationary, so forecasts do not settle"};
}

/// About the mean if there is an intercept, else about 0.
template <Real T>
double r_squared(const Estimate<T>& estimate) {
  const Vector<T>& y = estimate.y;
  if (y.size() == 0) {
    return estimate.stored ? estimate.stored->r_squared : 0;
  }
  const Vector<T> centred = y.array() - (estimate.request.intercept ? y.mean() : 0);
  const double total = length(centred.data(), y.size());
  const double left = total > 0 ? length(estimate.fit.residuals.data(), y.size()) / total : 1;
  return (std::max)(1 - (left * left), 0.0);
}

template <Real T>
void note_method(const Estimate<T>& found, Summary& summary) {
  const Request& request = found.request;
  summary.notes.push_back(
      std::string(standard_error_names.at(static_cast<std::size_t>(request.options.errors))) +
      " standard errors, tested by Student's t");
  if (request.criterion) {
    summary.notes.push_back(
        "the lags were chosen by " +
        std::string(criterion_names.at(static_cast<std::size_t>(*request.criterion))) +
        (found.longest < request.lags
             ? ", among the 0 to " + std::to_string(found.longest) + " that the data allow"
             : ""));
  }
  if (request.parameter_uncertainty) {
    summary.notes.emplace_back(uncertainty_note);
  }
}

template <Real T>
Summary summarize(const State<T>& state) {
  const Estimate<T>& found = *state.estimate;
  if (found.stored) {
    return found.stored->summary;
  }
  const OlsResult& fit = found.fit;
  Summary summary{
      .title = found.lags == 0 ? "Least squares" : "AR(" + std::to_string(found.lags) + ")",
      .observations = state.rows(),
      .parameters = fit.coefficients.size() + 1,
      .statistics = {{"R-squared", r_squared(found)},
                     {"residual deviation", fit.residual_deviation}},
      .warnings = stability_warnings(state.slopes())};
  if (state.rows() > 0) {
    summary.log_likelihood = fit.log_likelihood;
  }
  for (Index j = 0; j < fit.coefficients.size(); ++j) {
    Coefficient row = z_coefficient(found.names[j], fit.coefficients(j), fit.standard_errors(j));
    if (!found.given) {
      row.p_value = student_two_sided(row.statistic, static_cast<double>(state.freedom()));
    }
    summary.coefficients.push_back(std::move(row));
  }
  if (found.given) {
    note_given_parameters(summary, found.request.parameter_uncertainty);
  } else {
    note_method(found, summary);
  }
  if (fit.residual_deviation <= 1e-14 * length(found.y.data(), state.rows())) {
    summary.warnings.emplace_back("the fit is perfect, so its errors and bands are only rounding");
  }
  return summary;
}

CREDITCYCLE_INSTANCE(State<double> estimate(const Sample<double>&, const Request&));
CREDITCYCLE_INSTANCE(State<double> from_given(const Sample<double>&, const Request&,
                                              const LinearParameters&));
CREDITCYCLE_INSTANCE(State<double> updated(State<double>, const Sample<double>&));
CREDITCYCLE_INSTANCE(double r_squared(const Estimate<double>&));
CREDITCYCLE_INSTANCE(Summary summarize(const State<double>&));

}  // namespace creditcycle::detail::autoregression
