#include "inputs.hpp"

#include <creditcycle/core/random.hpp>
#include <creditcycle/data/align.hpp>
#include <creditcycle/data/transform_codes.hpp>

#include "support/input_files.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace study {
namespace {

using cc::Index;
using Eigen::VectorXd;

constexpr Index fewest_years = 5;

int year_of(cc::Period period) { return static_cast<int>(period.first_day().year()); }

/// 120 series of which the two factors explain 30% and 14%, as in Koopman, Lucas and Schwaab, and
/// noisy readings of the first factor that stand in for unemployment and the Baa spread.
cc::Frame simulated_macro(const cc::Frame& factors, std::uint64_t seed) {
  cc::Random random(seed);
  const VectorXd first = factors["f1"];
  const VectorXd second = factors["f2"];
  const auto noise = [&](double deviation) {
    VectorXd values(first.size());
    std::ranges::generate(values, [&] { return deviation * random.normal(); });
    return values;
  };
  cc::Frame macro(factors.periods());
  for (int series = 1; series <= 120; ++series) {
    const double on_first = std::sqrt(0.30) * random.normal();
    const double on_second = std::sqrt(0.14) * random.normal();
    macro.add("x" + std::to_string(series),
              (on_first * first) + (on_second * second) + noise(std::sqrt(0.56)));
  }
  macro.add("unrate", 6 + ((0.7 * first) + noise(0.7)).array());
  macro.add("spread", 2 + ((0.3 * first) + noise(0.4)).array());
  return macro;
}

/// The levels of the unemployment rate and the spread; no columns if the default names are absent.
cc::Frame observables_of(const cc::Frame& macro, const Options& options) {
  const Names unemployment = options.unemployment.empty() ? Names{"unrate"} : options.unemployment;
  const Names usual = macro.contains("spread") ? Names{"spread"} : Names{"baa", "gs10"};
  const Names spread = options.spread.empty() ? usual : options.spread;
  if (unemployment.size() != 1 || spread.size() > 2) {
    throw std::invalid_argument("--unemployment takes one column, and --spread one or two");
  }
  cc::Frame result(macro.periods());
  const bool found =
      macro.contains(unemployment[0]) && macro.contains(spread[0]) && macro.contains(spread.back());
  if (found || !options.unemployment.empty() || !options.spread.empty()) {
    result.add("unemployment", macro[unemployment[0]]);
    result.add("spread", spread.size() == 1 ? macro[spread[0]]
                                            : VectorXd(macro[spread[0]] - macro[spread[1]]));
  }
  return result;
}

/// A misspelt label makes a cell with one count.
void note_stray_cells(const cc::Sample<>& counts, Names& notes) {
  std::string stray;
  for (Index j = 0; j < counts.target_count(); ++j) {
    if (counts.exposure().col(j).array().isFinite().count() == 1) {
      stray += (stray.empty() ? "" : ", ") + counts.target_names()[j];
    }
  }
  if (!stray.empty()) {
    notes.push_back("Check the spelling of the cells that occur only once: " + stray + ".");
  }
}

/// The rows from the first to the last for which any macro series is known.
cc::Sample<> covered_rows(const cc::Sample<>& sample, Names& notes) {
  const auto unknown = [&](Index t) { return sample.drivers().row(t).array().isNaN().all(); };
  Index first = 0;
  Index end = sample.size();
  while (first < end && unknown(first)) {
    ++first;
  }
  while (first < end && unknown(end - 1)) {
    --end;
  }
  if (first == end) {
    throw std::invalid_argument("the macro data cover none of the periods of the counts");
  }
  if (end - first < sample.size()) {
    notes.push_back("The counts are used from " + sample.periods()[first].to_string() + " to " +
                    sample.periods()[end - 1].to_string() + ", as far as the macro data reach.");
  }
  return sample.rows(first, end - first);
}

void find_years(Inputs& inputs, std::optional<int> first_year) {
  const std::vector<cc::Period> periods = inputs.sample.periods();
  const cc::Frequency frequency = periods[0].frequency();
  if (frequency > cc::Frequency::monthly) {
    throw std::invalid_argument("the counts must be annual, quarterly or monthly");
  }
  const Index per_year = inputs.periods_per_year = cc::periods_per_year(frequency);
  const auto january =
      cc::Period::containing(cc::Period::year(year_of(periods[0])).first_day(), frequency);
  inputs.first_row = (per_year - (periods[0] - january)) % per_year;
  inputs.years = (inputs.sample.size() - inputs.first_row) / per_year;
  if (inputs.years <= fewest_years) {
    throw std::invalid_argument("the counts cover " + std::to_string(inputs.years) +
                                " whole years; at least " + std::to_string(fewest_years + 1) +
                                " are needed");
  }
  inputs.first_window =
      first_year ? Index{*first_year} - inputs.year(0) : std::max(fewest_years, inputs.years / 2);
  if (inputs.first_window < fewest_years || inputs.first_window >= inputs.years) {
    throw std::invalid_argument("--first-year must be between " +
                                std::to_string(inputs.year(fewest_years)) + " and " +
                                std::to_string(inputs.year(inputs.years - 1)));
  }
}

/// The series that vary in the first window and fill half of it. No later row is consulted.
Names usable_series(Inputs& inputs) {
  const cc::Sample<> window =
      inputs.sample.rows(inputs.first_row, inputs.first_window * inputs.periods_per_year);
  Names usable;
  std::string dropped;
  for (Index j = 0; j < window.driver_count(); ++j) {
    const VectorXd series = window.drivers().col(j);
    std::vector<double> values(series.begin(), series.end());
    std::erase_if(values, [](double value) { return std::isnan(value); });
    if (2 * std::ssize(values) >= window.size() &&
        std::ranges::min(values) < std::ranges::max(values)) {
      usable.push_back(window.driver_names()[j]);
    } else {
      dropped += (dropped.empty() ? "" : ", ") + window.driver_names()[j];
    }
  }
  if (!dropped.empty()) {
    inputs.notes.push_back(
        "Left out, as constant or mostly missing in the first window: " + dropped + ".");
  }
  return usable;
}

}  // namespace

