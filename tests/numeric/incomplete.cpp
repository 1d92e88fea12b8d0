#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/numeric/integrate.hpp>

#include "support/test.hpp"

TEST_CASE("Distribution functions agree with SciPy at huge arguments") {
  using namespace cc::detail;
  CHECK_NEAR(binomial_cdf(5e7, 1e8, 0.5), 1e-11, 0.5000398942279434);
  CHECK_NEAR(binomial_cdf(10003000, 1e9, 0.01), 1e-9, 0.8298635572262658);
  CHECK_NEAR(binomial_cdf(3, 1e10, 1e-9), 1e-12, 0.010336050649442416);
  CHECK_NEAR(chi_squared_survival(1.0001e8, 1e8), 1e-9, 0.23974273766123697);
  CHECK_NEAR(chi_squared_survival(0.9999e8, 1e8), 1e-9, 0.7602426159624961);
  CHECK_NEAR(student_survival(2, 1e10), 1e-12, 0.0227501319616769);
  CHECK_NEAR(f_survival(1.001, 1e7, 2e7), 1e-9, 0.034001139091134856);
  CHECK_NEAR(student_quantile(0.975, 5000), 1e-10, 1.9604385517065075);
  CHECK_NEAR(student_quantile(0.025, 1e15), 1e-10, cc::normal_quantile(0.025));
  // The median of chi-squared lies 2/3 below its mean.
  CHECK_NEAR(chi_squared_survival(1e12 - (2.0 / 3), 1e12), 1e-9, 0.5);
  // By symmetry, P(X <= n/2) is one half and half of P(X = n/2).
  CHECK_NEAR(binomial_cdf(5e9, 1e10, 0.5), 1e-11, 0.5 + (binomial_pmf(5e9, 1e10, 0.5) / 2));
}

TEST_CASE("The incomplete beta and gamma functions agree with Eigen's at ordinary arguments") {
  cc::Random random(3);
  for (int i = 0; i < 2000; ++i) {
    const double a = std::exp((8 * random.uniform()) - 3);
    const double b = std::exp((8 * random.uniform()) - 3);
    const double x = random.uniform();
    REQUIRE(std::abs(cc::detail::beta_cdf(x, a, b) - Eigen::numext::betainc(a, b, x)) < 1e-12);
    REQUIRE(std::abs(cc::detail::upper_incomplete_gamma(a, b) - Eigen::numext::igammac(a, b)) <
            1e-12);
  }
  CHECK(std::isnan(cc::detail::beta_cdf(cc::missing<>, 2, 3)));
  CHECK(cc::detail::f_survival(std::numeric_limits<double>::infinity(), 2, 3) == 0);
}

TEST_CASE("Adaptive integration finds a peak and a step") {
  const auto peak = [](double x) { return 1 / (1e-4 + (x * x)); };
  CHECK_NEAR(cc::detail::integrate(peak, {2, -1}), 1e-7, 100 * (std::atan(200) + std::atan(100)));
  CHECK_NEAR(cc::detail::integrate([](double x) { return x >= 0.3 ? 1 : 0; }, {0, 1}), 1e-5, 0.7);
}
