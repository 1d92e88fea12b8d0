// The recursion that turns shocks into paths.
#pragma once

#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/regimes/detail/star/data.hpp>
#include <creditcycle/regimes/detail/star/result.hpp>

#include <algorithm>
#include <cmath>
#include <span>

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

/// Replaces each value of the transition variable by G.
inline void weigh(const Curve& curve, const Equation& equation, std::span<double> values) {
  for (double& value : values) {
    value -= equation.threshold;
    value *= equation.gamma * (curve.power == 2 ? value : 1);
  }
  curve.apply(values);
}

/// Distances from the sample's values, in multiples of their range.
inline constexpr double explosive_distance = 10;
inline constexpr double greatest_distance = 1e6;

/// Turns shocks (paths x steps) into paths in place, all paths at once, and says if they explode.
template <Real T>
bool propagate(const Estimate<T>& fit, const Equation& equation, const Origin<T>& origin,
               const Matrix<T>& drivers, Matrix<T>& paths) {
  const Index lags = fit.settings.lags;
  const TransitionVariable::Source source = fit.settings.transition.source;
  const Index index = fit.settings.transition.index;
  const Matrix<T>& b = equation.coefficients;
  const Index before_lags = fit.settings.intercept ? 0 : -1;  // The row before that of lag 1.
  paths *= equation.scale;
  const T range = fit.highest - fit.lowest;
  Vector<T> weights(paths.rows());
  Vector<T> gap(paths.rows());
  const auto known = [&](Index step) { return origin.recent(origin.recent.size() + step); };
  for (Index h = 0; h < paths.cols(); ++h) {
    const auto common_part = [&](Index regime) {
      const auto beta = b.col(regime);
      T sum =
          (fit.settings.intercept ? beta(0) : 0) + beta.tail(drivers.cols()).dot(drivers.row(h));
      for (Index lag = h + 1; lag <= lags; ++lag) {
        sum += beta(before_lags + lag) * known(h - lag);
      }
      return sum;
    };
    paths.col(h).array() += common_part(0);
    gap.setConstant(common_part(1) - common_part(0));
    for (Index lag = 1; lag <= (std::min)(h, lags); ++lag) {
      paths.col(h) += b(before_lags + lag, 0) * paths.col(h - lag);
      gap += (b(before_lags + lag, 1) - b(before_lags + lag, 0)) * paths.col(h - lag);
    }

    const bool shared = source != TransitionVariable::Source::own_lag || index > h;
    if (!shared) {
      weights = paths.col(h - index);
    } else if (source == TransitionVariable::Source::time) {
      weights(0) = static_cast<T>(origin.layout.rows() + origin.layout.rows_since() + h);
    } else {
      weights(0) =
          source == TransitionVariable::Source::driver ? drivers(h, index) : known(h - index);
    }
    const std::span<T> z(weights.data(), shared ? 1 : weights.size());
    weigh(fit.settings.curve, equation, z);
    if (shared) {
      weights.setConstant(T{weights(0)});
    }
    paths.col(h) += weights.cwiseProduct(gap);
    check.that(!std::isnan(paths.col(h).sum()), "the scenario's drivers are too large to use");
    paths.col(h) = paths.col(h)
                       .cwiseMax(fit.lowest - (greatest_distance * range))
                       .cwiseMin(fit.highest + (greatest_distance * range));
  }
  return paths.minCoeff() < fit.lowest - (explosive_distance * range) ||
         paths.maxCoeff() > fit.highest + (explosive_distance * range);
}

CREDITCYCLE_INSTANCE(Origin<double> advanced(Origin<double>, const Sample<double>&));

}  // namespace creditcycle::detail::star
