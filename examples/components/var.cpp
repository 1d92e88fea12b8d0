// Chooses a VAR's lags, tests causality, and traces a shock with bootstrap bands.
#include <creditcycle/cointegration.hpp>
#include <creditcycle/data/read_csv.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int, char** argv) {
  const std::filesystem::path data = argv[1];
  const auto sample = cc::read_csv(data / "us_quarterly.csv")
                          .sample({.targets = {"unemployment", "net_loan_losses"}});

  const cc::Index lags = cc::select_lags(sample, {.seasons = 4}).best(cc::LagCriterion::bic);
  const auto fit = cc::Var{.lags = lags, .seasons = 4}.fit(sample);
  std::cout << fit.summary() << cc::granger_causality(fit, {.effect = 1}).f << '\n';

  const auto shock = cc::impulse_responses(fit, {.horizon = 4, .orthogonal = true, .draws = 500});
  std::cout << "Losses a year after a shock to unemployment: " << shock.response[0](4, 1)
            << ", from " << shock.lower[0](4, 1) << " to " << shock.upper[0](4, 1) << '\n';
}
