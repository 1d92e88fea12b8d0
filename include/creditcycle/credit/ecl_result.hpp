#pragma once

#include <creditcycle/core/types.hpp>

#include <string>
#include <vector>

namespace creditcycle {

/// Expected credit losses, one for each exposure, in the currency of the EAD.
template <Number Scalar = double>
struct BasicEcl {
  /// From defaults within a year.
  Vector<Scalar> twelve_month{};
  /// From defaults until maturity.
  Vector<Scalar> lifetime{};
  /// What IFRS 9 books: the first in stage 1, the second in stages 2 and 3.
  Vector<Scalar> allowance{};
};

/// A portfolio's expected credit losses, in each scenario and weighted.
template <Number Scalar = double>
struct BasicPortfolioEcl {
  /// The mean over the scenarios, by their weights.
  BasicEcl<Scalar> weighted{};
  /// In the order given.
  std::vector<BasicEcl<Scalar>> scenarios{};
  /// Those of the term structures, and one if `booking_zero` is not 0.
  std::vector<std::string> warnings{};
  /// The exposures whose maturity was raised to the least life.
  Index extended = 0;
  /// The exposures whose allowance rests in part on the PD floor.
  Index floored = 0;
  /// The exposures with an EAD and an LGD whose allowance is 0 all the same.
  Index booking_zero = 0;

  /// The weighted allowance of the whole portfolio.
  [[nodiscard]] Scalar total() const {
    Scalar sum(0.0);
    for (const Scalar& amount : weighted.allowance) {
      sum += amount;
    }
    return sum;
  }
};

/// Losses by exposure, in `double`.
using Ecl = BasicEcl<>;
/// The result of `ecl` in `double`.
using PortfolioEcl = BasicPortfolioEcl<>;

}  // namespace creditcycle
