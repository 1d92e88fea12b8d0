#pragma once

#include <creditcycle/core/detail/laws.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/regimes/detail/star/curve.hpp>
#include <creditcycle/regimes/detail/star/data.hpp>
#include <creditcycle/regimes/detail/star/profile.hpp>
#include <creditcycle/regimes/detail/star/search.hpp>
#include <creditcycle/regimes/linearity_test.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::star {

/// The options of `Star`, with the type of its transition function erased.
struct Settings {
  Index lags;
  TransitionVariable transition;
  std::array<double, 2> gamma_bounds;
  std::array<double, 2> threshold_quantiles;
  bool robust_errors;
  Index starts;
  Index max_iterations;
  double tolerance;
  Index draws;
  std::uint64_t seed;
  Curve curve;
};

/// Everything is in the data's units.
template <Real T>
struct Estimate {
  Settings settings;
  Matrix<T> coefficients{};  ///< regressors x 2
  T gamma = 0;
  T threshold = 0;
  /// Of regime 0, regime 1, gamma and the threshold.
  Vector<T> errors{};
  Vector<T> weights{};
  Vector<T> fitted{};
  Vector<T> residuals{};
  T residual_length = 0;
  T lowest = 0;
  T highest = 0;
  std::vector<std::string> names{};
  std::string variable_name{};
  std::optional<double> linearity_p_value{};
  Status status = Status::converged;
  std::vector<std::string> warnings{};

  [[nodiscard]] double log_likelihood() const {
    const auto n = static_cast<double>(residuals.size());
    return -n * (std::log(residual_length) + ((1 + std::log(2 * std::numbers::pi / n)) / 2));
  }
};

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
}

inline Box bounds_of(const Settings& settings, std::vector<double> variable) {
  std::ranges::sort(variable);
  const auto corner = [&](int end) {
    return Point{std::log(settings.gamma_bounds[end]),
                 sorted_quantile(variable, settings.threshold_quantiles[end])};
  };
  return {corner(0), corner(1)};
}

template <Real T>
Optimum search(Profile<T>& profile, const Box& box, const Settings& settings) {
  const int power = settings.curve.power;
  const Grid grid = make_grid(box, power);
  std::optional<Optimum> best;
  for (const Index start : best_valleys(grid, profile.survey(grid.points), settings.starts)) {
    const Optimum found = refine(profile, grid.points[start], box, power, settings.max_iterations,
                                 settings.tolerance);
    if (!best || found.ssr < best->ssr) {
      best = found;
    }
  }
  return best.value_or(Optimum{box.lower});
}

/// Standard errors from the Jacobian J of the fitted values: s^2 (J'J)^-1, or White's sandwich
/// times n / (n - parameters). Those of log gamma and the threshold come last, in standardised
/// units. A parameter whose column adds nothing gets NaN.
template <Real T>
Vector<T> standard_errors(const Data<T>& data, Profile<T>& profile, bool robust) {
  const Index rows = data.basis.rows();
  const Index k = data.basis.cols();
  const Vector<T> weights = profile.weights();
  Matrix<T> jacobian(rows, (2 * k) + 2);
  for (Index j = 0; j < k; ++j) {
    jacobian.col(k + j) = data.basis.col(j).cwiseProduct(weights);
    jacobian.col(j) = data.basis.col(j) - jacobian.col(k + j);
  }
  jacobian.rightCols(2) = profile.tangents();
  const Qr<T> qr = decompose_qr(std::move(jacobian), 1e-9);

  // The covariance is root root'.
  Matrix<T> root =
      for_all_columns(qr, solve_upper<T>(qr.packed, Matrix<T>::Identity(qr.rank(), qr.rank())));
  for (const Index first : {Index{0}, k}) {
    root.middleRows(first, k) =
        data.residual_length * solve_upper<T>(data.qr.packed, root.middleRows(first, k));
  }
  Matrix<T> columns = root.transpose() * profile.residuals().norm();
  if (robust) {
    columns = q_factor(qr).lazyProduct(root.transpose());
    columns.array().colwise() *= profile.residuals().array() * std::sqrt(static_cast<T>(rows));
  }
  Vector<T> errors(columns.cols());
  for (Index j = 0; j < errors.size(); ++j) {
    errors(j) = length(&columns(0, j), columns.rows());
  }
  for (const Index j : qr.dependent) {
    errors(j) = missing<T>;
  }
  return errors / std::sqrt(static_cast<T>(rows - errors.size()));
}

