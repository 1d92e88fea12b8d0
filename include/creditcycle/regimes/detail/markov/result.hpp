// What a Markov-switching fit holds, and its summary.
#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/forecast.hpp>
#include <creditcycle/regimes/detail/markov/inference.hpp>
#include <creditcycle/regimes/detail/markov/process.hpp>
#include <creditcycle/regimes/detail/markov/standardise.hpp>
#include <creditcycle/regimes/markov_parameters.hpp>

#include <algorithm>
#include <string>
#include <vector>

namespace creditcycle::detail::markov {

struct Result {
  Sample<double> sample;
  Process process{};
  MarkovParameters errors{};  ///< The standard error of each parameter.
  Inference inference{};
  Sampling sampling{};
  Status status = Status::converged;
  std::vector<Statistic> statistics{};
  std::vector<std::string> notes{};
  std::vector<std::string> warnings{};
  std::vector<std::string> forecast_warnings{};  ///< Those of them that a forecast repeats.

  void distrust_forecasts(const std::string& warning) {
    warnings.push_back(warning);
    forecast_warnings.push_back(warning);
  }
};

/// The shape of `parameters`, filled with one value.
inline MarkovParameters filled(MarkovParameters parameters, double value) {
  const auto fill = [value](auto& part) { std::fill_n(part.data(), part.size(), value); };
  fill(parameters.coefficients);
  fill(parameters.variances);
  fill(parameters.transition);
  fill(parameters.transition_logits);
  return parameters;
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
  for (Index row = 0; row < form.coefficient_rows(); ++row) {
    if (belongs(form.switches(row))) {
      rows.push_back(z_coefficient(prefix + coefficient_name<T>(form, result.sample, row),
                                   estimates.coefficients(row, j),
                                   result.errors.coefficients(row, j)));
    }
  }
  // Zero is on the edge for a variance or a probability, where the normal test does not hold.
  if (belongs(form.switching.variance)) {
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
Summary summarise(const Result& result) {
  const Form& form = result.process.form;
  const Positions positions = positions_of(form);
  Summary summary{.title = (form.switching_mean ? "Switching mean of " : "Markov switching of ") +
                           result.sample.target_names()[0] + ", " + std::to_string(form.regimes) +
                           (form.regimes == 1 ? " regime" : " regimes"),
                  .observations = result.inference.fitted.size(),
                  .parameters = positions.size(),
                  .log_likelihood = result.inference.log_likelihood,
                  .statistics = result.statistics,
                  .status = result.status,
                  .notes = result.notes,
                  .warnings = result.warnings};
  for (Index j = 0; j < form.regimes; ++j) {
    add_density_rows<T>(result, j, summary.coefficients);
    summary.statistics.push_back(
        {"observations in regime " + std::to_string(j), result.inference.smoothed.row(j).sum()});
  }
  add_density_rows<T>(result, -1, summary.coefficients);
  positions.for_each_move(
      [&](Index from, Index to) { add_move_rows<T>(result, from, to, summary.coefficients); });
  return summary;
}

CREDITCYCLE_INSTANCE(Summary summarise<double>(const Result&));

}  // namespace creditcycle::detail::markov
