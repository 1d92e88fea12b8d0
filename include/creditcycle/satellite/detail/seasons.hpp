#pragma once

#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle::detail::satellite {

/// Each period's mean gap to a centred yearly average, shrunk to nothing unless the means stand out
/// from their own errors. A single 0 where there are no seasons. `signal` may have gaps.
template <Real T>
Vector<T> seasonal_means(const Vector<T>& signal, Index per_year) {
  constexpr Index most_seasons = 12;
  if (per_year < 2 || per_year > most_seasons || per_year % 2 != 0) {
    return Vector<T>::Zero(1);
  }
  Vector<T> sums = Vector<T>::Zero(per_year);
  Vector<T> counts = sums;
  T squares = 0;
  const Index half = per_year / 2;
  for (Index t = half; t + half < signal.size(); ++t) {
    const T year =
        signal.segment(t - half, per_year + 1).sum() - ((signal(t - half) + signal(t + half)) / 2);
    if (const T gap = signal(t) - (year / static_cast<T>(per_year)); !std::isnan(gap)) {
      sums(t % per_year) += gap;
      counts(t % per_year) += 1;
      squares += gap * gap;
    }
  }
  if (counts.minCoeff() < 2) {
    return Vector<T>::Zero(1);
  }
  Vector<T> means = sums.cwiseQuotient(counts);
  const T variance = (squares - means.dot(sums)) / (counts.sum() - static_cast<T>(per_year));
  means.array() -= means.mean();
  // Twice the size that chance alone would give them is taken off.
  const T by_chance = static_cast<T>(per_year - 1) * (std::max)(variance, T{0}) / counts.mean();
  if (means.squaredNorm() <= 2 * by_chance) {
    return Vector<T>::Zero(1);
  }
  return means * (1 - (2 * by_chance / means.squaredNorm()));
}

}  // namespace creditcycle::detail::satellite
