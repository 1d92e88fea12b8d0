// What a Markov-switching fit holds, and its summary.
#pragma once

#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/forecast.hpp>
#include <creditcycle/regimes/detail/markov/inference.hpp>
#include <creditcycle/regimes/detail/markov/process.hpp>
#include <creditcycle/regimes/detail/markov/standardize.hpp>
#include <creditcycle/regimes/markov_parameters.hpp>

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle::detail::markov {

struct Result {
  Sample<double> sample;  ///< Without rows in a loaded fit.
  Process process{};
  MarkovParameters errors{};    ///< The standard error of each parameter.
  Matrix<double> covariance{};  ///< Of the coefficients that the user sees, regime by regime.
  Inference inference{};
  /// Draws of the parameters, where forecasts allow for their uncertainty.
  std::vector<Process> draws{};
  std::vector<State> draw_states{};
  Sampling sampling{};
  Status status = Status::converged;
  std::vector<Statistic> statistics{};
  std::vector<std::string> notes{};
  std::vector<std::string> warnings{};
  std::vector<std::string> forecast_warnings{};  ///< Those of them that a forecast repeats.
  std::optional<Summary> loaded{};

  void distrust_forecasts(const std::string& warning) {
    warnings.push_back(warning);
    forecast_warnings.push_back(warning);
  }
};

/// Where forecasts start: at the estimate, and at each draw of the parameters.
struct Origin {
  Layout layout;
  State state;
  std::vector<State> draw_states;
};

template <Real T>
Origin advance(const Result& result, const Origin& origin, const Sample<T>& given) {
  constexpr Check check("update");
  const Sample<T> rows = origin.layout.match(check, given);
  check_complete(check, rows);
  if (const auto& density = result.process.form.density) {
    density->check(rows);
  }
  Origin next{origin.layout.after(rows), advance(result.process, origin.state, rows), {}};
  for (std::size_t d = 0; d < result.draws.size(); ++d) {
    next.draw_states.push_back(advance(result.draws[d], origin.draw_states[d], rows));
  }
  return next;
}

/// The shape of `parameters`, filled with one value.
inline MarkovParameters filled(MarkovParameters parameters, double value) {
  const auto fill = [value](auto& part) { std::fill_n(part.data(), part.size(), value); };
  fill(parameters.coefficients);
  fill(parameters.variances);
  fill(parameters.transition);
  fill(parameters.shapes);
  fill(parameters.transition_logits);
  return parameters;
}

/// The rows of a matrix of coefficients that the user sees.
inline Matrix<double> visible_rows(const Form& form, const Matrix<double>& coefficients) {
  Matrix<double> visible(coefficients.rows() - form.first_row(), coefficients.cols());
  for (Index j = 0; j < visible.cols(); ++j) {
    for (Index i = 0; i < visible.rows(); ++i) {
      visible(i, j) = coefficients(i + form.first_row(), j);
    }
  }
  return visible;
}

/// Marks every standard error and covariance as unknown.
inline void clear_errors(Result& result) {
  const Form& form = result.process.form;
  const Index size = (form.coefficient_rows() - form.first_row()) * form.regimes;
  result.errors = filled(result.process.parameters, missing<>);
  result.covariance.setConstant(size, size, missing<>);
}

/// Each regime's own parameters, or for regime -1 the common ones.
template <Real T>
void add_density_rows(const Result& result, Index regime, std::vector<Coefficient>& rows) {
  const Form& form = result.process.form;
  const MarkovParameters& estimates = result.process.parameters;
  const std::string prefix = regime < 0 ? "" : "regime " + std::to_string(regime) + ": ";
  const auto belongs = [&](bool switches) {
    return (switches && form.regimes > 1) == (regime >= 0);
  };
  const Index j = (std::max)(regime, Index{0});
  for (Index row = form.first_row(); row < form.coefficient_rows(); ++row) {
    if (belongs(form.switches(row))) {
      rows.push_back(z_coefficient(prefix + coefficient_name<T>(form, result.sample, row),
                                   estimates.coefficients(row, j),
                                   result.errors.coefficients(row, j)));
    }
  }
  for (Index k = 0; k < estimates.shapes.rows() && belongs(form.switching.variance); ++k) {
    rows.push_back({prefix + form.density->shape_names[k], estimates.shapes(k, j),
                    result.errors.shapes(k, j)});
  }
  // Zero is on the edge for a variance or a probability, where the normal test does not hold.
  if (!form.density && belongs(form.switching.variance)) {
    rows.push_back({prefix + "variance", estimates.variances(j), result.errors.variances(j)});
  }
}

template <Real T>
void add_move_rows(const Result& result, Index from, Index to, std::vector<Coefficient>& rows) {
  const Form& form = result.process.form;
  const MarkovParameters& estimates = result.process.parameters;
  const std::string move = std::to_string(from) + " to " + std::to_string(to);
  if (!form.varying()) {
    rows.push_back(
        {"P(" + move + ")", estimates.transition(from, to), result.errors.transition(from, to)});
    return;
  }
  const Matrix<T>& logits = estimates.transition_logits;
  const Index row = from * form.regimes;
  for (Index k = 0; k < logits.cols(); ++k) {
    std::string name = "log-odds " + move + ": ";
    name += k == 0 ? "constant" : result.sample.driver_names()[form.transition_drivers[k - 1]];
    rows.push_back(z_coefficient(name, logits(row + to, k) - logits(row + from, k),
                                 result.errors.transition_logits(row + to, k)));
  }
}

template <Real T>
Summary summarize(const Result& result) {
  if (result.loaded) {
    return *result.loaded;
  }
  const Form& form = result.process.form;
  const Positions positions = positions_of(form);
  Summary summary{.title = (form.switching_mean ? "Switching mean of " : "Markov switching of ") +
                           result.sample.target_names()[0] + ", " + std::to_string(form.regimes) +
                           (form.regimes == 1 ? " regime" : " regimes") +
                           (form.density ? " of " + form.density->name : ""),
                  .observations = result.inference.fitted.size(),
                  .parameters = positions.size(),
                  .log_likelihood = result.inference.log_likelihood,
                  .statistics = result.statistics,
                  .status = result.status,
                  .notes = result.notes,
                  .warnings = result.warnings};
  const std::vector<double> counts = result.inference.counts();
  for (Index j = 0; j < form.regimes; ++j) {
    add_density_rows<T>(result, j, summary.coefficients);
    summary.statistics.push_back({"observations in regime " + std::to_string(j), counts[j]});
  }
  add_density_rows<T>(result, -1, summary.coefficients);
  positions.for_each_move(
      [&](Index from, Index to) { add_move_rows<T>(result, from, to, summary.coefficients); });
  return summary;
}

CREDITCYCLE_INSTANCE(Origin advance(const Result&, const Origin&, const Sample<double>&));
CREDITCYCLE_INSTANCE(Summary summarize<double>(const Result&));

}  // namespace creditcycle::detail::markov
