#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/disaggregate.hpp>
#include <creditcycle/evaluate/search_result.hpp>

#include "support/program.hpp"

#include <cstdint>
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
  std::uint64_t seed = 1;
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

/// Interpolated through all the years, so each depends on later ones. The spline is Verspeek's.
cc::Sample<> whole_sample_quarters(const cc::Sample<>& years, const Names& drivers,
                                   cc::Disaggregation method = cc::Disaggregation::spline);

/// Rows of one of the data's samples. Years are interpolated by the first pass's method.
cc::Sample<> as_quarters(const cc::Sample<>& rows, const Data& data, const Settings& settings);

Results run_searches(const Data& data, const Settings& settings,
                     const example::CommandLine& command_line);

/// The winner of each search beside the benchmarks.
example::Table winners_table(const Results& results);
example::Table search_table(const Results& results);
example::Table failures_table(const Results& results);
example::Table normality_table(const Results& results);
example::Table robustness_table(const Results& results);
/// AIC and BIC by the number of regimes and of lags, on the first window and without drivers.
example::Table orders_table(const Results& results, const Data& data, const Settings& settings);

/// An RMSE with its mark, or why there is none.
example::Cell score_cell(const cc::SearchScore& score);
std::string horizon_name(const Results& results, Index horizon);

/// The descriptives, correlations and principal components, in the report and in their files.
void add_description(example::Report& report, example::Output& output, const Data& data,
                     const Settings& settings);

/// What the fits to the whole sample give, for all the ratings.
struct EstimateTables {
  example::Table factor{{"rating", "period", "rate", "through_the_cycle", "z"}};
  example::Table coefficients{{"rating", "model", "best_of_family", "status", "term", "estimate",
                               "standard_error", "p_value", "warning"}};
  example::Table regimes{
      {"rating", "model", "period", "regime_1", "filtered", "transition_variable"}};
};

/// Adds its rows to `table`. Throws `InputError` if the rates have no such factor.
void add_vasicek_factor(example::Report& report, example::Table& table, const cc::Sample<>& sample,
                        const Settings& settings);

/// Each family's best model, and its models of one driver.
void add_estimates(example::Report& report, EstimateTables& tables, const Results& results,
                   const RatingResult& rating, const Data& data, const Settings& settings);

/// Also writes the files of what it estimates outside the search.
example::Report make_report(const Results& results, const Data& data, const Settings& settings,
                            example::Output& output);

}  // namespace regime_study
