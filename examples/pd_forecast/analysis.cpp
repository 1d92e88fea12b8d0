#include "analysis.hpp"

#include <creditcycle/evaluate/backtest.hpp>

#include "support/progress_line.hpp"

#include <algorithm>
#include <stdexcept>

namespace pd {
namespace {

/// Without --horizon, as far as the scenarios act, or else the usual for the frequency.
cc::Index horizon_of(const Job& job, int periods_per_year) {
  cc::Index longest = 0;
  for (const MacroScenario& scenario : job.scenarios) {
    longest = std::max(longest, scenario.drivers.rows());
  }
  const cc::Index usual = periods_per_year == 1 ? 3 : periods_per_year == 4 ? 8 : 12;
  return job.options.horizon.value_or(longest > 0 ? longest + job.options.driver_lag : usual);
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

void run_league(Analysis& analysis, const Job& job) {
  const Segment& segment = analysis.segment;
  cc::BacktestOptions plan{.window = {segment.window, job.options.rolling},
                           .horizon = analysis.design.horizon,
                           .quantiles = {levels.begin(), levels.end()},
                           .block = 8,
                           .executor = job.executor};
  for (const Candidate& candidate : analysis.candidates) {
    if (candidate.model) {
      plan.progress = example::ProgressLine(segment.name + ", " + candidate.name);
      analysis.backtests.push_back(
          {candidate.name, cc::backtest(*candidate.model, segment.sample, plan)});
    }
  }
  // The benchmark to beat is the better of the two.
  const cc::Index step = job.options.step;
  const bool persistent =
      analysis.backtests[1].result.mae(step) < analysis.backtests[0].result.mae(step);
  analysis.league =
      cc::league(analysis.backtests, {.step = step,
                                      .score = cc::Score::mae,
                                      .benchmark = analysis.backtests[persistent ? 1 : 0].name,
                                      .least_share = 0.9});
  for (const Candidate& candidate : analysis.candidates) {
    if (!candidate.model) {
      analysis.league.unranked.push_back({candidate.name, candidate.description});
    }
  }
}

void run_forecasts(Analysis& analysis, const Job& job, const std::string& key,
                   const cc::Sample<>& latest, cc::Index horizon) {
  const Candidate& chosen = *std::ranges::find(analysis.candidates, key, &Candidate::key);
  if (!chosen.model) {
    throw cc::InputError(chosen.description);
  }
  const cc::AnyFit<> fit = chosen.model->fit(latest);
  analysis.model = chosen.name;
  analysis.summary = fit.summary();
  analysis.summary.title = "The fit of " + chosen.name + ": " + analysis.summary.title;
  if (fit.status() == cc::Status::unsound) {
    throw cc::InputError("it has no sound fit: " + listed(analysis.summary.warnings));
  }
  analysis.forecast = path_of("forecast", fit.forecast(future_of(analysis.segment, {}, horizon)));
  for (const MacroScenario& scenario : job.scenarios) {
    analysis.scenarios.push_back(
        path_of(scenario.name, fit.forecast(future_of(analysis.segment, scenario, horizon))));
  }
}

}  // namespace

const cc::BacktestResult& Analysis::backtest(const std::string& name) const {
  return std::ranges::find(backtests, name, &cc::LeagueEntry::name)->result;
}

Analysis analyse(const Segment& segment, const Job& job, bool may_fall_back, Notes& notes) {
  const Options& options = job.options;
  const cc::Sample<>& sample = segment.sample;
  const int per_year = cc::periods_per_year(sample.periods().back().frequency());
  const cc::Index horizon = horizon_of(job, per_year);
  Design design{.window = segment.window,
                .drivers = sample.driver_count(),
                .components = segment.components,
                .driver_lag = options.driver_lag,
                .horizon = horizon,
                .periods_per_year = per_year,
                .counts = sample.has_exposure(),
                .average_scenarios = options.model == "average" && !options.scenarios.empty(),
                .seed = job.seed};
  Analysis analysis{.segment = segment, .candidates = candidates(design)};
  const cc::Sample<> latest =
      options.rolling ? sample.rows(sample.size() - segment.window, segment.window) : sample;
  try {
    run_forecasts(analysis, job, options.model, latest, horizon);
  } catch (const cc::InputError& error) {
    const std::string cause =
        "--model " + options.model + " cannot forecast '" + segment.name + "': " + error.what();
    if (!may_fall_back || options.model == "combination") {
      throw std::invalid_argument(cause);
    }
    notes.push_back(cause + ". The combination stands in.");
    run_forecasts(analysis, job, "combination", latest, horizon);
  }
  analysis.cycle = hidden_cycle(design, latest);

  // Further steps have few forecasts, and would cost the direct model its rows.
  design.horizon = std::max(options.step, std::min({horizon, cc::Index{4}, segment.window / 4}));
  analysis.design = design;
  analysis.candidates = candidates(design);
  run_league(analysis, job);
  return analysis;
}

void note_idle_scenarios(const std::vector<Analysis>& analyses, Notes& notes) {
  bool first_step = false;
  for (const Analysis& analysis : analyses) {
    const std::vector<RatePath>& paths = analysis.scenarios;
    const auto agree = [&](cc::Index steps) {
      return paths.size() > 1 && std::ranges::all_of(paths, [&](const RatePath& path) {
               return path.mean.head(steps) == paths[0].mean.head(steps);
             });
    };
    if (paths[0].mean.size() > 1 && agree(paths[0].mean.size())) {
      notes.push_back("The scenarios do not move '" + analysis.segment.name + "'. " +
                      analysis.summary.title + ".");
    } else {
      first_step = first_step || agree(1);
    }
  }
  if (first_step) {
    notes.emplace_back(
        "Step 1 rests on observed drivers, so the scenarios part only after it; see --driver-lag.");
  }
}

}  // namespace pd
