#pragma once

#include <creditcycle/core/record_view.hpp>
#include <creditcycle/data/replace_file.hpp>
#include <creditcycle/store/detail/envelope.hpp>

#include <concepts>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <system_error>

// Saving, and loading a type that is named in full. This header includes no model.
namespace creditcycle {

/// What a file can hold: a fit or another type with the two functions, or a bare `Record`.
template <class T>
concept StoredValue = Storable<T> || std::same_as<T, Record>;

namespace detail::store {

inline std::string load_of(const std::filesystem::path& path) {
  return "load: " + csv::path_text(path);
}

inline std::string read_file(const std::filesystem::path& path) {
  const std::string source = load_of(path);
  const Check check(source);
  std::error_code failure;
  check.that(std::filesystem::exists(path, failure), "there is no such file");
  check.that(!std::filesystem::is_directory(path, failure), "this is a folder, not a file");
  if (const std::uintmax_t size = std::filesystem::file_size(path, failure); !failure) {
    check_limit(check, size, StoreLimits::bytes, "bytes");
  }
  std::ifstream file(path, std::ios::binary);
  check.that(file.is_open(), "the file cannot be opened");
  // In blocks, since a pipe has no size.
  constexpr std::size_t block = std::size_t{1} << 16U;
  std::string text;
  while (file) {
    const std::size_t filled = text.size();
    text.resize(filled + block);
    file.read(&text[filled], block);
    text.resize(filled + static_cast<std::size_t>(file.gcount()));
    check_limit(check, text.size(), StoreLimits::bytes, "bytes");
  }
  check.that(!file.bad(), "the file could not be read to its end");
  return text;
}

/// Every error begins with `source`.
template <StoredValue T>
T open(const std::string& source, std::string_view text, const Catalog* catalog) {
  const Check check(source);
  const Record file = unseal(check, text);
  const RecordView content = RecordView(file, catalog)["content"];
  if constexpr (std::same_as<T, Record>) {
    return content.record();
  } else {
    try {
      return T::from_record(content);
    } catch (const InputError& error) {
      const std::string_view cause = error.what();
      constexpr std::string_view prefix = "load: ";
      check.fail(cause.substr(cause.starts_with(prefix) ? prefix.size() : 0));
    }
  }
}

}  // namespace detail::store

/// The JSON text that `save` writes. Throws `InputError` beyond `StoreLimits`, or on a name that is
/// not UTF-8.
template <StoredValue T>
std::string save_string(const T& fit) {
  return detail::store::seal(detail::Check("save"), Record(fit));
}

/// Writes the fit beside `path` and then renames it, so that a failure, which throws `InputError`,
/// leaves an earlier file whole.
template <StoredValue T>
void save(const std::filesystem::path& path, const T& fit) {
  replace_file(path, save_string(fit));
}

/// The fit as it was saved; nothing is estimated. Throws `InputError` if the text is cut, edited,
/// of a newer format or another type, or beyond `StoreLimits`, or if its parameters are impossible.
template <StoredValue T>
T load_string(std::string_view text) {
  return detail::store::open<T>("load", text, nullptr);
}

/// The fit that `save` wrote to a file. Throws `InputError` as `load_string` does, and if the file
/// cannot be read.
template <StoredValue T>
T load(const std::filesystem::path& path) {
  return detail::store::open<T>(detail::store::load_of(path), detail::store::read_file(path),
                                nullptr);
}

}  // namespace creditcycle
