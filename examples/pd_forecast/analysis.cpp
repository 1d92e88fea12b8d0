#include "analysis.hpp"

#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/workflow/frozen_record.hpp>

#include "support/progress_line.hpp"
#include "validation.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <functional>
#include <mutex>
#include <stdexcept>

namespace pd {
namespace {

/// Without --horizon, as far as the scenarios act, or else the usual for the frequency.
cc::Index horizon_of(const Job& job, int periods_per_year) {
  const Options& options = job.options;
  cc::Index longest = 0;
  for (const MacroScenario& scenario : job.scenarios) {
    longest = std::max(longest, scenario.drivers.rows());
  }
  const cc::Index usual = periods_per_year == 1 ? 3 : periods_per_year == 4 ? 8 : 12;
  const cc::Index lag = options.driver_lag.value_or(options.model == "auto" ? 0 : 1);
  return options.horizon.value_or(longest > 0 ? longest + lag : usual);
}

Design design_of(const Segment& segment, const Job& job) {
  const Options& options = job.options;
  const cc::Sample<>& sample = segment.sample;
  const int per_year = cc::periods_per_year(sample.periods().back().frequency());
  Design design{.window = segment.window,
                .drivers = sample.driver_count(),
                .components = segment.components,
                .driver_lag = options.driver_lag,
                .horizon = horizon_of(job, per_year),
                .periods_per_year = per_year,
                .counts = sample.has_exposure(),
                .rolling = options.rolling,
                .average_scenarios = options.model == "average" && !options.scenarios.empty(),
                .seed = job.seed,
                .signs = cc::Vector<>(sample.driver_count()),
                .excluded = job.guidance.excluded};
  for (cc::Index j = 0; j < design.drivers; ++j) {
    design.signs(j) = job.guidance.signs(segment.drivers[j]);
  }
  return design;
}

/// Only the benchmarks can leave [0, 1].
RatePath path_of(const std::string& name, const cc::AnyForecast<>& forecast) {
  const auto rate = [](const cc::Matrix<>& values) -> cc::Vector<> {
    return values.cwiseMax(0).cwiseMin(1);
  };
  RatePath path{name, rate(forecast.mean()), rate(forecast.median()),
                cc::Matrix<>(forecast.horizon(), levels.size()), forecast};
  for (cc::Index k = 0; k < path.quantiles.cols(); ++k) {
    path.quantiles.col(k) = rate(forecast.quantile(levels.at(k)));
  }
  return path;
}

/// The segment's drivers under a scenario, which stays at its last row if it is too short. The
/// obligors stay at their last number.
cc::Scenario<> future_of(const Segment& segment, const MacroScenario& scenario, cc::Index horizon) {
  cc::Scenario<> future{.horizon = horizon};
  if (segment.sample.has_exposure()) {
    future.exposure = segment.sample.exposure().bottomRows(1).replicate(horizon, 1);
  }
  if (scenario.drivers.size() == 0) {
    return future;
  }
  future.drivers.resize(horizon, std::ssize(segment.drivers));
  for (cc::Index t = 0; t < horizon; ++t) {
    for (cc::Index j = 0; j < future.drivers.cols(); ++j) {
      future.drivers(t, j) =
          scenario.drivers(std::min(t, scenario.drivers.rows() - 1), segment.drivers[j]);
    }
    // The components of a panel can be scored from some of their series.
    const auto absent = future.drivers.row(t).array().isNaN();
    if (cc::Index j = 0; absent.maxCoeff(&j) && (absent.size() <= most_drivers || absent.all())) {
      throw std::invalid_argument("the scenario '" + scenario.name + "' has no value of '" +
                                  segment.sample.driver_names()[j] + "' for " +
                                  (segment.sample.periods().back() + t + 1).to_string());
    }
  }
  return future;
}

/// The first of some tasks that threw, or their number if none did.
struct Failure {
  std::size_t task;
  std::exception_ptr error;

