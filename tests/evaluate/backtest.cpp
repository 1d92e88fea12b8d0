#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/evaluate/league.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/naive.hpp>

#include "support/test.hpp"

#include <limits>
#include <sstream>
#include <stdexcept>

namespace {

/// Forecasts the number of warm starts behind it, and fails where its rows end at `fails_at`.
struct WarmCounter {
  cc::Index fails_at = -1;
  cc::Index unsound_at = -1;

  struct Fit {
    double warm;
    bool sound;
    cc::PointForecast<> forecast(cc::Index horizon) const {
      return cc::PointForecast<>(Eigen::VectorXd::Constant(horizon, warm));
    }
    cc::Status status() const { return sound ? cc::Status::converged : cc::Status::unsound; }
    static cc::Summary summary() { return {.warnings = {"collapsed"}}; }
  };

  Fit fit(const cc::Sample<>& sample) const { return fit(sample, {-1, true}); }
  Fit fit(const cc::Sample<>& sample, const Fit& previous) const {
    if (sample.size() == fails_at) {
      throw std::runtime_error("no luck");
    }
    return {previous.warm + 1, sample.size() != unsound_at};
  }
};

cc::Sample<> squares() { return cc::Sample(Eigen::ArrayXd::LinSpaced(10, 0, 9).square()); }

}  // namespace

TEST_CASE("Each origin is fitted on just the rows before it") {
  const auto grown =
      cc::backtest(cc::LastValue{}, squares(), {.window = cc::expanding(6), .horizon = 2});
  CHECK(grown.origins() == std::vector<cc::Index>{6, 7, 8, 9});
  CHECK_NEAR(grown.errors(1).values(), 0, {11.0, 13.0, 15.0, 17.0});
  CHECK_NEAR(grown.errors(2).values(), 0, {24.0, 28.0, 32.0});
  CHECK(grown.errors(2).horizon() == 2);
  CHECK_NEAR(grown.rmse(1), 1e-14, std::sqrt(201.0));
  CHECK_NEAR(grown.mae(1), 1e-14, 14.0);

  const auto rolled = cc::backtest(cc::HistoricalSimulation{}, squares(),
                                   {.window = cc::rolling(3), .quantiles = {0.25}, .stride = 3});
  CHECK_NEAR(rolled.points(1).values(), 1e-14, {5.0 / 3, 50.0 / 3, 149.0 / 3});
  CHECK_NEAR(rolled.mae(1), 1e-14, (8.0 + 20 + 32) / 3);
  CHECK_NEAR(rolled.pinball_loss(1, 0.25), 1e-14, 0.25 * (8.5 + 23.5 + 38.5) / 3);
  CHECK_REFUSED("among the backtest's quantiles", rolled.hits(1, 0.1));
  CHECK_REFUSED("the step", rolled.errors(2));
}

TEST_CASE("A backtest knows its targets' names and the periods that it forecast") {
  const cc::Period first = cc::Period::year(2015);
  const auto sample = cc::Sample(test::noise(4, 2, 1))
                          .with_names({"cards", "mortgages"})
                          .with_periods({first, first + 1, first + 2, first + 3});
  const auto result =
      cc::backtest(cc::LastValue{}, sample, {.window = cc::expanding(2), .horizon = 2});
  CHECK(result.target("mortgages") == 1);
  CHECK(result.periods(1) == std::vector{first + 2, first + 3});
  CHECK(result.periods(2) == std::vector{first + 3});
  CHECK_REFUSED("'cards', 'mortgages'", result.target("loans"));
}

TEST_CASE("A window that throws or is unsound is a counted gap, and the next starts cold") {
  for (const cc::Executor& executor : {cc::Executor{}, cc::threads(2)}) {
    const auto result =
        cc::backtest(WarmCounter{.fails_at = 3, .unsound_at = 8}, squares(),
                     {.window = cc::expanding(1), .block = 5, .executor = executor});
    CHECK(result.points(1).origins() == std::vector<cc::Index>{1, 2, 4, 5, 6, 7, 9});
    CHECK_NEAR(result.points(1).values(), 0, {0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0});
    CHECK(result.errors(1).gaps() == 2);
    CHECK(result.failures().at(0).reason == "no luck");
    CHECK(result.failures().at(1).reason == "no sound fit: collapsed");
    CHECK_REFUSED("only a point", result.hits(1, 0.5));
  }
}

