#include "support/charts.hpp"
#include "support/svg.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace example {
namespace {

using svg::Anchor;
using svg::Point;

constexpr double plot_height = 320;
constexpr double plot_margin = 24;
/// A repeated unit root is computed to only half the digits.
constexpr double same_root = 1e-6;

/// Roots that coincide, and so share a dot.
struct Cluster {
  Point at;
  int count = 1;
};

std::vector<Cluster> clusters_of(const RootChart& chart) {
  std::vector<Cluster> clusters;
  for (std::size_t i = 0; i < chart.real.size(); ++i) {
    const Point root{chart.real[i], chart.imaginary[i]};
    if (!std::isfinite(std::hypot(root.x, root.y))) {
      continue;
    }
    const auto same = std::find_if(clusters.begin(), clusters.end(), [&](const Cluster& other) {
      return std::hypot(other.at.x - root.x, other.at.y - root.y) < same_root;
    });
    if (same == clusters.end()) {
      clusters.push_back({root});
    } else {
      ++same->count;
    }
  }
  return clusters;
}

}  // namespace

std::string html(const RootChart& chart) {
  svg::require_size(chart.title, "imaginary parts", chart.imaginary.size(), chart.real.size());
  const std::vector<Cluster> clusters = clusters_of(chart);
  double reach = 1;
  for (const Cluster& cluster : clusters) {
    reach = std::max({reach, std::abs(cluster.at.x), std::abs(cluster.at.y)});
  }
  const double total = svg::figure_width(chart.half_width);
  const double unit = (plot_height / 2 - plot_margin) / reach;
  const auto pixel = [&](double real, double imaginary) {
    return Point{total / 2 + unit * real, plot_height / 2 - unit * imaginary};
  };

  svg::Canvas canvas(total, plot_height);
  const double end = 1.06 * reach;
  canvas.line(pixel(-end, 0), pixel(end, 0), "axis");
  canvas.line(pixel(0, -end), pixel(0, end), "axis");
  canvas.text({pixel(end, 0).x + 6, plot_height / 2}, "real", Anchor::start);
  canvas.text({total / 2, 6}, "imaginary", Anchor::middle);
  canvas.text({pixel(-1, 0).x - 5, plot_height / 2 + 12}, "-1", Anchor::end);
  canvas.text({pixel(1, 0).x + 5, plot_height / 2 + 12}, "1", Anchor::start);
  constexpr int sides = 120;
  std::vector<Point> circle;
  for (int side = 0; side <= sides; ++side) {
    const double angle = 2 * std::numbers::pi * side / sides;
    circle.push_back(pixel(std::cos(angle), std::sin(angle)));
  }
  canvas.path(circle, "rule", {});

  for (const auto& [root, count] : clusters) {
    const double modulus = std::hypot(root.x, root.y);
    const Point at = pixel(root.x, root.y);
    canvas.dot(at, 4, svg::palette(modulus > 1 + same_root ? 3 : 0),
               "modulus " + fixed_text(modulus, 4));
    if (count > 1) {
      canvas.text({at.x - 7, at.y - 12}, std::to_string(count) + " roots", Anchor::end, "value");
    }
  }
  return canvas.figure(chart.title, chart.note, chart.half_width);
}

}  // namespace example
