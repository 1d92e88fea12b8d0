#pragma once

#include "support/test.hpp"

#include <algorithm>
#include <filesystem>
#include <string>

namespace test {

/// A made-up file of tests/workflow/files, without its extension.
inline std::filesystem::path bank_file(const std::string& name) {
  return source_file("tests/workflow/files/" + name + ".csv");
}

template <class Read>
concept HasNotes = requires(const Read& read) { read.notes; };

inline bool noted(const HasNotes auto& read, const std::string& words) {
  return std::ranges::any_of(
      read.notes, [&](const std::string& note) { return note.find(words) != std::string::npos; });
}

}  // namespace test
