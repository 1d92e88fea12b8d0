#pragma once

#include <creditcycle/cointegration/deterministic.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/data/read_csv.hpp>

#include "support/test.hpp"

#include <array>
#include <cstdint>
#include <vector>

namespace systems {

using Case = cc::Deterministic;
using Eigen::MatrixXd;

inline constexpr std::array cases{Case::none, Case::restricted_constant, Case::constant,
                                  Case::restricted_trend, Case::trend};

inline const cc::Sample<>& denmark() {
  static const cc::Sample<> sample = cc::read_csv(test::data_file("denmark.csv"))
                                         .sample({.targets = {"LRM", "LRY", "IBO", "IDE"}});
  return sample;
}

inline MatrixXd walks(cc::Index rows, cc::Index series, std::uint64_t seed) {
  MatrixXd values = test::noise(rows, series, seed);
  for (cc::Index i = 0; i < values.size(); ++i) {
    values(i) += i % rows == 0 ? 0 : values(i - 1);
  }
  return values;
}

/// One member of each result, as a column.
template <class Result, class Member>
MatrixXd column(const std::vector<Result>& results, Member member) {
  MatrixXd values(std::ssize(results), 1);
  for (cc::Index i = 0; i < values.size(); ++i) {
    values(i) = results[i].*member;
  }
  return values;
}

}  // namespace systems
