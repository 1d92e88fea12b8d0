// Any bytes must give an InputError or a table that holds together. See the script beside this.
#include <creditcycle/data/csv_text.hpp>
#include <creditcycle/data/detail/reader.hpp>
#include <creditcycle/data/read_table.hpp>

#include <algorithm>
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

void attempt(const std::invocable auto& action) {
  try {
    action();
  } catch (const cc::InputError& error) {
    const std::string message = error.what();
    require(!message.empty() && message.find('\n') == std::string::npos);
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

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  attempt([&] {
    const csv::Grid grid = csv::parse_grid({data, data + size}, "input", options_for(size));
    attempt([&] { check_frame(csv::read_frame(grid)); });
    check_table(cc::CsvTable(grid));
  });
  return 0;
}
