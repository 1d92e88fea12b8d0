#pragma once

#include <creditcycle/cointegration/detail/time_polynomial.hpp>
#include <creditcycle/cointegration/deterministic.hpp>
#include <creditcycle/cointegration/tabulated_test.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <optional>
#include <utility>

namespace creditcycle {

/// The null of `kpss`, and the window of its long-run variance.
struct KpssOptions {
  /// Of the Bartlett window. Left out, 4 (n / 100)^(1/4), rounded down.
  std::optional<Index> lags{};
  /// `constant` or `trend`: what the series is stationary about.
  Deterministic deterministic = Deterministic::constant;
};

namespace detail::cointegration {

/// The Fredholm determinant, at u^2, of the Brownian bridge or of its detrended form.
inline double bridge_determinant(double u, bool trend) {
  const double sine = std::sin(u / 2);
  return trend ? 24 * sine * ((2 * sine) - (u * std::cos(u / 2))) / std::pow(u, 4)
               : std::sin(u) / u;
}

/// The k-th interval of u on which that determinant is negative.
inline std::pair<double, double> negative_interval(int k, bool trend) {
  const double turn = k * std::numbers::pi;
  if (!trend) {
    return {(2 * turn) - std::numbers::pi, 2 * turn};
  }
  double root = turn;  // of tan z = z
  for (int step = 0; step < 16; ++step) {
    root = turn + std::atan(root);
  }
  return {2 * turn, 2 * root};
}

/// The upper tail of the integral of a squared Brownian bridge, by Smirnov's series. Each term is
/// an integral between two zeros of the determinant, which suits Gauss-Chebyshev nodes.
inline double kpss_p_value(double statistic, bool trend) {
  constexpr int nodes = 48;
  // Below this the tail is 1 to rounding, and the series is slow.
  const double x = (std::max)(statistic, 0.002);
  double sum = 0;
  for (int k = 1; k <= 32; ++k) {
    const auto [low, high] = negative_interval(k, trend);
    const double half = (high - low) / 2;
    for (int node = 0; node < nodes; ++node) {
      const double angle = std::numbers::pi * (node + 0.5) / nodes;
      const double u = low + (half * (1 - std::cos(angle)));
      sum += (k % 2 == 1 ? 2 : -2) * half * std::sin(angle) * std::exp(-u * u * x / 2) /
             (u * std::sqrt(-bridge_determinant(u, trend)));
    }
  }
  return std::clamp(sum / nodes, 0.0, 1.0);
}

template <Real T>
UnitRootTest kpss_test(const Vector<T>& series, const KpssOptions& options) {
  constexpr Check check("kpss");
  const bool trend = options.deterministic == Deterministic::trend;
  check.that(trend || options.deterministic == Deterministic::constant,
             "deterministic must be constant or trend");
  Vector<T> errors = regress_on_time(check, series, trend ? 1 : 0).residuals;
  const Index rows = errors.size();
  const auto n = static_cast<double>(rows);
  UnitRootTest test;
  test.lags = options.lags.value_or(static_cast<Index>(4 * std::pow(n / 100, 0.25)));
  check.between("lags", test.lags, 0, (std::min)(rows - 1, Limits::lags));

  double long_run = errors.squaredNorm();
  for (Index lag = 1; lag <= test.lags; ++lag) {
    const double weight = 1 - (static_cast<double>(lag) / static_cast<double>(test.lags + 1));
    long_run += 2 * weight * errors.head(rows - lag).dot(errors.tail(rows - lag));
  }
  std::partial_sum(errors.begin(), errors.end(), errors.begin());
  test.name = "KPSS";
  test.statistic = errors.squaredNorm() / (n * long_run);
  test.p_value = kpss_p_value(test.statistic, trend);
  test.observations = rows;
  test.critical = trend ? CriticalValues{0.119, 0.146, 0.216} : CriticalValues{0.347, 0.463, 0.739};
  return test;
}

CREDITCYCLE_INSTANCE(UnitRootTest kpss_test(const Vector<double>&, const KpssOptions&));

}  // namespace detail::cointegration

/// The test of Kwiatkowski, Phillips, Schmidt and Shin (1992), whose null is stationarity: the
/// squared partial sums of the detrended series over n^2 times its long-run variance. The critical
/// values are their Table 1; the p-value comes from the limit itself, so it is not confined to the
/// table's range. Throws `InputError` on a gap or a perfect fit.
template <NumberSeries Series>
UnitRootTest kpss(const Series& series, const KpssOptions& options = {}) {
  return detail::cointegration::kpss_test(detail::to_vector(series), options);
}

}  // namespace creditcycle
