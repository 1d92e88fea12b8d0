#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/linear/detail/binomial_newton.hpp>
#include <creditcycle/linear/detail/sample_counts.hpp>
#include <creditcycle/numeric/link.hpp>

#include <string>
#include <vector>

namespace creditcycle {

struct BinomialGlmOptions {
  bool intercept = true;
  Index max_iterations = 100;
};

/// The intercept, if any, comes first. The covariance is the inverse observed information; it is
/// NaN where that is singular, and the status then says so.
struct BinomialGlmResult {
  Vector<double> coefficients;
  Vector<double> standard_errors;
  Matrix<double> covariance;
  Vector<double> fitted;      ///< each row's probability
  double log_likelihood = 0;  ///< binomial coefficients included
  double deviance = 0;
  Summary report;

  [[nodiscard]] Status status() const { return report.status; }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  [[nodiscard]] Summary summary() const { return report; }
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
BinomialGlmResult fit_glm(const Density<T>& density, const Sample<T>& sample,
                          const BinomialGlmOptions& options) {
  constexpr Check check("binomial_glm");
  check.between("max_iterations", options.max_iterations, 1, Limits::iterations);
  check.equal("the number of columns of defaults", sample.target_count(), 1);
  check.finite("the regressors", sample.drivers(), sample.driver_names());
  const Counts<T> counts = counts_of(check, sample);
  const Index first = options.intercept ? 1 : 0;
  const Index size = first + sample.driver_count();
  check.between("the number of coefficients", size, 1, 5000);
  check.rows((counts.obligors.array() > 0).count(), size);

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
  check_identified(check, design, counts.obligors, names);

  const Regression<T> fit = regress(density, counts, design, options.max_iterations);
  const Matrix<T> covariance =
      inverse_spd(fit.information).value_or(Matrix<T>::Constant(size, size, missing<T>));
  BinomialGlmResult result;
  result.coefficients = product(to_units, fit.coefficients);
  result.covariance = sandwich(to_units, covariance);
  result.standard_errors = result.covariance.diagonal().cwiseSqrt();
  result.fitted = product(design.series, fit.coefficients).unaryExpr(density.probability);
  result.log_likelihood = fit.log_likelihood;
  result.deviance = 2 * (saturated_log_likelihood(counts) - fit.log_likelihood);
  result.report = summarize_glm(density, fit, result, names);
  result.report.observations = (counts.obligors.array() > 0).count();
  return result;
}

CREDITCYCLE_INSTANCE(BinomialGlmResult fit_glm(const Density<double>&, const Sample<double>&,
                                               const BinomialGlmOptions&));

}  // namespace detail::binomial

/// Maximum likelihood for defaults(i) ~ Binomial(obligors(i), F(a + x(i)'b)). A row with a missing
/// count or no obligors is skipped. Throws `InputError` on impossible counts, too few rows, or a
/// constant or duplicated regressor. Regressors that separate the outcomes give `Status::unsound`.
template <LinkFunction Link = Logit, NumberSeries Defaults, NumberSeries Obligors, Dense Regressors>
BinomialGlmResult binomial_glm(const Defaults& defaults, const Obligors& obligors,
                               const Regressors& regressors,
                               const BinomialGlmOptions& options = {}) {
  const auto sample = Sample<>::from_counts(
      detail::to_vector(defaults), detail::to_vector(obligors), detail::to_matrix(regressors));
  return detail::binomial::fit_glm(detail::binomial::density_of<Link>(), sample, options);
}

}  // namespace creditcycle
