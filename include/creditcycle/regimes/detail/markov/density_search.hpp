// The search under any regime density: the guesses, halving and soundness of the normal model's,
// with a quasi-Newton polish.
#pragma once

#include <creditcycle/numeric/derivatives.hpp>
#include <creditcycle/numeric/minimize.hpp>
#include <creditcycle/regimes/detail/markov/density_em.hpp>
#include <creditcycle/regimes/detail/markov/density_likelihood.hpp>
#include <creditcycle/regimes/detail/markov/guesses.hpp>
#include <creditcycle/regimes/detail/markov/maximize.hpp>
#include <creditcycle/regimes/detail/markov/search.hpp>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// BFGS on the exact likelihood. No unit exceeds that of the `pooled` model, since a regime whose
/// coefficient runs off to infinity has none.
template <Real T>
Optimum polish_density(const Positions& positions, DensityLikelihood<T>& likelihood,
                       const Matrix<T>& pooled, const Candidate& start, const Effort& effort) {
  const Index size = positions.size();
  likelihood.run(start.parameters);
  const Matrix<T> units = natural_units(likelihood, positions.variance.rows()).cwiseMin(pooled);
  Optimum optimum{.point = start, .units = std::vector<T>(size, 1)};
  MinimizeOptions<T> options{.max_iterations = effort.max_iterations,
                             .tolerance = effort.tolerance,
                             .inverse_hessian = Matrix<T>::Identity(size, size)};
  const auto set_units = [&](const Block& block, Index row, Index part) {
    for (Index j = 0; j < positions.regimes; ++j) {
      const Index k = block.at(row, j);
      optimum.units[k] = row < block.switching ? units(part, j) : units.row(part).minCoeff();
      options.inverse_hessian(k, k) = 1 / (1 + likelihood.smoothed().row(j).sum());
    }
  };
  for (Index row = 0; row < positions.regression.rows(); ++row) {
    set_units(positions.regression, row, 0);
  }
  for (Index row = 0; row < positions.variance.rows(); ++row) {
    set_units(positions.variance, row, 1 + row);
  }
  const auto at = [&](const Vector<T>& change) {
    std::vector<T> theta = optimum.point.parameters;
    for (Index k = 0; k < size; ++k) {
      theta[k] += change(k) * optimum.units[k];
    }
    return theta;
  };
  const auto loss = [&](const Vector<T>& change, Vector<T>& gradient) {
    const T value = start.log_likelihood - likelihood.run(at(change));
    likelihood.set_gradient(units, gradient);
    gradient.array() *= -Eigen::ArrayX<T>::Map(optimum.units.data(), size);
    return value;
  };
  const Minimum<T> minimum = minimize<T>(loss, Vector<T>::Zero(size), options);
  optimum.converged = minimum.converged;
  optimum.point = likelihood.judge(at(minimum.x));
  optimum.information = numerical_hessian<T>(loss, Vector<T>::Zero(size), 1e-3);
  return optimum;
}

/// The best sound optimum, or else the least flawed point found.
template <Real T>
Optimum maximize_density(const Standardized<T>& units, const Sample<T>& sample,
                         const Effort& effort) {
  constexpr Index round_iterations = 5;
  constexpr Index finalists = 4;
  const Problem& problem = units.problem();
  const Positions& positions = problem.positions;
  DensityLikelihood<T> likelihood(units, sample);
  DensityEm<T> em(units, likelihood);
  Optimum best{.point = likelihood.judge(em.pooled())};
  const Matrix<T>& pooled = em.pooled_units();
  if (positions.regimes == 1) {
    return polish_density(positions, likelihood, pooled, best.point, effort);
  }

  SetAside set_aside;
  Guesses guesses(problem.data, positions.regimes, positions.own_parameters());
  std::vector<Candidate> field(effort.starts);
  for (Index i = 0; i < effort.starts; ++i) {
    Random random(effort.seed, i);
    const std::vector<Index>& labels = guesses.draw(i, random);
    field[i].parameters = em.start(labels, 1 - (4 * random.uniform()));
  }
  for (Index left = (std::max)(effort.starts, 2 * finalists); left > finalists; left /= 2) {
    for (Candidate& candidate : field) {
      candidate = em.iterate(std::move(candidate.parameters), round_iterations);
      set_aside.offer(candidate);
    }
    cull(field, (std::max)(left / 2, finalists));
  }
  for (const Candidate& finalist : field) {
    if (finalist.flaw != Flaw::undefined && (finalist.flaw == Flaw::none || !best.settled())) {
      Optimum optimum = polish_density(positions, likelihood, pooled, finalist, effort);
      set_aside.offer(optimum.point);
      if ((optimum.converged || !best.settled()) && optimum.point.beats(best.point)) {
        best = std::move(optimum);
      }
    }
  }
  for (Candidate& unsound : set_aside.above(best.point)) {
    if (!best.set_aside || is_notable(problem, unsound, best.point)) {
      best.set_aside = std::move(unsound);
    }
  }
  return best;
}

CREDITCYCLE_INSTANCE(Optimum maximize_density(const Standardized<double>&, const Sample<double>&,
                                              const Effort&));

}  // namespace creditcycle::detail::markov
