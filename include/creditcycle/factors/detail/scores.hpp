#pragma once

#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/factors/detail/estimate.hpp>
#include <creditcycle/factors/detail/panel.hpp>

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <vector>

namespace creditcycle::detail::pca {

/// Centred and weighted as in the fit. A series that the fit left out is all gaps.
template <Real T>
Matrix<T> centred_rows(const Estimate<T>& estimate, Matrix<T> values) {
  for (Index j = 0; j < values.cols(); ++j) {
    const T weight = estimate.weights(j) > 0 ? estimate.weights(j) : missing<T>;
    values.col(j) = (values.col(j).array() - estimate.means(j)) * weight;
  }
  return values;
}

/// Each row's scores, from its observed cells; NaN if it has none.
template <Real T>
Matrix<T> score_rows(const Estimate<T>& estimate, const Matrix<T>& values,
                     std::span<const std::string> names, bool unit_variance) {
  check.equal("the number of series to score", values.cols(), estimate.means.size());
  const Panel<T> panel = panel_of(centred_rows(estimate, values));
  if (!std::isfinite(panel.values.sum())) {
    check.finite_or_missing("the drivers", values, names);
    check.finite("the standardised drivers", panel.values, names);
  }
  Matrix<T> scores = expected_scores(panel, estimate.axes.loadings, estimate.axes.signal);
  for (const Run& run : panel.runs) {
    if (std::ssize(run.gaps) == values.cols()) {
      scores.middleRows(run.first, run.count).setConstant(missing<T>);
    }
  }
  for (Index k = 0; unit_variance && k < scores.cols(); ++k) {
    scores.col(k) *= 1 / std::sqrt(estimate.axes.variances(k));
  }
  return scores;
}

/// `values` with each gap replaced by the components' fit, in the series' own units.
template <Real T>
Matrix<T> fill_gaps(const Estimate<T>& estimate, Matrix<T> values) {
  const Matrix<T> scores =
      score_rows(estimate, values, {}, false) * estimate.axes.signal.asDiagonal();
  for (Index j = 0; j < values.cols(); ++j) {
    for (Index t = 0; t < values.rows(); ++t) {
      if (std::isnan(values(t, j)) && estimate.weights(j) > 0) {
        const T common = scores.row(t).dot(estimate.axes.loadings.row(j));
        values(t, j) = estimate.means(j) + (common / estimate.weights(j));
      }
    }
  }
  return values;
}

/// A row for each series: its R-squared on each component alone, and in the last column the share
/// of its variance that they explain together. Only observed cells count.
template <Real T>
Matrix<T> r_squared_table(const Estimate<T>& estimate, const Matrix<T>& values) {
  const Matrix<T> scores = score_rows(estimate, values, {}, false);
  const Matrix<T> centred = centred_rows(estimate, values);
  const Index count = scores.cols();
  Matrix<T> table = Matrix<T>::Zero(values.cols(), count + 1);
  for (Index j = 0; j < values.cols(); ++j) {
    if (estimate.weights(j) == 0) {
      continue;
    }
    const Eigen::ArrayX<bool> gap = centred.col(j).array().isNaN();
    const auto observed = static_cast<T>(gap.size() - gap.count());
    Vector<T> residual = gap.select(0, centred.col(j));
    const Vector<T> series = gap.select(0, residual.array() - (residual.sum() / observed));
    for (Index k = 0; k < count; ++k) {
      const Vector<T> score = gap.select(0, scores.col(k));
      const T spread = score.squaredNorm() - (score.sum() * score.sum() / observed);
      const T cross = series.dot(score) / series.norm();
      table(j, k) = spread > 0 ? (std::min)(cross * cross / spread, T{1}) : 0;
      residual -= estimate.axes.loadings(j, k) * score;
    }
    table(j, count) = 1 - (residual.squaredNorm() / series.squaredNorm());
  }
  return table;
}

template <Real T>
Vector<T> explained_ratio(const Estimate<T>& estimate) {
  return estimate.axes.explained / (estimate.axes.explained.sum() + estimate.axes.residual);
}

template <Real T>
Summary summarize(const Estimate<T>& estimate, std::span<const std::string> series,
                  std::span<const std::string> components, bool standardize) {
  Summary summary{.title = std::string("Principal components of the ") +
                           (standardize ? "correlation" : "covariance") + " matrix",
                  .observations = estimate.observations,
                  .status = estimate.status,
                  .warnings = estimate.warnings};
  const Vector<T> ratio = explained_ratio(estimate);
  for (Index k = 0; k < ratio.size(); ++k) {
    summary.statistics.push_back({"explained by " + components[k], ratio(k)});
    for (Index j = 0; j < std::ssize(series); ++j) {
      summary.coefficients.push_back(
          {.name = components[k] + ": " + series[j], .estimate = estimate.axes.loadings(j, k)});
    }
  }
  if (estimate.gaps > 0) {
    summary.notes.push_back(std::to_string(estimate.gaps) + " gaps were filled by EM in " +
                            std::to_string(estimate.axes.progress.iterations) + " iterations");
  }
  return summary;
}

CREDITCYCLE_INSTANCE(Matrix<double> score_rows(const Estimate<double>&, const Matrix<double>&,
                                               std::span<const std::string>, bool));
CREDITCYCLE_INSTANCE(Matrix<double> fill_gaps(const Estimate<double>&, Matrix<double>));
CREDITCYCLE_INSTANCE(Matrix<double> r_squared_table(const Estimate<double>&,
                                                    const Matrix<double>&));
CREDITCYCLE_INSTANCE(Summary summarize(const Estimate<double>&, std::span<const std::string>,
                                       std::span<const std::string>, bool));

}  // namespace creditcycle::detail::pca
