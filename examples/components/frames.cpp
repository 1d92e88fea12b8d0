// From files of two frequencies to one sample, with no driver used before it was published.
#include <creditcycle/data.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int argc, char** argv) {
  const std::filesystem::path data = argc > 1 ? argv[1] : "examples/data";
  cc::Frame us = cc::read_csv(data / "us_quarterly.csv");
  us.add("gdp_growth", cc::growth(us["real_gdp"], 4));
  cc::Frame rates = cc::read_csv(data / "us_rates_monthly.csv");
  rates.add("spread", rates["baa"] - rates["gs10"]);

  const cc::Frame known = cc::align(rates, us.periods(), {.publication_lag = 1});
  const cc::Frame all = cc::join(us, known).select({"net_loan_losses", "gdp_growth", "spread"});
  std::cout << cc::to_csv(all.between(cc::Period::year(2008), cc::Period::year(2009)));

  const cc::Sample<> sample =
      all.sample({.targets = {"net_loan_losses"}, .drivers = {"gdp_growth", "spread"}});
  std::cout << sample.size() << " complete quarters, from " << sample.periods().front() << '\n';
}
