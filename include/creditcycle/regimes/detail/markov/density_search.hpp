// The search under any regime density.
#pragma once

#include <creditcycle/numeric/derivatives.hpp>
#include <creditcycle/regimes/detail/markov/density_em.hpp>
#include <creditcycle/regimes/detail/markov/density_likelihood.hpp>
#include <creditcycle/regimes/detail/markov/family.hpp>
#include <creditcycle/regimes/detail/markov/maximize.hpp>

#include <algorithm>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

template <Real T>
class DensitySurface final : public Surface {
 public:
  /// No unit exceeds that of the `pooled` model, since a regime whose coefficient runs off to
  /// infinity has none.
  DensitySurface(const Positions& positions, DensityLikelihood<T>& likelihood, Matrix<T> pooled)
      : positions_(positions), likelihood_(&likelihood), pooled_(std::move(pooled)) {}

  /// The gradient is itself a difference, and a density may lose digits.
  Limits limits() const override { return {.batch = 1, .step = 1e-3, .rounding = 1e-5}; }

  void enter(const Candidate& start) override {
    likelihood_->run(start.parameters);
    units_ = natural_units(*likelihood_, positions_.variance.rows()).cwiseMin(pooled_);
  }

  void set_units(const double* /*point*/, double* units) override {
    const auto set = [&](const Block& block, Index row, Index part) {
      for (Index j = 0; j < positions_.regimes; ++j) {
        T& unit = units[block.at(row, j)];
        unit =
            row < block.switching || j == 0 ? units_(part, j) : (std::min)(unit, units_(part, j));
      }
    };
    for (Index row = 0; row < positions_.regression.rows(); ++row) {
      set(positions_.regression, row, 0);
    }
    for (Index row = 0; row < positions_.variance.rows(); ++row) {
      set(positions_.variance, row, 1 + row);
    }
  }

  void evaluate(const double* points, Index count, double* log_likelihoods) override {
    for (Index i = 0; i < count; ++i) {
      log_likelihoods[i] = run(points + (i * positions_.size()));
    }
  }

  void differentiate(const double* points, Index /*count*/, double* gradients) override {
    run(points);
    likelihood_->set_gradient(units_, gradients);
  }

  Candidate judge() override { return likelihood_->judge(); }

  /// The polish's forward differences are good enough to climb by, but not for standard errors.
  void refine_information(Optimum& optimum) {
    const Index size = positions_.size();
    enter(optimum.point);
    optimum.units.assign(size, 1);
    set_units(optimum.point.parameters.data(), optimum.units.data());
    std::vector<T> theta(size);
    const auto slopes = [&](const Vector<T>& change, Vector<T>& gradient) {
      for (Index k = 0; k < size; ++k) {
        theta[k] = optimum.point.parameters[k] + (change(k) * optimum.units[k]);
      }
      const T log_likelihood = run(theta.data());
      likelihood_->set_gradient(units_, gradient.data());
      for (Index k = 0; k < size; ++k) {
        gradient(k) *= -optimum.units[k];
      }
      return -log_likelihood;
    };
    optimum.information = numerical_hessian<T>(slopes, Vector<T>::Zero(size), limits().step);
  }

 private:
  T run(const T* point) { return likelihood_->run(std::span(point, positions_.size())); }

  Positions positions_;
  DensityLikelihood<T>* likelihood_;
  Matrix<T> pooled_;
  Matrix<T> units_;
};

template <Real T>
Optimum maximize_density(const Standardized<T>& units, const Sample<T>& sample,
                         const Effort& effort) {
  // An iteration costs far more than in the normal model's lanes, and a refit of one step may leave
  // a finalist far below its top.
  constexpr Schedule schedule{.group = 6,
                              .round_iterations = 5,
                              .final_iterations = 10,
                              .reach = std::numeric_limits<T>::infinity(),
                              .attempts = 1};
  const Problem& problem = units.problem();
  DensityLikelihood<T> likelihood(units, sample);
  DensityExplorer<T> explorer(units, likelihood);
  DensitySurface<T> surface(problem.positions, likelihood, explorer.pooled_units());
  Polish<T> polish(problem, surface, effort);
  likelihood.run(explorer.pooled());
  const Candidate pooled = likelihood.judge();
  Optimum best = problem.positions.regimes == 1
                     ? polish.from(pooled)
                     : maximize(problem, explorer, polish, schedule, effort, pooled);
  if (best.point.flaw == Flaw::none) {
    surface.refine_information(best);
  }
  return best;
}

CREDITCYCLE_INSTANCE(Optimum maximize_density(const Standardized<double>&, const Sample<double>&,
                                              const Effort&));

}  // namespace creditcycle::detail::markov
