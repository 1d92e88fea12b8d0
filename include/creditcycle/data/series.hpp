#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <cmath>
#include <concepts>
#include <string>

// Each result is as long as its series, so that it lines up with the other columns of a frame.
// Where a row lacks what it needs, as the first ones do, it is NaN.
namespace creditcycle {

namespace detail {

/// `combine(x(t), x(t - periods))` for each row t.
template <std::regular_invocable<double, double> Combine>
Vector<double> with_earlier(const Check& check, Vector<double> series, Index periods,
                            Combine combine) {
  check.between("periods", periods, 0, Limits::values);
  check.finite_or_missing("the series", series);
  for (Index t = series.size() - 1; t >= 0; --t) {
    series(t) = t < periods ? missing<> : combine(series(t), series(t - periods));
    if (std::isinf(series(t))) {
      check.fail("row " + std::to_string(t) + " of the result", series(t), "finite");
    }
  }
  return series;
}

}  // namespace detail

/// x(t - periods). A negative lag would look ahead, and throws `InputError`.
template <NumberSeries Values>
Vector<double> lag(const Values& series, Index periods = 1) {
  return detail::with_earlier(detail::Check("lag"), detail::to_vector(series), periods,
                              [](double /*now*/, double before) { return before; });
}

/// x(t) - x(t - periods).
template <NumberSeries Values>
Vector<double> diff(const Values& series, Index periods = 1) {
  return detail::with_earlier(detail::Check("diff"), detail::to_vector(series), periods,
                              [](double now, double before) { return now - before; });
}

/// x(t) / x(t - periods) - 1, as a fraction. Throws `InputError` for growth from 0.
template <NumberSeries Values>
Vector<double> growth(const Values& series, Index periods = 1) {
  constexpr detail::Check check("growth");
  const Vector<double> values = detail::to_vector(series);
  for (Index t = 0; periods >= 0 && t < values.size() - periods; ++t) {
    if (values(t) == 0) {
      check.fail("row " + std::to_string(t) + " of the series", 0, "other than 0 to grow from");
    }
  }
  return detail::with_earlier(check, values, periods,
                              [](double now, double before) { return (now - before) / before; });
}

}  // namespace creditcycle
