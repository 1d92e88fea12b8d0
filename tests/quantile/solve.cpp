#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/quantile/covariance.hpp>
#include <creditcycle/quantile/solve.hpp>

#include "quantile/problems.hpp"
#include "support/test.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace {

using cc::Index;
using test::Problem;

constexpr cc::QuantileMethod interior = cc::QuantileMethod::interior_point;
constexpr cc::QuantileMethod simplex = cc::QuantileMethod::simplex;

/// Some optimum passes through as many rows as there are columns: try every three, or two.
double least_loss_of_any_vertex(const Problem& problem, double level) {
  double least = std::numeric_limits<double>::infinity();
  Eigen::MatrixXd x(3, 3);
  Eigen::MatrixXd y(3, 1);
  for (Index a = 0; a < problem.y.size(); ++a) {
    for (Index b = 0; b < a; ++b) {
      for (Index c = 0; c <= b; ++c) {
        x << problem.x.row(a), problem.x.row(b), problem.x.row(c);
        y << problem.y(a), problem.y(b), problem.y(c);
        const Eigen::MatrixXd fit = cc::detail::solve(cc::detail::decompose_qr(x), y);
        least = std::fmin(least, test::check_loss(problem, fit, level));
      }
    }
  }
  return least;
}

/// Without ties, a vertex is optimal just if the scores that balance X' score = 0 at its basis rows
/// lie in [level - 1, level].
void check_subgradient(const Problem& problem, const cc::QuantileSolution& found, double level) {
  const Index columns = problem.x.cols();
  Eigen::MatrixXd pull = Eigen::MatrixXd::Zero(columns, 1);
  Eigen::MatrixXd basis(columns, std::ssize(found.basis));
  Index slot = 0;
  for (Index i = 0; i < problem.y.size(); ++i) {
    const double residual = problem.y(i) - problem.x.row(i).dot(found.coefficients);
    if (std::ranges::binary_search(found.basis, i)) {
      CHECK(std::abs(residual) < 1e-9);
      basis.col(slot++) = problem.x.row(i).transpose();
    } else {
      pull -= (residual < 0 ? level - 1 : level) * problem.x.row(i).transpose();
    }
  }
  const Eigen::MatrixXd scores = cc::detail::solve(cc::detail::decompose_qr(basis), pull);
  CHECK_NEAR(basis.lazyProduct(scores), 1e-9, pull);
  CHECK(scores.minCoeff() >= level - 1 - 1e-9);
  CHECK(scores.maxCoeff() <= level + 1e-9);
}

/// The simplex from cold and from arbitrary rows, and the interior point, give one solution.
cc::QuantileSolution solve_every_way(const Problem& problem, double level) {
  const auto cold = cc::solve_quantile(problem.x, problem.y, level, {.method = simplex});
  CHECK(cold.converged());
  const std::vector<Index> start{3, -1, 0, 3, problem.y.size(), 7, 5, 1};
  for (const cc::QuantileOptions& options :
       {cc::QuantileOptions{.method = simplex, .start = start}, {.method = interior}}) {
    const auto other = cc::solve_quantile(problem.x, problem.y, level, options);
    CHECK(other.converged());
    CHECK(other.dropped == cold.dropped);
    CHECK_NEAR(other.objective, 1e-12 * (1 + cold.objective), cold.objective);
    CHECK_NEAR(other.coefficients, 1e-10, cold.coefficients);
  }
  return cold;
}

}  // namespace

TEST_CASE("solve_quantile meets the optimality conditions, redundant columns or not") {
  for (int seed = 0; seed < 150; ++seed) {
    CAPTURE(seed);
    cc::Random random(seed, 2);
    const Index columns = 1 + random.below(9);
    Problem problem = test::smooth_problem(columns + random.below(200), columns, seed);
    const bool redundant = seed % 3 == 0 && columns > 3;
    if (redundant) {
      problem.x.col(2) = 0.3 * problem.x.col(1) - 7 * problem.x.col(0);
    }
    const double level = std::round(1 + 98 * random.uniform()) / 100;
    const auto found = solve_every_way(problem, level);
    CHECK(found.dropped == (redundant ? std::vector<Index>{2} : std::vector<Index>{}));
    CHECK_NEAR(found.objective, 1e-9, test::check_loss(problem, found.coefficients, level));
    check_subgradient(problem, found, level);
  }
}

TEST_CASE("solve_quantile equals the best of all vertices on tied data") {
  for (int seed = 0; seed < 90; ++seed) {
    CAPTURE(seed);
    Problem problem = test::tied_problem(12, 3, seed);
    if (seed % 5 == 0) {
      problem.x.col(2) = problem.x.col(1);
    }
    const double level = 0.25 * (1 + seed % 3);
    CHECK_NEAR(solve_every_way(problem, level).objective, 1e-12,
               least_loss_of_any_vertex(problem, level));
  }
}

TEST_CASE("solve_quantile picks one optimum among many, whatever the start or the order of rows") {
  CHECK(
      cc::solve_quantile(Eigen::VectorXd::Ones(4), std::vector{4, 1, 3, 2}, 0.5).coefficients(0) ==
      2);
  for (int seed = 0; seed < 600; ++seed) {
    CAPTURE(seed);
    const Problem problem = test::tied_problem(20 + 20 * (seed % 7), 2 + seed % 5, seed);
    const double level = 0.1 * (1 + seed % 9);
    const Problem reversed{problem.x.colwise().reverse(), problem.y.reverse()};
    CHECK_NEAR(cc::solve_quantile(reversed.x, reversed.y, level).coefficients, 1e-10,
               solve_every_way(problem, level).coefficients);
  }
}

