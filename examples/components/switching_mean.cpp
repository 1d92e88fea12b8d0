// Hamilton's (1989) model of US GNP growth, and the quarters that it dates as recession.
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/regimes/markov_switching.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int, char** argv) {
  const auto gnp = cc::read_csv(std::filesystem::path(argv[1]) / "hamilton_gnp.csv")
                       .sample({.targets = {"gnp_growth"}});
  const cc::SwitchingMean<2> model{.lags = 4, .switching = {.lags = false, .variance = false}};
  const auto fit = model.fit(gnp);
  std::cout << fit.summary() << "\nA recession lasts " << fit.expected_durations()(0)
            << " quarters on average. These were more likely in one than not:\n";

  const Eigen::VectorXd recession = fit.smoothed_probabilities().col(0);
  const auto quarters = gnp.periods();
  for (Eigen::Index t = 0; t < recession.size(); ++t) {
    if (recession(t) > 0.5) {
      std::cout << quarters[model.lags + t] << ' ';
    }
  }
  std::cout << '\n';
}
