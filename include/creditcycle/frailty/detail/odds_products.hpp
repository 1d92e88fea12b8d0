#pragma once

#include <creditcycle/frailty/detail/mode.hpp>
#include <creditcycle/frailty/detail/odds_order.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace creditcycle::detail::frailty {

/// Sums obligors x log(1 + odds) over a logit panel for many draws of all the states, with neither
/// an exponential nor a logarithm for each count.
///
/// A draw multiplies the odds o at the mode by z, and its mirror image divides them. The odds o z
/// are a product of three factors: for the cell, for the period under its sensitivities, and for
/// the period under the shift of its loading. Many counts share each of them, and counts with
/// equally many obligors share the logarithm of a product. The mirror image needs no factors of its
/// own, since 1 + o / z = (o z + o^2) / (o z).
template <Real T>
class OddsProducts {
 public:
  /// One number for each of a few pairs of draws. Two of these fill half the registers.
  using Draws = Lanes<T, (std::min)(4 * lane_count<T>, 16)>;

  /// The mirror image multiplies rounding by the obligors. Up to so many that stays below 1e-8.
  static constexpr T most_exact_obligors = 1e7;

  struct Sums {
    Draws plus;   ///< of obligors x log(1 + o z)
    Draws minus;  ///< of obligors x log(z + o), which is log(1 + o / z) + log(z)
  };

