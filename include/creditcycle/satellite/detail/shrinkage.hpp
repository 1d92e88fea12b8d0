#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/satellite/detail/errors.hpp>
#include <creditcycle/satellite/detail/priors.hpp>
#include <creditcycle/satellite/detail/ridge.hpp>

#include <cmath>
#include <vector>

// How the data set the noise's shape and the penalty.
namespace creditcycle::detail::satellite {

/// The mean of `values` under weights in proportion to exp(`scores`).
template <Real T>
T posterior_mean(const Vector<T>& values, const Vector<T>& scores) {
  const Vector<T> weights = (scores.array() - scores.maxCoeff()).exp();
  return weights.dot(values) / weights.sum();
}

/// The penalty that would give the expected reach if the drivers explained two fifths of the
/// errors.
template <Real T>
double central_penalty(const Errors<T>& errors, const Matrix<T>& gram) {
  return 0.6 * gram(gram.size() - 1) / errors.observations() / (priors::reach * priors::reach);
}

/// The log posterior of a shape of the noise and a penalty, up to a constant.
template <Real T>
double score_of(const Errors<T>& errors, const Matrix<T>& gram, double penalty) {
  const Ridge<T> ridge = solve_ridge(gram, penalty, std::vector<bool>(gram.rows() - 1));
  const double reach = std::sqrt(ridge.misfit / errors.observations() / penalty);
  const double doubt = std::log(reach / priors::reach) / priors::reach_doubt;
  // Student's tails with four degrees of freedom, so that clear data can overrule the prior.
  return errors.evidence(ridge) - (2.5 * std::log1p(doubt * doubt / 4));
}

/// The errors at the posterior mean of the log of the irregular share. A mean moves smoothly from
/// one sample to the next, where the best of a grid would jump.
template <Real T>
Errors<T> weigh_shapes(const Matrix<T>& series, Index per_year) {
  const auto errors_at = [&](double log_share) {
    return errors_of(series, noise_shape(per_year, std::exp(log_share)), per_year);
  };
  const Vector<T> grid =
      Vector<T>::LinSpaced(7, std::log(priors::least_irregular), std::log(priors::most_irregular));
  Vector<T> scores(grid.size());
  for (Index i = 0; i < grid.size(); ++i) {
    const Errors<T> errors = errors_at(grid(i));
    const Matrix<T> gram = errors.gram();
    scores(i) = score_of(errors, gram, central_penalty(errors, gram)) - (grid(i) / 2);
  }
  return errors_at(posterior_mean(grid, scores));
}

/// The same for the penalty.
template <Real T>
double weigh_penalties(const Errors<T>& errors, const Matrix<T>& gram) {
  const Vector<T> grid =
      Vector<T>::LinSpaced(13, -5, 7).array() + std::log(central_penalty(errors, gram));
  const Vector<T> scores =
      grid.unaryExpr([&](T value) { return score_of(errors, gram, std::exp(value)); });
  return std::exp(posterior_mean(grid, scores));
}

/// A factor on each series, by which drivers that the data support are shrunk less and the others
/// more, so that a few that matter are not lost among many. These are MacKay's (1992) updates,
/// under a Student's t prior on each driver's size. The mean square of the factors stays 1.
template <Real T>
Vector<T> relevance(const Errors<T>& errors, const Matrix<T>& gram, double penalty) {
  constexpr auto group = static_cast<Index>(priors::memories.size());
  const Index terms = gram.rows() - 1;
  const auto live = (gram.diagonal().head(terms).array() > 0).template cast<T>().eval();
  Vector<T> factors = Vector<T>::Ones(terms + 1);
  for (int round = 0; round < priors::relevance_rounds && live.sum() > group; ++round) {
    const Ridge<T> ridge = solve_ridge<T>(factors.asDiagonal() * gram * factors.asDiagonal(),
                                          penalty, std::vector<bool>(terms));
    const Vector<T> paid = 1 - (penalty * inverse_root(ridge).rowwise().squaredNorm().array());
    const double prior_variance = ridge.misfit / errors.observations() / penalty;
    for (Index first = 0; first < terms; first += group) {
      const T size = std::pow(factors(first) * ridge.coefficients.segment(first, group).norm(), 2);
      factors.segment(first, group)
          .setConstant(std::sqrt((priors::relevance_degrees + (size / prior_variance)) /
                                 (priors::relevance_degrees + paid.segment(first, group).sum())));
    }
    factors.head(terms) /=
        std::sqrt((live * factors.head(terms).array().square()).sum() / live.sum());
  }
  return factors;
}

}  // namespace creditcycle::detail::satellite
