#pragma once

#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/data/carry_forward.hpp>
#include <creditcycle/data/detail/candidates.hpp>
#include <creditcycle/data/detail/long_table.hpp>
#include <creditcycle/data/detail/rate_checks.hpp>
#include <creditcycle/data/frame.hpp>
#include <creditcycle/data/rate_unit.hpp>
#include <creditcycle/data/read_table.hpp>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// Which columns `read_rates` takes, and in which unit.
struct RatesOptions {
  /// The columns of rates. Left empty: the only one, or those that are all named like grades.
  std::vector<std::string> rates{};
  /// That of the rates as they are written.
  RateUnit units = RateUnit::automatic;
  /// How the file is parsed, where a path is given.
  CsvOptions csv{};
};

/// The default rates that `read_rates` found, and how it read them.
struct RatesFile {
  /// A dated target for each segment, in fractions.
  Sample<double> sample;
  /// The columns and units that were read, and all that was assumed.
  std::vector<std::string> notes{};
};

namespace detail::csv {

/// The rates as written, and the divisor that a long table's column of values states for them all.
struct WrittenRates {
  Frame frame;
  std::optional<double> divisor{};
};

template <Deferred = void>
std::optional<WrittenRates> long_rates(const Grid& grid, const RatesOptions& options) {
  const std::optional<TimeAxis> axis = find_time_axis(grid);
  if (!axis || options.rates.size() > 1 || periods_run_across(grid)) {
    return std::nullopt;
  }
  OtherColumns others(grid, axis_columns(*axis));
  for (const std::size_t column : Positions(others.numbers)) {
    if (words_of(grid.names[column]).size() == 1 && named_like_class(grid.names[column])) {
      others.texts.push_back(column);
      std::erase(others.numbers, column);
    }
  }
  if (others.texts.empty()) {
    return std::nullopt;
  }
  const std::vector<Period> periods = axis_periods(grid, *axis);
  const Positions labels =
      is_long(grid, periods) ? class_columns(grid, others.texts, periods) : Positions();
  if (labels.empty()) {
    return std::nullopt;
  }
  const auto value = options.rates.empty() ? others.value(grid) : grid.column(options.rates[0]);
  if (!value) {
    refuse(grid.source,
           "say which column to read, with the option rates; there are " + quoted_list(grid.names));
  }
  Grid wide = spread(grid, axis_columns(*axis), labels, *value);
  wide.options.fill_gaps = true;
  wide.options.period_column = wide.names[0];
  const std::optional<Unit> unit = stated_unit(grid, *value, Quantity::share);
  return WrittenRates{Frame(read_frame(std::move(wide))),
                      unit ? std::optional(unit->per) : std::nullopt};
}

template <Deferred = void>
Frame wide_rates(Grid grid, const RatesOptions& options, std::vector<std::string>& notes) {
  const std::string source = grid.source;
  std::vector<std::string> unused = grid.names;
  if (const std::optional<TimeAxis> axis = find_time_axis(grid)) {
    for (const std::size_t column : axis_columns(*axis)) {
      std::erase(unused, grid.names[column]);
    }
  }
  const bool across = periods_run_across(grid);
  grid.options.columns = options.rates;
  const Frame frame(read_frame(std::move(grid)));
  std::vector<std::string> names = frame.names();
  if (options.rates.empty() && names.size() > 1) {
    std::erase_if(names, [&](const std::string& name) {
      const Vector<double> values = frame[name];
      return std::all_of(values.data(), values.data() + values.size(),
                         [](double value) { return std::isnan(value); });
    });
  }
  const auto like_grade = [](const std::string& name) {
    return name.find_first_not_of("ABCa123+-_/") == std::string::npos;
  };
  if (options.rates.empty() && names.size() != 1 && !std::ranges::all_of(names, like_grade)) {
    refuse(source,
           "say which columns to read, with the option rates; there are " + quoted_list(names));
  }
  std::erase_if(unused,
                [&](const std::string& name) { return std::ranges::count(names, name) > 0; });
  if (!unused.empty() && !across) {
    notes.push_back(source + ": not used as rates: " + quoted_list(unused) + '.');
  }
  return frame.select(names);
}

template <Deferred = void>
RatesFile rates_in(const Grid& grid, const RatesOptions& options) {
  std::vector<std::string> more;
  const std::optional<WrittenRates> by_segment = long_rates(grid, options);
  const WrittenRates written =
      by_segment ? *by_segment : WrittenRates{wide_rates(grid, options, more)};
  const Frame& frame = written.frame;
  if (!frame.dated()) {
    refuse(grid.source, "no column holds periods; name it with the option period_column");
  }
  if (has_irregular_dates(frame)) {
    refuse(grid.source, "the dates follow no calendar; set the option frequency");
  }
  const std::vector<std::string>& names = frame.names();
  Matrix<double> rates = frame.matrix(names);
  refuse_thin_calendar(frame, rates);
  std::vector<std::string> notes = frame.notes();
  const bool stated = written.divisor && options.units == RateUnit::automatic;
  const std::vector<double> divisors =
      stated ? std::vector(names.size(), *written.divisor) : rate_divisors(frame, options.units);
  for (Index j = 0; j < rates.cols(); ++j) {
    const Vector<double> fractions = as_fractions(frame, names[j], divisors[j], more);
    std::copy_n(fractions.data(), fractions.size(), rates.data() + (j * rates.rows()));
  }
  for (const Unit& unit : known_units) {
    std::vector<std::string> group;
    for (std::size_t j = 0; j < names.size() && unit.quantity == Quantity::share; ++j) {
      if (divisors[j] == unit.per) {
        group.push_back(names[j]);
      }
    }
    if (!group.empty()) {
      notes.push_back(grid.source + ": read as " + std::string(unit.name) + ": " +
                      quoted_list(group) + '.');
    }
  }
  notes.insert(notes.end(), more.begin(), more.end());
  return {Sample<double>(rates).with_names(names).with_periods(frame.periods()), std::move(notes)};
}

CREDITCYCLE_INSTANCE(RatesFile rates_in(const Grid&, const RatesOptions&));

}  // namespace detail::csv

/// A history of default or loss rates, from a column for each segment or from a long table of
/// period, labels and rate. Throws `InputError` where the columns or the units are in doubt, and
/// for a rate above 100%.
template <detail::Deferred = void>
RatesFile read_rates(const CsvTable& table, const RatesOptions& options = {}) {
  return detail::csv::rates_in(grid_of(table), options);
}

template <detail::Deferred = void>
RatesFile read_rates(const std::filesystem::path& path, const RatesOptions& options = {}) {
  return read_rates(read_table(path, options.csv), options);
}

}  // namespace creditcycle
