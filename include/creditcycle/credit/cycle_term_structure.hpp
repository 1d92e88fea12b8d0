#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/detail/cycle_steps.hpp>
#include <creditcycle/migration/one_factor.hpp>
#include <creditcycle/migration/pd_term_structure.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <ranges>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// How `cycle_term_structure` reads a path of PDs, and carries it on.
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
  /// As in `OneFactor`. Without it, migration moves as hard as default.
  std::optional<double> migration_loading{};
};

/// What a PD path implies for each grade.
template <Number Scalar = double>
struct BasicCycleTermStructure {
  /// The credit-cycle index of each step of the path; above 0 is good.
  Vector<double> z;
  /// The shifted matrix of each step of the path.
  std::vector<TransitionMatrix<>> matrices;
  /// Each grade's PDs, from the shifted matrices multiplied in order.
  PdTermStructure<Scalar> term_structure;
};

/// The result of `cycle_term_structure` in `double`.
using CycleTermStructure = BasicCycleTermStructure<>;

namespace detail::credit {

template <Number T>
BasicCycleTermStructure<T> follow_cycle(const TransitionMatrix<>& long_run, const Vector<T>& path,
                                        const Vector<double>& weights,
                                        const CycleOptions& options) {
  constexpr Check check("cycle_term_structure");
  check.horizon(path.size());
  const auto is_rate = [](double rate) { return rate > 0 && rate < 1; };
  check.each("the PD path", matrix_cast<double>(path), is_rate, "a fraction above 0 and below 1");
  migration::check_years(check, "years", options.years);
  check.within("the persistence", options.persistence, 0, 1);
  check.level("the correlation", options.correlation);
  check.within("the migration loading", options.migration_loading.value_or(1), 0, 1);

  const int per_year = periods_per_year(options.frequency);
  const double period = 1.0 / per_year;
  std::vector<std::string> warnings;
  const Shifter<T> shifter(for_period<double>(long_run, period, warnings),
                           options.migration_loading);
  const Chain& chain = shifter.long_run();
  const Vector<T> today = matrix_cast<T>(migration::portfolio_shares(check, chain, weights));
  const Index periods =
      (std::max)(static_cast<Index>(std::ceil((options.years / period) - 1e-9)), path.size());

  migration::Compounder<T> product(chain, periods, period);
  std::vector<Shift<T>> shifts;
  std::vector<TransitionMatrix<>> matrices;
  Vector<T> shares = today;
  for (Index t = 0; t < periods; ++t) {
    if (t < path.size()) {
      const T rate = options.annualised ? pd_over(path(t), Constant<T>{1} / per_year) : path(t);
      shifts.push_back(shifter.solve(check, shares, rate, options.correlation));
    }
    const Shift<T> shift = shift_at(shifts, t, std::pow(options.persistence, period));
    const Matrix<T> rows = shifter.rows({&shift, 1});
    product.add(rows, chain.empty);
    if (t < path.size()) {
      matrices.emplace_back(Chain{chain.scale, matrix_cast<double>(rows), chain.empty}, period);
      shares = (t + 1) % per_year == 0 ? today : surviving_shares(shares, rows);
    }
  }
  Vector<double> z = index_of(shifts, options.correlation, warnings);
  Curves<T> curves = std::move(product).curves();
  curves.warnings.insert(curves.warnings.end(), warnings.begin(), warnings.end());
  return {std::move(z), std::move(matrices), PdTermStructure<T>(std::move(curves))};
}

CREDITCYCLE_INSTANCE(CycleTermStructure follow_cycle(const TransitionMatrix<>&,
                                                     const Vector<double>&, const Vector<double>&,
                                                     const CycleOptions&));

/// The path in the type in which it is followed: its own if that is more than a `double`.
template <NumberSeries Path>
auto working_path(const Path& path) {
  if constexpr (Dense<Path>) {
    if constexpr (Number<typename Path::Scalar> && !Real<typename Path::Scalar>) {
      Check("cycle_term_structure")
          .that(path.rows() == 1 || path.cols() == 1, "the PD path must be one row or one column");
      return Vector<typename Path::Scalar>(path.matrix().reshaped());
    } else {
      return to_vector(path);
    }
  } else if constexpr (std::same_as<std::ranges::range_value_t<const Path>, long double>) {
    Vector<long double> values(std::ranges::distance(path));
    std::ranges::copy(path, values.data());
    return values;
  } else {
    return to_vector(path);
  }
}

}  // namespace detail::credit

/// From a path of a portfolio's default rate, taken as certain, to a term structure for each grade,
/// in the path's scalar type. The long-run matrix, without withdrawals, is brought to the path's
/// frequency. Each step shifts it by the Z at which a portfolio has that step's rate: one that
/// starts each year with `weights` in the grades, and migrates within it. k years beyond the path,
/// Z is normal with mean a Z(T) and variance 1 - a^2, where a = persistence^k, so the mean matrix
/// returns to the long run. Throws `InputError` for a rate that no shift gives.
template <Real Scalar, NumberSeries Path, NumberSeries Weights>
auto cycle_term_structure(const TransitionMatrix<Scalar>& long_run, const Path& pd_path,
                          const Weights& weights, const CycleOptions& options = {}) {
  return detail::credit::follow_cycle(long_run.template cast<double>(),
                                      detail::credit::working_path(pd_path),
                                      detail::to_vector(weights), options);
}

}  // namespace creditcycle
