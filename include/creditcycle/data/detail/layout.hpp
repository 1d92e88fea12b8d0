#pragma once

#include <creditcycle/core/detail/text_index.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/date_text.hpp>
#include <creditcycle/data/detail/records.hpp>
#include <creditcycle/data/detail/row_shape.hpp>
#include <creditcycle/data/detail/source.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle::detail::csv {

/// Where the table lies among the records: its names, and its data in [first, end).
struct Layout {
  std::optional<std::size_t> header{};
  std::size_t first = 0;
  std::size_t end = 0;
};

/// Finds the table from the shapes of the first rows. A row in doubt counts as data, where a
/// fault is reported, rather than as a title or a note, where it would be lost.
class LayoutFinder {
 public:
  [[gnu::cold]] LayoutFinder(const Records& records, const CsvOptions& options,
                             std::string_view source)
      : records_(records), options_(options), given_header_(given_header(source)) {
    constexpr std::size_t sampled_rows = 250;
    start_ = given_header_ ? *given_header_ + 1 : 0;
    for (std::size_t row = start_; row < records.size() && shapes_.size() < sampled_rows; ++row) {
      shapes_.push_back(shape_of(records, row, options));
    }
    run_ = largest_run(shapes_);
  }

  [[nodiscard]] [[gnu::cold]] Layout find() const {
    if (run_.count == 0) {
      return text_layout();
    }
    Layout layout{.header = given_header_, .first = start_, .end = records_.size()};
    if (!options_.header_line) {
      layout.first = first_data_row();
      layout.header = best_header(layout.first);
      if (!layout.header && has_values_as_names(layout.first)) {
        layout.header = layout.first;
      }
      layout.first = layout.header ? *layout.header + 1 : layout.first;
    }
    while (layout.first < layout.end && !is_data(layout.first)) {
      ++layout.first;
    }
    while (layout.end > layout.first && (!is_data(layout.end - 1) || ends_in_total(layout))) {
      --layout.end;
    }
    return layout;
  }

 private:
  [[nodiscard]] [[gnu::cold]] std::optional<std::size_t> given_header(
      std::string_view source) const {
    const int line = options_.header_line.value_or(0);
    if (line == 0) {
      return std::nullopt;
    }
    const auto found = std::ranges::find(records_.lines, static_cast<std::uint32_t>(line));
    if (found == records_.lines.end()) {
      refuse(source, "the option header_line is " + std::to_string(line) +
                         ", but no row begins on that line");
    }
    return static_cast<std::size_t>(found - records_.lines.begin());
  }

  [[nodiscard]] [[gnu::cold]] bool is_data(std::size_t row) const {
    const Shape shape = shape_of(records_, row, options_);
    if (is_remark(records_, row)) {
      return false;
    }
    if (resembles(shape, run_.columns)) {
      return true;
    }
    // A row whose numbers are all missing or mistyped still has its labels in place.
    if (records_.extent(row) < run_.columns.size()) {
      return false;
    }
    if (kind_at(shape, 0) == Kind::missing) {
      const bool unlabelled = is_prose(run_.columns[0]) && records_.cell(row, 0).empty();
      return filled_cells(shape) == 0 && !holds_labels(run_.columns, 0) && !unlabelled;
    }
    if (run_.columns.size() == 1) {
      return records_.cell(row, 0).find(' ') == std::string_view::npos;
    }
    return !conflict(shape, run_.columns) || is_prose(run_.columns[0]);
  }

  /// Whether the last row is a sum of the others, and not one more series or segment.
  [[nodiscard]] [[gnu::cold]] bool ends_in_total(const Layout& layout) const {
    const std::string_view label = records_.cell(layout.end - 1, 0);
    if (!is_one_of(label, {"total", "totals", "grand total", "sum"})) {
      return false;
    }
    for (std::size_t row = layout.first; row + 1 < layout.end; ++row) {
      if (records_.cell(row, 0) == label) {
        return false;
      }
    }
    return !layout.header ||
           std::ranges::count(shape_of(records_, *layout.header, options_), Kind::date) < 2;
  }

  /// Without numbers or dates, the first of the widest rows holds the names.
  [[nodiscard]] [[gnu::cold]] Layout text_layout() const {
    Layout layout{.header = given_header_, .first = start_, .end = records_.size()};
    if (!options_.header_line) {
      const auto widest = std::ranges::max_element(shapes_, {}, filled_cells);
      layout.header = static_cast<std::size_t>(widest - shapes_.begin());
      layout.first = *layout.header + 1;
    }
    while (layout.end > layout.first && is_remark(records_, layout.end - 1)) {
      --layout.end;
    }
    return layout;
  }

