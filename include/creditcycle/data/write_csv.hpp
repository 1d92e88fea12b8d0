#pragma once

#include <creditcycle/data/csv_text.hpp>
#include <creditcycle/data/detail/frame_data.hpp>
#include <creditcycle/data/frame.hpp>
#include <creditcycle/data/replace_file.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <string>

namespace creditcycle {

/// The frame as UTF-8 CSV that reads back to the same numbers: periods first, NaN as NA, and per
/// cent signs where the column was read with them. Throws `InputError` for an infinity.
inline std::string to_csv(const Frame& frame) {
  const detail::FrameData& data = data_of(frame);
  std::string text = frame.dated() ? "period," : "";
  for (const std::string& name : data.names) {
    text += csv_field(name) + ',';
  }
  if (text.empty()) {
    return text;
  }
  text.back() = '\n';
  // Spreadsheets take a file without this mark for the local code page.
  text.insert(0, std::ranges::all_of(text, detail::csv::is_ascii) ? "" : "\xEF\xBB\xBF");
  for (std::size_t row = 0; row < data.rows; ++row) {
    text += frame.dated() ? data.periods[row].to_string() + ',' : "";
    for (std::size_t column = 0; column < data.columns.size(); ++column) {
      const double value = data.columns[column].values[row];
      if (std::isinf(value)) {
        detail::csv::refuse("to_csv", "row " + std::to_string(row) + " of " +
                                          detail::csv::quote(data.names[column]) +
                                          " is infinite, but must be finite or NaN");
      }
      const char* const unit = data.columns[column].percent ? "%," : ",";
      text += std::isnan(value) ? "NA," : csv_number(value) + unit;
    }
    text.back() = '\n';
  }
  return text;
}

/// Writes `to_csv(frame)`. A failure throws `InputError` and leaves an earlier file whole.
inline void write_csv(const std::filesystem::path& path, const Frame& frame) {
  replace_file(path, to_csv(frame));
}

}  // namespace creditcycle
