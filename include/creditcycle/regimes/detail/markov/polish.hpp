// Newton's method on the exact likelihood, from where EM left off.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/cholesky_kernel.hpp>
#include <creditcycle/regimes/detail/markov/candidate.hpp>
#include <creditcycle/regimes/detail/markov/family.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// The Hessian is a forward difference of the gradient. It is not `numerical_hessian`, which takes
/// one point at a time: the normal family takes a batch for the price of one.
template <Real T>
class Polish {
 public:
  Polish(const Problem& problem, Surface& surface, const Effort& effort)
      : surface_(&surface),
        limits_(surface.limits()),
        effort_(effort),
        size_(problem.positions.size()),
        // The lightest is for probabilities that go to zero, and their curvature with them.
        dampings_{1e-8, 1e-5, 1e-3, 0.03, 0.5, 5, 50, 100 * T(problem.observations())},
        points_(size_, size_ + 1),
        gradients_(size_, size_ + 1),
        trials_(size_, trial_count),
        units_(size_, 1),
        slopes_(size_),
        step_(size_),
        factor_(packed_index(size_, 0)) {}

  /// Climbs until Newton's method promises less than the tolerance, a variance has collapsed, or
  /// the summit is plainly no higher than the `rival`, or is the rival itself.
  Optimum from(const Candidate& start, const Candidate* rival = nullptr) {
    surface_->enter(start);
    at_ = {.point = probe(start.parameters.data())};
    at_.units = units_;
    at_.information.setZero(size_, size_);
    for (Index iteration = 0; iteration < effort_.max_iterations; ++iteration) {
      const bool collapsed = at_.point.flaw >= Flaw::thin_calm && iteration >= 2;
      if (collapsed || at_.point.flaw == Flaw::undefined ||
          (rival != nullptr && rival->beats(at_.point) && rival->resembles(at_.point))) {
        break;
      }
      set_information();
      Index damping = 0;
      while (damping < std::ssize(dampings_) && !solve(damping)) {
        ++damping;
      }
      if (damping == std::ssize(dampings_)) {
        break;
      }
      const T promise = damping < light_dampings ? gain() : std::numeric_limits<T>::infinity();
      if (rival != nullptr && !could_beat(*rival, promise)) {
        break;
      }
      if (promise < effort_.tolerance || !(step_as_promised(promise) || climb(damping))) {
        stop(promise);
        break;
      }
    }
    return std::move(at_);
  }

 private:
  static constexpr Index trial_count = 8;
  static constexpr Index light_dampings = 2;

  bool could_beat(const Candidate& rival, T promise) const {
    constexpr T optimism = 3;
    constexpr T margin = 1e-3;
    return at_.point.log_likelihood + (optimism * promise) >= rival.log_likelihood + margin;
  }

  void stop(T promise) {
    at_.converged = promise < (std::max)(effort_.tolerance, limits_.rounding);
    // The last step is below what a comparison of sums can confirm, and doubles the digits.
    if (promise < (std::min)(effort_.tolerance, limits_.rounding)) {
      set_trial(0, 1);
      std::copy_n(trials_.data(), size_, at_.point.parameters.data());
    }
  }

  /// Judges a point. The rest of its batch goes to the first columns of the Hessian there.
  Candidate probe(const T* point) {
    surface_->set_units(point, units_.data());
    for (Index column = 0; column <= size_; ++column) {
      std::copy_n(point, size_, &points_(0, column));
    }
    for (Index k = 0; k < size_; ++k) {
      points_(k, k + 1) += limits_.step * units_[k];
    }
    differentiate_batch(0);
    return surface_->judge();
  }

  void differentiate_batch(Index first) {
    surface_->differentiate(&points_(0, first), (std::min)(limits_.batch, size_ + 1 - first),
                            &gradients_(0, first));
  }

