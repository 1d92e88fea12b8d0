#pragma once

#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/read_counts.hpp>
#include <creditcycle/frailty/parameters.hpp>

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace study {

namespace cc = creditcycle;
using Names = std::vector<std::string>;

/// What the flags set. An empty list stands for the default that the help describes.
struct Options {
  bool simulated = false;
  std::filesystem::path counts_file;
  cc::CountsOptions counts;
  std::filesystem::path macro_file;
  cc::CsvOptions macro;
  int publication_lag = 0;
  Names unemployment;
  Names spread;

  Names intercepts;
  Names loadings;
  Names sensitivities;
  cc::Index components = 2;
  cc::Index lags = 1;
  cc::Likelihood likelihood = cc::Likelihood::ordinary;
  cc::Index draws = 1000;
  cc::Index paths = 4000;

  std::optional<int> first_year;
  std::string group_by;
  Names groups;
  Names pool_by;
  Names signal_for;

  double lgd = 0.45;
  cc::Index recovery = 0;
  std::uint64_t seed = 1;
  int threads = 1;
};

}  // namespace study
