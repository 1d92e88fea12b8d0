#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/regimes/detail/binomial_rate.hpp>
#include <creditcycle/regimes/detail/star/buckets.hpp>

#include "markov_cases.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

TEST_CASE("a table of default rates agrees with the incomplete beta function", "[density]") {
  const std::vector<double> weights{0.5, 0.3, 0.2};
  const std::vector<double> pds{1e-9, 0.004, 0.06};
  for (const double obligors : {1.0, 40.0, 3000.0, 2e5, 1e8}) {
    const cc::Distribution mixed = cc::detail::mix_rates(obligors, weights, pds);
    const auto direct = [&](double count) {
      double sum = 0;
      for (std::size_t i = 0; i < pds.size(); ++i) {
        sum += weights[i] * cc::detail::binomial_cdf(count, obligors, pds[i]);
      }
      return sum;
    };
    CHECK_NEAR(mixed.mean(), 1e-15, 0.0132000005);
    for (const double level : {0.01, 0.6, 0.9, 0.999, 1 - 1e-9}) {
      const double count = std::round(mixed.quantile(level) * obligors);
      CHECK((direct(count - 1) < level && level <= direct(count)));
      CHECK_NEAR(mixed.cdf(count / obligors), 1e-11, direct(count));
    }
  }
}

TEST_CASE("buckets give the quantiles and ranks of sorted draws") {
  cc::Random random(2);
  for (const int size : {1, 7, 900, 6000}) {
    // With ties, and a tail that leaves most buckets empty.
    std::vector<double> values(size);
    for (double& value : values) {
      value = std::round(20 * std::exp(2 * random.normal()));
    }
    const cc::detail::star::Buckets<double> buckets(values);
    const cc::Distribution sorted = cc::Distribution::empirical(values);
    for (const double level : {1e-9, 0.1, 0.5, 0.97, 1 - 1e-9}) {
      const double quantile = sorted.quantile(level);
      CHECK(buckets.quantile(level) == quantile);
      CHECK(buckets.cdf(quantile) == sorted.cdf(quantile));
      CHECK(buckets.cdf(quantile - 1) == sorted.cdf(quantile - 1));
    }
  }
}

TEST_CASE("a mixture that is built on demand outlives its fit, and is the same", "[markov]") {
  const auto forecast = [](cc::Index horizon) {
    const cc::MarkovParameters given{.coefficients = Eigen::MatrixXd{{0, 1}, {0.5, -0.2}},
                                     .variances = Eigen::Vector2d(1, 4),
                                     .transition = Eigen::MatrixXd{{0.9, 0.1}, {0.3, 0.7}}};
    return cc::MarkovSwitching<2>{.lags = 1, .draws = 16}
        .from_parameters(cc::Sample(test::noise(6, 1, 1)), given)
        .forecast(horizon);
  };
  // At so long a horizon no overflow can be ruled out beforehand, so that mixture is built at once.
  const auto later = forecast(12).distribution(12);
  const auto at_once = forecast(700).distribution(12);
  CHECK(later.quantile(0.95) == at_once.quantile(0.95));
  CHECK_NEAR(later.mean(), 1e-12, later.expectation([](double x) { return x; }));
}

TEST_CASE("the mixture in lanes agrees with the plain mixture of normals", "[markov]") {
  cc::Random random(6);
  for (int round = 0; round < 40; ++round) {
    // From overlapping components to modes that lie thousands of deviations apart.
    cc::detail::markov::Components parts;
    for (int i = 0; i <= round; ++i) {
      parts.weights.push_back(random.uniform());
      parts.means.push_back(std::pow(10, round % 4) * random.normal());
      parts.deviations.push_back(std::exp(random.normal()));
    }
    const auto plain =
        cc::Distribution::normal_mixture(parts.weights, parts.means, parts.deviations);
    const cc::detail::markov::NormalMixture<double> mixture(parts);
    for (const double level : {1e-100, 1e-9, 0.05, 0.5, 0.99}) {
      const double x = plain.quantile(level);
      CHECK_NEAR(mixture.cdf(x) / plain.cdf(x), 1e-12, 1);
      CHECK_NEAR(mixture.quantile(level), 1e-11 * (1 + std::abs(x)), x);
    }
  }
}

TEST_CASE("keys are put in order through buckets as by a stable sort", "[markov]") {
  cc::Random random(7);
  for (const double outlier : {0.0, 1e3, std::numeric_limits<double>::infinity()}) {
    std::vector<double> keys{outlier};
    std::vector<cc::Index> expected{0};
    for (cc::Index i = 1; i < 500; ++i) {
      keys.push_back(std::round(2000 * random.normal()) / 2000);
      expected.push_back(i);
    }
    std::ranges::stable_sort(expected, {}, [&](cc::Index i) { return keys[i]; });
    CHECK(cc::detail::markov::ascending(keys) == expected);
  }
}