  /// At the point of the last `probe`.
  void set_information() {
    for (Index first = limits_.batch; first <= size_; first += limits_.batch) {
      differentiate_batch(first);
    }
    at_.units = units_;
    const auto bend = [this](Index i, Index j) {
      return (gradients_(i, 0) - gradients_(i, j + 1)) * units_[i] / limits_.step;
    };
    for (Index i = 0; i < size_; ++i) {
      slopes_[i] = gradients_(i, 0) * units_[i];
      for (Index j = 0; j <= i; ++j) {
        at_.information(i, j) = at_.information(j, i) = (bend(i, j) + bend(j, i)) / 2;
      }
    }
  }

  /// Sets the step under one of the dampings, and says whether that system was positive definite.
  bool solve(Index damping) {
    for (Index i = 0; i < size_; ++i) {
      std::copy_n(&at_.information(0, i), i + 1, &factor_[packed_index(i, 0)]);
      factor_[packed_index(i, i)] += dampings_[damping];
    }
    step_ = slopes_;
    cholesky_packed(size_, factor_.data(),
                    [](const T& rest) { return rest > 0 ? 1 / std::sqrt(rest) : missing<T>; });
    solve_packed_lower(size_, factor_.data(), step_.data());
    solve_packed_transposed(size_, factor_.data(), step_.data());
    return std::isfinite(step_[0]);
  }

  T gain() const {
    T sum = 0;
    for (Index k = 0; k < size_; ++k) {
      sum += slopes_[k] * step_[k];
    }
    return sum / 2;
  }

  void set_trial(Index trial, T length) {
    // Longer steps than this leave the hill that EM has found.
    constexpr T longest = 4;
    T largest = 0;
    for (const T change : step_) {
      largest = (std::max)(largest, std::abs(change));
    }
    length *= (std::min)(T{1}, longest / largest);
    for (Index k = 0; k < size_; ++k) {
      trials_(k, trial) = at_.point.parameters[k] + (length * step_[k] * at_.units[k]);
    }
  }

  /// Takes the whole step if it gains about its `promise`, as it does near the top.
  bool step_as_promised(T promise) {
    constexpr T near_the_top = 0.5;
    constexpr T leeway = 0.15;
    if (promise > near_the_top) {
      return false;
    }
    set_trial(0, 1);
    Candidate next = probe(trials_.data());
    if (std::abs(next.log_likelihood - at_.point.log_likelihood - promise) > leeway * promise) {
      return false;
    }
    at_.point = std::move(next);
    return true;
  }

  /// The first trials get several lengths of the least damped step, and the rest the steps of
  /// heavier dampings, one each.
  void set_trials(Index least_damped, T shrink) {
    constexpr std::array lengths{1.0, 2.0, 4.0, 0.4, 0.1};
    constexpr Index first_heavy_damping = 3;
    Index trial = 0;
    solve(least_damped);
    for (const T length : lengths) {
      set_trial(trial++, shrink * length);
    }
    Index damping = (std::max)(least_damped + 1, first_heavy_damping);
    while (trial < trial_count) {
      solve((std::min<Index>)(damping++, std::ssize(dampings_) - 1));
      set_trial(trial++, shrink);
    }
  }

  /// Moves to the best of the trial steps, which shrink twice over if none of them rises.
  bool climb(Index least_damped) {
    for (const T shrink : {1.0, 0.02, 4e-4}) {
      set_trials(least_damped, shrink);
      std::array<T, trial_count> reached{};
      surface_->evaluate(trials_.data(), trial_count, reached.data());
      Index best = 0;
      for (Index trial = 1; trial < trial_count; ++trial) {
        if (reached[trial] > reached[best] || std::isnan(reached[best])) {
          best = trial;
        }
      }
      if (reached[best] > at_.point.log_likelihood) {
        at_.point = probe(&trials_(0, best));
        return true;
      }
    }
    return false;
  }

  Surface* surface_;
  Surface::Limits limits_;
  Effort effort_;
  Index size_;
  std::array<T, 8> dampings_;
  Optimum at_;
  Matrix<T> points_;  ///< A point, and then that point moved in each parameter.
  Matrix<T> gradients_;
  Matrix<T> trials_;
  std::vector<T> units_;
  std::vector<T> slopes_;  ///< The gradient in units.
  std::vector<T> step_;
  std::vector<T> factor_;
};

}  // namespace creditcycle::detail::markov
