#pragma once

#include <creditcycle/migration/detail/actions.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace creditcycle::detail::migration {

/// Counts every cohort in one pass over the actions. Between an obligor's actions, a whole run of
/// cohorts sees the same move. The run is recorded by its two ends and summed afterwards, so the
/// cost is that of the actions, however many cohorts there are.
class CohortCounter {
 public:
  /// Cohort c covers the days after `starts[c]`, up to and including `ends[c]`. Both ascend.
  CohortCounter(std::span<const Day> starts, std::span<const Day> ends, std::int32_t grades)
      : grades_(grades),
        cohorts_(static_cast<std::int32_t>(starts.size())),
        first_(starts.front()),
        last_(ends.back() + 1),
        changes_((starts.size() + 1) * cells()) {
    Reach reach{};
    for (Day day = first_; day <= last_; ++day) {
      while (reach.start < cohorts_ && starts[reach.start] < day) {
        ++reach.start;
      }
      while (reach.end < cohorts_ && ends[reach.end] < day) {
        ++reach.end;
      }
      reach_.push_back(reach);
    }
  }

  /// Adds one obligor, whose actions are in order of date.
  void add(std::span<const Action> actions) {
    // Going backwards, the next action and the next default are always at hand.
    std::int32_t superseded = cohorts_;
    std::int32_t defaulted = cohorts_;
    for (std::size_t i = actions.size(); i-- > 0;) {
      const Reach reach = reach_of(actions[i]);
      const std::int32_t state = actions[i].state;
      if (state == grades_) {
        defaulted = reach.end;
      } else if (state < grades_ && reach.start < superseded) {
        const std::int32_t survives_to = std::clamp(defaulted, reach.start, superseded);
        add_survivor(actions.subspan(i), reach.start, survives_to);
        if (survives_to < superseded) {
          add_run(state, grades_, survives_to, superseded);
        }
      }
      superseded = reach.start;
    }
  }

  /// Cohort by cohort, the grades x (grades + 2) counts in column-major order.
  [[nodiscard]] std::vector<double> counts() const {
    std::vector<double> counts(changes_.begin(),
                               changes_.end() - static_cast<std::ptrdiff_t>(cells()));
    for (std::size_t i = cells(); i < counts.size(); ++i) {
      counts[i] += counts[i - cells()];
    }
    return counts;
  }

 private:
  /// The first cohorts whose start, and whose end, an action precedes or falls on.
  struct Reach {
    std::int32_t start;
    std::int32_t end;
  };

  [[nodiscard]] std::size_t cells() const {
    return static_cast<std::size_t>(grades_) * static_cast<std::size_t>(grades_ + 2);
  }
  [[nodiscard]] Reach reach_of(Action action) const {
    return reach_[std::clamp(action.day(), first_, last_) - first_];
  }

  /// The cohorts from `first` to before `last` start from `actions[0]` and see no default.
  void add_survivor(std::span<const Action> actions, std::int32_t first, std::int32_t last) {
    for (std::size_t i = 0; first < last; ++i) {
      const std::int32_t next = i + 1 < actions.size() ? reach_of(actions[i + 1]).end : last;
      const std::int32_t until = std::clamp(next, first, last);
      add_run(actions[0].state, actions[i].state, first, until);
      first = until;
    }
  }

  void add_run(std::int32_t from, std::int32_t to, std::int32_t first, std::int32_t last) {
    const std::size_t cell = (to * grades_) + from;
    ++changes_[(first * cells()) + cell];
    --changes_[(last * cells()) + cell];
  }

  std::int32_t grades_;
  std::int32_t cohorts_;
  Day first_;
  Day last_;
  std::vector<Reach> reach_;
  std::vector<std::int64_t> changes_;
};

}  // namespace creditcycle::detail::migration
