#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/core/types.hpp>

#include <optional>

namespace creditcycle {

/// What a stress test quotes of a path of rates. A cumulative rate is the sum of the periods' own
/// rates, which is the loss as a share of a balance that is kept constant.
struct RateSummary {
  /// The highest rate, in the path's units.
  double peak = 0;
  /// The step, from 1, that first reaches it.
  Index peak_step = 1;
  /// Cumulative, where the path is that long and its periods fit.
  std::optional<double> first_year{};
  /// The same over the horizon of the Federal Reserve's stress test.
  std::optional<double> nine_quarters{};
  /// Over the whole path.
  double cumulative = 0;
};

/// An `annualised` rate is quoted for a year, so a quarter contributes a fourth of it. Throws
/// `InputError` if the path is empty or not finite.
inline RateSummary summarize_rates(const Vector<>& rates, Frequency frequency,
                                   bool annualised = false) {
  constexpr detail::Check check("summarize_rates");
  check.rows(rates.size(), 1);
  check.finite("the rates", rates);
  const Index year = periods_per_year(frequency);
  const auto sum = [&](Index steps) -> std::optional<double> {
    if (steps > rates.size()) {
      return std::nullopt;
    }
    return rates.head(steps).sum() / static_cast<double>(annualised ? year : 1);
  };
  Index peak = 0;
  for (Index step = 1; step < rates.size(); ++step) {
    peak = rates(step) > rates(peak) ? step : peak;
  }
  return {.peak = rates(peak),
          .peak_step = peak + 1,
          .first_year = sum(year),
          .nine_quarters = year % 4 == 0 ? sum(9 * year / 4) : std::nullopt,
          .cumulative = *sum(rates.size())};
}

}  // namespace creditcycle
