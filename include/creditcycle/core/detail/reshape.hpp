#pragma once

#include <creditcycle/core/sample.hpp>

// Samples cut, stacked and rearranged.
namespace creditcycle::detail::reshape {

/// The last `count` rows, or as many as there are.
template <Real T>
Sample<T> tail(const Sample<T>& sample, Index count) {
  const Index kept = (std::min)(count, sample.size());
  return sample.rows(sample.size() - kept, kept);
}

template <Real T, Dense Above, Dense Below>
Matrix<T> stack(const Above& above, const Below& below) {
  Matrix<T> both(above.rows() + below.rows(), above.cols());
  both.topRows(above.rows()) = above;
  both.bottomRows(below.rows()) = below;
  return both;
}

/// `older` followed by `newer`, under the names of `older`. Dates that are missing are counted on.
template <Real T>
Sample<T> append(const Check& check, const Sample<T>& older, const Sample<T>& newer) {
  check.equal("the number of new targets", newer.target_count(), older.target_count());
  check.equal("the number of new drivers", newer.driver_count(), older.driver_count());
  std::vector<Period> periods = older.periods();
  for (Index t = 0; t < newer.size() && !periods.empty(); ++t) {
    periods.push_back(newer.has_periods() ? newer.period(t) : periods.back() + 1);
  }
  const Sample<T> both = Sample<T>(stack<T>(older.targets(), newer.targets()),
                                   stack<T>(older.drivers(), newer.drivers()))
                             .with_names_of(older)
                             .with_periods(std::move(periods))
                             .with_labels(older.labels());
  return older.has_exposure() && newer.has_exposure()
             ? both.with_exposure(stack<T>(older.exposure(), newer.exposure()))
             : both;
}

/// The rows of a sample that have all their lags, with those lags after the drivers.
template <Real T>
Sample<T> with_own_lags(const Check& check, const Sample<T>& sample, Index lags) {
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
Sample<T> targets_ahead(const Sample<T>& origins, Index step, bool changes) {
  const Index rows = origins.size() - step;
  const Sample<T> later = origins.rows(step, rows).with_drivers(origins.drivers().topRows(rows));
  if (!changes) {
    return later;
  }
  return later.with_targets(later.targets() - origins.targets().topRows(rows)).with_exposure({});
}

/// A sample whose targets are the targets and then the drivers.
template <Real T>
Sample<T> all_as_targets(const Sample<T>& sample) {
  Matrix<T> series(sample.size(), sample.target_count() + sample.driver_count());
  series.leftCols(sample.target_count()) = sample.targets();
  series.rightCols(sample.driver_count()) = sample.drivers();
  std::vector<std::string> names = sample.target_names();
  names.insert(names.end(), sample.driver_names().begin(), sample.driver_names().end());
  return sample.with_targets(std::move(series), std::move(names)).with_drivers({});
}

/// A sample whose targets are the drivers, and which has no drivers.
template <Real T>
Sample<T> drivers_as_targets(const Sample<T>& sample) {
  return Sample<T>(sample.drivers())
      .with_names(sample.driver_names())
      .with_periods(sample.periods());
}

CREDITCYCLE_INSTANCE(Sample<double> append(const Check&, const Sample<double>&,
                                           const Sample<double>&));
CREDITCYCLE_INSTANCE(Sample<double> with_own_lags(const Check&, const Sample<double>&, Index));
CREDITCYCLE_INSTANCE(Sample<double> targets_ahead(const Sample<double>&, Index, bool));

}  // namespace creditcycle::detail::reshape
