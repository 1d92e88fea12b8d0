#pragma once

#include <creditcycle/core/detail/function_ref.hpp>
#include <creditcycle/core/normal.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace creditcycle::detail {

/// The distribution through given quantiles that is linear in the normal score z of the level,
/// between the levels and beyond the outermost two. A single level is a point mass.
struct QuantileGridLaw {
  std::vector<double> levels;  ///< strictly increasing
  std::vector<double> values;  ///< increasing

  [[nodiscard]] double mean() const { return partial_mean(1); }

  [[nodiscard]] double quantile(double p) const {
    const auto above = std::ranges::lower_bound(levels, p);
    const auto at = static_cast<std::size_t>(above - levels.begin());
    if (above != levels.end() && *above == p) {
      return values[at];
    }
    return segment(at)(normal_quantile(p));
  }

  [[nodiscard]] double cdf(double x) const {
    const auto at = static_cast<std::size_t>(std::ranges::upper_bound(values, x) - values.begin());
    const Line line = segment(at);
    return line.slope > 0 ? normal_cdf(line.score + ((x - line.value) / line.slope))
                          : double(at > 0);
  }

  /// The integral of the quantile function from 0 to p, in closed form.
  [[nodiscard]] double partial_mean(double p) const {
    double sum = 0;
    for (std::size_t at = 0; at <= levels.size(); ++at) {
      const double from = (std::min)(at == 0 ? 0 : levels[at - 1], p);
      const double to = (std::min)(at == levels.size() ? 1 : levels[at], p);
      const Line line = segment(at);
      sum += (line(0) * (to - from)) +
             (line.slope * (normal_pdf(normal_quantile(from)) - normal_pdf(normal_quantile(to))));
    }
    return sum;
  }

  /// Five-point Gauss-Legendre quadrature on pieces of each segment.
  [[nodiscard]] double expectation(RealFunction function) const {
    constexpr std::array<std::pair<double, double>, 5> rule{{
        {-0.9061798459386640, 0.2369268850561891},
        {-0.5384693101056831, 0.4786286704993665},
        {0.0, 0.5688888888888889},
        {0.5384693101056831, 0.4786286704993665},
        {0.9061798459386640, 0.2369268850561891},
    }};
    constexpr double farthest = 9;
    double sum = 0;
    for (std::size_t at = 0; at <= levels.size(); ++at) {
      const double from = at == 0 ? -farthest : normal_quantile(levels[at - 1]);
      const double to = at == levels.size() ? farthest : normal_quantile(levels[at]);
      const Line line = segment(at);
      const int pieces = static_cast<int>(std::ceil(2 * (to - from)));
      for (int piece = 0; piece < pieces; ++piece) {
        const double half_width = 0.5 * (to - from) / pieces;
        for (const auto& [node, weight] : rule) {
          const double z = from + (half_width * ((2 * piece) + 1 + node));
          sum += half_width * weight * normal_pdf(z) * function(line(z));
        }
      }
    }
    return sum;
  }

  struct Line {
    double score;
    double value;
    double slope;
    double operator()(double z) const { return value + (slope * (z - score)); }
  };

  /// The line that holds between levels `at - 1` and `at`.
  [[nodiscard]] Line segment(std::size_t at) const {
    if (levels.size() == 1) {
      return {.score = 0, .value = values[0], .slope = 0};
    }
    const std::size_t upper = std::clamp<std::size_t>(at, 1, levels.size() - 1);
    const double score = normal_quantile(levels[upper - 1]);
    const double run = normal_quantile(levels[upper]) - score;
    return {.score = score,
            .value = values[upper - 1],
            .slope = run > 0 ? (values[upper] - values[upper - 1]) / run : 0};
  }
};

}  // namespace creditcycle::detail