  void rethrow() const {
    if (error) {
      std::rethrow_exception(error);
    }
  }
};

/// Runs every task up to the first that throws, and perhaps some beyond it.
Failure run_tasks(const cc::Executor& executor, std::size_t count,
                  const std::function<void(std::size_t)>& task) {
  Failure first{count, nullptr};
  std::mutex mutex;
  executor(count, [&](std::size_t i) {
    if (const std::scoped_lock lock(mutex); i > first.task) {
      return;
    }
    try {
      task(i);
    } catch (...) {
      const std::scoped_lock lock(mutex);
      if (i < first.task) {
        first = {i, std::current_exception()};
      }
    }
  });
  return first;
}

/// Counts the backtests of all the segments, each of which has as many.
struct Tally {
  example::ProgressLine line;
  std::size_t segments;
  std::atomic<std::size_t> done{0};

  void count_one_of(std::size_t backtests) { line(++done, segments * backtests); }
};

/// One task a model, in one block, so that each fit reuses the errors of the one before. The
/// average stands after its families, and so finds their fits ready.
void run_backtests(Analysis& analysis, const Job& job, Tally& tally) {
  const Segment& segment = analysis.segment;
  const std::vector<Candidate> all = candidates(analysis.design, Fits::shared);
  std::vector<std::optional<cc::BacktestResult>> results(all.size());
  const auto run = [&](std::size_t k) {
    if (all[k].model) {
      results[k] = cc::backtest(
          *all[k].model, segment.sample,
          {.window = {segment.window, job.options.rolling},
           .horizon = analysis.design.horizon,
           .quantiles = {levels.begin(), levels.end()},
           .block = segment.sample.size(),
           .score_distributions = job.options.rank_by == "crps" || all[k].key == analysis.key});
    }
    tally.count_one_of(all.size());
  };
  run_tasks(job.executor, all.size(), run).rethrow();
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (results[k]) {
      analysis.backtests.push_back({all[k].name, *results[k]});
    }
  }
}

void run_league(Analysis& analysis, const Job& job) {
  const std::string& by = job.options.rank_by;
  const cc::Score score = by == "crps"   ? cc::Score::crps
                          : by == "rmse" ? cc::Score::rmse
                                         : cc::Score::mae;
  // The benchmark to beat is the better of the two.
  const cc::Index step = job.options.step;
  const auto loss = [&](std::size_t benchmark) {
    const cc::BacktestResult& result = analysis.backtests[benchmark].result;
    return score == cc::Score::crps   ? result.crps(step)
           : score == cc::Score::rmse ? result.rmse(step)
                                      : result.mae(step);
  };
  analysis.league = cc::league(analysis.backtests,
                               {.step = step,
                                .score = score,
                                .benchmark = analysis.backtests[loss(1) < loss(0) ? 1 : 0].name,
                                .least_share = 0.9});
  for (const Candidate& candidate : analysis.candidates) {
    if (!candidate.model) {
      analysis.league.unranked.push_back({candidate.name, candidate.description});
    }
  }
}

void run_forecasts(Analysis& analysis, const Job& job, const std::string& key,
                   const cc::AnyFit<>& fit) {
  analysis.key = key;
  analysis.model = analysis.candidate(key).name;
  analysis.fit = fit;
  analysis.summary = fit.summary();
  analysis.summary.title = "The fit of " + analysis.model + ": " + analysis.summary.title;
  if (fit.status() == cc::Status::unsound) {
    throw cc::InputError("it has no sound fit: " + listed(analysis.summary.warnings));
  }
  const auto under = [&](const MacroScenario& scenario) {
    const cc::Scenario<> future = future_of(analysis.segment, scenario, analysis.design.horizon);
    RatePath path = path_of(scenario.name, fit.forecast(future));
    path.future = future;
    return path;
  };
  analysis.forecast = under({.name = "forecast"});
  analysis.scenarios.clear();
  for (const MacroScenario& scenario : job.scenarios) {
    analysis.scenarios.push_back(under(scenario));
  }
}

void fit_and_forecast(Analysis& analysis, const Job& job, const std::string& key,
                      bool may_fall_back, Notes& notes) {
  try {
    const Candidate& chosen = analysis.candidate(key);
    if (!chosen.model) {
      throw cc::InputError(chosen.description);
    }
    run_forecasts(analysis, job, key, chosen.model->fit(analysis.latest(job.options)));
  } catch (const cc::InputError& error) {
    const std::string cause =
        "--model " + key + " cannot forecast '" + analysis.segment.name + "': " + error.what();
    if (key == "combination" || (key != "auto" && !may_fall_back)) {
      throw std::invalid_argument(cause);
    }
    const std::string next = key == "auto" ? "combination" : "auto";
    notes.push_back("Warning: " + cause + ". " + analysis.candidate(next).name + " stands in.");
    fit_and_forecast(analysis, job, next, false, notes);
  }
}

void update_and_forecast(Analysis& analysis, const Job& job, const StoredFit& stored) {
  const cc::Sample<>& sample = analysis.segment.sample;
  const cc::Index count = sample.periods().back() - stored.history.periods().back();
  try {
    const auto record = cc::frozen_record(stored.fit, sample.rows(sample.size() - count, count));
    for (const cc::AnyForecast<>& forecast : record.forecasts) {
      analysis.since.push_back(path_of("", forecast));
    }
    run_forecasts(analysis, job, stored.key, record.fit);
  } catch (const cc::InputError& error) {
    throw std::invalid_argument("the stored model cannot forecast '" + analysis.segment.name +
                                "': " + error.what());
  }
}

/// What the forecasts warn of, beyond what the fit does.
void note_doubts(const Analysis& analysis, Notes& notes) {
  Notes said = analysis.summary.warnings;
  for (const RatePath& path : analysis.scenarios) {
    for (const std::string& doubt : path.forecast->warnings()) {
      if (std::ranges::count(said, doubt) == 0) {
        said.push_back(doubt);
        notes.push_back("Warning: " + analysis.model + " on '" + analysis.segment.name + "'" +
                        (path.future.drivers.size() > 0 ? " under '" + path.name + "': " : ": ") +
                        doubt);
      }
    }
  }
}

Analysis analyse_one(const Segment& segment, const Job& job, Tally& tally, Notes& notes) {
  Analysis analysis{.segment = segment, .design = design_of(segment, job)};
  analysis.candidates = candidates(analysis.design);
  if (segment.stored) {
    update_and_forecast(analysis, job, *segment.stored);
  } else {
    fit_and_forecast(analysis, job, job.options.model, tally.segments > 1, notes);
  }
  note_doubts(analysis, notes);
  // Further steps have few forecasts, and would cost the direct model its rows.
  cc::Index& horizon = analysis.design.horizon;
  horizon = std::max(job.options.step, std::min({horizon, cc::Index{4}, segment.window / 4}));
  analysis.candidates = candidates(analysis.design);
  run_backtests(analysis, job, tally);
  run_league(analysis, job);
  check_record(analysis, notes);
  return analysis;
}

}  // namespace

