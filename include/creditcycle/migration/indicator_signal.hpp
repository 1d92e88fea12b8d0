#pragma once

namespace creditcycle {

/// What an indicator says about the state of the economy.
enum class IndicatorSignal {
  /// Above its threshold the state will be high, as for the slope of the yield curve.
  high_above,
  /// At or below it the state will be high, as for a credit spread.
  high_below,
  /// It is the probability of the high state, from any model, and mixes the two matrices.
  probability
};

}  // namespace creditcycle
