#pragma once

#include <creditcycle/data/read_ratings.hpp>
#include <creditcycle/migration/conditional_migration.hpp>
#include <creditcycle/migration/generator.hpp>

#include "support/program.hpp"

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace study {

namespace cc = creditcycle;

/// How a macro series becomes one number for a cohort.
enum class Measure { mean, growth };

struct Settings {
  std::optional<std::filesystem::path> expansion;
  std::optional<std::filesystem::path> contraction;
  std::optional<std::filesystem::path> matrix;
  cc::Withdrawn withdrawn = cc::Withdrawn::keep;
  cc::GeneratorAdjustment adjustment = cc::GeneratorAdjustment::diagonal;
  int years = 10;

  std::optional<std::filesystem::path> ratings;
  cc::RatingColumns columns;
  bool notches = false;
  std::vector<std::string> grades;
  std::vector<std::string> symbols;
  std::optional<std::string> from;
  std::optional<std::string> to;
  int months = 12;
  int step_months = 3;

  std::optional<std::filesystem::path> macro;
  std::string driver;
  std::optional<Measure> measure;
  std::optional<double> threshold;
  std::string indicator;
  cc::IndicatorSignal signal = cc::IndicatorSignal::high_above;
  std::optional<double> indicator_threshold;
  double sensitivity = 0.25;
  int publication_lag = 0;
  std::optional<int> forecasts;

  cc::CsvOptions csv;
  cc::CsvOptions macro_csv;
};

inline void declare_history(example::CommandLine& line, Settings& s) {
  line.group("A rating history");
  line.option("--ratings", s.ratings, "Rating actions: obligor, date and rating, in any order");
  line.option("--obligor", s.columns.obligor, "The column, or the columns, that name an obligor");
  line.option("--date", s.columns.date, "The column of dates");
  line.option("--rating", s.columns.rating, "The column of ratings");
  line.option("--agency", s.columns.agency,
              "The column of agencies, whose views stay apart; none pools them");
  line.option("--skip-if", s.columns.skip_if, "Leave out the rows where this column is set");
  line.flag("--notches", s.notches,
            "Keep the agencies' notches, instead of folding them to letters");
  line.option("--grades", s.grades, "Your own grades, best first; default is D and withdrawal NR");
  line.option("--symbol", s.symbols, "Further symbols and what they mean, such as R=D");
  line.option("--from", s.from,
              "The first cohort's start, as 2000-01-01; else the first full quarter");
  line.option("--to", s.to, "The day on which the history ends; else its last action");
  line.option("--months", s.months, "The length of a cohort", {1, 600});
  line.option("--step-months", s.step_months, "From one cohort of the backtest to the next",
              {1, 600});
}

inline void declare_economy(example::CommandLine& line, Settings& s) {
  line.group("The economy; by default US real GDP growth, foretold by the yield curve's slope");
  line.option("--macro", s.macro, "Macro series at any frequency");
  line.option("--driver", s.driver, "The series that splits history into high and low");
  line.choice("--measure", s.measure, {{"mean", Measure::mean}, {"growth", Measure::growth}},
              "The driver's mean over a cohort, or its growth in per cent; the mean for your file");
  line.option("--threshold", s.threshold, "Where the driver splits; else its mean in each window");
  line.option("--indicator", s.indicator,
              "A series that, at a cohort's start, foretells its state");
  line.choice("--signal", s.signal,
              {{"above", cc::IndicatorSignal::high_above},
               {"below", cc::IndicatorSignal::high_below},
               {"probability", cc::IndicatorSignal::probability}},
              "The state is high when the indicator is above or below its threshold, or with that "
              "probability");
  line.option("--indicator-threshold", s.indicator_threshold, "Else its mean in the first window");
  line.option("--sensitivity", s.sensitivity,
              "Also move each threshold by this many standard deviations", {0, 10});
  line.option("--publication-lag", s.publication_lag, "The periods until a macro value is known",
              {0, 1000});
  line.option("--forecasts", s.forecasts,
              "How many cohorts to forecast; else the last quarter of them", {1, 1e6});
}

inline void parse(example::CommandLine& line, Settings& s) {
  line.group("Published tables");
  line.option("--expansion", s.expansion, "One-year migration counts in expansions");
  line.option("--contraction", s.contraction, "The same in contractions");
  line.option("--matrix", s.matrix, "A one-year matrix, in fractions or per cent");
  declare_history(line, s);
  declare_economy(line, s);
  line.group("Matrices");
  line.choice("--withdrawn", s.withdrawn,
              {{"keep", cc::Withdrawn::keep}, {"exclude", cc::Withdrawn::exclude}},
              "Whether withdrawal is a state; generators and term structures always exclude it");
  line.choice("--adjustment", s.adjustment,
              {{"diagonal", cc::GeneratorAdjustment::diagonal},
               {"weighted", cc::GeneratorAdjustment::weighted}},
              "How a generator's negative intensities are removed");
  line.option("--years", s.years, "The length of the term structures", {1, 100});
  example::add_csv_flags(line, s.csv);
  example::add_csv_flags(line, s.macro_csv, "macro-");
  line.footer(
      "With no files it studies the bundled S&P counts and a simulated history. Examples:\n"
      "  migration_study --matrix average.csv\n"
      "  migration_study --ratings actions.csv --macro macro.csv --driver gdp --measure growth");
  line.parse();

  if (s.expansion.has_value() != s.contraction.has_value()) {
    throw cc::InputError("--expansion and --contraction go together");
  }
  if (s.macro && (!s.ratings || s.driver.empty())) {
    throw cc::InputError("--macro needs --ratings, and --driver to name one of its series");
  }
  if (s.notches && !s.grades.empty()) {
    throw cc::InputError("give either --notches or --grades");
  }
}

}  // namespace study
