#pragma once

#include <creditcycle/data/carry_forward.hpp>
#include <creditcycle/data/rate_unit.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/read_table.hpp>
#include <creditcycle/data/series_files.hpp>

#include "support/csv_flags.hpp"
#include "support/provenance.hpp"

#include <algorithm>
#include <chrono>
#include <concepts>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace example {

/// A flag's date, in any form that a file may have. A year, quarter or month stands for its first
/// day, or for its `last`.
inline std::chrono::year_month_day date_in(const std::string& text, const std::string& flag,
                                           bool last = false) {
  try {
    const creditcycle::Period period =
        creditcycle::parse_table("date\n" + text + '\n', {.separator = '|', .header_line = 1})
            .periods(0)
            .at(0);
    return last ? period.last_day() : period.first_day();
  } catch (const std::exception&) {
    throw creditcycle::InputError(flag + " is '" + text +
                                  "'; it must be a date such as 2000-01-31");
  }
}

/// How every program reads its files. What a reader assumes goes into the notes, and its notes and
/// errors name the program's flags in place of the library's options.
class Loader {
 public:
  /// `prefix` is that of the files' flags, as given to `add_csv_flags`.
  Loader(const creditcycle::CsvOptions& format, std::string prefix, std::vector<std::string>& notes)
      : format_(format), prefix_(std::move(prefix)), notes_(notes) {}

  /// Calls one of the library's readers.
  template <std::invocable Read>
  auto call(const Read& read) const {
    try {
      return read();
    } catch (const creditcycle::InputError& error) {
      throw creditcycle::InputError(with_flags(error.what(), prefix_));
    }
  }

  void note(const std::vector<std::string>& more) const {
    for (const std::string& text : more) {
      // A row of transform codes is not data, but it is not ignored either.
      if (!codes_used_ || !(text.ends_with("('transform')") || text.ends_with("('Transform:')"))) {
        notes_.push_back(with_flags(text, prefix_));
      }
    }
  }

  /// Says that the program applies the files' transform codes.
  void use_codes() { codes_used_ = true; }

  /// For a reader that takes a table, and hands on its notes.
  [[nodiscard]] creditcycle::CsvTable table(const std::filesystem::path& file) const {
    return call([&] { return creditcycle::read_table(file, format_); });
  }

  /// A file of series, which may lack periods.
  [[nodiscard]] creditcycle::Frame frame(const std::filesystem::path& file) const {
    creditcycle::Frame read = call([&] { return creditcycle::read_csv(file, format_); });
    note(read.notes());
    return read;
  }

  /// A file of dated series.
  [[nodiscard]] creditcycle::Frame dated(const std::filesystem::path& file) const {
    creditcycle::Frame read = frame(file);
    if (!read.dated()) {
      throw std::invalid_argument(shown_path(file) + ": no column holds periods; name it with --" +
                                  prefix_ + "period-column");
    }
    return read;
  }

  /// Series on irregular dates hold each value until the next, and the last to `until`.
  [[nodiscard]] creditcycle::Frame regular(const creditcycle::Frame& read,
                                           std::optional<creditcycle::Period> until = {}) const {
    if (!creditcycle::has_irregular_dates(read)) {
      return read;
    }
    creditcycle::Frame days = creditcycle::carry_forward(read, until);
    notes_.push_back("'" + read.names()[0] +
                     "' has irregular dates, so each value holds until the next, up to " +
                     days.periods().back().to_string() + '.');
    return days;
  }

  /// The series that these files have between them, or those of them that are `wanted`: each from
  /// the first file that has it, if no other has different values. A frame for each file in use.
  [[nodiscard]] static std::vector<creditcycle::Frame> distinct(
      const std::vector<creditcycle::Frame>& files, const std::vector<std::string>& wanted = {}) {
    std::vector<std::vector<std::string>> names(files.size());
    for (const std::string& name : wanted.empty() ? creditcycle::series_names(files) : wanted) {
      const std::size_t file = creditcycle::frame_with(files, name);
      const std::string own = files[file].select({name}).names()[0];
      if (std::ranges::count(names[file], own) == 0) {
        names[file].push_back(own);
      }
    }
    std::vector<creditcycle::Frame> parts;
    for (std::size_t file = 0; file < files.size(); ++file) {
      if (!names[file].empty()) {
        parts.push_back(files[file].select(names[file]));
      }
    }
    return parts;
  }

 private:
  creditcycle::CsvOptions format_;
  std::string prefix_;
  std::vector<std::string>& notes_;
  bool codes_used_ = false;
};

}  // namespace example
