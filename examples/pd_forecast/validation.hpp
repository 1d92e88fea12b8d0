#pragma once

#include <creditcycle/evaluate/backtest_result.hpp>
#include <creditcycle/workflow/replay.hpp>

#include "analysis.hpp"

#include <optional>
#include <vector>

namespace pd {

/// What a validator asks of the chosen model's use of its drivers. A part that the model cannot
/// give is empty.
struct Validation {
  /// Steps x drivers, after a lasting rise of one standard deviation.
  cc::Matrix<> responses{};
  /// The scenario from which the others' gaps are measured.
  std::size_t baseline = 0;
  /// For each scenario, steps x drivers.
  std::vector<cc::Matrix<>> gaps{};
  std::optional<cc::Replay> replay{};
  /// From yearly origins, given the drivers as they turned out.
  std::optional<cc::BacktestResult> realised{};
  /// Why a part is empty.
  Notes absent{};
};

Validation validation_of(const Analysis& analysis, const Job& job);

/// Warns where the answers to the scenarios or the responses go against common sense, and says
/// where the scenarios make no difference, which a reader might take for a fault.
void check_answers(const std::vector<Analysis>& analyses, const Job& job, Notes& notes);

/// Warns if a loaded model's bands were passed more often than chance allows.
void check_record(const Analysis& analysis, Notes& notes);

}  // namespace pd
