#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/evaluate/backtest_result.hpp>
#include <creditcycle/evaluate/diebold_mariano.hpp>
#include <creditcycle/evaluate/scores.hpp>

#include <algorithm>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace creditcycle {

/// What a league ranks by. Lower is better.
enum class Score {
  rmse,  ///< The root mean squared error of the point.
  mae,   ///< The mean absolute error of the median, where there is one.
  crps   ///< The mean CRPS, which needs backtests with `score_distributions`.
};

/// One competitor in a `league`.
struct LeagueEntry {
  /// What the table and the option `benchmark` call it.
  std::string name;
  /// Its backtest, on the same data as the others.
  BacktestResult result;
};

/// Which forecasts a `league` compares, and by what.
struct LeagueOptions {
  /// The step ahead that is scored, from 1.
  Index step = 1;
  /// The series that is scored, from 0.
  Index target = 0;
  /// What the models are ranked and tested by.
  Score score = Score::rmse;
  /// The name of the model that the others are tested against; by default the first.
  std::string benchmark{};
  /// A model with fewer forecasts than this share of the fullest model's is not ranked, so that it
  /// cannot take the common origins away from the others.
  double least_share = 0.5;
};

/// One model's scores over the league's common origins, in the target's units.
struct LeagueRow {
  /// That of its entry.
  std::string name{};
  /// The root mean squared error of its points.
  double rmse = 0;
  /// The mean absolute error of its medians, or without them of its points.
  double mae = 0;
  /// The mean over the backtest's levels, if it has any.
  std::optional<double> pinball_loss{};
  /// Two-sided Diebold-Mariano, where negative favours this model. Absent for the benchmark
  /// itself, and where there are too few origins.
  std::optional<TestResult> against_benchmark{};
  /// The origins of its whole backtest that gave no forecast.
  Index failed_windows = 0;
  /// Whether it was given the drivers as they turned out.
  bool looks_ahead = false;
  /// Where the backtest scored the distributions.
  std::optional<double> crps{};
};

/// A model with too few forecasts to be compared.
struct UnrankedModel {
  /// That of its entry.
  std::string name{};
  /// How many forecasts it has, and why its first failed window gave none.
  std::string reason{};
};

/// A ranking of backtests, which prints as a table.
struct League {
  /// Best first.
  std::vector<LeagueRow> rows{};
  /// In the order of the entries.
  std::vector<UnrankedModel> unranked{};
  /// The origins at which every ranked model has a forecast. All scores are over these.
  std::vector<Index> origins{};
  /// The name of the model that the others were tested against.
  std::string benchmark{};
};

namespace detail {

inline LeagueRow league_row(const LeagueEntry& entry, const LeagueEntry* benchmark,
                            const std::vector<Index>& origins, const LeagueOptions& options) {
  const auto errors = [&](const BacktestResult& of, Score score) {
    return (score == Score::rmse  ? of.errors(options.step, options.target)
            : score == Score::mae ? of.median_errors(options.step, options.target)
                                  : of.crps_losses(options.step, options.target))
        .at(origins);
  };
  const BacktestResult& result = entry.result;
  LeagueRow row{.name = entry.name,
                .rmse = rmse(errors(result, Score::rmse)),
                .mae = mae(errors(result, Score::mae)),
                .failed_windows = static_cast<Index>(result.failures().size()),
                .looks_ahead = result.looks_ahead()};
  if (result.has_crps()) {
    row.crps = mae(errors(result, Score::crps));
  }
  const std::vector<double> levels =
      result.has_quantiles() ? result.levels() : std::vector<double>{};
  for (const double level : levels) {
    const OriginSeries misses = result.quantile_errors(options.step, level, options.target);
    row.pinball_loss = row.pinball_loss.value_or(0) + (pinball_loss(misses.at(origins), level) /
                                                       static_cast<double>(levels.size()));
  }
  if (benchmark && benchmark != &entry && std::ssize(origins) > options.step) {
    row.against_benchmark =
        diebold_mariano(errors(result, options.score), errors(benchmark->result, options.score),
                        {.loss = options.score == Score::rmse ? squared_loss : absolute_loss});
  }
  return row;
}

}  // namespace detail

