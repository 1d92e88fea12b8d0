#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/detail/function_ref.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/chain.hpp>
#include <creditcycle/migration/pd_term_structure.hpp>
#include <creditcycle/numeric/matrix_function.hpp>

#include <algorithm>
#include <vector>

namespace creditcycle::detail::migration {

/// Flags the grades that are empty in `chain`, and those from which `reached` leads to one.
inline void flag_grades(const Chain& chain, const Matrix<double>& reached,
                        std::vector<Support>& support) {
  for (Index j = 0; j < chain.grades(); ++j) {
    if (!chain.empty[j]) {
      continue;
    }
    for (Index i = 0; i < chain.grades(); ++i) {
      if (reached(i, j) > 0) {
        support[i] = (std::max)(support[i], Support::reaches_empty);
      }
    }
  }
}

/// The default columns of P(0), P(0) P(1), ..., where `chain_of(t)` gives P(t).
template <Real T>
Curves compound(FunctionRef<Chain, Index> chain_of, Index periods, T period_years) {
  const Chain first = chain_of(0);
  const Index grades = first.grades();
  Check("the PD term structure").size("periods x grades", {periods, grades});
  Curves curves{first.scale, Matrix<T>(periods, grades), period_years, first.support(), {}};
  Matrix<T> reached = first.rows;
  for (Index t = 0; t < periods; ++t) {
    if (t > 0) {
      const Chain chain = chain_of(t);
      flag_grades(chain, reached, curves.support);
      reached = matrix_product<T>(reached, squared_off(chain.rows, 1));
    }
    for (Index i = 0; i < grades; ++i) {
      curves.cumulative(t, i) = std::clamp(reached(i, grades), curves.after(t, i), 1.0);
    }
  }
  curves.warnings = warnings_about(curves.scale, curves.support);
  if (first.keeps_withdrawn()) {
    curves.warnings.emplace_back("withdrawal is a state here, and nobody defaults after it");
  }
  return curves;
}

CREDITCYCLE_INSTANCE(Curves compound(FunctionRef<Chain, Index>, Index, double));

}  // namespace creditcycle::detail::migration
