// Tests the lynx series for linearity, fits a logistic smooth transition, and forecasts it.
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/regimes/star.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int /*argc*/, char** argv) {
  const std::filesystem::path data = argv[1];
  const cc::Sample lynx(cc::read_csv(data / "lynx.csv")["lynx"].array().log10());

  std::cout << cc::linearity_test(lynx, {.lags = 2, .transition = cc::own_lag(2)}) << "\n\n";

  const auto fit = cc::Star<cc::Logistic>{.lags = 2, .transition = cc::own_lag(2)}.fit(lynx);
  const auto forecast = fit.forecast(4);
  std::cout << fit.summary() << "\nMean " << forecast.point().transpose() << "\n5%   "
            << forecast.quantile(0.05).transpose() << '\n';
}
