#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/date_text.hpp>
#include <creditcycle/data/detail/grid.hpp>
#include <creditcycle/data/detail/period_codes.hpp>
#include <creditcycle/data/detail/spacing.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::csv {

inline std::vector<DateText> date_texts(const Grid& grid, std::size_t column) {
  std::vector<DateText> texts = coded_periods(grid, column);
  texts.reserve(grid.size());
  for (std::size_t row = texts.size(); row < grid.size(); ++row) {
    const std::optional<DateText> text = parse_date_text(grid.cell(row, column), true);
    if (!text) {
      grid.refuse_cell(row, column,
                       "is not a date or a period such as 2020-12-31, 2020-12, 2020Q4 or 2020");
    }
    texts.push_back(*text);
  }
  return texts;
}

/// Adds a note if some period of the column has a mark such as that of "2023F".
inline void note_marked_periods(std::vector<std::string>& notes, const Grid& grid,
                                std::size_t column) {
  for (std::size_t row = 0; row < grid.size(); ++row) {
    const std::string_view cell = grid.cell(row, column);
    if (without_period_mark(cell).size() < cell.size() && parse_date_text(cell)) {
      notes.push_back(
          grid.about_cell(row, column, "was read without its mark, as were any others"));
      return;
    }
  }
}

inline DateText in_order(DateText text, DateOrder order) {
  if (text.open_order && order == DateOrder::month_first) {
    std::swap(text.day, text.month);
  } else if (text.open_order && text.short_year && order == DateOrder::year_first) {
    std::swap(text.day, text.year);
  }
  return text;
}

/// The first year of the hundred that two-digit years fall in. They are kept as close together as
/// they can be, and the latest lies in 1969 to 2068, as in POSIX.
inline int earliest_year(const std::vector<DateText>& texts, DateOrder order) {
  std::array<bool, 100> seen{};
  for (const DateText& text : texts) {
    if (text.short_year) {
      seen.at(static_cast<std::size_t>(in_order(text, order).year % 100)) = true;
    }
  }
  std::size_t latest = 68;
  std::size_t widest_gap = 0;
  for (std::size_t year = 0; year < seen.size(); ++year) {
    std::size_t gap = 1;
    while (seen.at(year) && !seen.at((year + gap) % seen.size())) {
      ++gap;
    }
    if (seen.at(year) && gap > widest_gap) {
      widest_gap = gap;
      latest = year;
    }
  }
  return static_cast<int>(latest) + (latest <= 68 ? 2000 : 1900) - 99;
}

/// The dates in one order, up to the first that does not exist.
inline Dates read_in_order(const std::vector<DateText>& texts, DateOrder order,
                           const CsvOptions& options) {
  const int earliest =
      std::clamp(options.earliest_year.value_or(earliest_year(texts, order)), 100, 9'800);
  Dates dates;
  dates.reserve(texts.size());
  for (const DateText& written : texts) {
    const DateText text = in_order(written, order);
    const int year =
        text.short_year ? earliest + ((text.year + 100 - (earliest % 100)) % 100) : text.year;
    const auto date = civil_date(year, text.month, text.day);
    if (!date.ok()) {
      break;
    }
    dates.push_back(date);
  }
  return dates;
}

/// The orders worth trying, given a cell that leaves it open.
inline std::vector<DateOrder> possible_orders(const DateText& open) {
  std::vector orders{DateOrder::day_first};
  if (open.mark != '.') {  // dotted dates put the day first wherever they are used
    orders.push_back(DateOrder::month_first);
  }
  if (open.short_year) {
    orders.push_back(DateOrder::year_first);
  }
  return orders;
}

/// Every reading of the column that remains possible: its dates all exist, and they are evenly
/// spaced if those of any reading are. There is at least one.
inline std::vector<Dates> date_readings(const Grid& grid, std::size_t column,
                                        const std::vector<DateText>& texts) {
  const auto open = std::ranges::find_if(texts, &DateText::open_order);
  const bool settled = open == texts.end() || grid.options.date_order != DateOrder::automatic;
  std::vector<Dates> readings;
  bool regular = false;
  std::size_t furthest = 0;
  for (const DateOrder order :
       settled ? std::vector{grid.options.date_order} : possible_orders(*open)) {
    Dates dates = read_in_order(texts, order, grid.options);
    furthest = (std::max)(furthest, dates.size());
    if (dates.size() < texts.size()) {
      continue;
    }
    const bool even = !settled && spacing_of(dates).regular;
    if (even && !regular) {
      readings.clear();
      regular = true;
    }
    // A short year comes first only in 20-12-31, or where nothing else makes as much sense.
    const bool unusual = !settled && order == DateOrder::year_first && open->mark != '-';
    if (even == regular && (readings.empty() || !unusual)) {
      readings.push_back(std::move(dates));
    }
  }
  if (readings.empty()) {
    grid.refuse_cell(furthest, column,
                     texts[furthest].open_order
                         ? "is not a date in the order of day and month that the rows above it "
                           "or the option date_order have"
                         : "is not a day of the calendar");
  }
  return readings;
}

/// The result on which all readings agree.
template <std::regular Value>
std::vector<Value> agreed(const Grid& grid, std::size_t column,
                          std::vector<std::vector<Value>> readings) {
  for (const std::vector<Value>& reading : readings) {
    const auto differing = std::ranges::mismatch(reading, readings.front()).in1;
    if (differing != reading.end()) {
      grid.refuse_cell(static_cast<std::size_t>(differing - reading.begin()), column,
                       "can be read in more than one order of day, month and year; set the "
                       "option date_order");
    }
  }
  return std::move(readings.front());
}

/// The dates of a column. A year, quarter or month stands for its first day.
template <Deferred = void>
Dates date_column(const Grid& grid, std::size_t column) {
  return agreed(grid, column, date_readings(grid, column, date_texts(grid, column)));
}

/// The periods that a column's texts stand for. Full dates have the frequency of their spacing.
inline std::vector<Period> periods_of(const Grid& grid, std::size_t column,
                                      const std::vector<DateText>& texts) {
  const Frequency label = texts.empty() ? Frequency::daily : texts.front().label;
  for (std::size_t row = 0; row < texts.size(); ++row) {
    if (texts[row].label != label) {
      grid.refuse_cell(row, column,
                       "is " + std::string(to_string(texts[row].label)) + ", but " +
                           grid.position(0, column) + " is " + std::string(to_string(label)) +
                           (grid.options.frequency ? "" : "; the option frequency picks one kind"));
    }
  }
  if (grid.options.frequency && *grid.options.frequency > label) {
    grid.refuse_cell(0, column, "is a longer period than the option frequency asks for");
  }
  std::vector<std::vector<Period>> readings;
  for (const Dates& dates : date_readings(grid, column, texts)) {
    const Spacing spacing = spacing_of(dates);
    // Quarters and years are often known by one of their months.
    const bool by_spacing =
        label == Frequency::daily ||
        (label == Frequency::monthly && spacing.regular && spacing.frequency < label);
    const Frequency frequency =
        grid.options.frequency.value_or(by_spacing ? spacing.frequency : label);
    std::vector<Period>& periods = readings.emplace_back();
    periods.reserve(dates.size());
    for (const auto date : dates) {
      periods.push_back(Period::containing(date, frequency, spacing.week_ends));
    }
  }
  return agreed(grid, column, std::move(readings));
}

template <Deferred = void>
std::vector<Period> period_column(const Grid& grid, std::size_t column) {
  return periods_of(grid, column, date_texts(grid, column));
}

}  // namespace creditcycle::detail::csv
