// An autoregression with its lags chosen by BIC, and its forecast under a scenario.
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/linear/autoregression.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int /*argc*/, char** argv) {
  cc::Frame us = cc::read_csv(std::filesystem::path(argv[1]) / "us_quarterly.csv");
  us.add("unemployment_change", cc::diff(us["unemployment"]));
  const auto sample =
      us.sample({.targets = {"net_loan_losses"}, .drivers = {"unemployment_change"}});

  const auto fit = cc::Autoregression{.lags = 8, .criterion = cc::Criterion::bic}.fit(sample);
  const auto forecast = fit.forecast(cc::Scenario<>{.drivers = Eigen::Vector3d(0.8, 1.1, 0.6)});
  std::cout << fit.summary() << "In a recession, mean: " << forecast.point().transpose()
            << "\n99% quantile: " << forecast.quantile(0.99).transpose() << '\n';
}
