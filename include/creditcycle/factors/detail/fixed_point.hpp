#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/columns.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>

namespace creditcycle::detail::pca {

/// A map that moves `from` to `to` and returns a figure by which two moves can be compared.
template <class Map, class T>
concept Iteration = requires(Map map, Matrix<T> point, T figure) {
  { map.step(point, point) } -> std::convertible_to<T>;
  { map.no_worse(figure, figure) } -> std::convertible_to<bool>;
};

struct Progress {
  Index iterations = 0;
  bool converged = true;
};

/// The Euclidean length of the difference.
template <Real T>
T distance_between(const Matrix<T>& a, const Matrix<T>& b) {
  T squares = 0;
  for (Index i = 0; i < a.size(); ++i) {
    squares += (a(i) - b(i)) * (a(i) - b(i));
  }
  return std::sqrt(squares);
}

/// Iterates until `current` changes by less than `tolerance` times its length, with Varadhan and
/// Roland's (2008) squared extrapolation wherever that is no worse than a plain step.
template <Real T, Iteration<T> Map>
Progress find_fixed_point(Map& map, Matrix<T>& current, Index max_iterations, double tolerance) {
  Matrix<T> once;
  Matrix<T> twice;
  Matrix<T> leap(current.rows(), current.cols());
  const auto norm = [](const Matrix<T>& a) {
    return std::sqrt(sum_of_products(a.data(), a.data(), a.size()));
  };
  T longest = 4;
  Progress progress{.converged = false};
  while (progress.iterations < max_iterations) {
    map.step(current, once);
    const T change = distance_between(once, current);
    progress.converged = change <= tolerance * norm(once);
    if (++progress.iterations + 2 > max_iterations || progress.converged) {
      current.swap(once);
      break;
    }
    const T plain = map.step(once, twice);
    for (Index i = 0; i < leap.size(); ++i) {
      leap(i) = twice(i) - (2 * once(i)) + current(i);
    }
    const T reach = std::clamp(change / norm(leap), T{1}, longest);
    for (Index i = 0; i < leap.size(); ++i) {
      leap(i) = current(i) + (2 * reach * (once(i) - current(i))) + (reach * reach * leap(i));
    }
    if (map.no_worse(map.step(leap, current), plain)) {
      longest = (std::max)(longest, 4 * reach);
    } else {
      current.swap(twice);
      longest = (std::max)(reach / 2, T{1});
    }
    progress.iterations += 2;
  }
  return progress;
}

}  // namespace creditcycle::detail::pca
