#pragma once

#include <creditcycle/compose/any_model.hpp>
#include <creditcycle/compose/detail/summaries.hpp>
#include <creditcycle/core/random.hpp>

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::ensemble {

inline constexpr Check check("average");

template <Real T>
struct Member {
  Index position;  ///< in the list of models
  AnyFit<T> fit;

  [[nodiscard]] std::string label() const {
    return "member " + std::to_string(position + 1) + ", ";
  }
};

template <Real T>
struct Ensemble {
  std::vector<Member<T>> members{};
  std::vector<double> weights{};
  /// Why the others were left out.
  std::vector<std::string> warnings{};
};

template <Real T>
Ensemble<T> estimate(const std::vector<AnyModel<T>>& models, std::vector<double> weights,
                     bool skip_failures, const Sample<T>& sample, const Ensemble<T>* previous) {
  check.that(!models.empty(), "there are no models; at least one is needed");
  if (weights.empty()) {
    weights.assign(models.size(), 1);
  }
  check.equal("the number of weights", std::ssize(weights), std::ssize(models));
  weights = normalized_weights(check, std::move(weights));
  Ensemble<T> result;
  for (Index i = 0; i < std::ssize(models); ++i) {
    const AnyFit<T>* start = nullptr;
    for (std::size_t k = 0; previous && k < previous->members.size(); ++k) {
      start = previous->members[k].position == i ? &previous->members[k].fit : start;
    }
    try {
      AnyFit<T> fit = fit_from(models[i], sample, start);
      check.that(!skip_failures || fit.status() != Status::unsound, "it has no sound fit");
      result.members.push_back({i, std::move(fit)});
      result.weights.push_back(weights[i]);
    } catch (const InputError& error) {
      if (!skip_failures) {
        throw;
      }
      result.warnings.push_back("member " + std::to_string(i + 1) +
                                " is left out: " + error.what());
    }
  }
  if (result.members.empty()) {
    check.fail("no member could be fitted; " + result.warnings.front());
  }
  result.weights = normalized_weights(check, std::move(result.weights));
  return result;
}

template <Real T>
Summary summarize(const Ensemble<T>& ensemble) {
  Summary whole{.title = "Average", .warnings = ensemble.warnings};
  for (std::size_t i = 0; i < ensemble.members.size(); ++i) {
    const Member<T>& member = ensemble.members[i];
    const Summary part = member.fit.summary();
    whole.notes.push_back(member.label() + "with weight " + format_number(ensemble.weights[i], 3) +
                          ": " + part.title);
    add_part(whole, part, member.label());
  }
  return whole;
}

/// Without a scenario, `horizon` steps.
template <Real T>
AnyForecast<T> predict(const Ensemble<T>& ensemble, Index horizon, const Scenario<T>* scenario) {
  std::vector<AnyForecast<T>> parts;
  std::vector<std::string> warnings = ensemble.warnings;
  for (const Member<T>& member : ensemble.members) {
    parts.push_back(scenario ? member.fit.forecast(*scenario) : member.fit.forecast(horizon));
    add_once(warnings, parts.back().warnings(), member.label());
    check.equal("a member's number of targets", parts.back().target_count(),
                parts.front().target_count());
  }
  Matrix<double> mean = Matrix<double>::Zero(horizon, parts.front().target_count());
  for (std::size_t i = 0; i < parts.size(); ++i) {
    mean += ensemble.weights[i] *
            to_matrix(parts[i].has_distribution() ? parts[i].mean() : parts[i].point());
  }
  if (!std::ranges::all_of(parts, &AnyForecast<T>::has_distribution)) {
    warnings.emplace_back(
        "a member forecasts only a point, so this is a plug-in average of points");
    return AnyForecast<T>(PointForecast<T>(mean, std::move(warnings)));
  }
  std::vector<Distribution> marginals;
  for (Index i = 0; i < mean.size(); ++i) {
    std::vector<Distribution> components;
    components.reserve(parts.size());
    for (const AnyForecast<T>& part : parts) {
      components.push_back(part.distribution((i % horizon) + 1, i / horizon));
    }
    marginals.push_back(Distribution::mixture(ensemble.weights, std::move(components)));
  }
  return AnyForecast<T>(DistributionForecast<T>(horizon, std::move(marginals), std::move(warnings))
                            .with_mean(std::move(mean)));
}

/// Each path is that of one member, drawn by the weights from a stream of its own.
template <Real T>
Paths<T> simulate(const Ensemble<T>& ensemble, Index horizon, const Scenario<T>* scenario,
                  const SimulationOptions& options) {
  check_simulation(check, options, horizon, 1);
  std::vector<std::optional<Paths<T>>> parts(ensemble.members.size());
  std::vector<std::string> warnings = ensemble.warnings;
  Matrix<T> values;
  for (Index i = 0; i < options.paths; ++i) {
    double draw = Random(derive_seed(options.seed, parts.size()), options.first + i).uniform();
    std::size_t k = 0;
    for (; k + 1 < parts.size() && draw > ensemble.weights[k]; ++k) {
      draw -= ensemble.weights[k];
    }
    if (!parts[k]) {
      const AnyFit<T>& fit = ensemble.members[k].fit;
      const SimulationOptions own{options.paths, derive_seed(options.seed, k), options.first};
      parts[k] = scenario ? fit.simulate(*scenario, own) : fit.simulate(horizon, own);
      add_once(warnings, parts[k]->warnings(), ensemble.members[k].label());
    }
    if (i == 0) {
      values.resize(options.paths, parts[k]->values().cols());
    }
    check.equal("a member's number of targets", parts[k]->target_count(), values.cols() / horizon);
    values.row(i) = parts[k]->values().row(i);
  }
  return {horizon, std::move(values), std::move(warnings)};
}

CREDITCYCLE_INSTANCE(Ensemble<double> estimate(const std::vector<AnyModel<double>>&,
                                               std::vector<double>, bool, const Sample<double>&,
                                               const Ensemble<double>*));
CREDITCYCLE_INSTANCE(Summary summarize(const Ensemble<double>&));
CREDITCYCLE_INSTANCE(AnyForecast<double> predict(const Ensemble<double>&, Index,
                                                 const Scenario<double>*));
CREDITCYCLE_INSTANCE(Paths<double> simulate(const Ensemble<double>&, Index, const Scenario<double>*,
                                            const SimulationOptions&));

}  // namespace creditcycle::detail::ensemble
