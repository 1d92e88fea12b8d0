// Newton's method on the exact likelihood, from where EM left off.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/candidate.hpp>
#include <creditcycle/regimes/detail/markov/lanes.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>
#include <creditcycle/regimes/detail/markov/score.hpp>
#include <creditcycle/regimes/detail/markov/soundness.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

namespace creditcycle::detail::markov {

/// Where the polish of one candidate ended.
struct Optimum {
  Candidate point{};
  bool converged = false;
  std::vector<double> units{};           ///< The natural size of a change in each parameter.
  Matrix<double> information{};          ///< Minus the Hessian, in those units.
  std::optional<Candidate> set_aside{};  ///< An unsound point that is more likely.

  bool settled() const { return converged && point.flaw == Flaw::none; }
};

/// The lanes serve three times in each iteration: for the columns of the Hessian, as differences
/// of the analytic gradient; for several dampings of the Newton system; and for the trial steps.
template <Pack P>
class Polish {
  static constexpr Index lanes = P::RowsAtCompileTime;

 public:
  Polish(const Problem& problem, Index max_iterations, double tolerance)
      : problem_(&problem),
        size_(problem.positions.size()),
        max_iterations_(max_iterations),
        tolerance_(tolerance),
        score_(problem),
        gradient_(size_),
        factor_(packed(size_, 0)),
        steps_(size_) {}

  /// Climbs until Newton's method promises less than the tolerance, a variance has collapsed, or
  /// the summit is plainly no higher than the `rival`, or is the rival itself.
  Optimum from(const Candidate& start, const Candidate* rival = nullptr) {
    at_ = {.point = start, .units = std::vector<double>(size_, 1)};
    at_.information.setZero(size_, size_);
    load();
    score_.run();
    move_to(score_.expectation().log_likelihood(), 0);
    for (Index iteration = 0; iteration < max_iterations_; ++iteration) {
      if (at_.point.flaw >= Flaw::thin_calm && (iteration >= 2 || !defined())) {
        break;
      }
      if (rival != nullptr && rival->beats(at_.point) && rival->resembles(at_.point)) {
        break;
      }
      differentiate();
      const Index lane = solve();
      if (lane == lanes) {
        break;
      }
      const double promise = lane < 2 ? gain(lane) : std::numeric_limits<double>::infinity();
      if (rival != nullptr &&
          at_.point.log_likelihood + (3 * promise) < rival->log_likelihood + 1e-3) {
        break;
      }
      if (promise < tolerance_ || !climb(lane)) {
        // Rounding in a long sum can hide a last, tiny gain.
        at_.converged = promise < (std::max)(tolerance_, 1e-11 * double(problem_->observations()));
        break;
      }
    }
    return at_;
  }

 private:
  bool defined() const { return at_.point.flaw != Flaw::undefined; }
  std::vector<P>& trial() { return score_.expectation().parameters; }

  void load() {
    for (Index k = 0; k < size_; ++k) {
      trial()[k].setConstant(at_.point.parameters[k]);
    }
  }

  void move_to(const P& log_likelihood, Index lane) {
    at_.point = read_lane(score_.expectation(), score_.counts(), log_likelihood, lane);
    for (Index k = 0; k < size_; ++k) {
      gradient_[k] = score_.gradient()[k][lane];
    }
  }

  /// A coefficient is measured against the noise of the calmest regime that it serves.
  void set_units() {
    const Positions& positions = problem_->positions;
    std::fill_n(at_.units.begin(), positions.regression.size(), 1);
    for (Index regime = 0; regime < positions.regimes; ++regime) {
      const double noise = std::exp(at_.point.parameters[positions.variance.at(0, regime)] / 2);
      for (Index row = 0; row < positions.regression.rows(); ++row) {
        double& unit = at_.units[positions.regression.at(row, regime)];
        unit = (std::min)(unit, noise);
      }
    }
  }

