#pragma once

#include <creditcycle/cointegration/detail/design.hpp>
#include <creditcycle/cointegration/detail/rank_distribution.hpp>
#include <creditcycle/cointegration/detail/reduction.hpp>
#include <creditcycle/cointegration/deterministic.hpp>
#include <creditcycle/cointegration/tabulated_test.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// The VECM whose rank `johansen` tests.
struct JohansenOptions {
  /// The order of the VAR in levels, 1 or more.
  Index lags = 2;
  /// The constant and trend, on which the critical values depend.
  Deterministic deterministic = Deterministic::constant;
  /// The periods in a year, for centred seasonal dummies; 0 for none.
  Index seasons = 0;
};

/// Entry r of each test has rank r as its null.
struct JohansenTests {
  /// The squared canonical correlations of changes and lagged levels, largest first.
  Vector<double> eigenvalues{};
  /// Of the VECM at ranks 0 to K.
  Vector<double> log_likelihoods{};
  /// Against full rank: -T times the sum of log(1 - eigenvalue) from r on.
  std::vector<TabulatedTest> trace{};
  /// Against rank r + 1: -T log(1 - eigenvalue r).
  std::vector<TabulatedTest> max_eigenvalue{};

  /// The first rank that the trace test does not reject, or K.
  [[nodiscard]] Index rank(double significance = 0.05) const {
    detail::Check("rank").level("the significance", significance);
    const auto rejects = [=](const TestResult& test) { return test.rejects(significance); };
    return std::ranges::find_if_not(trace, rejects) - trace.begin();
  }
};

namespace detail::cointegration {

inline TabulatedTest rank_test(TestResult test, const RankDistribution& limit) {
  test.p_value = limit.p_value(test.statistic);
  return {std::move(test),
          {.ten_percent = limit.critical_value(0.10),
           .five_percent = limit.critical_value(0.05),
           .one_percent = limit.critical_value(0.01)}};
}

template <Real T>
JohansenTests rank_tests(const Sample<T>& sample, const JohansenOptions& options) {
  constexpr Check check("johansen");
  const Index targets = sample.target_count();
  const Design design = error_correction_design(
      check,
      {targets, sample.driver_count(), options.lags, options.deterministic, options.seasons});
  const Matrix<T> factor = factorize(check, design, sample);
  const Vector<T> cotangents = canonical_angles(factor, design.long_run, targets).values;
  const Index rows = sample.size() - design.order;

  JohansenTests tests;
  tests.eigenvalues = cotangents.array().square() / (1 + cotangents.array().square());
  tests.log_likelihoods.setConstant(targets + 1, concentrated_likelihood(factor, targets, rows));
  TestResult test{.observations = rows};
  if (sample.driver_count() > 0) {
    test.warnings.emplace_back("the p-value assumes that the drivers do not move the trends");
  }
  // The statistic's bias is about K p / T of its mean, and its deviation about 1 / K of it.
  if (2 * targets * targets * design.order > rows) {
    test.warnings.emplace_back("with so few rows the asymptotic test rejects too often");
  }
  for (Index rank = 0; rank < targets; ++rank) {
    test.name = "Trace test of rank " + std::to_string(rank);
    test.statistic = trace_statistic(cotangents, rank, rows);
    tests.log_likelihoods(rank) -= test.statistic / 2;
    tests.trace.push_back(rank_test(test, {trace_surfaces, design.deterministic, targets - rank}));
    test.name = "Maximum-eigenvalue test of rank " + std::to_string(rank);
    test.statistic = relation_gain(cotangents(rank), rows);
    tests.max_eigenvalue.push_back(
        rank_test(test, {max_eigenvalue_surfaces, design.deterministic, targets - rank}));
  }
  return tests;
}

CREDITCYCLE_INSTANCE(JohansenTests rank_tests(const Sample<double>&, const JohansenOptions&));

}  // namespace detail::cointegration

/// Johansen's (1995) tests of the cointegrating rank of a sample's targets, given its drivers. The
/// p-values and critical values are asymptotic, by Doornik's (1998) approximation. Throws
/// `InputError` on a gap, too few rows, a redundant column or a perfect fit.
template <Real Scalar>
JohansenTests johansen(const Sample<Scalar>& sample, const JohansenOptions& options = {}) {
  return detail::cointegration::rank_tests(sample.template cast<double>(), options);
}

/// The same for the columns of `series`.
template <Dense Series>
JohansenTests johansen(const Series& series, const JohansenOptions& options = {}) {
  return johansen(Sample<double>(series), options);
}

}  // namespace creditcycle
