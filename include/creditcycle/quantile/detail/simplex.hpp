#pragma once

#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/quantile/detail/design.hpp>
#include <creditcycle/quantile/detail/edges.hpp>
#include <creditcycle/quantile/detail/line_search.hpp>

#include <algorithm>
#include <cmath>
#include <span>

namespace creditcycle::detail::quantile {

/// A revised simplex for the check loss, with the long steps of Barrodale and Roberts (1973) and
/// steepest-edge pricing. A vertex is a fit through rank() rows, one in each slot of the basis; an
/// edge lifts the fit off one of them. The response must be free of ties (see Solver).
///
/// A row's side of the fit is state of its own, never read back from a rounded residual. Rounding
/// then acts as one more small shift of the response, and cannot make a step go uphill.
template <Real T>
class Simplex {
 public:
  explicit Simplex(const Design<T>& design)
      : q_(design.q.padded()),
        rows_(design.q.rows()),
        flat_(flat_slope * std::sqrt(static_cast<T>(rows_))),
        basis_(rank()),
        edges_(rank()),
        total_(rank()),
        pull_(rank()),
        point_(rank()),
        direction_(rank()),
        open_(edges_.width()),
        reach_(edges_.width()),
        slopes_(edges_.width()),
        lengths_(edges_.width()),
        side_(q_.rows),
        distance_(q_.rows),
        search_(q_.rows) {
    std::fill(side_.begin(), side_.end(), T{1});
    transposed_times(q_, side_.data(), total_.data());
    std::fill(open_.begin(), open_.end(), T{0});
  }

  /// Starts at the fit through the first independent rows among `candidates`, and fills the other
  /// slots by line searches. `y` is padded like the design. Returns false if that fails. The
  /// coordinates that the candidates leave free start at `guess`.
  bool start(const T* y, T level, std::span<const Index> candidates, const T* guess) {
    level_ = level;
    for (Index slot = 0; slot < rank(); ++slot) {
      basis_[slot] = vacant;
      open_[slot] = 1;
      point_[slot] = guess[slot];
    }
    edges_.reset();
    Index filled = 0;
    for (auto row = candidates.begin(); row != candidates.end() && filled < rank(); ++row) {
      if (*row >= 0 && *row < rows_ && adopt(*row, y[*row])) {
        ++filled;
      }
    }
    measure(y);
    for (Index slot = 0; slot < rank(); ++slot) {
      if (basis_[slot] != vacant) {
        continue;
      }
      const T gain = edges_.along(slot - (slot % Slots::size), pull_.data())[slot % Slots::size];
      const T length = edges_.lengths(slot - (slot % Slots::size))[slot % Slots::size];
      if (!move({slot, std::copysign(T(1), gain), std::abs(gain) + (flat_ * length)})) {
        return false;
      }
    }
    return true;
  }

  /// Pivots to the optimum. Returns false if `limit` pivots do not reach it.
  bool descend(Index limit) {
    for (; limit > 0; --limit) {
      const Edge edge = price();
      if (edge.slot == vacant) {
        return true;
      }
      if (!move(edge)) {
        return false;
      }
    }
    return false;
  }

  [[nodiscard]] const Rows& basis() const { return basis_; }
  [[nodiscard]] Index pivots() const { return pivots_; }

  /// 1 for a row above the fit, -1 below it, 0 in the basis.
  [[nodiscard]] const T* side() const { return side_.data(); }

 private:
  using Slots = typename Edges<T>::Slots;

  /// The least distance of a row from the fit, by which a line search can still divide.
  static constexpr T touching = 1e-200;
  /// A slope below this, per unit of an edge's length and root of the rows, is rounding.
  static constexpr T flat_slope = 1e-12;
  /// A change in a coordinate below this share of an edge's length is rounding.
  static constexpr T no_change = 1e-9;
  /// A starting row is passed over if the free edges move it by less than this share of its size.
  static constexpr T determined = 1e-8;

  struct Edge {
    Index slot = vacant;
    T way{};      // 1 raises the fit at the slot's row, -1 lowers it
    T descent{};  // how far the slope must rise before the step ends
  };

  [[nodiscard]] Index rank() const { return q_.columns; }

  /// The slope of the check loss on one side of the fit.
  [[nodiscard]] T score(T side) const { return side * (side * (level_ - T(0.5)) + T(0.5)); }

  /// Finds how far each edge from slot `first` on moves the fit at `row`.
  CREDITCYCLE_INLINE Slots load(Index first, Index row) {
    const Slots reach = edges_.along(first, q_.data + row, q_.stride);
    reach.store(&reach_[first]);
    return reach;
  }

  /// Moves the fit through `row`, unless the rows of the basis all but determine it there.
  bool adopt(Index row, T y) {
    const auto [slot, reach] = edges_.best(
        [&](Index first) { return abs(load(first, row)) * Slots::load(&open_[first]); });
    T size = 0;
    for (Index j = 0; j < rank(); ++j) {
      size += std::abs(q_(row, j));
      y -= q_(row, j) * point_[j];
    }
    if (!(reach > determined * size)) {
      return false;
    }
    basis_[slot] = row;
    open_[slot] = 0;
    edges_.exchange(slot, reach_.data());
    for (Index j = 0; j < rank(); ++j) {
      point_[j] += y * edges_(j, slot);
    }
    return true;
  }

