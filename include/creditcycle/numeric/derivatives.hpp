#pragma once

#include <creditcycle/core/detail/function_ref.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>

// Finite differences. The caller scales the parameters so that a change of 1 is a large one.
namespace creditcycle::detail {

/// A function that returns its value and writes its gradient, which comes with the right size.
template <Real T>
using Objective = FunctionRef<T, const Vector<T>&, Vector<T>&>;

template <Real T>
using ValueFunction = FunctionRef<T, const Vector<T>&>;

template <Real T>
Vector<T> numerical_gradient(ValueFunction<T> function, Vector<T> x, double step = 1e-5) {
  Vector<T> gradient(x.size());
  for (Index i = 0; i < x.size(); ++i) {
    const T centre = x(i);
    const T width = step * (std::max)(std::abs(centre), T{1});
    x(i) = centre + width;
    const T above = function(x);
    x(i) = centre - width;
    gradient(i) = (above - function(x)) / (2 * width);
    x(i) = centre;
  }
  return gradient;
}

/// Central differences cost 2 n evaluations. Forward ones cost n + 1, and need a shorter step.
enum class Differences { central, forward };

/// The symmetric Hessian, from differences of the gradient.
template <Real T>
Matrix<T> numerical_hessian(Objective<T> objective, Vector<T> x, double step = 1e-5,
                            Differences differences = Differences::central) {
  const bool central = differences == Differences::central;
  Matrix<T> hessian = Matrix<T>::Zero(x.size(), x.size());
  Vector<T> above(x.size());
  Vector<T> below(x.size());
  if (!central) {
    objective(x, below);
  }
  for (Index i = 0; i < x.size(); ++i) {
    const T centre = x(i);
    const T width = step * (std::max)(std::abs(centre), T{1});
    x(i) = centre + width;
    objective(x, above);
    if (central) {
      x(i) = centre - width;
      objective(x, below);
    }
    x(i) = centre;
    for (Index j = 0; j < x.size(); ++j) {
      const T half = (above(j) - below(j)) / (central ? 4 * width : 2 * width);
      hessian(i, j) += half;
      hessian(j, i) += half;
    }
  }
  return hessian;
}

/// The Hessian of a function that has no exact gradient, from n^2 + n + 1 of its values. The `step`
/// is absolute.
template <Real T>
Matrix<T> second_differences(ValueFunction<T> function, const Vector<T>& x, double step) {
  const T centre = function(x);
  Vector<T> moved = x;
  const auto value_at = [&](Index i, Index j, T change) {
    moved(i) = x(i) + change;
    moved(j) = x(j) + change;
    const T value = function(moved);
    moved(i) = x(i);
    moved(j) = x(j);
    return value;
  };
  const auto bend = [&](Index i, Index j) {
    const T above = value_at(i, j, step);
    return (above + value_at(i, j, -step) - (2 * centre)) / (step * step);
  };
  Matrix<T> hessian(x.size(), x.size());
  for (Index i = 0; i < x.size(); ++i) {
    hessian(i, i) = bend(i, i);
    for (Index j = 0; j < i; ++j) {
      hessian(i, j) = hessian(j, i) = (bend(i, j) - hessian(i, i) - hessian(j, j)) / 2;
    }
  }
  return hessian;
}

CREDITCYCLE_INSTANCE(Vector<double> numerical_gradient(ValueFunction<double>, Vector<double>,
                                                       double));
CREDITCYCLE_INSTANCE(Matrix<double> numerical_hessian(Objective<double>, Vector<double>, double,
                                                      Differences));

}  // namespace creditcycle::detail
