#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/cholesky.hpp>

#include <cmath>
#include <vector>

namespace creditcycle::detail::satellite {

/// Minimises |y - X b|^2 + penalty |b|^2.
template <Real T>
struct Ridge {
  Vector<T> coefficients{};
  /// The least value.
  double misfit = 0;
  /// The Cholesky factor of X'X + penalty I, where a coefficient held at 0 is cut off from the
  /// rest.
  Matrix<T> lower{};
  std::vector<bool> held{};
};

/// `gram` is the lower triangle of [X y]'[X y].
template <Real T>
Ridge<T> solve_ridge(const Matrix<T>& gram, double penalty, const std::vector<bool>& held) {
  const Index size = gram.rows() - 1;
  Ridge<T> ridge{.coefficients = Vector<T>(size), .lower = Matrix<T>(size, size), .held = held};
  for (Index j = 0; j < size; ++j) {
    ridge.coefficients(j) = held[j] ? 0 : gram(size, j);
    for (Index i = 0; i < size; ++i) {
      ridge.lower(i, j) = i < j || held[i] || held[j] ? 0 : gram(i, j);
    }
    ridge.lower(j, j) += penalty;
  }
  Check("Satellite").that(cholesky_in_place(ridge.lower), "the drivers overflow; rescale them");
  cholesky_solve_in_place(ridge.lower, ridge.coefficients.data());
  ridge.misfit = gram(size, size);
  for (Index j = 0; j < size; ++j) {
    ridge.misfit -= gram(size, j) * ridge.coefficients(j);
  }
  return ridge;
}

/// The same where coefficient i may not have the opposite of `signs[i]`, by Murty's (1974)
/// pivoting: the first coefficient that breaks the conditions of an optimum is held or released.
template <Real T>
Ridge<T> solve_signed_ridge(const Matrix<T>& gram, double penalty, const std::vector<int>& signs) {
  const Index size = gram.rows() - 1;
  const double rounding = 1e-12 * std::sqrt(gram(size, size));
  Ridge<T> ridge = solve_ridge(gram, penalty, std::vector<bool>(size));
  const auto breaks = [&](Index i) {
    if (!ridge.held[i]) {
      return signs[i] * ridge.coefficients(i) < 0;
    }
    double pull = gram(size, i);
    for (Index j = 0; j < size; ++j) {
      pull -= (j < i ? gram(i, j) : gram(j, i)) * ridge.coefficients(j);
    }
    return signs[i] * pull > rounding * std::sqrt(gram(i, i));
  };
  // Moving all offenders at once mostly ends in a few rounds, but only the single pivot must.
  constexpr Index bold_rounds = 12;
  for (Index round = 0;; ++round) {
    std::vector<bool> held = ridge.held;
    for (Index i = 0; i < size && (round < bold_rounds || held == ridge.held); ++i) {
      held[i] = held[i] != breaks(i);
    }
    if (held == ridge.held) {
      return ridge;
    }
    Check("Satellite").that(round < 100 * size, "the expected signs cannot be imposed");
    ridge = solve_ridge(gram, penalty, held);
  }
}

/// The inverse of `ridge.lower`, and 0 for the coefficients that are held. Its transpose is a root
/// of (X'X + penalty I)^-1.
template <Real T>
Matrix<T> inverse_lower(const Ridge<T>& ridge) {
  const Index size = ridge.lower.rows();
  Matrix<T> inverse = Matrix<T>::Zero(size, size);
  for (Index j = 0; j < size; ++j) {
    inverse(j, j) = ridge.held[j] ? 0 : 1;
    solve_lower_in_place(&ridge.lower(j, j), size - j, size, &inverse(j, j));
  }
  return inverse;
}

}  // namespace creditcycle::detail::satellite
