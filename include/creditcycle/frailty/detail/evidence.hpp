#pragma once

#include <creditcycle/frailty/detail/panel.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle::detail::frailty {

template <Real T>
void check_cycle(const Check& check, const Vector<T>& loadings, double persistence, Index cells) {
  check.equal("the number of loadings", loadings.size(), cells);
  const auto moderate = [](double loading) { return std::abs(loading) <= 100; };
  check.each("the loadings", loadings, moderate, "between -100 and 100");
  check.within("the persistence", persistence, -0.9999, 0.9999);
}

/// Periods x cells: the intercepts plus the drivers' effect.
template <Real T>
Matrix<T> fixed_signal(const Check& check, const FrailtyParameters& parameters,
                       const Matrix<T>& drivers) {
  const auto is_number = [](double value) { return !std::isnan(value); };
  check.each("the intercepts", parameters.intercepts, is_number, "a number");
  Matrix<T> signal = Matrix<T>::Zero(drivers.rows(), parameters.intercepts.size());
  if (parameters.sensitivities.size() > 0) {
    check.equal("the number of rows of sensitivities", parameters.sensitivities.rows(),
                signal.cols());
    check.equal("the number of drivers", drivers.cols(), parameters.sensitivities.cols());
    check.finite("the drivers", drivers);
    check.finite("the sensitivities", parameters.sensitivities);
    signal = product(drivers, transposed(parameters.sensitivities));
    check.finite("the drivers' effect on the signal", signal);
  }
  for (Index j = 0; j < signal.cols(); ++j) {
    for (T& value : column(signal, j)) {
      value += parameters.intercepts(j);
    }
  }
  return signal;
}

/// Counts with the part of their signal that is known.
template <Real T>
struct Evidence {
  Counts<T> counts;
  Matrix<T> offset;
};

/// A sample at given parameters, with the cells of infinite intercept emptied.
template <Real T>
Evidence<T> evidence_of(const Check& check, const FrailtyParameters& parameters,
                        const Sample<T>& sample) {
  check.rows(sample.size(), 1);
  check.equal("the number of cells", sample.target_count(), parameters.intercepts.size());
  check_cycle(check, parameters.loadings, parameters.persistence, sample.target_count());
  Evidence<T> evidence;
  evidence.counts = binomial::counts_of(check, sample);
  evidence.offset = fixed_signal<T>(check, parameters, sample.drivers());
  for (Index j = 0; j < sample.target_count(); ++j) {
    if (std::isinf(parameters.intercepts(j))) {
      for (Matrix<T>* part :
           {&evidence.counts.defaults, &evidence.counts.obligors, &evidence.offset}) {
        std::ranges::fill(column(*part, j), 0);
      }
    }
  }
  // A far-out driver may make an outcome certain, but no frailty could explain the other outcome.
  Matrix<T> contested = evidence.offset;
  for (Index i = 0; i < contested.size(); ++i) {
    const T defaults = evidence.counts.defaults(i);
    const bool certain = contested(i) < 0 ? defaults == 0 : defaults == evidence.counts.obligors(i);
    contested(i) = certain && std::abs(contested(i)) < 1e100 ? 0 : contested(i);
  }
  const auto moderate = [](double signal) { return std::abs(signal) <= 500; };
  check.each("the signal", contested, moderate, "between -500 and 500", sample.target_names());
  return evidence;
}

}  // namespace creditcycle::detail::frailty
