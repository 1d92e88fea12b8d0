#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/workflow/detail/observed_moments.hpp>
#include <creditcycle/workflow/scenario_severity.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

// Checks of any model's answers against common sense. In all of them `signs` has 1 for a driver
// that should raise the rate, -1 for one that should lower it and 0 for the others, or is empty.
namespace creditcycle {

namespace detail::scenario_checks {

inline Index year_of(const Sample<>& history) {
  const std::vector<Period> periods = history.periods();
  return periods.empty() ? 1 : periods_per_year(periods[0].frequency());
}

inline void check_signs(const Check& check, const Vector<>& signs, Index drivers) {
  check.equal("the number of signs", signs.size() == 0 ? drivers : signs.size(), drivers);
  check.each(
      "the signs", signs, [](double sign) { return sign == 0 || std::abs(sign) == 1; },
      "1, -1 or 0");
}

/// Of the rate with the driver's mean over the same period and the year before. It is 0 where
/// chance could well give it.
inline double correlation(const Vector<>& rates, const Vector<>& driver, Index year) {
  Vector<> x = Vector<>::Constant(rates.size(), missing<>);
  Vector<> y = x;
  for (Index t = year; t < rates.size(); ++t) {
    if (const double mean = driver.segment(t - year, year + 1).mean();
        !std::isnan(mean + rates(t))) {
      x(t) = mean;
      y(t) = rates(t);
    }
  }
  const ObservedMoments of_x(x);
  const ObservedMoments of_y(y);
  const ObservedMoments products((x.array() - of_x.mean) * (y.array() - of_y.mean));
  const auto count = static_cast<double>(products.count);
  const double r = products.mean * count / (count - 1) / (of_x.deviation * of_y.deviation);
  return std::isfinite(r) && std::abs(r) * std::sqrt(count) > 2 ? r : 0;
}

/// Whether the drivers of `one` are plainly worse than those of `other`: three quarters of their
/// weighted movement is adverse, and some driver moves adversely by a quarter of its deviation.
inline bool drivers_worse(const Matrix<>& one, const Matrix<>& other, const Sample<>& history,
                          const Vector<>& directions) {
  const Index steps = (std::min)(one.rows(), other.rows());
  double adverse = 0;
  double all = 0;
  bool material = false;
  for (Index j = 0; j < directions.size() && steps > 0; ++j) {
    if (const double deviation = ObservedMoments(history.drivers().col(j)).deviation;
        deviation > 0) {
      const double move =
          ObservedMoments(one.col(j).head(steps) - other.col(j).head(steps)).mean / deviation;
      const double push = move * directions(j) * std::abs(directions(j));
      adverse += (std::max)(push, 0.0);
      all += std::abs(push);
      material = material || (push > 0 && std::abs(move) >= 0.25);
    }
  }
  return material && adverse >= 0.75 * all;
}

}  // namespace detail::scenario_checks

/// Which way each driver is bad, from -1 to 1, without a model: its sign if it has one, else its
/// correlation r with the first target, where |r| > 2 / sqrt(n), and else 0. For that correlation a
/// driver is averaged over the period itself and the year before it.
inline Vector<> adverse_directions(const Sample<>& history, const Vector<>& signs = {}) {
  namespace steps = detail::scenario_checks;
  steps::check_signs(detail::Check("adverse_directions"), signs, history.driver_count());
  const Index year = steps::year_of(history);
  Vector<> directions(history.driver_count());
  for (Index j = 0; j < directions.size(); ++j) {
    directions(j) =
        signs.size() > 0 && signs(j) != 0
            ? signs(j)
            : steps::correlation(history.targets().col(0), history.drivers().col(j), year);
  }
  return directions;
}

/// A scenario that is worse than another, and yet has the lower rate.
struct Inversion {
  /// The place in the list of the scenario that should cost more.
  std::size_t worse = 0;
  /// That of the one that does.
  std::size_t better = 0;
  /// Whether the names make it the worse one. This or `by_drivers` holds.
  bool by_name = false;
  /// Whether its drivers do.
  bool by_drivers = false;
  /// The whole horizon or, if that is in order, the first year.
  Index steps = 0;
  /// The worse scenario's mean rate over those steps.
  double worse_rate = 0;
  /// The better one's, which is higher.
  double better_rate = 0;
};

/// Compares all scenarios by `severity_in_name`, and each with `baseline_among` them by
/// `adverse_directions`; where both speak, the name decides. A mean rate must be lower by 0.1% of
/// itself over the horizon, or by 1% over the first year. Throws `InputError` if the scenarios
/// differ in their number of rates, or have other drivers than the history.
inline std::vector<Inversion> find_inversions(const Sample<>& history,
                                              const std::vector<ScenarioOutcome>& scenarios,
                                              const Vector<>& signs = {}) {
  namespace steps = detail::scenario_checks;
  constexpr detail::Check check("find_inversions");
  const std::size_t baseline = baseline_among(scenarios);
  const Index horizon = scenarios[0].rates.size();
  check.horizon(horizon);
  std::vector<std::optional<int>> severities;
  for (const ScenarioOutcome& scenario : scenarios) {
    check.equal("the number of rates of '" + scenario.name + "'", scenario.rates.size(), horizon);
    check.finite("the rates of '" + scenario.name + "'", scenario.rates);
    check.that(scenario.drivers.rows() == 0 || scenario.drivers.cols() == history.driver_count(),
               "'" + scenario.name + "' has not one column for each driver of the history");
    severities.push_back(severity_in_name(scenario.name));
  }
  severities[baseline] = severities[baseline].value_or(0);
  const Vector<> directions = adverse_directions(history, signs);
  const Index year = (std::min)(steps::year_of(history), horizon);

  std::vector<Inversion> found;
  for (std::size_t a = 0; a < scenarios.size(); ++a) {
    for (std::size_t b = 0; b < scenarios.size(); ++b) {
      const auto mean = [&](std::size_t s, Index count) {
        return scenarios[s].rates.head(count).mean();
      };
      const bool throughout = mean(a, horizon) < 0.999 * mean(b, horizon);
      const int by_name = severities[a] && severities[b] ? *severities[a] - *severities[b] : 0;
      if (by_name < 0 || !(throughout || mean(a, year) < 0.99 * mean(b, year))) {
        continue;
      }
      const Index count = throughout ? horizon : year;
      const Matrix<>& drivers = scenarios[a].drivers;
      const bool by_drivers =
          (a == baseline || b == baseline) &&
          steps::drivers_worse(drivers.topRows((std::min)(count, drivers.rows())),
                               scenarios[b].drivers, history, directions);
      if (by_name > 0 || by_drivers) {
        found.push_back({a, b, by_name > 0, by_drivers, count, mean(a, count), mean(b, count)});
      }
    }
  }
  return found;
}

/// A response that goes against its driver's sign, at the step, from 1, where it does so most.
struct WrongSign {
  /// Its column among the responses, from 0.
  Index driver = 0;
  /// Counted from 1.
  Index step = 1;
  /// The change in the forecast there, in the rate's units.
  double response = 0;
};

/// Of `responses`, horizon x drivers, those that go the wrong way by more than `tolerance`.
inline std::vector<WrongSign> find_wrong_signs(const Matrix<>& responses, const Vector<>& signs,
                                               double tolerance = 0) {
  constexpr detail::Check check("find_wrong_signs");
  detail::scenario_checks::check_signs(check, signs, responses.cols());
  check.horizon(responses.rows());
  check.finite("the responses", responses);
  check.that(tolerance >= 0, "the tolerance must not be negative");
  std::vector<WrongSign> found;
  for (Index j = 0; j < signs.size(); ++j) {
    if (Index row = 0; (signs(j) * responses.col(j)).minCoeff(&row) < -tolerance) {
      found.push_back({j, row + 1, responses(row, j)});
    }
  }
  return found;
}

}  // namespace creditcycle
