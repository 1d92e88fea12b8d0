#pragma once

#include <creditcycle/frailty/detail/mode.hpp>
#include <creditcycle/frailty/detail/odds_order.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace creditcycle::detail::frailty {

/// Sums obligors x log(1 + odds) over a logit panel for many draws of all the states, with neither
/// an exponential nor a logarithm for each count. The odds are one factor for the cell times one
/// for the period, which cells of equal loading and sensitivities share. That is in turn a factor
/// for their sensitivities times one for the shift of their loading, which several groups share.
/// Counts with equally many obligors share the logarithm of a product.
template <Real T>
class OddsProducts {
 public:
  /// One number for each of a few pairs of draws. Two of these fill half the registers.
  using Draws = Lanes<T, (std::min)(4 * lane_count<T>, 16)>;

  /// For the draws, and for their mirror images.
  struct Mirrored {
    Draws plus;
    Draws minus;
  };

  OddsProducts(const StateSpace<T>& model, const Mode<T>& mode)
      : design_(model.diffuse),
        loadings_(model.loadings),
        periods_(model.counts.periods()),
        order_(model.counts.obligors, alike_cells(design_, loadings_, bases_)),
        cell_odds_(loadings_.size()),
        base_odds_(periods_, std::ssize(bases_)),
        shift_odds_(periods_, std::ssize(order_.groups)),
        states_(periods_ + design_.size()),
        slopes_(design_.series.cols()),
        cell_factors_(most_cells_in_group),
        base_factors_(base_odds_.size()),
        shift_factors_(periods_),
        period_factors_(periods_),
        products_(std::ssize(order_.exponents)) {
    const Matrix<T> totals = design_.by_cell(mode.coefficients);
    for (Index j = 0; j < cell_odds_.size(); ++j) {
      cell_odds_(j) = odds_at(totals(j, 0));
    }
    for (Index b = 0; b < base_odds_.cols(); ++b) {
      for (Index t = 0; t < periods_; ++t) {
        base_odds_(t, b) = odds_at(mode.signal(t, bases_[b]) - totals(bases_[b], 0));
      }
    }
    for (Index g = 0; g < shift_odds_.cols(); ++g) {
      for (Index t = 0; starts_shift(g) && t < periods_; ++t) {
        shift_odds_(t, g) = odds_at(order_.groups[g].shift * mode.frailty(t));
      }
    }
  }

  /// The sums for the rows of deviations from `first` on. Not finite if a product overflows.
  Mirrored sum(const Work<Matrix<T>>& frailty, const Work<Matrix<T>>& coefficients, Index first) {
    for (Index i = 0; i < states_.size(); ++i) {
      states_[i] =
          Draws::load(i < periods_ ? &frailty(first, i) : &coefficients(first, i - periods_));
    }
    for (Mirrored& product : products_) {
      product = {Draws(1), Draws(1)};
    }
    for (Index b = 0; b < base_odds_.cols(); ++b) {
      set_base(b);
    }
    for (Index g = 0; g < shift_odds_.cols(); ++g) {
      const CellGroup& group = order_.groups[g];
      for (Index c = 0; c < std::ssize(group.cells); ++c) {
        move_odds(cell_odds_(group.cells[c]), cell_total(group.cells[c], 0), cell_factors_[c]);
      }
      if (starts_shift(g)) {
        set_shift(g);
      }
      const Mirrored* const base = &base_factors_[group.base * periods_];
      multiply(group, group.shift == 0 ? base : shifted(base));
    }
    Mirrored total{Draws(0), Draws(0)};
    for (Index i = 0; i < products_.size(); ++i) {
      total.plus += order_.exponents[i] * log_of(products_[i].plus);
      total.minus += order_.exponents[i] * log_of(products_[i].minus);
    }
    return total;
  }

