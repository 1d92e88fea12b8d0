#pragma once

#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/columns.hpp>
#include <creditcycle/numeric/lanes.hpp>

#include <bit>
#include <concepts>

namespace creditcycle::detail::quantile {

/// A slot of the basis that holds no row, or no slot at all.
inline constexpr Index vacant = -1;

/// The inverse of the basis rows, whose column for a slot is the edge that moves the fit at that
/// slot's row alone. The slots lie side by side, one to a lane.
template <Real T>
class Edges {
 public:
  using Slots = Lanes<T, 8>;

  struct Choice {
    Index slot = vacant;
    T score = 0;
  };

  explicit Edges(Index rank)
      : rank_(rank),
        width_(rounded_up(rank, Slots::size)),
        values_(rank * width_),
        numbers_(width_),
        edge_(rank) {
    for (Index slot = 0; slot < width_; ++slot) {
      numbers_[slot] = static_cast<T>(slot);
    }
  }

  /// The length of an array with an entry for each slot, in whole groups.
  [[nodiscard]] Index width() const { return width_; }
  [[nodiscard]] T operator()(Index j, Index slot) const { return values_[(j * width_) + slot]; }

  /// Makes each edge move one coordinate.
  void reset() {
    for (Index first = 0; first < width_; first += Slots::size) {
      for (Index j = 0; j < rank_; ++j) {
        select(is_slot(first, j), Slots(1), Slots{}).store(at(j, first));
      }
    }
  }

  /// The product of each edge from slot `first` on with a vector whose entries are `stride` apart.
  [[nodiscard]] CREDITCYCLE_INLINE Slots along(Index first, const T* v, Index stride = 1) const {
    Slots sum{};
    for (Index j = 0; j < rank_; ++j) {
      sum += Slots::load(at(j, first)) * v[j * stride];
    }
    return sum;
  }

  /// As the design is orthonormal, these are also the lengths of the changes in the fitted values.
  [[nodiscard]] CREDITCYCLE_INLINE Slots lengths(Index first) const {
    Slots squares{};
    for (Index j = 0; j < rank_; ++j) {
      const Slots entries = Slots::load(at(j, first));
      squares += entries * entries;
    }
    return sqrt(squares);
  }

  /// The first slot with the highest positive score. `scores(first)` gives those of a group.
  template <std::invocable<Index> Scores>
  [[nodiscard]] CREDITCYCLE_INLINE Choice best(const Scores& scores) const {
    Choice choice;
    for (Index first = 0; first < width_; first += Slots::size) {
      const Slots group = scores(first);
      if (const T highest = group.largest(); highest > choice.score) {
        choice = {first + std::countr_zero((group == highest).bits()), highest};
      }
    }
    return choice;
  }

  /// Puts into `slot` the row at which each edge moves the fit by `reach`: a rank-one update.
  CREDITCYCLE_INLINE void exchange(Index slot, const T* reach) {
    const T scale = 1 / reach[slot];
    for (Index j = 0; j < rank_; ++j) {
      edge_[j] = (*this)(j, slot) * scale;
    }
    for (Index first = 0; first < width_; first += Slots::size) {
      const auto own = is_slot(first, slot);
      const Slots kept = select(own, Slots{}, Slots(1));
      const Slots taken = select(own, Slots(-1), Slots::load(reach + first));
      for (Index j = 0; j < rank_; ++j) {
        ((Slots::load(at(j, first)) * kept) - (taken * edge_[j])).store(at(j, first));
      }
    }
  }

 private:
  [[nodiscard]] T* at(Index j, Index slot) { return &values_[(j * width_) + slot]; }
  [[nodiscard]] const T* at(Index j, Index slot) const { return &values_[(j * width_) + slot]; }
  [[nodiscard]] CREDITCYCLE_INLINE typename Slots::Mask is_slot(Index first, Index slot) const {
    return Slots::load(&numbers_[first]) == static_cast<T>(slot);
  }

  Index rank_;
  Index width_;
  WorkArray<T> values_;
  WorkArray<T> numbers_;  // 0, 1, 2 and so on
  WorkArray<T> edge_;
};

}  // namespace creditcycle::detail::quantile
