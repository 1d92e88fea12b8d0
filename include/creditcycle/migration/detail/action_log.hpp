#pragma once

#include <creditcycle/core/detail/text_index.hpp>
#include <creditcycle/migration/detail/actions.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle::detail::migration {

/// Rating actions in the order given, filed in blocks of 1,024 obligors. A block is sorted and read
/// while it sits in the cache, so the time per action does not grow with the history.
///
/// Looking up an obligor's name misses the cache. So the latest few actions wait unfiled while
/// their part of the index is fetched, and whoever reads the log takes them in as well.
class ActionLog {
 public:
  void add(std::string_view obligor, Day day, std::int32_t state) {
    constexpr std::size_t most_waiting = 32;
    if (waiting_.size() == most_waiting) {
      file_waiting();
    }
    obligors_.expect(obligor);
    names_ += obligor;
    const Waiting added{names_.size(), day, state};
    waiting_.push_back(added);
    first_ = (std::min)(first_, day);
    last_ = (std::max)(last_, day);
  }

  /// The earliest and the latest day, once there is an action.
  [[nodiscard]] Day first() const { return first_; }
  [[nodiscard]] Day last() const { return last_; }

  [[nodiscard]] std::size_t obligors() const {
    std::size_t count = obligors_.size();
    for (const std::uint32_t number : waiting_obligors()) {
      count = (std::max)(count, std::size_t{number} + 1);
    }
    return count;
  }

  /// Hands `visit` each block's actions by obligor and date; those of one day keep the order given.
  template <std::invocable<std::span<const Action>> Visit>
  void for_each_block(Visit visit) const {
    const std::vector<std::uint32_t> late = waiting_obligors();
    const std::size_t count = obligors();
    ActionSorter sorter;
    std::vector<Action> completed;
    for (std::size_t block = 0; block << Action::obligor_bits < count; ++block) {
      std::span<const Action> actions;
      if (block < blocks_.size()) {
        actions = blocks_[block];
      }
      completed.clear();
      for (std::size_t k = 0; k < late.size(); ++k) {
        if (late[k] >> Action::obligor_bits == block) {
          completed.push_back(action_of(late[k], waiting_[k]));
        }
      }
      if (!completed.empty()) {
        completed.insert(completed.begin(), actions.begin(), actions.end());
        actions = completed;
      }
      visit(sorter.sorted(actions, first_, last_));
    }
  }

  /// The same, one obligor at a time.
  template <std::invocable<std::span<const Action>> Visit>
  void for_each_obligor(Visit visit) const {
    for_each_block([&visit](std::span<const Action> block) {
      for (std::size_t first = 0, end = 0; first < block.size(); first = end) {
        while (end < block.size() && block[end].obligor() == block[first].obligor()) {
          ++end;
        }
        visit(block.subspan(first, end - first));
      }
    });
  }

 private:
  struct Waiting {
    std::size_t name_end;
    Day day;
    std::int32_t state;
  };

  static Action action_of(std::uint32_t obligor, Waiting waiting) {
    return {(obligor << Action::day_bits) | static_cast<std::uint32_t>(waiting.day), waiting.state};
  }
  [[nodiscard]] std::string_view waiting_name(std::size_t k) const {
    const std::size_t start = k == 0 ? 0 : waiting_[k - 1].name_end;
    return {names_.data() + start, waiting_[k].name_end - start};
  }

  /// The numbers that `file_waiting` would give.
  [[nodiscard]] std::vector<std::uint32_t> waiting_obligors() const {
    TextIndex unknown;
    std::vector<std::uint32_t> numbers(waiting_.size());
    for (std::size_t k = 0; k < numbers.size(); ++k) {
      numbers[k] = obligors_.find(waiting_name(k));
      if (numbers[k] == TextIndex::absent) {
        numbers[k] = static_cast<std::uint32_t>(obligors_.size()) + unknown.number(waiting_name(k));
      }
    }
    return numbers;
  }

  void file_waiting() {
    for (std::size_t k = 0; k < waiting_.size(); ++k) {
      const std::uint32_t obligor = obligors_.number(waiting_name(k));
      const std::size_t block = obligor >> Action::obligor_bits;
      if (block == blocks_.size()) {
        blocks_.emplace_back();
      }
      const Action action = action_of(obligor, waiting_[k]);
      blocks_[block].push_back(action);
    }
    waiting_.clear();
    names_.clear();
  }

  TextIndex obligors_;
  std::vector<std::vector<Action>> blocks_;
  std::vector<Waiting> waiting_;
  std::string names_;  // of the waiting actions, end to end
  Day first_ = (std::numeric_limits<Day>::max)();
  Day last_ = 0;
};

}  // namespace creditcycle::detail::migration
