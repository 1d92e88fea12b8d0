// Composite models in a backtest, ranked against the last value.
#include <creditcycle/compose/average.hpp>
#include <creditcycle/compose/lag.hpp>
#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/compose/transformed.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/evaluate/coverage.hpp>
#include <creditcycle/evaluate/league.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/naive.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int /*argc*/, char** argv) {
  cc::Frame us = cc::read_csv(std::filesystem::path(argv[1]) / "us_quarterly.csv");
  us.add("rate", us["nonperforming_loans"] / 100);
  const auto sample = us.sample({.targets = {"rate"}, .drivers = {"treasury_3m"}});

  const auto model = cc::Lag{1} | cc::logit(cc::Autoregression{.lags = 2});
  const cc::BacktestOptions plan{.window = cc::expanding(60), .horizon = 4, .quantiles = {0.95}};
  const auto ours = cc::backtest(model, sample, plan);
  const auto naive = cc::backtest(cc::LastValue{}, sample, plan);
  const auto both = cc::backtest(cc::average(model, cc::LastValue{}), sample, plan);
  std::cout << cc::league({{"last value", naive}, {"AR(2)", ours}, {"both", both}}, {.step = 4})
            << cc::christoffersen(ours.hits(1, 0.95), 0.95) << '\n';
}
