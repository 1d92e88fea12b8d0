// A simulated rating history, and three estimates of its one-year PDs beside the true ones.
#include <creditcycle/data/read_migration_table.hpp>
#include <creditcycle/migration/aalen_johansen.hpp>
#include <creditcycle/migration/cohorts.hpp>
#include <creditcycle/migration/durations.hpp>
#include <creditcycle/migration/simulate_history.hpp>

#include <chrono>
#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int, char** argv) {
  const auto table =
      cc::read_migration_table(std::filesystem::path(argv[1]) / "sp_transition_average.csv");
  const auto truth = cc::embed(cc::TransitionMatrix(table.values)).generator;
  const cc::RatingHistory history = cc::simulate_history(truth, {.obligors = 5'000});

  const auto end = std::chrono::year{2001} / 1 / 1;
  const auto counts = cc::cohorts(history, {.to = end}).total();
  const auto generator = cc::durations(history, {.to = end}).generator();
  std::cout << "Simulated migrations\n"
            << counts << "\ntrue PD:        " << truth.transition_matrix().pd().transpose()
            << "\ncohort:         " << counts.transition_matrix().pd().transpose()
            << "\nits upper 95%:  " << counts.intervals().upper.col(7).transpose()
            << "\nduration:       " << generator.transition_matrix().pd().transpose()
            << "\nAalen-Johansen: " << cc::aalen_johansen(history, {.to = end}).pd().transpose()
            << '\n';
}
