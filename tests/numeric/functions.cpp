#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/numeric/minimize.hpp>

#include "support/test.hpp"

#include <numbers>

namespace {

using Eigen::VectorXd;

const auto rosenbrock = [](const VectorXd& x, VectorXd& gradient) {
  const double valley = x(1) - (x(0) * x(0));
  gradient << (-400 * x(0) * valley) - (2 * (1 - x(0))), 200 * valley;
  return (100 * valley * valley) + ((1 - x(0)) * (1 - x(0)));
};

}  // namespace

TEST_CASE("Distribution functions agree with their closed forms") {
  using namespace cc::detail;
  for (const double x : {0.01, 0.7, 3.0, 40.0}) {
    CHECK_NEAR(chi_squared_survival(x, 2) / std::exp(-x / 2), 1e-12, 1);
    CHECK_NEAR(chi_squared_survival(x, 1) / (2 * cc::normal_cdf(-std::sqrt(x))), 1e-12, 1);
    CHECK_NEAR(student_survival(-x, 1), 1e-12, 0.5 + (std::atan(x) / std::numbers::pi));
    CHECK_NEAR(f_survival(x, 2, 10), 1e-13, std::pow(1 + (x / 5), -5));
    CHECK_NEAR(student_quantile(1 - student_survival(x, 3), 3) / x, 1e-9, 1);
  }
  double sum = 0;
  for (int k = 0; k <= 7; ++k) {
    sum += binomial_pmf(k, 250, 0.01);
  }
  CHECK_NEAR(binomial_cdf(7, 250, 0.01), 1e-12, sum);
  CHECK_NEAR(beta_quantile(0.3, 1, 4), 1e-13, 1 - std::pow(0.7, 0.25));
  CHECK_NEAR(sample_quantile({4, 1, 2, 8}, 0.9), 1e-14, 6.8);
}

TEST_CASE("BFGS finds Rosenbrock's minimum, free and on a bound") {
  const VectorXd start{{-1.2, 1.0}};
  const auto free = cc::detail::minimize<double>(rosenbrock, start);
  CHECK(free.converged);
  CHECK_NEAR(free.x, 1e-5, {1, 1});

  const auto held = cc::detail::minimize<double>(
      rosenbrock, start, {.lower = VectorXd{{-2.0, -2.0}}, .upper = VectorXd{{0.5, 2.0}}});
  CHECK(held.converged);
  CHECK_NEAR(held.x, 1e-6, {0.5, 0.25});
  CHECK(!cc::detail::minimize<double>(rosenbrock, start, {.max_iterations = 2}).converged);
}

TEST_CASE("Numerical derivatives match analytic ones") {
  const VectorXd x{{1.0, 1.0}};
  CHECK_NEAR(cc::detail::numerical_hessian<double>(rosenbrock, x), 1e-6,
             Eigen::MatrixXd{{802, -400}, {-400, 200}});
  CHECK_NEAR(
      cc::detail::numerical_hessian<double>(rosenbrock, x, 1e-7, cc::detail::Differences::forward),
      1e-3, Eigen::MatrixXd{{802, -400}, {-400, 200}});
  const auto value = [](const VectorXd& at) { return std::sin(at(0)) * at(1); };
  CHECK_NEAR(cc::detail::second_differences<double>(value, x, 1e-3), 1e-6,
             Eigen::MatrixXd{{-std::sin(1.0), std::cos(1.0)}, {std::cos(1.0), 0}});
  CHECK_NEAR(cc::detail::numerical_gradient<double>(value, x), 1e-9,
             {std::cos(1.0), std::sin(1.0)});
}
