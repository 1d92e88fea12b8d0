#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

namespace creditcycle::detail::credit {

/// An exposure as parts of two columns of a term structure. The column after the last grade's
/// stands for an obligor who cannot default.
struct Blend {
  Index better;
  Index worse;
  /// Of `worse`.
  double share = 0;
};

/// Places an exposure's own PD between the two grades whose 12-month PDs enclose it.
class GradeLadder {
 public:
  /// NaN marks a grade that nobody held.
  explicit GradeLadder(const Vector<double>& pds) : rungs_{{0, pds.size()}} {
    for (Index grade = 0; grade < pds.size(); ++grade) {
      if (pds(grade) >= 0) {
        rungs_.emplace_back(pds(grade), grade);
      }
    }
    std::sort(rungs_.begin() + 1, rungs_.end());
  }

  [[nodiscard]] double highest() const { return rungs_.back().first; }

  /// The parts' mean PD is `pd`, up to `highest()`. Without one, the `grade` is the whole.
  [[nodiscard]] Blend place(const std::optional<double>& pd, Index grade) const {
    if (!pd) {
      return {grade, grade};
    }
    const auto above = std::ranges::upper_bound(rungs_, *pd, {}, &Rung::first);
    const Rung& below = *(above - 1);
    if (above == rungs_.end()) {
      return {below.second, below.second};
    }
    return {below.second, above->second, (*pd - below.first) / (above->first - below.first)};
  }

 private:
  using Rung = std::pair<double, Index>;

  std::vector<Rung> rungs_;
};

}  // namespace creditcycle::detail::credit
