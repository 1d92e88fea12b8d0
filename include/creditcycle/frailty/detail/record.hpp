#pragma once

#include <creditcycle/core/record_view.hpp>
#include <creditcycle/frailty/detail/results.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::frailty {

inline constexpr std::array<std::string_view, 5> effect_kinds{"none", "common", "per_cell",
                                                              "by_labels", "all_labels"};
inline constexpr std::array<std::string_view, 2> likelihood_names{"ordinary", "diffuse"};

inline Record effects_record(const CellEffects& effects) {
  return Record::fields()
      .set("kind", Record::choice(effects.kind(), effect_kinds))
      .set("labels", effects.labels());
}

inline CellEffects read_cell_effects(const RecordView& record) {
  const std::array kinds{CellEffects::none(), CellEffects::common(), CellEffects::per_cell(),
                         CellEffects::by(record["labels"].texts()), CellEffects::all_labels()};
  return kinds[static_cast<std::size_t>(record["kind"].choice<CellEffects::Kind>(effect_kinds))];
}

inline Record settings_record(const Settings& settings, std::string_view link) {
  Check("Frailty").that(link == Logit::name || link == Probit::name,
                        "only a fit with the logit or probit link can be stored");
  return Record::fields()
      .set("link", link)
      .set("intercepts", effects_record(settings.intercepts))
      .set("loadings", effects_record(settings.loadings))
      .set("sensitivities", effects_record(settings.sensitivities))
      .set("least_persistence", settings.least_persistence)
      .set("likelihood", Record::choice(settings.likelihood, likelihood_names))
      .set("draws", settings.draws)
      .set("seed", settings.seed)
      .set("max_iterations", settings.max_iterations)
      .set("tolerance", settings.tolerance)
      .set("parameter_uncertainty", settings.parameter_uncertainty)
      .set("errors", Record::choice(settings.errors.errors, standard_error_names))
      .set("bandwidth", settings.errors.bandwidth);
}

inline Settings read_settings(const RecordView& record) {
  return {read_cell_effects(record["intercepts"]),
          read_cell_effects(record["loadings"]),
          read_cell_effects(record["sensitivities"]),
          record["least_persistence"].number(-1, most_least_persistence),
          record["likelihood"].choice<Likelihood>(likelihood_names),
          record["draws"].integer(0, Limits::draws),
          record["seed"].bits(),
          record["max_iterations"].integer(1, Limits::iterations),
          record["tolerance"].number(),
          record["parameter_uncertainty"].boolean(),
          record.has("errors") ? read_errors(record) : OlsOptions{}};
}

template <Real T>
Record state_record(const State<T>& state) {
  const Estimate<T>& estimate = *state.estimate;
  const FrailtyParameters& parameters = estimate.parameters;
  const SimulatedLikelihood& likelihood = estimate.smoothed.likelihood;
  Record record =
      Record::of_type("frailty")
          .set("options", settings_record(estimate.settings, estimate.density.name))
          .set("layout", state.layout)
          .set("coefficients", Record::named(estimate.names, estimate.coefficients))
          .set("coefficient_covariance", estimate.covariance)
          .set("applies_to", Record::fields()
                                 .set("intercepts", estimate.effects.intercepts)
                                 .set("sensitivities", estimate.effects.sensitivities)
                                 .set("loadings", estimate.effects.loadings))
          .set("cells", Record::fields()
                            .set("intercepts", parameters.intercepts)
                            .set("sensitivities", parameters.sensitivities)
                            .set("loadings", parameters.loadings))
          .set("likelihood", Record::fields()
                                 .set("value", likelihood.value)
                                 .set("exact", estimate.exact_log_likelihood)
                                 .set("monte_carlo_error", likelihood.monte_carlo_error)
                                 .set("effective_sample_size", likelihood.effective_sample_size)
                                 .set("with_new_rows", state.filtered.log_likelihood))
          .set("last_frailty", Record::fields()
                                   .set("mean", state.filtered.means.back())
                                   .set("variance", state.filtered.variances.back())
                                   .set("nodes", state.filtered.nodes)
                                   .set("log_weights", state.filtered.log_weights))
          .set("last_drivers", state.last_drivers);
  if (estimate.settings.robust()) {
    record.set("classical_covariance", estimate.classical_covariance);
  }
  if (estimate.settings.parameter_uncertainty) {
    record.set("uncertainty", Record::fields()
                                  .set("response_to_coefficients", state.response.to_coefficients)
                                  .set("response_to_signals", state.response.to_signals)
                                  .set("smoothed_variance", estimate.smoothed_variance));
  }
  return std::move(record).set("summary", summarize(state));
}

