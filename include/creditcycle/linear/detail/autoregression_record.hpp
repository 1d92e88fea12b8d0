#pragma once

#include <creditcycle/core/record_view.hpp>
#include <creditcycle/linear/detail/autoregression.hpp>
#include <creditcycle/linear/detail/fit_support.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>

#include <cmath>
#include <memory>
#include <optional>
#include <utility>

namespace creditcycle::detail::autoregression {

template <Real T>
Record record_of(const State<T>& state) {
  const Estimate<T>& found = *state.estimate;
  const Request& request = found.request;
  return Record::of_type("linear")
      .set("options", errors_record(request.options)
                          .set("lags", request.lags)
                          .set("criterion", request.criterion ? Record::choice(*request.criterion,
                                                                               criterion_names)
                                                              : Record())
                          .set("intercept", request.intercept)
                          .set("parameter_uncertainty", request.parameter_uncertainty))
      .set("layout", state.layout)
      .set("coefficients", Record::named(found.names, found.fit.coefficients))
      .set("standard_errors", found.fit.standard_errors)
      .set("coefficient_covariance", found.fit.covariance)
      .set("uncertainty_factor", found.root.size() > 0 ? Record(found.root) : Record())
      .set("residual_deviation", found.fit.residual_deviation)
      .set("log_likelihood", found.fit.log_likelihood)
      .set("r_squared", r_squared(found))
      .set("last_targets", Vector<T>(state.recent.reverse()))
      .set("last_drivers", state.drivers)
      .set("summary", summarize(state));
}

inline Request read_request(const RecordView& options) {
  const Index lags = options["lags"].integer(0, Limits::lags);
  std::optional<Criterion> criterion;
  if (!options["criterion"].is_null()) {
    criterion = options["criterion"].choice<Criterion>(criterion_names);
  }
  return {Check(lags == 0 ? "Ols" : "Autoregression"),
          lags,
          criterion,
          options["intercept"].boolean(),
          read_errors(options),
          options["parameter_uncertainty"].boolean()};
}

template <Real T>
State<T> read_state(const RecordView& record) {
  constexpr auto any = RecordView::Values::any;
  record.expect_type("linear");
  const Layout layout = Layout::from_record(record["layout"]);
  record["layout"].require(layout.target_count() == 1, "must have one target");
  Estimate<T> found{.request = read_request(record["options"])};
  const Request& request = found.request;
  const RecordView last_targets = record["last_targets"];
  const Vector<T> past =
      last_targets.vector(request.criterion ? RecordView::any_size : request.lags);
  found.lags = past.size();
  last_targets.require(found.lags <= request.lags && found.lags <= layout.rows(),
                       "must be no longer than the lags or the sample");

  const Index k = (request.intercept ? 1 : 0) + found.lags + layout.driver_count();
  record["coefficients"].require(k > 0, "must not be empty");
  found.names = record["coefficients"].names(k);
  found.fit = {.coefficients = record["coefficients"].named_values(k),
               .standard_errors = record["standard_errors"].vector(k, any),
               .covariance = read_covariance<T>(record["coefficient_covariance"], k),
               .residual_deviation = record["residual_deviation"].number(0, 1e308),
               .log_likelihood = record["log_likelihood"].number(any)};
  check_stored_errors(record["standard_errors"], found.fit.standard_errors);
  // Parameters that were given have no standard errors, and their bands take them as known.
  if (request.parameter_uncertainty && !std::isnan(found.fit.standard_errors(0))) {
    const RecordView factor = record["uncertainty_factor"];
    factor.require(layout.rows() > found.lags + k, "needs more rows than coefficients");
    found.root = factor.matrix(k, k);
  }
  found.stored = Stored{record["summary"].summary(), record["r_squared"].number(any)};
  return {std::make_shared<const Estimate<T>>(std::move(found)), layout, past.reverse(),
          record["last_drivers"].vector(layout.driver_count())};
}

CREDITCYCLE_INSTANCE(Record record_of(const State<double>&));
CREDITCYCLE_INSTANCE(State<double> read_state<double>(const RecordView&));

}  // namespace creditcycle::detail::autoregression
