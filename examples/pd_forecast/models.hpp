#pragma once

#include <creditcycle/compose/any_model.hpp>

#include "segments.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace pd {

/// What sets the form of every model. It is fixed before the backtest, so the model that is tested
/// is the one that forecasts.
struct Design {
  cc::Index window = 0;
  cc::Index drivers = 0;
  cc::Index components = 0;
  /// Without it, 0 for AutoPd and 1 for the others.
  std::optional<cc::Index> driver_lag{};
  cc::Index horizon = 1;
  int periods_per_year = 1;
  bool counts = false;
  bool rolling = false;
  /// Whether the average must take scenarios.
  bool average_scenarios = false;
  std::uint64_t seed = 1;
  /// For each driver 1, -1 or 0.
  cc::Vector<> signs{};
  std::vector<cc::PeriodSpan> excluded{};
};

struct Candidate {
  /// Its word for --model.
  std::string key;
  std::string name;
  /// How it is specified or, without a model, why it cannot run.
  std::string description;
  std::optional<cc::AnyModel<>> model;
};

/// Whether the average takes its families' fits as `SharedFits`, which serves one segment only.
enum class Fits { separate, shared };

/// The two benchmarks, the default, each family, their average, and the combination.
std::vector<Candidate> candidates(const Design& design, Fits fits = Fits::separate);

/// The unobserved cycle in the last rows of a sample, where the model has a sound fit.
struct HiddenCycle {
  cc::Vector<> high_regime{};
  cc::Vector<> frailty{};
  cc::Vector<> frailty_lower{};
  cc::Vector<> frailty_upper{};
  /// Why a part is empty.
  Notes absent{};
};

HiddenCycle hidden_cycle(const Design& design, const cc::Sample<>& sample);

}  // namespace pd
