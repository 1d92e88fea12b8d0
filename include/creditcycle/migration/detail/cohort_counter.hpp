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

  /// Adds whole obligors, whose actions are together and in order of date. They are taken a few at
  /// a time, so that their runs stay in the nearest cache.
  void add(std::span<const Action> actions) {
    constexpr std::size_t batch = 256;
    while (!actions.empty()) {
      std::size_t end = (std::min)(batch, actions.size());
      while (end < actions.size() && actions[end].obligor() == actions[end - 1].obligor()) {
        ++end;
      }
      follow_runs(open_runs(actions.first(end)));
      actions = actions.subspan(end);
    }
  }

  /// Cohort by cohort, the grades x (grades + 2) counts in column-major order.
  [[nodiscard]] std::vector<double> counts() const {
    std::vector<std::uint32_t> sums(cells());
    std::vector<double> counts(changes_.size() - cells());
    for (std::size_t first = 0; first < counts.size(); first += cells()) {
      for (std::size_t cell = 0; cell < sums.size(); ++cell) {
        sums[cell] += changes_[first + cell];
        counts[first + cell] = sums[cell];
      }
    }
    return counts;
  }

 private:
  /// The first cohorts whose start, and whose end, an action precedes or falls on.
  struct Reach {
    std::int32_t start;
    std::int32_t end;
  };

  /// The cohorts that have seen an action end in its `state`, up to before `until`.
  struct Outcome {
    std::int32_t state;
    std::int32_t until;
  };

  /// The cohorts from `first` to before `last` start in `grade`, and have seen `action`.
  struct Run {
    std::uint32_t action;
    std::int32_t grade;
    std::int32_t first;
    std::int32_t last;
  };

  [[nodiscard]] std::size_t cells() const {
    return static_cast<std::size_t>(grades_) * static_cast<std::size_t>(grades_ + 2);
  }

  /// Fills the outcomes, and opens a run for each grade in which some cohort starts. Returns how
  /// many it opened.
  std::size_t open_runs(std::span<const Action> actions) {
    outcomes_.resize((std::max)(outcomes_.size(), actions.size()));
    runs_.resize(outcomes_.size());
    const std::int32_t grades = grades_;
    const std::int32_t cohorts = cohorts_;
    const Day first = first_;
    const Day last = last_;
    std::size_t open = 0;
    // Going backwards, the next action is always at hand.
    Reach next{cohorts, cohorts};
    std::uint32_t next_obligor = 0;
    for (auto k = static_cast<std::uint32_t>(actions.size()); k-- > 0;) {
      const Action action = actions[k];
      const Reach reach = reach_[(std::min)((std::max)(action.day(), first), last) - first];
      // Nothing supersedes an obligor's last action, and nothing undoes a default.
      const std::int32_t if_last = cohorts * static_cast<int>(action.obligor() != next_obligor);
      const std::int32_t if_default = cohorts * static_cast<int>(action.state == grades);
      const std::int32_t superseded = (std::max)(next.start, if_last);
      outcomes_[k] = {action.state, (std::max)(next.end, if_last | if_default)};
      runs_[open] = {k, action.state, reach.start, superseded};
      open += static_cast<std::size_t>(action.state < grades) &
              static_cast<std::size_t>(reach.start < superseded);
      next = reach;
      next_obligor = action.obligor();
    }
    return open;
  }

  /// Each round moves every open run on by one action. No branch depends on the data, since it
  /// would be mispredicted.
  void follow_runs(std::size_t open) {
    const std::int32_t grades = grades_;
    const std::size_t stride = cells();
    std::uint32_t* const changes = changes_.data();
    while (open > 0) {
      std::size_t still_open = 0;
      for (std::size_t k = 0; k < open; ++k) {
        const Run run = runs_[k];
        const Outcome outcome = outcomes_[run.action];
        const std::int32_t end = (std::min)((std::max)(outcome.until, run.first), run.last);
        const std::int32_t cell = (outcome.state * grades) + run.grade;
        ++changes[(static_cast<std::size_t>(run.first) * stride) + cell];
        --changes[(static_cast<std::size_t>(end) * stride) + cell];
        runs_[still_open] = {run.action + 1, run.grade, end, run.last};
        still_open += static_cast<std::size_t>(end < run.last);
      }
      open = still_open;
    }
  }

  std::int32_t grades_;
  std::int32_t cohorts_;
  Day first_;
  Day last_;
  std::vector<Reach> reach_;
  // By cohort and cell, modulo 2^32, which no count of obligors reaches.
  std::vector<std::uint32_t> changes_;
  std::vector<Outcome> outcomes_;
  std::vector<Run> runs_;
};

}  // namespace creditcycle::detail::migration
