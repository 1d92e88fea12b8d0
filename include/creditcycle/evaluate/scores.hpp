#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/function_ref.hpp>
#include <creditcycle/evaluate/origin_series.hpp>

#include <algorithm>
#include <cmath>
#include <string>

// An error is the actual value less the forecast. A score of no errors throws `InputError`.
namespace creditcycle {

namespace detail {

inline void check_scored(const Check& check, const OriginSeries& series, Index needed = 1) {
  if (series.size() < needed) {
    check.fail("there are " + std::to_string(series.size()) + " forecasts and " +
               std::to_string(series.gaps()) + " gaps; at least " + std::to_string(needed) +
               " forecasts are needed");
  }
}

inline double mean_loss(const Check& check, const OriginSeries& errors, RealFunction loss) {
  check_scored(check, errors);
  const Vector<double> values = errors.values();
  double mean = 0;
  for (Index i = 0; i < values.size(); ++i) {
    mean += loss(values(i)) / static_cast<double>(values.size());
  }
  return mean;
}

}  // namespace detail

/// The loss under which the mean is the best forecast, for `diebold_mariano`.
inline double squared_loss(double error) { return error * error; }
/// The loss under which the median is the best forecast, for `diebold_mariano`.
inline double absolute_loss(double error) { return std::abs(error); }

/// The mean absolute error. Throws `InputError` if there are no errors.
inline double mae(const OriginSeries& errors) {
  return detail::mean_loss(detail::Check("mae"), errors, [](double e) { return std::abs(e); });
}

/// The root of the mean squared error. Throws `InputError` if there are no errors.
inline double rmse(const OriginSeries& errors) {
  constexpr detail::Check check("rmse");
  detail::check_scored(check, errors);
  // In units of the mean absolute error no square overflows.
  const double unit = mae(errors);
  const auto loss = [unit](double error) { return squared_loss(error / unit); };
  return unit > 0 ? unit * std::sqrt(detail::mean_loss(check, errors, loss)) : 0;
}

/// The mean of max(p e, (p - 1) e), for the errors e of the forecast quantile at the level p.
inline double pinball_loss(const OriginSeries& errors, double level) {
  constexpr detail::Check check("pinball_loss");
  check.level("the level", level);
  return detail::mean_loss(check, errors,
                           [level](double e) { return (std::max)(level * e, (level - 1) * e); });
}

}  // namespace creditcycle
