#pragma once

#include <creditcycle/core/executor.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/evaluate/backtest_options.hpp>
#include <creditcycle/evaluate/detail/search_scores.hpp>
#include <creditcycle/evaluate/model_confidence_set.hpp>
#include <creditcycle/evaluate/search_entry.hpp>
#include <creditcycle/evaluate/search_result.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// Which subsets `search_drivers` tries, and how it backtests and compares them.
struct SearchOptions {
  /// Of every backtest. It has no default: give `expanding(rows)` or `rolling(rows)`.
  Window window{};
  /// The steps ahead at which the models are scored.
  std::vector<Index> horizons{1};
  /// The rows from one origin to the next.
  Index stride = 1;
  /// The names that the subsets are drawn from; by default the sample's drivers.
  std::vector<std::string> candidates{};
  /// Subsets hold from one to this many.
  Index max_drivers = 2;
  /// Of the two-sided tests behind the marks.
  double significance = 0.05;
  /// Its blocks are at least as long as the forecasts overlap, unless a length is given.
  ConfidenceSetOptions confidence_set{};
  /// Runs the models side by side. It changes no result.
  Executor executor{};
  /// Counts models.
  Progress progress{};
};

namespace detail::searching {

struct Task {
  const SearchEntry* entry;
  std::vector<std::string> drivers;
};

/// Adds every subset that extends `subset` by `more` of the `candidates`, in their order.
inline void add_tasks(const SearchEntry& entry, std::vector<std::string> subset,
                      std::span<const std::string> candidates, Index more,
                      std::vector<Task>& tasks) {
  if (more > 0) {
    subset.emplace_back();
    for (; std::ssize(candidates) >= more; candidates = candidates.subspan(1)) {
      subset.back() = candidates.front();
      add_tasks(entry, subset, candidates.subspan(1), more - 1, tasks);
    }
    return;
  }
  tasks.push_back({&entry, subset});
  for (std::size_t j = 1; j < subset.size() && entry.subsets() == DriverSubsets::each_first; ++j) {
    std::swap(subset[0], subset[j]);
    tasks.push_back({&entry, subset});
  }
  if (std::ssize(tasks) > confidence_set::most_models) {
    check.fail("there are over " + std::to_string(confidence_set::most_models) +
               " models to try; give fewer candidates or a lower max_drivers");
  }
}

inline std::vector<Task> tasks_of(const std::vector<SearchEntry>& entries,
                                  const std::vector<std::string>& candidates, Index max_drivers) {
  check.that(!entries.empty(), "there are no models; at least one is needed");
  check.that(!candidates.empty(), "there are no drivers; at least one is needed");
  check.between("the number of candidates", std::ssize(candidates), 1, confidence_set::most_models);
  check.between("max_drivers", max_drivers, 1, Limits::lags);
  for (const std::string& name : candidates) {
    check.that(std::ranges::count(candidates, name) == 1, "'" + name + "' is a candidate twice");
  }
  std::vector<Task> tasks;
  for (Index size = 0; size <= (std::min<Index>)(max_drivers, std::ssize(candidates)); ++size) {
    for (const SearchEntry& entry : entries) {
      if ((size == 0) == (entry.subsets() == DriverSubsets::none)) {
        add_tasks(entry, {}, candidates, size, tasks);
      }
    }
  }
  return tasks;
}

template <Real T>
DriverSearch search(const std::vector<SearchEntry>& entries, const Sample<T>& sample,
                    const SearchOptions& options) {
  check.equal("the number of targets", sample.target_count(), 1);
  check.that(!options.horizons.empty(), "there are no horizons; at least one is needed");
  for (const Index horizon : options.horizons) {
    check.horizon(horizon);
  }
  check.level("significance", options.significance);
  confidence_set::check_options(check, options.confidence_set, Limits::values);
  const std::vector<Task> tasks =
      tasks_of(entries, options.candidates.empty() ? sample.driver_names() : options.candidates,
               options.max_drivers);
  const BacktestOptions plan{.window = options.window,
                             .horizon = (std::ranges::max)(options.horizons),
                             .stride = options.stride};
  std::vector<std::optional<SearchRow>> rows(tasks.size());
  const auto run = [&](Index i) {
    rows[i] = tasks[i].entry->evaluate(tasks[i].drivers, sample, plan);
    rows[i]->scores.resize(options.horizons.size());
  };
  parallel_for(options.executor, std::ssize(tasks), run, options.progress);

  DriverSearch result{.horizons = options.horizons};
  for (std::optional<SearchRow>& row : rows) {
    result.rows.push_back(*std::move(row));
  }
  for (Index column = 0; column < std::ssize(options.horizons); ++column) {
    Scorer<T>(result, column)
        .test(options.significance, options.max_drivers, options.confidence_set);
  }
  return result;
}

CREDITCYCLE_INSTANCE(DriverSearch search(const std::vector<SearchEntry>&, const Sample<double>&,
                                         const SearchOptions&));

}  // namespace detail::searching

/// Backtests each model on each subset of the candidate drivers, as Verspeek (2022) does, and ranks
/// and tests them at each horizon. The drivers stay at their last known values. The result does not
/// depend on the executor. Throws `InputError` on bad options, several targets or over 3,000
/// models, and `Cancelled` if the progress callback says so.
template <Real Scalar>
DriverSearch search_drivers(const std::vector<SearchEntry>& models, const Sample<Scalar>& sample,
                            const SearchOptions& options) {
  return detail::searching::search(models, sample.template cast<double>(), options);
}

}  // namespace creditcycle
