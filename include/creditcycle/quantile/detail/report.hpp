#pragma once

#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/quantile/detail/result.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace creditcycle::detail::quantile {

/// Rows x levels.
template <Real T>
Matrix<T> fitted(const Result<T>& result, Index target, std::string_view member) {
  if (result.stored) {
    refuse_without_data(member);
  }
  const PaddedTable<T> x = regressors(result);
  Matrix<T> values(x.rows(), result.level_count());
  for (Index k = 0; k < values.cols(); ++k) {
    multiply(x.table(), result.fit(target, k).coefficients.data(), column_of(values, k));
  }
  return values;
}

template <Real T>
QuantileCovariance covariance_of(const Result<T>& result, Index target, Index level) {
  const Vertex<T>& fit = result.fit(target, level);
  if (result.stored || result.given) {
    const Matrix<T> known =
        result.stored ? result.stored->covariances[(target * result.level_count()) + level]
                      : Matrix<T>::Constant(result.columns(), result.columns(), missing<T>);
    return {.covariance = known, .standard_errors = known.diagonal().cwiseSqrt()};
  }
  const PaddedTable<T> x = regressors(result);
  const T* const y = table_of(result.sample.targets()).column(target);
  return covariance_at<T>({x.table(), y, result.levels[level], fit}, result.errors);
}

template <Real T>
T pseudo_r_squared(const Result<T>& result, Index target, Index level) {
  const T objective = result.fit(target, level).objective;
  if (result.stored) {
    return result.stored->pseudo_r_squared[(target * result.level_count()) + level];
  }
  PaddedTable<T> ones(result.sample.size(), 1);
  std::fill_n(ones.column(0), ones.rows(), T{1});
  const T* const y = table_of(result.sample.targets()).column(target);
  const T plain = find_vertex(ones.table(), y, result.levels[level], {}).objective;
  return plain > 0 ? 1 - objective / plain : 0;
}

template <Real T>
Summary summarize(const Result<T>& result) {
  if (result.stored) {
    return result.stored->summary;
  }
  Summary summary{.title = "Quantile regression",
                  .observations = result.sample.size(),
                  .status = result.status(),
                  .warnings = fit_warnings(result)};
  const std::vector<std::string>& targets = result.sample.target_names();
  for (Index target = 0; target < std::ssize(targets); ++target) {
    for (Index k = 0; k < result.level_count(); ++k) {
      const std::string label =
          (targets.size() > 1 ? targets[target] + ", q" : "q") + format_number(result.levels[k]);
      const Vertex<T>& fit = result.fit(target, k);
      const QuantileCovariance errors = covariance_of(result, target, k);
      for (Index j = 0; j < fit.coefficients.size(); ++j) {
        summary.coefficients.push_back(z_coefficient(
            label + ": " + result.name_of(j), fit.coefficients(j), errors.standard_errors(j)));
      }
      summary.parameters += result.given ? result.columns() : std::ssize(fit.basis);
      summary.statistics.push_back(
          {label + ": pseudo R-squared", pseudo_r_squared(result, target, k)});
      for (const std::string& warning : errors.warnings) {
        summary.warnings.push_back(std::string(label).append(": ").append(warning));
      }
    }
  }
  summary.notes.push_back(result.given
                              ? "the parameters were given, and have no standard errors"
                              : "standard errors: " + std::string(to_string(result.errors.errors)));
  return summary;
}

CREDITCYCLE_INSTANCE(Matrix<double> fitted(const Result<double>&, Index, std::string_view));
CREDITCYCLE_INSTANCE(QuantileCovariance covariance_of(const Result<double>&, Index, Index));
CREDITCYCLE_INSTANCE(double pseudo_r_squared(const Result<double>&, Index, Index));
CREDITCYCLE_INSTANCE(Summary summarize(const Result<double>&));

}  // namespace creditcycle::detail::quantile
