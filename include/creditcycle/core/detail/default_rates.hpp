#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <cmath>

namespace creditcycle::detail {

/// Defaults over obligors, once both are checked. Counts must be `whole`; amounts need not be.
template <Real T>
Matrix<T> default_rates(Matrix<T> defaults, const Matrix<T>& obligors, bool whole) {
  const Check check(whole ? "Sample::from_counts" : "Sample::from_amounts");
  check.equal("the number of rows of obligors", obligors.rows(), defaults.rows());
  check.equal("the number of columns of obligors", obligors.cols(), defaults.cols());
  const auto is_count = [whole](double count) {
    return std::isnan(count) ||
           (std::isfinite(count) && count >= 0 && (!whole || count == std::floor(count)));
  };
  const char* required = whole ? "a whole number, not negative" : "finite and not negative";
  check.each("the defaults", defaults, is_count, required);
  check.each("the obligors", obligors, is_count, required);
  const auto survive = [](double count) { return std::isnan(count) || count >= 0; };
  check.each("the obligors less the defaults", obligors - defaults, survive, "0 or more");
  defaults.array() /= obligors.array();
  return defaults;
}

}  // namespace creditcycle::detail
