#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/evaluate/origin_series.hpp>
#include <creditcycle/evaluate/scores.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle {

/// What a small p-value is evidence for.
enum class Alternative {
  two_sided,     ///< The expected losses differ.
  first_better,  ///< The first forecast has the lower expected loss.
  second_better  ///< The second has.
};

/// What `diebold_mariano` compares, and how far the errors overlap.
struct DieboldMarianoOptions {
  /// Errors up to h - 1 origins apart overlap. By default a backtest's own step, else 1.
  std::optional<Index> horizon{};
  /// The loss of one error: `squared_loss`, `absolute_loss` or any function.
  std::function<double(double)> loss = squared_loss;
  /// Chooses the tail or tails of the p-value.
  Alternative alternative = Alternative::two_sided;
};

/// How far the errors of `clark_west` overlap.
struct ClarkWestOptions {
  /// As in `DieboldMarianoOptions`.
  std::optional<Index> horizon{};
};

namespace detail {

/// The sum of the autocovariances of centred values over origins less than `horizon` apart, with
/// equal weights or with Bartlett's.
inline double long_run_variance(const std::vector<double>& centred,
                                const std::vector<Index>& origins, Index horizon, bool bartlett) {
  double sum = 0;
  for (std::size_t i = 0; i < centred.size(); ++i) {
    sum += centred[i] * centred[i];
    for (std::size_t j = i + 1; j < centred.size() && origins[j] - origins[i] < horizon; ++j) {
      const double apart =
          static_cast<double>(origins[j] - origins[i]) / static_cast<double>(horizon);
      sum += 2 * (bartlett ? 1 - apart : 1) * centred[i] * centred[j];
    }
  }
  return sum / static_cast<double>(centred.size());
}

/// The t statistic of the mean of `differential(first, second)` over the common origins, with the
/// correction of Harvey, Leybourne and Newbold (1997). Identical losses get no degrees of freedom.
inline TestResult mean_differential(const Check& check, const OriginSeries& first,
                                    const OriginSeries& second, std::optional<Index> given_horizon,
                                    FunctionRef<double, double, double> differential) {
  if (first.is_plain() || second.is_plain()) {
    check.equal("the length of the second series", second.size(), first.size());
  }
  const bool by_position = first.is_plain() != second.is_plain();
  const std::vector<Index> origins = by_position
                                         ? (first.is_plain() ? second : first).origins()
                                         : common_origins(first.origins(), second.origins());
  const Vector<double> a = by_position ? first.values() : first.at(origins).values();
  const Vector<double> b = by_position ? second.values() : second.at(origins).values();
  const Index horizon = given_horizon.value_or((std::max)(first.horizon(), second.horizon()));
  const Index stride = (std::max)(first.stride(), second.stride());
  check.horizon(horizon);
  const Index overlap = (horizon + stride - 1) / stride;
  if (overlap >= a.size()) {
    check.fail("there are " + std::to_string(a.size()) + " common forecasts; a horizon of " +
               std::to_string(horizon) + " needs at least " + std::to_string(overlap + 1));
  }

  std::vector<double> values;
  double largest = 0;
  for (Index i = 0; i < a.size(); ++i) {
    const bool same = std::abs(a(i) - b(i)) <= tie_tolerance<double> * std::abs(a(i));
    values.push_back(same ? 0 : differential(a(i), b(i)));
    if (!std::isfinite(values.back())) {
      check.fail("the difference in loss at origin " + std::to_string(origins[i]), values.back(),
                 "finite");
    }
    largest = (std::max)(largest, std::abs(values.back()));
  }
  TestResult test{.observations = a.size()};
  if (largest == 0) {
    test.warnings.emplace_back("the losses are identical");
    return test;
  }
  const auto n = static_cast<double>(a.size());
  double mean = 0;
  for (double& value : values) {
    value /= largest;
    mean += value / n;
  }
  for (double& value : values) {
    value -= mean;
  }
  double variance = long_run_variance(values, origins, horizon, false);
  if (variance <= 0 && overlap > 1) {
    variance = long_run_variance(values, origins, horizon, true);
    test.warnings.emplace_back(
        "the long-run variance was not positive, so Bartlett weights are used");
  }
  if (std::sqrt(variance) <= tie_tolerance<double>) {
    test.warnings.emplace_back("the losses differ by a constant");
    variance = 0;
  }
  const auto h = static_cast<double>(overlap);
  test.statistic =
      mean / std::sqrt(variance / n) * std::sqrt((n + 1 - (2 * h) + (h * (h - 1) / n)) / n);
  test.degrees_of_freedom = n - 1;
  return test;
}

}  // namespace detail

/// Diebold and Mariano's (1995) test of equal expected loss, on the origins that both series of
/// errors have, corrected as by Harvey, Leybourne and Newbold (1997) and referred to t(n - 1). A
/// negative statistic favours the first. Identical losses give p = 1. It does not hold for nested
/// models: see `clark_west`. Throws `InputError` unless there are more forecasts than steps.
inline TestResult diebold_mariano(const OriginSeries& first, const OriginSeries& second,
                                  const DieboldMarianoOptions& options = {}) {
  constexpr detail::Check check("diebold_mariano");
  check.that(options.loss != nullptr, "the loss is empty; it must be a function");
  TestResult test = detail::mean_differential(
      check, first, second, options.horizon,
      [&](double a, double b) { return options.loss(a) - options.loss(b); });
  test.name = "Diebold-Mariano";
  if (const std::optional<double> degrees = test.degrees_of_freedom) {
    const double sign = options.alternative == Alternative::first_better ? -1 : 1;
    test.p_value = options.alternative == Alternative::two_sided
                       ? detail::student_two_sided(test.statistic, *degrees)
                       : detail::student_survival(sign * test.statistic, *degrees);
  }
  return test;
}

/// Clark and West's (2007) test for nested models, on the errors of the `restricted` model and of
/// the `larger` one that contains it. It tests the mean of e1^2 - e2^2 + (e1 - e2)^2, with the
/// variance of `diebold_mariano`, against the normal. A small p-value favours the larger model.
inline TestResult clark_west(const OriginSeries& restricted, const OriginSeries& larger,
                             const ClarkWestOptions& options = {}) {
  TestResult test =
      detail::mean_differential(detail::Check("clark_west"), restricted, larger, options.horizon,
                                [](double a, double b) { return 2 * a * (a - b); });
  test.name = "Clark-West";
  if (test.degrees_of_freedom) {
    test.p_value = normal_cdf(-test.statistic);
    test.degrees_of_freedom.reset();
  }
  return test;
}

}  // namespace creditcycle
