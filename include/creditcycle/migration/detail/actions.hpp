#pragma once

#include <algorithm>
#include <array>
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

/// One stable pass of a radix sort, on the 11 bits of the key from `shift` up.
inline void radix_pass(std::span<const Action> from, std::span<Action> to, unsigned shift) {
  constexpr std::uint32_t digits = 1U << 11U;
  std::array<std::uint32_t, digits> next{};
  for (const Action action : from) {
    ++next[(action.key >> shift) % digits];
  }
  std::exclusive_scan(next.begin(), next.end(), next.begin(), 0U);
  for (const Action action : from) {
    to[next[(action.key >> shift) % digits]++] = action;
  }
}

/// Rating actions in the order given, filed in blocks of 1,024 obligors. A block is sorted and read
/// while it sits in the cache, so the time per action does not grow with the history.
class ActionLog {
 public:
  void add(std::uint32_t obligor, Day day, std::int32_t state) {
    const std::size_t block = obligor >> Action::obligor_bits;
    if (block >= blocks_.size()) {
      blocks_.resize(block + 1);
    }
    blocks_[block].push_back(
        {obligor << Action::day_bits | static_cast<std::uint32_t>(day), state});
  }

  /// Hands `visit` each obligor's actions by date; those of one day keep the order given.
  template <std::invocable<std::span<const Action>> Visit>
  void for_each_obligor(Visit visit) const {
    std::vector<Action> sorted;
    std::vector<Action> scratch;
    for (const std::vector<Action>& block : blocks_) {
      sorted.resize(block.size());
      scratch.resize(block.size());
      radix_pass(block, sorted, 0);
      radix_pass(sorted, scratch, 11);
      radix_pass(scratch, sorted, 22);
      for (auto first = sorted.cbegin(); first != sorted.cend();) {
        const auto last =
            std::find_if(first, sorted.cend(),
                         [obligor = first->obligor()](Action a) { return a.obligor() != obligor; });
        visit(std::span<const Action>(first, last));
        first = last;
      }
    }
  }

 private:
  std::vector<std::vector<Action>> blocks_;
};

}  // namespace creditcycle::detail::migration
