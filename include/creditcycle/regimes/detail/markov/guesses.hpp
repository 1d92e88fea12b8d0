// Guesses at which observations belong to which regime, from which every search starts.
#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

namespace creditcycle::detail::markov {

/// Each kind of guess finds optima that the others seldom reach.
enum class Guess : std::uint8_t {
  spells,  ///< A few runs of consecutive observations.
  side,    ///< Above or below a plane near the linear fit.
  spread,  ///< Near or far from such a plane.
  column,  ///< High or low in one column of the data.
  points   ///< Barely enough observations to fit a regression.
};

/// Uniform between -1 and 1.
inline double centered(Random& random) { return (2 * random.uniform()) - 1; }

class Guesses {
 public:
  /// `data` must outlive this. It has a row for each observation, and columns of unit scale: the
  /// residual of a model with one regime, then the regressors. A regime has `own_parameters`.
  Guesses(const Matrix<double>& data, Index regimes, Index own_parameters)
      : data_(&data),
        size_(data.rows()),
        regimes_(regimes),
        fewest_((std::min)(own_parameters + 1, size_)),
        labels_(size_),
        keys_(size_) {}

  /// The regime of each observation in guess `number`, valid until the next call.
  const std::vector<Index>& draw(Index number, Random& random) {
    using enum Guess;
    constexpr std::array kinds{spells, points, spread, column, points, side, column, points};
    label(kinds[number % kinds.size()], random);
    return labels_;
  }

 private:
  void label(Guess kind, Random& random) {
    std::ranges::fill(labels_, 0);
    const bool by_key = kind != Guess::spells && kind != Guess::points;
    if (by_key) {
      set_keys(kind, random);
    }
    for (Index regime = 1; regime < regimes_; ++regime) {
      if (by_key) {
        cut(random);
      } else if (kind == Guess::points) {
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

  void set_keys(Guess kind, Random& random) {
    const Matrix<double>& data = *data_;
    std::copy_n(&data(0, kind == Guess::column ? random.below(data.cols()) : 0), size_,
                keys_.begin());
    if (kind == Guess::column) {
      return;
    }
    const double tilt = random.uniform();
    for (Index k = 1; k < data.cols(); ++k) {
      const double slope = tilt * centered(random);
      for (Index t = 0; t < size_; ++t) {
        keys_[t] += slope * data(t, k);
      }
    }
    if (kind == Guess::spread) {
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

  const Matrix<double>* data_;
  Index size_;
  Index regimes_;
  Index fewest_;
  std::vector<Index> labels_;
  std::vector<double> keys_;
};

}  // namespace creditcycle::detail::markov
