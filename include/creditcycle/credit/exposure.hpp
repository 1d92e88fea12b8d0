#pragma once

#include <creditcycle/core/types.hpp>

#include <cstdint>
#include <optional>

namespace creditcycle {

/// The stages of IFRS 9, with their numbers as values.
enum class Stage : std::uint8_t {
  /// The loss from defaults within twelve months is booked.
  performing = 1,
  /// Credit risk has risen much, and the lifetime loss is booked.
  underperforming = 2,
  /// In default: EAD x LGD is booked.
  impaired = 3
};

/// How a loan's balance falls until maturity.
enum class Repayment : std::uint8_t {
  /// The whole amount is owed until maturity.
  bullet,
  /// The balance falls in a straight line to 0 at maturity.
  amortising,
  /// Equal instalments of interest and principal, at the effective rate.
  annuity
};

/// One loan or bond.
struct Exposure {
  /// Its column of the term structure, as `RatingScale::state` gives it. Stage 3 needs none, and
  /// neither does an exposure with its own `pd`.
  Index grade = 0;
  /// Exposure at default today, in any currency.
  double ead = 0;
  /// Loss given default, as a fraction.
  double lgd = 0;
  /// The years left, whole or not.
  double maturity = 1;
  /// The effective interest rate a year, as a fraction. It discounts the losses.
  double effective_rate = 0;
  /// It decides whether the loss of twelve months or of the whole life is booked.
  Stage stage = Stage::performing;
  /// The path of the balance, unless a schedule gives the EAD.
  Repayment repayment = Repayment::bullet;
  /// Its own long-run 12-month PD, as a fraction, which takes the place of the grade.
  std::optional<double> pd{};
  /// The share of the balance that is repaid early each year. It overrides the portfolio's.
  std::optional<double> prepayment{};
  /// The years since origination. With one of the next two, it gives the rise in credit risk.
  std::optional<double> age{};
  /// The grade at origination.
  std::optional<Index> origination_grade{};
  /// The 12-month PD at origination, which takes the place of that grade.
  std::optional<double> origination_pd{};
  /// Its place in `EclOptions::schedules`. Many exposures may share one.
  std::optional<Index> schedule{};
};

}  // namespace creditcycle
