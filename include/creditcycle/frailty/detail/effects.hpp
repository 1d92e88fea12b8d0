#pragma once

#include <creditcycle/frailty/parameters.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle::detail::frailty {

/// How the coefficients add up to each cell's parameters. A matrix is cells x coefficients, with 1
/// where the coefficient applies. The coefficients run through the intercepts, each driver's
/// sensitivities, the loadings and, if there are loadings, the persistence.
template <Real T>
struct Effects {
  Matrix<T> intercepts;
  Matrix<T> sensitivities;
  Matrix<T> loadings;
  Index drivers = 0;  ///< 0 if the model ignores them

  [[nodiscard]] bool has_frailty() const { return loadings.cols() > 0; }
  [[nodiscard]] Index first_of_driver(Index m) const {
    return intercepts.cols() + (m * sensitivities.cols());
  }
  [[nodiscard]] Index first_loading() const { return first_of_driver(drivers); }
  [[nodiscard]] Index size() const {
    return first_loading() + loadings.cols() + (has_frailty() ? 1 : 0);
  }

  /// A cell whose entry in `limits` is infinite gets that intercept, and no other effect.
  [[nodiscard]] FrailtyParameters parameters(const Vector<T>& coefficients,
                                             const Vector<T>& limits) const {
    FrailtyParameters result{.intercepts = Vector<T>(limits.size()),
                             .loadings = Vector<T>(limits.size()),
                             .sensitivities = Matrix<T>(limits.size(), drivers),
                             .persistence = has_frailty() ? coefficients(size() - 1) : 0};
    for (Index j = 0; j < limits.size(); ++j) {
      const bool kept = !std::isinf(limits(j));
      const auto total = [&](const Matrix<T>& patterns, Index first) {
        T sum = 0;
        for (Index p = 0; kept && p < patterns.cols(); ++p) {
          sum += patterns(j, p) * coefficients(first + p);
        }
        return sum;
      };
      result.intercepts(j) = kept ? total(intercepts, 0) : limits(j);
      result.loadings(j) = total(loadings, first_loading());
      for (Index m = 0; m < drivers; ++m) {
        result.sensitivities(j, m) = total(sensitivities, first_of_driver(m));
      }
    }
    return result;
  }

  /// Adds `weight` times the derivative of a cell's loading to `gradient`.
  void add_loading(T weight, Index cell, Vector<T>& gradient) const {
    add(weight, loadings, cell, first_loading(), gradient);
  }

  /// The same for its signal, at one `row` of the drivers `x` and at this frailty.
  void add_signal(T weight, Index cell, const Matrix<T>& x, Index row, T frailty,
                  Vector<T>& gradient) const {
    add(weight, intercepts, cell, 0, gradient);
    for (Index m = 0; m < drivers; ++m) {
      add(weight * x(row, m), sensitivities, cell, first_of_driver(m), gradient);
    }
    add_loading(weight * frailty, cell, gradient);
  }

 private:
  static void add(T weight, const Matrix<T>& patterns, Index cell, Index first, Vector<T>& sum) {
    for (Index p = 0; p < patterns.cols(); ++p) {
      sum(first + p) += weight * patterns(cell, p);
    }
  }
};

/// Whether two sets of parameters of one shape agree to nine digits of each kind's largest.
inline bool agree(const FrailtyParameters& a, const FrailtyParameters& b) {
  const auto same = [](const double* x, const double* y, Index size) {
    constexpr double tolerance = 1e-9;
    double largest = 0;
    for (Index j = 0; j < size; ++j) {
      largest = std::isinf(x[j]) ? largest : (std::max)(largest, std::abs(x[j]));
    }
    return std::equal(x, x + size, y, [&](double u, double v) {
      return u == v || std::abs(u - v) <= tolerance * largest;
    });
  };
  const Index cells = a.intercepts.size();
  bool all = same(a.intercepts.data(), b.intercepts.data(), cells) &&
             same(a.loadings.data(), b.loadings.data(), cells) && a.persistence == b.persistence;
  for (Index m = 0; m < a.sensitivities.cols(); ++m) {
    all = all && same(&a.sensitivities(0, m), &b.sensitivities(0, m), cells);
  }
  return all;
}

}  // namespace creditcycle::detail::frailty
