// The stored form of a Markov-switching fit.
#pragma once

#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/record.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/given.hpp>
#include <creditcycle/regimes/detail/markov/known_densities.hpp>
#include <creditcycle/regimes/detail/markov/request.hpp>
#include <creditcycle/regimes/detail/markov/result.hpp>
#include <creditcycle/regimes/detail/markov/uncertainty.hpp>

#include <cmath>
#include <memory>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

inline Record form_record(const Form& form) {
  const Switching& switching = form.switching;
  Check(form.name())
      .that(!form.density || form.density->record.kind() != Record::Kind::null,
            "a fit with a user's density cannot be stored; keep its parameters() instead");
  return Record::fields()
      .set("density", form.density ? form.density->record : Record::fields().set("name", "normal"))
      .set("switching_mean", form.switching_mean)
      .set("regimes", form.regimes)
      .set("lags", form.lags)
      .set("intercept", form.intercept)
      .set("switching", Record::fields()
                            .set("intercept", switching.intercept)
                            .set("lags", switching.lags)
                            .set("drivers", switching.drivers)
                            .set("variance", switching.variance))
      .set("regression_drivers", form.regression_drivers)
      .set("transition_drivers", form.transition_drivers);
}

template <Real T>
Form read_form(const RecordView& options, const Sample<T>& columns) {
  const Index drivers = columns.driver_count();
  const auto read_drivers = [drivers](const RecordView& list) {
    std::vector<Index> chosen;
    for (const RecordView& item : list.items()) {
      chosen.push_back(item.integer(0, drivers - 1));
    }
    return chosen;
  };
  const RecordView switching = options["switching"];
  Form form{options["switching_mean"].boolean(),
            options["regimes"].integer(1, max_regimes),
            options["lags"].integer(0, Limits::lags),
            {switching["intercept"].boolean(), switching["lags"].boolean(),
             switching["drivers"].boolean(), switching["variance"].boolean()},
            read_drivers(options["regression_drivers"]),
            read_drivers(options["transition_drivers"]),
            options["intercept"].boolean(),
            read_density(options["density"], columns)};
  options.require(!form.density || !form.switching_mean,
                  "must have the normal density where the mean switches");
  options.require(form.state_count() <= max_states, "must have at most 4096 joint regimes");
  return form;
}

/// One set of parameters, and the filter's state at them.
template <Real T>
Record process_record(const Process& process, const State& state, const Sample<T>& columns) {
  const Form& form = process.form;
  const MarkovParameters& parameters = process.parameters;
  std::vector<std::string> names;
  for (Index row = form.first_row(); row < form.coefficient_rows(); ++row) {
    names.push_back(coefficient_name(form, columns, row));
  }
  Record coefficients = Record::list();
  for (Index j = 0; j < form.regimes; ++j) {
    coefficients.add(Record::named(names, parameters.coefficients.col(j).tail(std::ssize(names))));
  }
  return Record::fields()
      .set("coefficients", std::move(coefficients))
      .set("variances", parameters.variances)
      .set("shapes", parameters.shapes)
      .set("transition", parameters.transition)
      .set("transition_logits", parameters.transition_logits)
      .set("probabilities", state.probabilities)
      .set("recent", state.recent);
}

/// Probabilities that sum to 1, as they stand.
inline std::vector<double> read_probabilities(const RecordView& list, Index size) {
  const Vector<double> values = list.vector(size);
  list.require(values.minCoeff() >= 0 && std::abs(values.sum() - 1) < 1e-6,
               "must be probabilities that sum to 1");
  return {values.begin(), values.end()};
}

