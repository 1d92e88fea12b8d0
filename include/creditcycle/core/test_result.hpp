#pragma once

#include <creditcycle/core/detail/format.hpp>

#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace creditcycle {

/// The outcome of a statistical test. A test with more to report derives from it.
struct TestResult {
  /// Of the test, as it is printed.
  std::string name{};
  /// The figure that is compared with its distribution under the null hypothesis.
  double statistic = 0;
  /// The probability, under the null hypothesis, of a statistic at least as extreme.
  double p_value = 1;
  /// Of the chi-squared or t distribution, or of the numerator of F.
  std::optional<double> degrees_of_freedom{};
  /// Those that the statistic was computed from.
  std::ptrdiff_t observations = 0;
  /// Any departure from the plain test, and any reason to doubt it.
  std::vector<std::string> warnings{};

  /// Whether the p-value is below `level`.
  [[nodiscard]] bool rejects(double level = 0.05) const { return p_value < level; }
};

/// One line with the name, the statistic, the p-value and any warnings.
inline std::ostream& operator<<(std::ostream& out, const TestResult& test) {
  out << test.name << ": statistic " << detail::format_cell(test.statistic) << ", p-value "
      << detail::format_p_value(test.p_value);
  for (const std::string& warning : test.warnings) {
    out << " (" << warning << ')';
  }
  return out;
}

}  // namespace creditcycle