int Inputs::year(Index index) const {
  return year_of(sample.periods()[first_row]) + static_cast<int>(index);
}

cc::Sample<> Inputs::with_panel(const cc::Sample<>& rows) const {
  Names names = rows.driver_names();
  names.resize(names.size() - (has_observables ? 2 : 0));
  return rows.with_drivers(rows.drivers().leftCols(std::ssize(names)), names);
}

Inputs load(const Options& options, example::CommandLine& command_line) {
  Names notes;
  const example::Loader loader(options.counts.csv, "", notes);
  const cc::CsvTable table = loader.table(command_line.input(options.counts_file));
  const cc::Sample<> counts = loader.call([&] { return cc::read_counts(table, options.counts); });
  loader.note(cc::describe_counts(table, options.counts));
  example::Loader macro_loader(options.macro, "macro-", notes);
  macro_loader.use_codes();
  const cc::Frame file = macro_loader.regular(
      macro_loader.dated(command_line.input(options.macro_file)), counts.periods().back());
  const cc::Frame levels = options.simulated ? simulated_macro(file, options.seed) : file;
  const auto aligned = [&](const cc::Frame& frame, const cc::Sample<>& sample) {
    return cc::align(frame, sample.periods(), {cc::Aggregation::mean, options.publication_lag});
  };
  const bool coded = cc::has_transform_codes(levels);
  const cc::Frame stationary = coded ? cc::apply_transform_codes(levels) : levels;

  Inputs inputs{.sample = counts, .notes = notes};
  if (!coded && !options.simulated) {
    inputs.notes.emplace_back(
        "The macro file has no transform codes, so its series are taken as "
        "stationary.");
  }
  note_stray_cells(counts, inputs.notes);
  const Names& all = stationary.names();
  inputs.sample =
      covered_rows(counts.with_drivers(aligned(stationary, counts).matrix(all), all), inputs.notes);
  find_years(inputs, options.first_year);
  Names names = usable_series(inputs);
  if (std::ssize(names) < options.components) {
    throw std::invalid_argument("--components is " + std::to_string(options.components) +
                                ", but the usable macro series number " +
                                std::to_string(names.size()));
  }
  cc::Frame drivers = aligned(stationary, inputs.sample);
  const cc::Frame observables = observables_of(levels, options);
  inputs.has_observables = !observables.names().empty();
  for (const std::string& name : observables.names()) {
    names.push_back(name + " (M0b)");
    drivers.add(names.back(), aligned(observables, inputs.sample)[name]);
  }
  if (!inputs.has_observables) {
    inputs.notes.emplace_back("M0b is left out: name its series with --unemployment and --spread.");
  }
  inputs.sample = inputs.sample.with_drivers(drivers.matrix(names), names);
  return inputs;
}

}  // namespace study
