// The grid of gamma and the threshold, and its valleys.
#pragma once

#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace creditcycle::detail::star {

/// (log gamma, threshold), for a transition variable of mean 0 and variance 1.
using Point = std::array<double, 2>;

struct Box {
  Point lower{};
  Point upper{};
};

/// The distance in the transition variable over which the argument of F changes by 1.
inline double transition_width(double log_gamma, int power) { return std::exp(-log_gamma / power); }

/// Rows of equal gamma, each with evenly spaced thresholds.
struct Grid {
  std::vector<Point> points{};
  std::vector<Index> row_starts{0};
};

/// Gamma doubles from row to row. The surface has detail as fine as the transition is narrow, so a
/// sharper transition gets more thresholds.
inline Grid make_grid(const Box& box, int power) {
  constexpr double fewest_intervals = 8;
  constexpr double most_intervals = 256;
  const double spacing = power == 1 ? 2.0 : 0.4;
  const auto between = [&](int axis, double step, double steps) {
    return steps == 0 ? box.lower[axis] : std::lerp(box.lower[axis], box.upper[axis], step / steps);
  };
  const double range = box.upper[1] - box.lower[1];
  const auto doublings = static_cast<int>(std::ceil((box.upper[0] - box.lower[0]) / std::log(2.0)));
  Grid grid;
  for (int row = 0; row <= doublings; ++row) {
    const double log_gamma = between(0, row, doublings);
    const double needed = std::ceil(range / (spacing * transition_width(log_gamma, power)));
    const double intervals = range > 0 ? std::clamp(needed, fewest_intervals, most_intervals) : 0;
    for (int step = 0; step <= static_cast<int>(intervals); ++step) {
      grid.points.push_back({log_gamma, between(1, step, intervals)});
    }
    grid.row_starts.push_back(std::ssize(grid.points));
  }
  return grid;
}

/// The lowest `count` grid points that no neighbour undercuts, so that each is in its own valley.
template <Real T>
std::vector<Index> best_valleys(const Grid& grid, const std::vector<T>& ssr, Index count) {
  const Index rows = std::ssize(grid.row_starts) - 1;
  const auto before = [&](Index a, Index b) {
    return ssr[a] < ssr[b] || (ssr[a] == ssr[b] && a < b);
  };
  const auto nearest = [&](Index row, double position) {
    const auto intervals = static_cast<double>(grid.row_starts[row + 1] - grid.row_starts[row] - 1);
    return grid.row_starts[row] + static_cast<Index>(std::lround(position * intervals));
  };
  std::vector<Index> valleys;
  for (Index row = 0; row < rows; ++row) {
    const Index first = grid.row_starts[row];
    const Index last = grid.row_starts[row + 1] - 1;
    for (Index i = first; i <= last; ++i) {
      if ((i > first && before(i - 1, i)) || (i < last && before(i + 1, i))) {
        continue;
      }
      const double position =
          static_cast<double>(i - first) / static_cast<double>((std::max)(last - first, Index{1}));
      if (row > 0 && before(nearest(row - 1, position), i)) {
        continue;
      }
      if (row + 1 < rows && before(nearest(row + 1, position), i)) {
        continue;
      }
      valleys.push_back(i);
    }
  }
  std::ranges::sort(valleys, before);
  valleys.resize((std::min<Index>)(count, std::ssize(valleys)));
  return valleys;
}

}  // namespace creditcycle::detail::star
