// Points in the parameter space, and the rule that tells a sound one from a degenerate one.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/lanes.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace creditcycle::detail::markov {

/// Why an optimum is not sound, from the mildest reason to the worst.
enum class Flaw : std::uint8_t {
  none,
  equal_regimes,
  few_observations,
  collapsed_variance,
  undefined
};

/// A point in the parameter space, with what is known of it.
struct Candidate {
  std::vector<double> parameters{};
  double log_likelihood = 0;  ///< In standardised units, less the constant of the normal density.
  Flaw flaw = Flaw::none;
  double rarest = 0;  ///< The observations that the rarest regime expects.

  /// On the same hill as far as one can tell, in whatever order it has the regimes.
  bool resembles(const Candidate& other) const {
    return flaw == other.flaw && std::abs(log_likelihood - other.log_likelihood) < 0.1 &&
           std::abs(rarest - other.rarest) < 0.05 * rarest;
  }

  /// Less flawed, or else more likely.
  bool beats(const Candidate& other) const {
    return flaw != other.flaw ? flaw < other.flaw : log_likelihood > other.log_likelihood;
  }
};

/// Whether two regimes have the same density, to a thousandth of the noise.
inline bool regimes_coincide(const Positions& positions, std::span<const double> parameters,
                             Index i, Index j) {
  const auto agree = [&](const Block& block, double unit) {
    for (Index row = 0; row < block.switching; ++row) {
      const double gap = parameters[block.at(row, i)] - parameters[block.at(row, j)];
      if (std::abs(gap) > 1e-3 * unit) {
        return false;
      }
    }
    return true;
  };
  return agree(positions.variance, 1) && agree(positions.deviation, 1) &&
         agree(positions.regression, std::exp(parameters[positions.variance.at(0, i)] / 2));
}

/// The worst flaw of `parameters`, at which the regimes expect `counts` observations.
inline Flaw find_flaw(const Problem& problem, std::span<const double> parameters,
                      std::span<const double> counts) {
  const Positions& positions = problem.positions;
  if (!std::ranges::all_of(parameters, [](double x) { return std::isfinite(x); })) {
    return Flaw::undefined;
  }
  const auto [least, most] =
      std::ranges::minmax(parameters.subspan(positions.variance.first, positions.variance.size()));
  if (least < least_log_variance || least - most < std::log(problem.min_variance_ratio)) {
    return Flaw::collapsed_variance;
  }
  for (Index i = 0; i < positions.regimes; ++i) {
    if (!(counts[i] >= problem.min_observations)) {
      return Flaw::few_observations;
    }
  }
  for (Index i = 0; i < positions.regimes; ++i) {
    for (Index j = 0; j < i; ++j) {
      if (regimes_coincide(positions, parameters, i, j)) {
        return Flaw::equal_regimes;
      }
    }
  }
  return Flaw::none;
}

/// The candidate in one lane of an E-step.
template <Pack P>
Candidate read_lane(const Problem& problem, const std::vector<P>& parameters,
                    const std::vector<P>& counts, const P& log_likelihood, Index lane) {
  Candidate candidate{std::vector<double>(problem.positions.size()), log_likelihood[lane]};
  for (Index k = 0; k < problem.positions.size(); ++k) {
    candidate.parameters[k] = parameters[k][lane];
  }
  std::array<double, max_regimes> expected{};
  for (Index j = 0; j < problem.positions.regimes; ++j) {
    expected[j] = counts[j][lane];
  }
  candidate.rarest =
      *std::min_element(expected.begin(), expected.begin() + problem.positions.regimes);
  candidate.flaw = find_flaw(problem, candidate.parameters, expected);
  if (!std::isfinite(candidate.log_likelihood) || candidate.flaw == Flaw::undefined) {
    candidate.flaw = Flaw::undefined;
    candidate.log_likelihood = -std::numeric_limits<double>::infinity();
  }
  return candidate;
}

}  // namespace creditcycle::detail::markov
