// From default counts to an asset correlation and the loss distribution of a portfolio.
#include <creditcycle/credit/firm_value.hpp>
#include <creditcycle/credit/portfolio_loss.hpp>
#include <creditcycle/data/read_counts.hpp>
#include <creditcycle/frailty.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int argc, char** argv) {
  const std::filesystem::path data = argc > 1 ? argv[1] : "examples/data";
  const auto fit = cc::Frailty<>{}.fit(cc::read_counts(data / "sp_defaults_annual.csv"));
  std::cout << "asset correlation " << cc::firm_value(fit.parameters()).asset_correlations(0)
            << '\n';

  const cc::CellPortfolio loans{.exposure = Eigen::VectorXd::Constant(1, 500e6),
                                .lgd = Eigen::VectorXd::Constant(1, 0.45),
                                .obligors = Eigen::VectorXd::Constant(1, 250)};
  const auto losses = cc::portfolio_loss(fit.simulate(1, {.paths = 20'000}), loans);
  std::cout << "expected loss " << losses.expected_loss() << '\n'
            << "99% value at risk " << losses.value_at_risk(0.99) << '\n'
            << "99% expected shortfall " << losses.expected_shortfall(0.99) << '\n';
}
