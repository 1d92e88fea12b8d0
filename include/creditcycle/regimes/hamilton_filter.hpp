#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/number_functions.hpp>
#include <creditcycle/regimes/detail/markov/chain.hpp>
#include <creditcycle/regimes/detail/markov/scalar_filter.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

namespace creditcycle {

/// Matrices have a row for each observation and a column for each regime.
template <Number Scalar>
struct BasicFilteredRegimes {
  Matrix<Scalar> predicted{};        ///< P(s(t) | y up to t - 1).
  Matrix<Scalar> filtered{};         ///< P(s(t) | y up to t).
  Vector<Scalar> log_likelihoods{};  ///< log f(y(t) | y up to t - 1).
  /// The sum of `log_likelihoods`.
  Scalar log_likelihood = Scalar(0.0);

  /// A result in `long double` may be kept as `FilteredRegimes`.
  template <std::same_as<double> Narrow>
    requires std::same_as<Scalar, long double>
  operator BasicFilteredRegimes<Narrow>() const {
    return {predicted.template cast<Narrow>(), filtered.template cast<Narrow>(),
            log_likelihoods.template cast<Narrow>(), static_cast<Narrow>(log_likelihood)};
  }
};

/// What `hamilton_filter` returns in `double`.
using FilteredRegimes = BasicFilteredRegimes<double>;

/// The probabilities of the regimes, and of their moves, given the whole sample.
template <Number Scalar>
struct BasicSmoothedRegimes {
  /// P(s(t) | all y): a row for each observation and a column for each regime.
  Matrix<Scalar> smoothed{};
  /// Entry (i, j) of matrix t is P(s(t) = i, s(t + 1) = j | all y).
  std::vector<Matrix<Scalar>> pairwise{};

  /// A result in `long double` may be kept as `SmoothedRegimes`.
  template <std::same_as<double> Narrow>
    requires std::same_as<Scalar, long double>
  operator BasicSmoothedRegimes<Narrow>() const {
    BasicSmoothedRegimes<Narrow> narrow{smoothed.template cast<Narrow>()};
    for (const Matrix<Scalar>& moves : pairwise) {
      narrow.pairwise.emplace_back(moves.template cast<Narrow>());
    }
    return narrow;
  }
};

/// What `kim_smoother` returns in `double`.
using SmoothedRegimes = BasicSmoothedRegimes<double>;

namespace detail::markov {

/// The scalar of a series or matrix, where `float` and whole numbers count as `double`.
template <NumberSeries Values>
auto scalar_of() {
  if constexpr (!Dense<Values>) {
    return std::common_type<double, std::ranges::range_value_t<const Values>>{};
  } else {
    return std::conditional<std::is_arithmetic_v<typename Values::Scalar> &&
                                !std::same_as<typename Values::Scalar, long double>,
                            double, typename Values::Scalar>{};
  }
}

/// The first of two scalars that is not plain `double`.
template <Number A, Number B>
using Richer = std::conditional_t<std::same_as<A, double>, B, A>;

template <NumberSeries A, NumberSeries B, NumberSeries C = B>
using FilterScalar = Richer<
    typename decltype(scalar_of<A>())::type,
    Richer<typename decltype(scalar_of<B>())::type, typename decltype(scalar_of<C>())::type>>;

template <Number T, NumberSeries Values>
Vector<T> series_cast(const Values& values) {
  if constexpr (Dense<Values>) {
    Check("hamilton_filter")
        .that(values.rows() == 1 || values.cols() == 1,
              "the initial probabilities must be one row or one column");
    return matrix_cast<T>(values).reshaped();
  } else {
    Vector<T> series(static_cast<Index>(std::ranges::distance(values)));
    std::ranges::transform(values, series.data(), [](auto value) { return number_cast<T>(value); });
    return series;
  }
}

template <Number T>
BasicFilteredRegimes<T> filter_regimes(const Matrix<T>& log_densities, const Matrix<T>& transition,
                                       const Vector<T>* initial) {
  constexpr Check check("hamilton_filter");
  const Index rows = log_densities.rows();
  const Index regimes = log_densities.cols();
  check.rows(rows, 1);
  check.that(regimes > 0, "the log densities have no columns; each regime needs one");
  const auto valid = [](double x) { return x < std::numeric_limits<double>::infinity(); };
  check.each("the log densities", values_of(log_densities), valid, "finite or minus infinity");
  const Matrix<T> by_rows = checked_transition(check, transition, regimes).transpose();

  Matrix<T> predicted(regimes, rows + 1);
  if (initial == nullptr) {
    std::copy_n(stationary_shares(regimes, by_rows.data()).begin(), regimes, predicted.data());
  } else {
    check.equal("the number of initial probabilities", initial->size(), regimes);
    const Matrix<T> row = checked_rows<T>(check, "the initial probabilities", initial->transpose());
    std::copy_n(row.data(), regimes, predicted.data());
  }
  Matrix<T> filtered = log_densities.transpose();
  Vector<T> terms(rows);
  T sum(0.0);
  for (Index t = 0; t < rows; ++t) {
    terms(t) = observe<T>(std::span(&predicted(0, t), regimes), &filtered(0, t));
    if (!std::isfinite(value_of(terms(t)))) {
      check.fail("row " + std::to_string(t) + " has no density in any regime that is possible");
    }
    sum += terms(t);
    predict(Chain<>{regimes, 1}, &filtered(0, t), by_rows.data(), &predicted(0, t + 1));
  }
  return {predicted.leftCols(rows).transpose(), filtered.transpose(), terms, sum};
}

template <Number T>
BasicSmoothedRegimes<T> smooth_regimes(const Matrix<T>& filtered, const Matrix<T>& transition) {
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
    moves.setConstant(T(0.0));
    smooth_period({regimes, 1}, &smoothed(0, t + 1), by_rows.data(), &smoothed(0, t), moves.data(),
                  ratio.data());
    if (std::abs(values_of(moves).sum() - 1) > 1e-6) {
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
///
/// It computes in `double`, or in the arguments' scalar if that is another `Number`, such as
/// `long double` or Eigen's `AutoDiffScalar`.
template <Dense Densities, Dense Transition,
          Number T = detail::markov::FilterScalar<Densities, Transition>>
BasicFilteredRegimes<T> hamilton_filter(const Densities& log_densities,
                                        const Transition& transition) {
  return detail::markov::filter_regimes<T>(detail::matrix_cast<T>(log_densities),
                                           detail::matrix_cast<T>(transition), nullptr);
}

/// The same, where `initial` holds the probabilities of the regimes at the first observation.
template <Dense Densities, Dense Transition, NumberSeries Initial,
          Number T = detail::markov::FilterScalar<Densities, Transition, Initial>>
BasicFilteredRegimes<T> hamilton_filter(const Densities& log_densities,
                                        const Transition& transition, const Initial& initial) {
  const Vector<T> start = detail::markov::series_cast<T>(initial);
  return detail::markov::filter_regimes<T>(detail::matrix_cast<T>(log_densities),
                                           detail::matrix_cast<T>(transition), &start);
}

/// The smoother of Kim (1994), from the `filtered` probabilities of `hamilton_filter` and the same
/// transition matrix.
template <Dense Filtered, Dense Transition,
          Number T = detail::markov::FilterScalar<Filtered, Transition>>
BasicSmoothedRegimes<T> kim_smoother(const Filtered& filtered, const Transition& transition) {
  return detail::markov::smooth_regimes<T>(detail::matrix_cast<T>(filtered),
                                           detail::matrix_cast<T>(transition));
}

}  // namespace creditcycle
