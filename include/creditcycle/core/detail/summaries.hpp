#pragma once

#include <creditcycle/core/summary.hpp>

#include <algorithm>

namespace creditcycle::detail {

/// Appends the lines that `list` lacks, each after `label`.
inline void add_once(std::vector<std::string>& list, const std::vector<std::string>& more,
                     const std::string& label = {}) {
  for (const std::string& entry : more) {
    if (std::ranges::find(list, label + entry) == list.end()) {
      list.push_back(label + entry);
    }
  }
}

/// Adds one of several fits to the summary of them all, with `label` before its lines. The
/// likelihoods are summed if both have one.
inline void add_part(Summary& whole, Summary part, const std::string& label) {
  for (Coefficient& coefficient : part.coefficients) {
    coefficient.name.insert(0, label);
    whole.coefficients.push_back(std::move(coefficient));
  }
  for (const Statistic& statistic : part.statistics) {
    whole.statistics.push_back({label + statistic.name, statistic.value});
  }
  add_once(whole.warnings, part.warnings, label);
  add_once(whole.notes, part.notes);
  whole.observations = (std::max)(whole.observations, part.observations);
  whole.log_likelihood = whole.log_likelihood && part.log_likelihood
                             ? std::optional(*whole.log_likelihood + *part.log_likelihood)
                             : std::nullopt;
  whole.parameters += part.parameters;
  whole.status = (std::max)(whole.status, part.status);
}

}  // namespace creditcycle::detail
