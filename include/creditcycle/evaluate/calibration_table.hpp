#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/evaluate/calibration.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace creditcycle {

/// What became of one grade in one period.
struct GradeOutcome {
  /// Any name. Outcomes that share it make up a history.
  std::string grade{};
  /// Any name. Outcomes that share it are pooled into a total.
  std::string period{};
  /// The whole number that defaulted during the period.
  double defaults = 0;
  /// The whole number in the grade when the period began.
  double obligors = 0;
  /// As forecast before the period.
  double pd = 0;
  /// The asset correlation, if it is not that of the options.
  std::optional<double> correlation{};
};

/// What `calibration_tests` passes to its binomial tests.
struct CalibrationOptions {
  /// By default the Basel formula for corporates, which falls from 24% to 12% as the PD rises.
  std::optional<double> correlation{};
  /// Of the critical counts.
  double confidence = 0.99;
};

/// One outcome and its three tests. A small p-value says that the PD was too low.
struct CalibrationRow {
  /// With the correlation that was used.
  GradeOutcome outcome{};
  /// The `jeffreys_test`, which takes the defaults as independent.
  TestResult jeffreys{};
  /// The `binomial_test` without correlation.
  BinomialTestResult binomial{};
  /// The `binomial_test` at the outcome's correlation.
  BinomialTestResult correlated{};
};

/// One grade over all its periods.
struct GradeHistory {
  /// As the outcomes name it.
  std::string grade{};
  /// The `normal_test` of its default rates against its PDs.
  TestResult normal{};
};

/// All that `calibration_tests` found. It prints as a table of p-values.
struct CalibrationTable {
  /// In the order given, without those that have no obligors.
  std::vector<CalibrationRow> rows{};
  /// Each period of several grades as the one grade "all", at its obligors' mean PD.
  std::vector<CalibrationRow> totals{};
  /// Each grade that has two periods or more.
  std::vector<GradeHistory> histories{};
};

namespace detail {

inline CalibrationRow calibration_row(GradeOutcome of, const CalibrationOptions& options) {
  const std::string place =
      "calibration_tests: grade '" + of.grade + "'" + (of.period.empty() ? "" : " in " + of.period);
  check_grade(Check(place), of.defaults, of.obligors, of.pd);
  const double corporate = 0.24 - (0.12 * std::expm1(-50 * of.pd) / std::expm1(-50.0));
  of.correlation = of.correlation.value_or(options.correlation.value_or(corporate));
  return {of, jeffreys_test(of.defaults, of.obligors, of.pd),
          binomial_test(of.defaults, of.obligors, of.pd, {0, options.confidence}),
          binomial_test(of.defaults, of.obligors, of.pd, {*of.correlation, options.confidence})};
}

/// The outcomes that share each value of `key`, where several do, in order of appearance.
inline std::vector<std::vector<GradeOutcome>> outcomes_by(const std::vector<CalibrationRow>& rows,
                                                          std::string GradeOutcome::* key) {
  std::vector<std::vector<GradeOutcome>> groups;
  for (const CalibrationRow& row : rows) {
    const auto same = [&](const auto& group) { return group[0].*key == row.outcome.*key; };
    const auto group = std::find_if(groups.begin(), groups.end(), same);
    if (group == groups.end()) {
      groups.push_back({row.outcome});
    } else {
      group->push_back(row.outcome);
    }
  }
  std::erase_if(groups, [](const auto& group) { return group.size() < 2; });
  return groups;
}

/// The correlation is the mean over the expected defaults.
inline GradeOutcome pooled_outcome(const std::vector<GradeOutcome>& grades) {
  GradeOutcome all{.grade = "all", .period = grades[0].period, .correlation = 0};
  double expected = 0;
  for (const GradeOutcome& grade : grades) {
    all.defaults += grade.defaults;
    all.obligors += grade.obligors;
    expected += grade.obligors * grade.pd;
    *all.correlation += grade.obligors * grade.pd * *grade.correlation;
  }
  all.pd = expected / all.obligors;
  *all.correlation /= expected;
  return all;
}

}  // namespace detail

/// The Jeffreys test and both binomial tests of each outcome, and the normal test of each grade.
/// Throws as they do, and if a grade is given twice for one period.
inline CalibrationTable calibration_tests(const std::vector<GradeOutcome>& outcomes,
                                          const CalibrationOptions& options = {}) {
  constexpr detail::Check check("calibration_tests");
  CalibrationTable table;
  for (const GradeOutcome& outcome : outcomes) {
    for (const CalibrationRow& row : table.rows) {
      if (row.outcome.grade == outcome.grade && row.outcome.period == outcome.period) {
        check.fail("grade '" + outcome.grade + "' is given twice for the period '" +
                   outcome.period + "'; name the grades and the periods");
      }
    }
    if (outcome.obligors != 0 || outcome.defaults != 0) {
      table.rows.push_back(detail::calibration_row(outcome, options));
    }
  }
  check.that(!table.rows.empty(), "there are no obligors; at least one is needed");
  for (const auto& grades : detail::outcomes_by(table.rows, &GradeOutcome::period)) {
    table.totals.push_back(detail::calibration_row(detail::pooled_outcome(grades), options));
  }
  for (const auto& periods : detail::outcomes_by(table.rows, &GradeOutcome::grade)) {
    std::vector<double> rates;
    std::vector<double> pds;
    for (const GradeOutcome& period : periods) {
      rates.push_back(period.defaults / period.obligors);
      pds.push_back(period.pd);
    }
    table.histories.push_back({periods[0].grade, normal_test(rates, pds)});
  }
  return table;
}

/// The p-values of each row, and then the normal tests.
inline std::ostream& operator<<(std::ostream& out, const CalibrationTable& table) {
  using detail::format_p_value;
  std::vector<std::vector<std::string>> cells{{"grade", "period", "obligors", "defaults",
                                               "expected", "Jeffreys", "binomial", "correlated",
                                               "correlation"}};
  for (const auto* rows : {&table.rows, &table.totals}) {
    for (const auto& [of, jeffreys, binomial, correlated] : *rows) {
      cells.push_back({of.grade, of.period, detail::format_number(of.obligors, 11),
                       detail::format_number(of.defaults, 11),
                       detail::format_cell(binomial.expected, 4), format_p_value(jeffreys.p_value),
                       format_p_value(binomial.p_value), format_p_value(correlated.p_value),
                       detail::format_cell(of.correlation.value_or(0), 3)});
    }
  }
  out << detail::format_table(cells);
  for (const GradeHistory& history : table.histories) {
    out << history.grade << (history.grade.empty() ? "" : ": ") << history.normal << '\n';
  }
  return out;
}

}  // namespace creditcycle
