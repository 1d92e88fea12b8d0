#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::migration {

/// Numbers names from 0, in order of appearance. Flat arrays take a fraction of the memory and the
/// cache misses of `std::unordered_map`, which would dominate the reading of a long history.
class NameIndex {
 public:
  [[nodiscard]] std::size_t size() const { return ends_.size(); }

  std::uint32_t number(std::string_view name) {
    if (2 * size() >= slots_.size()) {
      grow();
    }
    // The lowest bit is set, so that 0 marks a free slot.
    const auto hash = static_cast<std::uint32_t>(std::hash<std::string_view>{}(name)) | 1U;
    std::size_t at = home(hash);
    for (; slots_[at].hash != 0; at = next(at)) {
      if (slots_[at].hash == hash && name_of(slots_[at].number) == name) {
        return slots_[at].number;
      }
    }
    text_ += name;
    ends_.push_back(text_.size());
    slots_[at] = {hash, static_cast<std::uint32_t>(size() - 1)};
    return slots_[at].number;
  }

 private:
  struct Slot {
    std::uint32_t hash;
    std::uint32_t number;
  };

  [[nodiscard]] std::size_t home(std::uint32_t hash) const { return next(hash >> 1U); }
  [[nodiscard]] std::size_t next(std::size_t at) const { return (at + 1) & (slots_.size() - 1); }
  [[nodiscard]] std::string_view name_of(std::uint32_t number) const {
    const std::size_t start = number == 0 ? 0 : ends_[number - 1];
    return {text_.data() + start, ends_[number] - start};
  }

  void grow() {
    const std::size_t count = slots_.empty() ? 16 : 2 * slots_.size();
    for (const Slot slot : std::exchange(slots_, std::vector<Slot>(count))) {
      if (slot.hash != 0) {
        std::size_t at = home(slot.hash);
        while (slots_[at].hash != 0) {
          at = next(at);
        }
        slots_[at] = slot;
      }
    }
  }

  std::vector<Slot> slots_;  // a power of two, at most half full
  std::string text_;
  std::vector<std::size_t> ends_;
};

}  // namespace creditcycle::detail::migration
