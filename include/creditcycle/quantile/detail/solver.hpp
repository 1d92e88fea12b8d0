#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/numeric/elimination.hpp>
#include <creditcycle/quantile/detail/design.hpp>
#include <creditcycle/quantile/detail/simplex.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>

namespace creditcycle::detail::quantile {

/// A fit through `basis`, in the units of the data. A dropped column has the coefficient 0.
template <Real T>
struct Vertex {
  Vector<T> coefficients;
  Rows basis;
  Rows dropped;
  T objective{};
  Index pivots{};
  bool optimal{};
};

/// A fixed number in [0, 1) for each row, with no pattern that a design could share.
constexpr double scatter(Index row) {
  const std::uint64_t bits = mix_bits((static_cast<std::uint64_t>(row) + 1) * golden_step);
  return static_cast<double>(static_cast<std::int64_t>(bits >> 11U)) * 0x1p-53;
}

/// The median size of some nonzero entries, which neither outliers nor many zeros disturb.
template <Real T>
T typical_size(const VectorView<T>& y) {
  std::array<T, 15> sizes{};
  const Index stride = y.size() / std::ssize(sizes) + 1;
  auto last = sizes.begin();
  for (Index i = 0; i < y.size() && last != sizes.end(); i += y(i) == 0 ? 1 : stride) {
    if (y(i) != 0) {
      *last++ = std::abs(y(i));
    }
  }
  if (last == sizes.begin()) {
    return 1;
  }
  const auto middle = sizes.begin() + (last - sizes.begin() - 1) / 2;
  std::nth_element(sizes.begin(), middle, last);
  return *middle;
}

/// The size below which a residual is rounding, for a response of zero.
template <Real T>
T rounding_floor(const Vector<T>& column_sizes, const Vector<T>& coefficients, T typical) {
  for (Index j = 0; j < coefficients.size(); ++j) {
    typical += column_sizes(j) * std::abs(coefficients(j));
  }
  return typical;
}

/// A residual is on the wrong side only if it is beyond this share of its operands.
inline constexpr double rounding = 256 * std::numeric_limits<double>::epsilon();

/// Exact solutions on one design, for any number of responses and levels.
///
/// Ties cannot make the simplex cycle, because it never sees any: it is given the response plus a
/// tiny fixed scatter. Its basis is then fitted to the true response, and accepted only if every
/// true residual is zero or on the side that the simplex took it to be, which proves optimality.
/// Otherwise the scatter shrinks.
template <Real T>
class Solver {
 public:
  /// `x` and its `design` must outlive the solver.
  Solver(const MatrixView<T>& x, const Design<T>& design)
      : x_(x),
        design_(design),
        simplex_(design),
        y_(design.rows),
        shifted_(Vector<T>::Zero(design.q.rows())),
        equations_(design.rank() + 1, design.rank()),
        solution_(design.rank()) {}

  void set_response(const VectorView<T>& y) {
    y_ = y;
    typical_ = typical_size<T>(y);
    scatter_ = 0;
  }

  /// The optimum at `level`, searched from the fit through the first independent rows of `start`.
  Vertex<T> solve(T level, std::span<const Index> start) {
    Vertex<T> vertex;
    vertex.coefficients.setZero(x_.cols());
    vertex.dropped = design_.dropped;
    const Index before = simplex_.pivots();
    // The second round is for a start through an outlier, which costs the distances their digits.
    for (const T size : {0x1p-34, 0x1p-34, 0x1p-42, 0x1p-50}) {
      shift(size);
      vertex.optimal = descend(level, start, vertex.basis) && interpolate(vertex);
      if (verify(level, vertex) && vertex.optimal) {
        break;
      }
      start = vertex.basis;
    }
    vertex.optimal = vertex.optimal && std::isfinite(vertex.objective);
    vertex.pivots = simplex_.pivots() - before;
    return vertex;
  }

 private:
  void shift(T size) {
    if (size == scatter_) {
      return;
    }
    scatter_ = size;
    const T unit = 1 / typical_;
    for (Index i = 0; i < y_.size(); ++i) {
      const T y = y_(i) * unit;
      shifted_(i) = y + size * (std::abs(y) + 1) * scatter(i);
    }
  }

  /// Updates gather rounding, so a long descent is confirmed from a fresh start.
  bool descend(T level, std::span<const Index> start, Rows& basis) {
    const Index rank = design_.rank();
    for (int round = 0; round < 100; ++round) {
      const Index before = simplex_.pivots();
      const bool started = simplex_.start(shifted_.data(), level, start);
      const bool arrived = started && simplex_.descend(100 + 20 * rank);
      basis = simplex_.basis();
      if (!started) {
        return false;
      }
      if (arrived && simplex_.pivots() - before <= 16 + 2 * rank) {
        return true;
      }
      start = basis;
    }
    return false;
  }

  /// Fits the basis rows in ascending order, so that no digit depends on the path to them.
  bool interpolate(Vertex<T>& vertex) {
    std::ranges::sort(vertex.basis);
    const Index rank = design_.rank();
    for (Index k = 0; k < rank; ++k) {
      for (Index j = 0; j < rank; ++j) {
        equations_(j, k) = x_(vertex.basis[k], design_.kept[j]);
      }
      equations_(rank, k) = y_(vertex.basis[k]);
    }
    if (!eliminate(equations_, solution_)) {
      return false;
    }
    // Adding zero turns -0 into 0.
    for (Index j = 0; j < rank; ++j) {
      vertex.coefficients(design_.kept[j]) = solution_(j) + T(0);
    }
    return true;
  }

  /// Sets the objective, and tells whether the true residuals bear the simplex out.
  bool verify(T level, Vertex<T>& vertex) const {
    const Vector<T>& b = vertex.coefficients;
    const Vector<T>& side = simplex_.side();
    Lanes<T> loss = Lanes<T>::Zero();
    Lanes<T> margin = Lanes<T>::Zero();
    Index i = 0;
    for (; i + lanes <= y_.size(); i += lanes) {
      Lanes<T> residual = lanes_at(&y_(i));
      for (Index j = 0; j < b.size(); ++j) {
        residual -= lanes_at(x_.col(j).data() + i) * b(j);
      }
      loss += (level * residual).cwiseMax((level - 1) * residual);
      margin = margin.cwiseMin(residual * lanes_at(&side(i)) + rounding * lanes_at(&y_(i)).abs());
    }
    vertex.objective = loss.sum();
    T worst = margin.minCoeff();
    for (; i < y_.size(); ++i) {
      T residual = y_(i);
      for (Index j = 0; j < b.size(); ++j) {
        residual -= x_(i, j) * b(j);
      }
      vertex.objective += (std::max)(level * residual, (level - 1) * residual);
      worst = (std::min)(worst, residual * side(i) + rounding * std::abs(y_(i)));
    }
    return -worst <= rounding * rounding_floor(design_.size, b, typical_);
  }

  MatrixView<T> x_;
  const Design<T>& design_;
  Simplex<T> simplex_;
  Vector<T> y_;
  Vector<T> shifted_;
  T typical_{};
  T scatter_{};
  Matrix<T> equations_;
  Vector<T> solution_;
};

}  // namespace creditcycle::detail::quantile
