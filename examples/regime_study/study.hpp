#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/evaluate/search_result.hpp>

#include "support/program.hpp"

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace regime_study {

namespace cc = creditcycle;
using cc::Index;
using Names = std::vector<std::string>;

/// The candidates that are estimated inside each window.
inline constexpr const char* component_name = "pc1";
inline constexpr const char* factor_name = "lagged_z";

struct Settings {
  std::filesystem::path rates{};
  Names ratings{};
  bool percent = false;
  cc::CsvOptions rates_format{};
  std::vector<std::filesystem::path> macro{};
  Names drivers{};
  Names growth{};
  Names changes{};
  cc::CsvOptions macro_format{};

  Names models{"ms", "star"};
  Index lags = 3;
  Index max_drivers = 2;
  bool no_factors = false;
  double floor = 1e-5;
  std::optional<Index> origins{};
  std::vector<Index> horizons{};
  Names interpolation{"totals", "spline"};
  bool paper_quarters = false;
  Index replications = 3;
  double noise = 0.2;
};

struct Data {
  /// One for each rating, in fractions. Annual ones have four columns for each driver.
  std::vector<cc::Sample<>> samples{};
  Names drivers{};
  bool annual = false;
  Names notes{};
};

/// One search, under one way of getting quarters.
struct Pass {
  std::string name{};
  bool looks_ahead = false;
  /// Its first two rows are the benchmarks: the autoregression and the long-run mean.
  cc::DriverSearch search{};
};

struct RatingResult {
  cc::Sample<> sample;
  /// The first is the one to believe, if any is.
  std::vector<Pass> passes{};

  [[nodiscard]] std::string name() const { return sample.target_names()[0]; }
};

struct Results {
  std::vector<RatingResult> ratings{};
  bool annual = false;
  /// Where the horizon of one year is among the horizons, or else the first.
  Index headline = 0;
  std::string noisy_rating{};
  /// The one-driver search, and then its repeats with noise.
  std::vector<cc::DriverSearch> noisy{};
};

Data read_data(const Settings& settings, example::CommandLine& command_line);

/// The paper's quarters: a spline through all the years, so each depends on later ones.
cc::Sample<> whole_sample_quarters(const cc::Sample<>& years, const Names& drivers);

Results run_searches(const Data& data, const Settings& settings,
                     const example::CommandLine& command_line);

/// The winner of each search beside the benchmarks.
example::Table winners_table(const Results& results);
example::Table search_table(const Results& results);
example::Table failures_table(const Results& results);
example::Table normality_table(const Results& results);
example::Table robustness_table(const Results& results);

/// An RMSE with its mark, or why there is none.
example::Cell score_cell(const cc::SearchScore& score);
std::string horizon_name(const Results& results, Index horizon);

example::Report make_report(const Results& results, const Data& data, const Settings& settings);

}  // namespace regime_study
