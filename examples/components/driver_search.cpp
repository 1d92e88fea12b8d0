// Which one or two drivers forecast US loan losses best, and how many models are as good?
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/evaluate/driver_search.hpp>
#include <creditcycle/linear/autoregression.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int /*argc*/, char** argv) {
  const std::filesystem::path data = argv[1];
  cc::Frame us = cc::read_csv(data / "us_quarterly.csv");
  us.add("growth", cc::growth(us["real_gdp"])).add("inflation", cc::growth(us["cpi"]));
  const cc::Sample<> sample =
      us.sample({.targets = {"net_loan_losses"},
                 .drivers = {"growth", "inflation", "unemployment", "treasury_3m"}});

  const cc::Autoregression model{.lags = 3};
  std::cout << cc::search_drivers(
      {{"AR", model, cc::DriverSubsets::none}, {"ARX", model}}, sample,
      {.window = cc::expanding(80), .horizons = {1, 4}, .executor = cc::threads(2)});
}
