#include "validation.hpp"

#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/factors/pca.hpp>
#include <creditcycle/workflow/auto_pd.hpp>
#include <creditcycle/workflow/driver_effects.hpp>
#include <creditcycle/workflow/scenario_checks.hpp>

#include "support/table.hpp"

#include <algorithm>
#include <functional>

namespace pd {
namespace {

/// The report splits the gaps of so many scenarios.
constexpr std::size_t most_splits = 8;

bool answers_drivers(const Analysis& analysis) {
  return analysis.segment.sample.driver_count() > 0 && analysis.fit->accepts_scenario();
}

cc::Matrix<> responses_of(const Analysis& analysis) {
  const cc::Index horizon = std::max<cc::Index>(3 * analysis.design.periods_per_year, 4);
  const auto own = analysis.fit->as<cc::AutoPdFit<>>();
  return own ? own->responses(horizon)
             : cc::driver_responses(*analysis.fit, analysis.segment.sample, horizon);
}

cc::Matrix<> gap_of(const Analysis& analysis, std::size_t scenario, std::size_t baseline) {
  const cc::Scenario<>& to = analysis.scenarios[scenario].future;
  const cc::Scenario<>& from = analysis.scenarios[baseline].future;
  const auto own = analysis.fit->as<cc::AutoPdFit<>>();
  return own ? own->gap_by_driver(to, from) : cc::gap_by_driver(*analysis.fit, to, from);
}

std::vector<cc::ScenarioOutcome> outcomes_of(const Analysis& analysis, const Job& job) {
  std::vector<cc::ScenarioOutcome> outcomes;
  outcomes.reserve(analysis.scenarios.size());
  for (const RatePath& path : analysis.scenarios) {
    outcomes.push_back(
        {path.name, path.future.drivers, path.mean, job.scenarios[outcomes.size()].weight});
  }
  return outcomes;
}

std::string rate_text(double rate) { return example::percent(rate, 3).text(); }

void check_order(const Analysis& analysis, const Job& job, Notes& notes) {
  std::vector<cc::ScenarioOutcome> outcomes = outcomes_of(analysis, job);
  const bool alone = outcomes.size() == 1;
  if (alone) {
    outcomes.push_back({"baseline", {}, analysis.forecast.mean});
  }
  const auto called = [&](std::size_t s) {
    return alone && s == 1 ? "the forecast with no scenario" : "'" + outcomes[s].name + "'";
  };
  for (const cc::Inversion& found :
       cc::find_inversions(analysis.segment.sample, outcomes, analysis.design.signs)) {
    std::string text =
        "Warning: " + called(found.worse) + " is worse than " + called(found.better) +
        (found.by_name ? " in name" : "") + (found.by_name && found.by_drivers ? " and" : "") +
        (found.by_drivers ? " in its drivers" : "") + ", yet costs less: " + analysis.model +
        " gives '" + analysis.segment.name + "' a mean rate of " + rate_text(found.worse_rate) +
        " against " + rate_text(found.better_rate) +
        (found.steps < outcomes[0].rates.size() ? " in the first year." : ".");
    if (!alone) {
      cc::Index j = 0;
      gap_of(analysis, found.worse, found.better).topRows(found.steps).colwise().sum().minCoeff(&j);
      text +=
          " The driver that lowers it most is '" + analysis.segment.sample.driver_names()[j] + "'.";
    }
    notes.push_back(text);
  }
}

/// Components keep what the drivers did together in the past, which a scenario need not repeat.
void check_components(const Analysis& analysis, const Job& job, Notes& notes) {
  const cc::Sample<>& sample = analysis.segment.sample;
  const std::size_t baseline = cc::baseline_among(outcomes_of(analysis, job));
  const auto pca = cc::Pca{.components = analysis.segment.components}.fit(sample);
  const cc::Matrix<> axes = pca.loadings();
  const cc::Matrix<> whole = pca.completed();
  const cc::Vector<> scales = (whole.rowwise() - whole.colwise().mean()).colwise().norm();
  for (const RatePath& path : analysis.scenarios) {
    const cc::Matrix<> moves = (path.future.drivers - analysis.scenarios[baseline].future.drivers) *
                               scales.cwiseInverse().asDiagonal();
    if (const double kept = (moves * axes).squaredNorm() / moves.squaredNorm(); kept < 0.5) {
      notes.push_back("Warning: " + analysis.model + " sees the drivers of '" +
                      analysis.segment.name + "' through principal components, which keep only " +
                      example::percent(kept, 0).text() + " of what sets '" + path.name +
                      "' apart from '" + analysis.scenarios[baseline].name +
                      "'. Name fewer --drivers, or use --model auto.");
    }
  }
}

void check_signs(const Analysis& analysis, Notes& notes) {
  const cc::Sample<>& sample = analysis.segment.sample;
  for (const cc::WrongSign& found : cc::find_wrong_signs(
           responses_of(analysis), analysis.design.signs, sample.targets().mean() / 1000)) {
    notes.push_back(
        "Warning: '" + analysis.segment.name + "' should " +
        (found.response < 0 ? "rise" : "fall") + " with '" + sample.driver_names()[found.driver] +
        "', but " + analysis.model +
        " contradicts that sign: a lasting rise of one standard deviation moves it by " +
        rate_text(found.response) + " at step " + std::to_string(found.step) + ".");
  }
}

/// Whether all scenarios, if there are several, agree over these steps.
bool agree(const std::vector<RatePath>& paths, cc::Index steps) {
  return paths.size() > 1 && std::ranges::all_of(paths, [&](const RatePath& path) {
           return path.mean.head(steps) == paths[0].mean.head(steps);
         });
}

/// Runs `work`, and keeps the reason if the model refuses.
void attempt(const std::string& lack, Notes& notes, const std::function<void()>& work) {
  try {
    work();
  } catch (const cc::InputError& error) {
    notes.push_back(lack + ": " + error.what());
  }
}

}  // namespace

Validation validation_of(const Analysis& analysis, const Job& job) {
  Validation found;
  if (!answers_drivers(analysis)) {
    return found;
  }
  const Segment& segment = analysis.segment;
  const cc::Index rows = segment.sample.size();
  const cc::Index year = analysis.design.periods_per_year;
  attempt("There are no responses", found.absent,
          [&] { found.responses = responses_of(analysis); });
  attempt("There is no split by driver", found.absent, [&] {
    found.baseline = cc::baseline_among(outcomes_of(analysis, job));
    found.gaps.resize(std::min(analysis.scenarios.size(), most_splits));
    for (std::size_t s = 0; s < found.gaps.size(); ++s) {
      found.gaps[s] = s == found.baseline ? cc::Matrix<>() : gap_of(analysis, s, found.baseline);
    }
  });
  attempt("There is no replay", found.absent, [&] {
    found.replay =
        cc::replay_worst_episode(*analysis.fit, segment.sample, std::min(3 * year, rows / 3));
  });
  attempt("There is no backtest given the drivers", found.absent, [&] {
    found.realised =
        cc::backtest(*analysis.candidate(analysis.key).model, segment.sample,
                     {.window = {segment.window, job.options.rolling},
                      .horizon = std::min(std::max<cc::Index>(2 * year, 3), rows - segment.window),
                      .quantiles = {levels.front(), levels.back()},
                      .stride = year,
                      .realised_drivers = true,
                      .executor = job.executor});
  });
  return found;
}

void check_answers(const std::vector<Analysis>& analyses, const Job& job, Notes& notes) {
  bool first_step = false;
  for (const Analysis& analysis : analyses) {
    const std::string lack =
        "Warning: the answers for '" + analysis.segment.name + "' are unchecked";
    if (answers_drivers(analysis) && !analysis.design.signs.isZero()) {
      attempt(lack, notes, [&] { check_signs(analysis, notes); });
    }
    if (job.options.scenarios.empty()) {
      continue;
    }
    const cc::Index horizon = analysis.forecast.mean.size();
    if (horizon > 1 && agree(analysis.scenarios, horizon)) {
      notes.push_back("The scenarios do not move '" + analysis.segment.name + "'. " +
                      analysis.summary.title + ".");
      continue;
    }
    first_step = first_step || agree(analysis.scenarios, 1);
    attempt(lack, notes, [&] {
      check_order(analysis, job, notes);
      if (analysis.compressed() && analysis.scenarios.size() > 1) {
        check_components(analysis, job, notes);
      }
    });
  }
  if (first_step) {
    notes.emplace_back(
        "Step 1 rests on observed drivers, so the scenarios part only after it; see --driver-lag.");
  }
}

}  // namespace pd
