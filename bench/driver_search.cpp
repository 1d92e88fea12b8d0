// On simulated data of the size of Verspeek (2022): 160 quarters, ten drivers, four ratings.
#include <creditcycle/evaluate/driver_search.hpp>
#include <creditcycle/regimes/markov_switching.hpp>
#include <creditcycle/regimes/star.hpp>

#include "harness/suite.hpp"

#include <vector>

namespace cc = creditcycle;

namespace {

/// Persistent drivers, and a rate with a calm regime and a crisis regime.
cc::Sample<> simulated_rating(std::uint64_t rating, cc::Index drivers) {
  cc::Random random(1, rating);
  Eigen::MatrixXd x = Eigen::MatrixXd::Zero(160, drivers);
  Eigen::VectorXd y = Eigen::VectorXd::Ones(160);
  bool crisis = false;
  for (cc::Index t = 1; t < y.size(); ++t) {
    for (cc::Index j = 0; j < drivers; ++j) {
      x(t, j) = (0.8 * x(t - 1, j)) + (0.6 * random.normal());
    }
    crisis = random.uniform() < (crisis ? 0.8 : 0.08);
    y(t) = (0.7 * y(t - 1)) + (crisis ? 0.8 + (0.3 * x(t, 0)) : 0.3) +
           ((crisis ? 0.3 : 0.1) * random.normal());
  }
  return {y, x};
}

/// With ten drivers, 55 Markov-switching and 100 smooth transition models in 32 windows.
void time_searches(const bench::Run& run, std::uint64_t ratings, cc::Index drivers) {
  const std::vector<cc::SearchEntry> models{
      {"MS", cc::MarkovSwitching<2>{.lags = 3}},
      {"STAR", cc::Star<>{.lags = 3, .transition = cc::driver(0)}, cc::DriverSubsets::each_first}};
  const cc::SearchOptions options{.window = cc::expanding(128),
                                  .horizons = {1, 4, 8, 16},
                                  .executor = cc::threads(run.threads())};
  run.answer("rmse", run.time([&] {
    std::vector<double> scores;
    for (std::uint64_t rating = 0; rating < ratings; ++rating) {
      const cc::Sample<> sample = simulated_rating(rating, drivers);
      for (const cc::SearchRow& row : cc::search_drivers(models, sample, options).rows) {
        scores.push_back(row.scores[1].rmse.value());
      }
    }
    return scores;
  }));
}

void time_confidence_set(const bench::Run& run, cc::Index rows, cc::Index models) {
  cc::Random random(1);
  Eigen::MatrixXd losses(rows, models);
  for (double& loss : losses.reshaped()) {
    loss = cc::squared_loss(random.normal());
  }
  run.time([&] { return cc::model_confidence_set(losses); });
}

}  // namespace

int main(int argc, char** argv) {
  using bench::Run;
  bench::Suite suite;
  suite.study("regime_study", {.seconds = 10}, [](const Run& run) { time_searches(run, 4, 10); });
  suite.scaling("search_threads", [](const Run& run) { time_searches(run, 1, 6); });
  suite.growth("confidence_set_rows",
               [](const Run& run) { time_confidence_set(run, 32 * run.scale(), 155); });
  suite.growth("confidence_set_models",
               [](const Run& run) { time_confidence_set(run, 32, 15 * run.scale()); });
  return suite.run(argc, argv);
}
