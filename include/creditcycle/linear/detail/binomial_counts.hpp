#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle::detail::binomial {

/// Periods x cells. A gap holds no obligors, so it adds nothing to any sum.
template <Real T>
struct Counts {
  Work<Matrix<T>> defaults;
  Work<Matrix<T>> obligors;

  [[nodiscard]] Index periods() const { return obligors.rows(); }
  [[nodiscard]] Index cells() const { return obligors.cols(); }

  /// A number for each count, all 0.
  [[nodiscard]] Work<Matrix<T>> zeros() const {
    Work<Matrix<T>> values(periods(), cells());
    std::fill_n(values.data(), values.size(), T{0});
    return values;
  }

  /// 1 where there are obligors, else 0.
  [[nodiscard]] Work<Matrix<T>> observed() const {
    Work<Matrix<T>> seen(periods(), cells());
    for (Index i = 0; i < seen.size(); ++i) {
      seen(i) = obligors(i) > 0 ? 1 : 0;
    }
    return seen;
  }

  [[nodiscard]] Index observations() const { return static_cast<Index>(observed().sum()); }

  [[nodiscard]] bool has_obligors(Index cell) const {
    const T* const first = &obligors(0, cell);
    return *std::max_element(first, first + periods()) > 0;
  }

  /// Makes gaps of a cell's counts.
  void empty(Index cell) {
    std::fill_n(&defaults(0, cell), periods(), T{0});
    std::fill_n(&obligors(0, cell), periods(), T{0});
  }

  /// The sum of the log binomial coefficients, which the densities leave out.
  [[nodiscard]] T log_coefficients() const {
    T sum = 0;
    for (Index i = 0; i < defaults.size(); ++i) {
      if (defaults(i) > 0) {
        sum += defaults(i) == 1 ? std::log(obligors(i)) : log_choose(obligors(i), defaults(i));
      }
    }
    return sum;
  }
};

}  // namespace creditcycle::detail::binomial
