#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/fit_support.hpp>
#include <creditcycle/numeric/link.hpp>

#include <string>
#include <vector>

namespace creditcycle {

/// The intercept, if any, comes first. The classical covariance is the inverse observed
/// information. Every kind is NaN where that is singular, and the status then says so.
struct BinomialGlmResult {
  /// On the scale of the link, for the regressors in their own units.
  Vector<double> coefficients;
  /// Of the coefficients, of the kind that `errors` asks for.
  Vector<double> standard_errors;
  /// Of the coefficients, and of that same kind.
  Matrix<double> covariance;
  Vector<double> fitted;      ///< each row's probability; empty in a loaded result
  double log_likelihood = 0;  ///< binomial coefficients included
  /// Twice the log-likelihood by which a probability for each row would do better.
  double deviance = 0;
  /// What `summary()` returns.
  Summary report;
  /// Pearson's, (d - n p) / sqrt(n p (1 - p)); NaN in a skipped row, and empty in a loaded result.
  Vector<double> residuals{};
  /// Whether the first coefficient is an intercept.
  bool intercept = true;
  /// The name of the link that was fitted.
  std::string link{Logit::name};

  /// Unsound if the regressors separate the outcomes, and not converged at `max_iterations`.
  [[nodiscard]] Status status() const { return report.status; }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  /// The coefficients with their normal tests, the deviance and any warnings.
  [[nodiscard]] Summary summary() const { return report; }
  /// The same as `covariance`, under the name that every fit has.
  [[nodiscard]] Matrix<double> coefficient_covariance() const { return covariance; }

  /// The probability for each row of new regressors. Throws `InputError` unless `Link` is the one
  /// that was fitted, and the regressors are finite and as many.
  template <LinkFunction Link = Logit, Dense Regressors>
  [[nodiscard]] Vector<double> predict(const Regressors& regressors) const {
    constexpr detail::Check check("predict");
    const Matrix<double> x = detail::to_matrix(regressors);
    check.that(link == Link::name,
               "the link is " + std::string(Link::name) + "; it must be " + link);
    check.equal("the number of regressors", x.cols(), coefficients.size() - (intercept ? 1 : 0));
    check.finite("the regressors", x);
    const Vector<double> effects = x.lazyProduct(coefficients.tail(x.cols()));
    const double level = intercept ? coefficients(0) : 0;
    return effects.unaryExpr([level](double effect) { return Link::probability(level + effect); });
  }

  [[nodiscard]] Record to_record() const {
    std::vector<std::string> names;
    names.reserve(report.coefficients.size());
    for (const Coefficient& row : report.coefficients) {
      names.push_back(row.name);
    }
    return Record::of_type("binomial_glm")
        .set("options", Record::fields().set("link", link).set("intercept", intercept))
        .set("coefficients", Record::named(names, coefficients))
        .set("standard_errors", standard_errors)
        .set("coefficient_covariance", covariance)
        .set("log_likelihood", log_likelihood)
        .set("deviance", deviance)
        .set("summary", report);
  }

  static BinomialGlmResult from_record(const RecordView& record) {
    constexpr auto any = RecordView::Values::any;
    record.expect_type("binomial_glm");
    const Vector<double> estimates = record["coefficients"].named_values();
    const Index size = estimates.size();
    record["coefficients"].require(size > 0, "must not be empty");
    BinomialGlmResult result{
        .coefficients = estimates,
        .standard_errors = record["standard_errors"].vector(size, any),
        .covariance = detail::read_covariance<double>(record["coefficient_covariance"], size),
        .fitted = {},
        .log_likelihood = record["log_likelihood"].number(any),
        .deviance = record["deviance"].number(any),
        .report = record["summary"].summary(),
        .intercept = record["options"]["intercept"].boolean(),
        .link = record["options"]["link"].text()};
    detail::check_stored_errors(record["standard_errors"], result.standard_errors);
    return result;
  }
};

}  // namespace creditcycle