  [[nodiscard]] [[gnu::cold]] std::size_t first_data_row() const {
    const auto typical = [this](std::size_t row) {
      return !conflict(shapes_[row], run_.columns) && resembles(shapes_[row], run_.columns) &&
             2 * filled_cells(shapes_[row]) * run_.count > run_.cells;
    };
    std::size_t first = 0;
    while (first < run_.first && !(typical(first) && typical(first + 1))) {
      ++first;
    }
    while (first > 0 && resembles(shapes_[first - 1], run_.columns)) {
      --first;
    }
    // A dated title or a "Rows, 40" can sit right on top of a header of years.
    while (first + 1 < run_.first + run_.count &&
           2 * filled_cells(shapes_[first]) <= filled_cells(shapes_[first + 1]) &&
           !best_header(first) && has_values_as_names(first + 1)) {
      ++first;
    }
    return first;
  }

  /// Statistical offices stack labelled rows above the dates. Codes name series; units do not.
  [[nodiscard]] double label_weight(std::string_view label) const {
    if (kind_at(run_.columns, 0) != Kind::date) {
      return 0.0;
    }
    return (is_one_of(label, {"cdid", "series id"}) ? 0.5 : 0.0) -
           (is_one_of(label, {"unit", "units"}) ? 0.5 : 0.0);
  }

  /// How well a row would serve as the names; 0 if it leaves half of the columns without one.
  [[nodiscard]] [[gnu::cold]] double header_score(std::size_t row) const {
    TextIndex distinct;
    std::size_t named = 0;
    bool names_time = false;
    for (std::size_t column = 0; column < run_.columns.size(); ++column) {
      const std::string_view name = records_.cell(row, column);
      if (run_.columns[column] != Kind::missing && (!is_missing_mark(name) || column == 0)) {
        ++named;
        distinct.insert(name);
        names_time = names_time || (run_.columns[column] == Kind::date && is_time_name(name));
      }
    }
    const std::size_t used = filled_cells(run_.columns);
    if (2 * named <= used && !names_time) {
      return 0.0;
    }
    const bool has_values = std::ranges::any_of(shapes_[row], is_value);
    return 1.0 + (4.0 * static_cast<double>(named + distinct.size()) / static_cast<double>(used)) +
           (names_time ? 8.0 : 0.0) + (has_values ? 0.0 : 2.0) +
           (is_remark(records_, row) ? 0.0 : 1.0) + label_weight(records_.cell(row, 0));
  }

  /// Of equals the one nearest the data, but descriptions and units follow a blank corner.
  [[nodiscard]] [[gnu::cold]] std::optional<std::size_t> best_header(std::size_t end) const {
    std::optional<std::size_t> best;
    double highest = 0.0;
    for (std::size_t row = 0; row < end; ++row) {
      const double score = header_score(row);
      if (score > highest || (best && score == highest && !records_.cell(row, 0).empty() &&
                              !records_.cell(*best, 0).empty())) {
        best = row;
        highest = score;
      }
    }
    return best;
  }

  /// Whether a row with values is a header all the same: "grade,1,2,D" or "series,2019,2020".
  [[nodiscard]] [[gnu::cold]] bool has_values_as_names(std::size_t row) const {
    const Shape& shape = shapes_[row];
    if (is_value(kind_at(shape, 0))) {
      return false;
    }
    std::vector<double> numbers;
    std::size_t dates = 0;
    std::size_t values = 0;
    for (std::size_t column = 0; column < shape.size(); ++column) {
      values += is_value(shape[column]) ? 1U : 0U;
      dates += shape[column] == Kind::date ? 1U : 0U;
      if (const auto number = parse_number(strip_number(records_.cell(row, column)), '.')) {
        numbers.push_back(*number);
      }
    }
    const bool rising = numbers.size() == values &&
                        std::ranges::adjacent_find(numbers, std::greater_equal{}) == numbers.end();
    return conflict(shape, run_.columns) || (values > 1 && (dates == values || rising));
  }

  const Records& records_;
  const CsvOptions& options_;
  std::optional<std::size_t> given_header_;
  std::size_t start_ = 0;  // the record that `shapes_` begins with
  std::vector<Shape> shapes_;
  Run run_;
};

}  // namespace creditcycle::detail::csv
