#pragma once

#include <creditcycle/cointegration/detail/estimate.hpp>
#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>

#include <cmath>

namespace creditcycle::detail::cointegration {

/// Rebuilds the sample from its first rows and resampled errors, and estimates it again.
template <Real T>
class Bootstrap {
 public:
  explicit Bootstrap(const System<T>& system) : system_(&system) {
    const Design& design = system.design;
    // Centred, and widened by what estimation takes out, so the bands sit about the estimate.
    errors_ = system_residuals(system).transpose();
    errors_.colwise() -= Vector<T>(errors_.rowwise().mean());
    errors_ *=
        std::sqrt(static_cast<T>(system.rows()) / static_cast<T>(system.degrees_of_freedom()));
    inputs_ =
        exogenous_path<T>(system, design.order, system.sample.drivers().bottomRows(system.rows()));
    inputs_.leftCols(design.order) = system.sample.targets().topRows(design.order).transpose();
  }

  [[nodiscard]] System<T> replicate(Random random) const {
    for (int attempt = 0;; ++attempt) {
      Matrix<T> path = inputs_;
      for (Index t = path.cols() - errors_.cols(); t < path.cols(); ++t) {
        path.col(t) += errors_.col(random.below(errors_.cols()));
      }
      propagate(system_->transition, path);
      const Sample<T>& sample = system_->sample;
      try {
        return estimate(Check("impulse_responses: a bootstrap sample"), system_->design,
                        sample.with_targets(path.rightCols(sample.size()).transpose()),
                        system_->rank, 0);
      } catch (const InputError&) {
        // In a very short sample, a draw may repeat too few errors to be estimated.
        if (attempt == 20) {
          throw;
        }
      }
    }
  }

 private:
  const System<T>* system_;
  Matrix<T> errors_;
  Matrix<T> inputs_;
};

}  // namespace creditcycle::detail::cointegration
