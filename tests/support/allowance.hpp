#pragma once

#include <creditcycle/workflow/allowance.hpp>

#include "support/ratings.hpp"

#include <vector>

namespace test {

/// A hundred bullets of 1, spread over S&P's grades about as its issuers are.
inline std::vector<cc::Exposure> issuer_loans(double maturity = 5) {
  std::vector<cc::Exposure> loans;
  cc::Index grade = 0;
  for (const int count : {1, 8, 22, 26, 19, 21, 3}) {
    loans.insert(loans.end(), count, {.grade = grade++, .ead = 1, .lgd = 1, .maturity = maturity});
  }
  return loans;
}

/// Past rates around `mean`, whose probits have a deviation of about 0.2.
inline cc::Vector<> rate_history(double mean) {
  const cc::Vector<> shape = (0.5 * noise(40, 1, 11).array()).exp();
  return shape * (mean / shape.mean());
}

inline std::vector<cc::ForecastScenario<>> one_scenario(const cc::RateForecast<>& rate) {
  return {{"only", 1, {rate}}};
}

}  // namespace test
