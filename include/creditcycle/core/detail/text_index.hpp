#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle::detail {

/// Spreads every bit of `bits` over the high half of the result.
constexpr std::uint64_t scrambled(std::uint64_t bits) {
  constexpr std::uint64_t golden_ratio = 0x9E37'79B9'7F4A'7C15;
  bits *= golden_ratio;
  return (bits ^ (bits >> 32U)) * golden_ratio;
}

/// Texts of one length, up to this, have different keys.
inline constexpr std::size_t longest_exact_key = 8;

/// The bytes of a short text, or a hash of a longer one. The pieces overlap, so that few branches
/// depend on the length.
inline std::uint64_t text_key(std::string_view text) {
  const std::size_t size = text.size();
  if (size < 4) {
    const auto byte = [text](std::size_t at) -> std::uint64_t {
      return static_cast<unsigned char>(text[at]);
    };
    return size == 0 ? 0
                     : byte(0) | (byte(size / 2) << 8U) | (byte(size - 1) << 16U) | (size << 24U);
  }
  const auto halves = [text](std::size_t first, std::size_t second) {
    std::uint32_t low = 0;
    std::uint32_t high = 0;
    std::memcpy(&low, &text[first], sizeof low);
    std::memcpy(&high, &text[second], sizeof high);
    return low | (std::uint64_t{high} << 32U);
  };
  if (size <= longest_exact_key) {
    return halves(0, size - 4);
  }
  std::uint64_t key = halves(size - 8, size - 4);
  for (std::size_t at = 0; at + 8 < size; at += 8) {
    key = scrambled(key) + halves(at, at + 4);
  }
  return key;
}

/// Starts to fetch what will soon be read from memory. g++ drops the call of a function that does
/// nothing else, unless it is inlined first.
[[gnu::always_inline]] inline void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__)
  __builtin_prefetch(address);
#endif
}

/// Numbers texts from 0, in order of appearance. Flat arrays take a fraction of the memory and the
/// cache misses of `std::unordered_map`, and a short text is found without a look at its bytes.
class TextIndex {
 public:
  static constexpr std::uint32_t absent = ~std::uint32_t{0};

  [[nodiscard]] std::size_t size() const { return starts_.empty() ? 0 : starts_.size() - 1; }

  [[nodiscard]] std::string_view text(std::size_t number) const {
    return {texts_.data() + starts_[number], starts_[number + 1] - starts_[number]};
  }

  /// The number of `wanted`, or `absent`.
  [[nodiscard]] std::uint32_t find(std::string_view wanted) const {
    if (slots_.empty()) {
      return absent;
    }
    const std::uint64_t key = text_key(wanted);
    const auto length = static_cast<std::uint32_t>(wanted.size());
    for (std::size_t at = home(key);; at = next(at)) {
      const Slot& slot = slots_[at];
      if (slot.number == absent ||
          (slot.key == key && slot.length == length &&
           (wanted.size() <= longest_exact_key || text(slot.number) == wanted))) {
        return slot.number;
      }
    }
  }

  /// The number of `wanted`, which is the next one if it is new.
  std::uint32_t number(std::string_view wanted) {
    const std::uint32_t found = find(wanted);
    return found == absent ? add(wanted) : found;
  }

  /// Numbers `wanted`, and returns whether it is new.
  [[gnu::noinline]] bool insert(std::string_view wanted) {
    const std::size_t known = size();
    return number(wanted) == known;
  }

  /// Makes a search for `wanted` quicker, if it comes a little later.
  [[gnu::always_inline]] void expect(std::string_view wanted) const {
    prefetch(slots_.empty() ? nullptr : &slots_[home(text_key(wanted))]);
  }

 private:
  struct Slot {
    std::uint64_t key = 0;
    std::uint32_t length = 0;
    std::uint32_t number = absent;
  };

  [[nodiscard]] std::size_t home(std::uint64_t key) const {
    return next(static_cast<std::size_t>(scrambled(key) >> 32U));
  }
  [[nodiscard]] std::size_t next(std::size_t at) const { return (at + 1) & (slots_.size() - 1); }

  void place(const Slot& slot) {
    std::size_t at = home(slot.key);
    while (slots_[at].number != absent) {
      at = next(at);
    }
    slots_[at] = slot;
  }

  [[gnu::noinline]] std::uint32_t add(std::string_view added) {
    // A few symbols in a roomy table seldom collide.
    constexpr std::size_t fewest_slots = 256;
    if (2 * size() >= slots_.size()) {
      std::vector<Slot> other(slots_.empty() ? fewest_slots : 2 * slots_.size());
      slots_.swap(other);
      for (const Slot& slot : other) {
        if (slot.number != absent) {
          place(slot);
        }
      }
    }
    if (starts_.empty()) {
      starts_.push_back(texts_.size());
    }
    const auto next_number = static_cast<std::uint32_t>(size());
    texts_ += added;
    starts_.push_back(texts_.size());
    place({text_key(added), static_cast<std::uint32_t>(added.size()), next_number});
    return next_number;
  }

  std::vector<Slot> slots_;  // a power of two, at most half full
  std::string texts_;
  std::vector<std::size_t> starts_;  // of each text, and the end of the last
};

}  // namespace creditcycle::detail
