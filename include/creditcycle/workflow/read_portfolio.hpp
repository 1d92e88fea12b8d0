#pragma once

#include <creditcycle/core/compiled.hpp>
#include <creditcycle/credit/exposure.hpp>
#include <creditcycle/data/column_choice.hpp>
#include <creditcycle/data/read_table.hpp>
#include <creditcycle/migration/transition_matrix.hpp>
#include <creditcycle/workflow/detail/portfolio_fields.hpp>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle {

/// What `read_portfolio` cannot tell from a file's names and values.
struct PortfolioFileOptions {
  /// For the roles id, grade, pd, ead, lgd, recovery, maturity, effective_rate, stage, repayment,
  /// segment, currency, reporting_date, prepayment, age, origination_date, origination_grade and
  /// origination_pd.
  std::vector<ColumnChoice> columns{};
  /// The day from which maturity dates count. It overrules a column of reporting dates, and chooses
  /// among several.
  std::optional<std::chrono::year_month_day> reporting_date{};
  /// How the file is parsed, where a path is given.
  CsvOptions csv{};
};

/// The exposures that `read_portfolio` found, and how it read them.
struct PortfolioFile {
  /// The rows that were read, one for each exposure. It names their lines and holds their ids.
  CsvTable table;
  /// One with its own PD has the grade whose long-run PD is nearest in logs.
  std::vector<Exposure> exposures{};
  /// Which column served for each role, and in which unit.
  std::vector<ColumnUse> columns{};
  /// The columns that were read and left, and all that was assumed. A note that begins with
  /// "Warning: " casts doubt on any result.
  std::vector<std::string> notes{};

  /// The position in `table` of the column that served for a role, such as "id" or "segment".
  [[nodiscard]] std::optional<Index> column(std::string_view role) const {
    const auto found = std::ranges::find(columns, role, &ColumnUse::role);
    return found == columns.end() ? std::nullopt : found->column;
  }
};

namespace detail::portfolio_files {

template <csv::Deferred = void>
PortfolioFile portfolio_in(const CsvTable& written, const TransitionMatrix<>& matrix,
                           const PortfolioFileOptions& options) {
  if (written.size() == 0) {
    csv::refuse(written.source(), "there are no exposures");
  }
  std::optional<double> today;
  if (options.reporting_date) {
    Check("read_portfolio")
        .that(options.reporting_date->ok(), "reporting_date is not a day of the calendar");
    today = static_cast<double>(
        std::chrono::sys_days(*options.reporting_date).time_since_epoch().count());
  }
  Reading first{grid_of(written), {grid_of(written), options.columns}, written.notes()};
  first.finder.allow(role_names());
  const CsvTable table = one_snapshot(first, today).value_or(written);
  Reading reading{grid_of(table), {grid_of(table), options.columns}, std::move(first.notes)};
  Filling filling{reading, matrix.scale(), matrix.pd(), today};
  read_fields(filling);
  reading.notes.insert(reading.notes.begin(), reading.finder.account());
  return {table, filling.columns.exposures(), reading.finder.uses(), std::move(reading.notes)};
}

CREDITCYCLE_INSTANCE(PortfolioFile portfolio_in(const CsvTable&, const TransitionMatrix<>&,
                                                const PortfolioFileOptions&));

}  // namespace detail::portfolio_files

/// The exposures of a table with a row for each, on the grades of the one-year `matrix`. Columns
/// are found by the words of their names, and units by the name, a row of units or the values.
/// Throws `InputError`, naming the option that settles it, where two columns or two units would
/// give different money; and, naming the line, for a value that is missing or impossible.
inline PortfolioFile read_portfolio(const CsvTable& table, const TransitionMatrix<>& matrix,
                                    const PortfolioFileOptions& options = {}) {
  return detail::portfolio_files::portfolio_in(table, matrix, options);
}

inline PortfolioFile read_portfolio(const std::filesystem::path& path,
                                    const TransitionMatrix<>& matrix,
                                    const PortfolioFileOptions& options = {}) {
  return read_portfolio(read_table(path, options.csv), matrix, options);
}

}  // namespace creditcycle
