#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>

#include <algorithm>
#include <utility>
#include <vector>

namespace creditcycle::detail::history {

inline constexpr Check check("pipe");

/// The last `count` rows, or as many as there are.
template <Real T>
Sample<T> tail(const Sample<T>& sample, Index count) {
  const Index kept = (std::min)(count, sample.size());
  return sample.rows(sample.size() - kept, kept);
}

template <Real T>
Matrix<T> stack(const Matrix<T>& above, const Matrix<T>& below) {
  Matrix<T> both(above.rows() + below.rows(), above.cols());
  both.topRows(above.rows()) = above;
  both.bottomRows(below.rows()) = below;
  return both;
}

/// `older` followed by `newer`, under the names of `older`. Dates that are missing are counted on.
template <Real T>
Sample<T> append(const Sample<T>& older, const Sample<T>& newer) {
  check.equal("the number of new targets", newer.target_count(), older.target_count());
  check.equal("the number of new drivers", newer.driver_count(), older.driver_count());
  std::vector<Period> periods = older.periods();
  const std::vector<Period> given = newer.periods();
  for (Index t = 0; t < newer.size() && !periods.empty(); ++t) {
    periods.push_back(given.empty() ? periods.back() + 1 : given[t]);
  }
  const Sample<T> both = Sample<T>(stack<T>(older.targets(), newer.targets()),
                                   stack<T>(older.drivers(), newer.drivers()))
                             .with_names(older.target_names(), older.driver_names())
                             .with_periods(std::move(periods))
                             .with_labels(older.labels());
  return older.has_exposure() && newer.has_exposure()
             ? both.with_exposure(stack<T>(older.exposure(), newer.exposure()))
             : both;
}

/// `past` followed by the scenario's drivers. Without any they stay at x(T), or are NaN if `free`.
/// The targets stay at y(T).
template <Real T>
Sample<T> extend(const Sample<T>& past, const Scenario<T>& scenario, bool free) {
  const Index steps = scenario.steps();
  Matrix<T> drivers = scenario.drivers;
  if (drivers.size() > 0) {
    check.equal("the number of the scenario's drivers", drivers.cols(), past.driver_count());
    check.finite_or_missing("the scenario's drivers", drivers, past.driver_names());
  } else if (free) {
    drivers.setConstant(steps, past.driver_count(), missing<T>);
  } else {
    drivers = last_drivers(past).transpose().replicate(steps, 1);
  }
  const Matrix<T> targets = past.targets().bottomRows(1).replicate(steps, 1);
  return append(past, Sample<T>(targets, drivers));
}

CREDITCYCLE_INSTANCE(Sample<double> append(const Sample<double>&, const Sample<double>&));
CREDITCYCLE_INSTANCE(Sample<double> extend(const Sample<double>&, const Scenario<double>&, bool));

}  // namespace creditcycle::detail::history
