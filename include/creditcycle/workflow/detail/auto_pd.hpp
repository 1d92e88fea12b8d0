#pragma once

#include <creditcycle/compose/lag.hpp>
#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/compose/transformed.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/satellite/satellite.hpp>
#include <creditcycle/workflow/detail/small_cell.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::auto_pd {

inline constexpr Check check("AutoPd");

/// A cell is small with fewer defaults than this in an average period.
inline constexpr double few_defaults = 10;
/// The leading view's weight in the forecast's level, and the rows that it needs for each driver.
inline constexpr double leading_weight = 2.0 / 3;
inline constexpr Index rows_a_driver = 8;
/// Of the slope on last year's rate. Below it, less than half of a shock is left after two years.
inline constexpr double most_persistence = 0.7;

using Leading = Pipe<Lag, Transformed<Autoregression>>;

template <Real T>
struct Parts {
  SatelliteFit<T> equation;
  std::optional<SmallCell<T>> cell{};
  std::optional<FitOf<Leading, Sample<T>>> leading{};
  /// Why a part that was due is absent.
  std::vector<std::string> notes{};
};

template <Real T>
SmallCell<T> fit_small_cell(const SatelliteFit<T>& equation, Sample<T> sample,
                            const std::vector<PeriodSpan>& exclude, std::uint64_t seed) {
  Vector<T> rates = sample.targets();
  for (Index t = 0; t < sample.size(); ++t) {
    const auto holds = [&](const PeriodSpan& span) { return span.overlaps(sample.period(t)); };
    rates(t) = std::ranges::any_of(exclude, holds) ? missing<T> : rates(t);
  }
  const Vector<T>& economy = model_of(equation).equation->series->economy;
  const auto mean_of = [gaps = rates.array().isNaN().eval()](const Vector<T>& values) {
    return gaps.select(0, values).sum() / static_cast<T>(gaps.size() - gaps.count());
  };
  const double offset = model_of(equation).parameters().offset;
  const double mean = mean_of(rates);
  check.that(mean > 0 && mean < 1, "there are no defaults, or no survivors");
  const RelativeRisk risk{std::sqrt(mean + offset) - mean_of(economy), offset, mean};
  const Frailty<> model{.seed = seed};
  SmallCell<T> cell{risk, model.fit(risk.adjusted(sample.with_targets(rates), economy))};
  check.that(cell.frailty.status() != Status::unsound, "it has no sound fit");
  return cell;
}

template <Real T>
bool is_small_cell(const Sample<T>& sample) {
  if (!sample.has_exposure()) {
    return false;
  }
  const Vector<T> defaults = sample.targets().cwiseProduct(sample.exposure());
  const auto gaps = defaults.array().isNaN();
  return gaps.select(0, defaults).sum() < few_defaults * static_cast<T>(gaps.size() - gaps.count());
}

/// An annual rate that comes in waves, as corporate defaults do, is foretold by last year's drivers
/// better than the equation's slow noise allows. The leading view knows nothing of signs or
/// exclusions, and has no logit of 0.
template <Real T>
bool takes_leading_view(const Sample<T>& sample, const Satellite& model, Index per_year) {
  const Index pairs = sample.size() - 1;
  const Vector<T> gaps = sample.targets().array() - sample.targets().mean();
  return per_year == 1 && model.rises_with.empty() && model.falls_with.empty() &&
         model.exclude.empty() && sample.driver_count() > 0 &&
         sample.driver_count() * rows_a_driver <= sample.size() &&
         (sample.targets().array() > 0).all() &&
         gaps.head(pairs).dot(gaps.tail(pairs)) < most_persistence * gaps.head(pairs).squaredNorm();
}

template <Real T>
Parts<T> fit(const Sample<T>& sample, const Satellite& model, std::uint64_t seed) {
  Parts<T> parts{model.fit(sample)};
  const bool small = is_small_cell(sample);
  try {
    if (small) {
      parts.cell = fit_small_cell(parts.equation, sample, model.exclude, seed);
    } else if (takes_leading_view(sample, model,
                                  model_of(parts.equation).parameters().periods_per_year)) {
      parts.leading = (Lag{.periods = 1, .keep_rows = true} | logit(Autoregression{})).fit(sample);
    }
  } catch (const InputError& error) {
    parts.notes.push_back(std::string(small ? "the frailty model" : "the leading view") +
                          " is left out: " + error.what());
  }
  return parts;
}

/// What the leading view adds to the signal at each step, under every scenario alike: both models
/// are asked about the drivers' expected path. A logit can explode, so the shift is held within two
/// deviations of the equation's own forecast.
template <Real T>
Vector<T> shift_of(const Parts<T>& parts, Index horizon) {
  if (!parts.leading) {
    return {};
  }
  check.horizon(horizon);
  const satellite::Model<T>& model = model_of(parts.equation);
  const Matrix<T> drivers = satellite::expected_drivers(model, horizon);
  const satellite::Outlook<T> own =
      satellite::look_ahead(model.parameters(), model.state, drivers, {});
  const Matrix<T> view = parts.leading->forecast(Scenario<T>{.drivers = drivers}).median();
  Vector<T> shift(horizon);
  for (Index t = 0; t < horizon; ++t) {
    const double gap = std::sqrt(view(t, 0) + model.parameters().offset) - own.location(t);
    const double most = 2 * std::sqrt(own.variance(t));
    shift(t) = std::clamp(leading_weight * gap, -most, most);
  }
  return shift;
}

