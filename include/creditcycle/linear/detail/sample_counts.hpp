#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/linear/detail/binomial_counts.hpp>
#include <creditcycle/numeric/binomial.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

namespace creditcycle::detail::binomial {

/// The counts behind a sample's rates and exposures, which need not be whole numbers.
template <Real T>
Counts<T> counts_of(const Check& check, const Sample<T>& sample, double most = most_obligors) {
  check.that(sample.has_exposure(),
             "the sample has no exposure; a count model needs one, as from Sample::from_counts");
  const auto is_rate = [](double x) { return std::isnan(x) || (x >= 0 && x <= 1); };
  const auto is_count = [most](double x) { return std::isnan(x) || x <= most; };
  check.each("the targets", sample.targets(), is_rate, "a default rate between 0 and 1, or missing",
             sample.target_names());
  check.each("the exposure", sample.exposure(), is_count,
             "at most 1e" + std::to_string(std::lround(std::log10(most))) + " obligors",
             sample.target_names());
  const auto rates = sample.targets();
  const auto exposure = sample.exposure();
  Counts<T> counts{Work<Matrix<T>>(rates.rows(), rates.cols()),
                   Work<Matrix<T>>(rates.rows(), rates.cols())};
  for (Index j = 0; j < rates.cols(); ++j) {
    for (Index t = 0; t < rates.rows(); ++t) {
      const T defaults = rates(t, j) * exposure(t, j);
      const T whole = std::rint(defaults);
      // The rate may have passed through a float.
      const bool is_whole =
          std::abs(defaults - whole) <= std::numeric_limits<float>::epsilon() * whole;
      const bool gap = std::isnan(defaults);
      const T obligors = gap ? 0 : exposure(t, j);
      counts.obligors(t, j) = obligors;
      counts.defaults(t, j) = (std::min)(obligors, is_whole ? whole : defaults);
    }
  }
  return counts;
}

}  // namespace creditcycle::detail::binomial
