// Any bytes must give an InputError or a table that holds together. See the script beside this.
#include <creditcycle/data/csv_text.hpp>
#include <creditcycle/data/detail/reader.hpp>
#include <creditcycle/data/read_counts.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/read_rates.hpp>
#include <creditcycle/data/read_ratings.hpp>
#include <creditcycle/data/read_table.hpp>
#include <creditcycle/workflow/read_portfolio.hpp>
#include <creditcycle/workflow/read_scenarios.hpp>
#include <creditcycle/workflow/read_transition_matrix.hpp>
#include <creditcycle/workflow/scenario_drivers.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <string>
#include <vector>

namespace {

namespace cc = creditcycle;
namespace csv = creditcycle::detail::csv;

void require(bool holds) {
  if (!holds) {
    std::abort();
  }
}

/// A message is one line, unless it may hold the names of a matrix's grades or a panel's cells.
void attempt(const std::invocable auto& action, bool one_line = true) {
  try {
    action();
  } catch (const cc::InputError& error) {
    const std::string message = error.what();
    require(!message.empty() && !(one_line && message.find('\n') != std::string::npos));
  }
}

/// One input in four also varies the options, by its length.
cc::CsvOptions options_for(std::size_t size) {
  cc::CsvOptions options;
  if (size % 4 == 3) {
    const std::size_t choice = size / 4;
    options.decimal = static_cast<cc::DecimalMark>(choice % 3);
    options.date_order = static_cast<cc::DateOrder>(choice % 4);
    options.duplicates = static_cast<cc::Duplicates>(choice / 3 % 3);
    options.pad_short_rows = choice % 2 == 0;
    options.fill_gaps = choice % 5 < 3;
    if (choice % 7 < 3) {
      options.header_line = static_cast<int>(choice % 7);
    }
    if (choice % 13 == 0) {
      options.where = {{"geo", "DE"}};
    }
    if (choice % 11 < 5) {
      options.frequency = static_cast<cc::Frequency>(choice % 11);
    }
  }
  return options;
}

void check_number(double value) {
  require(!std::isinf(value));
  if (!std::isnan(value)) {
    const std::string text = cc::csv_number(value);
    require(csv::parse_number(csv::strip_number(text), '.') == value);
  }
}

void check_frame(const cc::detail::FrameData& frame) {
  require(frame.periods.empty() || frame.periods.size() == frame.rows);
  require(std::ranges::adjacent_find(frame.periods, std::greater_equal{}) == frame.periods.end());
  require(frame.names.size() == frame.columns.size());
  for (const cc::detail::FrameColumn& column : frame.columns) {
    require(column.values.size() == frame.rows);
    std::ranges::for_each(column.values, check_number);
  }
}

void check_table(const cc::CsvTable& table) {
  const std::ptrdiff_t columns = std::min(std::ssize(table.names()), std::ptrdiff_t{3});
  for (std::ptrdiff_t column = 0; column < columns; ++column) {
    require(std::ssize(table.labels(column).codes) == table.size());
    attempt([&] { std::ranges::for_each(table.numbers(column), check_number); });
    attempt([&] {
      for (const auto date : table.dates(column)) {
        require(date.ok());
      }
    });
  }
}

void check_portfolio(const cc::CsvTable& table, std::size_t size) {
  static const cc::TransitionMatrix<> matrix =
      cc::read_transition_matrix(
          cc::parse_table(
              "from,A,BBB,BB,B,D\nA,99,0,0,0,1\nBBB,0,98,0,0,2\nBB,0,0,97,0,3\nB,0,0,0,96,4\n"))
          .matrix;
  cc::PortfolioFileOptions options;
  if (size % 3 == 0) {
    options.columns = {cc::ColumnChoice::parse(size % 2 == 0 ? "lgd=45%" : "maturity=:months")};
  } else if (size % 3 == 1) {
    options.reporting_date = std::chrono::year{2022} / 12 / 31;
  }
  const cc::PortfolioFile file = cc::read_portfolio(table, matrix, options);
  require(std::ssize(file.exposures) == file.table.size());
  for (const cc::Exposure& loan : file.exposures) {
    require(loan.ead >= 0 && std::isfinite(loan.ead) && loan.lgd >= 0 && loan.lgd <= 1);
    require(loan.maturity >= 0 && loan.maturity <= 200 && loan.effective_rate <= 1);
    require(loan.grade >= 0 &&
            loan.grade < matrix.grades() + (loan.stage == cc::Stage::impaired ? 1 : 0));
  }
}

void check_scenarios(const cc::CsvTable& table) {
  static const cc::Frame history =
      cc::parse_csv("year,unemployment,gdp_growth\n2020,7,-1\n2021,6,4\n2022,4,3\n");
  static const cc::MacroData macro =
      cc::macro_data({&history, 1}, history.periods(), {.publication_lags = {1}});
  double total = 0;
  for (const cc::ScenarioSeries& scenario :
       cc::read_scenarios({&table, 1}, {.after = history.periods().back()}).scenarios) {
    total += scenario.weight;
    attempt([&] {
      require(cc::scenario_drivers(macro, scenario).drivers.periods()[0] == cc::Period::year(2023));
    });
  }
  require(std::abs(total - 1) < 1e-9);
}

/// Every reader of a whole table.
void check_readers(const cc::CsvTable& table, std::size_t size) {
  attempt([&] { check_portfolio(table, size); });
  attempt([&] { check_scenarios(table); });
  attempt([&] { require(cc::read_transition_matrix(table).matrix.probabilities().allFinite()); },
          false);
  attempt([&] { require(!(cc::read_rates(table).sample.targets().array() > 1).any()); }, false);
  attempt([&] { require(!cc::describe_counts(table).empty()); }, false);
  attempt([&] { require(!cc::describe_ratings(table).empty()); });
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  attempt([&] {
    const csv::Grid grid = csv::parse_grid({data, data + size}, "input", options_for(size));
    attempt([&] { check_frame(csv::read_frame(grid)); });
    const cc::CsvTable table(grid);
    check_table(table);
    check_readers(table, size);
  });
  return 0;
}
