#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::stepwise {

inline constexpr Check check("direct");

/// The rows of a sample that have all their lags, with those lags after the drivers.
template <Real T>
Sample<T> with_own_lags(const Sample<T>& sample, Index lags) {
  if (lags == 0) {
    return sample;
  }
  const Index rows = sample.size() - lags + 1;
  const Index columns = sample.driver_count() + lags * sample.target_count();
  check.size("rows x regressors", {rows, columns});
  Matrix<T> drivers(rows, columns);
  drivers.leftCols(sample.driver_count()) = sample.drivers().bottomRows(rows);
  std::vector<std::string> names = sample.driver_names();
  for (Index target = 0; target < sample.target_count(); ++target) {
    for (Index lag = 0; lag < lags; ++lag) {
      drivers.col(std::ssize(names)) = sample.targets().col(target).segment(lags - 1 - lag, rows);
      names.push_back(sample.target_names()[target] +
                      (lag == 0 ? "(t)" : "(t-" + std::to_string(lag) + ")"));
    }
  }
  return sample.rows(lags - 1, rows).with_drivers(std::move(drivers), std::move(names));
}

/// Each target, or its change over `step` rows, beside the drivers of `step` rows before.
template <Real T>
Sample<T> ahead(const Sample<T>& origins, Index step, bool changes) {
  const Index rows = origins.size() - step;
  const Sample<T> later = origins.rows(step, rows).with_drivers(origins.drivers().topRows(rows));
  if (!changes) {
    return later;
  }
  return later.with_targets(later.targets() - origins.targets().topRows(rows)).with_exposure({});
}

/// The last rows of `older` followed by `newer`, as many as `older` has.
template <Real T>
Sample<T> slide(const Sample<T>& older, const Sample<T>& newer) {
  check.equal("the number of new targets", newer.target_count(), older.target_count());
  check.equal("the number of new drivers", newer.driver_count(), older.driver_count());
  check_complete(check, newer);
  const Index fresh = (std::min)(newer.size(), older.size());
  const auto stack = [&](Sample<T>::View first, Sample<T>::View second) {
    Matrix<T> values(first.rows(), first.cols());
    values.topRows(first.rows() - fresh) = first.bottomRows(first.rows() - fresh);
    values.bottomRows(fresh) = second.bottomRows(fresh);
    return values;
  };
  return older.with_targets(stack(older.targets(), newer.targets()))
      .with_drivers(stack(older.drivers(), newer.drivers()));
}

CREDITCYCLE_INSTANCE(Sample<double> with_own_lags(const Sample<double>&, Index));
CREDITCYCLE_INSTANCE(Sample<double> ahead(const Sample<double>&, Index, bool));
CREDITCYCLE_INSTANCE(Sample<double> slide(const Sample<double>&, const Sample<double>&));

}  // namespace creditcycle::detail::stepwise
