#pragma once

#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/evaluate/search_result.hpp>

#include <algorithm>
#include <concepts>
#include <functional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace creditcycle {

/// The subsets of the drivers on which a model is tried.
enum class DriverSubsets {
  /// Each subset once.
  all,
  /// Each subset once for each of its drivers, which comes first: for `Star` on `driver(0)`.
  each_first,
  /// Once, without drivers: a benchmark.
  none
};

/// A function from the names of a subset of drivers to a model.
template <class F>
concept ModelBuilder =
    std::copy_constructible<F> && std::invocable<const F&, const std::vector<std::string>&> &&
    Forecaster<std::invoke_result_t<const F&, const std::vector<std::string>&>>;

namespace detail::searching {

inline constexpr Check check("search_drivers");

template <Real T>
Sample<T> only_drivers(const Sample<T>& sample, const std::vector<std::string>& names) {
  const std::vector<std::string>& all = sample.driver_names();
  Matrix<T> drivers(sample.size(), std::ssize(names));
  for (Index j = 0; j < drivers.cols(); ++j) {
    const auto found = std::ranges::find(all, names[j]);
    check.that(found != all.end(), "'" + names[j] + "' is not among the drivers");
    drivers.col(j) = sample.drivers().col(found - all.begin());
  }
  return sample.with_drivers(std::move(drivers), names);
}

template <Forecaster M>
SearchRow evaluate(const M& model, const Sample<>& sample, const BacktestOptions& plan) {
  SearchRow row{{}, {}, backtest(model, sample, plan)};
  WindowRecord first;
  backtesting::attempt(
      first, [&] { row.first_fit = model.fit(sample.rows(0, plan.window.size)).summary(); });
  if (!first.failure.empty()) {
    row.first_fit = {.status = Status::unsound, .warnings = {first.failure}};
  }
  return row;
}

}  // namespace detail::searching

/// A named model for `search_drivers`. Entries of different types of model share one list.
class SearchEntry {
 public:
  /// The model sees only the drivers of each subset, in its order.
  template <Forecaster M>
  SearchEntry(std::string name, M model, DriverSubsets subsets = DriverSubsets::all)
      : name_(std::move(name)),
        subsets_(subsets),
        evaluate_([model = std::move(model)](const Names& drivers, const Sample<>& sample,
                                             const BacktestOptions& plan) {
          return detail::searching::evaluate(
              model, detail::searching::only_drivers(sample, drivers), plan);
        }) {}

  /// The model that is built for each subset sees the whole sample. So a candidate can be something
  /// that it estimates inside each window, such as a principal component.
  template <ModelBuilder Build>
  SearchEntry(std::string name, Build build, DriverSubsets subsets = DriverSubsets::all)
      : name_(std::move(name)),
        subsets_(subsets),
        evaluate_([build = std::move(build)](const Names& drivers, const Sample<>& sample,
                                             const BacktestOptions& plan) {
          return detail::searching::evaluate(build(drivers), sample, plan);
        }) {}

  /// Those that a search tries this model on.
  [[nodiscard]] DriverSubsets subsets() const { return subsets_; }

  /// The backtest and first fit on one subset, without scores.
  [[nodiscard]] SearchRow evaluate(const std::vector<std::string>& drivers, const Sample<>& sample,
                                   const BacktestOptions& plan) const {
    SearchRow row = evaluate_(drivers, sample, plan);
    row.model = name_;
    row.drivers = drivers;
    return row;
  }

 private:
  using Names = std::vector<std::string>;

  std::string name_;
  DriverSubsets subsets_;
  std::function<SearchRow(const Names&, const Sample<>&, const BacktestOptions&)> evaluate_;
};

}  // namespace creditcycle
