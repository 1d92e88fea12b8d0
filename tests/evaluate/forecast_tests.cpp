#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/evaluate/coverage.hpp>
#include <creditcycle/evaluate/diebold_mariano.hpp>
#include <creditcycle/linear/naive.hpp>

#include "support/test.hpp"

TEST_CASE("dm_unemployment: the statistic equals that of R's forecast::dm.test") {
  const auto sample =
      cc::read_csv(test::data_file("us_quarterly.csv")).sample({.targets = {"unemployment"}});
  const cc::BacktestOptions plan{.window = cc::rolling(5), .horizon = 4};
  const cc::OriginSeries last = cc::backtest(cc::LastValue{}, sample, plan).errors(4);
  const cc::OriginSeries mean = cc::backtest(cc::LongRunMean{}, sample, plan).errors(4);
  const cc::TestResult squared = cc::diebold_mariano(last, mean);
  CHECK_NEAR(squared.statistic, 1e-7, -1.113648467);
  CHECK_NEAR(squared.p_value, 1e-7, 0.267039953);
  const cc::TestResult absolute = cc::diebold_mariano(last, mean, {.loss = cc::absolute_loss});
  CHECK_NEAR(absolute.statistic, 1e-7, -3.31803383);
  CHECK_NEAR(absolute.p_value, 1e-7, 0.001114023973);

  const auto p_value = [&](cc::Alternative alternative) {
    return cc::diebold_mariano(last, mean, {.alternative = alternative}).p_value;
  };
  CHECK_NEAR(p_value(cc::Alternative::first_better), 1e-7, 0.267039953 / 2);
  CHECK_NEAR(p_value(cc::Alternative::second_better), 1e-7, 1 - (0.267039953 / 2));
  CHECK_NEAR(
      cc::diebold_mariano(1e-6 * last.values(), 1e-6 * mean.values(), {.horizon = 4}).statistic,
      1e-12, squared.statistic);
}

TEST_CASE("Diebold-Mariano on identical errors, a negative variance and too few forecasts") {
  const std::vector<double> zeros(6, 0.0);
  const std::vector<double> swings{3, 1, 3, 1, 3, 1};
  CHECK(cc::diebold_mariano(swings, swings).p_value == 1);
  // The autocovariances are 1 and -5/6, so Bartlett's weights leave 1/6; the correction is 5/9.
  const auto test = cc::diebold_mariano(swings, zeros, {.horizon = 2, .loss = cc::absolute_loss});
  CHECK_NEAR(test.statistic, 1e-12, 12 * std::sqrt(5.0 / 9));
  CHECK(test.warnings.at(0).find("Bartlett") != std::string::npos);
  CHECK_REFUSED("at least 7", cc::diebold_mariano(swings, zeros, {.horizon = 6}));
  CHECK_REFUSED("length", cc::diebold_mariano(swings, std::vector<double>(5, 0.0)));
  CHECK_REFUSED("row 1", cc::diebold_mariano(std::vector{1.0, cc::missing<>}, zeros));
  const auto constant = cc::diebold_mariano(std::vector<double>(6, 0.1), zeros);
  CHECK(constant.p_value == 0);
  CHECK(constant.warnings.size() == 1);
}

TEST_CASE("Diebold-Mariano lines its series up by origin, and pairs nothing across a gap") {
  const cc::OriginSeries first({0, 1, 2, 3, 4, 5, 6}, {9, 1, cc::missing<>, 2, 9, 6, 9});
  const cc::OriginSeries second({1, 2, 3, 5}, {0, 0, 0, 0});
  const auto test = cc::diebold_mariano(first, second, {.horizon = 2, .loss = cc::absolute_loss});
  // 1, 2 and 6 are not adjacent: the mean is 3, the variance 14/3 and the correction 2/9.
  CHECK_NEAR(test.statistic, 1e-13, 3 / std::sqrt(14.0 / 9) * std::sqrt(2.0 / 9));
}

