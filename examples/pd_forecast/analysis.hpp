#pragma once

#include <creditcycle/core/executor.hpp>
#include <creditcycle/evaluate/league.hpp>

#include "models.hpp"
#include "scenarios.hpp"
#include "segments.hpp"

#include <array>
#include <cstdint>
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
};

/// All that was found for one segment.
struct Analysis {
  Segment segment;
  Design design{};
  std::vector<Candidate> candidates{};
  std::vector<cc::LeagueEntry> backtests{};
  cc::League league{};

  /// The name of the model that forecasts, and its fit to the latest rows.
  std::string model{};
  cc::Summary summary{};
  /// With no scenario.
  RatePath forecast{};
  std::vector<RatePath> scenarios{};
  HiddenCycle cycle{};

  [[nodiscard]] const cc::BacktestResult& backtest(const std::string& name) const;
};

struct Job {
  const Options& options;
  const std::vector<MacroScenario>& scenarios;
  std::uint64_t seed;
  cc::Executor executor;
};

/// Backtests every candidate, ranks them, and forecasts with the model that the options name.
/// If that one cannot run, the default model stands in where it `may_fall_back`.
Analysis analyse(const Segment& segment, const Job& job, bool may_fall_back, Notes& notes);

/// Says where the scenarios make no difference, which a reader might take for a fault.
void note_idle_scenarios(const std::vector<Analysis>& analyses, Notes& notes);

}  // namespace pd
