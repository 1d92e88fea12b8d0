#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/satellite/detail/state.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace creditcycle::detail::satellite {

/// The signal at each step, which is normal.
template <Number T>
struct Outlook {
  Vector<T> location{};
  Vector<T> variance{};
  /// The seasons' and the drivers' part of the location.
  Vector<T> economy{};
  /// The part of `variance` that comes from the coefficients and the free drivers.
  Vector<T> economy_variance{};
  /// What a standard normal draw of each direction of the coefficients adds, a column for each
  /// step.
  Matrix<T> doubt{};
  /// Each driver's part of `economy`, a row for each step.
  Matrix<T> parts{};
};

/// What a unit shock to each driver adds to the signal at the last of `steps`, with a column for
/// the step of the shock. A step at which the scenario gives the driver has no shock, and stops
/// those before it from moving the driver on.
template <Real T>
Matrix<T> shock_effects(const SatelliteParameters& p, const Matrix<T>& drivers, Index steps) {
  const Index memories = p.memories.size();
  Matrix<T> effects = Matrix<T>::Zero(drivers.cols(), steps + 2);
  for (Index j = 0; j < drivers.cols(); ++j) {
    const SatelliteDriver& driver = p.drivers[j];
    Vector<T> direct =
        p.coefficients.segment(j * memories, memories).array() * (1 - p.memories.array());
    for (Index t = steps - 1; t >= 0; --t) {
      if (std::isnan(drivers(t, j))) {
        effects(j, t) = direct.sum() +
                        ((driver.persistence + driver.momentum) * effects(j, t + 1)) -
                        (driver.momentum * effects(j, t + 2));
      }
      direct.array() *= p.memories.array();
    }
  }
  return effects.leftCols(steps);
}

/// The variance that the free drivers add at each step.
template <Real T>
Vector<T> free_variance(const SatelliteParameters& p, const Matrix<T>& drivers) {
  const Index steps = drivers.rows();
  const Index free = drivers.array().isNaN().count();
  Vector<T> variance = Vector<T>::Zero(steps);
  const auto by_shock = [&](Index count) -> Vector<T> {
    const Matrix<T> effects =
        p.driver_root.transpose().lazyProduct(shock_effects(p, drivers, count));
    return effects.colwise().squaredNorm().transpose();
  };
  if (free > 0 && free == drivers.size()) {
    // A shock's effect then depends only on its age.
    variance = by_shock(steps).reverse();
    for (Index t = 1; t < steps; ++t) {
      variance(t) += variance(t - 1);
    }
  } else if (free > 0) {
    Check("Satellite").size("steps x steps x drivers", {steps, steps, drivers.cols()});
    for (Index t = 0; t < steps; ++t) {
      variance(t) = by_shock(t + 1).sum();
    }
  }
  return variance;
}

/// `drivers` has a row for each step, with NaN where a driver is free. `shift` is added to the
/// signal, unless it is empty.
template <Number T>
Outlook<T> look_ahead(const SatelliteParameters& p, const State<double>& state,
                      const Matrix<T>& drivers, const Vector<double>& shift) {
  const Index steps = drivers.rows();
  const Index terms = p.coefficients.size();
  Check("Satellite").size("steps x terms", {steps, terms});
  const Matrix<double> plain = drivers.unaryExpr([](const T& x) { return value_of(x); });
  const Vector<double> free = free_variance(p, plain);
  // A scalar that carries derivatives needs its zero to carry as many.
  T zero(0);
  for (Index i = 0; i < drivers.size(); ++i) {
    zero += std::isnan(plain(i)) ? T(0) : T(0 * drivers(i));
  }
  const auto lifted = [&zero](const Vector<double>& values) -> Vector<T> {
    return values.unaryExpr([&zero](double x) -> T { return zero + x; });
  };
  Memory<T> memory{lifted(state.memory.last), lifted(state.memory.before),
                   lifted(state.memory.terms)};
  Outlook<T> outlook{Vector<T>(steps),
                     Vector<T>(steps),
                     Vector<T>(steps),
                     Vector<T>(steps),
                     Matrix<T>::Constant(terms, steps, zero),
                     Matrix<T>::Constant(steps, drivers.cols(), zero)};
  Lead lead;
  Vector<T> surprise(terms);
  for (Index t = 0; t < steps; ++t) {
    for (Index j = 0; j < drivers.cols(); ++j) {
      memory.take(p, j,
                  std::isnan(plain(t, j)) ? memory.expected(p, j)
                                          : T(T(zero + drivers(t, j)) - p.drivers[j].mean));
    }
    lead = lead.further(p.noise);
    outlook.economy(t) = zero + season_of(p, state.rows + t);
    outlook.economy_variance(t) = zero + free(t);
    for (Index i = 0; i < terms; ++i) {
      const T part = p.coefficients(i) * memory.terms(i);
      outlook.parts(t, i / p.memories.size()) += part;
      outlook.economy(t) += part;
      // The noise's states depend on the coefficients too, so only a term's surprise carries doubt.
      surprise(i) = memory.terms(i) - state.filter.expected(lead, i);
    }
    for (Index k = 0; k < terms; ++k) {
      T& doubt = outlook.doubt(k, t);
      for (Index i = 0; i < terms; ++i) {
        doubt += p.coefficient_root(i, k) * surprise(i);
      }
      outlook.economy_variance(t) += doubt * doubt;
    }
    outlook.variance(t) =
        outlook.economy_variance(t) +
        (std::max)(lead.error_variance(state.filter.variance, p.noise.irregular_variance), 0.0);
    outlook.location(t) =
        outlook.economy(t) +
        (state.filter.expected_residual(lead, p.coefficients) + (shift.size() > 0 ? shift(t) : 0));
    Check("Satellite")
        .that(std::isfinite(value_of<T>(outlook.location(t) * outlook.location(t)) +
                            value_of(outlook.variance(t))),
              "the forecast overflows; check the scenario's units");
  }
  return outlook;
}

CREDITCYCLE_INSTANCE(Vector<double> free_variance(const SatelliteParameters&,
                                                  const Matrix<double>&));
CREDITCYCLE_INSTANCE(Outlook<double> look_ahead(const SatelliteParameters&, const State<double>&,
                                                const Matrix<double>&, const Vector<double>&));

}  // namespace creditcycle::detail::satellite
