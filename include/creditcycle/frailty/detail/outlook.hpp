#pragma once

#include <creditcycle/core/distribution.hpp>
#include <creditcycle/frailty/detail/grid_filter.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

namespace creditcycle::detail::frailty {

/// A mixture of normals: the frailty some steps ahead, which all cells share, or under parameter
/// uncertainty the unknown part of one cell's signal.
class Outlook {
 public:
  struct Node {
    double place;
    double weight;
  };
  struct Part {
    double mean;
    double deviation;
    double weight;
  };

  /// Appends the mixture of `carried` times the filtered frailty, plus the normal `added`.
  static void add_parts(const Filtered<double>& filtered, double carried, Part added,
                        std::vector<Part>& parts) {
    for (std::size_t i = 0; i < filtered.nodes.size(); ++i) {
      if (filtered.log_weights[i] > least_log_weight) {
        parts.push_back({added.mean + (carried * filtered.nodes[i]), added.deviation,
                         added.weight * std::exp(filtered.log_weights[i])});
      }
    }
  }

  /// The frailty, where `carried` is the persistence to the power of the steps.
  static Outlook ahead(const Filtered<double>& filtered, double carried, double largest_loading) {
    std::vector<Part> parts;
    add_parts(filtered, carried, {0, std::sqrt(1 - (carried * carried)), 1}, parts);
    return {std::move(parts), largest_loading};
  }

  Outlook(std::vector<Part> parts, double largest_loading) : parts_(std::move(parts)) {
    for (const auto& [mean, deviation, weight] : parts_) {
      low_ = (std::min)(low_, mean - (tail * deviation));
      high_ = (std::max)(high_, mean + (tail * deviation));
      narrowest_ = (std::min)(narrowest_, deviation);
    }
    spacing_ =
        resolvable((std::min)(narrowest_ / nodes_per_deviation, share_of_bend / largest_loading));
    rule_ = quadrature(spacing_);
  }

  [[nodiscard]] double cdf(double x) const {
    double sum = 0;
    for (const auto& [mean, deviation, weight] : parts_) {
      sum += weight * normal_cdf((x - mean) / deviation);
    }
    return (std::min)(sum, 1.0);
  }

  [[nodiscard]] double quantile(double p) const {
    return invert_cdf([this](double x) { return cdf(x); }, p, low_, high_);
  }

  /// A trapezoid rule fine enough for any cell's PD.
  [[nodiscard]] const std::vector<Node>& rule() const { return rule_; }

  /// One that also resolves a function of the given width, as far as 20,000 nodes can.
  [[nodiscard]] std::vector<Node> rule(double width) const {
    return width >= spacing_ ? rule_ : quadrature(resolvable(width));
  }

 private:
  static constexpr int most_nodes = 20'000;
  /// Parts and nodes with less weight are lost in the rounding of the others.
  static constexpr double least_log_weight = -36;
  static constexpr double least_weight = 1e-17;
  /// A normal ends so many deviations from its mean.
  static constexpr double tail = 9;
  static constexpr double nodes_per_deviation = 3;
  /// The link bends over 1 / loading, and the nodes lie at most this share of that apart.
  static constexpr double share_of_bend = 0.4;

  [[nodiscard]] double resolvable(double spacing) const {
    return (std::max)(spacing, (high_ - low_) / most_nodes);
  }

  [[nodiscard]] std::vector<Node> quadrature(double spacing) const {
    std::vector<Node> nodes;
    double total = 0;
    for (int i = 0; i <= most_nodes && low_ + (i * spacing) <= high_; ++i) {
      Node node{low_ + (i * spacing), 0};
      for (const auto& [mean, deviation, weight] : parts_) {
        const double z = (node.place - mean) / deviation;
        node.weight += std::abs(z) < tail ? weight * normal_pdf(z) * (narrowest_ / deviation) : 0;
      }
      if (node.weight > least_weight) {
        nodes.push_back(node);
        total += node.weight;
      }
    }
    Check("Frailty::forecast")
        .that(total > 0, "the signal's distribution is too narrow to tabulate");
    for (Node& node : nodes) {
      node.weight /= total;
    }
    return nodes;
  }

  std::vector<Part> parts_;
  double narrowest_ = std::numeric_limits<double>::infinity();
  double low_ = std::numeric_limits<double>::infinity();
  double high_ = -std::numeric_limits<double>::infinity();
  double spacing_;
  std::vector<Node> rule_;
};

}  // namespace creditcycle::detail::frailty
