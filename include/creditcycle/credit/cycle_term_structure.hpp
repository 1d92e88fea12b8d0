#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/compound.hpp>
#include <creditcycle/migration/generator.hpp>
#include <creditcycle/migration/one_factor.hpp>
#include <creditcycle/migration/pd_term_structure.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

struct CycleOptions {
  /// Of the PD path, and so of the term structure.
  Frequency frequency = Frequency::annual;
  /// Whether the path holds rates a year, p, which become 1 - (1 - p)^period for each period.
  bool annualised = false;
  /// How far the term structure reaches, at the least.
  double years = 50;
  /// The asset correlation of `OneFactor`.
  double correlation = 0.12;
  /// The share of Z that is left after each year beyond the path. With 0 the long run is back at
  /// once.
  double persistence = 0.5;
};

/// What a PD path implies for each grade.
struct CycleTermStructure {
  /// The credit-cycle index of each step of the path; above 0 is good.
  Vector<double> z;
  /// The shifted matrix of each step of the path.
  std::vector<TransitionMatrix<>> matrices;
  PdTermStructure<> term_structure;
};

namespace detail::credit {

/// The matrix for a period of another length. `warnings` learns of any adjustment.
template <Real T>
TransitionMatrix<T> for_period(const TransitionMatrix<T>& matrix, double years,
                               std::vector<std::string>& warnings) {
  const double multiple = years / matrix.period_years();
  if (const double whole = std::round(multiple); std::abs(multiple - whole) < 1e-9 * multiple) {
    Check("cycle_term_structure").within("the matrix's periods in one step", whole, 1, 10'000);
    migration::Chain power = chain_of(matrix);
    for (Index k = 1; k < static_cast<Index>(whole); ++k) {
      power.rows = matrix_product<T>(power.rows, matrix.square());
    }
    return {std::move(power), years};
  }
  const GeneratorEmbedding<T> embedding = embed(matrix);
  // The agencies' matrices come within 0.001.
  if (embedding.distance > 0.01) {
    warnings.push_back(
        "the generator that gives the matrix of one period misses the long-run "
        "matrix by a distance of " +
        format_number(embedding.distance, 3));
  }
  return embedding.generator.transition_matrix(years);
}

template <Real T>
CycleTermStructure follow_cycle(const TransitionMatrix<T>& long_run, const Vector<T>& path,
                                const Vector<T>& weights, const CycleOptions& options) {
  constexpr Check check("cycle_term_structure");
  check.horizon(path.size());
  const auto is_rate = [](double rate) { return rate > 0 && rate < 1; };
  check.each("the PD path", path, is_rate, "a fraction above 0 and below 1");
  migration::check_years(check, "years", options.years);
  check.within("the persistence", options.persistence, 0, 1);

  const double period = 1.0 / periods_per_year(options.frequency);
  std::vector<std::string> warnings;
  const OneFactor<T> model(for_period(long_run.without_withdrawn(), period, warnings),
                           options.correlation);
  const Index steps = path.size();
  Vector<T> z(steps);
  std::vector<TransitionMatrix<T>> matrices;
  for (Index t = 0; t < steps; ++t) {
    const T rate = options.annualised ? -std::expm1(period * std::log1p(-path(t))) : path(t);
    z(t) = model.solve(rate, weights);
    matrices.push_back(model.shift(z(t)));
  }
  if (const double farthest = z.cwiseAbs().maxCoeff(); farthest > 5) {
    warnings.push_back("the PD path lies " + format_number(farthest, 3) +
                       " standard deviations of Z from the long run: check its units, its "
                       "frequency and the portfolio's weights");
  }

  const auto chain_at = [&](Index t) -> migration::Chain {
    if (t < steps) {
      return chain_of(matrices[t]);
    }
    const double left = std::pow(options.persistence, period * static_cast<double>(t - steps + 1));
    return chain_of(model.shift(left * z(steps - 1), 1 - (left * left)));
  };
  const auto periods = static_cast<Index>(std::ceil((options.years / period) - 1e-9));
  auto curves = migration::compound<T>(chain_at, (std::max)(periods, steps), period);
  curves.warnings.insert(curves.warnings.end(), warnings.begin(), warnings.end());
  return {std::move(z), std::move(matrices), PdTermStructure<>(std::move(curves))};
}

CREDITCYCLE_INSTANCE(CycleTermStructure follow_cycle(const TransitionMatrix<double>&,
                                                     const Vector<double>&, const Vector<double>&,
                                                     const CycleOptions&));

}  // namespace detail::credit

/// From a forecast of a portfolio's default rate to a term structure for each grade.
/// The long-run matrix, without withdrawals, is brought to the path's frequency. Each step shifts
/// it by the Z at which a portfolio with `weights` in the grades has that step's rate. k years
/// beyond the path, Z is normal with mean a Z(T) and variance 1 - a^2, where a = persistence^k, so
/// the mean matrix returns to the long run. Throws `InputError` for a rate that no shift gives.
template <Real Scalar, NumberSeries Path, NumberSeries Weights>
CycleTermStructure cycle_term_structure(const TransitionMatrix<Scalar>& long_run,
                                        const Path& pd_path, const Weights& weights,
                                        const CycleOptions& options = {}) {
  return detail::credit::follow_cycle(long_run.template cast<double>(), detail::to_vector(pd_path),
                                      detail::to_vector(weights), options);
}

}  // namespace creditcycle
