#pragma once

#include <creditcycle/data/detail/byte_words.hpp>

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>

// The usual number of a large file, such as -1234.56, read without a branch for each digit.
namespace creditcycle::detail::csv {

/// Integers of so many digits are exact in a double, as are the powers of ten up to 10^22. One
/// multiplication or division of the two is therefore correctly rounded.
inline constexpr std::size_t exact_digits = 15;

/// The highest bit of each byte that is no digit.
constexpr std::uint64_t above_nine(std::uint64_t digits) {
  return (digits | (digits + in_each_byte(0x80 - 10))) & in_each_byte(0x80);
}

/// Eight digits as one number. Neighbours join into numbers of two digits, then four, then eight.
[[gnu::always_inline]] inline double joined(std::uint64_t digits) {
  digits = ((digits * 10) + (digits >> 8U)) & 0x00FF'00FF'00FF'00FFU;
  digits = ((digits * 100) + (digits >> 16U)) & 0x0000'FFFF'0000'FFFFU;
  // A small integer is the lowest bits of 2^52 plus itself. AVX2 has no other conversion.
  const auto number = [](std::uint64_t small) {
    constexpr double shift = 0x1p52;
    return std::bit_cast<double>(std::bit_cast<std::uint64_t>(shift) | small) - shift;
  };
  return (number(digits & 0xFFFFU) * 1e4) + number(digits >> 32U);
}

/// Reads a batch of cells that have only a minus, and up to 15 digits and marks: at most one mark,
/// with 1 to 7 digits after it. The conversion has no branch, so compilers put it in vector lanes.
class ShortDecimals {
 public:
  static constexpr std::size_t batch = 64;

  /// Takes `cell`, which is a part of `text`, as number `k`.
  [[gnu::always_inline]] void set(std::size_t k, const char* text, std::string_view cell) {
    const char* const end = cell.data() + cell.size();
    const bool negative = cell.starts_with('-');
    const std::size_t count = cell.size() - static_cast<std::size_t>(negative);
    if (count == 0 || count > exact_digits || end - text < std::ptrdiff_t{2 * word_bytes}) {
      high_[k] = in_each_byte(0xFF);
      return;
    }
    // Digits become their values, and what precedes them becomes leading zeros.
    const auto digits = [&](std::size_t back) {
      return (word_at(end - back) ^ in_each_byte('0')) &
             word_at(&window[(2 * word_bytes) - back + count]);
    };
    high_[k] = digits(2 * word_bytes);
    low_[k] = digits(word_bytes);
    signs_[k] = static_cast<std::uint64_t>(negative) << 63U;
  }

  void convert(char mark) {
    const std::uint64_t marks = in_each_byte(static_cast<unsigned char>(mark ^ '0'));
    for (std::size_t k = 0; k < batch; ++k) {
      const std::uint64_t high = high_[k];
      const std::uint64_t low = low_[k];
      const std::uint64_t others = above_nine(low);
      const std::uint64_t one_at_mark = others >> 7U;
      const std::uint64_t not_a_mark = (low ^ marks) & ((one_at_mark << 8U) - one_at_mark);
      const std::uint64_t second_mark = others & (others - 1);
      const std::uint64_t final_mark = others >> 63U;
      faults_[k] = above_nine(high) | not_a_mark | second_mark | final_mark;

      // The digits before a mark move up one byte, to close its gap.
      const std::uint64_t has_mark = (0 - one_at_mark) >> 63U;
      const std::uint64_t moved_low = (one_at_mark << 8U) - has_mark;
      const std::uint64_t moved_high = 0 - has_mark;
      const double integer =
          (joined(((high << 8U) & moved_high) | (high & ~moved_high)) * 1e8) +
          joined((((low << 8U) | (high >> 56U)) & moved_low) | (low & ~moved_low));
      // As a digit, a 1 in the mark's place is the power of ten to divide by.
      const double size = integer / joined(one_at_mark | ((1 - has_mark) << 56U));
      values_[k] = std::bit_cast<double>(std::bit_cast<std::uint64_t>(size) | signs_[k]);
    }
  }

  /// Whether cell `k` is of that form, and then its value. Both need `convert`.
  [[nodiscard]] bool has_value(std::size_t k) const { return faults_[k] == 0; }
  [[nodiscard]] double value(std::size_t k) const { return values_[k]; }

 private:
  /// The 16 bytes from position n on end in n that are all ones.
  static constexpr std::array<char, 4 * word_bytes> window = [] {
    std::array<char, 4 * word_bytes> bytes{};
    for (std::size_t i = 2 * word_bytes; i < bytes.size(); ++i) {
      bytes[i] = '\xFF';
    }
    return bytes;
  }();

  std::array<std::uint64_t, batch> high_{};
  std::array<std::uint64_t, batch> low_{};
  std::array<std::uint64_t, batch> signs_{};
  std::array<std::uint64_t, batch> faults_{};
  std::array<double, batch> values_{};
};

}  // namespace creditcycle::detail::csv