template <Real T>
Effects<T> read_effects(const RecordView& record, const Settings& settings, const Layout& layout) {
  const auto patterns = [&](const char* name, bool present) {
    const Matrix<T> values = record[name].matrix(layout.target_count());
    record[name].require((values.array() == 0 || values.array() == 1).all(), "must hold 0 and 1");
    record[name].require((values.cols() > 0) == present, "must agree with the options");
    return values;
  };
  const Index drivers = used_drivers(settings, layout.driver_count());
  return {patterns("intercepts", true), patterns("sensitivities", drivers > 0),
          patterns("loadings", settings.loadings.kind() != CellEffects::Kind::none), drivers};
}

template <Real T>
void read_coefficients(const RecordView& record, Estimate<T>& estimate) {
  constexpr auto any = RecordView::Values::any;
  const Effects<T>& effects = estimate.effects;
  const Index cells = effects.intercepts.rows();
  record["applies_to"].require(effects.sensitivities.cols() <= most_coefficients,
                               "has too many sensitivities");
  estimate.names = record["coefficients"].names(effects.size());
  estimate.coefficients = record["coefficients"].named_values();
  const auto covariance = [&](const char* name) {
    const Matrix<T> values = record[name].matrix(effects.size(), effects.size(), any);
    record[name].require(!(values.diagonal().array() < 0).any(), "must have no negative variance");
    return values;
  };
  estimate.covariance = covariance("coefficient_covariance");
  estimate.classical_covariance =
      estimate.settings.robust() ? covariance("classical_covariance") : estimate.covariance;
  const RecordView by_cell = record["cells"];
  FrailtyParameters& parameters = estimate.parameters;
  parameters = {by_cell["intercepts"].vector(cells, any), by_cell["loadings"].vector(cells),
                by_cell["sensitivities"].matrix(cells, effects.drivers),
                effects.has_frailty() ? estimate.coefficients(effects.size() - 1) : 0};
  check_cycle(Check("load"), parameters.loadings, parameters.persistence, cells);
  by_cell.require(
      agree(parameters, effects.parameters(estimate.coefficients, parameters.intercepts)),
      "must be the sums of the coefficients");
}

/// The frailty's variance is at most 1, so a filter's nodes never spread over more than about 20.
template <Real T>
Filtered<T> read_filter(const RecordView& record) {
  const Vector<T> nodes = record["nodes"].vector();
  record["nodes"].require(nodes.size() > 0 && nodes.size() <= 10'000 &&
                              nodes.maxCoeff() - nodes.minCoeff() < 50 && std::abs(nodes(0)) < 1e9,
                          "must be at most 10000 values of the frailty, within 50 of each other");
  const Vector<T> log_weights = record["log_weights"].vector(nodes.size());
  record["log_weights"].require(std::abs(log_weights.array().exp().sum() - 1) < 1e-3,
                                "must be those of weights that sum to 1");
  return {.nodes = {nodes.begin(), nodes.end()},
          .log_weights = {log_weights.begin(), log_weights.end()},
          .means = {record["mean"].number(nodes.minCoeff(), nodes.maxCoeff())},
          .variances = {record["variance"].number(0, 2)}};
}

template <Real T>
State<T> read_state(const RecordView& record) {
  record.expect_type("frailty");
  const RecordView link = record["options"]["link"];
  link.require(link.text() == Logit::name || link.text() == Probit::name,
               "must be 'logit' or 'probit'");
  Estimate<T> estimate{.density = link.text() == Logit::name ? binomial::density_of<Logit>()
                                                             : binomial::density_of<Probit>(),
                       .settings = read_settings(record["options"])};
  State<T> state{.layout = record["layout"].as<Layout>(),
                 .filtered = read_filter<T>(record["last_frailty"])};
  estimate.effects = read_effects<T>(record["applies_to"], estimate.settings, state.layout);
  read_coefficients(record, estimate);
  const RecordView likelihood = record["likelihood"];
  const auto figure = [&](const char* name) {
    return likelihood[name].number(RecordView::Values::any);
  };
  estimate.smoothed.likelihood = {figure("value"), figure("monte_carlo_error"),
                                  figure("effective_sample_size")};
  estimate.exact_log_likelihood = figure("exact");
  state.filtered.log_likelihood = figure("with_new_rows");
  state.last_drivers = record["last_drivers"].vector(estimate.effects.drivers);
  if (estimate.settings.parameter_uncertainty) {
    const RecordView uncertainty = record["uncertainty"];
    state.response = {uncertainty["response_to_coefficients"].vector(estimate.effects.size()),
                      uncertainty["response_to_signals"].vector(state.layout.target_count())};
    estimate.smoothed_variance = uncertainty["smoothed_variance"].number(0, 1);
  }
  estimate.stored_summary = record["summary"].summary();
  estimate.status = estimate.stored_summary->status;
  state.estimate = std::make_shared<const Estimate<T>>(std::move(estimate));
  return state;
}

CREDITCYCLE_INSTANCE(Record state_record(const State<double>&));
CREDITCYCLE_INSTANCE(State<double> read_state<double>(const RecordView&));

}  // namespace creditcycle::detail::frailty
