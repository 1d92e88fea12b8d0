#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

namespace test {

/// A file of the checkout, such as "tests/data/files/plain.csv".
std::filesystem::path source_file(std::string_view name);

/// A file of examples/data.
std::filesystem::path data_file(std::string_view name);

/// A file of the proprietary data. Without them this prints that the test is skipped, and the
/// caller returns.
std::optional<std::filesystem::path> outside_file(std::string_view name);

}  // namespace test
