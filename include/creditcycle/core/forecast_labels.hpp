#pragma once

#include <creditcycle/core/detail/format.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/core/types.hpp>

#include <optional>
#include <string>
#include <vector>

namespace creditcycle {

/// What a forecast's columns and rows stand for. `Layout::labels` gives them.
struct ForecastLabels {
  /// One for each column, or none.
  std::vector<std::string> target_names{};
  /// The period before step 1.
  std::optional<Period> last_period{};
  /// The periods from one step to the next.
  Index stride = 1;

  /// The names of `count` targets: y, or y1, y2 and so on, where there are not as many.
  [[nodiscard]] std::vector<std::string> names(Index count) const {
    if (std::ssize(target_names) == count) {
      return target_names;
    }
    std::vector<std::string> made_up(count, "y");
    for (Index j = 0; j < count && count > 1; ++j) {
      made_up[j] += std::to_string(j + 1);
    }
    return made_up;
  }

  /// Empty without a `last_period`.
  [[nodiscard]] std::vector<Period> periods(Index horizon) const {
    std::vector<Period> steps;
    for (Index step = 1; last_period && step <= horizon; ++step) {
      steps.push_back(*last_period + (step * stride));
    }
    return steps;
  }
};

namespace detail {

/// Each of `columns` is horizon x targets.
inline std::string forecast_table(const ForecastLabels& labels, std::vector<std::string> headings,
                                  const std::vector<Matrix<double>>& columns,
                                  const std::vector<std::string>& warnings) {
  const std::vector<Period> periods = labels.periods(columns[0].rows());
  const std::vector<std::string> names = labels.names(columns[0].cols());
  headings.insert(headings.begin(), {"target", periods.empty() ? "step" : "period"});
  std::vector<std::vector<std::string>> rows{headings};
  for (Index j = 0; j < columns[0].cols(); ++j) {
    for (Index i = 0; i < columns[0].rows(); ++i) {
      rows.push_back({names[j], periods.empty() ? std::to_string(i + 1) : periods[i].to_string()});
      for (const Matrix<double>& column : columns) {
        rows.back().push_back(format_cell(column(i, j), 4));
      }
    }
  }
  std::string text = format_table(rows);
  for (const std::string& warning : warnings) {
    text += "Warning: " + warning + '\n';
  }
  return text;
}

}  // namespace detail
}  // namespace creditcycle
