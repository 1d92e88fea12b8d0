#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

namespace creditcycle {

namespace detail {

/// The bijective mixer of Steele, Lea and Flood (2014), with Stafford's constants.
constexpr std::uint64_t mix_bits(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9ULL;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBULL;
  return bits ^ (bits >> 31U);
}

inline constexpr std::uint64_t golden_step = 0x9E3779B97F4A7C15ULL;

/// A seed for one of several parts that must not share their draws.
constexpr std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t part) {
  return mix_bits(mix_bits(seed + golden_step) ^ ((part + 1) * 0xD1342543DE82EF95ULL));
}

}  // namespace detail

/// A counter-based random stream: draw n is a function of the seed, the stream and n alone. Give
/// each replication its own stream, and neither threads nor the standard library change a result.
class Random {
 public:
  /// The start of one of the seed's independent streams.
  explicit constexpr Random(std::uint64_t seed, std::uint64_t stream = 0)
      : counter_(detail::mix_bits(detail::derive_seed(seed, stream))) {}

  /// The next 64 uniform bits.
  constexpr std::uint64_t bits() { return detail::mix_bits(counter_ += detail::golden_step); }

  /// Uniform on the open interval (0, 1).
  constexpr double uniform() { return (static_cast<double>(bits() >> 12U) + 0.5) * 0x1p-52; }

  /// Uniform on 0, ..., count - 1.
  constexpr std::ptrdiff_t below(std::ptrdiff_t count) {
    return static_cast<std::ptrdiff_t>(uniform() * static_cast<double>(count));
  }

  /// Standard normal, by Marsaglia's polar method.
  double normal() {
    has_spare_ = !has_spare_;
    if (!has_spare_) {
      return spare_;
    }
    while (true) {
      const double x = (2 * uniform()) - 1;
      const double y = (2 * uniform()) - 1;
      if (const double square = (x * x) + (y * y); square < 1) {
        const double scale = std::sqrt(-2 * std::log(square) / square);
        spare_ = y * scale;
        return x * scale;
      }
    }
  }

 private:
  std::uint64_t counter_;
  double spare_ = 0;
  bool has_spare_ = false;
};

}  // namespace creditcycle
