#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace example {

/// What it takes to repeat a run.
struct Provenance {
  struct Option {
    std::string name;
    std::string value;
    bool given = false;
  };

  std::string program{};
  std::string command{};
  std::uint64_t seed = 0;
  std::vector<Option> options{};
  std::vector<std::filesystem::path> files{};
};

std::string library_version();

/// The folder of the bundled data: the installed one for an installed program, else the checkout's.
std::filesystem::path bundled_data();

/// The path as given, or "bundled NAME" for a file of the bundled data.
std::string shown_path(const std::filesystem::path& file);

/// The checksum that the POSIX `cksum` command prints. Nothing for what cannot be read again, such
/// as a pipe.
std::optional<std::uint32_t> checksum(const std::filesystem::path& file);

}  // namespace example
