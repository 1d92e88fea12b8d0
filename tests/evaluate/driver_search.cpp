#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/evaluate/driver_search.hpp>
#include <creditcycle/evaluate/goodness_of_fit.hpp>
#include <creditcycle/evaluate/noise_robustness.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/naive.hpp>

#include "support/test.hpp"

#include <sstream>

namespace search_tests {
namespace {

using cc::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using Names = std::vector<std::string>;

/// The procedure as Hansen, Lunde and Nason state it, on the library's resamples.
VectorXd stated_confidence_set(const MatrixXd& losses, const cc::ConfidenceSetOptions& options) {
  const VectorXd mean = losses.colwise().mean();
  const MatrixXd noise = cc::detail::confidence_set::resampled_means<double>(
      losses.transpose().colwise() - mean, *options.block_length, options);
  VectorXd p_values = VectorXd::Ones(losses.cols());
  std::vector<Index> left(losses.cols());
  std::iota(left.begin(), left.end(), 0);
  for (double so_far = 0; left.size() > 1;) {
    std::pair<double, Index> worst{0, 0};
    VectorXd range = VectorXd::Zero(options.draws);
    for (const Index i : left) {
      for (const Index j : left) {
        if (const VectorXd gap = noise.col(i) - noise.col(j); i != j) {
          const double error = std::sqrt(gap.squaredNorm() / static_cast<double>(gap.size()));
          worst = (std::max)(worst, {(mean(i) - mean(j)) / error, i});
          range = range.cwiseMax(gap / error);
        }
      }
    }
    so_far = std::fmax(so_far, (range.array() >= worst.first).cast<double>().mean());
    p_values(worst.second) = so_far;
    std::erase(left, worst.second);
  }
  return p_values;
}

/// y follows the first of four slowly moving drivers.
cc::Sample<> driven(double noise = 0.1) {
  MatrixXd x = test::noise(90, 4, 1);
  for (Index t = 1; t < x.rows(); ++t) {
    x.row(t) = (0.95 * x.row(t - 1)) + (0.3 * x.row(t));
  }
  return cc::Sample(x.col(0) + (noise * test::noise(90, 1, 2)), x)
      .with_names({"y"}, {"a", "b", "c", "d"});
}

const std::vector<cc::SearchEntry>& entries() {
  static const std::vector<cc::SearchEntry> list{
      {"OLS", cc::Ols{}}, {"mean", cc::LongRunMean{}, cc::DriverSubsets::none}};
  return list;
}

cc::SearchOptions plan() {
  return {.window = cc::expanding(40), .horizons = {1, 3}, .confidence_set = {.draws = 200}};
}

TEST_CASE("The Model Confidence Set equals its stated procedure") {
  const cc::ConfidenceSetOptions options{.block_length = 3, .draws = 200};
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const VectorXd spread = test::noise(7, 1, seed + 10).array().exp();
    const MatrixXd losses = (test::noise(40, 7, seed).array() + 0.3).matrix() * spread.asDiagonal();
    const VectorXd p_values = cc::model_confidence_set(losses, options).p_values;
    CHECK_NEAR(p_values, 1e-12, stated_confidence_set(losses, options));
    CHECK_NEAR(cc::model_confidence_set(1e200 * losses, options).p_values, 0, p_values);
  }
}

TEST_CASE("The confidence set of two models is the normal test of their mean difference") {
  MatrixXd losses = test::noise(100, 2, 3);
  VectorXd gap = losses.col(1) - losses.col(0);
  losses.col(1).array() += (1.645 * (gap.array() - gap.mean()).matrix().norm() / 100) - gap.mean();
  const auto set = cc::model_confidence_set(losses, {.block_length = 1, .draws = 4000});
  // Three simulation errors.
  CHECK_NEAR(set.p_values, 0.015, {1, 0.1});
  CHECK(set.members(0.2) == std::vector<Index>{0});
  CHECK(set.members(0.05).size() == 2);
}

TEST_CASE("The confidence set keeps identical models, and refuses bad input") {
  MatrixXd losses = test::noise(31, 1, 1).replicate(1, 3);
  losses.col(0).array() += 0.01;
  CHECK_NEAR(cc::model_confidence_set(losses).p_values, 0, {0, 1, 1});
  CHECK_NEAR(cc::model_confidence_set(MatrixXd::Zero(8, 2)).p_values, 0, {1, 1});
  CHECK(cc::model_confidence_set(losses, {.block_length = 10}).warnings.size() == 1);
  CHECK_REFUSED("at least 4", cc::model_confidence_set(losses.topRows(3)));
  CHECK_REFUSED("block_length", cc::model_confidence_set(losses, {.block_length = 31}));
  CHECK_REFUSED("draws", cc::model_confidence_set(losses, {.draws = 1'000'000'000}));
  losses(4, 1) = cc::missing<>;
  CHECK_REFUSED("row 4", cc::model_confidence_set(losses));
}

TEST_CASE("The marks go to the smallest group that beats all the rest") {
  const auto group = [](const std::vector<double>& scales) {
    std::vector<cc::OriginSeries> errors;
    for (const double scale : scales) {
      const VectorXd draws = test::noise(200, 1, errors.size());
      errors.emplace_back(VectorXd(scale * draws.normalized()));
    }
    return cc::detail::searching::leading_group(errors, 0.05);
  };
  CHECK(group({1, 2, 2.01, 5}) == 1);
  CHECK(group({1, 1.01, 1.02, 2, 3}) == 3);
  CHECK(group({1, 1.01, 1.02}) == 0);
  CHECK(group({1, 1.08, 1.16, 1.24, 1.32, 3}) == 0);
  CHECK(group({1}) == 0);
}

TEST_CASE("The search is a backtest of every subset, and finds the true driver") {
  const cc::Sample<> sample = driven();
  const cc::DriverSearch search = cc::search_drivers(entries(), sample, plan());
  REQUIRE(search.rows.size() == 11);
  CHECK(search.rows[0].name() == "mean");
  const cc::SearchRow& row = search.rows[9];
  CHECK(row.name() == "OLS(b, d)");
  const cc::Sample<> subset =
      sample.with_drivers(sample.drivers()(Eigen::seqN(0, 90), Eigen::seqN(1, 2, 2)));
  const auto direct = cc::backtest(cc::Ols{}, subset, {.window = cc::expanding(40), .horizon = 3});
  CHECK(row.scores[1].rmse == direct.rmse(3));
  CHECK(row.scores[1].forecasts == 48);
  CHECK(row.first_fit.bic() == cc::Ols{}.fit(subset.rows(0, 40)).summary().bic());

  CHECK(search.rows[1].scores[0].mark == cc::SignificanceMark::best);
  CHECK(search.rows[search.ranking(1)[0]].scores[0].confidence_p_value == 1);
  for (const cc::SearchRow& each : search.rows) {
    if (std::ranges::count(each.drivers, "a") == 0) {
      CHECK(each.scores[0].rank > 4);
      CHECK(each.scores[0].mark == cc::SignificanceMark::none);
    }
  }
  CHECK(search.rows[0].scores[0].confidence_p_value < 0.1);
  CHECK_REFUSED("among the search's", search.ranking(2));
}

TEST_CASE("The search gives the same on two threads, counts its models and can be cancelled") {
  cc::SearchOptions options = plan();
  std::ostringstream serial;
  std::ostringstream parallel;
  serial << cc::search_drivers(entries(), driven(), options);
  std::size_t calls = 0;
  options.executor = cc::threads(2);
  options.progress = [&](std::size_t done, std::size_t total) {
    return done == ++calls && total == 11;
  };
  parallel << cc::search_drivers(entries(), driven(), options);
  CHECK(serial.str() == parallel.str());
  CHECK(calls == 11);
  CHECK_THROWS_AS(cc::search_drivers(entries(), driven(), options), cc::Cancelled);
}

TEST_CASE("A builder is given each subset, with each driver first") {
  Names seen;
  const auto build = [&](const Names& subset) {
    seen.push_back(std::accumulate(subset.begin(), subset.end(), std::string()));
    return cc::LongRunMean{};
  };
  cc::SearchOptions options = plan();
  options.candidates = {"p", "q", "r"};
  options.max_drivers = 5;
  (void)cc::search_drivers({{"built", build, cc::DriverSubsets::each_first}}, driven(), options);
  CHECK(seen == Names{"p", "q", "r", "pq", "qp", "pr", "rp", "qr", "rq", "pqr", "qpr", "rpq"});
  CHECK_REFUSED("'p' is not among", cc::search_drivers(entries(), driven(), options));
  for (int j = 0; j < 100; ++j) {
    options.candidates.push_back(std::to_string(j));
  }
  CHECK_REFUSED("over 3000 models", cc::search_drivers(entries(), driven(), options));
}

TEST_CASE("A model with a failed window is listed with its reason, and not ranked") {
  MatrixXd x = driven().drivers();
  x.col(1).head(45).setZero();
  cc::SearchOptions options = plan();
  options.horizons = {1, 30, 60};
  const cc::DriverSearch search = cc::search_drivers(entries(), driven().with_drivers(x), options);
  const cc::SearchRow& row = search.rows[2];
  CHECK((row.scores[0].forecasts == 44 && row.scores[0].rmse && !row.scores[0].rank));
  CHECK(row.backtest.failures().at(0).reason == row.first_fit.warnings.at(0));
  CHECK(search.ranking(1).size() == 7);
  CHECK(search.warnings.at(0) == "horizon 1: 4 of 11 models lack a forecast and are not ranked");
  CHECK(search.warnings.at(2).find("too few") != std::string::npos);
  CHECK(search.ranking(60).empty());
}

TEST_CASE("The added noise has the stated size, and unseats only a lucky winner") {
  const cc::Sample wide(5 * test::noise(20'000, 1, 1));
  const auto disturbed = cc::detail::searching::with_noise(wide, 0.2, cc::Random(2));
  const Eigen::ArrayXd noise = (disturbed.targets() - wide.targets()).col(0);
  CHECK_NEAR(noise.square().mean(), 0.05, 1);
  CHECK_NEAR(noise.abs().mean(), 0.02, 0.7655);  // of t(8), scaled to variance 1
  const cc::Sample positive(wide.targets().topRows(100).cwiseAbs());
  CHECK(cc::detail::searching::with_noise(positive, 1, cc::Random(2)).targets().minCoeff() == 0);

  cc::SearchOptions options = plan();
  options.max_drivers = 1;
  std::size_t calls = 0;
  options.progress = [&](std::size_t done, std::size_t total) {
    return done == ++calls && total == 25;
  };
  CHECK(cc::noise_robustness(entries(), driven(), options, {.replications = 4}).same_best(1) == 4);
  calls = 0;
  const cc::NoiseOptions loud{.replications = 4, .share = 20};
  CHECK(cc::noise_robustness(entries(), driven(100), options, loud).same_best(1) < 4);
}

TEST_CASE("The Anderson-Darling and Pearson tests agree with R's nortest") {
  const cc::Frame years = cc::read_csv(test::data_file("sp_defaults_annual.csv"));
  const auto both = [](const VectorXd& series) {
    const cc::TestResult first = cc::anderson_darling(series);
    const cc::TestResult second = cc::pearson_normality(series);
    return Eigen::Vector4d(first.statistic, first.p_value, second.statistic, second.p_value);
  };
  const VectorXd rates = years["default_pct"];
  CHECK_NEAR(both(rates), 1e-10, {1.651558498253, 0.0002554980917169, 14.45, 0.02499406345191});
  CHECK_NEAR(both(rates.array().log()), 1e-10,
             {0.2125650525512, 0.843736960871, 2.75, 0.8395064704454});
  CHECK_NEAR(both(1e200 * years["upgrade_pct"]), 1e-10,
             {0.3610172202692, 0.4293796718505, 8.15, 0.2273186619082});
  const VectorXd ideal = VectorXd::LinSpaced(20, 0.025, 0.975).unaryExpr(&cc::normal_quantile);
  CHECK_NEAR(both(ideal), 1e-10, {0.04426732106334, 0.9999031912811, 0.3, 0.9898141728888});
  const Eigen::Vector4d spike = both(VectorXd::Unit(2000, 0));
  CHECK((spike.allFinite() && spike(1) < 1e-100));
  CHECK_REFUSED("constant", cc::anderson_darling(VectorXd::Ones(10)));
  CHECK_REFUSED("classes", cc::pearson_normality(rates, 3));
}

}  // namespace
}  // namespace search_tests