template <Real T>
std::pair<Process, State> read_process(const RecordView& record, const Form& form,
                                       const Sample<T>& columns, const Vector<T>& drivers) {
  constexpr Check check("load");
  const Index rows = form.coefficient_rows() - form.first_row();
  MarkovParameters parameters{
      Matrix<T>::Zero(form.coefficient_rows(), form.regimes), record["variances"].vector(),
      record["transition"].matrix(), record["transition_logits"].matrix(),
      record["shapes"].matrix(RecordView::any_size, form.density ? form.regimes : 0)};
  const std::vector<RecordView> regimes = record["coefficients"].items(form.regimes);
  for (Index j = 0; j < form.regimes; ++j) {
    parameters.coefficients.col(j).tail(rows) = regimes[j].named_values(rows);
  }
  check_densities(check, form, parameters, columns);
  check_moves<T>(check, form, parameters);
  record["shapes"].require((parameters.shapes.array() < 350).all(),
                           "must be below 350, as the log of a scale is");
  const Vector<T> recent = record["recent"].vector(form.lags * form.regimes);
  return {{form, std::move(parameters)},
          {read_probabilities(record["probabilities"], form.chain().states()),
           {recent.begin(), recent.end()},
           {drivers.begin(), drivers.end()}}};
}

template <Real T>
Record write_record(const Result& result, const Origin& origin) {
  const Form& form = result.process.form;
  Record draws = Record::list();
  for (std::size_t d = 0; d < result.draws.size(); ++d) {
    draws.add(process_record<T>(result.draws[d], origin.draw_states[d], result.sample));
  }
  return Record::of_type("markov_switching")
      .set("options",
           form_record(form).set("draws", result.sampling.draws).set("seed", result.sampling.seed))
      .set("layout", origin.layout)
      .set("estimate", process_record<T>(result.process, origin.state, result.sample))
      .set("last_drivers", origin.state.drivers)
      .set("standard_errors", visible_rows(form, result.errors.coefficients))
      .set("coefficient_covariance", result.covariance)
      .set("parameter_draws", std::move(draws))
      .set("forecast_warnings", result.forecast_warnings)
      .set("summary", summarize<T>(result));
}

using Loaded = std::pair<std::shared_ptr<const Result>, Origin>;

template <Real T>
Loaded read_record(const RecordView& record) {
  constexpr auto any = RecordView::Values::any;
  record.expect_type("markov_switching");
  Origin origin{record["layout"].as<Layout>(), {}, {}};
  record["layout"].require(origin.layout.target_count() == 1, "must have one target");
  const RecordView options = record["options"];
  const Form form = read_form(options, origin.layout.columns());
  const Vector<T> drivers = record["last_drivers"].vector(origin.layout.driver_count());
  Result result{
      .sample = origin.layout.columns(),
      .sampling = {options["draws"].integer(max_regimes, Limits::draws), options["seed"].bits()},
      .forecast_warnings = record["forecast_warnings"].texts(),
      .loaded = record["summary"].summary()};
  result.status = result.loaded->status;
  result.inference.log_likelihood = record["summary"]["log_likelihood"].number(any);
  std::tie(result.process, origin.state) =
      read_process(record["estimate"], form, result.sample, drivers);
  const Index rows = form.coefficient_rows() - form.first_row();
  result.errors.coefficients = with_hidden_rows<T>(
      Check("load"), form, record["standard_errors"].matrix(rows, form.regimes, any));
  result.covariance =
      record["coefficient_covariance"].matrix(rows * form.regimes, rows * form.regimes, any);
  const std::vector<RecordView> draws = record["parameter_draws"].items();
  record["parameter_draws"].require(std::ssize(draws) <= parameter_draws, "has too many entries");
  for (const RecordView& draw : draws) {
    auto [process, state] = read_process(draw, form, result.sample, drivers);
    result.draws.push_back(std::move(process));
    origin.draw_states.push_back(std::move(state));
  }
  return {std::make_shared<const Result>(std::move(result)), std::move(origin)};
}

CREDITCYCLE_INSTANCE(Record write_record<double>(const Result&, const Origin&));
CREDITCYCLE_INSTANCE(Loaded read_record<double>(const RecordView&));

}  // namespace creditcycle::detail::markov
