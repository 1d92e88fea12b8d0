#include <creditcycle/regimes/hamilton_filter.hpp>

#include "markov_cases.hpp"

#include <cmath>
#include <limits>
#include <vector>

namespace {

struct PathSums {
  double total = 0;
  Eigen::MatrixXd regimes;
  std::vector<Eigen::MatrixXd> pairs;
};

/// Sums over all paths through the first `rows` observations.
PathSums sum_over_paths(const Eigen::MatrixXd& log_densities, const Eigen::MatrixXd& transition,
                        const Eigen::VectorXd& initial, cc::Index rows) {
  const cc::Index n = initial.size();
  PathSums sums{0, Eigen::MatrixXd::Zero(rows, n),
                std::vector<Eigen::MatrixXd>(rows - 1, Eigen::MatrixXd::Zero(n, n))};
  markov_test::for_each_path(n, rows, [&](const std::vector<cc::Index>& path) {
    double weight = 1;
    for (cc::Index t = 0; t < rows; ++t) {
      weight *= t == 0 ? initial(path[0]) : transition(path[t - 1], path[t]);
      weight *= std::exp(log_densities(t, path[t]));
    }
    sums.total += weight;
    for (cc::Index t = 0; t < rows; ++t) {
      sums.regimes(t, path[t]) += weight;
      if (t > 0) {
        sums.pairs[t - 1](path[t - 1], path[t]) += weight;
      }
    }
  });
  return sums;
}

void check_against_paths(const Eigen::MatrixXd& transition, const Eigen::VectorXd& stationary) {
  const Eigen::MatrixXd log_densities = 2 * test::noise(6, transition.rows(), 5);
  const auto filter = cc::hamilton_filter(log_densities, transition);
  for (cc::Index rows = 1; rows <= 6; ++rows) {
    const PathSums sums = sum_over_paths(log_densities, transition, stationary, rows);
    CHECK_NEAR(filter.filtered.row(rows - 1), 1e-13, sums.regimes.row(rows - 1) / sums.total);
    CHECK_NEAR(filter.log_likelihoods.head(rows).sum(), 1e-13, std::log(sums.total));
  }
  const PathSums sums = sum_over_paths(log_densities, transition, stationary, 6);
  const auto smoother = cc::kim_smoother(filter.filtered, transition);
  CHECK_NEAR(filter.log_likelihood, 1e-13, std::log(sums.total));
  CHECK_NEAR(filter.predicted.bottomRows(5), 1e-14,
             filter.filtered.topRows(5).lazyProduct(transition));
  CHECK_NEAR(smoother.smoothed, 1e-13, sums.regimes / sums.total);
  REQUIRE(smoother.pairwise.size() == 5);
  for (cc::Index t = 0; t < 5; ++t) {
    CHECK_NEAR(smoother.pairwise[t], 1e-13, sums.pairs[t] / sums.total);
  }
}

}  // namespace

TEST_CASE("the filter and the smoother equal the sum over all paths", "[markov]") {
  check_against_paths(Eigen::MatrixXd{{0.9, 0.1}, {0.3, 0.7}}, Eigen::Vector2d(0.75, 0.25));
  check_against_paths(Eigen::MatrixXd{{0.5, 0.5, 0}, {0, 0.75, 0.25}, {0.5, 0, 0.5}},
                      Eigen::Vector3d(0.25, 0.5, 0.25));
}

TEST_CASE("the filter survives densities that underflow, and keeps impossible regimes out",
          "[markov]") {
  const Eigen::MatrixXd absorbing{{0.5, 0.5}, {0, 1}};
  const Eigen::MatrixXd log_densities{{-1, -5000}, {-1250, -1251}};
  const auto filter = cc::hamilton_filter(log_densities, absorbing);
  CHECK(filter.log_likelihood == -6251);
  CHECK_NEAR(cc::kim_smoother(filter.filtered, absorbing).smoothed.col(1), 0, {1.0, 1.0});

  const auto given =
      cc::hamilton_filter(log_densities.cast<float>(), absorbing, std::vector{1.0, 0.0});
  CHECK_NEAR(given.log_likelihood, 1e-12, -1251 + std::log(0.5 + (0.5 * std::exp(-1))));
}

TEST_CASE("the filter and the smoother name what they refuse", "[markov]") {
  const Eigen::MatrixXd stay = Eigen::MatrixXd::Identity(2, 2);
  Eigen::MatrixXd logs = Eigen::MatrixXd::Zero(3, 2);
  CHECK_REFUSED("the sum of row 0",
                cc::hamilton_filter(logs, Eigen::MatrixXd{{0.9, 0.3}, {0.1, 0.7}}));
  CHECK_REFUSED("rows of the transition matrix",
                cc::hamilton_filter(logs, Eigen::MatrixXd::Identity(3, 3)));
  CHECK_REFUSED("initial probabilities", cc::hamilton_filter(logs, stay, std::vector{0.5, 0.6}));
  CHECK_REFUSED("cannot lead from row 0", cc::kim_smoother(stay, stay));
  logs.row(1).setConstant(-std::numeric_limits<double>::infinity());
  CHECK_REFUSED("row 1 has no density", cc::hamilton_filter(logs, stay));
  logs(2, 1) = cc::missing<>;
  CHECK_REFUSED("row 2, column 1", cc::hamilton_filter(logs, stay));
}
