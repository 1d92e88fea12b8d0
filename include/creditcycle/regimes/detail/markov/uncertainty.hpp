// Draws of the parameters, over which forecasts are mixed.
#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/errors.hpp>
#include <creditcycle/regimes/detail/markov/growth.hpp>
#include <creditcycle/regimes/detail/markov/result.hpp>
#include <creditcycle/regimes/detail/markov/units.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <vector>

namespace creditcycle::detail::markov {

inline constexpr Index parameter_draws = 64;

/// Half a move of each kind is added to those expected, as Jeffreys' prior does. It gives a move
/// that the sample never makes some chance, and its log-odds this curvature.
inline constexpr double prior_moves = 0.5;

/// Where the draws are centred. Maximum likelihood understates a variance on few observations, so
/// each becomes the typical value of the sum of squares over a chi-squared variable, whose degrees
/// of freedom are the observations less that regime's share of the other parameters.
template <Real T>
std::vector<double> centre_of_draws(const Problem& problem, const Optimum& optimum,
                                    const Result& result) {
  constexpr double least_freedom = 3;
  const Positions& positions = problem.positions;
  const Block& variance = positions.variance;
  const std::vector<T> counts = result.inference.counts();

  std::vector<double> centre = optimum.point.parameters;
  for (Index j = 0; j < result.process.parameters.variances.size() && j < variance.size(); ++j) {
    const double count = variance.switching > 0 ? counts[j] : double(problem.observations());
    const double spent = double(positions.size() - variance.size()) / double(variance.size());
    const double freedom = (std::max)(count - spent, (std::min)(count / 2, least_freedom));
    centre[variance.first + j] += std::log(count / freedom) + (1 / (std::max)(freedom, 1.0));
  }
  if (!problem.varying()) {
    const Matrix<T>& p = result.process.parameters.transition;
    positions.for_each_move([&](Index from, Index to) {
      centre[positions.logit(from, to)] = std::log(((counts[from] * p(from, to)) + prior_moves) /
                                                   ((counts[from] * p(from, from)) + prior_moves));
    });
  }
  return centre;
}

/// Normal draws around the optimum, in opposite pairs. Each has its coefficients pulled towards the
/// estimate until it is stable, or no more explosive than the estimate.
template <Real T>
std::vector<Process> draw_parameters(const Standardized<T>& units, const Optimum& optimum,
                                     const Result& result) {
  constexpr int most_pulls = 8;
  const Problem& problem = units.problem();
  const Positions& positions = problem.positions;
  // A weak prior keeps the draws of a coefficient without a finite estimate near it.
  const T prior = units.form().density ? 0.1 : 0;
  std::optional<Matrix<T>> root = covariance_root<T>(positions, optimum, prior_moves, prior);
  for (T damping = 1; !root && damping < 1e9; damping *= 10) {
    root = covariance_root<T>(positions, optimum, prior_moves, damping);
  }
  if (!root) {
    return {};
  }
  const auto rows = double(problem.observations());
  const double inflation = std::sqrt(rows / (std::max)(rows - double(positions.size()), rows / 4));
  const std::vector<double> centre = centre_of_draws<T>(problem, optimum, result);
  const double growth = (std::max)(shock_growth(result.process, result.inference.last), 1.0);
  Random random(derive_seed(result.sampling.seed, 1));
  Vector<T> normals(positions.size());
  std::vector<double> theta(positions.size());
  std::vector<Process> draws(parameter_draws, result.process);
  for (Index d = 0; d < parameter_draws; ++d) {
    for (T& z : normals) {
      z = d % 2 == 0 ? inflation * random.normal() : -z;
    }
    Vector<T> change = Vector<T>::Zero(normals.size());
    for (Index k = 0; k < normals.size(); ++k) {
      subtract_multiple(-normals(k), &(*root)(0, k), change.data(), change.size());
    }
    for (int pull = 0; pull <= most_pulls; ++pull) {
      std::transform(centre.begin(), centre.end(), change.begin(), theta.begin(), std::plus());
      draws[d].parameters = in_data_units(units, theta);
      if (shock_growth(draws[d], result.inference.last) <= growth) {
        break;
      }
      multiply_by(T{0.5}, change.data(), positions.variance.first);
    }
  }
  return draws;
}

}  // namespace creditcycle::detail::markov
