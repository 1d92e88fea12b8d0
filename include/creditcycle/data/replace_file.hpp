#pragma once

#include <creditcycle/data/detail/source.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <system_error>

namespace creditcycle {

namespace detail::csv {

/// Writes `content` to a new file, and returns whether all went well.
inline bool write_whole(const std::filesystem::path& path, std::string_view content) {
  std::ofstream file(path, std::ios::binary);
  file.write(content.data(), static_cast<std::streamsize>(content.size()));
  file.close();
  return !file.fail();
}

inline void write_then_rename(const std::filesystem::path& path, std::string_view content) {
  namespace fs = std::filesystem;
  std::error_code failure;
  const fs::file_status old = fs::status(path, failure);
  if (fs::exists(old) && !fs::is_regular_file(old)) {
    refuse(path_text(path), "this is a folder or a device, not a file that can be replaced");
  }
  const fs::path target = fs::exists(old) ? fs::canonical(path, failure) : path;  // through links

  // Only one writer can make a folder, so two never share a draft.
  constexpr int most_drafts = 100;
  fs::path folder;
  bool made = false;
  for (int number = 0; !made && number < most_drafts; ++number) {
    folder = fs::path(target) += ".part" + std::to_string(number);
    made = fs::create_directory(folder, failure);
  }
  if (!made) {
    refuse(path_text(path), "the file cannot be written; its folder must exist and be writable");
  }
  const fs::path draft = folder / "draft";
  // The draft has the old file's permissions before it has any content.
  bool written = write_whole(draft, "");
  if (fs::exists(old)) {
    fs::permissions(draft, old.permissions() | fs::perms::owner_write, failure);
  }
  written = written && write_whole(draft, content);
  if (fs::exists(old)) {
    fs::permissions(draft, old.permissions(), failure);
  }
  if (written) {
    fs::rename(draft, target, failure);
  }
  written = written && !failure;
  fs::remove(draft, failure);
  fs::remove(folder, failure);
  if (!written) {
    refuse(path_text(path), "the file could not be written to its end, and is left as it was");
  }
}

}  // namespace detail::csv

/// Writes `content` beside `path` and then renames it, so that a failure, which throws
/// `InputError`, leaves an earlier file whole.
inline void replace_file(const std::filesystem::path& path, std::string_view content) {
  detail::csv::write_then_rename(path, content);
}

}  // namespace creditcycle
