#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/evaluate/origin_series.hpp>

#include <vector>

namespace creditcycle {

/// Every `n`-th forecast of a series, from number `first`, counted from 0. Forecasts h steps ahead
/// overlap, so their hits cluster however good the model; every h-th ones do not. A gap keeps its
/// place in the count. Throws `InputError` unless 0 <= `first` < `n`.
inline OriginSeries every_nth(const OriginSeries& series, Index n, Index first = 0) {
  constexpr detail::Check check("every_nth");
  check.between("n", n, 1, Limits::values / series.stride());
  check.between("first", first, 0, n - 1);
  const std::vector<Index> all = series.origins();
  const Index stride = n * series.stride();
  std::vector<Index> chosen;
  if (!all.empty()) {
    check.size("the number of origins", {(all.back() - all.front()) / stride});
    for (Index origin = all.front() + first * series.stride(); origin <= all.back();
         origin += stride) {
      chosen.push_back(origin);
    }
  }
  return series.at(chosen, stride);
}

}  // namespace creditcycle
