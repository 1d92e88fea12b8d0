#pragma once

#include <creditcycle/core/types.hpp>

#include <cstdint>

namespace creditcycle {

/// The stages of IFRS 9, with their numbers as values.
enum class Stage : std::uint8_t { performing = 1, underperforming = 2, impaired = 3 };

enum class Repayment : std::uint8_t {
  /// The whole amount is owed until maturity.
  bullet,
  /// The balance falls in a straight line to 0 at maturity.
  amortising
};

/// One loan or bond.
struct Exposure {
  /// Its column of the term structure, as `RatingScale::state` gives it. Stage 3 needs none.
  Index grade = 0;
  /// Exposure at default today, in any currency.
  double ead = 0;
  /// Loss given default, as a fraction.
  double lgd = 0;
  /// The years left, whole or not.
  double maturity = 1;
  /// The effective interest rate a year, as a fraction. It discounts the losses.
  double effective_rate = 0;
  Stage stage = Stage::performing;
  Repayment repayment = Repayment::bullet;
};

}  // namespace creditcycle
