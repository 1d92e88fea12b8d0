#pragma once

#include <creditcycle/core/detail/function_ref.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>

// Central differences. The caller scales the parameters so that a change of 1 is a large one.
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

/// The symmetric Hessian, from 2 n evaluations of the gradient.
template <Real T>
Matrix<T> numerical_hessian(Objective<T> objective, Vector<T> x, double step = 1e-5) {
  Matrix<T> hessian(x.size(), x.size());
  Vector<T> above(x.size());
  Vector<T> below(x.size());
  for (Index i = 0; i < x.size(); ++i) {
    const T centre = x(i);
    const T width = step * (std::max)(std::abs(centre), T{1});
    x(i) = centre + width;
    objective(x, above);
    x(i) = centre - width;
    objective(x, below);
    x(i) = centre;
    hessian.col(i) = (above - below) / (2 * width);
  }
  return (hessian + hessian.transpose()) / 2;
}

CREDITCYCLE_INSTANCE(Vector<double> numerical_gradient(ValueFunction<double>, Vector<double>,
                                                       double));
CREDITCYCLE_INSTANCE(Matrix<double> numerical_hessian(Objective<double>, Vector<double>, double));

}  // namespace creditcycle::detail
