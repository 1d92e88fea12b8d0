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

/// Writes the intercepts plus the drivers' effect to `signal`, periods x cells.
template <Real T>
void write_fixed_signal(const Check& check, const FrailtyParameters& parameters,
                        const Matrix<T>& drivers, Eigen::Map<Matrix<T>> signal) {
  const auto is_number = [](double value) { return !std::isnan(value); };
  check.each("the intercepts", parameters.intercepts, is_number, "a number");
  std::fill_n(signal.data(), signal.size(), T{0});
  if (parameters.sensitivities.size() > 0) {
    check.equal("the number of rows of sensitivities", parameters.sensitivities.rows(),
                signal.cols());
    check.equal("the number of drivers", drivers.cols(), parameters.sensitivities.cols());
    check.finite("the drivers", drivers);
    check.finite("the sensitivities", parameters.sensitivities);
    add_product(1, drivers, parameters.sensitivities.transpose(), signal);
    check.finite("the drivers' effect on the signal", signal);
  }
  for (Index j = 0; j < signal.cols(); ++j) {
    const T intercept = parameters.intercepts(j);
    for (Index t = 0; t < signal.rows(); ++t) {
      signal(t, j) += intercept;
    }
  }
}

template <Real T>
Matrix<T> fixed_signal(const Check& check, const FrailtyParameters& parameters,
                       const Matrix<T>& drivers) {
  Matrix<T> signal(drivers.rows(), parameters.intercepts.size());
  write_fixed_signal<T>(check, parameters, drivers, {signal.data(), signal.rows(), signal.cols()});
  return signal;
}

/// Counts with the part of their signal that is known.
template <Real T>
struct Evidence {
  Counts<T> counts;
  Work<Matrix<T>> offset;
};

/// A sample at given parameters, with the cells of infinite intercept emptied.
template <Real T>
Evidence<T> evidence_of(const Check& check, const FrailtyParameters& parameters,
                        const Sample<T>& sample) {
  check.rows(sample.size(), 1);
  check.equal("the number of cells", sample.target_count(), parameters.intercepts.size());
  check_cycle(check, parameters.loadings, parameters.persistence, sample.target_count());
  Evidence<T> evidence{binomial::counts_of(check, sample),
                       Work<Matrix<T>>(sample.size(), sample.target_count())};
  write_fixed_signal<T>(check, parameters, sample.drivers(), evidence.offset);
  for (Index j = 0; j < sample.target_count(); ++j) {
    if (std::isinf(parameters.intercepts(j))) {
      evidence.counts.empty(j);
      std::fill_n(&evidence.offset(0, j), sample.size(), T{0});
    }
  }
  // A far-out driver may make an outcome certain, but no frailty could explain the other outcome.
  constexpr T largest_certain = 1e100;
  Work<Matrix<T>> contested(sample.size(), sample.target_count());
  for (Index i = 0; i < contested.size(); ++i) {
    const T signal = evidence.offset(i);
    const bool certain =
        evidence.counts.defaults(i) == (signal < 0 ? 0 : evidence.counts.obligors(i));
    contested(i) = certain && std::abs(signal) < largest_certain ? 0 : signal;
  }
  const auto moderate = [](double signal) { return std::abs(signal) <= 500; };
  check.each("the signal", contested, moderate, "between -500 and 500", sample.target_names());
  return evidence;
}

}  // namespace creditcycle::detail::frailty
