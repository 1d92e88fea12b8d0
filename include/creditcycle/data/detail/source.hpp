#pragma once

#include <creditcycle/core/detail/huge_pages.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <system_error>

namespace creditcycle::detail::csv {

/// "rates.csv, line 7".
[[gnu::cold]] inline std::string place(std::string_view source, std::size_t line) {
  return std::string(source) + ", line " + std::to_string(line);
}

/// A path as UTF-8, for messages.
inline std::string path_text(const std::filesystem::path& path) {
  const std::u8string text = path.u8string();
  return {text.begin(), text.end()};
}

inline void check_file_size(std::string_view source, std::uintmax_t bytes) {
  if (bytes > CsvLimits::file_bytes) {
    refuse(source, "the file is larger than the limit of 1 GiB");
  }
}

/// The bytes of a file or a pipe.
template <Deferred = void>
std::string read_bytes(const std::filesystem::path& path) {
  const std::string source = path_text(path);
  std::error_code failure;
  if (std::filesystem::is_directory(path, failure)) {
    refuse(source, "this is a folder, not a file");
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    refuse(source, std::filesystem::exists(path, failure) ? "the file cannot be opened"
                                                          : "there is no such file");
  }
  constexpr std::size_t block = std::size_t{1} << 16U;
  std::string bytes;
  if (const std::uintmax_t size = std::filesystem::file_size(path, failure); !failure) {
    check_file_size(source, size);
    reserve_large(bytes, static_cast<std::size_t>(size) + block);
  }
  while (file) {
    const std::size_t filled = bytes.size();
    bytes.resize(filled + block);
    file.read(&bytes[filled], block);
    bytes.resize(filled + static_cast<std::size_t>(file.gcount()));
    check_file_size(source, bytes.size());
  }
  if (file.bad()) {
    refuse(source, "the file could not be read to its end");
  }
  return bytes;
}

}  // namespace creditcycle::detail::csv
