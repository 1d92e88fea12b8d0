#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/derivatives.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace creditcycle::detail {

template <Real T>
struct MinimizeOptions {
  Index max_iterations = 500;
  /// Converged when the predicted fall is below `tolerance` (1 + |value|).
  double tolerance = 1e-12;
  /// Both empty, or both of the parameters' size. Infinities are allowed.
  Vector<T> lower{};
  Vector<T> upper{};
  /// A positive definite guess that saves iterations; a scaled identity if empty.
  Matrix<T> inverse_hessian{};
  /// No parameter moves further in one step.
  double max_step = 2;
};

template <Real T>
struct Minimum {
  Vector<T> x;
  T value;
  Vector<T> gradient;
  Index iterations = 0;
  bool converged = false;
};

/// BFGS with a backtracking search, projected on a box. It allocates only when it is built.
template <Real T>
class Bfgs {
 public:
  Bfgs(Objective<T> objective, Vector<T> start, const MinimizeOptions<T>& options)
      : objective_(objective),
        options_(options),
        size_(start.size()),
        best_{.x = std::move(start), .value = 0, .gradient = Vector<T>(size_)},
        trial_(best_),
        inverse_(options.inverse_hessian),
        free_(Vector<T>::Ones(size_)),
        direction_(size_),
        change_(size_),
        work_(size_),
        scaled_(inverse_.size() > 0) {
    if (!scaled_) {
      inverse_.setIdentity(size_, size_);
    }
    project(best_.x);
    best_.value = objective_(best_.x, best_.gradient);
  }

  Minimum<T> run() && {
    bool restarted = false;
    while (std::isfinite(best_.value) && best_.iterations < options_.max_iterations) {
      const T predicted = -0.5 * choose_direction();
      const T enough = options_.tolerance * (1 + std::abs(best_.value));
      best_.converged = predicted >= 0 && predicted <= enough;
      if (best_.converged) {
        break;
      }
      ++best_.iterations;
      if (predicted > 0 && search()) {
        update();
        restarted = false;
      } else if (restarted) {
        // Not even the gradient leads down: the rest is lost in the objective's rounding.
        best_.converged = predicted <= std::sqrt(options_.tolerance) * (1 + std::abs(best_.value));
        break;
      } else {
        inverse_.setIdentity();
        scaled_ = false;
        restarted = true;
      }
    }
    return std::move(best_);
  }

 private:
  [[nodiscard]] bool bounded() const { return options_.lower.size() > 0; }

  void project(Vector<T>& x) const {
    if (bounded()) {
      x = x.cwiseMax(options_.lower).cwiseMin(options_.upper);
    }
  }

  /// Holds the parameters that press on a bound, and returns the slope along the new direction.
  T choose_direction() {
    for (Index i = 0; bounded() && i < size_; ++i) {
      const bool held =
          best_.gradient(i) > 0 ? best_.x(i) <= options_.lower(i) : best_.x(i) >= options_.upper(i);
      if (held && free_(i) > 0) {
        // The Schur complement is the inverse Hessian of the parameters that stay free.
        work_ = inverse_.col(i);
        add_outer(-1 / work_(i), work_, work_);
        inverse_(i, i) = work_(i);
      }
      free_(i) = held ? 0 : 1;
    }
    work_ = best_.gradient.cwiseProduct(free_);
    direction_ = -inverse_.lazyProduct(work_).cwiseProduct(free_);
    return direction_.dot(work_);
  }

  bool search() {
    T step = (std::min)(T{1}, options_.max_step / direction_.cwiseAbs().maxCoeff());
    for (int attempt = 0; attempt < 30; ++attempt) {
      trial_.x = best_.x + (step * direction_);
      project(trial_.x);
      const T slope = best_.gradient.dot(trial_.x - best_.x);
      trial_.value = objective_(trial_.x, trial_.gradient);
      const T rise = trial_.value - best_.value;
      const bool finite = std::isfinite(rise) && std::isfinite(trial_.gradient.sum());
      if (finite && rise < 0 && rise <= 1e-4 * slope) {
        return true;
      }
      const bool curved = finite && slope < 0;
      step *= curved ? std::clamp(-0.5 * slope / (rise - slope), T{0.1}, T{0.5}) : T{0.25};
    }
    return false;
  }

  void update() {
    direction_ = trial_.x - best_.x;
    change_ = (trial_.gradient - best_.gradient).cwiseProduct(free_);
    best_.x.swap(trial_.x);
    best_.gradient.swap(trial_.gradient);
    best_.value = trial_.value;
    const T curvature = direction_.dot(change_);
    if (curvature <= 1e-10 * direction_.norm() * change_.norm()) {
      inverse_ *= 2;  // The function is not convex here, so longer steps are safe to try.
      return;
    }
    if (!std::exchange(scaled_, true)) {
      inverse_ *= curvature / change_.squaredNorm();
    }
    work_ = inverse_.lazyProduct(change_);
    add_outer((1 + (change_.dot(work_) / curvature)) / curvature, direction_, direction_);
    add_outer(-1 / curvature, work_, direction_);
    add_outer(-1 / curvature, direction_, work_);
  }

  void add_outer(T weight, const Vector<T>& left, const Vector<T>& right) {
    for (Index j = 0; j < size_; ++j) {
      inverse_.col(j) += (weight * right(j)) * left;
    }
  }

  Objective<T> objective_;
  const MinimizeOptions<T>& options_;
  Index size_;
  Minimum<T> best_;
  Minimum<T> trial_;
  Matrix<T> inverse_;
  Vector<T> free_;
  Vector<T> direction_;
  Vector<T> change_;
  Vector<T> work_;
  bool scaled_;
};

/// A local minimum. The objective may return infinity or NaN where it is undefined.
template <Real T>
Minimum<T> minimize(Objective<T> objective, Vector<T> start,
                    const MinimizeOptions<T>& options = {}) {
  return Bfgs<T>(objective, std::move(start), options).run();
}

CREDITCYCLE_INSTANCE(Minimum<double> minimize(Objective<double>, Vector<double>,
                                              const MinimizeOptions<double>&));

}  // namespace creditcycle::detail
