// What US banks' loan losses would do in a recession, and which driver would be to blame.
#include <creditcycle/data.hpp>
#include <creditcycle/satellite.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int argc, char** argv) {
  const std::filesystem::path data = argc > 1 ? argv[1] : "examples/data";
  cc::Frame us = cc::read_csv(data / "us_quarterly.csv");
  us.add("losses", us["net_loan_losses"] / 100);
  us.add("change", cc::diff(us["unemployment"]));
  us.add("growth", 100 * cc::growth(us["real_gdp"]));
  const auto fit =
      cc::Satellite{.rises_with = {"change"},
                    .falls_with = {"growth"},
                    .exclude = {{cc::Period::quarter(2020, 2), cc::Period::quarter(2021, 4)}}}
          .fit(us.sample({.targets = {"losses"}, .drivers = {"change", "growth"}}));

  // Two years of calm, and two in which unemployment rises by half a point a quarter.
  const cc::Scenario<> calm{.drivers = cc::Matrix<>{{0, 0.5}}.replicate(8, 1)};
  const cc::Scenario<> recession{.drivers = cc::Matrix<>{{0.5, -0.5}}.replicate(8, 1)};
  std::cout << fit.summary() << fit.forecast(recession) << "The gap to calm, by driver:\n"
            << fit.gap_by_driver(recession, calm) << '\n';
}
