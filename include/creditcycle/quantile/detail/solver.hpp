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
T typical_size(const T* y, Index count) {
  std::array<T, 15> sizes{};
  const Index stride = (count / std::ssize(sizes)) + 1;
  T* last = sizes.data();
  for (Index i = 0; i < count && last != sizes.data() + sizes.size(); i += y[i] == 0 ? 1 : stride) {
    if (y[i] != 0) {
      *last++ = std::abs(y[i]);
    }
  }
  if (last == sizes.data()) {
    return 1;
  }
  T* const middle = sizes.data() + (last - sizes.data() - 1) / 2;
  std::nth_element(sizes.data(), middle, last);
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
  /// The design must outlive the solver.
  explicit Solver(const Design<T>& design)
      : design_(design),
        simplex_(design),
        response_(design.x.rows, 2),
        equations_(equation_length(design.rank()), design.rank()),
        solution_(design.rank()),
        guess_(design.rank()) {}

  void set_response(const T* y) {
    std::copy_n(y, response_.rows(), response_.column(0));
    typical_ = typical_size(y, response_.rows());
    scatter_ = 0;
  }

  /// The optimum at `level`, searched from the fit through the first independent rows of `start`.
  /// If some of them are gone, coefficients that are `near_optimum` shorten the search.
  Vertex<T> solve(T level, std::span<const Index> start, const T* near_optimum = nullptr) {
    set_guess(near_optimum);
    Vertex<T> vertex;
    vertex.coefficients.setZero(design_.x.columns);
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
      set_guess(nullptr);
    }
    vertex.optimal = vertex.optimal && std::isfinite(vertex.objective);
    vertex.pivots = simplex_.pivots() - before;
    return vertex;
  }

 private:
  /// Takes coefficients, or zeros if they are null, to the simplex's coordinates.
  void set_guess(const T* coefficients) {
    std::fill_n(guess_.data(), guess_.size(), T{0});
    for (Index k = 0; k < guess_.size() && coefficients != nullptr; ++k) {
      const Index j = design_.kept[k];
      subtract_multiple(-coefficients[j] / typical_ / design_.scale(j), column_of(design_.upper, k),
                        guess_.data(), k + 1);
    }
  }

  void shift(T size) {
    if (size == scatter_) {
      return;
    }
    scatter_ = size;
    const T unit = 1 / typical_;
    const T* const plain = response_.column(0);
    T* const shifted = response_.column(1);
    for (Index i = 0; i < response_.rows(); ++i) {
      const T y = plain[i] * unit;
      shifted[i] = y + (size * (std::abs(y) + 1) * scatter(i));
    }
  }

  /// Updates gather rounding, so a long descent is confirmed from a fresh start.
  bool descend(T level, std::span<const Index> start, Rows& basis) {
    const Index rank = design_.rank();
    constexpr int most_rounds = 100;
    const Index most_pivots = 100 + (20 * rank);
    const Index trusted_pivots = 16 + (2 * rank);
    for (int round = 0; round < most_rounds; ++round) {
      const Index before = simplex_.pivots();
      const bool started = simplex_.start(response_.column(1), level, start, guess_.data());
      const bool arrived = started && simplex_.descend(most_pivots);
      basis = simplex_.basis();
      if (!started) {
        return false;
      }
      if (arrived && simplex_.pivots() - before <= trusted_pivots) {
        return true;
      }
      start = basis;
    }
    return false;
  }

  /// Fits the basis rows in ascending order, so that no digit depends on the path to them.
  bool interpolate(Vertex<T>& vertex) {
    const Index rank = design_.rank();
    // Counting the rows before each one sorts so few without a branch to mispredict.
    for (const Index row : simplex_.basis()) {
      Index before = 0;
      for (const Index other : simplex_.basis()) {
        before += other < row ? 1 : 0;
      }
      vertex.basis[before] = row;
    }
    std::fill_n(equations_.data(), equations_.size(), T{0});
    for (Index k = 0; k < rank; ++k) {
      for (Index j = 0; j < rank; ++j) {
        equations_(j, k) = design_.x(vertex.basis[k], design_.kept[j]);
      }
      equations_(rank, k) = response_.column(0)[vertex.basis[k]];
    }
    if (!eliminate(equations_, solution_.data())) {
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
    const T* const b = vertex.coefficients.data();
    const T* const side = simplex_.side();
    const T* const response = response_.column(0);
    Strip<T> loss{};
    Strip<T> margin{};
    for (Index i = 0; i < response_.rows(); i += strip_rows) {
      const Strip<T> fitted = design_.strips.at(i).times(0, b);
      const Strip<T> y = Strip<T>::load(response + i);
      const Strip<T> residuals = y - fitted;
      loss += check_loss(level, residuals);
      margin = minimum(margin, (residuals * Strip<T>::load(side + i)) + (rounding * abs(y)));
    }
    vertex.objective = loss.sum();
    return -margin.smallest() <=
           rounding * rounding_floor(design_.size, vertex.coefficients, typical_);
  }

  const Design<T>& design_;
  Simplex<T> simplex_;
  PaddedTable<T> response_;  // as it was given, and as the simplex sees it
  T typical_{};
  T scatter_{};
  Matrix<T> equations_;
  Vector<T> solution_;
  Vector<T> guess_;
};

}  // namespace creditcycle::detail::quantile
