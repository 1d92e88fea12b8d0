// Annual default rates modelled as quarters, interpolated from the fitted years alone.
#include <creditcycle/compose/quarterly.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/linear/autoregression.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int argc, char** argv) {
  const std::filesystem::path data = argc > 1 ? argv[1] : "examples/data";
  const cc::Frame sp = cc::read_csv(data / "sp_defaults_annual.csv");
  const cc::Sample<> years = sp.sample({.targets = {"default_pct"}});

  for (const auto method : {cc::Disaggregation::total_preserving, cc::Disaggregation::spline}) {
    const auto fit = cc::quarterly(cc::Autoregression{.lags = 3}, method).fit(years);
    std::cout << (method == cc::Disaggregation::spline ? "Spline" : "Totals kept")
              << "\n  2020 by quarter, per cent: "
              << cc::to_quarterly(sp["default_pct"], method).tail(4).transpose()
              << "\n  2021 and 2022: " << fit.forecast(2).point().transpose() << '\n';
  }
}
