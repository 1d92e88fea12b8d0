// The recursion that turns shocks into paths.
#pragma once

#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/regimes/detail/star/data.hpp>
#include <creditcycle/regimes/detail/star/result.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>

namespace creditcycle::detail::star {

/// What a forecast needs of the past.
template <Real T>
struct Origin {
  Vector<T> recent;  ///< the last values of the target, oldest first
  Vector<T> drivers;
  Layout layout;
};

template <Real T>
Origin<T> origin_of(const Settings& settings, const Sample<T>& sample) {
  return {sample.targets().col(0).tail(memory(settings.lags, settings.transition)),
          last_drivers(sample), Layout(sample)};
}

template <Real T>
Origin<T> advanced(Origin<T> origin, const Sample<T>& given) {
  const Sample<T> rows = origin.layout.match(check, given);
  check_complete(check, rows);
  const Index fresh = (std::min)(rows.size(), origin.recent.size());
  std::shift_left(origin.recent.begin(), origin.recent.end(), fresh);
  origin.recent.tail(fresh) = rows.targets().col(0).tail(fresh);
  if (rows.size() > 0) {
    origin.drivers = last_drivers(rows);
  }
  origin.layout = origin.layout.after(rows);
  return origin;
}

/// Writes G at each of `count` values of the transition variable, which it may overwrite.
template <Real T>
void weigh(const Curve& curve, const Equation& equation, const T* values, Index count, T* weights) {
  write_arguments(values, count, equation.gamma, equation.threshold, curve.power, weights);
  curve.apply({weights, static_cast<std::size_t>(count)});
}

/// Distances from the sample's values, in multiples of their range.
inline constexpr double explosive_distance = 10;
inline constexpr double greatest_distance = 1e6;

/// Some consecutive rows of a matrix of paths x steps.
template <Real T>
struct PathRows {
  T* first;
  Index count;
  Index stride;  ///< From one step to the next.

  [[nodiscard]] T* step(Index h) const { return first + (h * stride); }
};

/// What is the same for all paths at step `h`: each regime's intercept, drivers and known lags.
template <Real T>
std::array<T, 2> known_parts(const Settings& settings, const Matrix<T>& b, const Origin<T>& origin,
                             const Matrix<T>& drivers, Index h) {
  const Index first_lag = settings.intercept ? 1 : 0;
  std::array<T, 2> sums{};
  for (Index regime = 0; regime < 2; ++regime) {
    sums[regime] = settings.intercept ? b(0, regime) : 0;
    for (Index j = 0; j < drivers.cols(); ++j) {
      sums[regime] += b(first_lag + settings.lags + j, regime) * drivers(h, j);
    }
    for (Index lag = h + 1; lag <= settings.lags; ++lag) {
      sums[regime] +=
          b(first_lag + lag - 1, regime) * origin.recent(origin.recent.size() + h - lag);
    }
  }
  return sums;
}

/// The transition variable at step `h`, where it is the same for all paths.
template <Real T>
std::optional<T> known_variable(const TransitionVariable& variable, const Origin<T>& origin,
                                const Matrix<T>& drivers, Index h) {
  if (variable.source == TransitionVariable::Source::time) {
    return static_cast<T>(origin.layout.rows() + origin.layout.rows_since() + h);
  }
  if (variable.source == TransitionVariable::Source::driver) {
    return drivers(h, variable.index);
  }
  if (variable.index > h) {
    return origin.recent(origin.recent.size() + h - variable.index);
  }
  return std::nullopt;
}

/// Turns shocks into paths in place, with a step for each row of the `drivers`, and says if they
/// explode.
template <Real T>
bool propagate(const Estimate<T>& fit, const Equation& equation, const Origin<T>& origin,
               const Matrix<T>& drivers, PathRows<T> paths) {
  const Settings& settings = fit.settings;
  const T* const lower = equation.coefficients.data() + (settings.intercept ? 1 : 0);
  const T* const upper = lower + equation.coefficients.rows();
  const T range = fit.highest - fit.lowest;
  const T floor = fit.lowest - (greatest_distance * range);
  const T ceiling = fit.highest + (greatest_distance * range);
  const T low = fit.lowest - (explosive_distance * range);
  const T high = fit.highest + (explosive_distance * range);
  const T scale = equation.scale;
  WorkArray<T> weights(paths.count);
  bool exploded = false;
  bool lost = false;
  for (Index h = 0; h < drivers.rows(); ++h) {
    const std::array<T, 2> known = known_parts(settings, equation.coefficients, origin, drivers, h);
    std::optional<T> shared = known_variable(settings.transition, origin, drivers, h);
    if (shared) {
      weigh(settings.curve, equation, &*shared, 1, &*shared);
    } else {
      weigh(settings.curve, equation, paths.step(h - settings.transition.index), paths.count,
            weights.data());
    }
    const Index lags = (std::min)(h, settings.lags);
    for_each_pack<T>(paths.count, [&]<Pack P>(Index i, P) {
      P base = known[0] + (P::load(paths.step(h) + i) * scale);
      P gap = known[1] - known[0];
      for (Index k = 0; k < lags; ++k) {
        const P lagged = P::load(paths.step(h - 1 - k) + i);
        base += lagged * lower[k];
        gap += lagged * (upper[k] - lower[k]);
      }
      const P value = base + (gap * (shared ? P(*shared) : P::load(&weights[i])));
      if (!((value >= low) & (value <= high)).all()) {
        exploded = true;
        lost = lost || !(value >= -std::numeric_limits<T>::infinity()).all();
      }
      minimum(maximum(value, floor), ceiling).store(paths.step(h) + i);
    });
    check.that(!lost, "the scenario's drivers are too large to use");
  }
  return exploded;
}

CREDITCYCLE_INSTANCE(Origin<double> advanced(Origin<double>, const Sample<double>&));

}  // namespace creditcycle::detail::star
