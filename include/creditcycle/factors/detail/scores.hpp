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
Work<Matrix<T>> centred_rows(const PcaParameters& parameters, const Matrix<T>& values) {
  Work<Matrix<T>> centred(values.rows(), values.cols());
  for (Index j = 0; j < values.cols(); ++j) {
    const T weight = parameters.weights(j) > 0 ? parameters.weights(j) : missing<T>;
    shift_and_scale(values.data() + (j * values.rows()), parameters.means(j), weight,
                    centred.data() + (j * values.rows()), values.rows());
  }
  return centred;
}

/// Each row's scores, from its observed cells; NaN if it has none.
template <Real T>
Matrix<T> score_rows(const PcaParameters& parameters, const Matrix<T>& values,
                     std::span<const std::string> names, bool unit_variance) {
  check.equal("the number of series to score", values.cols(), parameters.means.size());
  const Panel<T> panel = panel_of(centred_rows(parameters, values));
  if (!std::isfinite(panel.values.sum())) {
    check.finite_or_missing("the drivers", values, names);
    check.finite("the standardised drivers", panel.values, names);
  }
  Matrix<T> scores = expected_scores(panel, parameters.loadings, parameters.signal_shares);
  for (Index k = 0; k < scores.cols(); ++k) {
    for (const Run& run : panel.runs) {
      if (std::ssize(run.gaps) == values.cols()) {
        std::fill_n(&scores(run.first, k), run.count, missing<T>);
      }
    }
    if (unit_variance) {
      multiply_by(1 / std::sqrt(parameters.variances(k)), scores.data() + (k * scores.rows()),
                  scores.rows());
    }
  }
  return scores;
}

enum class Cells { all, gaps };

/// `values` with the components' fit in these `cells`, in the series' own units. The fit is NaN for
/// a series that was left out.
template <Real T>
Matrix<T> with_common_part(const PcaParameters& parameters, Matrix<T> values, Cells cells) {
  const Matrix<T> scores = score_rows(parameters, values, {}, false);
  const Index rows = values.rows();
  Work<Vector<T>> common(rows);
  for (Index j = 0; j < values.cols(); ++j) {
    T* const series = values.data() + (j * rows);
    if (cells == Cells::gaps && !std::isnan(sum_of_products(series, series, rows))) {
      continue;
    }
    std::fill_n(common.data(), rows, T{0});
    for (Index k = 0; k < scores.cols(); ++k) {
      subtract_multiple(-parameters.signal_shares(k) * parameters.loadings(j, k),
                        scores.data() + (k * rows), common.data(), rows);
    }
    const T weight = parameters.weights(j) > 0 ? parameters.weights(j) : missing<T>;
    for (Index t = 0; t < rows; ++t) {
      if (cells == Cells::all || std::isnan(series[t])) {
        series[t] = parameters.means(j) + (common(t) / weight);
      }
    }
  }
  return values;
}

/// A row for each series: its R-squared on each component alone, and in the last column the share
/// of its variance that they explain together. Only observed cells count.
template <Real T>
Matrix<T> r_squared_table(const PcaParameters& parameters, const Matrix<T>& values) {
  const Matrix<T> scores = score_rows(parameters, values, {}, false);
  const Work<Matrix<T>> centred = centred_rows(parameters, values);
  const Index count = scores.cols();
  Matrix<T> table = Matrix<T>::Zero(values.cols(), count + 1);
  for (Index j = 0; j < values.cols(); ++j) {
    if (parameters.weights(j) == 0) {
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
      residual -= parameters.loadings(j, k) * score;
    }
    table(j, count) = 1 - (residual.squaredNorm() / series.squaredNorm());
  }
  return table;
}

template <Real T>
Summary summarize(const Estimate<T>& estimate, std::span<const std::string> series,
                  std::span<const std::string> components, bool standardize) {
  Summary summary{.title = std::string("Principal components of the ") +
                           (standardize ? "correlation" : "covariance") + " matrix",
                  .observations = estimate.observations,
                  .status = estimate.status,
                  .warnings = estimate.warnings};
  const Vector<T>& ratio = estimate.parameters.explained_ratio;
  for (Index k = 0; k < ratio.size(); ++k) {
    summary.statistics.push_back({"explained by " + components[k], ratio(k)});
    for (Index j = 0; j < std::ssize(series); ++j) {
      summary.coefficients.push_back({.name = components[k] + ": " + series[j],
                                      .estimate = estimate.parameters.loadings(j, k)});
    }
  }
  if (estimate.gaps > 0) {
    summary.notes.push_back(std::to_string(estimate.gaps) + " gaps were filled by EM in " +
                            std::to_string(estimate.iterations) + " iterations");
  }
  return summary;
}

CREDITCYCLE_INSTANCE(Matrix<double> score_rows(const PcaParameters&, const Matrix<double>&,
                                               std::span<const std::string>, bool));
CREDITCYCLE_INSTANCE(Matrix<double> with_common_part(const PcaParameters&, Matrix<double>, Cells));
CREDITCYCLE_INSTANCE(Matrix<double> r_squared_table(const PcaParameters&, const Matrix<double>&));
CREDITCYCLE_INSTANCE(Summary summarize(const Estimate<double>&, std::span<const std::string>,
                                       std::span<const std::string>, bool));

}  // namespace creditcycle::detail::pca
