#pragma once

#include <creditcycle/core/column.hpp>
#include <creditcycle/satellite/detail/fit.hpp>
#include <creditcycle/satellite/satellite_fit.hpp>

#include <optional>
#include <vector>

namespace creditcycle {

/// Forecasts a default or loss rate, given a path of its drivers over the next years. The rate's
/// square root follows slow means of the drivers, and persistent noise; `SatelliteParameters` has
/// the equation. The coefficients are shrunk by as much as the data ask for, so there may be more
/// drivers than rows. Give it the raw drivers: it needs no `Lag`, `Standardize` or `Pca`.
struct Satellite {
  /// The drivers whose rise may never lower the rate, at any delay.
  ColumnList rises_with{};
  /// Those whose rise may never raise it.
  ColumnList falls_with{};
  /// Periods whose rates and drivers are not learnt from. Forecasts still start from the last row.
  std::vector<PeriodSpan> exclude{};
  /// For a sample without periods, whose rows are otherwise taken for quarters, with a warning.
  std::optional<Index> periods_per_year{};
  /// Limits the history's extreme drivers, such as those of 2020, and gives large errors less
  /// weight.
  bool robust = true;
  /// Accepts gaps, and warns of a constant or repeated driver instead of refusing it.
  bool tolerant = false;

  /// Throws `InputError` on several targets, a rate outside [0, 1] or fewer than four rows, and
  /// unless `tolerant` on a gap or a constant or repeated driver.
  template <Real Scalar>
  [[nodiscard]] SatelliteFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return SatelliteFit<Scalar>(detail::satellite::fit(sample.template cast<double>(), request()));
  }

  /// Filters the sample at given parameters. It must start in the season that theirs did.
  template <Real Scalar>
  [[nodiscard]] SatelliteFit<Scalar> from_parameters(const Sample<Scalar>& sample,
                                                     const SatelliteParameters& parameters) const {
    return SatelliteFit<Scalar>(
        detail::satellite::given(sample.template cast<double>(), parameters, request()));
  }

 private:
  [[nodiscard]] detail::satellite::Request request() const {
    return {rises_with, falls_with, exclude, periods_per_year, robust, tolerant};
  }
};

}  // namespace creditcycle
