// Guesses at which observations belong to which regime, from which every search starts.
#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>
#include <creditcycle/regimes/detail/markov/soundness.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

namespace creditcycle::detail::markov {

/// Each kind of guess finds optima that the others seldom reach.
enum class GuessKind : std::uint8_t {
  spells,  ///< A few runs of consecutive observations.
  side,    ///< Above or below a plane near the linear fit.
  spread,  ///< Near or far from such a plane.
  column,  ///< High or low in one column of the data.
  points   ///< Barely enough observations to fit a regression.
};

/// Uniform between -1 and 1.
inline double centered(Random& random) { return (2 * random.uniform()) - 1; }

/// What an observation counts in the regimes that a guess does not give it.
inline constexpr double unguessed_weight = 1e-3;

struct Guess {
  const std::vector<Index>& regimes;  ///< Of each observation.
  double logit;                       ///< The log-odds of every move against staying.
};

class Guesses {
 public:
  /// The `problem` must outlive this.
  Guesses(const Problem& problem, std::uint64_t seed)
      : problem_(&problem),
        seed_(seed),
        size_(problem.observations()),
        regimes_(problem.positions.regimes),
        fewest_((std::min)(problem.positions.own_parameters() + 1, size_)),
        labels_(size_),
        keys_(size_) {}

  /// It depends on the seed and its `number` alone, and is valid until the next call.
  Guess draw(Index number) {
    using enum GuessKind;
    constexpr std::array kinds{spells, points, spread, column, points, side, column, points};
    constexpr Index tie_guess = 15;
    Random random(seed_, number);
    label(kinds[number % kinds.size()], random);
    if (number == tie_guess) {
      single_out_tie();
    }
    return {labels_, 1 - (4 * random.uniform())};
  }

 private:
  /// Gives the last regime the largest tie, if that could fill one. No other guess shows that the
  /// likelihood would rather collapse onto it.
  void single_out_tie() {
    const Tie* largest = nullptr;
    for (const Tie& tie : problem_->ties) {
      if (largest == nullptr || tie.observations.size() > largest->observations.size()) {
        largest = &tie;
      }
    }
    if (largest == nullptr || double(largest->observations.size()) < calm_observations(*problem_)) {
      return;
    }
    std::replace(labels_.begin(), labels_.end(), regimes_ - 1, Index{0});
    for (const Index t : largest->observations) {
      labels_[t] = regimes_ - 1;
    }
  }

  void label(GuessKind kind, Random& random) {
    std::fill(labels_.begin(), labels_.end(), 0);
    const bool by_key = kind != GuessKind::spells && kind != GuessKind::points;
    if (by_key) {
      set_keys(kind, random);
    }
    for (Index regime = 1; regime < regimes_; ++regime) {
      if (by_key) {
        cut(random);
      } else if (kind == GuessKind::points) {
        add_spells(regime, fewest_, fewest_, random);
      } else {
        const Index spells = 1 + random.below(4);
        const Index spare = (std::max)((size_ / regimes_) - fewest_, Index{1});
        add_spells(regime, spells, fewest_ + random.below(spare), random);
      }
    }
  }

  void add_spells(Index regime, Index spells, Index total, Random& random) {
    for (Index spell = 0; spell < spells; ++spell) {
      const Index length = (total + spell) / spells;
      std::fill_n(labels_.begin() + random.below(size_ - length + 1), length, regime);
    }
  }

  void set_keys(GuessKind kind, Random& random) {
    const Matrix<double>& data = problem_->data;
    std::copy_n(&data(0, kind == GuessKind::column ? random.below(data.cols()) : 0), size_,
                keys_.begin());
    if (kind == GuessKind::column) {
      return;
    }
    const double tilt = random.uniform();
    for (Index k = 1; k < data.cols(); ++k) {
      const double slope = tilt * centered(random);
      for (Index t = 0; t < size_; ++t) {
        keys_[t] += slope * data(t, k);
      }
    }
    if (kind == GuessKind::spread) {
      for (double& key : keys_) {
        key = std::abs(key);
      }
    }
  }

  /// Moves the observations above a random quantile of the keys up by one regime.
  void cut(Random& random) {
    // The median of three keeps the cut away from the extremes.
    const double one = keys_[random.below(size_)];
    const double other = keys_[random.below(size_)];
    const double median =
        std::clamp(keys_[random.below(size_)], (std::min)(one, other), (std::max)(one, other));
    // The keys have unit scale. Tied ones must stay together, whatever rounding did to them.
    const double level = median + 1e-6;
    for (Index t = 0; t < size_; ++t) {
      labels_[t] += keys_[t] > level ? 1 : 0;
    }
  }

  const Problem* problem_;
  std::uint64_t seed_;
  Index size_;
  Index regimes_;
  Index fewest_;
  std::vector<Index> labels_;
  std::vector<double> keys_;
};

}  // namespace creditcycle::detail::markov
