#pragma once

#include <creditcycle/core/record_view.hpp>
#include <creditcycle/linear/detail/fit_support.hpp>
#include <creditcycle/linear/detail/naive.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>

namespace creditcycle::detail::naive {

template <Real T>
Record record_of(const State<T>& state) {
  const Rule& rule = state.rule;
  return Record::of_type("naive")
      .set("options", errors_record(rule.options)
                          .set("changes", rule.walks)
                          .set("historical", rule.empirical)
                          .set("parameter_uncertainty", rule.parameter_uncertainty))
      .set("layout", state.layout)
      .set("estimated", !state.given)
      .set(rule.walks ? "last_values" : "means",
           Record::named(state.layout.target_names(), state.centre))
      .set("coefficient_covariance", mean_covariance(state))
      .set("shock_factor", state.root)
      .set("history", rule.empirical ? Record(to_matrix(state.history.targets())) : Record())
      .set("summary", summarize(state));
}

template <Real T>
State<T> read_state(const RecordView& record) {
  record.expect_type("naive");
  const RecordView options = record["options"];
  const Rule rule{options["changes"].boolean(), options["historical"].boolean(),
                  options["parameter_uncertainty"].boolean(), read_errors(options)};
  const Layout layout = Layout::from_record(record["layout"]);
  const Index targets = layout.target_count();
  const bool given = !record["estimated"].boolean();
  record["layout"].require(targets > 0 && layout.rows() >= (given ? 1 : 2),
                           "must have a target, and the rows that the model needs");
  State<T> state{
      .rule = rule,
      .sample = layout.columns(),
      .history = rule.empirical ? Sample<T>(record["history"].matrix(
                                      given ? RecordView::any_size : layout.rows(), targets))
                                : layout.columns(),
      .layout = layout,
      .centre = record[rule.walks ? "last_values" : "means"].named_values(targets),
      .root = record["shock_factor"].matrix(RecordView::any_size, targets),
      .given = given,
      .stored =
          Stored{record["summary"].summary(),
                 read_covariance<T>(record["coefficient_covariance"], rule.walks ? 0 : targets)}};
  record["shock_factor"].require(state.root.rows() <= targets, "must have a row a target at most");
  if (rule.empirical) {
    record["history"].require(state.history.size() >= 2, "must have at least two rows");
  }
  return state;
}

CREDITCYCLE_INSTANCE(Record record_of(const State<double>&));
CREDITCYCLE_INSTANCE(State<double> read_state<double>(const RecordView&));

}  // namespace creditcycle::detail::naive
