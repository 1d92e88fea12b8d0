#pragma once

#include <creditcycle/compose/any_model.hpp>

namespace creditcycle::detail {

/// A model that cannot impose the first steps, which a lag makes known, takes them in as data.
template <Real T>
AnyFit<T> taking_in(const AnyFit<T>& fit, const Matrix<T>& known) {
  try {
    return fit.update(Sample<T>(known));
  } catch (const InputError& error) {
    Check("with_drivers")
        .fail(
            "the first drivers are known, but their model can neither impose them nor take them "
            "in; " +
            std::string(error.what()));
  }
}

/// Paths from the drivers' own `fit` that pass through `given`, where NaN, of which there must be
/// one, is free. `centred` shifts them to the exact mean, so that the mean of a linear model has no
/// simulation error; if the fit gives no paths, its point is then the one path.
template <Real T>
Paths<T> driver_paths(const AnyFit<T>& fit, const Matrix<T>& given,
                      const SimulationOptions& options, bool centred) {
  constexpr Check check("with_drivers");
  const Index steps = given.rows();
  const bool free = given.array().isNaN().all();
  const Future<T> future = free ? Future<T>::of(steps) : Future<T>::of({.targets = given});
  std::optional<AnyForecast<T>> exact;
  try {
    check.that(free || fit.accepts_scenario(),
               "the drivers' model takes no scenario; impose every driver or none");
    exact = fit.predict(future);
  } catch (const InputError&) {
    if (given.row(0).hasNaN()) {
      throw;
    }
    Index known = 1;
    while (!given.row(known).hasNaN()) {
      ++known;
    }
    const Paths<T> rest = driver_paths<T>(taking_in<T>(fit, given.topRows(known)),
                                          given.bottomRows(steps - known), options, centred);
    Matrix<T> values = given.reshaped().transpose().replicate(rest.size(), 1);
    for (Index j = 0; j < given.cols(); ++j) {
      values.middleCols((j * steps) + known, rest.horizon()) =
          rest.values().middleCols(j * rest.horizon(), rest.horizon());
    }
    return {steps, std::move(values), rest.warnings()};
  }
  const Matrix<T> mean = exact->point();
  check.equal("the number of drivers and steps forecast", mean.size(), given.size());
  if (centred && !fit.simulates()) {
    return {steps,
            mean.reshaped().transpose(),
            {"The drivers are plug-in values: their model gives no paths, so their uncertainty is "
             "left out."}};
  }
  const Paths<T> paths = fit.draw(
      future, {options.paths, derive_seed(options.seed, 0x647269766572ULL), options.first});
  Matrix<T> values = paths.values();
  check.equal("the number of drivers and steps drawn", values.cols(), given.size());
  for (Index j = 0; j < values.cols() && centred && !exact->point_is_median(); ++j) {
    values.col(j).array() -= (values.col(j).array() - mean(j)).mean();
  }
  return {steps, std::move(values), paths.warnings()};
}

CREDITCYCLE_INSTANCE(Paths<double> driver_paths(const AnyFit<double>&, const Matrix<double>&,
                                                const SimulationOptions&, bool));

}  // namespace creditcycle::detail