template <Real T>
std::pair<satellite::Outlook<T>, Vector<T>> cell_future(const Parts<T>& parts,
                                                        const Scenario<T>& scenario) {
  const satellite::Model<T>& model = model_of(parts.equation);
  return {satellite::look_ahead(model.parameters(), model.state,
                                satellite::drivers_of(model, scenario), {}),
          frailty::future_obligors(check, model.layout.match(check, scenario, true), 1)};
}

template <Real T>
DistributionForecast<T> predict(const Parts<T>& parts, const Scenario<T>& scenario) {
  if (!parts.cell) {
    return satellite::predict(model_of(parts.equation), scenario,
                              shift_of(parts, scenario.steps()));
  }
  const auto [outlook, obligors] = cell_future(parts, scenario);
  return predict(*parts.cell, outlook, obligors).with_labels(parts.equation.layout().labels());
}

template <Real T>
Paths<T> simulate(const Parts<T>& parts, const Scenario<T>& scenario,
                  const SimulationOptions& options) {
  if (!parts.cell) {
    return satellite::simulate(model_of(parts.equation), scenario, options,
                               shift_of(parts, scenario.steps()));
  }
  const auto [outlook, obligors] = cell_future(parts, scenario);
  return simulate(*parts.cell, outlook, obligors, options)
      .with_labels(parts.equation.layout().labels());
}

template <Real T>
Parts<T> updated(Parts<T> parts, const Sample<T>& given) {
  const Sample<T> rows = parts.equation.layout().match(check, given);
  satellite::Series<T> series;
  parts.equation = SatelliteFit<T>(satellite::updated(model_of(parts.equation), rows, &series));
  if (parts.cell && rows.size() > 0) {
    check.that(rows.has_exposure(), "the fit is of counts, so the new rows need their obligors");
    parts.cell->frailty =
        parts.cell->frailty.update(parts.cell->risk.adjusted(rows, series.economy));
  }
  if (parts.leading) {
    parts.leading = parts.leading->update(rows);
  }
  return parts;
}

template <Real T>
Summary summarize(const Parts<T>& parts) {
  Summary whole = parts.equation.summary();
  whole.title = "AutoPd: " + whole.title;
  if (parts.cell) {
    whole.title += ", with a frailty for its few defaults";
    add_part(whole, parts.cell->frailty.summary(), "frailty: ");
    whole.notes.emplace_back(
        "the frailty model gives the PD's level and cycle; the seasons and the drivers multiply "
        "its "
        "odds by the factor by which they move the equation's rate");
  }
  if (parts.leading) {
    whole.title += ", with a leading view";
    add_part(whole, parts.leading->summary(), "leading view: ");
    whole.notes.emplace_back(
        "the leading view explains the logit by last year's logit and drivers; it has two thirds "
        "of the weight in the forecast's level, under every scenario alike");
  }
  add_once(whole.notes, parts.notes);
  return whole;
}

template <Real T>
Record record_of(const Parts<T>& parts) {
  Record cell;
  if (parts.cell) {
    cell.set("centre", parts.cell->risk.centre)
        .set("mean_rate", parts.cell->risk.mean_rate)
        .set("frailty", parts.cell->frailty);
  }
  return Record::of_type("auto_pd")
      .set("layout", parts.equation.layout())
      .set("satellite", parts.equation)
      .set("small_cell", std::move(cell))
      .set("leading_view", parts.leading)
      .set("notes", parts.notes);
}

template <Real T>
Parts<T> read_parts(const RecordView& record) {
  record.expect_type("auto_pd");
  Parts<T> parts{.equation = record["satellite"].as<SatelliteFit<T>>(),
                 .notes = record["notes"].texts()};
  if (const RecordView cell = record["small_cell"]; !cell.is_null()) {
    parts.cell = {{cell["centre"].number(), model_of(parts.equation).parameters().offset,
                   cell["mean_rate"].number(1e-300, 1)},
                  cell["frailty"].as<FrailtyFit<T>>()};
  }
  if (const RecordView leading = record["leading_view"]; !leading.is_null()) {
    parts.leading = leading.as<FitOf<Leading, Sample<T>>>();
  }
  return parts;
}

CREDITCYCLE_INSTANCE(Parts<double> fit(const Sample<double>&, const Satellite&, std::uint64_t));
CREDITCYCLE_INSTANCE(Vector<double> shift_of(const Parts<double>&, Index));
CREDITCYCLE_INSTANCE(DistributionForecast<double> predict(const Parts<double>&,
                                                          const Scenario<double>&));
CREDITCYCLE_INSTANCE(Paths<double> simulate(const Parts<double>&, const Scenario<double>&,
                                            const SimulationOptions&));
CREDITCYCLE_INSTANCE(Parts<double> updated(Parts<double>, const Sample<double>&));
CREDITCYCLE_INSTANCE(Summary summarize(const Parts<double>&));
CREDITCYCLE_INSTANCE(Record record_of(const Parts<double>&));
CREDITCYCLE_INSTANCE(Parts<double> read_parts<double>(const RecordView&));

}  // namespace creditcycle::detail::auto_pd
