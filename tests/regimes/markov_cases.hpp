#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/regimes/markov_switching.hpp>

#include "support/test.hpp"

#include <algorithm>
#include <string>
#include <vector>

namespace markov_test {

inline cc::Sample<> loan_losses() {
  cc::Frame us = cc::read_csv(test::data_file("us_quarterly.csv"));
  us.add("unemployment_change", cc::diff(us["unemployment"]));
  return us.sample(
      {.targets = {"net_loan_losses"}, .drivers = {"unemployment_change", "treasury_3m"}});
}

inline cc::Sample<> federal_funds(const std::vector<std::string>& drivers = {}) {
  return cc::read_csv(test::data_file("fedfunds.csv"))
      .sample({.targets = {"fedfunds"}, .drivers = drivers});
}

inline cc::Sample<> gnp() {
  return cc::read_csv(test::data_file("hamilton_gnp.csv")).sample({.targets = {"gnp_growth"}});
}

inline cc::Coefficient row_named(const cc::Summary& summary, const std::string& name) {
  const auto row = std::ranges::find(summary.coefficients, name, &cc::Coefficient::name);
  REQUIRE(row != summary.coefficients.end());
  return *row;
}

inline bool warns(const cc::Summary& summary, const std::string& words) {
  return std::ranges::any_of(summary.warnings, [&](const std::string& warning) {
    return warning.find(words) != std::string::npos;
  });
}

/// Calls `visit` with every sequence of `length` regimes.
template <std::invocable<const std::vector<cc::Index>&> Visitor>
void for_each_path(cc::Index regimes, cc::Index length, const Visitor& visit) {
  std::vector<cc::Index> path(length);
  for (cc::Index digit = 0; digit < length;) {
    visit(path);
    for (digit = 0; digit < length && ++path[digit] == regimes; ++digit) {
      path[digit] = 0;
    }
  }
}

}  // namespace markov_test
