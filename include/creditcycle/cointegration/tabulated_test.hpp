#pragma once

#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>

namespace creditcycle {

/// The values beyond which a statistic rejects.
struct CriticalValues {
  /// At a significance of 10%.
  double ten_percent = 0;
  /// At a significance of 5%.
  double five_percent = 0;
  /// At a significance of 1%.
  double one_percent = 0;
};

/// A test whose statistic has none of the usual distributions.
struct TabulatedTest : TestResult {
  /// Of the statistic under the null.
  CriticalValues critical{};
};

/// A test of one series that allows for its serial correlation up to `lags`.
struct UnitRootTest : TabulatedTest {
  /// The lagged changes of an ADF regression, or the width of a KPSS window.
  Index lags = 0;
};

}  // namespace creditcycle
