#pragma once

#include <creditcycle/core/detail/deferred.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <chrono>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace creditcycle::detail::migration {

/// Days since 1 January of year 1. Years up to 9999 need 22 bits.
using Day = std::int32_t;

inline constexpr std::chrono::sys_days first_day{std::chrono::year{1} / 1 / 1};

inline Day day_of(std::chrono::year_month_day date) {
  return static_cast<Day>((std::chrono::sys_days{date} - first_day).count());
}

inline std::chrono::year_month_day date_of(Day day) { return first_day + std::chrono::days{day}; }

/// One rating action. Its key orders by obligor within a block, then by day.
struct Action {
  static constexpr unsigned day_bits = 22;
  static constexpr unsigned obligor_bits = 32 - day_bits;

  std::uint32_t key;
  std::int32_t state;

  [[nodiscard]] Day day() const { return static_cast<Day>(key & ((1U << day_bits) - 1)); }
  [[nodiscard]] std::uint32_t obligor() const { return key >> day_bits; }
};

/// Sorts blocks of actions by their keys, and keeps the order of equal ones. It is a radix sort in
/// two or three passes, by how many days the actions span.
class ActionSorter {
 public:
  /// The days lie from `first` to `last`. The result lasts until the next call.
  template <Deferred = void>
  std::span<const Action> sorted(std::span<const Action> block, Day first, Day last) {
    const auto day_bits =
        static_cast<unsigned>(std::bit_width(static_cast<unsigned>(last - first)));
    const bool two_passes = day_bits + Action::obligor_bits <= 2 * digit_bits;
    one_.resize((std::max)(one_.size(), block.size()));
    other_.resize(one_.size());
    const std::span<Action> one(one_.data(), block.size());
    const std::span<Action> other(other_.data(), block.size());
    const auto low = [first](Action action) {
      return static_cast<std::uint32_t>(action.day() - first) % digits;
    };
    const auto high = [first](Action action) {
      return static_cast<std::uint32_t>(action.day() - first) / digits;
    };
    if (two_passes) {
      pass(block, other, low);
      pass(other, one, [high](Action action) {
        return (action.obligor() << (digit_bits - Action::obligor_bits)) | high(action);
      });
    } else {
      pass(block, one, low);
      pass(one, other, high);
      pass(other, one, [](Action action) { return action.obligor(); });
    }
    return one;
  }

 private:
  static constexpr unsigned digit_bits = 12;
  static constexpr std::uint32_t digits = 1U << digit_bits;

  template <std::invocable<Action> Digit>
  static void pass(std::span<const Action> from, std::span<Action> to, Digit digit) {
    std::array<std::uint32_t, digits> next{};
    for (const Action action : from) {
      ++next[digit(action)];
    }
    std::exclusive_scan(next.begin(), next.end(), next.begin(), 0U);
    for (const Action action : from) {
      to[next[digit(action)]++] = action;
    }
  }

  std::vector<Action> one_;
  std::vector<Action> other_;
};

}  // namespace creditcycle::detail::migration
