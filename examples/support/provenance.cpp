#include "support/provenance.hpp"

#include <creditcycle/core/version.hpp>

#include <array>
#include <fstream>

namespace example {
namespace {

namespace fs = std::filesystem;

constexpr std::array<std::uint32_t, 256> remainders = [] {
  constexpr std::uint32_t polynomial = 0x04C11DB7;
  std::array<std::uint32_t, 256> table{};
  for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
    std::uint32_t rest = byte << 24U;
    for (int bit = 0; bit < 8; ++bit) {
      rest = (rest << 1U) ^ ((rest >> 31U) * polynomial);
    }
    table[byte] = rest;
  }
  return table;
}();

}  // namespace

std::string library_version() {
  return std::to_string(CREDITCYCLE_VERSION_MAJOR) + '.' +
         std::to_string(CREDITCYCLE_VERSION_MINOR) + '.' +
         std::to_string(CREDITCYCLE_VERSION_PATCH);
}

fs::path bundled_data() {
  std::error_code error;
  const fs::path program = fs::read_symlink("/proc/self/exe", error);
  fs::path beside = (program.parent_path() / EXAMPLE_DATA_FROM_PROGRAM).lexically_normal();
  if (!error && fs::is_directory(beside, error)) {
    return beside;
  }
  if (fs::is_directory(EXAMPLE_DATA_IN_SOURCE, error)) {
    return EXAMPLE_DATA_IN_SOURCE;
  }
  return EXAMPLE_DATA_INSTALLED;
}

std::string shown_path(const fs::path& file) {
  return file.parent_path() == bundled_data() ? "bundled " + file.filename().string()
                                              : file.string();
}

std::optional<std::uint32_t> checksum(const fs::path& file) {
  std::error_code error;
  if (!fs::is_regular_file(file, error)) {
    return std::nullopt;
  }
  std::ifstream in(file, std::ios::binary);
  std::uint32_t sum = 0;
  const auto feed = [&sum](std::uint8_t byte) {
    sum = (sum << 8U) ^ remainders[(sum >> 24U) ^ byte];
  };
  std::uint64_t length = 0;
  std::vector<char> block(std::size_t{1} << 16U);
  while (in.read(block.data(), static_cast<std::streamsize>(block.size())).gcount() > 0) {
    for (std::streamsize i = 0; i < in.gcount(); ++i) {
      feed(static_cast<std::uint8_t>(block[i]));
    }
    length += in.gcount();
  }
  if (!in.eof()) {
    return std::nullopt;
  }
  for (; length > 0; length >>= 8U) {
    feed(static_cast<std::uint8_t>(length));
  }
  return ~sum;
}

}  // namespace example
