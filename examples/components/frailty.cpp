// The credit cycle behind S&P's annual default counts, and next year's defaults.
#include <creditcycle/data/read_counts.hpp>
#include <creditcycle/frailty.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int argc, char** argv) {
  const std::filesystem::path data = argc > 1 ? argv[1] : "examples/data";
  const cc::Sample<> counts = cc::read_counts(data / "sp_defaults_annual.csv");

  const auto fit = cc::Frailty<>{}.fit(counts);
  std::cout << fit.summary() << "exact log-likelihood " << fit.exact_log_likelihood() << '\n'
            << "frailty in 2020 " << fit.frailty().mean(counts.size() - 1) << '\n';

  const auto defaults = fit.forecast_defaults({.exposure = Eigen::MatrixXd::Constant(1, 1, 7000)});
  std::cout << "defaults among 7,000 issuers in 2021: " << defaults.point()
            << " on average, at most " << defaults.quantile(0.999) << " with probability 99.9%\n";
}
