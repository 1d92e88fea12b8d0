#pragma once

#include <creditcycle/core/normal.hpp>
#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/quantile/solve.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

// The density of each row's error at the fitted quantile, as in Koenker (2005), section 3.4. It is
// zero where it cannot be estimated.

namespace creditcycle::detail::quantile {

/// A problem and its solution.
template <Real T>
struct Estimate {
  const MatrixView<T>& x;
  const VectorView<T>& y;
  T level;
  const Vertex<T>& fit;

  /// A start for the same rows at another level or with other weights, where one pays.
  [[nodiscard]] Rows start() const {
    return x.rows() > SimplexReach::other_level ? Rows() : fit.basis;
  }
};

template <Real T>
Vector<T> times(const MatrixView<T>& x, const Vector<T>& coefficients) {
  Vector<T> sum = Vector<T>::Zero(x.rows());
  for (Index j = 0; j < x.cols(); ++j) {
    sum += coefficients(j) * x.col(j);
  }
  return sum;
}

/// Residuals and differences of fits below this size are ties.
template <Real T>
T tie_size(const Estimate<T>& at) {
  const Vector<T> sizes = at.x.cwiseAbs().colwise().mean().transpose();
  return 4 * rounding * rounding_floor(sizes, at.fit.coefficients, typical_size<T>(at.y));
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
Vector<T> common_density(const Estimate<T>& at) {
  const Index rows = at.x.rows();
  const Index rank = std::ssize(at.fit.basis);
  const T tie = tie_size(at);
  const Vector<T> all = at.y - times<T>(at.x, at.fit.coefficients);
  std::vector<T> residuals(all.begin(), all.end());
  std::erase_if(residuals, [tie](T residual) { return std::abs(residual) <= tie; });
  const T wanted = std::ceil(static_cast<T>(rows) * hall_sheather(at.level, rows));
  const Index count = (std::max)(rank + 1, static_cast<Index>(wanted)) + 1;
  if (count > std::ssize(residuals)) {
    return Vector<T>::Zero(rows);
  }
  const auto smaller = [](T a, T b) {
    return std::abs(a) < std::abs(b) || (std::abs(a) == std::abs(b) && a < b);
  };
  std::nth_element(residuals.begin(), residuals.begin() + count - 1, residuals.end(), smaller);
  std::sort(residuals.begin(), residuals.begin() + count);
  Matrix<T> ranks = Matrix<T>::Ones(count, 2);
  for (Index i = 0; i < count; ++i) {
    ranks(i, 1) = static_cast<T>(i);
  }
  const T spacing =
      find_vertex<T>(ranks, Vector<T>::Map(residuals.data(), count), 0.5, {}).coefficients(1);
  const T sparsity = spacing * static_cast<T>(rows - rank);
  return Vector<T>::Constant(rows, sparsity > tie * static_cast<T>(rows) ? 1 / sparsity : 0);
}

/// The difference of two nearby levels over the difference of their fits.
template <Real T>
Vector<T> local_density(const Estimate<T>& at, std::vector<std::string>& warnings) {
  const T bandwidth = two_sided_bandwidth(at.level, at.x.rows());
  const Vertex<T> high = find_vertex<T>(at.x, at.y, at.level + bandwidth, at.start());
  const Vertex<T> low = find_vertex<T>(at.x, at.y, at.level - bandwidth, at.start());
  if (!high.optimal || !low.optimal) {
    return Vector<T>::Zero(at.x.rows());
  }
  const T tie = tie_size(at);
  Vector<T> density = times<T>(at.x, high.coefficients - low.coefficients);
  Index crossed = 0;
  for (T& value : density) {
    crossed += value > tie ? 0 : 1;
    value = value > tie ? 2 * bandwidth / value : 0;
  }
  if (10 * crossed > density.size()) {
    warnings.push_back("the fits at the nearby levels touch or cross in " +
                       std::to_string(crossed) +
                       " rows, whose density is taken as 0; a bootstrap is safer");
  }
  return density;
}

/// A Gaussian kernel on the residuals, with the bandwidth carried over to their scale.
template <Real T>
Vector<T> kernel_density(const Estimate<T>& at) {
  Vector<T> residuals = at.y - times<T>(at.x, at.fit.coefficients);
  const Index rows = residuals.size();
  const std::vector<double> values(residuals.begin(), residuals.end());
  const T deviation =
      std::sqrt((residuals.array() - residuals.mean()).square().sum() / static_cast<T>(rows - 1));
  const T spread = (sample_quantile(values, 0.75) - sample_quantile(values, 0.25)) / T(1.34);
  if (!(spread > tie_size(at))) {
    return Vector<T>::Zero(rows);
  }
  const T bandwidth = two_sided_bandwidth(at.level, rows);
  const T width = (std::min)(spread, deviation) *
                  (normal_quantile(at.level + bandwidth) - normal_quantile(at.level - bandwidth));
  for (T& value : residuals) {
    value = normal_pdf(value / width) / width;
  }
  return residuals;
}

}  // namespace creditcycle::detail::quantile
