#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/link.hpp>

#include <cmath>
#include <concepts>
#include <optional>

namespace creditcycle {

/// Each cell's signal = intercept + loading f + sensitivities x, as in `FrailtyParameters`.
template <class P>
concept SignalParameters = requires(const P& parameters) {
  { parameters.intercepts } -> std::convertible_to<Vector<double>>;
  { parameters.loadings } -> std::convertible_to<Vector<double>>;
  { parameters.sensitivities } -> std::convertible_to<Matrix<double>>;
};

/// How a model's signal is scaled to the value of a firm.
struct FirmValueOptions {
  /// Of the firm's own shock, on the scale of the signal. By default the link's: pi^2 / 3 for the
  /// logit. Koopman, Lucas and Schwaab (2008) take 1, which overstates a logit's correlations.
  std::optional<double> idiosyncratic_variance{};
};

/// A firm of cell j defaults when V = weights.row(j) z + sqrt(1 - |weights.row(j)|^2) e falls below
/// barriers(j), where the factors z and the firm's own shock e have unit variance.
struct FirmValue {
  /// For each cell, in standard deviations of V.
  Vector<double> barriers;
  /// Cells x factors: the frailty, then each driver.
  Matrix<double> weights;
  /// Between two firms of one cell.
  Vector<double> asset_correlations;

  /// Between two firms, one of each cell.
  [[nodiscard]] double asset_correlation(Index cell, Index other) const {
    constexpr detail::Check check("asset_correlation");
    check.between("the cell", cell, 0, weights.rows() - 1);
    check.between("the other cell", other, 0, weights.rows() - 1);
    double sum = 0;
    for (Index k = 0; k < weights.cols(); ++k) {
      sum += weights(cell, k) * weights(other, k);
    }
    return sum;
  }
};

/// The firm-value model behind a signal, from section 4 of Koopman, Lucas and Schwaab (2008). The
/// drivers must be uncorrelated with mean 0 and variance 1, as principal components are. Throws
/// `InputError` unless the parameters agree on the number of cells.
template <LinkFunction Link = Logit, SignalParameters Parameters>
FirmValue firm_value(const Parameters& parameters, const FirmValueOptions& options = {}) {
  constexpr detail::Check check("firm_value");
  const double own = options.idiosyncratic_variance.value_or(Link::variance);
  const Index cells = parameters.intercepts.size();
  const Index drivers = parameters.sensitivities.cols();
  check.positive("idiosyncratic_variance", own);
  check.equal("the number of loadings", parameters.loadings.size(), cells);
  check.equal("the number of rows of sensitivities",
              drivers > 0 ? parameters.sensitivities.rows() : cells, cells);
  check.each(
      "the intercepts", parameters.intercepts, [](double x) { return !std::isnan(x); }, "a number");
  check.finite("the loadings", parameters.loadings);
  check.finite("the sensitivities", parameters.sensitivities);
  FirmValue model{parameters.intercepts, Matrix<double>(cells, 1 + drivers), Vector<double>(cells)};
  for (Index j = 0; j < cells; ++j) {
    double deviation = std::sqrt(own);
    for (Index k = 0; k <= drivers; ++k) {
      model.weights(j, k) = k == 0 ? -parameters.loadings(j) : -parameters.sensitivities(j, k - 1);
      deviation = std::hypot(deviation, model.weights(j, k));
    }
    model.barriers(j) /= deviation;
    model.weights.row(j) /= deviation;
    model.asset_correlations(j) = model.asset_correlation(j, j);
  }
  return model;
}

}  // namespace creditcycle
