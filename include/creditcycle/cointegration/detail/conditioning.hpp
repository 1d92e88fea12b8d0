#pragma once

#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/products.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle::detail::cointegration {

/// Conditions a VAR's future on imposed values, before and after each step alike. They are exact
/// observations of the companion form, taken one at a time by Durbin and Koopman's (2012, 6.4)
/// filter and smoother, so the work is linear in the horizon. It holds workspace: one a thread.
template <Real T>
class Conditioner {
 public:
  /// `imposed` is horizon x targets, with NaN where free.
  Conditioner(const Check& check, const Dynamics<T>& dynamics, const Matrix<T>& imposed)
      : transition_(dynamics.transition),
        targets_(transition_.cols()),
        states_(transition_.rows()),
        steps_(imposed.rows()),
        state_(states_),
        latest_(targets_) {
    check.size("horizon x targets x states", {2 * steps_, targets_, states_});
    covariances_.resize(states_, steps_ * targets_);
    gains_.resize(states_, steps_ * targets_);
    values_ = transpose_of(imposed);
    variances_.resize(targets_, steps_);
    surprises_.resize(targets_, steps_);
    const Matrix<T> noise = gram_of(dynamics.shocks);
    Matrix<T> covariance = Matrix<T>::Zero(states_, states_);
    for (Index t = 0; t < steps_; ++t) {
      on_both_sides(covariance, &Conditioner::advance);
      for (Index k = 0; k < targets_; ++k) {
        subtract_multiple(T{-1}, column_of(noise, k), &covariance(at(0), at(k)), targets_);
        std::copy_n(column_of(covariance, at(k)), states_, with_state(t, k));
      }
      for (Index k = 0; k < targets_; ++k) {
        if (imposes(t, k)) {
          observe(check, covariance, t, k);
        }
      }
    }
  }

  /// Turns the unconditional mean into the conditional mean, and likewise a draw into a draw. With
  /// a `share` of 0 it does so for errors about that mean, which are 0 wherever a value is imposed.
  void impose(Matrix<T>& path, T share = 1) {
    const Index depth = states_ / targets_;
    T* const state = state_.data();
    std::fill_n(state, states_, T{0});
    for (Index t = 0; t < steps_; ++t) {
      advance(state);
      for (Index k = 0; k < targets_; ++k) {
        if (imposes(t, k)) {
          surprises_(k, t) = (share * values_(k, t)) - path(k, depth + t) - state[at(k)];
          subtract_multiple(-surprises_(k, t), gain(t, k), state, states_);
        }
        path(k, depth + t) += latest_(k);
      }
    }
    std::fill_n(state, states_, T{0});
    for (Index t = steps_ - 1; t >= 0; --t) {
      for (Index k = targets_ - 1; k >= 0; --k) {
        if (imposes(t, k)) {
          state[at(k)] += (surprises_(k, t) / variances_(k, t)) - times_state(gain(t, k));
        }
      }
      for (Index k = 0; k < targets_; ++k) {
        T& value = path(k, depth + t);
        value = imposes(t, k) ? share * values_(k, t) : value + times_state(with_state(t, k));
      }
      retreat(state);
    }
  }

  /// The conditional variances, horizon x targets.
  Matrix<T> variances() {
    Matrix<T> result = Matrix<T>::Zero(steps_, targets_);
    Matrix<T> information = Matrix<T>::Zero(states_, states_);
    for (Index t = steps_ - 1; t >= 0; --t) {
      for (Index k = targets_ - 1; k >= 0; --k) {
        if (imposes(t, k)) {
          const T square = weigh(information, gain(t, k));
          for (Index j = 0; j < states_; ++j) {
            information(j, at(k)) -= state_(j);
            information(at(k), j) -= state_(j);
          }
          information(at(k), at(k)) += square + (1 / variances_(k, t));
        }
      }
      for (Index k = 0; k < targets_; ++k) {
        if (!imposes(t, k)) {
          const T* const covariance = with_state(t, k);
          result(t, k) = (std::max)(covariance[at(k)] - weigh(information, covariance), T{0});
        }
      }
      on_both_sides(information, &Conditioner::retreat);
    }
    return result;
  }

 private:
  /// Where the latest value of a target lies in the state.
  [[nodiscard]] Index at(Index target) const { return states_ - targets_ + target; }
  [[nodiscard]] bool imposes(Index t, Index k) const { return !std::isnan(values_(k, t)); }
  /// The covariance of target k with the state at step t, given the values of earlier steps.
  T* with_state(Index t, Index k) { return column_of(covariances_, (t * targets_) + k); }
  /// How far the state moves with the surprise in an imposed value.
  T* gain(Index t, Index k) { return column_of(gains_, (t * targets_) + k); }
  T times_state(const T* x) const { return sum_of_products(x, state_.data(), states_); }

  /// x'N x for a symmetric N. It leaves N x in the state.
  T weigh(const Matrix<T>& information, const T* x) {
    for (Index j = 0; j < states_; ++j) {
      state_(j) = sum_of_products(column_of(information, j), x, states_);
    }
    return times_state(x);
  }

  void observe(const Check& check, Matrix<T>& covariance, Index t, Index k) {
    const Index i = at(k);
    const T variance = covariance(i, i);
    check.that(variance > 0 && std::isfinite(variance),
               "an imposed target is fixed by the others, or explodes; impose fewer values");
    variances_(k, t) = variance;
    T* const moves = gain(t, k);
    for (Index j = 0; j < states_; ++j) {
      moves[j] = covariance(j, i) / variance;
    }
    for (Index j = 0; j < states_; ++j) {
      subtract_multiple(variance * moves[j], moves, column_of(covariance, j), states_);
    }
    for (Index j = 0; j < states_; ++j) {
      covariance(i, j) = covariance(j, i) = 0;
    }
  }

  /// Multiplies a state by the companion matrix F, and leaves its new values in `latest_` too.
  void advance(T* state) {
    for (Index k = 0; k < targets_; ++k) {
      latest_(k) = sum_of_products(column_of(transition_, k), state, states_);
    }
    std::copy(state + targets_, state + states_, state);
    std::copy_n(latest_.data(), targets_, state + at(0));
  }

  /// Multiplies a state by F'.
  void retreat(T* state) {
    std::copy_n(state + at(0), targets_, latest_.data());
    std::copy_backward(state, state + at(0), state + states_);
    std::fill_n(state, targets_, T{0});
    for (Index k = 0; k < targets_; ++k) {
      subtract_multiple(-latest_(k), column_of(transition_, k), state, states_);
    }
  }

  void on_both_sides(Matrix<T>& symmetric, void (Conditioner::*multiply)(T*)) {
    for (int side = 0; side < 2; ++side) {
      for (Index j = 0; j < states_; ++j) {
        (this->*multiply)(column_of(symmetric, j));
      }
      symmetric = transpose_of(symmetric);
    }
  }

  Matrix<T> transition_;
  Index targets_;
  Index states_;
  Index steps_;
  Matrix<T> covariances_;
  Matrix<T> gains_;
  // These three are targets x steps. A variance is given the values imposed before that one.
  Matrix<T> values_;
  Matrix<T> variances_;
  Matrix<T> surprises_;
  Vector<T> state_;
  Vector<T> latest_;
};

}  // namespace creditcycle::detail::cointegration
