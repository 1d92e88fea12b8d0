#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/detail/function_ref.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/chain.hpp>
#include <creditcycle/migration/detail/curves.hpp>

#include <algorithm>
#include <utility>
#include <vector>

namespace creditcycle::detail::migration {

/// Where those in `reached` are one period later. `rows` has none for the states that absorb.
template <Number T>
Matrix<T> moved_on(const Matrix<T>& reached, const Matrix<T>& rows) {
  Matrix<T> next = reached;
  for (Index j = 0; j < rows.cols(); ++j) {
    for (Index i = 0; i < reached.rows(); ++i) {
      T sum = j < rows.rows() ? T(0.0) : reached(i, j);
      for (Index k = 0; k < rows.rows(); ++k) {
        sum += T(reached(i, k) * rows(k, j));
      }
      next(i, j) = sum;
    }
  }
  return next;
}

/// Gathers the default columns of P(0), P(0) P(1), and so on.
template <Number T>
class Compounder {
 public:
  Compounder(const Chain& first, Index periods, double period_years)
      : curves_{first.scale, {}, period_years, first.support(), {}},
        reached_(Matrix<T>::Identity(first.grades(), first.rows.cols())) {
    Check("the PD term structure").size("periods x grades", {periods, first.grades()});
    curves_.cumulative.resize(periods, first.grades());
  }

  /// Grades x outcomes: the product so far.
  [[nodiscard]] const Matrix<T>& reached() const { return reached_; }

  /// `empty` marks the grades whose `rows` are no estimate.
  void add(const Matrix<T>& rows, const std::vector<bool>& empty) {
    const Index grades = rows.rows();
    for (Index j = 0; j < grades; ++j) {
      for (Index i = 0; empty[j] && i < grades; ++i) {
        if (value_of(reached_(i, j)) > 0) {
          curves_.support[i] = (std::max)(curves_.support[i], Support::reaches_empty);
        }
      }
    }
    reached_ = moved_on(reached_, rows);
    for (Index i = 0; i < grades; ++i) {
      curves_.cumulative(done_, i) =
          std::clamp(reached_(i, grades), curves_.after(done_, i), T(1.0));
    }
    ++done_;
  }

  [[nodiscard]] Curves<T> curves() && {
    curves_.warnings = warnings_about(curves_.scale, curves_.support);
    if (reached_.cols() > reached_.rows() + 1) {
      curves_.warnings.emplace_back("withdrawal is a state here, and nobody defaults after it");
    }
    return std::move(curves_);
  }

 private:
  Curves<T> curves_;
  Matrix<T> reached_;
  Index done_ = 0;
};

/// The same where `chain_of(t)` gives P(t).
template <Real T>
Curves<T> compound(FunctionRef<Chain, Index> chain_of, Index periods, T period_years) {
  Compounder<T> product(chain_of(0), periods, period_years);
  for (Index t = 0; t < periods; ++t) {
    const Chain chain = chain_of(t);
    product.add(chain.rows, chain.empty);
  }
  return std::move(product).curves();
}

CREDITCYCLE_INSTANCE(Curves<double> compound(FunctionRef<Chain, Index>, Index, double));

}  // namespace creditcycle::detail::migration
