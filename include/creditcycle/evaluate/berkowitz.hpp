#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/evaluate/coverage.hpp>
#include <creditcycle/evaluate/origin_series.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

namespace creditcycle {

/// With the estimates for the normal scores, which are 0, 1 and 0 for a true model.
struct BerkowitzResult : TestResult {
  /// Above 0, the outcomes lie higher than forecast.
  double mean = 0;
  /// Above 1, the bands are too narrow.
  double deviation = 1;
  /// Above 0, a surprise tends to be followed by another on the same side.
  double autocorrelation = 0;
};

namespace detail {

/// Throws `InputError` unless there are `needed` values, all between 0 and 1.
inline Vector<double> transforms_of(const Check& check, const OriginSeries& pit, Index needed) {
  check_scored(check, pit, needed);
  Vector<double> values = pit.values();
  const auto is_probability = [](double value) { return value >= 0 && value <= 1; };
  check.each("the transforms", values, is_probability, "between 0 and 1");
  return values;
}

/// A stationary Gaussian AR(1) at its best mean and variance for one autocorrelation.
struct ScoreProcess {
  /// -2 log-likelihood, without its constant.
  double deviance;
  double mean;
  double variance;
  double autocorrelation;

  ScoreProcess(const Vector<double>& scores, const std::vector<Index>& origins, Index stride,
               double rho)
      : autocorrelation(rho) {
    const auto n = static_cast<double>(scores.size());
    double log_determinant = 0;
    double ones = 1;
    double cross = scores(0);
    double squares = scores(0) * scores(0);
    for (Index i = 1; i < scores.size(); ++i) {
      const Index apart = (std::max)((origins[i] - origins[i - 1]) / stride, Index{1});
      const double carried = apart == 1 ? rho : std::pow(rho, static_cast<double>(apart));
      const double left = 1 - (carried * carried);
      const double news = scores(i) - (carried * scores(i - 1));
      log_determinant += std::log(left);
      ones += (1 - carried) * (1 - carried) / left;
      cross += (1 - carried) * news / left;
      squares += news * news / left;
    }
    mean = cross / ones;
    variance = (std::max)((squares - (mean * cross)) / n, (std::numeric_limits<double>::min)());
    deviance = (n * (std::log(variance) + 1)) + log_determinant;
  }
};

}  // namespace detail

/// Berkowitz's (2001) test that probability integral transforms, such as a backtest's `pit(1)`, are
/// independent and uniform: the likelihood ratio of a Gaussian AR(1) for their normal scores, with
/// three degrees of freedom. Scores are held within 6 of 0. Throws `InputError` on fewer than five
/// values, or one outside [0, 1].
inline BerkowitzResult berkowitz(const OriginSeries& pit) {
  Vector<double> scores = detail::transforms_of(detail::Check("berkowitz"), pit, 5);
  Index held = 0;
  double null_deviance = 0;
  for (double& value : scores) {
    const double score = value < 1e-300 ? -7 : normal_quantile(value);
    held += std::abs(score) > 6 ? 1 : 0;
    value = std::clamp(score, -6.0, 6.0);
    null_deviance += value * value;
  }
  const std::vector<Index> origins = pit.origins();
  detail::ScoreProcess best(scores, origins, pit.stride(), 0);
  // Each grid spans two cells of the one before.
  double width = 0.1;
  for (int grid = 0; grid < 7; ++grid, width /= 10) {
    const double centre = best.autocorrelation;
    for (int i = -9; i <= 9; ++i) {
      const detail::ScoreProcess tried(scores, origins, pit.stride(), centre + (i * width));
      best = tried.deviance < best.deviance ? tried : best;
    }
  }
  BerkowitzResult test{
      detail::coverage_test("Berkowitz", (std::max)(null_deviance - best.deviance, 0.0), 3, pit),
      best.mean, std::sqrt(best.variance), best.autocorrelation};
  if (held > 0) {
    test.warnings.push_back("outcomes that the forecast all but ruled out: " +
                            std::to_string(held));
  }
  return test;
}

}  // namespace creditcycle
