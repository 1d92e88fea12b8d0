#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

// Eight bytes of a file at a time, in one integer.
namespace creditcycle::detail::csv {

inline constexpr std::size_t word_bytes = 8;

constexpr std::uint64_t in_each_byte(unsigned char byte) {
  return std::uint64_t{0x0101'0101'0101'0101} * byte;
}

/// The eight bytes from `bytes` on, the first being the lowest.
inline std::uint64_t word_at(const char* bytes) {
  std::uint64_t word = 0;
  if constexpr (std::endian::native == std::endian::little) {
    std::memcpy(&word, bytes, sizeof word);
  } else {
    for (std::size_t i = 0; i < word_bytes; ++i) {
      word |= std::uint64_t{static_cast<unsigned char>(bytes[i])} << (8 * i);
    }
  }
  return word;
}

/// How many of the first bytes are ASCII, and not zero.
inline std::size_t plain_length(std::string_view text) {
  const auto faults = [text](std::size_t at) {
    const std::uint64_t word = word_at(&text[at]);
    return (word | (word - in_each_byte(1))) & in_each_byte(0x80);
  };
  std::size_t at = 0;
  while (at + (2 * word_bytes) <= text.size() && (faults(at) | faults(at + word_bytes)) == 0) {
    at += 2 * word_bytes;
  }
  while (at < text.size() && static_cast<signed char>(text[at]) > 0) {
    ++at;
  }
  return at;
}

inline constexpr std::size_t block_bytes = 64;

/// A bit for each of 64 bytes, set for the separator and for all up to the apostrophe. Line ends,
/// blanks and quotation marks are among those, and digits and letters are not.
inline std::uint64_t stops_in(const char* block, char separator) {
  std::array<char, block_bytes> stops;  // NOLINT(*-member-init)
  for (std::size_t i = 0; i < block_bytes; ++i) {
    stops[i] = static_cast<char>(static_cast<int>(block[i] == separator) |
                                 static_cast<int>(static_cast<unsigned char>(block[i]) <= '\''));
  }
  // The product has the lowest bit of each byte in its highest byte.
  constexpr std::uint64_t gather = 0x0102'0408'1020'4080;
  std::uint64_t bits = 0;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < block_bytes; i += word_bytes) {
    bits |= ((word_at(&stops[i]) * gather) >> 56U) << i;
  }
  return bits;
}

}  // namespace creditcycle::detail::csv