/// Ranks backtests of the same data on their common origins. Throws `InputError` if there are none,
/// or the benchmark's name is unknown.
inline League league(const std::vector<LeagueEntry>& entries, const LeagueOptions& options = {}) {
  constexpr detail::Check check("league");
  check.that(!entries.empty(), "there are no models; at least one is needed");
  check.within("least_share", options.least_share, 0, 1);
  League table{.benchmark = options.benchmark.empty() ? entries[0].name : options.benchmark};
  check.that(std::ranges::find(entries, table.benchmark, &LeagueEntry::name) != entries.end(),
             "the benchmark '" + table.benchmark + "' is not among the models");
  Index fullest = 0;
  for (const LeagueEntry& entry : entries) {
    check.that(options.score != Score::crps || entry.result.has_crps(),
               "'" + entry.name + "' has no CRPS; run its backtest with score_distributions");
    fullest = (std::max)(fullest, entry.result.errors(options.step, options.target).size());
  }
  std::vector<const LeagueEntry*> ranked;
  const LeagueEntry* benchmark = nullptr;
  for (const LeagueEntry& entry : entries) {
    const OriginSeries errors = entry.result.errors(options.step, options.target);
    if (errors.size() == 0 ||
        static_cast<double>(errors.size()) < options.least_share * static_cast<double>(fullest)) {
      const std::vector<FailedWindow> failed = entry.result.failures();
      table.unranked.push_back({entry.name, "it has " + std::to_string(errors.size()) + " of " +
                                                std::to_string(fullest) + " forecasts" +
                                                (failed.empty() ? "" : "; " + failed[0].reason)});
      continue;
    }
    table.origins =
        ranked.empty() ? errors.origins() : detail::common_origins(table.origins, errors.origins());
    ranked.push_back(&entry);
    benchmark = !benchmark && entry.name == table.benchmark ? &entry : benchmark;
  }
  if (ranked.empty()) {
    check.fail("no model can be ranked; " + table.unranked[0].name + ": " +
               table.unranked[0].reason);
  }
  check.that(!table.origins.empty(), "the models have no origin in common; raise least_share");
  const auto score = [&](const LeagueRow& row) {
    return options.score == Score::rmse  ? row.rmse
           : options.score == Score::mae ? row.mae
                                         : *row.crps;
  };
  for (const LeagueEntry* entry : ranked) {
    const LeagueRow row = detail::league_row(*entry, benchmark, table.origins, options);
    table.rows.insert(std::ranges::upper_bound(table.rows, score(row), {}, score), row);
  }
  return table;
}

/// A line for each ranked model, best first, and then those that are not ranked.
inline std::ostream& operator<<(std::ostream& out, const League& table) {
  using detail::format_cell;
  std::vector<std::vector<std::string>> cells{
      {"model", "RMSE", "MAE", "pinball", "DM", "p-value", "failed"}};
  for (const LeagueRow& row : table.rows) {
    const std::optional<TestResult>& test = row.against_benchmark;
    cells.push_back({row.name + (row.looks_ahead ? " (look-ahead)" : ""), format_cell(row.rmse, 4),
                     format_cell(row.mae, 4), format_cell(row.pinball_loss.value_or(missing<>), 4),
                     test ? format_cell(test->statistic, 3) : "-",
                     test ? detail::format_p_value(test->p_value) : "-",
                     std::to_string(row.failed_windows)});
  }
  if (std::ranges::any_of(table.rows, [](const LeagueRow& row) { return row.crps.has_value(); })) {
    cells[0].emplace_back("CRPS");
    for (std::size_t i = 0; i < table.rows.size(); ++i) {
      cells[i + 1].push_back(format_cell(table.rows[i].crps.value_or(missing<>), 4));
    }
  }
  out << detail::format_table(cells) << std::to_string(table.origins.size())
      << " common origins; Diebold-Mariano against " << table.benchmark << '\n';
  for (const UnrankedModel& model : table.unranked) {
    out << "Not ranked: " << model.name << ": " << model.reason << '\n';
  }
  return out;
}

}  // namespace creditcycle
