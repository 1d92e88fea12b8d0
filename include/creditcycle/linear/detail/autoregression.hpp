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
#include <string_view>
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
  /// None in a loaded fit.
  std::optional<Sample<T>> sample{};
  /// Without its residuals, which are as long as the sample and seldom wanted.
  OlsResult fit{};
  /// Its Gram matrix is s^2 (X'X)^-1. Empty where the bands take the coefficients as known.
  Matrix<T> root{};
  std::optional<Stored> stored{};

  /// Throws `InputError` for a loaded fit, naming the `member` that needs the data.
  [[nodiscard]] BorrowedDesign<T> design(std::string_view member) const {
    if (!sample) {
      refuse_without_data(member);
    }
    return lagged_regressors(request.check, *sample, lags, request.intercept,
                             -fit.coefficients.size());
  }
};

/// An estimate, and the point from which it forecasts.
template <Real T>
struct State {
  std::shared_ptr<const Estimate<T>> estimate;
  Layout layout;
  Vector<T> recent;  ///< y(T), y(T-1), ...
  Vector<T> drivers;

  [[nodiscard]] Vector<T> slopes() const {
    Vector<T> result(recent.size());
    std::copy_n(estimate->fit.coefficients.data() + (estimate->request.intercept ? 1 : 0),
                result.size(), result.data());
    return result;
  }
  [[nodiscard]] Index rows() const { return layout.rows() - recent.size(); }
  [[nodiscard]] Index freedom() const { return rows() - estimate->fit.coefficients.size(); }
};

template <Real T>
State<T> at_end(Estimate<T> found, const Sample<T>& sample) {
  Vector<T> recent(found.lags);
  for (Index lag = 0; lag < recent.size(); ++lag) {
    recent(lag) = sample.targets()(sample.size() - 1 - lag, 0);
  }
  found.sample = sample;
  return {std::make_shared<const Estimate<T>>(std::move(found)), Layout(sample), std::move(recent),
          last_drivers(sample)};
}

template <Real T>
State<T> estimate(const Sample<T>& sample, const Request& request) {
  const Check& check = request.check;
  const LagChoice choice = request.criterion ? choose_lags(check, sample, request.lags,
                                                           request.intercept, *request.criterion)
                                             : LagChoice{request.lags, request.lags};
  BorrowedDesign<T> design = lagged_regressors(check, sample, choice.best, request.intercept);
  const LeastSquares<T> solved = checked_least_squares(check, design, request.options);
  Estimate<T> found{.request = request,
                    .lags = choice.best,
                    .longest = choice.longest,
                    .names = std::move(design.names),
                    .fit = estimates_of(check, solved, design.rows, request.options)};
  if (request.parameter_uncertainty) {
    found.root = solved.classical_root(found.fit.residual_deviation);
  }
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

  BorrowedDesign<T> design = lagged_regressors(check, sample, lags, request.intercept, -k);
  OlsResult fit{.coefficients = given.coefficients,
                .standard_errors = Vector<T>::Constant(k, missing<T>),
                .covariance = Matrix<T>::Constant(k, k, missing<T>),
                .residual_deviation = given.residual_deviation};
  const T misfit =
      length(design.residuals(given.coefficients).data(), design.rows) / fit.residual_deviation;
  const T each = std::log(std::sqrt(2 * std::numbers::pi) * fit.residual_deviation);
  fit.log_likelihood = -(static_cast<T>(design.rows) * each) - (misfit * misfit / 2);
  return at_end<T>({.request = request,
                    .lags = lags,
                    .given = true,
                    .names = std::move(design.names),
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
    const T unexplained = 1 - (partial * partial);
    for (Index low = 0, high = order - 1; low <= high; ++low, --high) {
      const T early = slopes(low);
      const T late = slopes(high);
      slopes(low) = (early + (partial * late)) / unexplained;
      slopes(high) = (late + (partial * early)) / unexplained;
    }
  }
  return true;
}

template <Real T>
std::vector<std::string> stability_warnings(Vector<T> slopes) {
  if (stationary(std::move(slopes))) {
    return {};
  }
  return {"the lags are not stationary, so forecasts do not settle"};
}

/// From row `lags` on, as are `residuals_of`.
template <Real T>
Vector<T> targets_of(const Estimate<T>& estimate, std::string_view member) {
  const BorrowedDesign<T> design = estimate.design(member);
  return Eigen::Map<const Vector<T>>(design.y, design.rows);
}

template <Real T>
Vector<T> residuals_of(const Estimate<T>& estimate, std::string_view member) {
  return estimate.design(member).residuals(estimate.fit.coefficients);
}

/// About the mean if there is an intercept, else about 0.
template <Real T>
double r_squared(const Estimate<T>& estimate) {
  if (estimate.stored) {
    return estimate.stored->r_squared;
  }
  Vector<T> y = targets_of(estimate, "r_squared");
  if (estimate.request.intercept && y.size() > 0) {
    y.array() -= y.mean();
  }
  const double total = length(y.data(), y.size());
  const double misfit = length(residuals_of(estimate, "r_squared").data(), y.size());
  const double left = total > 0 ? misfit / total : 1;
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
  constexpr double rounding = 1e-14;
  if (fit.residual_deviation <= rounding * length(found.design("summary").y, state.rows())) {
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
