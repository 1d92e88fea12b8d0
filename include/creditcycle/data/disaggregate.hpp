#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <vector>

namespace creditcycle {

/// How a year's total is spread over its quarters.
enum class Disaggregation {
  /// The quarters sum to their year and have its sign. They are the increments of a natural cubic
  /// spline through the running total, made monotone by the filter of Hyman (1983).
  total_preserving,
  /// Verspeek (2022): a not-a-knot cubic spline through a quarter of each year's value, placed at
  /// its second quarter. It keeps no totals, can turn negative, and swings at the ends.
  spline
};

namespace detail::spline {

/// The first or last equation of a spline: own * slope + next * neighbouring slope = value.
struct End {
  double own = 0;
  double next = 0;
  double value = 0;
};

inline End natural_end(double rise) { return {2, 1, 3 * rise}; }
inline End not_a_knot_end(double rise, double inner_rise) {
  return {1, 2, ((5 * rise) + inner_rise) / 2};
}

/// The slopes at knots one apart, given the rise from each to the next.
inline std::vector<double> slopes(const std::vector<double>& rises, End first, End last) {
  const std::size_t n = rises.size();
  std::vector<double> upper(n + 1, first.next / first.own);
  std::vector<double> slope(n + 1, first.value / first.own);
  for (std::size_t i = 1; i < n; ++i) {
    upper[i] = 1 / (4 - upper[i - 1]);
    slope[i] = ((3 * (rises[i - 1] + rises[i])) - slope[i - 1]) * upper[i];
  }
  slope[n] = (last.value - (last.next * slope[n - 1])) / (last.own - (last.next * upper[n - 1]));
  for (std::size_t i = n; i-- > 0;) {
    slope[i] -= upper[i] * slope[i + 1];
  }
  return slope;
}

/// The cubic that starts at 0 and gains `rise` by u = 1, with the given slopes at the two ends.
inline double hermite(double u, double rise, double start, double end) {
  return (rise * u * u * (3 - (2 * u))) + (u * (1 - u) * ((start * (1 - u)) - (end * u)));
}

inline std::vector<double> total_preserving(const std::vector<double>& years) {
  std::vector<double> slope = slopes(years, natural_end(years.front()), natural_end(years.back()));
  for (std::size_t year = 0; year < years.size(); ++year) {
    for (const std::size_t knot : {year, year + 1}) {
      slope[knot] = std::clamp(slope[knot], (std::min)(0.0, 3 * years[year]),
                               (std::max)(0.0, 3 * years[year]));
    }
  }
  std::vector<double> quarters;
  for (std::size_t year = 0; year < years.size(); ++year) {
    for (const double u : {0.25, 0.5, 0.75, 1.0}) {
      quarters.push_back(hermite(u, years[year], slope[year], slope[year + 1]) -
                         hermite(u - 0.25, years[year], slope[year], slope[year + 1]));
    }
  }
  return quarters;
}

inline std::vector<double> through_second_quarters(const std::vector<double>& years) {
  std::vector<double> rises(years.size() - 1);
  for (std::size_t i = 0; i < rises.size(); ++i) {
    rises[i] = years[i + 1] - years[i];
  }
  const std::vector<double> slope = slopes(rises, not_a_knot_end(rises[0], rises[1]),
                                           not_a_knot_end(rises.back(), rises[rises.size() - 2]));
  std::vector<double> quarters(4 * years.size());
  for (std::size_t quarter = 0; quarter < quarters.size(); ++quarter) {
    const std::size_t knot = (std::min)(quarter == 0 ? 0 : (quarter - 1) / 4, rises.size() - 1);
    const double u = (static_cast<double>(quarter - (4 * knot)) - 1) / 4;
    quarters[quarter] = (years[knot] + hermite(u, rises[knot], slope[knot], slope[knot + 1])) / 4;
  }
  return quarters;
}

template <std::same_as<double> T>
Vector<T> quarters_of(const Vector<T>& annual, Disaggregation method) {
  constexpr Check check("to_quarterly");
  const bool spline = method == Disaggregation::spline;
  check.rows(annual.size(), spline ? 4 : 1);
  check.finite("the series", annual);
  const std::vector<T> years(annual.data(), annual.data() + annual.size());
  Vector<T> quarters(4 * annual.size());
  std::ranges::copy(spline ? through_second_quarters(years) : total_preserving(years),
                    quarters.data());
  check.finite("the quarters", quarters);
  return quarters;
}

}  // namespace detail::spline

/// Four quarters for each year of a flow, such as a default rate, each about a fourth of the year's
/// value. A quarter depends on later years, so a backtest needs the composite `quarterly`. Throws
/// `InputError` for a gap, and for a spline through fewer than four years.
template <NumberSeries Values>
Vector<double> to_quarterly(const Values& annual,
                            Disaggregation method = Disaggregation::total_preserving) {
  return detail::spline::quarters_of(detail::to_vector(annual), method);
}

}  // namespace creditcycle
