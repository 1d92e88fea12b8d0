// From two paths of a portfolio's default rate to the IFRS 9 allowance of three loans.
#include <creditcycle/credit/cycle_term_structure.hpp>
#include <creditcycle/credit/ecl.hpp>
#include <creditcycle/data/read_migration_table.hpp>

#include <filesystem>
#include <iostream>
#include <vector>

namespace cc = creditcycle;

int main(int, char** argv) {
  const auto table =
      cc::read_migration_table(std::filesystem::path(argv[1]) / "sp_transition_average.csv");
  const auto scale = cc::RatingScale::recognise(table.grades);
  const cc::TransitionMatrix long_run(table.values, scale);
  // The grades of those whose default rate was forecast.
  const std::vector issuers{1, 8, 22, 26, 19, 21, 3};
  const auto structure = [&](const std::vector<double>& path) {
    return cc::cycle_term_structure(long_run, path, issuers, {.years = 10}).term_structure;
  };
  const std::vector<cc::WeightedScenario> scenarios{{"base", 0.7, structure({0.014, 0.016})},
                                                    {"recession", 0.3, structure({0.04, 0.03})}};

  const std::vector<cc::Exposure> loans{
      {.grade = scale.state("BBB"), .ead = 1e6, .lgd = 0.45, .maturity = 7, .effective_rate = 0.04},
      {.grade = scale.state("B"),
       .ead = 4e5,
       .lgd = 0.6,
       .maturity = 4.5,
       .effective_rate = 0.08,
       .stage = cc::Stage::underperforming,
       .repayment = cc::Repayment::amortising},
      {.ead = 5e4, .lgd = 0.7, .stage = cc::Stage::impaired}};
  const cc::PortfolioEcl losses = cc::ecl(loans, scenarios);
  std::cout << "Cumulative PD in the recession\n"
            << scenarios[1].term_structure
            << "\n12-month ECL: " << losses.weighted.twelve_month.transpose()
            << "\nlifetime ECL: " << losses.weighted.lifetime.transpose()
            << "\nallowance:    " << losses.weighted.allowance.transpose() << '\n';
}
