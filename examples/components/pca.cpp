// Factors of a macroeconomic panel with ragged ends, with their number chosen by Bai and Ng's rule.
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/transform_codes.hpp>
#include <creditcycle/factors.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int /*argc*/, char** argv) {
  const std::filesystem::path data = argv[1];
  const cc::Frame panel = cc::apply_transform_codes(cc::read_csv(data / "us_macro_panel.csv"));
  const cc::Sample<> sample =
      panel.rows(2, panel.size() - 2)
          .sample({.targets = {"gdpc1"}, .drivers = panel.names(), .keep_incomplete = true});

  const auto fit = cc::Pca{.components = cc::bai_ng(), .anchor = "indpro"}.fit(sample);
  std::cout << fit.components() << " components explain " << fit.explained_ratio().transpose()
            << "\nScores of " << sample.periods().back().to_string()
            << ", which has gaps: " << fit.scores().bottomRows(1) << '\n';
  for (const std::string& warning : fit.summary().warnings) {
    std::cout << "Warning: " << warning << '\n';
  }
}
