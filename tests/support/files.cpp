#include "support/files.hpp"

#include <iostream>

namespace test {

std::filesystem::path source_file(std::string_view name) {
  return std::filesystem::path(SOURCE_FOLDER) / name;
}

std::filesystem::path data_file(std::string_view name) {
  return source_file("examples/data") / name;
}

std::optional<std::filesystem::path> outside_file(std::string_view name) {
  const std::filesystem::path folder(OUTSIDE_FOLDER);
  if (folder.empty()) {
    std::cout << "SKIPPED: a test needs " << name << "; set CREDITCYCLE_OUTSIDE_DATA\n";
    return std::nullopt;
  }
  return folder / name;
}

}  // namespace test
