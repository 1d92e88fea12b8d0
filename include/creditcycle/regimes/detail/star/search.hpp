// Newton's method on gamma and the threshold, within their bounds.
#pragma once

#include <creditcycle/regimes/detail/star/grid.hpp>
#include <creditcycle/regimes/detail/star/profile.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace creditcycle::detail::star {

struct Optimum {
  Point point{};
  double ssr = 0;
  bool converged = false;
};

/// Newton's step in the free parameters, measured in `units`. Each curvature is replaced by its
/// magnitude, and raised so far that the step is at most one unit long: the step then descends
/// where the surface is flat or concave too.
inline Point newton_step(const Slopes& slopes, const Point& units, std::array<bool, 2> free) {
  const Point scale{free[0] ? units[0] : 0, free[1] ? units[1] : 0};
  const Point gradient{slopes.gradient[0] * scale[0], slopes.gradient[1] * scale[1]};
  const auto h = [&](int p, int q) { return slopes.hessian[p][q] * scale[p] * scale[q]; };
  const double angle = h(0, 1) == 0 ? 0 : std::atan2(2 * h(0, 1), h(0, 0) - h(1, 1)) / 2;
  const double cosine = std::cos(angle);
  const double sine = std::sin(angle);
  Point step{};
  for (const auto& [u, v] : {Point{cosine, sine}, Point{-sine, cosine}}) {
    const double slope = u * gradient[0] + v * gradient[1];
    if (slope == 0) {
      continue;
    }
    const double curvature = h(0, 0) * u * u + 2 * h(0, 1) * u * v + h(1, 1) * v * v;
    const double length = -slope / (std::max)(std::abs(curvature), std::abs(slope));
    step = {step[0] + length * u * scale[0], step[1] + length * v * scale[1]};
  }
  return step;
}

/// Newton's step with every parameter held that would leave the box from its edge.
inline Point feasible_step(const Slopes& slopes, const Point& point, const Box& box, int power) {
  const Point units{1, 2 * transition_width(point[0], power)};
  const auto blocked = [&](int p, double direction) {
    return direction < 0 ? point[p] <= box.lower[p] : point[p] >= box.upper[p];
  };
  std::array free{!blocked(0, -slopes.gradient[0]), !blocked(1, -slopes.gradient[1])};
  const Point step = newton_step(slopes, units, free);
  for (int p = 0; p < 2; ++p) {
    if (free[p] && blocked(p, step[p])) {
      free[p] = false;
      return newton_step(slopes, units, free);
    }
  }
  return step;
}

/// `point + fraction * step`, stopped exactly on the first edge of the box that it meets.
inline Point advance(const Point& point, const Point& step, double fraction, const Box& box) {
  Point edge{};
  Point reach{};
  for (int p = 0; p < 2; ++p) {
    edge[p] = step[p] < 0 ? box.lower[p] : box.upper[p];
    reach[p] = step[p] == 0 ? 2 : (edge[p] - point[p]) / step[p];
  }
  const double length = fraction * (std::min)({1.0, reach[0], reach[1]});
  Point result{};
  for (int p = 0; p < 2; ++p) {
    const double inside = std::clamp(point[p] + length * step[p], box.lower[p], box.upper[p]);
    result[p] = length >= reach[p] ? edge[p] : inside;
  }
  return result;
}

/// Bounded Newton iteration from `start`, until a step promises less than `tolerance` times the sum
/// of squares, or no part of it gains anything.
template <Real T>
Optimum refine(Profile<T>& profile, const Point& start, const Box& box, int power,
               Index max_iterations, double tolerance) {
  constexpr int most_cuts = 12;
  Optimum best{start, profile.move_to(start)};
  for (Index iteration = 0; iteration < max_iterations && !best.converged; ++iteration) {
    const Slopes slopes = profile.slopes();
    const Point step = feasible_step(slopes, best.point, box, power);
    const double promise = -(slopes.gradient[0] * step[0] + slopes.gradient[1] * step[1]);
    if (promise <= tolerance * best.ssr) {
      // The last step is below what a comparison of sums can confirm, and doubles the digits.
      const Point last = advance(best.point, step, 1, box);
      const double ssr = profile.move_to(last);
      return ssr <= best.ssr * (1 + tolerance) ? Optimum{last, ssr, true}
                                               : Optimum{best.point, best.ssr, true};
    }
    best.converged = true;
    for (int cuts = 0; cuts <= most_cuts && best.converged; ++cuts) {
      const Point trial = advance(best.point, step, std::ldexp(1.0, -2 * cuts), box);
      const double ssr = profile.move_to(trial);
      if (ssr < best.ssr) {
        best = {trial, ssr, false};
      }
    }
  }
  return best;
}

}  // namespace creditcycle::detail::star
