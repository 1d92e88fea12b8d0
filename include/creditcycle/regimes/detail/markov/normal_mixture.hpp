// A mixture of many normals. It gives what `Distribution::normal_mixture` does, but in lanes.
// Without it, a backtest would spend as long on its medians as on its fits.
#pragma once

#include <creditcycle/core/distribution.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/numeric/columns.hpp>
#include <creditcycle/numeric/lanes.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// P(Z > z) over the normal density at z, to rounding, for z from 0 on. Times z + 5 it is nearly a
/// polynomial in (z - 5) / (z + 5), which is interpolated here at 22 Chebyshev points.
template <Pack P>
CREDITCYCLE_INLINE P mills_ratio(const P& z) {
  constexpr std::array c{1.9280810471531566,      -1.6678665951889602,     1.241547061574112,
                         -0.785911075546513,      0.41364471572283257,     -0.17325473408858127,
                         0.052125502566804774,    -0.00750328279751953,    -0.001999963221976319,
                         0.001365858972460602,    -0.00014882715858108018, -0.0001247347706242904,
                         4.1797125108612746e-05,  9.972185047784481e-06,   -6.911540871716396e-06,
                         -8.312058543802341e-07,  1.0518405364537404e-06,  9.084093631967981e-08,
                         -1.4317350442869585e-07, -1.3040741682711164e-08, 1.2401133980442927e-08,
                         1.3515990755087705e-09};
  const P inverse = 1 / (z + 5);
  const P t = (z - 5) * inverse;
  const P t2 = t * t;
  const P t4 = t2 * t2;
  const auto cubic = [&](std::size_t k) {
    return (c[k] + (c[k + 1] * t)) + ((c[k + 2] + (c[k + 3] * t)) * t2);
  };
  const P high = cubic(12) + (t4 * (cubic(16) + (t4 * (c[20] + (c[21] * t)))));
  return (cubic(0) + (t4 * (cubic(4) + (t4 * (cubic(8) + (t4 * high)))))) * inverse;
}

/// The normal components of one step's distribution.
struct Components {
  std::vector<double> weights;
  std::vector<double> means;
  std::vector<double> deviations;
};

template <Real T>
class NormalMixture {
  using P = Lanes<T>;

 public:
  /// The deviations are positive, and the weights are rescaled to sum to 1.
  explicit NormalMixture(Components parts)
      : parts_(std::move(parts)), count_(std::ssize(parts_.weights)) {
    T total = 0;
    for (const T weight : parts_.weights) {
      total += weight;
    }
    multiply_by(1 / total, parts_.weights.data(), count_);
    const Index padded = rounded_up(count_, P::size);
    parts_.weights.resize(padded, 0);
    parts_.means.resize(padded, T{parts_.means[0]});
    parts_.deviations.resize(padded, T{parts_.deviations[0]});
  }

  [[nodiscard]] double mean() const {
    return sum_of_products(parts_.weights.data(), parts_.means.data(), count_);
  }
  [[nodiscard]] double cdf(double x) const { return (std::min)(expansion_at(x)[0], T{1}); }
  [[nodiscard]] double expectation(RealFunction function) const {
    T sum = 0;
    for (Index i = 0; i < count_; ++i) {
      sum += parts_.weights[i] *
             NormalLaw{parts_.means[i], parts_.deviations[i]}.expectation(function);
    }
    return sum;
  }

  /// By Halley's method. Where that falters, as between distant modes, by bracketing.
  [[nodiscard]] double quantile(double level) const {
    constexpr int most_steps = 6;
    // A step of this share of the least deviation leaves an error of about its cube.
    constexpr T last_step = 1e-5;
    const T z = normal_quantile(level);
    P lowest = std::numeric_limits<T>::infinity();
    P highest = -lowest;
    P narrowest = lowest;
    P average{};
    for (Index i = 0; i < count_; i += P::size) {
      const P deviation = P::load(&parts_.deviations[i]);
      const P own = P::load(&parts_.means[i]) + (deviation * z);
      lowest = minimum(lowest, own);
      highest = maximum(highest, own);
      narrowest = minimum(narrowest, deviation);
      average += P::load(&parts_.weights[i]) * own;
    }
    T low = lowest.smallest();
    T high = highest.largest();
    T x = std::clamp(average.sum(), low, high);
    for (int i = 0; i < most_steps && low < high; ++i) {
      const auto [value, slope, bend] = expansion_at(x);
      if (value < level) {
        low = x;
      } else {
        high = x;
      }
      const T newton = (level - value) / slope;
      const T step = newton / std::clamp(1 + (newton * bend / (2 * slope)), T{0.5}, T{2});
      if (std::abs(newton) < last_step * narrowest.smallest()) {
        return x + step;
      }
      x = x + step > low && x + step < high ? x + step : (low + high) / 2;
    }
    return invert_cdf([this](double at) { return cdf(at); }, level, low, high);
  }

 private:
  /// The distribution function and its first two derivatives.
  [[nodiscard]] std::array<T, 3> expansion_at(T x) const {
    constexpr T no_mass_beyond = 40;
    constexpr T peak = std::numbers::inv_sqrtpi / std::numbers::sqrt2;
    P value{};
    P slope{};
    P bend{};
    for (Index i = 0; i < count_; i += P::size) {
      const P weight = P::load(&parts_.weights[i]);
      const P scale = 1 / P::load(&parts_.deviations[i]);
      const P z = minimum(maximum((x - P::load(&parts_.means[i])) * scale, -no_mass_beyond),
                          no_mass_beyond);
      const P density = weight * peak * exp(z * z * T{-0.5});
      const P tail = density * mills_ratio(abs(z));
      value += select(z < 0, tail, weight - tail);
      slope += density * scale;
      bend -= density * scale * (z * scale);
    }
    return {value.sum(), slope.sum(), bend.sum()};
  }

  Components parts_;
  Index count_;
};

}  // namespace creditcycle::detail::markov
