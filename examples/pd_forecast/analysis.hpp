#pragma once

#include <creditcycle/core/executor.hpp>
#include <creditcycle/evaluate/league.hpp>

#include "guidance.hpp"
#include "models.hpp"
#include "scenarios.hpp"
#include "segments.hpp"

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace pd {

/// The quantiles that are backtested and shown.
inline constexpr std::array levels{0.05, 0.25, 0.75, 0.95};

/// A forecast of the default rate, one value a step, within [0, 1].
struct RatePath {
  std::string name{};
  cc::Vector<> mean{};
  cc::Vector<> median{};
  /// One column for each of `levels`.
  cc::Matrix<> quantiles{};
  /// As the model gave it.
  std::optional<cc::AnyForecast<>> forecast{};
  /// What the model was given.
  cc::Scenario<> future{};
};

/// All that was found for one segment.
struct Analysis {
  Segment segment;
  Design design{};
  std::vector<Candidate> candidates{};
  std::vector<cc::LeagueEntry> backtests{};
  cc::League league{};

  /// The word and the name of the model that forecasts, and its fit to the latest rows.
  std::string key{};
  std::string model{};
  std::optional<cc::AnyFit<>> fit{};
  cc::Summary summary{};
  /// With no scenario.
  RatePath forecast{};
  std::vector<RatePath> scenarios{};
  /// Of a loaded model, its forecast of each period since its fit, from the period before.
  std::vector<RatePath> since{};

  [[nodiscard]] const cc::BacktestResult& backtest(const std::string& name) const;
  [[nodiscard]] const Candidate& candidate(const std::string& wanted) const;
  /// Whether the model sees principal components in place of the drivers.
  [[nodiscard]] bool compressed() const;
  /// The rows of the final fit.
  [[nodiscard]] cc::Sample<> latest(const Options& options) const;
};

struct Job {
  const Options& options;
  const std::vector<MacroScenario>& scenarios;
  std::uint64_t seed;
  cc::Executor executor;
  Guidance guidance{};
};

/// For each segment, backtests every candidate, ranks them, and forecasts with the segment's stored
/// model or else with the one that the options name. If that one cannot run on one of several
/// segments, the default model stands in. The segments run side by side, but the notes and any
/// exception are those that one thread would give.
std::vector<Analysis> analyse(const std::vector<Segment>& segments, const Job& job, Notes& notes);

}  // namespace pd
