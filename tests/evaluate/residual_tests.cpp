#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/evaluate/heteroskedasticity.hpp>
#include <creditcycle/evaluate/regressors.hpp>
#include <creditcycle/evaluate/serial_correlation.hpp>
#include <creditcycle/evaluate/stability.hpp>
#include <creditcycle/linear/autoregression.hpp>

#include "support/test.hpp"

namespace {

/// The logit of S&P's default rate, with the spread and the slope of the December before.
cc::Sample<> sp_regression() {
  const cc::Frame sp = cc::read_csv(test::data_file("sp_defaults_annual.csv"));
  const cc::Frame rates = cc::read_csv(test::data_file("us_rates_monthly.csv"));
  const cc::Matrix<> yields = rates.matrix({"baa", "gs10", "gs1"});
  const cc::Matrix<> counts = sp.matrix({"defaults", "issuers"});
  cc::Vector<> logit(40);
  cc::Matrix<> drivers(40, 2);
  for (cc::Index t = 0; t < 40; ++t) {
    const cc::Index december = 8 + (12 * (1980 + t - 1953));
    logit(t) = std::log(counts(t, 0) / (counts(t, 1) - counts(t, 0)));
    drivers(t, 0) = yields(december, 0) - yields(december, 1);
    drivers(t, 1) = yields(december, 1) - yields(december, 2);
  }
  return {logit, drivers};
}

cc::Vector<> outcome_of(const cc::TestResult& test) {
  return cc::Vector<>{{test.statistic, test.p_value}};
}

}  // namespace

TEST_CASE("The tests of residuals agree with statsmodels 0.13.5, in any units") {
  const cc::Sample<> sample = sp_regression();
  const auto fit = cc::Autoregression{}.fit(sample);
  CHECK_NEAR(fit.coefficients(), 1e-7, {-2.77340981, 0.454963639, 0.324939651, -0.256277024});
  const double unit = GENERATE(1.0, 1e-170, 1e170);
  const cc::Vector<> e = unit * fit.residuals();
  const cc::Matrix<> x = (cc::regressors_of(sample, 1).array() + 1000) / unit;
  CHECK_NEAR(cc::durbin_watson(e).statistic, 1e-7, 1.85511505);
  // The exact p-value, by Imhof's integral.
  CHECK_NEAR(cc::durbin_watson(e, x).p_value, 2e-3, 0.493470818);
  CHECK_NEAR(outcome_of(cc::breusch_godfrey(e, x, 2)), 1e-6, {1.04947898, 0.59170949});
  CHECK_NEAR(outcome_of(cc::ljung_box(e, 4)), 1e-6, {0.815962689, 0.936295323});
  CHECK(cc::ljung_box(e, 4, 1).degrees_of_freedom == 3);
  CHECK_NEAR(outcome_of(cc::breusch_pagan(e, x)), 1e-6, {5.25683198, 0.153928152});
  CHECK_NEAR(outcome_of(cc::arch_lm(e, 2)), 1e-6, {2.76490856, 0.250961866});
  CHECK_NEAR(outcome_of(cc::cusum(e, x)), 1e-6, {0.773833237, 0.587240079});
  CHECK_NEAR(outcome_of(cc::chow(e, x, 2008 - 1982)), 1e-6, {0.845139097, 0.507409901});
  CHECK_NEAR(cc::variance_inflation(x), 1e-6, {1.17608398, 1.16794087, 1.23194402});
}

TEST_CASE("A constant or redundant regressor changes no test") {
  const cc::Vector<> e = test::noise(30, 1, 1);
  const cc::Matrix<> x = test::noise(30, 2, 2);
  cc::Matrix<> more(30, 4);
  more << cc::Vector<>::Ones(30), x, x.col(0) * 2;
  CHECK_NEAR(cc::breusch_pagan(e, more).p_value, 1e-12, cc::breusch_pagan(e, x).p_value);
  CHECK_NEAR(cc::chow(e, more, 12).p_value, 1e-12, cc::chow(e, x, 12).p_value);
  CHECK(cc::chow(e, x, 28).degrees_of_freedom == 2);
  const cc::Vector<> factors = cc::variance_inflation(more);
  CHECK((std::isinf(factors(0)) && std::isinf(factors(1)) && std::isinf(factors(3))));
  CHECK_NEAR(factors(2), 1e-12, cc::variance_inflation(x)(1));
}

TEST_CASE("The tests of residuals hold their size across gaps") {
  constexpr int trials = 600;
  std::vector<cc::Index> origins;
  for (cc::Index t = 0; origins.size() < 40; t += t % 5 == 3 ? 2 : 1) {
    origins.push_back(t);
  }
  cc::Vector<> rejected = cc::Vector<>::Zero(3);
  for (int trial = 0; trial < trials; ++trial) {
    const cc::Vector<> e = test::noise(40, 1, trial);
    const cc::OriginSeries series(origins, {e.begin(), e.end()});
    rejected(0) += cc::durbin_watson(series).rejects() ? 1.0 / trials : 0;
    rejected(1) += cc::ljung_box(series, 3).rejects() ? 1.0 / trials : 0;
    rejected(2) += cc::breusch_godfrey(series, cc::Matrix<>(), 2).rejects() ? 1.0 / trials : 0;
  }
  CHECK_NEAR(rejected, 0.027, {0.05, 0.05, 0.05});
}

TEST_CASE("The tests of residuals find what they look for, and refuse bad input") {
  cc::Vector<> shifted = test::noise(80, 1, 5);
  shifted.tail(30).array() += 3;
  const cc::CusumResult shift = cc::cusum(shifted);
  CHECK(shift.rejects(0.001));
  CHECK(std::abs(shift.peak - 49) <= 1);
  CHECK(cc::durbin_watson(shifted).rejects(0.001));
  CHECK(cc::arch_lm(cc::Vector<>{{1, -1, 1, 1, -1, 1, -1, -1}}, 1).p_value == 1);

  const cc::OriginSeries apart({0, 2, 4, 6, 8}, {1, 3, 2, 5, 4});
  CHECK_REFUSED("neighbours", cc::durbin_watson(apart));
  CHECK_REFUSED("all their lags", cc::arch_lm(apart, 1));
  CHECK_REFUSED("must vary", cc::ljung_box(cc::Vector<>::Constant(9, 0.1), 2));
  CHECK_REFUSED("must vary", cc::cusum(cc::Vector<>::Zero(9)));
  CHECK_REFUSED("rows of regressors", cc::breusch_pagan(shifted, test::noise(81, 1, 1)));
  CHECK_REFUSED("at least 81", cc::ljung_box(shifted, 80));
  CHECK_REFUSED("after the break", cc::chow(shifted, cc::Matrix<>(), 80));
}
