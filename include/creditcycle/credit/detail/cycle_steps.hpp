#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/compound.hpp>
#include <creditcycle/migration/detail/shift.hpp>
#include <creditcycle/migration/generator.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::credit {

using migration::Chain;
using migration::Curves;
using migration::Shift;
using migration::Shifter;

/// The matrix, without withdrawals, for a period of another length. `warnings` learns of any
/// adjustment.
template <Real T>
Chain for_period(const TransitionMatrix<T>& long_run, double years,
                 std::vector<std::string>& warnings) {
  const TransitionMatrix<T> matrix = long_run.without_withdrawn();
  const double multiple = years / matrix.period_years();
  if (const double whole = std::round(multiple); std::abs(multiple - whole) < 1e-9 * multiple) {
    Check("cycle_term_structure").within("the matrix's periods in one step", whole, 1, 10'000);
    Chain power = chain_of(matrix);
    for (Index k = 1; k < static_cast<Index>(whole); ++k) {
      power.rows = migration::moved_on(power.rows, chain_of(matrix).rows);
    }
    return power;
  }
  const GeneratorEmbedding<T> embedding = embed(matrix);
  // The agencies' matrices come within 0.001.
  if (embedding.distance > 0.01) {
    warnings.push_back(
        "the generator that gives the matrix of one period misses the long-run "
        "matrix by a distance of " +
        format_number(embedding.distance, 3));
  }
  return chain_of(embedding.generator.transition_matrix(years));
}

CREDITCYCLE_INSTANCE(Chain for_period(const TransitionMatrix<double>&, double,
                                      std::vector<std::string>&));

/// The shift of period `t`. Beyond the `path`, the share `left` of it remains after each period.
template <Number T>
Shift<T> shift_at(const std::vector<Shift<T>>& path, Index t, double left) {
  const Index beyond = t - std::ssize(path) + 1;
  return beyond > 0 ? path.back().scaled(std::pow(left, static_cast<double>(beyond))) : path[t];
}

/// The mean of Z in each step. `warnings` learns of one that is too far out to believe.
template <Number T>
Vector<double> index_of(const std::vector<Shift<T>>& path, double correlation,
                        std::vector<std::string>& warnings) {
  Vector<double> z(std::ssize(path));
  for (Index t = 0; t < z.size(); ++t) {
    z(t) = -value_of(path[t].stress) / std::sqrt(correlation);
  }
  if (const double farthest = z.cwiseAbs().maxCoeff(); farthest > 5) {
    warnings.push_back("the PD path lies " + format_number(farthest, 3) +
                       " standard deviations of Z from the long run: check its units, its "
                       "frequency and the portfolio's weights");
  }
  return z;
}

/// How the survivors of a portfolio with `shares` in the grades are spread a period later.
template <Number T>
Vector<T> surviving_shares(const Vector<T>& shares, const Matrix<T>& rows) {
  Vector<T> next = Vector<T>::Constant(shares.size(), T(0.0));
  T alive(0.0);
  for (Index j = 0; j < shares.size(); ++j) {
    for (Index i = 0; i < shares.size(); ++i) {
      next(j) += T(shares(i) * rows(i, j));
    }
    alive += next(j);
  }
  for (T& share : next) {
    share = T(share / alive);
  }
  return next;
}

}  // namespace creditcycle::detail::credit
