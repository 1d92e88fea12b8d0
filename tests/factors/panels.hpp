#pragma once

#include <creditcycle/factors.hpp>

#include "support/test.hpp"

namespace test {

inline Eigen::MatrixXd factor_panel(cc::Index rows, cc::Index series, cc::Index factors,
                                    double spread) {
  return (noise(rows, factors, 1) * noise(factors, series, 2)) + (spread * noise(rows, series, 3));
}

inline Eigen::MatrixXd with_gaps(Eigen::MatrixXd values, double share) {
  cc::Random random(4);
  for (cc::Index i = 0; i < values.size(); ++i) {
    values(i) = random.uniform() < share ? cc::missing<> : values(i);
  }
  return values;
}

inline bool warns(const cc::PcaFit<>& fit, const std::string& words) {
  return std::ranges::any_of(fit.summary().warnings, [&](const std::string& warning) {
    return warning.find(words) != std::string::npos;
  });
}

}  // namespace test
