#pragma once

#include <creditcycle/cointegration/detail/design.hpp>
#include <creditcycle/cointegration/detail/origin.hpp>
#include <creditcycle/cointegration/detail/report.hpp>
#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/linear/detail/fit_support.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>

#include <algorithm>
#include <array>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::cointegration {

inline constexpr std::array<std::string_view, 5> deterministic_names{
    "none", "restricted_constant", "constant", "restricted_trend", "trend"};

template <Real T>
Record options_record(const System<T>& system) {
  const Design& design = system.design;
  Record options =
      errors_record(system.inference.options)
          .set("lags", design.order)
          .set("deterministic", Record::choice(design.deterministic, deterministic_names))
          .set("seasons", design.seasons)
          .set("parameter_uncertainty", system.inference.parameter_uncertainty);
  if (design.corrects_errors()) {
    return std::move(options).set("rank", system.rank);
  }
  Record omitted = Record::list();
  for (Index lag = 1; lag <= design.order; ++lag) {
    if (std::ranges::count(design.terms, lag, &Term::lag) == 0) {
      omitted.add(lag);
    }
  }
  return std::move(options).set("omitted_lags", std::move(omitted));
}

template <Real T>
Record record_of(const System<T>& system, const Origin<T>& origin) {
  const Design& design = system.design;
  const std::vector<std::string> names = regressor_names(system);
  Record equations = Record::list();
  for (Index k = 0; k < design.targets; ++k) {
    equations.add(Record::named(names, system.coefficients.col(k)));
  }
  Record record = Record::of_type(design.corrects_errors() ? "vecm" : "var")
                      .set("options", options_record(system))
                      .set("layout", origin.layout)
                      .set("estimated", !system.given())
                      .set("coefficients", std::move(equations))
                      .set("standard_errors", Matrix<T>(system.standard_errors.transpose()));
  if (design.corrects_errors()) {
    record.set("beta", system.beta)
        .set("beta_standard_errors", system.beta_errors)
        .set("long_run", Matrix<T>(system.weights.bottomRows(design.long_run).transpose()));
  }
  return std::move(record)
      .set("shock_factor", system.shocks)
      .set("regressor_factor", system.regressor_factor)
      .set("robust_covariance", system.robust_covariance)
      .set("uncertainty_factor", system.uncertainty_factor)
      .set("persistence", system.persistence)
      .set("log_likelihood", system.log_likelihood)
      .set("last_targets", Matrix<T>(origin.past.transpose()))
      .set("last_drivers", origin.drivers)
      .set("summary", summarize(system));
}

inline Design read_design(const RecordView& options, const Layout& layout, bool vecm) {
  constexpr Check check("load");
  check.between("the number of targets", layout.target_count(), 1, Limits::lags);
  const Shape shape{layout.target_count(), layout.driver_count(),
                    options["lags"].integer(0, Limits::lags),
                    options["deterministic"].choice<Deterministic>(deterministic_names),
                    options["seasons"].integer(0, Limits::lags)};
  if (vecm) {
    return error_correction_design(check, shape);
  }
  std::vector<Index> omitted;
  for (const RecordView& lag : options["omitted_lags"].items()) {
    omitted.push_back(lag.integer(1, shape.lags));
  }
  return levels_design(check, shape, omitted);
}

/// The coefficients, the relations and what follows from them.
template <Real T>
void read_equations(const RecordView& record, System<T>& system) {
  constexpr auto any = RecordView::Values::any;
  const Design& design = system.design;
  const Index count = design.short_run + system.rank;
  system.standard_errors = record["standard_errors"].matrix(design.targets, count, any).transpose();
  check_stored_errors(record["standard_errors"], system.standard_errors);
  system.coefficients.resize(count, design.targets);
  const std::vector<RecordView> equations = record["coefficients"].items(design.targets);
  for (Index k = 0; k < design.targets; ++k) {
    system.coefficients.col(k) = equations[k].named_values(count);
  }
  system.weights.resize(design.regressors(), design.targets);
  system.weights.topRows(design.short_run) = system.coefficients.topRows(design.short_run);
  if (design.corrects_errors()) {
    system.beta = record["beta"].matrix(design.long_run, system.rank);
    system.beta_errors = record["beta_standard_errors"].matrix(design.long_run, system.rank, any);
    check_stored_errors(record["beta_standard_errors"], system.beta_errors);
    system.weights.bottomRows(design.long_run) =
        record["long_run"].matrix(design.targets, design.long_run).transpose();
  }
  system.transition = levels_transition(design, system.weights);
}

template <Real T>
void read_inference(const RecordView& record, System<T>& system) {
  const bool estimated = !system.given();
  const bool robust = estimated && system.inference.options.errors != StandardErrors::classical;
  const Index count = estimated ? system.coefficients.rows() : 0;
  const Index uncertain = system.widens() ? system.design.regressors() : 0;
  system.regressor_factor = record["regressor_factor"].matrix(count, count);
  system.robust_covariance =
      read_covariance<T>(record["robust_covariance"], robust ? system.coefficients.size() : 0);
  system.uncertainty_factor = record["uncertainty_factor"].matrix(uncertain, uncertain);
  system.persistence = record["persistence"].number(1, 10);
}

template <Real T>
std::pair<System<T>, Origin<T>> read_system(const RecordView& record, bool vecm) {
  record.expect_type(vecm ? "vecm" : "var");
  const RecordView options = record["options"];
  const Layout layout = Layout::from_record(record["layout"]);
  System<T> system{
      .design = read_design(options, layout, vecm),
      .sample = layout.columns(),
      .rank = vecm ? options["rank"].integer(0, layout.target_count()) : 0,
      .log_likelihood = record["log_likelihood"].number(RecordView::Values::any),
      .inference = {read_errors(options), options["parameter_uncertainty"].boolean()},
      .stored = Stored{record["summary"].summary(), layout.rows(), !record["estimated"].boolean()}};
  const Design& design = system.design;
  record["layout"].require(
      layout.rows() >= (system.given() ? design.depth() : design.order + design.columns()),
      "must have the rows that the model needs");
  Origin<T> origin{layout,
                   record["last_targets"].matrix(design.depth(), design.targets).transpose(),
                   record["last_drivers"].vector(layout.driver_count())};

  system.shocks = record["shock_factor"].matrix(design.targets, design.targets);
  for (Index k = 0; k < design.targets; ++k) {
    record["shock_factor"].require(
        system.shocks(k, k) > 0 && (system.shocks.row(k).head(k).array() == 0).all(),
        "must be upper triangular, with a positive diagonal");
  }
  read_equations(record, system);
  read_inference(record, system);
  return {std::move(system), std::move(origin)};
}

CREDITCYCLE_INSTANCE(Record record_of(const System<double>&, const Origin<double>&));
CREDITCYCLE_INSTANCE(
    std::pair<System<double>, Origin<double>> read_system<double>(const RecordView&, bool));

}  // namespace creditcycle::detail::cointegration
