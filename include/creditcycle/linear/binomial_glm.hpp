#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/linear/binomial_glm_result.hpp>
#include <creditcycle/linear/detail/binomial_newton.hpp>
#include <creditcycle/linear/detail/sample_counts.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>
#include <creditcycle/numeric/link.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle {

/// The options of `binomial_glm`.
struct BinomialGlmOptions {
  /// Whether a constant is put before the regressors.
  bool intercept = true;
  /// The most Newton steps. A fit that needs more is not converged.
  Index max_iterations = 100;
  /// `robust` allows for defaults that are correlated within a row, and does not depend on the unit
  /// of amounts. `newey_west` also takes the rows for consecutive periods.
  StandardErrors errors = StandardErrors::classical;
  /// See `OlsOptions`.
  std::optional<Index> bandwidth{};
};

namespace detail::binomial {

template <Real T>
T saturated_log_likelihood(const Counts<T>& counts) {
  T sum = counts.log_coefficients();
  for (Index i = 0; i < counts.defaults.size(); ++i) {
    for (const T count : {counts.defaults(i), counts.obligors(i) - counts.defaults(i)}) {
      sum += count > 0 ? count * std::log(count / counts.obligors(i)) : 0;
    }
  }
  return sum;
}

template <Real T>
Summary summarize_glm(const Density<T>& density, const Regression<T>& fit,
                      const BinomialGlmResult& result, const std::vector<std::string>& names) {
  Summary summary{.title = "Binomial regression, " + std::string(density.name) + " link",
                  .parameters = std::ssize(names),
                  .log_likelihood = result.log_likelihood,
                  .statistics = {{.name = "deviance", .value = result.deviance}},
                  .status = fit.status};
  for (Index p = 0; p < summary.parameters; ++p) {
    summary.coefficients.push_back(
        z_coefficient(names[p], result.coefficients(p), result.standard_errors(p)));
  }
  if (fit.status != Status::converged) {
    summary.warnings.push_back(fit.status == Status::unsound
                                   ? separation_warning(names[fit.least_settled])
                                   : "Newton's method stopped at max_iterations");
  }
  return summary;
}

template <Real T>
Vector<T> pearson_residuals(const Density<T>& density, const Counts<T>& counts,
                            const Vector<T>& signal) {
  Vector<T> result(signal.size());
  for (Index i = 0; i < signal.size(); ++i) {
    const T p = density.probability(signal(i));
    const T q = density.probability(-signal(i));
    const T n = counts.obligors(i);
    const T excess = (counts.defaults(i) * q) - ((n - counts.defaults(i)) * p);
    const T residual = excess == 0 ? 0 : excess / std::sqrt(n * p * q);
    result(i) = n == 0 ? missing<T> : residual;
  }
  return result;
}

/// The sandwich around the rows' scores, with `bread` the inverse of the information.
template <Real T>
Matrix<T> robust_covariance(const Density<T>& density, const Counts<T>& counts,
                            const Matrix<T>& regressors, const Vector<T>& signal,
                            const Matrix<T>& bread, const OlsOptions& options) {
  Terms<T> terms(counts.periods(), 1);
  density.differentiate(counts, signal.data(), terms);
  const Index rows = counts.observations();
  const Matrix<T> scores = terms.slope.col(0).asDiagonal() * regressors;
  const Matrix<T> root = sandwich_root(product(scores, bread), options, rows, rows - bread.rows());
  return cross_product(root, root);
}

template <Real T>
void note_errors(const Counts<T>& counts, StandardErrors errors, Summary& summary) {
  const auto whole = [](const Work<Matrix<T>>& values) {
    return std::all_of(values.data(), values.data() + values.size(),
                       [](T value) { return value == std::floor(value); });
  };
  if (errors != StandardErrors::classical) {
    summary.notes.push_back(std::string(standard_error_names.at(static_cast<std::size_t>(errors))) +
                            " standard errors");
  } else if (!whole(counts.defaults) || !whole(counts.obligors)) {
    summary.warnings.emplace_back(
        "the counts are not whole numbers, and classical errors take each unit for an independent "
        "obligor; robust errors do not depend on the unit");
  }
}

template <Real T>
BinomialGlmResult fit_glm(const Density<T>& density, const Sample<T>& sample,
                          const BinomialGlmOptions& options) {
  constexpr Check check("binomial_glm");
  check.between("max_iterations", options.max_iterations, 1, Limits::iterations);
  check.equal("the number of columns of defaults", sample.target_count(), 1);
  check.finite("the regressors", sample.drivers(), sample.driver_names());
  const Counts<T> counts = counts_of(check, sample, 1e16);
  const Index first = options.intercept ? 1 : 0;
  const Index size = first + sample.driver_count();
  check.between("the number of coefficients", size, 1, 5000);
  const bool robust = options.errors != StandardErrors::classical;
  check.rows(counts.observations(), robust ? size + 1 : size);
  check_errors(check, {options.errors, options.bandwidth}, sample.size());

  std::vector<std::string> names = sample.driver_names();
  PanelDesign<T> design;
  Matrix<T> to_units = Matrix<T>::Identity(size, size);
  if (options.intercept) {
    names.insert(names.begin(), "intercept");
    design.add(Vector<T>::Ones(sample.size()), Matrix<T>::Ones(1, 1));
  }
  for (Index p = first; p < size; ++p) {
    const auto regressor = standardized<T>(sample.drivers().col(p - first), options.intercept);
    design.add(regressor.values, Matrix<T>::Ones(1, 1));
    to_units(0, p) = -regressor.centre / regressor.scale;
    to_units(p, p) = 1 / regressor.scale;
  }
  check_identified(check, design, counts, names);

  const Regression<T> fit = regress(density, counts, design, options.max_iterations);
  const Vector<T> signal = product(design.series, fit.coefficients);
  Matrix<T> covariance =
      inverse_spd(fit.information).value_or(Matrix<T>::Constant(size, size, missing<T>));
  if (robust) {
    covariance = robust_covariance(density, counts, design.series, signal, covariance,
                                   {options.errors, options.bandwidth});
  }
  BinomialGlmResult result;
  result.intercept = options.intercept;
  result.link = density.name;
  result.coefficients = product(to_units, fit.coefficients);
  result.covariance = mapped_covariance(to_units, covariance);
  result.standard_errors = result.covariance.diagonal().cwiseSqrt();
  result.fitted = signal.unaryExpr(density.probability);
  result.residuals = pearson_residuals(density, counts, signal);
  result.log_likelihood = fit.log_density + counts.log_coefficients();
  result.deviance = 2 * (saturated_log_likelihood(counts) - result.log_likelihood);
  result.report = summarize_glm(density, fit, result, names);
  result.report.observations = counts.observations();
  note_errors(counts, options.errors, result.report);
  return result;
}

CREDITCYCLE_INSTANCE(BinomialGlmResult fit_glm(const Density<double>&, const Sample<double>&,
                                               const BinomialGlmOptions&));

}  // namespace detail::binomial

/// Maximum likelihood for defaults(i) ~ Binomial(obligors(i), F(a + x(i)'b)). A row with a missing
/// count or no obligors is skipped. The counts may be amounts, or weighted. Throws `InputError` on
/// impossible counts, too few rows, or a constant or duplicated regressor. Regressors that separate
/// the outcomes give `Status::unsound`.
template <LinkFunction Link = Logit, NumberSeries Defaults, NumberSeries Obligors, Dense Regressors>
BinomialGlmResult binomial_glm(const Defaults& defaults, const Obligors& obligors,
                               const Regressors& regressors,
                               const BinomialGlmOptions& options = {}) {
  const auto sample = Sample<>::from_amounts(
      detail::to_vector(defaults), detail::to_vector(obligors), detail::to_matrix(regressors));
  return detail::binomial::fit_glm(detail::binomial::density_of<Link>(), sample, options);
}

}  // namespace creditcycle
