#pragma once

#include <creditcycle/quantile/solve.hpp>

#include "support/test.hpp"

#include <cmath>
#include <cstdint>

namespace test {

struct Problem {
  Eigen::MatrixXd x;
  Eigen::VectorXd y;
};

/// An intercept and normal regressors, with heavy-tailed errors whose spread varies.
inline Problem smooth_problem(cc::Index rows, cc::Index columns, std::uint64_t seed) {
  Problem problem{noise(rows, columns, seed), Eigen::VectorXd(rows)};
  cc::Random random(seed, 1);
  for (cc::Index i = 0; i < rows; ++i) {
    problem.x(i, 0) = 1;
    const double last = problem.x(i, columns - 1);
    problem.y(i) = last + (2 + std::tanh(last)) * random.normal() / std::sqrt(random.uniform());
  }
  return problem;
}

/// The same in a few whole numbers, so that rows repeat and optima are seldom unique.
inline Problem tied_problem(cc::Index rows, cc::Index columns, std::uint64_t seed) {
  Problem problem = smooth_problem(rows, columns, seed);
  for (double& value : problem.x.reshaped()) {
    value = std::round(value);
  }
  for (double& value : problem.y) {
    value = std::round(value / 4);
  }
  return problem;
}

inline double check_loss(const Problem& problem, const Eigen::VectorXd& coefficients,
                         double level) {
  double sum = 0;
  for (cc::Index i = 0; i < problem.y.size(); ++i) {
    double residual = problem.y(i);
    for (cc::Index j = 0; j < coefficients.size(); ++j) {
      residual -= problem.x(i, j) * coefficients(j);
    }
    sum += residual * (residual < 0 ? level - 1 : level);
  }
  return sum;
}

}  // namespace test
