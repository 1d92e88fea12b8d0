#pragma once

#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/reader.hpp>
#include <creditcycle/data/frame.hpp>

#include <filesystem>
#include <string>
#include <utility>

namespace creditcycle {

/// The series in the bytes of a CSV file. Messages call it `source`.
inline Frame parse_csv(std::string bytes, const CsvOptions& options = {},
                       const std::string& source = "CSV text") {
  return Frame(detail::csv::read_frame(detail::csv::parse_grid(std::move(bytes), source, options)));
}

/// Reads the columns of numbers in a CSV file, oldest period first. The encoding, the separator,
/// the header, the forms of numbers and dates and the frequency are found from the file;
/// `Frame::notes` lists what was assumed or left out. Where the file is ambiguous or faulty, an
/// `InputError` names the line, the cause and the option that settles it.
inline Frame read_csv(const std::filesystem::path& path, const CsvOptions& options = {}) {
  return parse_csv(detail::csv::read_bytes(path), options, detail::csv::path_text(path));
}

}  // namespace creditcycle
