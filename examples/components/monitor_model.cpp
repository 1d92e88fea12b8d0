// Runs the fit that approve_model saved through the years since, at its fixed parameters, and tests
// each year's PD against the defaults that followed.
#include <creditcycle/data/read_counts.hpp>
#include <creditcycle/evaluate/calibration_table.hpp>
#include <creditcycle/store.hpp>

#include <cmath>
#include <filesystem>
#include <iostream>
#include <vector>

namespace cc = creditcycle;
namespace fs = std::filesystem;

int main(int /*argc*/, char** argv) try {
  const cc::Sample<> history = cc::read_counts(fs::path(argv[1]) / "sp_defaults_annual.csv");
  auto fit = cc::load<cc::AnyFit<>>(fs::temp_directory_path() / "creditcycle_approved_model.json");

  const cc::Index fitted = fit.layout().rows();
  if (cc::checksum(history.rows(0, fitted)) != fit.layout().checksum()) {
    std::cout << "Warning: the history has been revised since the model was fitted\n";
  }
  std::vector<cc::GradeOutcome> years;
  for (cc::Index row = fitted; row < history.size(); ++row) {
    const double obligors = history.exposure()(row, 0);
    years.push_back({.grade = "rated",
                     .period = history.period(row).to_string(),
                     .defaults = std::round(history.targets()(row, 0) * obligors),
                     .obligors = obligors,
                     .pd = fit.forecast(1).point()(0)});
    fit = fit.update(history.rows(row, 1));
  }
  std::cout << cc::calibration_tests(years, {.correlation = 0.12});
} catch (const cc::InputError& error) {
  std::cerr << error.what() << "\nRun approve_model first.\n";
  return 1;
}