template <Real T>
void warn_of_doubts(const Optimum& optimum, const Box& box, bool full_rank, Estimate<T>& fit) {
  const auto on_bound = [&](int p) {
    return optimum.point[p] <= box.lower[p] || optimum.point[p] >= box.upper[p];
  };
  for (int p = 0; p < 2; ++p) {
    if (on_bound(p)) {
      fit.warnings.push_back(std::string(p == 0 ? "gamma" : "the threshold") + " is on its " +
                             (optimum.point[p] <= box.lower[p] ? "lower" : "upper") +
                             " bound, so the standard errors are only a guide");
    }
  }
  const std::string unidentified = "the transition is not identified: ";
  const Index k = fit.coefficients.rows();
  const auto rows = static_cast<T>(fit.weights.size());
  if (!full_rank || !fit.errors.allFinite()) {
    fit.warnings.push_back(unidentified +
                           "the data do not determine every parameter, and those have no "
                           "standard error or are common to both regimes");
  } else if (fit.linearity_p_value.value_or(0) > 0.05) {
    fit.warnings.push_back(unidentified + "linearity is not rejected at 5%");
  } else if (-rows * std::log(optimum.ssr) < static_cast<T>(k + 2) * std::log(rows)) {
    // The linear model's sum of squares is the unit.
    fit.warnings.push_back(unidentified + "BIC prefers the linear model");
  } else if (fit.errors(2 * k) > fit.gamma) {
    fit.warnings.push_back(unidentified + "the standard error of gamma exceeds its estimate");
  }
  const T upper_rows = fit.weights.sum();
  if ((std::min)(upper_rows, rows - upper_rows) < 2 * static_cast<T>(k)) {
    fit.warnings.emplace_back("a regime has fewer than two rows for each of its coefficients");
  }
  if (!optimum.converged) {
    fit.status = Status::not_converged;
    fit.warnings.emplace_back("the search stopped at max_iterations");
  }
}

template <Real T>
Estimate<T> estimate(const Sample<T>& sample, Settings settings) {
  check_settings(settings);
  Data<T> data = prepare(check, sample, settings.lags, settings.transition, 2, 3);
  const Box box = bounds_of(settings, {data.variable.begin(), data.variable.end()});
  Estimate<T> fit{.settings = std::move(settings)};
  Profile<T> profile(data.basis, data.residuals, data.variable, fit.settings.curve);
  const Optimum optimum = search(profile, box, fit.settings);
  fit.residual_length = data.residual_length * std::sqrt(profile.move_to(optimum.point));

  const Index k = data.basis.cols();
  Matrix<T> rotated(k, 2);
  rotated.col(0) =
      apply_qt<T>(data.qr, data.design.y).col(0).head(k) + (data.residual_length * profile.shift());
  rotated.col(1) = rotated.col(0) + (data.residual_length * profile.difference());
  fit.coefficients = solve_upper(data.qr.packed, std::move(rotated));
  check.finite("the coefficients", fit.coefficients);
  fit.gamma =
      std::exp(optimum.point[0]) / std::pow(data.variable_deviation, fit.settings.curve.power);
  fit.threshold = data.variable_mean + (data.variable_deviation * optimum.point[1]);
  fit.errors = standard_errors(data, profile, fit.settings.robust_errors);
  fit.errors(2 * k) *= fit.gamma;
  fit.errors((2 * k) + 1) *= data.variable_deviation;
  fit.weights = profile.weights();
  fit.residuals = data.residual_length * profile.residuals();
  fit.fitted = data.design.y - fit.residuals;
  fit.lowest = data.design.y.minCoeff();
  fit.highest = data.design.y.maxCoeff();
  if (const std::optional<LinearityTest> test = test_linearity(data)) {
    fit.linearity_p_value = test->p_value;
  }
  fit.names = std::move(data.design.names);
  fit.variable_name = std::move(data.variable_name);
  warn_of_doubts(optimum, box, profile.full_rank(), fit);
  return fit;
}

template <Real T>
Summary summarize(const Estimate<T>& fit) {
  const Index k = fit.coefficients.rows();
  Summary summary{
      .title = "Smooth transition, " + fit.settings.curve.name + " in " + fit.variable_name,
      .observations = fit.residuals.size(),
      .parameters = (2 * k) + 3,
      .log_likelihood = fit.log_likelihood(),
      .status = fit.status,
      .warnings = fit.warnings};
  for (Index i = 0; i < 2 * k; ++i) {
    summary.coefficients.push_back(
        z_coefficient("regime " + std::to_string(i / k) + ": " + fit.names[i % k],
                      fit.coefficients(i), fit.errors(i)));
  }
  // Neither has a t statistic: at gamma = 0 the other parameters are not identified.
  summary.coefficients.push_back({"gamma", fit.gamma, fit.errors(2 * k)});
  summary.coefficients.push_back({"threshold", fit.threshold, fit.errors((2 * k) + 1)});
  const auto freedom = static_cast<double>(fit.residuals.size() - fit.errors.size());
  summary.statistics.push_back({"residual deviation", fit.residual_length / std::sqrt(freedom)});
  if (fit.linearity_p_value) {
    summary.statistics.push_back({"linearity p-value", *fit.linearity_p_value});
  }
  if (fit.settings.robust_errors) {
    summary.notes.emplace_back("the standard errors are robust to heteroskedasticity (HC1)");
  }
  return summary;
}

CREDITCYCLE_INSTANCE(Estimate<double> estimate(const Sample<double>&, Settings));
CREDITCYCLE_INSTANCE(Summary summarize(const Estimate<double>&));

}  // namespace creditcycle::detail::star
