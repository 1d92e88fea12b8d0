#include <creditcycle/evaluate/calibration_table.hpp>

#include "support/test.hpp"

#include <sstream>

TEST_CASE("The calibration tests agree with SciPy and the Basel Committee's Working Paper 14") {
  CHECK_NEAR(cc::jeffreys_test(15, 1000, 0.01).p_value, 1e-8, 0.0632284289);
  CHECK_NEAR(cc::binomial_test(15, 1000, 0.01).p_value, 1e-8, 0.0824123195);
  std::vector<double> critical;
  for (const double correlation : {0.0, 0.05, 0.1, 0.15, 0.2}) {
    critical.push_back(cc::binomial_test(15, 1000, 0.01, {correlation}).critical_count);
  }
  CHECK(critical == std::vector<double>{19, 35, 49, 63, 77});
  CHECK_NEAR(cc::binomial_test(172, 4780, 0.01392, {0.12}).p_value, 1e-6, 0.0711122137);
}

TEST_CASE("The correlated binomial test reaches its limits") {
  CHECK_NEAR(cc::binomial_test(1, 1, 0.03, {0.4}).p_value, 1e-9, 0.03);
  CHECK(cc::binomial_test(1, 1, 0.03, {0.4}).critical_count == 2);
  CHECK(cc::binomial_test(0, 50, 0.03, {0.4}).p_value == 1);
  CHECK_NEAR(cc::binomial_test(15, 1000, 0.01, {1e-12}).p_value, 1e-8, 0.0824123195);
  const double vasicek = cc::normal_cdf(
      (cc::normal_quantile(0.01) - (std::sqrt(0.8) * cc::normal_quantile(0.05))) / std::sqrt(0.2));
  CHECK_NEAR(cc::binomial_test(5e6, 1e8, 0.01, {0.2}).p_value, 1e-6, vasicek);
}

TEST_CASE("Under correlated defaults only the tests that allow for them hold their size") {
  constexpr int years = 2000;
  constexpr double pd = 0.015;
  const double critical = cc::binomial_test(0, 4000, pd, {0.12, 0.95}).critical_count;
  cc::Random random(1);
  double jeffreys = 0;
  double correlated = 0;
  double normal = 0;
  std::vector<double> rates;
  for (int year = 0; year < years; ++year) {
    const double score = cc::normal_quantile(pd) + (std::sqrt(0.12) * random.normal());
    const double defaults =
        cc::detail::draw_binomial(random, 4000, cc::normal_cdf(score / std::sqrt(0.88)));
    jeffreys += cc::jeffreys_test(defaults, 4000, pd).rejects() ? 1.0 / years : 0;
    correlated += defaults >= critical ? 1.0 / years : 0;
    rates.push_back(defaults / 4000);
    if (rates.size() == 5) {
      normal += cc::normal_test(rates, std::vector(5, pd)).rejects() ? 5.0 / years : 0;
      rates.clear();
    }
  }
  CHECK(jeffreys > 0.2);
  CHECK_NEAR(correlated, 0.015, 0.05);
  CHECK(normal < 0.05);
}

TEST_CASE("The normal test is the mean excess over its standard error") {
  const auto test = cc::normal_test(std::vector{0.02, 0.03, 0.07}, std::vector{0.01, 0.01, 0.04});
  CHECK_NEAR(test.statistic, 1e-12, 2 * std::sqrt(3.0));
  CHECK_NEAR(test.p_value, 1e-15, cc::normal_cdf(-test.statistic));
  CHECK(cc::normal_test(std::vector(6, 0.0), std::vector(6, 0.001)).p_value == 1);
  CHECK_REFUSED("a fraction", cc::normal_test(std::vector{2.0, 3.0}, std::vector{0.1, 0.1}));
}

TEST_CASE("Many grades are tested one by one, pooled, and over their periods") {
  const auto table = cc::calibration_tests({{"BB", "2019", 15, 1000, 0.01},
                                            {"B", "2019", 30, 500, 0.04, 0.1},
                                            {"CCC", "2019", 0, 0, 0.3},
                                            {"BB", "2020", 9, 900, 0.012}});
  REQUIRE((table.rows.size() == 3 && table.totals.size() == 1 && table.histories.size() == 1));
  CHECK_NEAR(*table.rows[0].outcome.correlation, 1e-6, 0.192784);
  CHECK(table.rows[1].correlated.p_value == cc::binomial_test(30, 500, 0.04, {0.1}).p_value);
  CHECK_NEAR(table.totals[0].jeffreys.p_value, 1e-12, cc::jeffreys_test(45, 1500, 0.02).p_value);
  CHECK_NEAR(table.histories[0].normal.statistic, 1e-12, 3.0 / 7);
  std::ostringstream text;
  text << table;
  CHECK(text.str().find("BB: Normal test") != std::string::npos);

  CHECK_REFUSED("grade 'B' in 2020: the PD is 4", cc::calibration_tests({{"B", "2020", 1, 9, 4}}));
  CHECK_REFUSED("twice", cc::calibration_tests({{"B", "", 1, 9, 0.1}, {"B", "", 1, 9, 0.1}}));
  CHECK_REFUSED("the number of defaults", cc::jeffreys_test(1000, 15, 0.01));
  CHECK_REFUSED("whole", cc::binomial_test(0.015, 1000, 0.01));
  CHECK_REFUSED("the correlation", cc::binomial_test(1, 10, 0.01, {12}));
}
