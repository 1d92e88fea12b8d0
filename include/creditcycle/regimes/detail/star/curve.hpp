#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/regimes/star_transition.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <functional>
#include <span>
#include <string>

namespace creditcycle::detail::star {

inline constexpr Check check("Star");

/// A transition function F applied to whole columns. The loop over a column is compiled for its F,
/// and the estimator around it only once.
struct Curve {
  std::string name{};
  int power = 1;
  /// Replaces each z by F(z).
  std::function<void(std::span<double>)> apply{};
  /// From z and F(z), writes F'(z) and F''(z).
  std::function<void(std::span<const double>, std::span<const double>, std::span<double>,
                     std::span<double>)>
      differentiate{};
  bool users_own = false;

  [[nodiscard]] bool is_logistic() const { return !users_own && power == 1; }
};

/// Beyond this |z| an exponential tail is lost in the rounding of 1. Cutting there keeps the
/// products of weights clear of subnormal numbers, which are a hundred times slower.
inline constexpr double saturation = 40;

/// Calls `visit(i, lanes)` for positions i that cover `count` values. The type of `lanes` says how
/// many it is to take from there.
template <Real T, std::invocable<Index, Lanes<T>> Visit>
CREDITCYCLE_INLINE void for_each_pack(Index count, const Visit& visit) {
  Index i = 0;
  for (; i + lane_count<T> <= count; i += lane_count<T>) {
    visit(i, Lanes<T>{});
  }
  for (; i < count; ++i) {
    visit(i, Lanes<T, 1>{});
  }
}

/// out[i] = x[i] y[i].
template <Real T>
void multiply_columns(const T* x, const T* y, T* out, Index count) {
  for_each_pack<T>(count,
                   [=]<Pack P>(Index i, P) { (P::load(x + i) * P::load(y + i)).store(out + i); });
}

/// z = gamma (s - threshold)^power, which may overwrite s.
template <Real T>
void write_arguments(const T* s, Index count, T gamma, T threshold, int power, T* z) {
  for_each_pack<T>(count, [=]<Pack P>(Index i, P) {
    const P distance = P::load(s + i) - threshold;
    (gamma * (power == 2 ? distance * distance : distance)).store(z + i);
  });
}

template <Real T>
void apply_logistic(std::span<T> values) {
  for_each_pack<T>(std::ssize(values), [z = values.data()]<Pack P>(Index i, P) {
    (1 / (1 + exp(minimum(maximum(-P::load(z + i), -saturation), saturation)))).store(z + i);
  });
}
CREDITCYCLE_INSTANCE(void apply_logistic(std::span<double>));

template <Real T>
void apply_exponential(std::span<T> values) {
  for_each_pack<T>(std::ssize(values), [z = values.data()]<Pack P>(Index i, P) {
    (1 - exp(maximum(-P::load(z + i), -saturation))).store(z + i);
  });
}
CREDITCYCLE_INSTANCE(void apply_exponential(std::span<double>));

template <std::same_as<Logistic> F>
Curve curve_of(const F& /*function*/) {
  return {F::name, F::power, apply_logistic<double>,
          [](auto /*z*/, auto weight, auto slope, auto curvature) {
            for (std::size_t t = 0; t < weight.size(); ++t) {
              slope[t] = weight[t] * (1 - weight[t]);
              curvature[t] = slope[t] * (1 - 2 * weight[t]);
            }
          }};
}

template <std::same_as<Exponential> F>
Curve curve_of(const F& /*function*/) {
  return {F::name, F::power, apply_exponential<double>,
          [](auto /*z*/, auto weight, auto slope, auto curvature) {
            for (std::size_t t = 0; t < weight.size(); ++t) {
              slope[t] = 1 - weight[t];
              curvature[t] = -slope[t];
            }
          }};
}

template <TransitionFunction F>
constexpr int power_of() {
  if constexpr (requires { F::power; }) {
    static_assert(F::power == 1 || F::power == 2, "a transition function has power 1 or 2");
    return F::power;
  } else {
    return 1;
  }
}

/// The user's own function: its values are checked, and its derivatives are central differences.
template <TransitionFunction F>
  requires(!std::same_as<F, Logistic> && !std::same_as<F, Exponential>)
Curve curve_of(const F& function) {
  Curve curve{.name = "user-defined", .power = power_of<F>(), .users_own = true};
  if constexpr (requires { F::name; }) {
    curve.name = F::name;
  }
  curve.apply = [function](std::span<double> values) {
    for (double& z : values) {
      z = function(z);
      if (std::isnan(z) || z < 0 || z > 1) {
        check.within("a value of the transition function", z, 0, 1);
      }
    }
  };
  curve.differentiate = [function](auto z, auto /*weight*/, auto slope, auto curvature) {
    constexpr double step = 1e-4;
    for (std::size_t t = 0; t < z.size(); ++t) {
      // A function of a square need not be defined below zero.
      const double centre = power_of<F>() == 2 ? (std::max)(z[t], step) : z[t];
      const double above = function(centre + step);
      const double below = function(centre - step);
      slope[t] = (above - below) / (2 * step);
      curvature[t] = (above - 2 * function(centre) + below) / (step * step);
    }
  };
  return curve;
}

}  // namespace creditcycle::detail::star
