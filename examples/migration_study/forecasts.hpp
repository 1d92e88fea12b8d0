#pragma once

#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/migration/compare_forecasts.hpp>
#include <creditcycle/migration/conditional_migration.hpp>
#include <creditcycle/migration/mixed_migration.hpp>
#include <creditcycle/migration/unconditional_migration.hpp>

#include "page.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace study {

/// Mansourati and Olsson's Tables 5, 12 and 13: ways of foretelling the state, against the
/// unconditional matrix.
class Contest {
 public:
  Contest(cc::MigrationSample<> sample, const Settings& settings, int threads)
      : sample_(std::move(sample)),
        settings_(settings),
        options_{.window = cc::expanding(first_window()), .executor = cc::threads(threads)},
        benchmark_(cc::backtest(cc::UnconditionalMigration{}, sample_, options_)) {}

  void show(Page& page) {
    const std::vector<std::string> names = sample_.driver_names();
    if (names.size() > 1) {
      enter_thresholds(names[1], 1, settings_.indicator_threshold, settings_.signal, false);
    }
    enter_thresholds("last " + names[0], 0, settings_.threshold, cc::IndicatorSignal::high_above,
                     false);
    const cc::MixedMigration<cc::Autoregression> mixed{.model = {.lags = 2},
                                                       .threshold = settings_.threshold};
    enter("mixed by an AR(2) of " + names[0], cc::missing<>,
          cc::backtest(mixed, sample_, options_));
    enter_thresholds("look-ahead: " + names[0], 0, settings_.threshold,
                     cc::IndicatorSignal::high_above, true);

    const std::vector<cc::Index> origins = benchmark_.origins();
    page.headline("backtest",
                  "How often the conditional matrix came closer than the unconditional one, in " +
                      std::to_string(origins.size()) + " forecasts from " +
                      text_of(sample_.cohorts().start(origins.front())),
                  shares_,
                  "In brackets, the binomial standard error; * is above one half at the 5% level, "
                  "by the exact sign test. Ties count for neither. "
                  "The last column is the mean distance over the entire matrix, relative to the "
                  "unconditional matrix's. "
                  "Every fit uses only the cohorts that had ended. The look-ahead rows are told "
                  "the driver's outcome, and are no forecasts.");
    page.output.write(page.prefix + "distances.csv", distances_);
    page.warn(warnings_);
  }

 private:
  using Distances = cc::MigrationDistances;
  static constexpr std::array kinds{&Distances::entire, &Distances::default_column,
                                    &Distances::weighted, &Distances::weighted_default_column};

  [[nodiscard]] cc::Index first_window() const {
    const cc::Index origins = settings_.forecasts.value_or((sample_.size() + 3) / 4);
    const cc::Index rows = sample_.known_rows(sample_.size() - origins);
    if (rows < 4) {
      throw cc::InputError("of the " + std::to_string(sample_.size()) +
                           " cohorts, fewer than 4 end before the first forecast");
    }
    return rows;
  }

  /// The default threshold and the steps around it come from the first window alone.
  void enter_thresholds(const std::string& name, cc::Index column, std::optional<double> given,
                        cc::IndicatorSignal signal, bool realised) {
    const cc::Vector<> known = sample_.drivers().col(column).head(options_.window.size);
    const double step =
        settings_.sensitivity * std::sqrt((known.array() - known.mean()).square().mean());
    const bool mixes = signal == cc::IndicatorSignal::probability;
    cc::BacktestOptions options = options_;
    options.realised_drivers = realised;
    for (const double side : mixes || step == 0 ? std::vector{0.0} : std::vector{-1.0, 0.0, 1.0}) {
      const double threshold = mixes ? cc::missing<> : given.value_or(known.mean()) + (side * step);
      const cc::ConditionalMigration model{.threshold = settings_.threshold,
                                           .indicator = column,
                                           .indicator_threshold = threshold,
                                           .signal = signal};
      enter(name, threshold, cc::backtest(model, sample_, options));
    }
  }

  void enter(const std::string& name, double threshold, const cc::BacktestResult& result) {
    if (const auto failures = result.failures(); failures.size() == result.origins().size()) {
      warn_once(name + " gave no forecast: " + failures[0].reason);
      return;
    }
    const cc::MigrationComparison comparison =
        cc::compare_migration_forecasts(result, benchmark_, sample_);
    example::Row row{name, threshold};
    for (const auto kind : kinds) {
      row.push_back(share_cell(comparison.closer(kind)));
    }
    double sum = 0;
    double benchmark_sum = 0;
    for (std::size_t t = 0; t < comparison.origins.size(); ++t) {
      example::Row line{name, threshold, text_of(sample_.cohorts().start(comparison.origins[t]))};
      for (const auto kind : kinds) {
        line.insert(line.end(), {comparison.model[t].*kind, comparison.benchmark[t].*kind});
      }
      line.emplace_back(comparison.model[t].cells_left_out);
      distances_.add(line);
      sum += comparison.model[t].entire;
      benchmark_sum += comparison.benchmark[t].entire;
    }
    row.push_back(example::fixed(sum / benchmark_sum, 3));
    shares_.add(row, result.looks_ahead() ? example::Tone::muted : example::Tone::plain);
    for (const std::string& warning : comparison.warnings) {
      if (!warning.starts_with("look-ahead")) {
        warn_once(warning);
      }
    }
  }

  void warn_once(const std::string& warning) {
    if (std::ranges::count(warnings_, warning) == 0) {
      warnings_.push_back(warning);
    }
  }

  static example::Cell share_cell(const cc::CloserShare& found) {
    if (std::isnan(found.share)) {
      return found.share;
    }
    return example::Cell::shown_as(
        found.share, (found.p_value < 0.05 ? "*" : "") + example::percent(found.share, 0).text() +
                         " (" + example::fixed_text(100 * found.standard_error, 1) + ')');
  }

  cc::MigrationSample<> sample_;
  Settings settings_;
  cc::BacktestOptions options_;
  cc::BacktestResult benchmark_;
  example::Table shares_{{"indicator", "threshold", "entire", "default column", "entire, weighted",
                          "default, weighted", "distance"}};
  example::Table distances_{{"indicator", "threshold", "start", "entire", "entire unconditional",
                             "default", "default unconditional", "weighted",
                             "weighted unconditional", "weighted default",
                             "weighted default unconditional", "cells without a weight"}};
  std::vector<std::string> warnings_;
};

}  // namespace study
