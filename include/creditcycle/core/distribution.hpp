#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/function_ref.hpp>
#include <creditcycle/core/detail/laws.hpp>
#include <creditcycle/core/detail/quantile_grid.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <limits>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace creditcycle {

/// What a type needs to stand behind a `Distribution`.
template <class L>
concept Law = requires(const L& law, double x, detail::RealFunction function) {
  { law.mean() } -> std::convertible_to<double>;
  { law.quantile(x) } -> std::convertible_to<double>;
  { law.cdf(x) } -> std::convertible_to<double>;
  { law.expectation(function) } -> std::convertible_to<double>;
};

/// The distribution of one number: an immutable value that is cheap to copy. Every factory throws
/// `InputError` on values that are not finite. Weights are rescaled to sum to 1.
class Distribution {
 public:
  /// Takes a law of your own.
  template <class L>
    requires(!std::same_as<L, Distribution> && Law<L>)
  explicit Distribution(L law) : law_(std::make_shared<const Holder<L>>(std::move(law))) {}

  /// A deviation of 0 is a point mass.
  static Distribution normal(double mean, double deviation);
  /// One normal for each weight, with its mean and standard deviation.
  static Distribution normal_mixture(std::vector<double> weights, std::span<const double> means,
                                     std::span<const double> deviations);
  /// Follows each of the components with the probability of its weight.
  static Distribution mixture(std::vector<double> weights, std::vector<Distribution> components);
  /// Equally likely draws, with type 7 quantiles.
  static Distribution empirical(std::vector<double> draws);
  /// `values` must not decrease. A quantile is the least value whose `cdf` reaches the level.
  static Distribution discrete(std::vector<double> weights, std::vector<double> values);
  /// Passes through the quantiles `values` at the increasing `levels`, and is linear in the normal
  /// score of the level between them and in the tails. So a normal's quantiles give that normal.
  static Distribution quantile_grid(std::vector<double> levels, std::vector<double> values);

  /// The distribution of `forward(X)` for an increasing function. Outside its range, `inverse` must
  /// give an infinity.
  template <std::regular_invocable<double> Forward, std::regular_invocable<double> Inverse>
  [[nodiscard]] Distribution transformed(Forward forward, Inverse inverse) const;
  /// The distribution of X + `offset`.
  [[nodiscard]] Distribution shifted(double offset) const;

  /// E X.
  [[nodiscard]] double mean() const { return law_->mean(); }
  /// The quantile at one half.
  [[nodiscard]] double median() const { return law_->quantile(0.5); }
  /// The value that X stays below with the probability `level`. Throws `InputError` unless that is
  /// above 0 and below 1.
  [[nodiscard]] double quantile(double level) const {
    detail::Check("quantile").level("the level", level);
    return law_->quantile(level);
  }
  /// P(X <= x).
  [[nodiscard]] double cdf(double x) const {
    detail::Check("cdf").that(!std::isnan(x), "the value is NaN; it must be a number");
    return law_->cdf(x);
  }
  /// E f(X). Over normal parts it is a quadrature: exact to rounding for a smooth function, and
  /// good to two or three digits for one with a kink.
  template <std::regular_invocable<double> Function>
  [[nodiscard]] double expectation(const Function& function) const {
    return law_->expectation([&function](double x) { return static_cast<double>(function(x)); });
  }

 private:
  struct Interface {
    virtual ~Interface() = default;
    [[nodiscard]] virtual double mean() const = 0;
    [[nodiscard]] virtual double quantile(double level) const = 0;
    [[nodiscard]] virtual double cdf(double x) const = 0;
    [[nodiscard]] virtual double expectation(detail::RealFunction function) const = 0;
  };

  template <Law L>
  struct Holder final : Interface {
    explicit Holder(L held) : law(std::move(held)) {}
    [[nodiscard]] double mean() const override { return law.mean(); }
    [[nodiscard]] double quantile(double level) const override { return law.quantile(level); }
    [[nodiscard]] double cdf(double x) const override { return law.cdf(x); }
    [[nodiscard]] double expectation(detail::RealFunction function) const override {
      return law.expectation(function);
    }
    L law;
  };

  std::shared_ptr<const Interface> law_;
};

namespace detail {

template <Law Component>
struct MixtureLaw {
  std::vector<double> weights;
  std::vector<Component> components;

  [[nodiscard]] double mean() const {
    return weighted([](const Component& part) { return part.mean(); });
  }
  [[nodiscard]] double cdf(double x) const {
    return (std::min)(weighted([x](const Component& part) { return part.cdf(x); }), 1.0);
  }
  [[nodiscard]] double expectation(RealFunction function) const {
    return weighted([function](const Component& part) { return part.expectation(function); });
  }
  /// It lies between the least and the greatest of the components' quantiles.
  [[nodiscard]] double quantile(double p) const {
    double low = std::numeric_limits<double>::infinity();
    double high = -low;
    for (const Component& part : components) {
      const double value = part.quantile(p);
      low = (std::min)(low, value);
      high = (std::max)(high, value);
    }
    return invert_cdf([this](double x) { return cdf(x); }, p, low, high);
  }

