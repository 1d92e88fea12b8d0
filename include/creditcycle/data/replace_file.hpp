#pragma once

#include <creditcycle/data/detail/source.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <cstdio>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

namespace creditcycle {

namespace detail::csv {

/// Writes and closes `file`, and returns whether all went well.
inline bool write_and_close(std::FILE* file, std::string_view content) {
  const bool written =
      content.empty() || std::fwrite(content.data(), 1, content.size(), file) == content.size();
  return std::fclose(file) == 0 && written;
}

inline void write_then_rename(const std::filesystem::path& path, std::string_view content) {
  namespace fs = std::filesystem;
  std::error_code failure;
  const fs::file_status old = fs::status(path, failure);
  if (fs::exists(old) && !fs::is_regular_file(old)) {
    refuse(path_text(path), "this is a folder or a device, not a file that can be replaced");
  }
  const fs::path target = fs::exists(old) ? fs::canonical(path, failure) : path;  // through links

  // The mode "x" fails on a file that exists, so two writers never share a draft.
  constexpr int most_drafts = 100;
  fs::path draft;
  std::FILE* file = nullptr;
  for (int number = 0; file == nullptr && number < most_drafts; ++number) {
    draft = fs::path(target) += ".part" + std::to_string(number);
    file = std::fopen(draft.string().c_str(), "wbx");
  }
  if (file == nullptr) {
    refuse(path_text(path), "the file cannot be written; its folder must exist and be writable");
  }
  if (fs::exists(old)) {
    fs::permissions(draft, old.permissions(), failure);
  }
  const bool written = write_and_close(file, content);
  if (written) {
    fs::rename(draft, target, failure);
  }
  if (!written || failure) {
    fs::remove(draft, failure);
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
