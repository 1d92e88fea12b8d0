#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/detail/abilities.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/core/sample.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace creditcycle {

/// How a fit did on rows that came after it.
template <Forecasts F>
struct FrozenRecord {
  /// The same parameters, forecasting from the end of those rows.
  F fit;
  /// For each row, the forecast of one step from the row before. It knew the row's exposure, and
  /// not its drivers.
  std::vector<ForecastOf<F>> forecasts{};
};

/// Takes in `rows`, which follow the fit's own, one at a time and at fixed parameters.
template <Forecasts F>
  requires Updates<F, Sample<>>
FrozenRecord<F> frozen_record(const F& fit, const Sample<>& rows) {
  FrozenRecord<F> record{fit};
  const auto next = [&](Index row) -> ForecastOf<F> {
    if constexpr (AcceptsScenario<F, double>) {
      if (rows.has_exposure() && detail::accepts_scenario<double>(record.fit)) {
        return record.fit.forecast(Scenario<>{.exposure = rows.exposure().row(row)});
      }
    }
    return record.fit.forecast(1);
  };
  record.forecasts.reserve(static_cast<std::size_t>(rows.size()));
  for (Index row = 0; row < rows.size(); ++row) {
    record.forecasts.push_back(next(row));
    record.fit = record.fit.update(rows.rows(row, 1));
  }
  return record;
}

/// How one series differs between two editions of a history.
struct Revision {
  /// A target's or a driver's name. An exposure is "exposure of" its target.
  std::string series{};
  /// The periods that changed, of those that both editions have.
  Index changed = 0;
  /// The periods that both editions have.
  Index compared = 0;
  /// The largest change. A value that appeared or vanished counts as the smallest.
  Period period{};
  /// The earlier edition's value in that period.
  double before = 0;
  /// The later edition's.
  double after = 0;
  /// The median of after / before over the common periods where neither is 0 or missing, else NaN.
  /// Near 100 or 0.01, it is the unit that changed.
  double ratio = missing<>;
};

namespace detail {

inline Revision revision_of(const std::string& series, const Vector<>& before,
                            const Vector<>& after, Period first) {
  Revision revision{.series = series, .compared = before.size()};
  // Rounding in a change of units or in a difference of two series is no revision.
  const double tolerance = 1e-9 * before.array().isNaN().select(0, before).cwiseAbs().maxCoeff();
  std::vector<double> ratios;
  double largest = -1;
  for (Index t = 0; t < before.size(); ++t) {
    if (std::isnormal(after(t) / before(t))) {
      ratios.push_back(after(t) / before(t));
    }
    const double change = std::abs(after(t) - before(t));
    if (change > tolerance || std::isnan(before(t)) != std::isnan(after(t))) {
      ++revision.changed;
      if (std::fmax(change, 0) > largest) {
        largest = std::fmax(change, 0);
        revision.period = first + t;
        revision.before = before(t);
        revision.after = after(t);
      }
    }
  }
  if (!ratios.empty()) {
    std::ranges::sort(ratios);
    revision.ratio = (ratios[(ratios.size() - 1) / 2] + ratios[ratios.size() / 2]) / 2;
  }
  return revision;
}

}  // namespace detail

/// The series that differ over the periods that both editions have. Throws `InputError` unless the
/// two have consecutive periods of one frequency, and the same columns in the same order.
inline std::vector<Revision> revisions(const Sample<>& before, const Sample<>& after) {
  constexpr detail::Check check("revisions");
  const std::vector<Period> old = before.periods();
  const std::vector<Period> now = after.periods();
  check.that(!old.empty() && !now.empty() && old[0].frequency() == now[0].frequency(),
             "both editions need periods, of one frequency");
  check.that(old.back() - old[0] + 1 == before.size() && now.back() - now[0] + 1 == after.size(),
             "the periods must be consecutive");
  check.that(before.target_names() == after.target_names() &&
                 before.driver_names() == after.driver_names() &&
                 before.has_exposure() == after.has_exposure(),
             "both editions must have the same columns");
  const Period first = (std::max)(old[0], now[0]);
  const Index count = (std::min)(old.back(), now.back()) - first + 1;
  std::vector<Revision> found;
  const auto compare = [&](const Matrix<>& was, const Matrix<>& is,
                           const std::vector<std::string>& names, const std::string& kind) {
    for (Index j = 0; j < was.cols() && count > 0; ++j) {
      found.push_back(detail::revision_of(kind + names[static_cast<std::size_t>(j)],
                                          was.col(j).segment(first - old[0], count),
                                          is.col(j).segment(first - now[0], count), first));
    }
  };
  compare(before.targets(), after.targets(), before.target_names(), "");
  compare(before.exposure(), after.exposure(), before.target_names(), "exposure of ");
  compare(before.drivers(), after.drivers(), before.driver_names(), "");
  std::erase_if(found, [](const Revision& revision) { return revision.changed == 0; });
  return found;
}

}  // namespace creditcycle
