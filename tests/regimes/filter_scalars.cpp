#include <creditcycle/regimes/hamilton_filter.hpp>

#include "support/test.hpp"

#include <unsupported/Eigen/AutoDiff>

#include <limits>
#include <vector>

TEST_CASE("the filter and the smoother keep the digits of long double", "[markov]") {
  // Below the resolution of double wherever long double is wider.
  constexpr long double tiny = 256 * std::numeric_limits<long double>::epsilon();
  const cc::Matrix<long double> logs{{1, 1 + tiny}};
  const Eigen::MatrixXd even = Eigen::MatrixXd::Constant(2, 2, 0.5);
  const auto filter = cc::hamilton_filter(logs, even, std::vector{0.5, 0.5});
  static_assert(std::same_as<decltype(filter.log_likelihood), long double>);
  CHECK_NEAR(double((filter.log_likelihood - 1) / tiny), 0.02, 0.5);
  CHECK_NEAR(double((cc::kim_smoother(filter.filtered, even).smoothed(0, 1) - 0.5L) / tiny), 0.02,
             0.25);
}

TEMPLATE_TEST_CASE("the filter and the smoother carry derivatives", "[markov]", Eigen::Vector2d,
                   Eigen::VectorXd) {
  using Dual = Eigen::AutoDiffScalar<TestType>;
  const Eigen::MatrixXd logs = test::noise(6, 2, 1);
  const auto chain = [](double leave) { return Eigen::MatrixXd{{1 - leave, leave}, {0.3, 0.7}}; };
  cc::Matrix<Dual> dual_logs = logs.cast<Dual>();
  dual_logs(3, 1) = Dual(logs(3, 1), 2, 0);
  cc::Matrix<Dual> dual_chain = chain(0.1).template cast<Dual>();
  dual_chain(0, 1) = Dual(0.1, 2, 1);
  dual_chain(0, 0) = 1 - dual_chain(0, 1);

  const auto smoothed = [&](double leave) {
    return cc::kim_smoother(cc::hamilton_filter(logs, chain(leave)).filtered, chain(leave))
        .smoothed;
  };
  // The slope of the likelihood in a log density is the smoothed probability.
  CHECK_NEAR(cc::hamilton_filter(dual_logs, chain(0.1)).log_likelihood.derivatives()(0), 1e-13,
             smoothed(0.1)(3, 1));
  const auto filter = cc::hamilton_filter(dual_logs, dual_chain);
  CHECK_NEAR(cc::kim_smoother(filter.filtered, dual_chain).smoothed(1, 1).derivatives()(1), 1e-8,
             (smoothed(0.1 + 1e-6)(1, 1) - smoothed(0.1 - 1e-6)(1, 1)) / 2e-6);
}

TEST_CASE("Results in long double may be kept under the names for double") {
  const cc::Matrix<> densities = -test::noise(5, 2, 3).cwiseAbs2();
  const cc::Matrix<long double> transition{{0.75L, 0.25L}, {0.5L, 0.5L}};
  const cc::FilteredRegimes filtered = cc::hamilton_filter(densities, transition);
  const cc::SmoothedRegimes smoothed = cc::kim_smoother(filtered.filtered, transition);
  const cc::FilteredRegimes plain = cc::hamilton_filter(densities, transition.cast<double>());
  CHECK_NEAR(filtered.log_likelihood, 1e-14, plain.log_likelihood);
  CHECK_NEAR(smoothed.pairwise[1], 1e-14,
             cc::kim_smoother(plain.filtered, transition.cast<double>()).pairwise[1]);
}
