// The options of both Markov-switching models, and their checks.
#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/column.hpp>
#include <creditcycle/core/criterion.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>
#include <creditcycle/numeric/cholesky_kernel.hpp>
#include <creditcycle/regimes/detail/markov/family.hpp>
#include <creditcycle/regimes/detail/markov/result.hpp>
#include <creditcycle/regimes/detail/markov/standardize.hpp>
#include <creditcycle/regimes/markov_parameters.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle::detail::markov {

struct Request {
  Form form{};
  std::optional<Criterion> select{};
  Soundness soundness{};
  std::optional<Index> starts{};
  Index max_iterations = 0;
  double tolerance = 0;
  Sampling sampling{};
  OlsOptions sandwich{};
  bool parameter_uncertainty = false;
  /// The search of a form with a density.
  Optimum (*search)(const Standardized<double>&, const Sample<double>&, const Effort&) = nullptr;
};

/// The drivers that do not move the transitions.
inline std::vector<Index> other_drivers(const std::vector<Index>& taken, Index count) {
  std::vector<Index> others;
  for (Index driver = 0; driver < count; ++driver) {
    if (std::ranges::find(taken, driver) == taken.end()) {
      others.push_back(driver);
    }
  }
  return others;
}

/// The positions of the drivers that the option `name` lists.
inline std::vector<Index> chosen_drivers(const Check& check, const std::string& name,
                                         const ColumnList& keys,
                                         const std::vector<std::string>& names) {
  if (keys.empty()) {
    return {};
  }
  check.that(!names.empty(), name + " names a driver, but the sample has none");
  std::vector<Index> drivers = keys.positions(check, "an entry of " + name, names);
  for (auto driver = drivers.begin(); driver != drivers.end(); ++driver) {
    if (std::find(drivers.begin(), driver, *driver) != driver) {
      check.fail(name + " lists driver " + std::to_string(*driver) + " twice");
    }
  }
  return drivers;
}

/// The checks of the structure, which also hold for given parameters.
template <Real T>
void check_form(const Check& check, const Request& request, const Sample<T>& sample) {
  const Form& form = request.form;
  check.between("regimes", form.regimes, 1, max_regimes);
  check.between("lags", form.lags, 0, Limits::lags);
  check.between("draws", request.sampling.draws, max_regimes, Limits::draws);
  check_one_target(check, sample);

  const double states = form.state_count();
  if (states > max_states) {
    check.fail("regimes to the power lags + 1", states, "at most 4096");
  }
  check.size("the covariance of the coefficients",
             {form.coefficient_rows(), form.regimes, form.coefficient_rows(), form.regimes});
  check.size("rows x states", {sample.size(), Index(states)});
  check.that(
      positions_of(form).own_parameters() > 0,
      "nothing switches; the intercept, the variance, or lags or drivers that the model has, must");
  check_complete(check, sample);
  if (form.density) {
    form.density->check(sample);
  }
}

/// With fewer rows the parameters outnumber the data, or the regimes cannot all be sound.
inline Index rows_needed(const Form& form, const Soundness& soundness) {
  const Positions positions = positions_of(form);
  const double sound =
      soundness.observations_per_parameter * double(form.regimes * positions.own_parameters());
  return form.lags + (std::max)(positions.size() + 1, Index(std::ceil(sound)));
}

inline void check_search(const Check& check, const Request& request, Index rows) {
  check.between("starts", request.starts.value_or(1), 1, 100'000);
  check.between("max_iterations", request.max_iterations, 1, Limits::iterations);
  check.positive("tolerance", request.tolerance);
  check.within("soundness.observations_per_parameter", request.soundness.observations_per_parameter,
               0, 1e6);
  check.within("soundness.variance_ratio", request.soundness.variance_ratio, 0, 1);
  const Form& form = request.form;
  check_errors(check, request.sandwich, (std::max)(rows - form.lags, Index{1}));
  const Positions positions = positions_of(form);
  check.between("the number of parameters", positions.size(), 1, 500);
  // Each lane of the search keeps three numbers a state, and a transition matrix and its counts.
  const Index states = form.chain().states();
  const Index numbers = (3 * states) + (form.varying() ? 2 * form.regimes * form.regimes : 0);
  const Index columns = (form.memory() + 1) * (positions.regression.rows() + 1);
  check.size("the workspace of the search", {16, rows, numbers});
  check.size("the workspace of the search", {rows + (16 * states), packed_index(columns, 0)});
}

}  // namespace creditcycle::detail::markov
