#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include "settings.hpp"
#include "support/program.hpp"

#include <chrono>
#include <functional>
#include <sstream>
#include <string>
#include <vector>

namespace study {

using Date = std::chrono::year_month_day;

inline std::string text_of(Date date) { return cc::Period::day(date).to_string(); }

/// The names of the first `count` states.
inline example::Labels state_names(const cc::RatingScale& scale, cc::Index count) {
  example::Labels names = scale.names();
  names.resize(count);
  return names;
}

inline example::Table grade_table(const cc::RatingScale& scale, cc::Index outcomes,
                                  const std::function<example::Cell(cc::Index, cc::Index)>& cell) {
  example::Labels columns = state_names(scale, outcomes);
  columns.insert(columns.begin(), "from");
  example::Table table(columns);
  for (cc::Index i = 0; i < scale.grades(); ++i) {
    example::Row row{scale.name(i)};
    for (cc::Index j = 0; j < outcomes; ++j) {
      row.push_back(cell(i, j));
    }
    table.add(row);
  }
  return table;
}

inline example::Table percent_table(const cc::RatingScale& scale, const cc::Matrix<>& values,
                                    int decimals = 2) {
  return grade_table(scale, values.cols(), [&](cc::Index i, cc::Index j) {
    return example::percent(values(i, j), decimals);
  });
}

/// The probabilities, with NaN in the row of a grade that nobody held.
inline cc::Matrix<> estimates(const cc::TransitionMatrix<>& matrix) {
  cc::Matrix<> values = matrix.probabilities();
  for (cc::Index i = 0; i < values.rows(); ++i) {
    for (cc::Index j = 0; j < values.cols() && matrix.is_empty(i); ++j) {
      values(i, j) = cc::missing<>;
    }
  }
  return values;
}

/// Where the results go: the report, its CSV files and the summary for the terminal.
struct Page {
  example::Output output;
  example::Report report{"Rating migration and the economy", "After Mansourati and Olsson (2006)"};
  std::ostringstream terminal{};
  /// Starts the names of the current section's files.
  std::string prefix{};
  /// Whether the ratings are simulated from here on.
  bool simulated = false;

  /// The title of a chart, which says so if its data are simulated.
  [[nodiscard]] std::string titled(const std::string& title) const {
    return simulated ? title + " (simulated)" : title;
  }

  void section(const std::string& heading, const std::string& file_prefix) {
    report.section(heading);
    terminal << "== " << example::printable(heading) << "\n\n";
    prefix = file_prefix + '_';
  }

  void table(const std::string& name, const std::string& title, const example::Table& rows,
             const std::string& note = {}) {
    report.table(title, rows, note);
    output.write(prefix + name + ".csv", rows);
  }

  /// A table that the terminal shows too.
  void headline(const std::string& name, const std::string& title, const example::Table& rows,
                const std::string& note = {}) {
    table(name, title, rows, note);
    terminal << example::printable(title) << '\n' << rows << '\n';
  }

  void heat_map(const std::string& name, const std::string& title,
                const cc::TransitionMatrix<>& matrix) {
    const cc::Matrix<> values = estimates(matrix);
    report.add(example::HeatMap{.title = titled(title),
                                .rows = state_names(matrix.scale(), values.rows()),
                                .columns = state_names(matrix.scale(), values.cols()),
                                .values = values,
                                .unit = example::Unit::percent,
                                .logarithmic = true});
    output.write(prefix + name + ".csv", percent_table(matrix.scale(), values));
  }

  void warn(const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) {
      report.warning(warning);
      terminal << "Warning: " << example::printable(warning) << "\n\n";
    }
  }

  /// What a reader assumed or left out.
  void notes(const std::vector<std::string>& lines) {
    const std::string mark = "Warning: ";
    std::vector<std::string> plain;
    for (const std::string& line : lines) {
      if (line.starts_with(mark)) {
        warn({line.substr(mark.size())});
      } else {
        plain.push_back(line);
        terminal << "Note: " << example::printable(line) << "\n\n";
      }
    }
    if (!plain.empty()) {
      report.bullets(plain);
    }
  }

  /// Runs a part that thin data may not allow, and otherwise says why it is left out.
  void attempt(const std::string& part, const std::function<void()>& work) {
    try {
      work();
    } catch (const cc::InputError& error) {
      warn({part + " is left out: " + error.what()});
    }
  }
};

}  // namespace study
