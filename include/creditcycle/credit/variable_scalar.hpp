#pragma once

// The variable scalar turns a through-the-cycle PD into a forward-looking one (Neves, 2024).

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>
#include <string_view>
#include <vector>

namespace creditcycle {

/// The scalar factors of one scenario, and its probability.
struct ScalarScenario {
  /// One for each step, or one for all steps.
  Vector<double> factors{};
  /// The scenario's probability.
  double weight = 1;
};

namespace detail {

inline void check_fractions(const Check& check, std::string_view name,
                            const Vector<double>& rates) {
  check.that(rates.size() > 0, "a series is empty; it must have a value");
  const auto is_fraction = [](double rate) { return rate >= 0 && rate <= 1; };
  check.each(name, rates, is_fraction, "a fraction from 0 to 1");
}

inline void check_factors(const Check& check, const Vector<double>& factors) {
  const auto is_factor = [](double factor) { return factor >= 0 && std::isfinite(factor); };
  check.each("the factors", factors, is_factor, "finite and not negative");
}

/// Each rate over the average of all rates up to it, with the `earlier` ones. While all are zero
/// the rate equals its average, and the factor is 1.
inline Vector<double> over_running_average(const Vector<double>& earlier, Vector<double> rates) {
  double sum = earlier.sum();
  auto count = static_cast<double>(earlier.size());
  for (double& rate : rates) {
    sum += rate;
    ++count;
    rate = sum > 0 ? rate * count / sum : 1;
  }
  return rates;
}

}  // namespace detail

/// Each forecast default rate over the average of the history and the forecasts up to it. Throws
/// `InputError` unless all are fractions.
template <NumberSeries History, NumberSeries Forecast>
Vector<double> scalar_factors(const History& history, const Forecast& forecast) {
  constexpr detail::Check check("scalar_factors");
  const Vector<double> past = detail::to_vector(history);
  const Vector<double> future = detail::to_vector(forecast);
  detail::check_fractions(check, "the history", past);
  detail::check_fractions(check, "the forecast", future);
  return detail::over_running_average(past, future);
}

/// The periods whose default rate was above `threshold` times the average up to then: their mean
/// factor, with their share of all periods as the weight. If there was none, the weight is 0.
template <NumberSeries History>
ScalarScenario historical_worst_case(const History& history, double threshold = 2) {
  constexpr detail::Check check("historical_worst_case");
  const Vector<double> past = detail::to_vector(history);
  detail::check_fractions(check, "the history", past);
  check.positive("the threshold", threshold);
  double sum = 0;
  double count = 0;
  for (const double factor : detail::over_running_average({}, past)) {
    if (factor > threshold) {
      sum += factor;
      ++count;
    }
  }
  return {.factors = Vector<double>::Constant(1, count > 0 ? sum / count : threshold),
          .weight = count / static_cast<double>(past.size())};
}

/// The forward-looking adjustment at each step: the scenarios' weighted factor, or `floor` if that
/// is higher. Throws `InputError` unless the weights sum to 1; within 0.001 they are rescaled.
inline Vector<double> variable_scalar(const std::vector<ScalarScenario>& scenarios,
                                      double floor = 1) {
  constexpr detail::Check check("variable_scalar");
  if (!std::isfinite(floor) || floor < 0) {
    check.fail("the floor", floor, "finite and not negative");
  }
  Index steps = 1;
  double total = 0;
  for (const ScalarScenario& scenario : scenarios) {
    check.within("a weight", scenario.weight, 0, 1);
    detail::check_factors(check, scenario.factors);
    steps = (std::max)(steps, scenario.factors.size());
    total += scenario.weight;
  }
  if (std::abs(total - 1) > 1e-3) {
    check.fail("the sum of the weights", total, "1");
  }
  Vector<double> adjustment = Vector<double>::Zero(steps);
  for (const auto& [factors, weight] : scenarios) {
    if (factors.size() == 1) {
      adjustment.array() += weight * factors(0);
    } else {
      check.equal("the number of a scenario's factors", factors.size(), steps);
      adjustment += weight * factors;
    }
  }
  return (adjustment / total).cwiseMax(floor);
}

/// Steps x grades: each through-the-cycle PD times the step's adjustment, and at most 1.
template <NumberSeries Pd, NumberSeries Adjustment>
Matrix<double> scaled_pd(const Pd& through_the_cycle, const Adjustment& adjustment) {
  constexpr detail::Check check("scaled_pd");
  const Vector<double> pd = detail::to_vector(through_the_cycle);
  const Vector<double> factors = detail::to_vector(adjustment);
  detail::check_fractions(check, "the PDs", pd);
  detail::check_factors(check, factors);
  return factors.lazyProduct(pd.transpose()).cwiseMin(1.0);
}

}  // namespace creditcycle
