#pragma once

#include <creditcycle/quantile/detail/design.hpp>
#include <creditcycle/quantile/detail/line_search.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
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
      : q_(design.q),
        rows_(design.rows),
        flat_(T(1e-12) * std::sqrt(static_cast<T>(design.rows))),
        basis_(design.rank()),
        edges_(design.rank(), design.rank()),
        total_(design.rank()),
        pull_(design.rank()),
        point_(design.rank()),
        row_(design.rank()),
        reach_(design.rank()),
        side_(q_.rows()),
        distance_(q_.rows()),
        search_(q_.rows()) {
    for (Index j = 0; j < rank(); ++j) {
      total_(j) = q_.col(j).sum();
    }
  }

  /// Starts at the fit through the first independent rows among `candidates`, and fills the other
  /// slots by line searches. `y` is padded like the design. Returns false if that fails.
  bool start(const T* y, T level, std::span<const Index> candidates) {
    level_ = level;
    std::ranges::fill(basis_, vacant);
    edges_.setIdentity();
    point_.setZero();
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
      const T gain = along(slot, pull_);
      const T descent = std::abs(gain) + flat_ * length_of(slot);
      if (!move({slot, std::copysign(T(1), gain), descent})) {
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
  [[nodiscard]] const Vector<T>& side() const { return side_; }

 private:
  static constexpr Index vacant = -1;
  static constexpr T touching = 1e-200;

  struct Edge {
    Index slot = vacant;
    T way{};      // 1 raises the fit at the slot's row, -1 lowers it
    T descent{};  // how far the slope must rise before the step ends
  };

  [[nodiscard]] Index rank() const { return q_.cols(); }

  /// The slope of the check loss on one side of the fit.
  [[nodiscard]] T score(T side) const { return side * (side * (level_ - T(0.5)) + T(0.5)); }

  [[nodiscard]] T along(Index slot, const Vector<T>& v) const {
    T sum = 0;
    for (Index j = 0; j < rank(); ++j) {
      sum += edges_(j, slot) * v(j);
    }
    return sum;
  }

  /// As the design is orthonormal, this is also the length of the change in the fitted values.
  [[nodiscard]] T length_of(Index slot) const {
    T square = 0;
    for (Index j = 0; j < rank(); ++j) {
      square += edges_(j, slot) * edges_(j, slot);
    }
    return std::sqrt(square);
  }

  /// Finds how far each edge moves the fit at `row`.
  void load(Index row) {
    for (Index j = 0; j < rank(); ++j) {
      row_(j) = q_(row, j);
    }
    for (Index slot = 0; slot < rank(); ++slot) {
      reach_(slot) = along(slot, row_);
    }
  }

  /// Puts the loaded row into `slot`: a rank-one update of the inverse of the basis.
  void exchange(Index slot, Index row) {
    basis_[slot] = row;
    const T scale = 1 / reach_(slot);
    reach_(slot) = 0;
    for (Index j = 0; j < rank(); ++j) {
      row_(j) = edges_(j, slot) *= scale;
    }
    for (Index k = 0; k < rank(); ++k) {
      const T reach = reach_(k);
      for (Index j = 0; j < rank(); ++j) {
        edges_(j, k) -= reach * row_(j);
      }
    }
  }

  /// Moves the fit through `row`, unless the rows of the basis all but determine it there.
  bool adopt(Index row, T y) {
    load(row);
    Index slot = vacant;
    T best = 0;
    T size = 0;
    for (Index k = 0; k < rank(); ++k) {
      const T reach = basis_[k] == vacant ? std::abs(reach_(k)) : 0;
      slot = reach > best ? k : slot;
      best = (std::max)(best, reach);
      size += std::abs(row_(k));
      y -= row_(k) * point_(k);
    }
    if (!(best > T(1e-8) * size)) {
      return false;
    }
    exchange(slot, row);
    for (Index j = 0; j < rank(); ++j) {
      point_(j) += y * edges_(j, slot);
    }
    return true;
  }

  /// Sets each row's side and distance, and the pull, sum of score(side) q over the rows.
  void measure(const T* y) {
    for (Index i = 0; i < q_.rows(); i += lanes) {
      const Lanes<T> residual = lanes_at(y + i) - lanes_times(q_, i, point_.data());
      lanes_at(&distance_(i)) = residual.abs().cwiseMax(touching);
      Lanes<T> side;
      for (Index k = 0; k < lanes; ++k) {
        side(k) = std::copysign(T(1), residual(k));
      }
      lanes_at(&side_(i)) = side;
    }
    for (Index j = 0; j < rank(); ++j) {
      Lanes<T> sum = Lanes<T>::Zero();
      for (Index i = 0; i < q_.rows(); i += lanes) {
        sum += lanes_at(&q_(i, j)) * lanes_at(&side_(i));
      }
      pull_(j) = sum.sum() / 2 + (level_ - T(0.5)) * total_(j);
    }
    for (const Index row : basis_) {
      if (row != vacant) {
        place(row, 0, 1);
      }
    }
  }

  void place(Index row, T side, T distance) {
    const T change = score(side) - score(side_(row));
    for (Index j = 0; j < rank(); ++j) {
      pull_(j) += change * q_(row, j);
    }
    side_(row) = side;
    distance_(row) = (std::max)(distance, touching);
  }

  /// The steepest edge down; failing that, a flat edge towards the canonical solution.
  [[nodiscard]] Edge price() const {
    Edge steepest;
    Edge level;
    T best = 0;
    for (Index slot = 0; slot < rank(); ++slot) {
      const T centred = along(slot, pull_) + level_ - T(0.5);
      const T descent = std::abs(centred) - T(0.5);
      const T length = length_of(slot);
      const T noise = flat_ * length;
      const Edge edge{slot, std::copysign(T(1), centred), descent + noise};
      if (descent > noise && descent > best * length) {
        best = descent / length;
        steepest = edge;
      } else if (std::abs(descent) <= noise && leads_to_canonical(edge, length)) {
        level = edge;
      }
    }
    return steepest.slot == vacant ? level : steepest;
  }

  /// Whether an edge lowers the mean fitted value, or else the last coefficient that it changes.
  [[nodiscard]] bool leads_to_canonical(const Edge& edge, T length) const {
    T change = along(edge.slot, total_) / std::sqrt(static_cast<T>(rows_));
    for (Index j = rank() - 1; j >= 0 && std::abs(change) <= T(1e-9) * length; --j) {
      change = edges_(j, edge.slot);
    }
    return edge.way * change < 0;
  }

  /// Goes to the lowest point of an edge. Returns false if no row bounds it.
  bool move(const Edge& edge) {
    for (Index j = 0; j < rank(); ++j) {
      row_(j) = edge.way * edges_(j, edge.slot);
    }
    for (Index i = 0; i < q_.rows(); i += lanes) {
      search_.set(i, lanes_times(q_, i, row_.data()) * lanes_at(&side_(i)), &distance_(i));
    }
    const Index entering = search_.stop(edge.descent);
    if (entering < 0) {
      return false;
    }
    const Vector<T>& approach = search_.approach();
    const T step = distance_(entering) / approach(entering);
    for (Index i = 0; i < q_.rows(); i += lanes) {
      auto distance = lanes_at(&distance_(i));
      distance = (distance - step * lanes_at(&approach(i))).abs().cwiseMax(touching);
    }
    for (const Index row : search_.passed()) {
      place(row, -side_(row), distance_(row));
    }
    if (basis_[edge.slot] != vacant) {
      place(basis_[edge.slot], -edge.way, step);
    }
    place(entering, 0, 1);
    load(entering);
    exchange(edge.slot, entering);
    ++pivots_;
    return true;
  }

  const Matrix<T>& q_;
  Index rows_;
  T flat_;  // a slope below this, per unit of an edge's length, is rounding
  T level_{};
  Index pivots_{};
  Rows basis_;
  Matrix<T> edges_;  // the inverse of the basis rows: column k moves the fit at slot k alone
  Vector<T> total_;  // the column sums
  Vector<T> pull_;
  Vector<T> point_;
  Vector<T> row_;
  Vector<T> reach_;
  Vector<T> side_;
  Vector<T> distance_;
  LineSearch<T> search_;
};

}  // namespace creditcycle::detail::quantile