  /// Sets each row's side and distance, and the pull, sum of score(side) q over the rows.
  void measure(const T* y) {
    const Table<T> q = q_;
    const T* const point = point_.data();
    T* const distance = distance_.data();
    T* const side = side_.data();
    for (Index i = 0; i < q.rows; i += strip_rows) {
      const Strip<T> residual = Strip<T>::load(y + i) - q.times(i, point);
      maximum(abs(residual), Strip<T>(touching)).store(distance + i);
      select(residual < T{0}, Strip<T>(-1), Strip<T>(1)).store(side + i);
    }
    transposed_times(q, side, pull_.data());
    for (Index j = 0; j < rank(); ++j) {
      pull_[j] = (pull_[j] / 2) + ((level_ - T(0.5)) * total_[j]);
    }
    for (const Index row : basis_) {
      if (row != vacant) {
        place(row, 0, 1);
      }
    }
  }

  void place(Index row, T side, T distance) {
    const T change = score(side) - score(side_[row]);
    for (Index j = 0; j < rank(); ++j) {
      pull_[j] += change * q_(row, j);
    }
    side_[row] = side;
    distance_[row] = (std::max)(distance, touching);
  }

  /// The steepest edge down; failing that, a flat edge towards the canonical solution.
  Edge price() {
    const auto steepness = [this](Index first) {
      const Slots slopes = edges_.along(first, pull_.data()) + (level_ - T(0.5));
      const Slots lengths = edges_.lengths(first);
      slopes.store(&slopes_[first]);
      lengths.store(&lengths_[first]);
      const Slots descents = abs(slopes) - T(0.5);
      return select(descents > flat_ * lengths, descents / lengths, Slots{});
    };
    const auto descent = [this](Index slot) { return std::abs(slopes_[slot]) - T(0.5); };
    const auto edge_at = [&](Index slot) -> Edge {
      return {slot, std::copysign(T(1), slopes_[slot]), descent(slot) + (flat_ * lengths_[slot])};
    };
    if (const Index steepest = edges_.best(steepness).slot; steepest != vacant) {
      return edge_at(steepest);
    }
    for (Index slot = rank() - 1; slot >= 0; --slot) {
      if (std::abs(descent(slot)) <= flat_ * lengths_[slot] && leads_to_canonical(edge_at(slot))) {
        return edge_at(slot);
      }
    }
    return {};
  }

  /// Whether an edge lowers the mean fitted value, or else the last coefficient that it changes.
  [[nodiscard]] bool leads_to_canonical(const Edge& edge) const {
    T change = 0;
    for (Index j = 0; j < rank(); ++j) {
      change += edges_(j, edge.slot) * total_[j];
    }
    change /= std::sqrt(static_cast<T>(rows_));
    for (Index j = rank() - 1; j >= 0 && std::abs(change) <= no_change * lengths_[edge.slot]; --j) {
      change = edges_(j, edge.slot);
    }
    return edge.way * change < 0;
  }

  /// Goes to the lowest point of an edge. Returns false if no row bounds it.
  bool move(const Edge& edge) {
    for (Index j = 0; j < rank(); ++j) {
      direction_[j] = edge.way * edges_(j, edge.slot);
    }
    T* const distance = distance_.data();
    search_.aim(q_, direction_.data(), side_.data(), distance);
    const Index entering = search_.stop(edge.descent);
    if (entering < 0) {
      return false;
    }
    const T* const approach = search_.approach();
    const T step = distance[entering] / approach[entering];
    for (Index i = 0, end = q_.rows; i < end; i += strip_rows) {
      const Strip<T> left = Strip<T>::load(distance + i) - (step * Strip<T>::load(approach + i));
      maximum(abs(left), Strip<T>(touching)).store(distance + i);
    }
    for (const Index row : search_.passed()) {
      place(row, -side_[row], distance[row]);
    }
    if (basis_[edge.slot] != vacant) {
      place(basis_[edge.slot], -edge.way, step);
    }
    place(entering, 0, 1);
    for (Index first = 0; first < edges_.width(); first += Slots::size) {
      load(first, entering);
    }
    basis_[edge.slot] = entering;
    edges_.exchange(edge.slot, reach_.data());
    ++pivots_;
    return true;
  }

  Table<T> q_;
  Index rows_;
  T flat_;  // a slope below this, per unit of an edge's length, is rounding
  T level_{};
  Index pivots_{};
  Rows basis_;
  Edges<T> edges_;
  // An entry for each column.
  WorkArray<T> total_;  // the column sums
  WorkArray<T> pull_;
  WorkArray<T> point_;
  WorkArray<T> direction_;
  // An entry for each slot.
  WorkArray<T> open_;  // 1 where a starting row may still be put
  WorkArray<T> reach_;
  WorkArray<T> slopes_;  // the loss falls along an edge by the size of this, less one half
  WorkArray<T> lengths_;
  // An entry for each row.
  WorkArray<T> side_;
  WorkArray<T> distance_;
  LineSearch<T> search_;
};

}  // namespace creditcycle::detail::quantile