  template <std::invocable<const Component&> Value>
  [[nodiscard]] double weighted(Value value) const {
    double sum = 0;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      sum += weights[i] > 0 ? weights[i] * value(components[i]) : 0;
    }
    return sum;
  }
};

template <std::regular_invocable<double> Forward, std::regular_invocable<double> Inverse>
struct TransformedLaw {
  Distribution base;
  Forward forward;
  Inverse inverse;

  [[nodiscard]] double mean() const { return base.expectation(forward); }
  [[nodiscard]] double quantile(double p) const { return forward(base.quantile(p)); }
  [[nodiscard]] double cdf(double x) const { return base.cdf(inverse(x)); }
  [[nodiscard]] double expectation(RealFunction function) const {
    return base.expectation([&](double x) { return function(forward(x)); });
  }
};

inline void check_values(const Check& check, std::span<const double> values, std::size_t count) {
  check.that(!values.empty(), "there are no values; at least one is needed");
  check.equal("the number of values", std::ssize(values), static_cast<Index>(count));
  for (const double value : values) {
    if (!std::isfinite(value)) {
      check.fail("a value", value, "finite");
    }
  }
}

inline std::vector<double> normalized_weights(const Check& check, std::vector<double> weights) {
  double sum = 0;
  for (const double weight : weights) {
    if (!std::isfinite(weight) || weight < 0) {
      check.fail("a weight", weight, "finite and not negative");
    }
    sum += weight;
  }
  check.positive("the sum of the weights", sum);
  for (double& weight : weights) {
    weight /= sum;
  }
  return weights;
}

inline NormalLaw normal_law(double mean, double deviation) {
  constexpr Check check("Distribution::normal");
  if (!std::isfinite(mean)) {
    check.fail("the mean", mean, "finite");
  }
  if (!std::isfinite(deviation) || deviation < 0) {
    check.fail("the deviation", deviation, "finite and not negative");
  }
  return {.location = mean, .deviation = deviation};
}

}  // namespace detail

inline Distribution Distribution::normal(double mean, double deviation) {
  return Distribution(detail::normal_law(mean, deviation));
}

inline Distribution Distribution::normal_mixture(std::vector<double> weights,
                                                 std::span<const double> means,
                                                 std::span<const double> deviations) {
  constexpr detail::Check check("Distribution::normal_mixture");
  check.equal("the number of means", std::ssize(means), std::ssize(weights));
  check.equal("the number of deviations", std::ssize(deviations), std::ssize(weights));
  std::vector<detail::NormalLaw> components(means.size());
  std::ranges::transform(means, deviations, components.begin(), detail::normal_law);
  return Distribution(detail::MixtureLaw<detail::NormalLaw>{
      detail::normalized_weights(check, std::move(weights)), std::move(components)});
}

inline Distribution Distribution::mixture(std::vector<double> weights,
                                          std::vector<Distribution> components) {
  constexpr detail::Check check("Distribution::mixture");
  check.equal("the number of components", std::ssize(components), std::ssize(weights));
  return Distribution(detail::MixtureLaw<Distribution>{
      detail::normalized_weights(check, std::move(weights)), std::move(components)});
}

inline Distribution Distribution::empirical(std::vector<double> draws) {
  detail::check_values(detail::Check("Distribution::empirical"), draws, draws.size());
  std::sort(draws.begin(), draws.end());
  return Distribution(detail::EmpiricalLaw{std::move(draws)});
}

inline Distribution Distribution::discrete(std::vector<double> weights,
                                           std::vector<double> values) {
  constexpr detail::Check check("Distribution::discrete");
  detail::check_values(check, values, weights.size());
  check.that(std::ranges::is_sorted(values), "the values must not decrease");
  std::vector<double> cumulative = detail::normalized_weights(check, std::move(weights));
  for (std::size_t i = 1; i < cumulative.size(); ++i) {
    cumulative[i] = (std::min)(cumulative[i] + cumulative[i - 1], 1.0);
  }
  cumulative.back() = 1;
  return Distribution(
      detail::DiscreteLaw{.values = std::move(values), .cumulative = std::move(cumulative)});
}

inline Distribution Distribution::quantile_grid(std::vector<double> levels,
                                                std::vector<double> values) {
  constexpr detail::Check check("Distribution::quantile_grid");
  detail::check_values(check, values, levels.size());
  check.that(std::ranges::is_sorted(values), "the quantiles must not decrease");
  for (std::size_t i = 0; i < levels.size(); ++i) {
    check.level("a level", levels[i]);
    check.that(i == 0 || levels[i - 1] < levels[i], "the levels must increase");
  }
  return Distribution(
      detail::QuantileGridLaw{.levels = std::move(levels), .values = std::move(values)});
}

template <std::regular_invocable<double> Forward, std::regular_invocable<double> Inverse>
Distribution Distribution::transformed(Forward forward, Inverse inverse) const {
  return Distribution(
      detail::TransformedLaw<Forward, Inverse>{*this, std::move(forward), std::move(inverse)});
}

inline Distribution Distribution::shifted(double offset) const {
  return transformed([offset](double x) { return x + offset; },
                     [offset](double x) { return x - offset; });
}

}  // namespace creditcycle
