// Starting points for EM: guesses at which observations belong to which regime.
#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/em.hpp>
#include <creditcycle/regimes/detail/markov/lanes.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>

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

template <Pack P>
class Starts {
 public:
  explicit Starts(const Problem& problem)
      : problem_(&problem),
        size_(problem.observations()),
        regimes_(problem.positions.regimes),
        fewest_((std::min)(problem.positions.own_parameters() + 1, size_)),
        labels_(size_),
        keys_(size_) {}

  /// Fills the lanes with the starts numbered from `first`: the regressions that fit each guess.
  void draw(Em<P>& em, std::uint64_t seed, Index first) {
    using enum Guess;
    constexpr std::array kinds{spells, points, spread, column, points, side, column, points};
    Expectation<P>& e = em.expectation();
    const Positions& positions = e.positions;
    std::fill_n(e.parameters.begin(), positions.size(), P::Zero());
    std::ranges::fill(e.precisions, P::Ones());
    std::ranges::fill(e.probabilities, constant<P>(1e-3 / static_cast<double>(e.states)));
    P logit = P::Zero();
    for (Index lane = 0; lane < P::RowsAtCompileTime; ++lane) {
      Random random(seed, first + lane);
      label(kinds[(first + lane) % kinds.size()], random);
      assign(e, lane);
      logit[lane] = static_cast<typename P::Scalar>(1 - (4 * random.uniform()));
    }
    em.maximise_densities();
    for (Index k = positions.variance.end(); k < positions.size(); k += positions.logit_terms) {
      e.parameters[k] = logit;
    }
  }

  /// Moves the regression and the variance of one regime in each lane, by up to a few times its
  /// noise. The calmest regime has the most optima around it, and is chosen most often.
  void disturb(Expectation<P>& e, std::uint64_t seed, Index first) const {
    using T = typename P::Scalar;
    const Positions& positions = e.positions;
    for (Index lane = 0; lane < P::RowsAtCompileTime; ++lane) {
      Random random(seed, first + lane);
      const auto log_variance = [&](Index j) -> T& {
        return e.parameters[positions.variance.at(0, j)][lane];
      };
      const Index one = random.below(regimes_);
      const Index other = random.below(regimes_);
      const Index regime = log_variance(other) < log_variance(one) ? other : one;
      const double reach = 4 * random.uniform() * std::exp(log_variance(regime) / 2);
      for (Index row = 0; row < positions.regression.rows(); ++row) {
        e.parameters[positions.regression.at(row, regime)][lane] += T(reach * centred(random));
      }
      log_variance(regime) += T(2 * centred(random));
    }
  }

 private:
  static double centred(Random& random) { return (2 * random.uniform()) - 1; }

  void assign(Expectation<P>& e, Index lane) const {
    for (Index t = 0; t < size_; ++t) {
      Index state = 0;
      for (Index lag = problem_->lead_in(); lag >= 0; --lag) {
        state = (state * regimes_) + labels_[(std::max)(t - lag, Index{0})];
      }
      e.smoothed(state)[t][lane] = 1;
    }
  }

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
    const Matrix<double>& data = problem_->data;
    std::copy_n(&data(0, kind == Guess::column ? random.below(data.cols()) : 0), size_,
                keys_.begin());
    if (kind == Guess::column) {
      return;
    }
    const double tilt = random.uniform();
    for (Index k = 1; k < data.cols(); ++k) {
      const double slope = tilt * centred(random);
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

  const Problem* problem_;
  Index size_;
  Index regimes_;
  Index fewest_;
  std::vector<Index> labels_;
  std::vector<double> keys_;
};

}  // namespace creditcycle::detail::markov
