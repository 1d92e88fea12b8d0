#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/data/disaggregate.hpp>

// Between years and their quarters. With `by_quarter`, a year has four columns for each driver.
namespace creditcycle::detail::quarters {

inline constexpr Check check("quarterly");
inline constexpr Index longest_horizon = (Limits::horizon / 4) - 1;
/// Fewer would lend a model rows enough for parameters that the years cannot show.
inline constexpr Index fewest_years = 4;
/// A year's weight in a spline falls to 0.27 of itself with each later year, so those before the
/// last sixteen move the last quarters only in their eighth digit.
inline constexpr Index years_that_count = 16;

template <Real T>
Matrix<T> spread_drivers(const Matrix<T>& years, bool by_quarter) {
  Matrix<T> quarters(4 * years.rows(), years.cols() / (by_quarter ? 4 : 1));
  for (Index j = 0; j < quarters.cols(); ++j) {
    for (Index t = 0; t < quarters.rows(); ++t) {
      quarters(t, j) = years(t / 4, by_quarter ? (4 * j) + (t % 4) : j);
    }
  }
  return quarters;
}

/// Each row of `values` holds `quarters` steps of one target after another. The result holds their
/// years, after the first `skipped` steps.
template <Real T>
Matrix<T> sum_years(const Matrix<T>& values, Index quarters, Index skipped) {
  const Index horizon = (quarters - skipped) / 4;
  Matrix<T> years(values.rows(), horizon * (values.cols() / quarters));
  for (Index j = 0; j < years.cols(); ++j) {
    const Index first = (j / horizon * quarters) + skipped + (4 * (j % horizon));
    for (Index i = 0; i < years.rows(); ++i) {
      years(i, j) =
          values(i, first) + values(i, first + 1) + values(i, first + 2) + values(i, first + 3);
    }
  }
  return years;
}

/// The quarters after the last knot of the spline, which a cubic would extrapolate wildly. They are
/// left for the model to forecast.
constexpr Index overhang(Disaggregation method) { return method == Disaggregation::spline ? 2 : 0; }

inline std::vector<Period> periods_of(const std::vector<Period>& years) {
  std::vector<Period> quarters;
  for (const Period year : years) {
    if (year.frequency() != Frequency::annual) {
      check.fail("the sample is " + std::string(to_string(year.frequency())) +
                 "; it must be annual");
    }
    for (int quarter = 0; quarter < 4; ++quarter) {
      quarters.push_back(Period::containing(year.first_day(), Frequency::quarterly) + quarter);
    }
  }
  return quarters;
}

template <Real T>
Sample<T> sample_of(const Sample<T>& years, Disaggregation method, bool by_quarter) {
  check.rows(years.size(), fewest_years);
  check.finite("the targets", years.targets(), years.target_names());
  check.finite_or_missing("the drivers", years.drivers(), years.driver_names());
  if (by_quarter && years.driver_count() % 4 != 0) {
    check.fail("the number of drivers", static_cast<double>(years.driver_count()),
               "a multiple of 4 with drivers_by_quarter");
  }
  Matrix<T> targets(4 * years.size(), years.target_count());
  for (Index k = 0; k < targets.cols(); ++k) {
    targets.col(k) = to_quarterly(years.targets().col(k), method).template cast<T>();
  }
  std::vector<std::string> names;
  for (Index j = 0; j < years.driver_count(); j += by_quarter ? 4 : 1) {
    const std::string& name = years.driver_names()[j];
    names.push_back(by_quarter && name.ends_with("_q1") ? name.substr(0, name.size() - 3) : name);
  }
  return Sample<T>(targets, spread_drivers<T>(years.drivers(), by_quarter))
      .with_names(years.target_names(), std::move(names))
      .with_labels(years.labels())
      .with_periods(periods_of(years.periods()));
}

/// Passes on a model's refusal of the quarters, with the year of the first gap, which it may mean.
template <Real T>
[[noreturn]] void refuse_as_years(const InputError& error, const Sample<T>& years) {
  const std::string cause = "on four rows a year, " + std::string(error.what());
  for (Index j = 0; j < years.driver_count(); ++j) {
    for (Index t = 0; t < years.size(); ++t) {
      if (std::isnan(years.drivers()(t, j))) {
        check.fail(cause + " (of the years, row " + std::to_string(t) + " lacks " +
                   Check::column(j, years.driver_names()) + ")");
      }
    }
  }
  check.fail(cause);
}

}  // namespace creditcycle::detail::quarters
