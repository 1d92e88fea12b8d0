#pragma once

#include <creditcycle/core/types.hpp>

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// How one kind of coefficient varies over the cells of a panel.
class CellEffects {
 public:
  /// Which of the functions below made it.
  enum class Kind {
    none,       ///< no coefficient
    common,     ///< one for all cells
    per_cell,   ///< one for each cell
    by_labels,  ///< a sum over the labels that were named
    all_labels  ///< a sum over every label of the sample
  };

  /// The term is left out of the model.
  static CellEffects none() { return {Kind::none, {}}; }
  /// One coefficient for all cells.
  static CellEffects common() { return {Kind::common, {}}; }
  /// A coefficient of its own for each cell.
  static CellEffects per_cell() { return {Kind::per_cell, {}}; }
  /// A sum over the sample's labels of these names. One label gives a coefficient for each class.
  /// Several give a baseline, and differences from each label's first class, or from the class
  /// named as in "rating=B".
  static CellEffects by(std::vector<std::string> labels) {
    return {Kind::by_labels, std::move(labels)};
  }
  /// By every label of the sample, or per cell where it has none.
  static CellEffects all_labels() { return {Kind::all_labels, {}}; }

  /// How the coefficient varies.
  [[nodiscard]] Kind kind() const { return kind_; }
  /// The names that `by` was given; empty for the other kinds.
  [[nodiscard]] std::vector<std::string> labels() const { return labels_; }

 private:
  CellEffects(Kind kind, std::vector<std::string> labels)
      : kind_(kind), labels_(std::move(labels)) {}

  Kind kind_;
  std::vector<std::string> labels_;
};

/// What the likelihood of a `Frailty` integrates over.
enum class Likelihood {
  /// Integrates over the frailty alone.
  ordinary,
  /// Also integrates the intercepts and sensitivities against a flat prior, as Koopman, Lucas and
  /// Schwaab (2008) do. Its value depends on the drivers' units, and compares only models with the
  /// same regressors.
  diffuse
};

/// signal(t, j) = intercepts(j) + loadings(j) f(t) + sensitivities.row(j) x(t), where
/// f(t) = persistence f(t - 1) + sqrt(1 - persistence^2) e(t) has unit variance.
struct FrailtyParameters {
  /// Minus infinity is a PD of 0, and infinity one of 1. Likelihoods leave such cells out.
  Vector<double> intercepts{};
  /// How far one standard deviation of the frailty moves each cell's signal.
  Vector<double> loadings{};
  /// Cells x drivers. Left empty, the drivers have no effect.
  Matrix<double> sensitivities{};
  /// The frailty's correlation from one period to the next, between -0.9999 and 0.9999.
  double persistence = 0;
};

/// A log-likelihood by importance sampling. With no draws, the other two members are 0.
struct SimulatedLikelihood {
  double value = 0;                  ///< binomial coefficients included
  double monte_carlo_error = 0;      ///< the standard error of `value`
  double effective_sample_size = 0;  ///< (sum of weights)^2 / sum of squared weights
};

/// The draws that `sample_frailty` makes.
struct ImportanceOptions {
  /// Made in antithetic pairs. 0 gives the Laplace approximation.
  Index draws = 1000;
  /// The same seed gives the same draws.
  std::uint64_t seed = 1;
};

/// Weighted draws of the frailty's whole path, given the counts.
struct FrailtyDraws {
  /// The likeliest path, with a value for each period.
  Vector<double> mode{};
  /// Draws x periods. Each odd row mirrors the one before it about the mode.
  Matrix<double> paths{};
  /// They sum to 1.
  Vector<double> weights{};
  /// The ordinary one, binomial coefficients included.
  SimulatedLikelihood likelihood{};
};

/// The frailty in each period. The band is the mean give or take a normal quantile of deviations.
template <Real Scalar = double>
struct FrailtyBand {
  /// Conditional on the counts, in standard deviations of the frailty.
  Vector<Scalar> mean;
  /// About that mean, with the parameters taken as known.
  Vector<Scalar> standard_deviation;
  /// The lower end of the band.
  Vector<Scalar> lower;
  /// The upper end of the band.
  Vector<Scalar> upper;
};

/// The smoothed signal and its three parts, each periods x cells.
template <Real Scalar = double>
struct SignalParts {
  /// Each cell's intercept, repeated in every period.
  Matrix<Scalar> intercept;
  /// The sensitivities times the drivers.
  Matrix<Scalar> macro;
  /// The loading times the smoothed frailty.
  Matrix<Scalar> frailty;
  /// The sum of the three, which the link turns into the PD.
  Matrix<Scalar> total;
};

}  // namespace creditcycle
