// From options and a sample to a result, with the choice of the number of regimes.
#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/doubts.hpp>
#include <creditcycle/regimes/detail/markov/inference.hpp>
#include <creditcycle/regimes/detail/markov/normal_search.hpp>
#include <creditcycle/regimes/detail/markov/order.hpp>
#include <creditcycle/regimes/detail/markov/request.hpp>
#include <creditcycle/regimes/detail/markov/result.hpp>
#include <creditcycle/regimes/detail/markov/uncertainty.hpp>
#include <creditcycle/regimes/detail/markov/units.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// Whether a previous fit can be a starting point.
inline bool can_continue(const Form& form, const Result* previous) {
  if (previous == nullptr || previous->status == Status::unsound) {
    return false;
  }
  const Form& other = previous->process.form;
  return !other.density && form.switching_mean == other.switching_mean &&
         form.regimes == other.regimes && form.lags == other.lags &&
         form.intercept == other.intercept && form.regression_drivers == other.regression_drivers &&
         form.transition_drivers == other.transition_drivers;
}

template <Real T>
Result estimate_form(const Request& request, const Form& form, const Sample<T>& sample,
                     const Result* previous) {
  const Check check(form.name());
  check.rows(sample.size(), rows_needed(form, request.soundness));
  const Standardized<T> units(check, form, request.soundness, sample);
  const Problem& problem = units.problem();
  const Effort effort{request.starts.value_or(default_starts(problem)), request.max_iterations,
                      request.tolerance, request.sampling.seed};
  const Optimum optimum =
      form.density ? request.search(units, sample, effort)
                   : maximize_normal(problem, effort,
                                     can_continue(form, previous)
                                         ? in_standard_units(units, previous->process.parameters)
                                         : std::vector<T>());
  Result result{.sample = sample,
                .process = {form, in_data_units(units, optimum.point.parameters)},
                .sampling = request.sampling};
  result.inference = infer(result.process, sample);
  assess(units, optimum, request.sandwich, result);
  if (request.parameter_uncertainty && result.status != Status::unsound) {
    result.draws = draw_parameters(units, optimum, result);
    result.notes.emplace_back(
        result.draws.empty()
            ? "The parameters could not be drawn, so forecasts treat them as known."
            : "Forecasts allow for the uncertainty of the parameters.");
  }
  order_regimes<T>(problem.positions, result);
  for (const Process& draw : result.draws) {
    result.draw_states.push_back(filter_only(draw, sample).first);
  }
  return result;
}

/// Fits 1 to `regimes` regimes on the same rows, and keeps the sound fit with the least criterion.
template <Real T>
Result choose_regimes(const Request& request, const Sample<T>& sample, const Result* previous) {
  const double penalty = penalty_per_parameter(Check(request.form.name()), *request.select,
                                               sample.size() - request.form.lags);
  const std::string name(criterion_names[std::size_t(*request.select)]);
  Form form = request.form;
  form.regimes = 1;
  const auto score = [&](const Result& result) {
    return (penalty * double(positions_of(form).size())) - (2 * result.inference.log_likelihood);
  };
  Result best = estimate_form(request, form, sample, previous);
  double least = score(best);
  std::vector<Statistic> scores{{name + " with 1 regime", least}};
  std::vector<std::string> notes{"The number of regimes was chosen by " + name + "."};
  while (++form.regimes <= request.form.regimes) {
    const std::string regimes = std::to_string(form.regimes) + " regimes";
    if (sample.size() < rows_needed(form, request.soundness)) {
      notes.push_back("There are too few rows for " + regimes + " or more.");
      break;
    }
    Result result = estimate_form(request, form, sample, previous);
    if (result.status == Status::unsound) {
      notes.push_back("There is no sound fit with " + regimes + ".");
      continue;
    }
    scores.push_back({std::string(name).append(" with ").append(regimes), score(result)});
    if (scores.back().value < least) {
      least = scores.back().value;
      best = std::move(result);
    }
  }
  best.statistics = std::move(scores);
  best.notes.insert(best.notes.begin(), notes.begin(), notes.end());
  return best;
}

template <Real T>
std::shared_ptr<const Result> estimate(const Request& request, const Sample<T>& sample,
                                       const Result* previous) {
  const Check check(request.form.name());
  check_form(check, request, sample);
  check_search(check, request, sample.size());
  return std::make_shared<const Result>(
      request.select ? choose_regimes(request, sample, previous)
                     : estimate_form(request, request.form, sample, previous));
}

CREDITCYCLE_INSTANCE(std::shared_ptr<const Result> estimate(const Request&, const Sample<double>&,
                                                            const Result*));

}  // namespace creditcycle::detail::markov
