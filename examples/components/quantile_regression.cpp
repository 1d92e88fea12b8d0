// Quantiles of next month's Baa spread, and the expected shortfall beyond the 95% level.
#include <creditcycle/compose/direct.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/quantile.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int, char** argv) {
  cc::Frame rates = cc::read_csv(std::filesystem::path(argv[1]) / "us_rates_monthly.csv");
  rates.add("spread", 100 * (rates["baa"] - rates["gs10"]));
  rates.add("last change", cc::diff(rates["spread"]));
  const auto sample = rates.sample({.targets = {"spread"}, .drivers = {"last change"}});

  const cc::QuantileRegression quantiles{.quantiles = {0.05, 0.5, 0.95, 0.99}};
  const auto fit = cc::direct(quantiles, {.lags = 1, .changes = true}).fit(sample);
  const auto forecast = fit.forecast(1);
  std::cout << fit.summary() << "\nNext month, in basis points: median " << forecast.median()
            << ", 95% quantile " << forecast.quantile(0.95) << ", expected shortfall "
            << cc::expected_shortfall(forecast, 0.95) << '\n';
}
