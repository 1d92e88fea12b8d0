#pragma once

#include <creditcycle/core/types.hpp>

#include <algorithm>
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

/// Iterates until `current` changes by less than `tolerance` times its length, with Varadhan and
/// Roland's (2008) squared extrapolation wherever that is no worse than a plain step.
template <Real T, Iteration<T> Map>
Progress find_fixed_point(Map& map, Matrix<T>& current, Index max_iterations, double tolerance) {
  Matrix<T> once;
  Matrix<T> twice;
  Matrix<T> leap;
  T longest = 4;
  Progress progress{.converged = false};
  while (progress.iterations < max_iterations) {
    map.step(current, once);
    const T change = (once - current).norm();
    progress.converged = change <= tolerance * once.norm();
    if (++progress.iterations + 2 > max_iterations || progress.converged) {
      current.swap(once);
      break;
    }
    const T plain = map.step(once, twice);
    leap = twice - (2 * once) + current;
    const T reach = std::clamp(change / leap.norm(), T{1}, longest);
    leap = current + (2 * reach * (once - current)) + (reach * reach * leap);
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
