#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/factors/component_count.hpp>
#include <creditcycle/factors/detail/axes.hpp>
#include <creditcycle/factors/parameters.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::pca {

inline constexpr Check check("Pca");

template <Real T>
struct Estimate {
  PcaParameters parameters{};
  Matrix<T> criteria{};
  Index iterations = 0;
  Index observations = 0;
  Index gaps = 0;
  Status status = Status::converged;
  std::vector<std::string> warnings{};
};

/// Fills in Bai and Ng's criteria for 1, 2, ... components, and returns the chosen axes.
template <Real T>
Axes<T> choose_by_criterion(const AxisFinder<T>& finder, const ComponentCount& choice, Index series,
                            Estimate<T>& estimate) {
  const Index full = (std::min)(series, estimate.observations - 1);
  const Index most = (std::max)((std::min)({choice.count, full - 1, finder.rank()}), Index{1});
  const auto n = static_cast<T>(series);
  const auto t = static_cast<T>(estimate.observations);
  const T size = n * t / (n + t);
  const T shorter = (std::min)(n, t);
  const std::array penalty{std::log(size) / size, std::log(shorter) / size,
                           std::log(shorter) / shorter};
  const auto chosen = static_cast<Index>(choice.criterion);
  check.between("the criterion", chosen, 0, 2);
  estimate.criteria.resize(most, 3);
  Axes<T> best;
  T lowest = 0;
  for (Index k = 1; k <= most; ++k) {
    Axes<T> axes = finder.find(k);
    if (k > 1 && finder.overfills(axes)) {
      estimate.criteria = Matrix<T>(estimate.criteria.topRows(k - 1));
      estimate.warnings.push_back("the criterion stops at " + std::to_string(k - 1) +
                                  " components, since more fill the gaps with wild values");
      break;
    }
    const T residual = (std::max)(axes.residual, negligible_eigenvalue * finder.total());
    for (Index rule = 0; rule < 3; ++rule) {
      estimate.criteria(k - 1, rule) =
          std::log(residual / finder.cells()) + (static_cast<T>(k) * penalty[rule]);
    }
    if (k == 1 || estimate.criteria(k - 1, chosen) < lowest) {
      lowest = estimate.criteria(k - 1, chosen);
      best = std::move(axes);
    }
  }
  if (best.loadings.cols() == most && most < finder.rank()) {
    estimate.warnings.push_back("the criterion is lowest at the most components tried, " +
                                std::to_string(most) + ", so it has found no minimum");
  }
  return best;
}

template <Real T>
Axes<T> choose_axes(const AxisFinder<T>& finder, const ComponentCount& choice, Index series,
                    Estimate<T>& estimate) {
  if (choice.rule == ComponentCount::Rule::bai_ng) {
    return choose_by_criterion(finder, choice, series, estimate);
  }
  if (choice.rule == ComponentCount::Rule::explained_share) {
    for (Index k = 1;; ++k) {
      Axes<T> axes = finder.find(k);
      const T share = axes.explained.sum() / axes.total();
      if (share >= choice.share - negligible_eigenvalue || k == finder.rank()) {
        return axes;
      }
    }
  }
  if (choice.count > finder.rank()) {
    check.fail("components", static_cast<double>(choice.count),
               "at most " + std::to_string(finder.rank()) + ", the rank of the drivers");
  }
  return finder.find(choice.count);
}

}  // namespace creditcycle::detail::pca
