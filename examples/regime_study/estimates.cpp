// The models on the whole sample: Verspeek's Tables 7, 8 and 16, and Figures 8 to 11.
#include <creditcycle/linear/autoregression.hpp>

#include "candidates.hpp"
#include "models.hpp"

#include <algorithm>
#include <cmath>

namespace regime_study {
namespace {

/// What is shown of a fit. The series end with the sample, and a linear model has none.
struct Estimate {
  cc::Summary summary{};
  /// Of regime 1: Markov switching's smoothed probability, or a smooth transition's G.
  example::Values weights{};
  example::Values filtered{};
  /// A smooth transition's variable, and G over its range.
  example::Values variable{};
  example::Series curve{};
};

template <cc::TransitionFunction Transition>
Estimate estimate_star(const cc::Sample<>& sample, const Settings& settings) {
  const cc::StarFit<> fit = star_model<Transition>(settings).fit(sample);
  const example::Values weights = fit.regime_weights();
  const cc::Sample<> rows = sample.rows(sample.size() - std::ssize(weights), std::ssize(weights));
  const example::Values variable =
      example::columns_of(rows.driver_names(), rows.drivers())[0].values;
  const auto [low, high] = std::ranges::minmax(variable.numbers());
  constexpr int steps = 200;
  std::vector<double> grid;
  std::vector<double> curve;
  for (int step = 0; step <= steps; ++step) {
    grid.push_back(low + (high - low) * step / steps);
    curve.push_back(
        Transition{}(fit.gamma() * std::pow(grid.back() - fit.threshold(), Transition::power)));
  }
  return {.summary = fit.summary(),
          .weights = weights,
          .variable = variable,
          .curve = {.name = "G", .values = curve, .x = grid}};
}

/// A fit that throws is unsound, and says why.
Estimate estimate(const cc::SearchRow& row, const cc::Sample<>& quarters,
                  const Settings& settings) {
  try {
    const cc::Sample<> sample =
        Candidates{row.drivers, settings.floor}.fit(quarters).transform(quarters);
    if (row.model == "STAR") {
      return estimate_star<cc::Logistic>(sample, settings);
    }
    if (row.model == "ESTAR") {
      return estimate_star<cc::Exponential>(sample, settings);
    }
    if (row.model == "ARX") {
      return {cc::Autoregression{.lags = settings.lags}.fit(sample).summary()};
    }
    const cc::MarkovFit<> fit = markov_model(settings).fit(sample);
    return {fit.summary(), fit.smoothed_probabilities().col(1),
            fit.filtered_probabilities().col(1)};
  } catch (const cc::InputError& error) {
    return {{.status = cc::Status::unsound, .warnings = {error.what()}}};
  }
}

void draw_regimes(example::Report& report, const cc::SearchRow& row, const Estimate& found,
                  const cc::Sample<>& quarters) {
  const example::Labels periods = example::period_labels(quarters.periods());
  const Index first = quarters.size() - std::ssize(found.weights);
  const bool markov = found.filtered.size() > 0;
  example::LineChart weights{
      .title = row.name() + (markov ? ": the probability" : ": the weight G") + " of regime 1",
      .labels = periods,
      .series = {{markov ? "smoothed" : "", found.weights, example::Style::area, first}},
      .y = {.low = 0, .high = 1}};
  if (markov) {
    weights.series.push_back({"filtered", found.filtered, example::Style::dashed, first});
    weights.note = "Regime 1 has the higher mean rate.";
  }
  report.add(weights);
  std::vector<double> shaded = found.weights.numbers();
  shaded.insert(shaded.begin(), first, 0);
  report.add(example::LineChart{.title = "The rate, shaded where regime 1 prevails",
                                .labels = periods,
                                .series = {{.values = quarters.targets()}},
                                .shaded = shaded,
                                .y = {.unit = example::Unit::percent},
                                .half_width = !markov});
  if (!markov) {
    report.add(example::LineChart{
        .title = "The transition function, with a dot for each quarter",
        .series = {{.values = found.curve.values, .x = found.curve.x},
                   {.values = found.weights, .style = example::Style::points, .x = found.variable}},
        .x = {.title = row.drivers[0]},
        .y = {.low = 0, .high = 1},
        .half_width = true});
  }
}

void tabulate(EstimateTables& tables, const cc::SearchRow& row, bool best, const Estimate& found,
              const cc::Sample<>& quarters) {
  const std::string& rating = quarters.target_names()[0];
  const std::string_view status = to_string(found.summary.status);
  for (const cc::Coefficient& term : found.summary.coefficients) {
    tables.coefficients.add({rating, row.name(), best, status, term.name, term.estimate,
                             term.standard_error, term.p_value});
  }
  for (const std::string& warning : found.summary.warnings) {
    tables.coefficients.add({rating, row.name(), best, status, "", "", "", "", warning});
  }
  const Index count = std::ssize(found.weights);
  const auto known = [](const example::Values& values, Index t) {
    return values.size() > 0 ? values[t] : cc::missing<>;
  };
  for (Index t = 0; t < count; ++t) {
    tables.regimes.add({rating, row.name(),
                        quarters.period(quarters.size() - count + t).to_string(), found.weights[t],
                        known(found.filtered, t), known(found.variable, t)});
  }
}

/// A column for each model of one driver. Their terms differ only in that driver's name.
class SingleDrivers {
 public:
  void add(const std::string& driver, const cc::Summary& summary) {
    columns_.push_back(summary.warnings.empty() ? driver : driver + " †");
    for (std::size_t i = 0; i < summary.coefficients.size(); ++i) {
      std::string name = summary.coefficients[i].name;
      if (name == driver || name.ends_with(": " + driver)) {
        name.replace(name.size() - driver.size(), driver.size(), "driver");
      }
      if (i == rows_.size()) {
        rows_.push_back({name});
      }
      const double value = summary.coefficients[i].estimate;
      rows_[i].resize(columns_.size() - 1);
      rows_[i].push_back(example::Cell::shown_as(value, example::significant_text(value, 3)));
    }
  }