TEST_CASE("Realised drivers are an option, and label the result") {
  const Eigen::MatrixXd x = test::noise(20, 1, 1);
  const cc::Sample sample(3 * x, x);
  cc::BacktestOptions plan{.window = cc::expanding(10), .horizon = 2};
  const auto honest = cc::backtest(cc::Ols{}, sample, plan);
  CHECK_NEAR(honest.points(2).values(), 1e-13, Eigen::MatrixXd(3 * x.middleRows(9, 9)));
  CHECK(honest.warnings().empty());
  plan.realised_drivers = true;
  const auto peeking = cc::backtest(cc::Ols{}, sample, plan);
  CHECK(peeking.rmse(2) < 1e-13);
  CHECK(peeking.warnings().at(0).starts_with("look-ahead"));
}

TEST_CASE("Progress counts origins; its cancellation and its exception reach the caller") {
  cc::BacktestOptions plan{.window = cc::expanding(2), .executor = cc::threads(2)};
  std::vector<std::size_t> heard;
  plan.progress = [&](std::size_t done, std::size_t total) {
    heard.push_back((10 * total) + done);
    return done < 3;
  };
  CHECK_THROWS_AS(cc::backtest(cc::LastValue{}, squares(), plan), cc::Cancelled);
  CHECK(heard == std::vector<std::size_t>{81, 82, 83});
  plan.progress = [](std::size_t, std::size_t) -> bool { throw std::logic_error("mine"); };
  CHECK_THROWS_AS(cc::backtest(cc::LastValue{}, squares(), plan), std::logic_error);
}

TEST_CASE("A backtest refuses bad options") {
  const auto run = [](const cc::BacktestOptions& plan) {
    return cc::backtest(cc::LastValue{}, squares(), plan);
  };
  CHECK_REFUSED("no window", run({}));
  CHECK_REFUSED("at least 11", run({.window = cc::rolling(10)}));
  CHECK_REFUSED("horizon", run({.window = cc::rolling(5), .horizon = 1'000'000'000}));
  CHECK_REFUSED("level", run({.window = cc::rolling(5), .quantiles = {95}}));
  CHECK_REFUSED("stride", run({.window = cc::rolling(5), .stride = 0}));
  cc::Matrix<> targets = squares().targets();
  targets(7) = targets(9) = std::numeric_limits<double>::infinity();
  CHECK_REFUSED("row 7 of the targets",
                cc::backtest(cc::LastValue{}, squares().with_targets(targets),
                             {.window = cc::rolling(5), .executor = cc::threads(2)}));
}

TEST_CASE("The league ranks on common origins, and says why a model is not ranked") {
  const auto run = [](const auto& model, cc::Index rows) {
    return cc::backtest(model, squares(), {.window = cc::expanding(rows), .quantiles = {0.5}});
  };
  const std::vector<cc::LeagueEntry> entries{{"mean", run(cc::LongRunMean{}, 4)},
                                             {"long", run(cc::Autoregression{.lags = 9}, 4)},
                                             {"counter", run(WarmCounter{.fails_at = 7}, 4)},
                                             {"last", run(cc::LastValue{}, 5)}};
  const cc::League table = cc::league(entries, {.score = cc::Score::mae});
  CHECK(table.origins == std::vector<cc::Index>{5, 6, 8, 9});
  REQUIRE(table.rows.size() == 3);
  CHECK(table.rows[0].name == "last");
  CHECK_NEAR(table.rows[0].mae, 1e-14, (9.0 + 11 + 15 + 17) / 4);
  CHECK_NEAR(*table.rows[0].pinball_loss, 1e-14, table.rows[0].mae / 2);
  CHECK(table.rows[0].against_benchmark->statistic < 0);
  CHECK(!table.rows[1].against_benchmark);
  CHECK(table.rows[2].failed_windows == 1);
  std::ostringstream text;
  text << table;
  CHECK(text.str().find("Not ranked: long: it has 0 of 6 forecasts; Autoregression: there are 4") !=
        std::string::npos);
  CHECK_REFUSED("'naive'", cc::league(entries, {.benchmark = "naive"}));
}
