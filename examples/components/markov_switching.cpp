// Calm and crisis regimes in US banks' loan losses, and the losses that a recession would bring.
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/regimes/markov_switching.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int, char** argv) {
  cc::Frame us = cc::read_csv(std::filesystem::path(argv[1]) / "us_quarterly.csv");
  us.add("unemployment_change", cc::diff(us["unemployment"]));
  const auto sample =
      us.sample({.targets = {"net_loan_losses"}, .drivers = {"unemployment_change"}});

  // The driver enters the regression, and also sets the odds of changing regime.
  const cc::MarkovSwitching<2> model{
      .lags = 1, .transition_drivers = {0}, .regression_drivers = {{0}}};
  const auto fit = model.fit(sample);
  const cc::Scenario<> recession{.drivers = Eigen::Vector4d(0.8, 1.1, 0.6, 0.2)};
  std::cout << fit.summary() << "\nThe next four quarters of a recession"
            << "\nchance of the high regime: "
            << fit.forecast_probabilities(recession).col(1).transpose()
            << "\nmean losses:               " << fit.forecast(recession).point().transpose()
            << "\n99% quantile:              " << fit.forecast(recession).quantile(0.99).transpose()
            << '\n';
}