  [[nodiscard]] bool fills_page() const { return columns_.size() > most_drivers; }

  [[nodiscard]] example::Table table() const {
    example::Table table(columns_);
    for (const example::Row& row : rows_) {
      table.add(row);
    }
    return table;
  }

 private:
  static constexpr std::size_t most_drivers = 5;

  Names columns_{""};
  std::vector<example::Row> rows_;
};

void add_family(example::Report& report, EstimateTables& tables, const std::string& family,
                const cc::DriverSearch& search, Index horizon, const cc::Sample<>& quarters,
                const Settings& settings) {
  const std::vector<Index> order = search.ranking(horizon);
  const auto leader =
      std::ranges::find_if(order, [&](Index row) { return search.rows[row].model == family; });
  std::vector<SingleDrivers> singles;
  for (Index i = 0; i < std::ssize(search.rows); ++i) {
    const cc::SearchRow& row = search.rows[i];
    const bool best = leader != order.end() && *leader == i;
    if (row.model != family || (row.drivers.size() > 1 && !best)) {
      continue;
    }
    Estimate found = estimate(row, quarters, settings);
    tabulate(tables, row, best, found, quarters);
    if (row.drivers.size() == 1) {
      if (singles.empty() || singles.back().fills_page()) {
        singles.emplace_back();
      }
      singles.back().add(row.drivers[0], found.summary);
    }
    if (best) {
      found.summary.title = row.name() + ", the best of its family";
      report.summary(found.summary);
      if (found.weights.size() > 0) {
        draw_regimes(report, row, found, quarters);
      }
    }
  }
  for (std::size_t i = 0; i < singles.size(); ++i) {
    report.table(family + " with each single driver" + (i > 0 ? ", continued" : ""),
                 singles[i].table(),
                 "A fit marked † has a warning. coefficients.csv has the warnings and the standard "
                 "errors.");
  }
}

}  // namespace

void add_estimates(example::Report& report, EstimateTables& tables, const Results& results,
                   const RatingResult& rating, const Data& data, const Settings& settings) {
  const cc::DriverSearch& search = rating.passes[0].search;
  const Index horizon = search.horizons[results.headline];
  report.subsection("Estimates on the whole sample");
  report.paragraph("The best model of a family is the one with the lowest RMSE " +
                   horizon_name(results, horizon) +
                   " ahead. These fits use every quarter, so they describe and do not forecast.");
  if (data.annual || settings.paper_quarters) {
    report.warning(
        "The quarters are interpolated through all the years. The lags partly describe the "
        "interpolation, and the standard errors are too small.");
  }
  const cc::Sample<> quarters = as_quarters(rating.sample, data, settings);
  Names families;
  for (const cc::SearchRow& row : search.rows) {
    if (!row.drivers.empty() && std::ranges::count(families, row.model) == 0) {
      families.push_back(row.model);
      add_family(report, tables, row.model, search, horizon, quarters, settings);
    }
  }
}

}  // namespace regime_study
