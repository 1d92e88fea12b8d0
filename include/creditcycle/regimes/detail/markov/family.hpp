// What the search asks of a family of regime densities. The normal family answers for many points
// at a time, in lanes. Any other answers through the user's density.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/candidate.hpp>
#include <creditcycle/regimes/detail/markov/guesses.hpp>

#include <cstdint>
#include <span>

namespace creditcycle::detail::markov {

/// The user's options for the search.
struct Effort {
  Index starts = 0;
  Index max_iterations = 0;
  double tolerance = 0;
  std::uint64_t seed = 0;
};

/// EM, which finds the hills of the likelihood.
class Explorer {
 public:
  virtual ~Explorer() = default;

  /// Sets the parameters of the `field` to fit the guesses that are numbered from `first`.
  virtual void begin(Guesses& guesses, Index first, std::span<Candidate> field) = 0;

  /// Iterates each candidate, and judges where it ends.
  virtual void iterate(std::span<Candidate> field, Index iterations) = 0;
};

/// The exact likelihood, on which a hill is climbed to its top. Several `points` are parameter
/// vectors one after the other, and so are their `gradients`.
class Surface {
 public:
  struct Limits {
    Index batch;      ///< The points that cost no more than one.
    double step;      ///< Of a forward difference of the gradient, in units.
    double rounding;  ///< A gain in log-likelihood that may be too small to see.
  };

  virtual ~Surface() = default;

  virtual Limits limits() const = 0;

  /// Called before each climb.
  virtual void enter(const Candidate& start) = 0;

  /// Writes the natural size of a change in each parameter near `point`, where that is not 1.
  virtual void set_units(const double* point, double* units) = 0;

  virtual void evaluate(const double* points, Index count, double* log_likelihoods) = 0;

  /// For at most a batch of points.
  virtual void differentiate(const double* points, Index count, double* gradients) = 0;

  /// The first point of the last `differentiate`.
  virtual Candidate judge() = 0;
};

}  // namespace creditcycle::detail::markov
