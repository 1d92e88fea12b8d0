// The stored form of a smooth transition fit.
#pragma once

#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/record.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/regimes/detail/star/data.hpp>
#include <creditcycle/regimes/detail/star/paths.hpp>
#include <creditcycle/regimes/detail/star/result.hpp>
#include <creditcycle/regimes/detail/star/uncertainty.hpp>

#include <array>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::star {

inline constexpr std::array<std::string_view, 3> source_names{"own_lag", "driver", "time"};

inline Record equation_record(const Equation& equation, const std::vector<std::string>& names) {
  return Record::fields()
      .set("coefficients", Record::list()
                               .add(Record::named(names, equation.coefficients.col(0)))
                               .add(Record::named(names, equation.coefficients.col(1))))
      .set("gamma", equation.gamma)
      .set("threshold", equation.threshold)
      .set("shock_scale", equation.scale);
}

inline Equation read_equation(const RecordView& record, Index regressors) {
  const std::vector<RecordView> regimes = record["coefficients"].items(2);
  Equation equation{Matrix<double>(regressors, 2), record["gamma"].number(),
                    record["threshold"].number(), record["shock_scale"].number()};
  record.require(equation.gamma > 0 && equation.scale >= 0,
                 "must have a positive gamma, and a shock_scale that is not negative");
  equation.coefficients.col(0) = regimes[0].named_values(regressors);
  equation.coefficients.col(1) = regimes[1].named_values(regressors);
  return equation;
}

inline Settings read_settings(const RecordView& options, const Layout& layout) {
  const std::string function = options["function"].text();
  options["function"].require(function == Logistic::name || function == Exponential::name,
                              "must be 'logistic' or 'exponential'");
  const TransitionVariable variable{
      options["transition"].choice<TransitionVariable::Source>(source_names),
      options["transition_index"].integer(0)};
  return {.lags = options["lags"].integer(0, Limits::lags),
          .transition = resolved(Check("load"), variable, layout.driver_names()),
          .intercept = options["intercept"].boolean(),
          .curve = function == Logistic::name ? curve_of(Logistic{}) : curve_of(Exponential{}),
          .draws = options["draws"].integer(1, Limits::draws),
          .seed = options["seed"].bits()};
}

template <Real T>
Record write_record(const Estimate<T>& fit, const Origin<T>& origin) {
  const Settings& settings = fit.settings;
  check.that(
      !settings.curve.users_own,
      "a fit with a user's transition function cannot be stored; keep its parameters() instead");
  Record draws = Record::list();
  for (const Equation& draw : fit.draws) {
    draws.add(equation_record(draw, fit.names));
  }
  return Record::of_type("star")
      .set("options",
           Record::fields()
               .set("lags", settings.lags)
               .set("intercept", settings.intercept)
               .set("function", settings.curve.name)
               .set("transition", Record::choice(settings.transition.source, source_names))
               .set("transition_index", settings.transition.index)
               .set("draws", settings.draws)
               .set("seed", settings.seed))
      .set("layout", origin.layout)
      .set("estimate", equation_record(fit.equation, fit.names))
      .set("standard_errors", fit.errors)
      .set("coefficient_covariance", fit.covariance)
      .set("shocks", fit.shocks)
      .set("range", Record::list().add(fit.lowest).add(fit.highest))
      .set("recent", origin.recent)
      .set("last_drivers", origin.drivers)
      .set("parameter_draws", std::move(draws))
      .set("forecast_warnings", fit.forecast_warnings)
      .set("summary", summarize(fit));
}

template <Real T>
using Loaded = std::pair<Estimate<T>, Origin<T>>;

template <Real T>
Loaded<T> read_record(const RecordView& record) {
  constexpr auto any = RecordView::Values::any;
  record.expect_type("star");
  const auto layout = record["layout"].as<Layout>();
  record["layout"].require(layout.target_count() == 1, "must have one target");
  const Settings settings = read_settings(record["options"], layout);
  const Index k =
      count_regressors(Check("load"), settings.lags, settings.intercept, layout.driver_count());
  const Vector<T> range = record["range"].vector(2);
  record["range"].require(range(0) <= range(1), "must run from low to high");
  Estimate<T> fit{.settings = settings,
                  .equation = read_equation(record["estimate"], k),
                  .shocks = record["shocks"].vector(),
                  .errors = record["standard_errors"].vector((2 * k) + 2, any),
                  .covariance = record["coefficient_covariance"].matrix(2 * k, 2 * k, any),
                  .lowest = range(0),
                  .highest = range(1),
                  .names = record["estimate"]["coefficients"].items(2)[0].names(k),
                  .forecast_warnings = record["forecast_warnings"].texts(),
                  .loaded = record["summary"].summary()};
  fit.status = fit.loaded->status;
  record["shocks"].require(fit.shocks.size() > 0, "must not be empty");
  const std::vector<RecordView> draws = record["parameter_draws"].items();
  record["parameter_draws"].require(std::ssize(draws) <= parameter_draws, "has too many entries");
  for (const RecordView& draw : draws) {
    fit.draws.push_back(read_equation(draw, k));
  }
  return {std::move(fit),
          {record["recent"].vector(memory(settings.lags, settings.transition)),
           record["last_drivers"].vector(layout.driver_count()), layout}};
}

CREDITCYCLE_INSTANCE(Record write_record(const Estimate<double>&, const Origin<double>&));
CREDITCYCLE_INSTANCE(Loaded<double> read_record<double>(const RecordView&));

}  // namespace creditcycle::detail::star
