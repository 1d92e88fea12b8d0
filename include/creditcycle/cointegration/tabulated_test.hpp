#pragma once

#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>

namespace creditcycle {

/// The values beyond which a statistic rejects.
struct CriticalValues {
  double ten_percent = 0;
  double five_percent = 0;
  double one_percent = 0;
};

/// A test whose statistic has none of the usual distributions.
struct TabulatedTest : TestResult {
  CriticalValues critical{};
};

/// A test of one series that allows for its serial correlation up to `lags`.
struct UnitRootTest : TabulatedTest {
  Index lags = 0;
};

}  // namespace creditcycle
