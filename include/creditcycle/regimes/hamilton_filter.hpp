#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/chain.hpp>
#include <creditcycle/regimes/detail/markov/scalar_filter.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <string>
#include <vector>

namespace creditcycle {

/// Matrices have a row for each observation and a column for each regime.
struct FilteredRegimes {
  Matrix<double> predicted{};        ///< P(s(t) | y up to t - 1).
  Matrix<double> filtered{};         ///< P(s(t) | y up to t).
  Vector<double> log_likelihoods{};  ///< log f(y(t) | y up to t - 1).
  double log_likelihood = 0;
};

struct SmoothedRegimes {
  /// P(s(t) | all y): a row for each observation and a column for each regime.
  Matrix<double> smoothed{};
  /// Entry (i, j) of matrix t is P(s(t) = i, s(t + 1) = j | all y).
  std::vector<Matrix<double>> pairwise{};
};

namespace detail::markov {

template <Real T>
FilteredRegimes filter_regimes(const Matrix<T>& log_densities, const Matrix<T>& transition,
                               const Vector<T>* initial) {
  constexpr Check check("hamilton_filter");
  const Index rows = log_densities.rows();
  const Index regimes = log_densities.cols();
  check.rows(rows, 1);
  check.that(regimes > 0, "the log densities have no columns; each regime needs one");
  const auto valid = [](double x) { return x < std::numeric_limits<double>::infinity(); };
  check.each("the log densities", log_densities, valid, "finite or minus infinity");
  const Matrix<T> by_rows = checked_transition(check, transition, regimes).transpose();

  Matrix<T> predicted(regimes, rows + 1);
  if (initial == nullptr) {
    std::ranges::copy(stationary_shares(regimes, by_rows.data()), predicted.data());
  } else {
    check.equal("the number of initial probabilities", initial->size(), regimes);
    const Matrix<T> row = checked_rows<T>(check, "the initial probabilities", initial->transpose());
    std::copy_n(row.data(), regimes, predicted.data());
  }
  Matrix<T> filtered = log_densities.transpose();
  Vector<T> terms(rows);
  for (Index t = 0; t < rows; ++t) {
    terms(t) = observe(std::span(&predicted(0, t), regimes), &filtered(0, t));
    if (!std::isfinite(terms(t))) {
      check.fail("row " + std::to_string(t) + " has no density in any regime that is possible");
    }
    predict(Chain<>{regimes, 1}, &filtered(0, t), by_rows.data(), &predicted(0, t + 1));
  }
  return {predicted.leftCols(rows).transpose(), filtered.transpose(), terms, terms.sum()};
}

template <Real T>
SmoothedRegimes smooth_regimes(const Matrix<T>& filtered, const Matrix<T>& transition) {
  constexpr Check check("kim_smoother");
  const Index regimes = filtered.cols();
  check.rows(filtered.rows(), 1);
  check.size("rows x regimes x regimes", {filtered.rows(), regimes, regimes});
  const Matrix<T> by_rows = checked_transition(check, transition, regimes).transpose();
  Matrix<T> smoothed = checked_rows(check, "the filtered probabilities", filtered).transpose();
  std::vector<Matrix<T>> pairwise(filtered.rows() - 1);
  Matrix<T> moves(regimes, regimes);
  Vector<T> ratio(regimes);
  for (Index t = filtered.rows() - 2; t >= 0; --t) {
    moves.setZero();
    smooth_period({regimes, 1}, &smoothed(0, t + 1), by_rows.data(), &smoothed(0, t), moves.data(),
                  ratio.data());
    if (std::abs(moves.sum() - 1) > 1e-6) {
      check.fail("the transition matrix cannot lead from row " + std::to_string(t) +
                 " of the filtered probabilities to the next");
    }
    pairwise[t] = moves.transpose();
  }
  return {smoothed.transpose(), std::move(pairwise)};
}

CREDITCYCLE_INSTANCE(FilteredRegimes filter_regimes(const Matrix<double>&, const Matrix<double>&,
                                                    const Vector<double>*));
CREDITCYCLE_INSTANCE(SmoothedRegimes smooth_regimes(const Matrix<double>&, const Matrix<double>&));

}  // namespace detail::markov

/// The filter of Hamilton (1989), from the stationary distribution of the chain. Entry (t, j) of
/// `log_densities` is log f(y(t) | s(t) = j, earlier y), and `transition` has the origin in its
/// rows. Throws `InputError` if a row of it is not a distribution, or an observation is impossible.
template <Dense Densities, Dense Transition>
FilteredRegimes hamilton_filter(const Densities& log_densities, const Transition& transition) {
  return detail::markov::filter_regimes<double>(detail::to_matrix(log_densities),
                                                detail::to_matrix(transition), nullptr);
}

/// The same, where `initial` holds the probabilities of the regimes at the first observation.
template <Dense Densities, Dense Transition, NumberSeries Initial>
FilteredRegimes hamilton_filter(const Densities& log_densities, const Transition& transition,
                                const Initial& initial) {
  const Vector<double> start = detail::to_vector(initial);
  return detail::markov::filter_regimes<double>(detail::to_matrix(log_densities),
                                                detail::to_matrix(transition), &start);
}

/// The smoother of Kim (1994), from the `filtered` probabilities of `hamilton_filter` and the same
/// transition matrix.
template <Dense Filtered, Dense Transition>
SmoothedRegimes kim_smoother(const Filtered& filtered, const Transition& transition) {
  return detail::markov::smooth_regimes<double>(detail::to_matrix(filtered),
                                                detail::to_matrix(transition));
}

}  // namespace creditcycle
