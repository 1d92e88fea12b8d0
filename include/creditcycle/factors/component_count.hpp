#pragma once

#include <creditcycle/core/types.hpp>

#include <concepts>

namespace creditcycle {

/// Bai and Ng's (2002) criteria, log V(k) + k g, for N series of T rows with C = min(N, T) and V(k)
/// the mean squared residual of k components.
enum class BaiNg {
  ic1,  ///< g = (N + T) / (N T) log(N T / (N + T))
  ic2,  ///< g = (N + T) / (N T) log C
  ic3   ///< g = log(C) / C
};

/// How many components `Pca` keeps: a whole number, `explained_share(...)` or `bai_ng(...)`.
struct ComponentCount {
  enum class Rule { given, explained_share, bai_ng };

  template <std::integral Integer>
  // NOLINTNEXTLINE(google-explicit-constructor): `.components = 2` is the point.
  constexpr ComponentCount(Integer number) : count(static_cast<Index>(number)) {}

  /// The number itself, or the most that Bai and Ng's rule tries.
  Index count;
  Rule rule = Rule::given;
  double share = 0;
  BaiNg criterion = BaiNg::ic2;
};

/// The fewest components that explain at least this fraction of the variance.
constexpr ComponentCount explained_share(double share) {
  ComponentCount choice = 1;
  choice.rule = ComponentCount::Rule::explained_share;
  choice.share = share;
  return choice;
}

/// The number from 1 to `at_most` with the lowest criterion. It needs many series.
constexpr ComponentCount bai_ng(BaiNg criterion = BaiNg::ic2, Index at_most = 8) {
  ComponentCount choice = at_most;
  choice.rule = ComponentCount::Rule::bai_ng;
  choice.criterion = criterion;
  return choice;
}

}  // namespace creditcycle
