// Fits a model of S&P's default rate up to 2005 and saves it. monitor_model goes on from the file.
#include <creditcycle/compose/transformed.hpp>
#include <creditcycle/data/read_counts.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/store/save.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;
namespace fs = std::filesystem;

int main(int /*argc*/, char** argv) {
  const cc::Sample<> history = cc::read_counts(fs::path(argv[1]) / "sp_defaults_annual.csv");
  const auto fit = cc::logit(cc::Autoregression{.lags = 1}).fit(history.rows(0, 25));

  const fs::path file = fs::temp_directory_path() / "creditcycle_approved_model.json";
  cc::save(file, fit);
  std::cout << fit.summary() << "Saved as " << file.string() << '\n';
}
