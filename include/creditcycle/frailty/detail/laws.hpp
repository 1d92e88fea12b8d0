#pragma once

#include <creditcycle/frailty/detail/outlook.hpp>
#include <creditcycle/numeric/binomial.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

namespace creditcycle::detail::frailty {

/// PD = F(offset + loading x frailty).
struct PdLaw {
  std::shared_ptr<const Outlook> frailty;
  double (*probability)(double);
  double (*signal)(double);
  double offset;
  double loading;

  [[nodiscard]] double at(double x) const { return probability(offset + (loading * x)); }

  [[nodiscard]] double mean() const {
    return expectation([](double pd) { return pd; });
  }
  [[nodiscard]] double quantile(double p) const {
    if (loading == 0) {
      return at(0);
    }
    return at(frailty->quantile(loading > 0 ? p : 1 - p));
  }
  [[nodiscard]] double cdf(double pd) const {
    if (loading == 0) {
      return pd >= at(0) ? 1 : 0;
    }
    if (pd <= 0 || pd >= 1) {
      return pd >= 1 ? 1 : 0;
    }
    const double below = frailty->cdf((signal(pd) - offset) / loading);
    return loading > 0 ? below : 1 - below;
  }
  [[nodiscard]] double expectation(RealFunction function) const {
    if (loading == 0) {
      return function(at(0));
    }
    double sum = 0;
    for (const auto& [place, weight] : frailty->rule()) {
      sum += weight * function(at(place));
    }
    return sum;
  }
};

/// The defaults among `obligors`, divided by `divisor`: a mixture of binomials over the frailty.
/// Its table is made at the first question that needs more than the mean.
class DefaultsLaw {
 public:
  DefaultsLaw(PdLaw pd, double obligors, double divisor)
      : pd_(std::move(pd)), obligors_(obligors), divisor_(divisor) {}

  [[nodiscard]] double mean() const { return pd_.mean() * (obligors_ / divisor_); }
  [[nodiscard]] double quantile(double p) const { return table().quantile(p); }
  [[nodiscard]] double cdf(double x) const { return table().cdf(x); }
  [[nodiscard]] double expectation(RealFunction function) const {
    return table().expectation(function);
  }

 private:
  /// A node of the frailty with less weight does not decide how close the nodes lie.
  static constexpr double least_weight = 1e-9;
  /// The step in the frailty over which a slope is taken.
  static constexpr double slope_step = 1e-3;
  /// The nodes' spacing, in deviations of the binomial.
  static constexpr double node_spacing = 0.8;
  /// With more expected defaults than this, the binomials are taken as normal.
  static constexpr double most_tabulated = 2e6;
  /// A binomial's tails are cut where they fall below this.
  static constexpr double least_probability = 1e-16;

  struct Cache {
    std::once_flag made;
    std::optional<Distribution> table;
  };

  [[nodiscard]] const Distribution& table() const {
    std::call_once(cache_->made, [this] { cache_->table = tabulate(); });
    return *cache_->table;  // NOLINT(bugprone-unchecked-optional-access)
  }

  /// Nodes that lie closer than the binomial's own deviation, wherever the frailty is likely.
  [[nodiscard]] std::vector<Outlook::Node> nodes() const {
    if (pd_.loading == 0) {
      return {{0, 1}};
    }
    const auto angle = [this](double x) { return std::asin(std::sqrt(pd_.at(x))); };
    double steepest = 0;
    for (const auto& [place, weight] : pd_.frailty->rule()) {
      if (weight > least_weight) {
        steepest =
            (std::max)(steepest, std::abs(angle(place + slope_step) - angle(place)) / slope_step);
      }
    }
    // The arcsine of the root of a binomial rate has deviation 1 / (2 sqrt(obligors)).
    return pd_.frailty->rule(node_spacing / (2 * steepest * std::sqrt(obligors_)));
  }

  [[nodiscard]] Distribution tabulate() const {
    const std::vector<Outlook::Node> rule = nodes();
    const double worst = (std::max)(pd_.at(rule.front().place), pd_.at(rule.back().place));
    if (obligors_ * worst > most_tabulated) {
      return normal_approximation(rule);
    }
    std::vector<double> weights;
    for (const Outlook::Node& node : rule) {
      visit_binomial(obligors_, pd_.at(node.place), least_probability,
                     [&](double count, double probability) {
                       const auto at = static_cast<std::size_t>(count);
                       weights.resize((std::max)(weights.size(), at + 1));
                       weights[at] += node.weight * probability;
                       return true;
                     });
    }
    std::vector<double> values(weights.size());
    for (std::size_t count = 0; count < values.size(); ++count) {
      values[count] = static_cast<double>(count) / divisor_;
    }
    return Distribution::discrete(std::move(weights), std::move(values));
  }

  /// For millions of defaults, where a table would be too long and a binomial is normal.
  [[nodiscard]] Distribution normal_approximation(const std::vector<Outlook::Node>& rule) const {
    std::vector<double> weights;
    std::vector<double> means;
    std::vector<double> deviations;
    for (const auto& [place, weight] : rule) {
      const double pd = pd_.at(place);
      weights.push_back(weight);
      means.push_back(pd * (obligors_ / divisor_));
      deviations.push_back(std::sqrt(obligors_ * pd * (1 - pd)) / divisor_);
    }
    return Distribution::normal_mixture(std::move(weights), means, deviations);
  }

  PdLaw pd_;
  double obligors_;
  double divisor_;
  std::shared_ptr<Cache> cache_ = std::make_shared<Cache>();
};

}  // namespace creditcycle::detail::frailty
