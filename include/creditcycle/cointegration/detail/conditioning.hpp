#pragma once

#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace creditcycle::detail::cointegration {

/// Conditions a VAR's future on imposed values, before and after each step alike. They are exact
/// observations of the companion form, taken one at a time by Durbin and Koopman's (2012, 6.4)
/// filter and smoother, so the work is linear in the horizon. It holds workspace: one a thread.
template <Real T>
class Conditioner {
 public:
  /// `imposed` is horizon x targets, with NaN where free.
  Conditioner(const Check& check, const System<T>& system, const Matrix<T>& imposed)
      : transition_(system.transition),
        targets_(transition_.cols()),
        states_(transition_.rows()),
        steps_(imposed.rows()),
        state_(states_),
        latest_(targets_) {
    check.size("horizon x targets x states", {2 * imposed.rows(), targets_, states_});
    const Matrix<T> noise = system.shocks.transpose().lazyProduct(system.shocks);
    Matrix<T> covariance = Matrix<T>::Zero(states_, states_);
    for (Index t = 0; t < imposed.rows(); ++t) {
      on_both_sides(covariance, &Conditioner::advance);
      covariance.bottomRightCorner(targets_, targets_) += noise;
      steps_[t].covariance = covariance.rightCols(targets_);
      for (Index k = 0; k < targets_; ++k) {
        if (!std::isnan(imposed(t, k))) {
          steps_[t].conditions.push_back(observe(check, covariance, k, imposed(t, k)));
        }
      }
    }
  }

  /// Turns the unconditional mean into the conditional mean, and likewise a draw into a draw. With
  /// a `share` of 0 it does so for errors about that mean, which are 0 wherever a value is imposed.
  void impose(Matrix<T>& path, T share = 1) {
    const Index depth = states_ / targets_;
    state_.setZero();
    for (Index t = 0; t < std::ssize(steps_); ++t) {
      advance(state_.data());
      latest_ = state_.tail(targets_);
      for (Condition& given : steps_[t].conditions) {
        given.surprise =
            (share * given.value) - path(given.target, depth + t) - state_(at(given.target));
        state_ += given.surprise * given.gain;
      }
      path.col(depth + t) += latest_;
    }
    state_.setZero();
    for (Index t = std::ssize(steps_) - 1; t >= 0; --t) {
      const Step& step = steps_[t];
      for (auto given = step.conditions.rbegin(); given != step.conditions.rend(); ++given) {
        state_(at(given->target)) += (given->surprise / given->variance) - given->gain.dot(state_);
      }
      path.col(depth + t) += step.covariance.transpose().lazyProduct(state_);
      for (const Condition& given : step.conditions) {
        path(given.target, depth + t) = share * given.value;
      }
      retreat(state_.data());
    }
  }

  /// The conditional variances, horizon x targets.
  Matrix<T> variances() {
    Matrix<T> result(std::ssize(steps_), targets_);
    Matrix<T> information = Matrix<T>::Zero(states_, states_);
    for (Index t = result.rows() - 1; t >= 0; --t) {
      const Step& step = steps_[t];
      for (auto given = step.conditions.rbegin(); given != step.conditions.rend(); ++given) {
        const Index i = at(given->target);
        state_ = information.lazyProduct(given->gain);
        information.col(i) -= state_;
        information.row(i) -= state_.transpose();
        information(i, i) += given->gain.dot(state_) + (1 / given->variance);
      }
      for (Index k = 0; k < targets_; ++k) {
        state_ = information.lazyProduct(step.covariance.col(k));
        result(t, k) =
            (std::max)(step.covariance(at(k), k) - step.covariance.col(k).dot(state_), T{});
      }
      for (const Condition& given : step.conditions) {
        result(t, given.target) = 0;
      }
      on_both_sides(information, &Conditioner::retreat);
    }
    return result;
  }

 private:
  struct Condition {
    Index target;
    T value;
    /// Of the target, given the conditions before this one.
    T variance;
    Vector<T> gain;
    T surprise = 0;
  };

  struct Step {
    /// Of the state with this step's targets, given the conditions of earlier steps.
    Matrix<T> covariance;
    std::vector<Condition> conditions;
  };

  [[nodiscard]] Index at(Index target) const { return states_ - targets_ + target; }

  Condition observe(const Check& check, Matrix<T>& covariance, Index target, T value) const {
    const Index i = at(target);
    const T variance = covariance(i, i);
    check.that(variance > 0 && std::isfinite(variance),
               "an imposed target is fixed by the others, or explodes; impose fewer values");
    Vector<T> gain = covariance.col(i) / variance;
    for (Index j = 0; j < states_; ++j) {
      covariance.col(j) -= (variance * gain(j)) * gain;
    }
    covariance.col(i).setZero();
    covariance.row(i).setZero();
    return {.target = target, .value = value, .variance = variance, .gain = std::move(gain)};
  }

  /// Multiplies a state by the companion matrix F.
  void advance(T* state) {
    latest_ = transition_.transpose().lazyProduct(Eigen::Map<const Vector<T>>(state, states_));
    std::copy(state + targets_, state + states_, state);
    std::copy(latest_.begin(), latest_.end(), state + at(0));
  }

  /// Multiplies a state by F'.
  void retreat(T* state) {
    std::copy(state + at(0), state + states_, latest_.begin());
    std::copy_backward(state, state + at(0), state + states_);
    std::fill_n(state, targets_, T{});
    Eigen::Map<Vector<T>>(state, states_) += transition_.lazyProduct(latest_);
  }

  void on_both_sides(Matrix<T>& symmetric, void (Conditioner::*multiply)(T*)) {
    for (int side = 0; side < 2; ++side) {
      for (Index j = 0; j < states_; ++j) {
        (this->*multiply)(&symmetric(0, j));
      }
      symmetric.transposeInPlace();
    }
  }

  Matrix<T> transition_;
  Index targets_;
  Index states_;
  std::vector<Step> steps_;
  Vector<T> state_;
  Vector<T> latest_;
};

}  // namespace creditcycle::detail::cointegration