 private:
  /// The odds of a far-out row would be lost to underflow, though a draw may bring them back.
  static T odds_at(T signal) {
    constexpr T far_out = 200;
    return std::abs(signal) < far_out ? std::exp(signal) : missing<T>;
  }

  static Draws log_of(const Draws& x) { return log(x); }

  /// The deviation of a cell's total coefficient on one series.
  [[nodiscard]] Draws cell_total(Index cell, Index series) const {
    Draws total(0);
    for (Index p = 0; p < design_.size(); ++p) {
      if (design_.source[p] == series && design_.patterns(cell, p) != 0) {
        total += design_.patterns(cell, p) * states_[periods_ + p];
      }
    }
    return total;
  }

  /// The `odds` at the mode, with their signal moved up and down by `change`.
  CREDITCYCLE_INLINE static void move_odds(T odds, const Draws& change, Mirrored& moved) {
    const Draws factor = exp(change);
    moved.plus = odds * factor;
    moved.minus = odds / factor;
  }

  [[nodiscard]] bool starts_shift(Index g) const {
    const T shift = order_.groups[g].shift;
    return shift != 0 && (g == 0 || shift != order_.groups[g - 1].shift);
  }

  void set_base(Index b) {
    const Index series = slopes_.size();
    for (Index s = 1; s < series; ++s) {
      slopes_[s] = cell_total(bases_[b], s);
    }
    const T loading = loadings_(bases_[b]);
    for (Index t = 0; t < periods_; ++t) {
      Draws change = loading * states_[t];
      for (Index s = 1; s < series; ++s) {
        change += design_.series(t, s) * slopes_[s];
      }
      move_odds(base_odds_(t, b), change, base_factors_[(b * periods_) + t]);
    }
  }

  void set_shift(Index g) {
    const T shift = order_.groups[g].shift;
    for (Index t = 0; t < periods_; ++t) {
      move_odds(shift_odds_(t, g), shift * states_[t], shift_factors_[t]);
    }
  }

  const Mirrored* shifted(const Mirrored* base) {
    for (Index t = 0; t < periods_; ++t) {
      const Draws plus = base[t].plus * shift_factors_[t].plus;
      const Draws minus = base[t].minus * shift_factors_[t].minus;
      period_factors_[t].plus = plus;
      period_factors_[t].minus = minus;
    }
    return period_factors_.data();
  }

  void multiply(const CellGroup& group, const Mirrored* period_factors) {
    const Mirrored* const cell_factors = cell_factors_.data();
    const CountPlace* count = order_.counts.data() + group.first_count;
    for (Index r = group.first_run; r < group.last_run; ++r) {
      const ProductRun run = order_.runs[r];
      Draws plus = products_[run.product].plus;
      Draws minus = products_[run.product].minus;
      for (const CountPlace* const last = count + run.length; count != last; ++count) {
        const Mirrored& cell = cell_factors[count->cell];
        const Mirrored& period = period_factors[count->period];
        plus *= 1 + (cell.plus * period.plus);
        minus *= 1 + (cell.minus * period.minus);
      }
      products_[run.product].plus = plus;
      products_[run.product].minus = minus;
    }
  }

  const PanelDesign<T>& design_;
  const Vector<T>& loadings_;
  Index periods_;
  std::vector<Index> bases_;
  OddsOrder<T> order_;
  // The factors at the mode.
  Vector<T> cell_odds_;
  Work<Matrix<T>> base_odds_;
  Work<Matrix<T>> shift_odds_;  ///< periods x groups; set for the first group of each shift
  WorkArray<Draws> states_;     ///< the deviations of the frailty, then of the coefficients
  WorkArray<Draws> slopes_;
  WorkArray<Mirrored> cell_factors_;
  WorkArray<Mirrored> base_factors_;
  WorkArray<Mirrored> shift_factors_;
  WorkArray<Mirrored> period_factors_;
  WorkArray<Mirrored> products_;
};

}  // namespace creditcycle::detail::frailty