TEST_CASE("preprocessing keeps the optimum of large problems") {
  const double level = GENERATE(0.002, 0.5, 0.9);
  CAPTURE(level);
  Problem problem = test::smooth_problem(60'000, 4, 1);
  SECTION("plain") { check_subgradient(problem, solve_every_way(problem, level), level); }
  SECTION("a dummy that the pilot never sees, and a redundant column") {
    problem.x.col(1).setZero();
    problem.x(59'990, 1) = problem.x(59'999, 1) = 1;
    problem.x.col(2) = problem.x.col(0) - problem.x.col(1);
    CHECK(solve_every_way(problem, level).dropped == std::vector<Index>{2});
  }
  SECTION("long runs of like errors, which mislead the pilot") {
    for (Index i = 0; i < problem.y.size(); ++i) {
      problem.y(i) = 0.01 * problem.y(i) + problem.x(i / 8, 1);
    }
    solve_every_way(problem, level);
  }
  SECTION("ties") { solve_every_way(test::tied_problem(60'000, 4, 2), level); }
}

TEST_CASE("a mostly zero response ends at the exact objective in 1,000 resamples") {
  Problem data = test::smooth_problem(120, 2, 5);
  for (double& value : data.y) {
    value = value > 4 ? value : 0;
  }
  for (int draw = 0; draw < 1000; ++draw) {
    CAPTURE(draw);
    cc::Random random(draw);
    Problem problem = data;
    for (Index i = 0; i < data.y.size(); ++i) {
      const Index row = random.below(data.y.size());
      problem.x(i, 1) = data.x(row, 1);
      problem.y(i) = data.y(row);
    }
    const double level = draw % 2 == 0 ? 0.5 : 0.85;
    const auto found = solve_every_way(problem, level);
    // With two columns the loss bends only along lines that turn about a row on the fit.
    for (Index i = 0; draw % 20 < 2 && i < problem.y.size(); ++i) {
      const Eigen::Vector2d turn(-1e-6 * problem.x(i, 1), 1e-6);
      CHECK(test::check_loss(problem, found.coefficients + turn, level) >= found.objective - 1e-11);
      CHECK(test::check_loss(problem, found.coefficients - turn, level) >= found.objective - 1e-11);
    }
  }
}

TEST_CASE("whole weights act as repeated rows") {
  const Problem problem = test::smooth_problem(40, 3, 9);
  Eigen::VectorXd weights(40);
  std::vector<Index> rows;
  for (Index i = 0; i < 40; ++i) {
    weights(i) = static_cast<double>(i % 4);
    rows.insert(rows.end(), i % 4, i);
  }
  const auto repeated = cc::solve_quantile(problem.x(rows, Eigen::all), problem.y(rows), 0.3);
  for (const cc::QuantileMethod method : {simplex, interior}) {
    const auto weighted = cc::solve_quantile(problem.x, problem.y, 0.3, {weights, method});
    CHECK_NEAR(weighted.coefficients, 1e-12, repeated.coefficients);
    CHECK_NEAR(weighted.objective, 1e-11, repeated.objective);
  }
}

TEST_CASE("solve_quantile is unmoved by units, offsets, outliers and a nearly perfect fit") {
  Problem problem = test::smooth_problem(300, 3, 4);
  const auto plain = cc::solve_quantile(problem.x, problem.y, 0.7);
  SECTION("units") {
    problem.x.col(1) *= 1e-200;
    problem.x.col(2) *= 1e12;
    problem.y *= 1e-9;
  }
  SECTION("offsets") {
    problem.x.col(1).array() += 1e6;
    problem.y.array() += 1e6;
  }
  SECTION("an outlier") {
    Index highest = 0;
    problem.y.maxCoeff(&highest);
    problem.y(highest) = 1e30;
    CHECK(cc::solve_quantile(problem.x, problem.y, 0.7, {.start = {highest}}).basis == plain.basis);
  }
  SECTION("a nearly perfect fit") { problem.y = problem.x.col(1) + 1e-9 * problem.y; }
  for (const cc::QuantileMethod method : {simplex, interior}) {
    const auto found = cc::solve_quantile(problem.x, problem.y, 0.7, {.method = method});
    CHECK(found.converged());
    CHECK(found.basis == plain.basis);
  }
}

TEST_CASE("a start at the optimum takes no pivot") {
  const Problem problem = test::smooth_problem(350, 6, 3);
  const auto cold = cc::solve_quantile(problem.x, problem.y, 0.2);
  const auto warm = cc::solve_quantile(problem.x, problem.y, 0.2, {.start = cold.basis});
  CHECK(warm.pivots == 0);
  CHECK(warm.coefficients == cold.coefficients);
}

TEST_CASE("solve_quantile names bad input") {
  Problem problem = test::smooth_problem(10, 3, 1);
  const Eigen::MatrixXd& x = problem.x;
  const Eigen::VectorXd& y = problem.y;
  CHECK_REFUSED("level is 1;", cc::solve_quantile(x, y, 1));
  CHECK_REFUSED("length of y is 9", cc::solve_quantile(x, y.head(9), 0.5));
  CHECK_REFUSED("at least 3", cc::solve_quantile(x.topRows(2), y.head(2), 0.5));
  CHECK_REFUSED("row 0 of the weights is -1",
                cc::solve_quantile(x, y, 0.5, {.weights = -x.col(0)}));
  CHECK_REFUSED("sum of the weights", cc::solve_quantile(x, y, 0.5, {.weights = 0 * x.col(0)}));
  CHECK_REFUSED("draws", cc::quantile_covariance(x, y, 0.5, {.draws = 1'000'000'000}));
  CHECK(cc::solve_quantile(0 * x, y, 0.5).dropped.size() == 3);
  problem.x(4, 2) = cc::missing<>;
  CHECK_REFUSED("row 4, column 2 of x", cc::solve_quantile(x, y, 0.5));
}
