#pragma once

#include <creditcycle/core/record_view.hpp>
#include <creditcycle/satellite/detail/model.hpp>
#include <creditcycle/satellite/detail/report.hpp>

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace creditcycle::detail::satellite {

template <Real T>
Record record_of(const Model<T>& model) {
  const SatelliteParameters& p = model.parameters();
  const std::vector<std::string> names = model.layout.driver_names();
  Record drivers = Record::list();
  for (std::size_t j = 0; j < names.size(); ++j) {
    const SatelliteDriver& driver = p.drivers[j];
    drivers.add(Record::fields()
                    .set("name", names[j])
                    .set("mean", driver.mean)
                    .set("deviation", driver.deviation)
                    .set("lower", driver.lower)
                    .set("upper", driver.upper)
                    .set("creep", driver.creep)
                    .set("persistence", driver.persistence)
                    .set("momentum", driver.momentum));
  }
  Record variance = Record::list();
  for (const States& row : model.state.filter.variance) {
    variance.add(std::vector(row.begin(), row.end()));
  }
  return Record::of_type("satellite")
      .set("options", model.equation->options)
      .set("layout", model.layout)
      .set("periods_per_year", p.periods_per_year)
      .set("offset", p.offset)
      .set("seasons", p.seasons)
      .set("memories", p.memories)
      .set("coefficients", Record::named(term_names(p, names), p.coefficients))
      .set("coefficient_root", p.coefficient_root)
      .set("noise", Record::fields()
                        .set("level_variance", p.noise.level_variance)
                        .set("cycle_variance", p.noise.cycle_variance)
                        .set("irregular_variance", p.noise.irregular_variance)
                        .set("cycle_lag_1", p.noise.cycle_lag_1)
                        .set("cycle_lag_2", p.noise.cycle_lag_2))
      .set("drivers", std::move(drivers))
      .set("driver_root", p.driver_root)
      .set("state", Record::fields()
                        .set("last_gaps", model.state.memory.last)
                        .set("earlier_gaps", model.state.memory.before)
                        .set("terms", model.state.memory.terms)
                        .set("filtered", model.state.filter.states)
                        .set("variance", std::move(variance)))
      .set("summary", model.equation->summary);
}

template <Real T>
SatelliteParameters read_parameters(const RecordView& record, Index drivers) {
  const RecordView noise = record["noise"];
  SatelliteParameters p{
      .periods_per_year = record["periods_per_year"].integer(1),
      .offset = record["offset"].number(),
      .seasons = record["seasons"].vector(),
      .memories = record["memories"].vector(),
      .coefficients = record["coefficients"].named_values(),
      .coefficient_root = record["coefficient_root"].matrix(),
      .noise = {noise["level_variance"].number(), noise["cycle_variance"].number(),
                noise["irregular_variance"].number(), noise["cycle_lag_1"].number(),
                noise["cycle_lag_2"].number()},
      .driver_root = record["driver_root"].matrix()};
  constexpr auto any = RecordView::Values::any;
  for (const RecordView& driver : record["drivers"].items()) {
    p.drivers.push_back({driver["mean"].number(), driver["deviation"].number(),
                         driver["lower"].number(any), driver["upper"].number(any),
                         driver["creep"].number(), driver["persistence"].number(),
                         driver["momentum"].number()});
  }
  check_parameters<T>(Check("load"), p, drivers);
  return p;
}

template <Real T>
Model<T> read_model(const RecordView& record) {
  record.expect_type("satellite");
  const auto layout = record["layout"].as<creditcycle::Layout>();
  record["layout"].require(layout.target_count() == 1, "must have one target");
  const Index drivers = layout.driver_count();
  Equation<T> equation{read_parameters<T>(record, drivers), record["summary"].summary(),
                       record["options"].record(), record["options"]["tolerant"].boolean()};
  const Index terms = equation.parameters.coefficients.size();
  const RecordView stored = record["state"];
  record["layout"].require(layout.rows() > 0, "must have a row");
  State<T> state{layout.rows() + layout.rows_since(),
                 {stored["last_gaps"].vector(drivers), stored["earlier_gaps"].vector(drivers),
                  stored["terms"].vector(terms)},
                 {stored["filtered"].matrix(terms + 1, 3)}};
  const Matrix<T> variance = stored["variance"].matrix(3, 3);
  stored["variance"].require(variance.diagonal().minCoeff() >= -1e-12 * variance.trace(),
                             "must have no negative variance");
  for (Index i = 0; i < 3; ++i) {
    state.filter.variance.at(i) = {variance(i, 0), variance(i, 1), variance(i, 2)};
  }
  return {std::make_shared<const Equation<T>>(std::move(equation)), std::move(state), layout};
}

CREDITCYCLE_INSTANCE(Record record_of(const Model<double>&));
CREDITCYCLE_INSTANCE(Model<double> read_model<double>(const RecordView&));

}  // namespace creditcycle::detail::satellite
