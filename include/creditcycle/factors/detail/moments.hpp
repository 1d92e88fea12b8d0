#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/factors/detail/panel.hpp>
#include <creditcycle/numeric/householder.hpp>

#include <cmath>

namespace creditcycle::detail::pca {

struct Moments {
  Index count = 0;
  double mean = 0;
  double deviation = 0;
};

/// Of the observed ones among `size` values, with n - 1 in the deviation. `work` has room for them.
template <Real T>
Moments observed_moments(const T* series, Index size, T* work) {
  Moments moments{.count = size};
  if (std::isnan(sum_of_products(series, series, size))) {
    moments.count = 0;
    for (Index t = 0; t < size; ++t) {
      work[moments.count] = series[t];
      moments.count += std::isnan(series[t]) ? 0 : 1;
    }
    series = work;
  }
  if (moments.count < 2) {
    return moments;
  }
  // Measured from the first value, a large offset costs no digits and a constant is exactly 0.
  const T origin = series[0];
  shift_and_scale<T>(series, origin, 1, work, moments.count);
  const T offset =
      Eigen::Map<const Vector<T>>(work, moments.count).sum() / static_cast<T>(moments.count);
  shift_and_scale<T>(work, offset, 1, work, moments.count);
  moments.mean = origin + offset;
  moments.deviation = length(work, moments.count) / std::sqrt(static_cast<T>(moments.count - 1));
  return moments;
}

/// Of each column, with n - 1 in the divisor.
template <Real T>
Vector<T> variances_of(Matrix<T> scores) {
  Vector<T> variances(scores.cols());
  for (Index k = 0; k < scores.cols(); ++k) {
    const T deviation = observed_moments(&scores(0, k), scores.rows(), &scores(0, k)).deviation;
    variances(k) = deviation * deviation;
  }
  return variances;
}

}  // namespace creditcycle::detail::pca