TEST_CASE("Clark-West is the t statistic of the adjusted difference") {
  const Eigen::ArrayXd small = test::noise(40, 1, 1);
  const Eigen::ArrayXd large = (0.8 * small) + (0.5 * test::noise(40, 1, 2).array());
  const Eigen::ArrayXd f = small.square() - (large.square() - (small - large).square());
  const double t = f.mean() / std::sqrt((f - f.mean()).square().sum() / 39 / 40);
  CHECK_NEAR(cc::clark_west(small, large).statistic, 1e-12, t);
  CHECK_NEAR(cc::clark_west(small, large).p_value, 1e-14, cc::normal_cdf(-t));
}

TEST_CASE("coverage_baa: hits and statistics, with the ties left in the data") {
  const cc::Frame rates = cc::read_csv(test::data_file("us_rates_monthly.csv"));
  const Eigen::VectorXd spread = 100 * (rates["baa"] - rates["gs10"]);
  const cc::Index rows = spread.size() - 1;
  const auto hits =
      cc::backtest(cc::HistoricalSimulation{}, cc::Sample(spread.tail(rows) - spread.head(rows)),
                   {.window = cc::rolling(120), .quantiles = {0.05}})
          .hits(1, 0.05);
  const cc::KupiecResult kupiec = cc::kupiec(hits, 0.05);
  CHECK(kupiec.hits == 48);
  CHECK(kupiec.observations == 713);
  CHECK(hits.ties() > 0);
  CHECK_NEAR(kupiec.statistic, 1e-7, 4.081935405);
  CHECK_NEAR(cc::christoffersen(hits, 0.05).independence.statistic, 1e-7, 17.72989856);
  CHECK_NEAR(cc::christoffersen(hits, 0.05).conditional.statistic, 1e-7, 21.81183397);
}

TEST_CASE("Coverage with no hits, the expected hits, all hits and none adjacent") {
  CHECK_NEAR(cc::kupiec(std::vector<bool>(250, false), 0.01).statistic, 5e-5, 5.0252);
  std::vector<int> spaced(5000, 0);
  for (std::size_t i = 7; i < spaced.size(); i += 20) {
    spaced[i] = 1;
  }
  CHECK_NEAR(cc::kupiec(spaced, 0.05).statistic, 1e-10, 0.0);
  CHECK_NEAR(cc::kupiec(spaced, 0.05).exact_p_value, 1e-9, 1.0);
  const double separate = (4499 * std::log(4499.0 / 4749)) + (250 * std::log(250.0 / 4749));
  const double pooled = (4749 * std::log(4749.0 / 4999)) + (250 * std::log(250.0 / 4999));
  CHECK_NEAR(cc::christoffersen(spaced, 0.05).independence.statistic, 1e-9,
             2 * (separate - pooled));
  const auto all = cc::christoffersen(Eigen::VectorXd::Ones(20), 0.05);
  CHECK(all.independence.statistic == 0);
  CHECK_NEAR(all.conditional.statistic, 1e-12, -40 * std::log(0.05));
  // Of ten fair tosses, 0, 1, 2, 8, 9 and 10 heads are no likelier than 2.
  CHECK_NEAR(cc::kupiec(std::vector{1, 1, 0, 0, 0, 0, 0, 0, 0, 0}, 0.5).exact_p_value, 1e-14,
             112.0 / 1024);
  CHECK_REFUSED("0 or 1", cc::kupiec(std::vector{0.5}, 0.05));
  CHECK_REFUSED("0 forecasts", cc::kupiec(std::vector<int>{}, 0.05));
}

TEST_CASE("Hits across a gap are not adjacent, and a tie is not a hit") {
  // The only pairs are 0 to 1 and 1 to 0.
  const cc::OriginSeries gapped({0, 1, 2, 3, 4}, {0, 1, cc::missing<>, 1, 0});
  CHECK_NEAR(cc::christoffersen(gapped, 0.5).independence.statistic, 1e-14, 4 * std::log(2));
  const auto hits = cc::hits(std::vector{0.3, 1.0, 3.0}, std::vector{0.1 + 0.2, 2.0, 2.0});
  CHECK_NEAR(hits.values(), 0, {0.0, 1.0, 0.0});
  CHECK(hits.ties() == 1);
}