  OddsProducts(const StateSpace<T>& model, const Mode<T>& mode)
      : design_(model.diffuse),
        loadings_(model.loadings),
        periods_(model.counts.periods()),
        order_(model.counts.obligors, alike_cells(design_, loadings_, bases_)),
        cell_odds_(loadings_.size()),
        base_odds_(periods_, std::ssize(bases_)),
        shift_odds_(periods_, std::ssize(order_.groups)),
        squares_(order_.counts.size()),
        pieces_(order_.counts.size()),
        piece_ends_(shift_odds_.cols()),
        states_(periods_ + design_.size()),
        slopes_(design_.series.cols()),
        cell_factors_(most_cells_in_group),
        base_factors_(base_odds_.size()),
        shift_factors_(periods_),
        period_factors_(periods_),
        products_(2 * std::ssize(order_.exponents)) {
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
      for (Index t = 0; t < periods_; ++t) {
        shift_odds_(t, g) = starts_shift(g) ? odds_at(order_.groups[g].shift * mode.frailty(t))
                                            : shift_odds_(t, g - 1);
      }
      cut_runs(g);
    }
  }

  /// For the rows of deviations from `first` on. Not finite if a product is out of range.
  Sums sum(const Work<Matrix<T>>& frailty, const Work<Matrix<T>>& coefficients, Index first) {
    for (Index i = 0; i < states_.size(); ++i) {
      states_[i].set(
          Draws::load(i < periods_ ? &frailty(first, i) : &coefficients(first, i - periods_)));
    }
    for (Stored& product : products_) {
      product.set(1);
    }
    for (Index b = 0; b < base_odds_.cols(); ++b) {
      set_base(b);
    }
    for (Index g = 0; g < shift_odds_.cols(); ++g) {
      const CellGroup& group = order_.groups[g];
      for (Index c = 0; c < std::ssize(group.cells); ++c) {
        cell_factors_[c].set(cell_odds_(group.cells[c]) * exp(cell_total(group.cells[c], 0)));
      }
      multiply(g, factors_of_periods(g));
    }
    return {sum_of_logs(0), sum_of_logs(1)};
  }

 private:
  /// `Draws` in memory. g++ 12 would copy lanes there through the stack, in small pieces.
  struct Stored {
    std::array<T, Draws::size> values;

    [[nodiscard]] CREDITCYCLE_INLINE Draws get() const { return Draws::load(values.data()); }
    CREDITCYCLE_INLINE void set(const Draws& draws) { draws.store(values.data()); }
  };

  /// Part of a run, over which the product of the odds o stays in range. `scale` is its inverse.
  struct Piece {
    ProductRun run;
    T scale;
  };

  /// The odds of a far-out row would be lost to underflow, though a draw may bring them back.
  static T odds_at(T signal) {
    constexpr T far_out = 200;
    return std::abs(signal) < far_out ? std::exp(signal) : missing<T>;
  }

  [[nodiscard]] bool starts_shift(Index g) const {
    return g == 0 || order_.groups[g].shift != order_.groups[g - 1].shift;
  }

  /// Sets the pieces of group `g`, and the squared odds of its counts.
  void cut_runs(Index g) {
    constexpr T smallest = 1e-100;
    constexpr T largest = 1e3;
    constexpr T too_large = 1e20;  // its inverse could make a small product subnormal
    const CellGroup& group = order_.groups[g];
    Index end = g > 0 ? piece_ends_[g - 1] : 0;
    Index i = group.first_count;
    for (Index r = group.first_run; r < group.last_run; ++r) {
      for (const Index last = i + static_cast<Index>(order_.runs[r].length); i < last;) {
        ProductRun part{order_.runs[r].product, 0};
        T product = 1;
        for (; i < last && product >= smallest && product <= largest; ++i, ++part.length) {
          const auto [cell, t] = order_.counts[i];
          const T odds =
              cell_odds_(group.cells[cell]) * base_odds_(t, group.base) * shift_odds_(t, g);
          squares_[i] = odds * odds;
          product *= odds;
        }
        pieces_[end++] = {part, product < too_large ? 1 / product : missing<T>};
      }
    }
    piece_ends_[g] = end;
  }

  /// The deviation of a cell's total coefficient on one series.
  [[nodiscard]] CREDITCYCLE_INLINE Draws cell_total(Index cell, Index series) const {
    Draws total(0);
    for (Index p = 0; p < design_.size(); ++p) {
      if (design_.source[p] == series && design_.patterns(cell, p) != 0) {
        total += design_.patterns(cell, p) * states_[periods_ + p].get();
      }
    }
    return total;
  }

  void set_base(Index b) {
    const Index series = slopes_.size();
    for (Index s = 1; s < series; ++s) {
      slopes_[s].set(cell_total(bases_[b], s));
    }
    const T loading = loadings_(bases_[b]);
    for (Index t = 0; t < periods_; ++t) {
      Draws change = loading * states_[t].get();
      for (Index s = 1; s < series; ++s) {
        change += design_.series(t, s) * slopes_[s].get();
      }
      base_factors_[(b * periods_) + t].set(base_odds_(t, b) * exp(change));
    }
  }

  /// The groups must be asked for in their order.
  const Stored* factors_of_periods(Index g) {
    const CellGroup& group = order_.groups[g];
    const Stored* const base = &base_factors_[group.base * periods_];
    if (group.shift == 0) {
      return base;
    }
    Stored* const shift = shift_factors_.data();
    if (starts_shift(g)) {
      for (Index t = 0; t < periods_; ++t) {
        shift[t].set(shift_odds_(t, g) * exp(group.shift * states_[t].get()));
      }
    }
    Stored* const both = period_factors_.data();
    for (Index t = 0; t < periods_; ++t) {
      both[t].set(base[t].get() * shift[t].get());
    }
    return both;
  }

  void multiply(Index g, const Stored* period_factors) {
    // A product below this may have lost digits to underflow. It is set to 0, and stays there.
    constexpr T least = 1e-280;
    const Stored* const cell_factors = cell_factors_.data();
    const CountPlace* count = order_.counts.data() + order_.groups[g].first_count;
    const T* square = squares_.data() + order_.groups[g].first_count;
    for (Index p = g > 0 ? piece_ends_[g - 1] : 0; p < piece_ends_[g]; ++p) {
      const auto [run, scale] = pieces_[p];
      Stored* const product = products_.data() + (2 * static_cast<Index>(run.product));
      Draws plus = product[0].get();
      Draws minus = scale * product[1].get();
      for (const CountPlace* const last = count + run.length; count != last; ++count, ++square) {
        const Draws odds = cell_factors[count->cell].get() * period_factors[count->period].get();
        plus += plus * odds;
        minus *= odds + *square;
      }
      product[0].set(plus);
      product[1].set(select(minus > least, minus, Draws(0)));
    }
  }

  [[nodiscard]] Draws sum_of_logs(Index side) const {
    Draws total(0);
    for (Index i = 0; i < std::ssize(order_.exponents); ++i) {
      total += order_.exponents[i] * log(products_[(2 * i) + side].get());
    }
    return total;
  }

  const PanelDesign<T>& design_;
  const Vector<T>& loadings_;
  Index periods_;
  std::vector<Index> bases_;
  OddsOrder<T> order_;
  // The three factors at the mode: for each cell, periods x bases, and periods x groups.
  Vector<T> cell_odds_;
  Work<Matrix<T>> base_odds_;
  Work<Matrix<T>> shift_odds_;
  WorkArray<T> squares_;
  WorkArray<Piece> pieces_;
  WorkArray<Index> piece_ends_;  ///< one for each group
  WorkArray<Stored> states_;     ///< the deviations of the frailty, then of the coefficients
  WorkArray<Stored> slopes_;
  WorkArray<Stored> cell_factors_;
  WorkArray<Stored> base_factors_;
  WorkArray<Stored> shift_factors_;
  WorkArray<Stored> period_factors_;
  WorkArray<Stored> products_;  ///< for the draws and for their mirror images, in turn
};

}  // namespace creditcycle::detail::frailty
