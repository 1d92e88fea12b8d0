#pragma once

#include <creditcycle/frailty/detail/grid_filter.hpp>
#include <creditcycle/frailty/detail/maximum.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle::detail::frailty {

/// 1 for each period that has obligors, else 0.
template <Real T>
Vector<T> observed_periods(const Counts<T>& counts) {
  const Vector<T> ones = Vector<T>::Ones(counts.cells());
  Vector<T> seen = product(counts.obligors, ones);
  for (Index t = 0; t < seen.size(); ++t) {
    seen(t) = seen(t) > 0 ? 1 : 0;
  }
  return seen;
}

/// The periods with obligors, less one cell's parameters: its intercept, sensitivities and loading,
/// and the persistence. Further cells bring their own counts, and use up no period.
template <Real T>
Index robust_freedom(const Panel<T>& panel) {
  const Effects<T>& effects = panel.effects;
  const Vector<T> seen = observed_periods(panel.counts);
  return static_cast<Index>(seen.dot(seen)) -
         (1 + effects.drivers + (effects.has_frailty() ? 2 : 0));
}

/// The sandwich around the classical covariance of `maximum`, in its coordinates. A period's score
/// is the derivative of the exact log-density of all its counts, given the earlier ones. It is a
/// central difference along each column of the covariance's root, which is one standard error long.
template <Real T>
Matrix<T> robust_covariance(const Check& check, const Density<T>& density, const Settings& settings,
                            const Panel<T>& panel, const Sample<T>& sample,
                            const Maximum<T>& maximum) {
  constexpr T longest_step = 1e-3;
  const Index size = maximum.x.size();
  const Index periods = sample.size();
  const auto log_densities = [&](const Vector<T>& direction, T step) {
    Vector<T> x = maximum.x;
    subtract_multiple(-step, direction.data(), x.data(), size);
    const FrailtyParameters parameters =
        panel.effects.parameters(in_user_units(panel, x), panel.limits);
    Vector<T> each(periods);
    Filtered<T> state;
    GridFilter<T>(density, parameters)
        .run(evidence_of(check, parameters, sample), state, each.data());
    return each;
  };
  const Vector<T> seen = observed_periods(panel.counts);
  const T count = seen.dot(seen);
  const Matrix<T> root = semidefinite_cholesky(maximum.covariance);
  Matrix<T> scores(periods, size);
  for (Index k = 0; k < size; ++k) {
    const Vector<T> direction = segment_of(&root(0, k), size);
    const T step = longest_step / (std::max)(largest_magnitude(direction), T{1});
    Vector<T> change = log_densities(direction, step);
    change -= log_densities(direction, -step);
    // The estimate maximises an approximation, or lies on a bound, so the scores' sum is not 0.
    const T mean = change.dot(seen) / count;
    for (Index t = 0; t < periods; ++t) {
      scores(t, k) = seen(t) * (change(t) - mean) / (2 * step);
    }
  }
  const Matrix<T> robust_root = sandwich_root(product(scores, root.transpose()), settings.errors,
                                              static_cast<Index>(count), robust_freedom(panel));
  return gram_of(robust_root);
}

}  // namespace creditcycle::detail::frailty
