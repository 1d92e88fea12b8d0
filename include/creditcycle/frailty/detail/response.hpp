#pragma once

#include <creditcycle/frailty/detail/effects.hpp>
#include <creditcycle/frailty/detail/grid_filter.hpp>

namespace creditcycle::detail::frailty {

/// How the filtered frailty depends on the coefficients. A higher intercept, say, is largely offset
/// by a lower frailty, so a forecast is far less uncertain than its coefficients are.
template <Real T>
struct Response {
  /// The derivative of the latest filtered mean with respect to each coefficient.
  Vector<T> to_coefficients;
  /// For each cell, summed over the periods: how far the filtered mean falls as its signal rises.
  Vector<T> to_signals;
};

/// Carries `response` through `rows`, the latest that `filtered` has seen. It differentiates the
/// equation of each period's mode under a normal prior, as an extended Kalman filter would.
template <Real T>
void carry_response(const Density<T>& density, const Effects<T>& effects,
                    const FrailtyParameters& parameters, const Sample<T>& rows,
                    const Filtered<T>& filtered, Response<T>& response) {
  const Index first = std::ssize(filtered.means) - rows.size();
  Evidence<T> evidence = evidence_of(Check("Frailty"), parameters, rows);
  add_product(1, segment_of(&filtered.means[first], rows.size()), parameters.loadings.transpose(),
              evidence.offset);
  Terms<T> terms(rows.size(), rows.target_count());
  density.differentiate(evidence.counts, evidence.offset.data(), terms);
  const Matrix<T> drivers = rows.drivers();
  const T persistence = parameters.persistence;
  Vector<T>& gradient = response.to_coefficients;
  for (Index t = 0; effects.has_frailty() && t < rows.size(); ++t) {
    const T mean = filtered.means[first + t];
    const T variance = filtered.variances[first + t];
    if (first + t > 0) {
      const T before = filtered.means[first + t - 1];
      const T known = 1 - filtered.variances[first + t - 1];
      const T prior = 1 - (persistence * persistence * known);
      const T surprise = (mean - (persistence * before)) / prior;
      gradient *= persistence / prior;
      gradient(gradient.size() - 1) += (before - (2 * persistence * known * surprise)) / prior;
    }
    for (Index j = 0; j < rows.target_count(); ++j) {
      const T pull = parameters.loadings(j) * terms.weight(t, j);
      effects.add_signal(-pull, j, drivers, t, mean, gradient);
      effects.add_loading(terms.slope(t, j), j, gradient);
      response.to_signals(j) += variance * pull;
    }
    gradient *= variance;
  }
}

}  // namespace creditcycle::detail::frailty
