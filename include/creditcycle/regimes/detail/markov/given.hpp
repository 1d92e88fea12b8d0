// A fit from given parameters.
#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/inference.hpp>
#include <creditcycle/regimes/detail/markov/request.hpp>
#include <creditcycle/regimes/detail/markov/result.hpp>
#include <creditcycle/regimes/detail/markov/scalar_filter.hpp>

#include <memory>
#include <string>
#include <utility>

namespace creditcycle::detail::markov {

/// Coefficients as the user gives them, with zeros in front for an intercept that is left out.
template <Real T>
Matrix<T> with_hidden_rows(const Check& check, const Form& form, const Matrix<T>& visible) {
  check.equal("the number of rows of coefficients", visible.rows(),
              form.coefficient_rows() - form.first_row());
  Matrix<T> all =
      Matrix<T>::Zero(form.coefficient_rows(), visible.rows() > 0 ? visible.cols() : form.regimes);
  if (visible.rows() > 0) {
    all.bottomRows(visible.rows()) = visible;
  }
  return all;
}

template <Real T>
void check_densities(const Check& check, const Form& form, const MarkovParameters& given,
                     const Sample<T>& sample) {
  const Matrix<T>& coefficients = given.coefficients;
  check.equal("the number of columns of coefficients", coefficients.cols(), form.regimes);
  check.equal("the number of variances", given.variances.size(), form.density ? 0 : form.regimes);
  check.equal("the number of rows of shapes", given.shapes.rows(),
              form.density ? form.shapes() : 0);
  check.that(given.shapes.rows() == 0 || given.shapes.cols() == form.regimes,
             "the shapes must have a column for each regime");
  check.finite("the shapes", given.shapes);
  check.finite("the coefficients", coefficients);
  check.each(
      "the variances", given.variances, [](double v) { return v >= 1e-300 && v <= 1e300; },
      "positive and finite");
  const auto check_common = [&](const std::string& name, double first, double other) {
    if (first != other) {
      check.fail("'" + name + "' differs between the regimes, but does not switch in this model");
    }
  };
  for (Index j = 1; j < form.regimes; ++j) {
    for (Index row = form.first_row(); row < form.coefficient_rows(); ++row) {
      if (!form.switches(row)) {
        check_common(coefficient_name(form, sample, row), coefficients(row, 0),
                     coefficients(row, j));
      }
    }
    for (Index k = 0; k < given.shapes.rows() && !form.switching.variance; ++k) {
      check_common(form.density->shape_names[k], given.shapes(k, 0), given.shapes(k, j));
    }
    if (!form.density && !form.switching.variance) {
      check_common("variance", given.variances(0), given.variances(j));
    }
  }
}

template <Real T>
void check_moves(const Check& check, const Form& form, const MarkovParameters& given) {
  const Matrix<T>& logits = given.transition_logits;
  if (form.varying()) {
    check.that(given.transition.size() == 0,
               "with transition drivers, give transition_logits and no transition");
    check.equal("the number of rows of transition_logits", logits.rows(),
                form.regimes * form.regimes);
    check.equal("the number of columns of transition_logits", logits.cols(),
                1 + std::ssize(form.transition_drivers));
    check.finite("transition_logits", logits);
  } else {
    check.that(logits.size() == 0, "transition_logits are given, but no transition drivers");
    checked_transition<T>(check, given.transition, form.regimes);
  }
}

template <Real T>
std::shared_ptr<const Result> from_given(const Request& request, const Sample<T>& sample,
                                         MarkovParameters given) {
  const Form& form = request.form;
  const Check check(form.name());
  check_form(check, request, sample);
  check.rows(sample.size(), form.lags + 1);
  given.coefficients = with_hidden_rows(check, form, given.coefficients);
  check_densities(check, form, given, sample);
  check_moves<T>(check, form, given);
  if (!form.varying()) {
    given.transition = checked_transition<T>(check, given.transition, form.regimes);
  }
  given.shapes.conservativeResize(Eigen::NoChange, form.density ? form.regimes : 0);
  Result result{.sample = sample,
                .process = {form, given},

                .sampling = request.sampling,
                .notes = {"The parameters were given, so they have no standard errors."}};
  clear_errors(result);
  if (request.parameter_uncertainty) {
    result.distrust_forecasts(
        "The parameters were given, so forecasts cannot allow for their uncertainty.");
  }
  result.inference = infer(result.process, sample);
  return std::make_shared<const Result>(std::move(result));
}

CREDITCYCLE_INSTANCE(std::shared_ptr<const Result> from_given(const Request&, const Sample<double>&,
                                                              MarkovParameters));

}  // namespace creditcycle::detail::markov
