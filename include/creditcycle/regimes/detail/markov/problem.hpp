// A Markov-switching likelihood in standardised units, as the estimator sees it.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/chain.hpp>

#include <concepts>
#include <vector>

namespace creditcycle::detail::markov {

/// A variance below exp(this) times that of the linear model is an exact fit, not an estimate.
inline constexpr double least_log_variance = -30;

/// Sums of squares from single-precision moments say nothing below this variance.
inline constexpr double least_search_variance = 1e-6;

/// Log-odds beyond this count as this, which keeps every regime reachable.
template <Real T>
inline constexpr T largest_logit = std::same_as<T, float> ? 15 : 115;

/// EM adds so many moves of each kind, since a probability that reached zero could never leave it.
inline constexpr double extra_moves = 1e-3;

/// The positions in the parameter vector of some coefficients, of which the first `switching`
/// have a value for each regime and the others one for all.
struct Block {
  Index first = 0;
  Index switching = 0;
  Index common = 0;
  Index regimes = 0;

  Index rows() const { return switching + common; }
  Index size() const { return (switching * regimes) + common; }
  Index end() const { return first + size(); }
  Index at(Index row, Index regime) const {
    return first + row + (switching * (row < switching ? regime : regimes - 1));
  }
};

/// The parameter vector: regression coefficients, the autoregression of the deviations from a
/// switching mean, log variances or a density's shapes, and the log-odds of each move against
/// staying.
struct Positions {
  Index regimes = 0;
  Block regression{};
  Block deviation{};
  Block variance{};
  Index logit_terms = 1;  ///< The constant and the drivers of each log-odds.

  /// The position of the constant in the log-odds of a move between two different regimes.
  Index logit(Index from, Index to) const {
    return variance.end() + (((from * (regimes - 1)) + (to < from ? to : to - 1)) * logit_terms);
  }
  Index size() const { return variance.end() + (regimes * (regimes - 1) * logit_terms); }

  template <std::invocable<Index, Index> Visitor>
  void for_each_move(const Visitor& visit) const {
    for (Index from = 0; from < regimes; ++from) {
      for (Index to = 0; to < regimes; ++to) {
        if (to != from) {
          visit(from, to);
        }
      }
    }
  }

  /// The number of parameters that belong to one regime's density alone.
  Index own_parameters() const {
    return regression.switching + deviation.switching + variance.switching;
  }

  Chain<> chain() const { return chain_of(regimes, deviation.rows()); }
};

/// One summand of a state's residual: sign * two parameters * a column of the data. The position
/// just past the parameter vector stands for the number 1.
struct Term {
  Index column = 0;
  Index regression = 0;
  Index deviation = 0;
  double sign = 1;
};

/// The observations whose targets have one and the same value.
struct Tie {
  double value = 0;
  std::vector<Index> observations{};
};

/// In both forms of the model the residual in each state is linear in one row of `data`, so the
/// weighted products of its columns are all that EM needs.
struct Problem {
  Positions positions{};
  Matrix<double> data{};             ///< One row for each observation in the likelihood.
  Matrix<double> transition_data{};  ///< 1 and the drivers, from the first row that has a regime.
  std::vector<Term> terms{};         ///< The same number for each state in turn.
  double min_observations = 0;       ///< What a sound regime expects at least.
  double min_variance_ratio = 0;     ///< Its least variance, over the largest.
  std::vector<Tie> ties{};

  Index observations() const { return data.rows(); }
  /// The rows before the first observation whose regimes enter its density.
  Index lead_in() const { return positions.deviation.rows(); }
  Index periods() const { return observations() + lead_in(); }
  /// Whether a column holds the target or one of its lags, if the chain has memory. Its weight in a
  /// residual then depends on the current regime alone, and not on the whole state.
  bool is_by_regime(Index column) const {
    const Index each = static_cast<Index>(terms.size()) / positions.chain().states();
    for (Index i = 0; i < each && lead_in() > 0; ++i) {
      if (terms[i].column == column) {
        return terms[i].regression == positions.size();
      }
    }
    return false;
  }
  bool varying() const { return positions.logit_terms > 1; }
};

}  // namespace creditcycle::detail::markov
