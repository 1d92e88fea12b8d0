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
  /// What decides the number.
  enum class Rule {
    given,            ///< `count` itself
    explained_share,  ///< the fewest that explain `share` of the variance
    bai_ng            ///< the lowest `criterion`, among 1 to `count`
  };

  /// Exactly `number` components.
  template <std::integral Integer>
  // NOLINTNEXTLINE(google-explicit-constructor): `.components = 2` is the point.
  constexpr ComponentCount(Integer number) : count(static_cast<Index>(number)) {}

  /// The number itself, or the most that Bai and Ng's rule tries.
  Index count;
  /// Which of the other members apply.
  Rule rule = Rule::given;
  /// The fraction of the variance to explain, above 0 and at most 1.
  double share = 0;
  /// Which of Bai and Ng's penalties is used.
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
