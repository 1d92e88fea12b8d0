#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/linear/detail/binomial_density.hpp>
#include <creditcycle/numeric/binomial.hpp>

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
  Counts<T> counts{sample.targets(), sample.exposure()};
  for (Index i = 0; i < counts.defaults.size(); ++i) {
    const T defaults = counts.defaults(i) * counts.obligors(i);
    const T whole = std::rint(defaults);
    // The rate may have passed through a float.
    const bool is_whole =
        std::abs(defaults - whole) <= std::numeric_limits<float>::epsilon() * whole;
    counts.obligors(i) = std::isnan(defaults) ? 0 : counts.obligors(i);
    counts.defaults(i) = std::fmin(is_whole ? whole : defaults, counts.obligors(i));
  }
  return counts;
}

}  // namespace creditcycle::detail::binomial
