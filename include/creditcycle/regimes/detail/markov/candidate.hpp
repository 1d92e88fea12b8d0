// Points in the parameter space, and what can be wrong with one.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>

#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

namespace creditcycle::detail::markov {

/// Why an optimum is not sound, from the mildest reason to the worst.
enum class Flaw : std::uint8_t {
  none,
  equal_regimes,
  few_observations,
  variance_ratio,  ///< Below the floor that the user set.
  thin_calm,       ///< A calm regime with too few observations to be told from chance.
  tied_points,     ///< A calm regime that rests on one repeated value.
  exact_fit,
  undefined
};

/// A point in the parameter space, with what is known of it.
struct Candidate {
  std::vector<double> parameters{};
  double log_likelihood = 0;  ///< In standardised units, less the constant of the normal density.
  Flaw flaw = Flaw::none;
  double rarest = 0;  ///< The observations that the rarest regime expects.

  const Tie* tie = nullptr;  ///< In the problem, for `Flaw::tied_points`.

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

/// Where the polish of one candidate ended.
struct Optimum {
  Candidate point{};
  bool converged = false;
  std::vector<double> units{};           ///< The natural size of a change in each parameter.
  Matrix<double> information{};          ///< Minus the Hessian, in those units.
  std::optional<Candidate> set_aside{};  ///< An unsound point that is more likely.

  bool settled() const { return converged && point.flaw == Flaw::none; }
};

}  // namespace creditcycle::detail::markov