const cc::BacktestResult& Analysis::backtest(const std::string& name) const {
  return std::ranges::find(backtests, name, &cc::LeagueEntry::name)->result;
}

const Candidate& Analysis::candidate(const std::string& wanted) const {
  return *std::ranges::find(candidates, wanted, &Candidate::key);
}

bool Analysis::compressed() const {
  return segment.components > 0 && key != "auto" && key != "mean";
}

cc::Sample<> Analysis::latest(const Options& options) const {
  const cc::Sample<>& sample = segment.sample;
  return options.rolling ? sample.rows(sample.size() - segment.window, segment.window) : sample;
}

std::vector<Analysis> analyse(const std::vector<Segment>& segments, const Job& job, Notes& notes) {
  const std::size_t count = segments.size();
  Tally tally{
      example::ProgressLine(count == 1 ? segments[0].name : std::to_string(count) + " segments"),
      count};
  std::vector<std::optional<Analysis>> found(count);
  std::vector<Notes> own_notes(count);
  const Failure failure = run_tasks(job.executor, count, [&](std::size_t s) {
    found[s].emplace(analyse_one(segments[s], job, tally, own_notes[s]));
  });
  for (std::size_t s = 0; s < count && s <= failure.task; ++s) {
    notes.insert(notes.end(), own_notes[s].begin(), own_notes[s].end());
  }
  failure.rethrow();
  std::vector<Analysis> analyses;
  analyses.reserve(count);
  for (std::optional<Analysis>& analysis : found) {
    analyses.push_back(std::move(*analysis));
  }
  return analyses;
}

}  // namespace pd
