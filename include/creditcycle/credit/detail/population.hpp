#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/chain.hpp>

#include <cmath>

namespace creditcycle::detail::credit {

inline double default_rate_of(const migration::Chain& chain, const Vector<double>& shares) {
  return chain.rows.col(chain.grades()).dot(shares);
}

/// A bell over the grades, a fifth of the scale wide, placed so that the matrix has this default
/// rate. A rate beyond the matrix's own gives one end grade.
inline Vector<double> shares_giving(const migration::Chain& chain, double rate) {
  Vector<double> shares(chain.grades());
  const auto grades = static_cast<double>(shares.size());
  double low = -2 * grades;
  double high = 3 * grades;
  for (int i = 0; i < 60; ++i) {
    const double centre = (low + high) / 2;
    for (Index grade = 0; grade < shares.size(); ++grade) {
      const double distance = (static_cast<double>(grade) - centre) / (grades / 5);
      shares(grade) = chain.empty[grade] ? 0 : std::exp(-distance * distance / 2);
    }
    shares /= shares.sum();
    if (default_rate_of(chain, shares) < rate) {
      low = centre;
    } else {
      high = centre;
    }
  }
  return shares;
}

}  // namespace creditcycle::detail::credit