  void differentiate() {
    constexpr double step = 1e-6;
    set_units();
    for (Index first = 0; first < size_; first += lanes) {
      const Index count = (std::min)(lanes, size_ - first);
      load();
      for (Index l = 0; l < count; ++l) {
        trial()[first + l][l] += step * at_.units[first + l];
      }
      score_.run();
      for (Index l = 0; l < count; ++l) {
        for (Index k = 0; k < size_; ++k) {
          at_.information(k, first + l) =
              (gradient_[k] - score_.gradient()[k][l]) * at_.units[k] / step;
        }
      }
    }
    for (Index i = 0; i < size_; ++i) {
      for (Index j = 0; j < i; ++j) {
        at_.information(i, j) = at_.information(j, i) =
            (at_.information(i, j) + at_.information(j, i)) / 2;
      }
    }
  }

  /// Solves for ever heavier dampings, and returns the first lane that was positive definite.
  Index solve() {
    // The lightest is for transition probabilities that go to zero, and their curvature with them.
    const P damping{1e-8, 1e-5, 1e-3, 0.03, 0.5, 5, 50, 100 * double(problem_->observations())};
    for (Index i = 0; i < size_; ++i) {
      for (Index j = 0; j <= i; ++j) {
        factor_[packed(i, j)].setConstant(at_.information(i, j));
      }
      factor_[packed(i, i)] += damping;
      steps_[i].setConstant(gradient_[i] * at_.units[i]);
    }
    solve_in_lanes(size_, factor_.data(), steps_.data());
    Index lane = 0;
    while (lane < lanes && !std::isfinite(steps_[0][lane])) {
      ++lane;
    }
    return lane;
  }

  double gain(Index lane) const {
    double sum = 0;
    for (Index k = 0; k < size_; ++k) {
      sum += gradient_[k] * at_.units[k] * steps_[k][lane];
    }
    return sum / 2;
  }

  void set_trial(Index lane, Index direction, double length) {
    // Longer steps than this leave the hill that EM has found.
    constexpr double longest = 4;
    double largest = 0;
    for (const P& step : steps_) {
      largest = (std::max)(largest, std::abs(step[direction]));
    }
    length *= (std::min)(1.0, longest / largest);
    for (Index k = 0; k < size_; ++k) {
      trial()[k][lane] = at_.point.parameters[k] + (length * steps_[k][direction] * at_.units[k]);
    }
  }

  /// The first lanes get several lengths of the least damped step, and the rest the steps of
  /// heavier dampings, one each.
  void set_trials(Index least_damped, double shrink) {
    constexpr std::array lengths{1.0, 2.0, 4.0, 0.4, 0.1};
    constexpr Index first_heavy_damping = 3;
    Index lane = 0;
    for (const double length : lengths) {
      set_trial(lane++, least_damped, shrink * length);
    }
    Index damping = (std::max)(least_damped + 1, first_heavy_damping);
    while (lane < lanes) {
      set_trial(lane++, (std::min)(damping++, lanes - 1), shrink);
    }
  }

  /// Moves to the best of the trial steps, which shrink twice over if none of them rises.
  bool climb(Index least_damped) {
    for (const double shrink : {1.0, 0.02, 4e-4}) {
      set_trials(least_damped, shrink);
      score_.run();
      const P reached = score_.expectation().log_likelihood();
      Index best = 0;
      for (Index l = 1; l < lanes; ++l) {
        if (reached[l] > reached[best] || std::isnan(reached[best])) {
          best = l;
        }
      }
      if (reached[best] > at_.point.log_likelihood) {
        move_to(reached, best);
        return true;
      }
    }
    return false;
  }

  const Problem* problem_;
  Index size_;
  Index max_iterations_;
  double tolerance_;
  Score<P> score_;
  Optimum at_;
  std::vector<double> gradient_;
  std::vector<P> factor_;
  std::vector<P> steps_;
};

}  // namespace creditcycle::detail::markov
