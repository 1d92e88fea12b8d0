#pragma once

#include <creditcycle/cointegration/detail/reduction.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/qr.hpp>

#include <utility>

namespace creditcycle::detail::cointegration {

/// A series regressed on 1, t, ..., t^degree, for t = 1, 2, ...
template <Real T>
struct TimePolynomial {
  Qr<T> powers;
  Vector<T> residuals;
};

/// Throws `InputError` on a gap, too few rows or a perfect fit.
template <Real T>
TimePolynomial<T> regress_on_time(const Check& check, const Vector<T>& series, Index degree) {
  check.rows(series.size(), degree + 2);
  const Sample<T> sample(series);
  const T length = checked_lengths<T>(check, "the series", sample.targets(), {})(0);
  Matrix<T> powers = Matrix<T>::Ones(series.size(), degree + 1);
  for (Index j = 1; j <= degree; ++j) {
    for (Index t = 0; t < powers.rows(); ++t) {
      powers(t, j) = powers(t, j - 1) * static_cast<T>(t + 1);
    }
  }
  TimePolynomial<T> fit{.powers = decompose_qr(std::move(powers)), .residuals = {}};
  fit.residuals = residuals<T>(fit.powers, series);
  check.that(fit.residuals.norm() > rounding_share * length,
             "the trend is a perfect fit; the series must vary about it");
  return fit;
}

CREDITCYCLE_INSTANCE(TimePolynomial<double> regress_on_time(const Check&, const Vector<double>&,
                                                            Index));

}  // namespace creditcycle::detail::cointegration
