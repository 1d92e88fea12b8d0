#pragma once

#include <creditcycle/core/record_view.hpp>
#include <creditcycle/factors/detail/state.hpp>

#include <array>
#include <string_view>
#include <utility>

namespace creditcycle::detail::pca {

inline constexpr std::array<std::string_view, 3> rule_names{"given", "explained_share", "bai_ng"};
inline constexpr std::array<std::string_view, 3> bai_ng_names{"ic1", "ic2", "ic3"};
inline constexpr std::array<std::string_view, 2> centring_names{"reestimated", "observed"};

inline Record options_record(const Options& options) {
  const Settings& settings = options.settings;
  const ComponentCount& choice = settings.components;
  return Record::fields()
      .set("components", Record::fields()
                             .set("rule", Record::choice(choice.rule, rule_names))
                             .set("count", choice.count)
                             .set("share", choice.share)
                             .set("criterion", Record::choice(choice.criterion, bai_ng_names)))
      .set("standardize", settings.standardize)
      .set("drivers", options.drivers)
      .set("prefix", options.prefix)
      .set("anchor", options.anchor)
      .set("unit_variance", options.unit_variance)
      .set("max_iterations", settings.max_iterations)
      .set("tolerance", settings.tolerance)
      .set("centring", Record::choice(settings.centring, centring_names));
}

inline Options read_options(const RecordView& record) {
  const RecordView components = record["components"];
  ComponentCount choice = components["count"].integer(1);
  choice.rule = components["rule"].choice<ComponentCount::Rule>(rule_names);
  choice.share = components["share"].number(0, 1);
  choice.criterion = components["criterion"].choice<BaiNg>(bai_ng_names);
  return {{choice, record["standardize"].boolean(), -1,
           record["max_iterations"].integer(1, Limits::iterations), record["tolerance"].number(),
           record["centring"].choice<Centring>(centring_names)},
          record["drivers"].texts(),
          record["prefix"].text(),
          record["anchor"].text(),
          record["unit_variance"].boolean()};
}

template <Real T>
Record state_record(const State<T>& state) {
  const PcaParameters& parameters = state.estimate.parameters;
  return Record::of_type("pca")
      .set("options", options_record(state.options))
      .set("layout", state.layout)
      .set("means", Record::named(state.series, parameters.means))
      .set("weights", Record::named(state.series, parameters.weights))
      .set("loadings", parameters.loadings)
      .set("variances", parameters.variances)
      .set("explained_ratio", parameters.explained_ratio)
      .set("signal_shares", parameters.signal_shares)
      .set("criteria", state.estimate.criteria)
      .set("summary", state.summary());
}

template <Real T>
State<T> read_state(const RecordView& record) {
  record.expect_type("pca");
  State<T> state(read_options(record["options"]), record["layout"].as<Layout>());
  state.stored_summary = record["summary"].summary();
  Estimate<T> estimate{
      .parameters = {record["means"].named_values(), record["weights"].named_values(),
                     record["loadings"].matrix(), record["variances"].vector(),
                     record["explained_ratio"].vector(), record["signal_shares"].vector()},
      .criteria = record["criteria"].matrix(),
      .status = state.stored_summary->status};
  check_parameters<T>(Check("load"), estimate.parameters, std::ssize(state.series));
  record["means"].require(record["means"].names() == state.series,
                          "must name the compressed drivers, in their order");
  state.set_estimate(std::move(estimate));
  return state;
}

CREDITCYCLE_INSTANCE(Record state_record(const State<double>&));
CREDITCYCLE_INSTANCE(State<double> read_state<double>(const RecordView&));

}  // namespace creditcycle::detail::pca
