// The options of a smooth transition model, what its fit holds, and its summary.
#pragma once

#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>
#include <creditcycle/regimes/detail/star/curve.hpp>
#include <creditcycle/regimes/star_transition.hpp>

#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle::detail::star {

/// The options of `Star`, with the type of its transition function erased.
struct Settings {
  Index lags = 0;
  TransitionVariable transition{};
  bool intercept = true;
  Curve curve{};
  Index draws = 0;
  std::uint64_t seed = 0;
  // The rest serves only the estimation.
  std::array<double, 2> gamma_bounds{};
  std::array<double, 2> threshold_quantiles{};
  Index starts = 0;
  Index max_iterations = 0;
  double tolerance = 0;
  double shrinkage = 0;
  OlsOptions sandwich{};
  bool parameter_uncertainty = false;
};

/// One set of parameters: the estimate, or a draw around it.
struct Equation {
  Matrix<double> coefficients{};  ///< regressors x 2
  double gamma = 0;
  double threshold = 0;
  double scale = 1;  ///< Multiplies the shocks.
};

/// Everything is in the data's units.
template <Real T>
struct Estimate {
  Settings settings;
  Equation equation{};
  /// Where forecasts allow for the uncertainty of the parameters.
  std::vector<Equation> draws{};
  Vector<T> shocks{};
  /// Of regime 0, regime 1, gamma and the threshold.
  Vector<T> errors{};
  Matrix<T> covariance{};  ///< Of regime 0 and regime 1.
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
  std::vector<std::string> notes{};
  std::vector<std::string> warnings{};
  std::vector<std::string> forecast_warnings{};  ///< Those of them that a forecast repeats.
  std::optional<Summary> loaded{};

  [[nodiscard]] double log_likelihood() const {
    if (loaded) {
      return loaded->log_likelihood.value_or(missing<>);
    }
    const auto n = static_cast<double>(residuals.size());
    return -n * (std::log(residual_length) + ((1 + std::log(2 * std::numbers::pi / n)) / 2));
  }
};

template <Real T>
Summary summarize(const Estimate<T>& fit) {
  if (fit.loaded) {
    return *fit.loaded;
  }
  const Equation& equation = fit.equation;
  const Index k = equation.coefficients.rows();
  Summary summary{
      .title = "Smooth transition, " + fit.settings.curve.name + " in " + fit.variable_name,
      .observations = fit.residuals.size(),
      .parameters = (2 * k) + 3,
      .log_likelihood = fit.log_likelihood(),
      .status = fit.status,
      .notes = fit.notes,
      .warnings = fit.warnings};
  for (Index i = 0; i < 2 * k; ++i) {
    summary.coefficients.push_back(
        z_coefficient("regime " + std::to_string(i / k) + ": " + fit.names[i % k],
                      equation.coefficients(i), fit.errors(i)));
  }
  // Neither has a t statistic: at gamma = 0 the other parameters are not identified.
  summary.coefficients.push_back({"gamma", equation.gamma, fit.errors(2 * k)});
  summary.coefficients.push_back({"threshold", equation.threshold, fit.errors((2 * k) + 1)});
  const auto freedom = static_cast<double>(fit.residuals.size() - fit.errors.size());
  if (freedom > 0) {
    summary.statistics.push_back({"residual deviation", fit.residual_length / std::sqrt(freedom)});
  }
  if (fit.linearity_p_value) {
    summary.statistics.push_back({"linearity p-value", *fit.linearity_p_value});
  }
  return summary;
}

CREDITCYCLE_INSTANCE(Summary summarize(const Estimate<double>&));

}  // namespace creditcycle::detail::star
