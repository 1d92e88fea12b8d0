#pragma once

#include <creditcycle/core/normal.hpp>
#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/quantile/solve.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <vector>

// The density of each row's error at the fitted quantile, as in Koenker (2005), section 3.4. It is
// zero where it cannot be estimated.

namespace creditcycle::detail::quantile {

/// A problem and its solution.
template <Real T>
struct Estimate {
  Table<T> x;
  const T* y;
  T level;
  const Vertex<T>& fit;

  /// A start for the same rows at another level or with other weights, where one pays.
  [[nodiscard]] Rows start() const {
    return x.rows > SimplexReach::other_level ? Rows() : fit.basis;
  }
};

/// Sets `residuals` to y - X b.
template <Real T>
void set_residuals(const Table<T>& x, const T* y, const Vector<T>& b, T* residuals) {
  multiply(x, b.data(), residuals);
  for (Index i = 0; i < x.rows; ++i) {
    residuals[i] = y[i] - residuals[i];
  }
}

/// Residuals and differences of fits below this size are ties.
template <Real T>
T tie_size(const Estimate<T>& at) {
  Vector<T> sizes(at.x.columns);
  for (Index j = 0; j < sizes.size(); ++j) {
    sizes(j) = Vector<T>::Map(at.x.column(j), at.x.rows).cwiseAbs().mean();
  }
  return 4 * rounding * rounding_floor(sizes, at.fit.coefficients, typical_size(at.y, at.x.rows));
}

/// Hall and Sheather's (1988) bandwidth for a 95% interval, in units of the level.
inline double hall_sheather(double level, Index rows) {
  const double z = normal_quantile(level);
  const double ratio = normal_quantile(0.975) * normal_pdf(z);
  return std::cbrt(1.5 * ratio * ratio / (2 * z * z + 1) / static_cast<double>(rows));
}

/// The same, halved until it fits on both sides of the level.
inline double two_sided_bandwidth(double level, Index rows) {
  double bandwidth = hall_sheather(level, rows);
  while (bandwidth >= (std::min)(level, 1 - level)) {
    bandwidth /= 2;
  }
  return bandwidth;
}

/// One over the slope of the smallest residuals, the zeros apart, against their rank.
template <Real T>
void common_density(const Estimate<T>& at, T* density) {
  const Index rows = at.x.rows;
  const Index rank = std::ssize(at.fit.basis);
  const T tie = tie_size(at);
  WorkArray<T> residuals(rows);
  set_residuals(at.x, at.y, at.fit.coefficients, residuals.data());
  T* const first = residuals.begin();
  T* const last = std::remove_if(first, first + rows, [tie](T x) { return std::abs(x) <= tie; });
  const T wanted = std::ceil(static_cast<T>(rows) * hall_sheather(at.level, rows));
  const Index count = (std::max)(rank + 1, static_cast<Index>(wanted)) + 1;
  if (count > last - first) {
    std::fill_n(density, rows, T{0});
    return;
  }
  const auto smaller = [](T a, T b) {
    return std::abs(a) < std::abs(b) || (std::abs(a) == std::abs(b) && a < b);
  };
  std::nth_element(first, first + count - 1, last, smaller);
  std::sort(first, first + count);
  PaddedTable<T> ranks(count, 2);
  std::fill_n(ranks.column(0), count, T{1});
  std::iota(ranks.column(1), ranks.column(1) + count, T{0});
  const T spacing = find_vertex<T>(ranks.part(0, 2), first, 0.5, {}).coefficients(1);
  const T sparsity = spacing * static_cast<T>(rows - rank);
  std::fill_n(density, rows, sparsity > tie * static_cast<T>(rows) ? 1 / sparsity : 0);
}

/// The difference of two nearby levels over the difference of their fits.
template <Real T>
void local_density(const Estimate<T>& at, T* density, std::vector<std::string>& warnings) {
  const Index rows = at.x.rows;
  const T bandwidth = two_sided_bandwidth(at.level, rows);
  Vertex<T> high = find_vertex(at.x, at.y, at.level + bandwidth, at.start());
  const Vertex<T> low = find_vertex(at.x, at.y, at.level - bandwidth, at.start());
  if (!high.optimal || !low.optimal) {
    std::fill_n(density, rows, T{0});
    return;
  }
  const T tie = tie_size(at);
  subtract_multiple(T{1}, low.coefficients.data(), high.coefficients.data(), at.x.columns);
  multiply(at.x, high.coefficients.data(), density);
  Index crossed = 0;
  for (Index i = 0; i < rows; ++i) {
    crossed += density[i] > tie ? 0 : 1;
    density[i] = density[i] > tie ? 2 * bandwidth / density[i] : 0;
  }
  if (10 * crossed > rows) {
    warnings.push_back("the fits at the nearby levels touch or cross in " +
                       std::to_string(crossed) +
                       " rows, whose density is taken as 0; a bootstrap is safer");
  }
}

/// A Gaussian kernel on the residuals, with the bandwidth carried over to their scale.
template <Real T>
void kernel_density(const Estimate<T>& at, T* density) {
  // The distance between a normal's quartiles, in deviations.
  constexpr T quartiles_apart = 1.34;
  const Index rows = at.x.rows;
  set_residuals(at.x, at.y, at.fit.coefficients, density);
  const std::vector<double> residuals(density, density + rows);
  const T mean = std::accumulate(density, density + rows, T{0}) / static_cast<T>(rows);
  T squares = 0;
  for (const T residual : residuals) {
    squares += (residual - mean) * (residual - mean);
  }
  const T spread =
      (sample_quantile(residuals, 0.75) - sample_quantile(residuals, 0.25)) / quartiles_apart;
  if (!(spread > tie_size(at))) {
    std::fill_n(density, rows, T{0});
    return;
  }
  const T bandwidth = two_sided_bandwidth(at.level, rows);
  const T width = (std::min)(spread, std::sqrt(squares / static_cast<T>(rows - 1))) *
                  (normal_quantile(at.level + bandwidth) - normal_quantile(at.level - bandwidth));
  for (Index i = 0; i < rows; ++i) {
    density[i] = normal_pdf(residuals[i] / width) / width;
  }
}

}  // namespace creditcycle::detail::quantile
