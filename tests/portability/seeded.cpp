// Prints seeded results of every family, one a line, for .ci/compilers to compare. As it also runs
// under the sanitizers, it shares each fit between threads and breaks off parallel work.
#include <creditcycle/creditcycle.hpp>

#include "record.hpp"

#include <array>
#include <chrono>
#include <cstddef>
#include <filesystem>
#include <stdexcept>
#include <string>

namespace cc = creditcycle;

namespace {

namespace fs = std::filesystem;

using portability::record;
using portability::record_forecasts;

void time_series(const fs::path& data) {
  const cc::Frame us = cc::read_csv(data / "us_quarterly.csv");
  const auto sample =
      us.sample({.targets = {"net_loan_losses"}, .drivers = {"unemployment", "treasury_3m"}});
  const cc::Sample<> recent = sample.rows(sample.size() - 60, 60);
  const cc::Sample<> alone(recent.targets());
  record("trend", cc::hodrick_prescott(recent.targets()).trend);
  record("unit root", cc::adf(recent.targets(), {.lags = 2}).p_value);
  record_forecasts("autoregression", (cc::Lag{} | cc::Autoregression{.lags = 2}).fit(recent));
  record_forecasts("switching", cc::MarkovSwitching<2>{.lags = 1}.fit(alone));
  record_forecasts("star", cc::Star<>{.lags = 1}.fit(alone));
  const auto quantiles = cc::direct(cc::QuantileRegression{.quantiles = {0.05, 0.5, 0.95}},
                                    {.horizon = 2, .changes = true});
  record_forecasts("quantile", (cc::Pca{.components = 1} | quantiles).fit(recent));
  const auto money = cc::read_csv(data / "denmark.csv").sample({.targets = {"LRM", "LRY", "IBO"}});
  record_forecasts("vecm", cc::Vecm{.lags = 2, .rank = 1}.fit(money));
}

void defaults(const fs::path& data) {
  const cc::Sample<> counts = cc::read_counts(data / "sp_defaults_annual.csv");
  const auto frailty = cc::Frailty<>{.draws = 100, .seed = 3}.fit(counts);
  record("frailty likelihood", frailty.log_likelihood());
  record_forecasts("frailty", frailty);
  const cc::CellPortfolio loans{.exposure = Eigen::VectorXd::Constant(1, 1e6),
                                .lgd = Eigen::VectorXd::Constant(1, 0.45),
                                .obligors = Eigen::VectorXd::Constant(1, 250)};
  record("loss", cc::portfolio_loss(frailty.simulate(1, {.paths = 200}), loans).expected_loss());

  const auto model = cc::logit(cc::Autoregression{.lags = 1});
  cc::BacktestOptions plan{.window = cc::expanding(20), .executor = cc::threads(2)};
  const auto errors = cc::backtest(model, counts, plan).errors(1);
  record("backtest", cc::rmse(errors));
  plan.progress = [](std::size_t, std::size_t) { return false; };
  try {
    (void)cc::backtest(model, counts, plan);
  } catch (const cc::Cancelled&) {
    return;
  }
  throw std::logic_error("a cancellation did not reach the caller");
}

/// Everything on the right of each line is gone before its result is read.
void temporaries(const fs::path& data) {
  const auto frame = [&] { return cc::read_csv(data / "denmark.csv"); };
  const auto sample = [&] {
    return frame().sample({.targets = {"IBO"}, .drivers = {"LRY", "IDE"}});
  };
  const auto column = cc::diff(frame()["LRM"]);
  const auto targets = cc::Sample(frame()["IBO"] * 2).rows(5, 10).targets();
  const auto drivers = sample().drivers();
  const auto loadings = cc::Pca{}.fit(sample()).loadings();
  const auto residuals =
      (cc::Lag{} | cc::logit(cc::Autoregression{})).fit(sample()).inner().inner().residuals();
  const auto paths = cc::Autoregression{}.fit(sample()).simulate(2, {.paths = 3}).values();
  const auto marginal = cc::MarkovSwitching<2>{}.fit(sample()).forecast(1).distribution(1);
  const auto beta = cc::joint(cc::Vecm{.rank = 1}).fit(sample()).inner().beta();
  const auto median = cc::solve_quantile(sample().drivers() * 2, frame()["IBO"], 0.5).coefficients;
  const auto errors =
      cc::backtest(cc::LastValue{}, sample(), {.window = cc::rolling(50)}).errors(1).values();
  record("temporaries", column(1) + targets.sum() + drivers.sum() + loadings.sum() + residuals(0) +
                            paths.sum() + marginal.mean() + beta.sum() + median.sum() +
                            errors.sum());
}

void migration() {
  using namespace std::chrono;
  const std::array grades{"AAA", "AA", "A", "BBB", "BB", "B", "CCC", "D"};
  cc::RatingHistory history(cc::RatingScale::letter_grades());
  cc::Random random(5);
  for (int obligor = 0; obligor < 280; ++obligor) {
    int grade = obligor % 7;
    for (int age = 0; age < 4 && grade < 8; ++age) {
      history.add(std::to_string(obligor), year(2015 + age) / June / 1, grades[grade]);
      const double shock = random.normal();
      grade += shock > 1 || grade == 7 ? 1 : shock < -1.5 && grade > 0 ? -1 : 0;
    }
  }
  const auto cohorts =
      cc::cohorts(history, {.from = 2016y / January / 1, .to = 2019y / January / 1, .months = 12});
  const auto yearly = cohorts.total().transition_matrix(cc::Withdrawn::exclude);
  record("migration", yearly.cumulative_pd(5).cumulative());
}

}  // namespace

int main(int, char** argv) {
  time_series(argv[1]);
  defaults(argv[1]);
  temporaries(argv[1]);
  migration();
}
