#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/data/align.hpp>
#include <creditcycle/data/carry_forward.hpp>
#include <creditcycle/data/frame.hpp>
#include <creditcycle/data/series_files.hpp>
#include <creditcycle/workflow/driver_definition.hpp>
#include <creditcycle/workflow/trending_level.hpp>

#include <algorithm>
#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace creditcycle {

/// Which drivers `macro_data` makes, and when their series count as known.
struct MacroOptions {
  /// Left empty, every series is a driver: under its transform code if its file has them, and
  /// otherwise as its growth if it `is_trending_level`.
  std::vector<DriverDefinition> drivers{};
  /// How a higher frequency is brought to the history's.
  Aggregation aggregation = Aggregation::last;
  /// In each file's own periods: none, one for all files, or one each.
  std::vector<int> publication_lags{};
};

/// One series as its file has it.
struct MacroSource {
  /// Its one column, at the file's own frequency.
  Frame frame{};
  /// How many of the file's periods pass before a value is known.
  int publication_lag = 0;
};

/// The drivers of a history, with what is needed to carry them into a scenario.
struct MacroData {
  /// The formulas that were given or chosen, in the order of the columns of `frame()`.
  std::vector<DriverDefinition> drivers{};
  /// Their series as known at the end of each period of the history, and of two before it. Cut its
  /// last rows when the history is cut.
  Frame known{};
  /// By the names of `known`.
  std::map<std::string, MacroSource> sources{};
  /// How a higher frequency was brought to the history's. Scenarios are treated alike.
  Aggregation aggregation = Aggregation::last;
  /// What was assumed, such as which levels became growth rates.
  std::vector<std::string> notes{};

  /// A column for each driver, and a row for each period of the history.
  [[nodiscard]] Frame frame() const {
    Frame result(known.periods());
    for (const DriverDefinition& driver : drivers) {
      result.add(driver.name, driver.values(known));
    }
    return result.rows(2, result.size() - 2);
  }
};

namespace detail::macro {

inline int transform_code(const Frame& frame, const std::string& name) {
  const std::string code = frame.metadata(name, "transform").value_or("");
  if (!code.empty() &&
      (code[0] < '1' || code[0] > '7' || (code.size() > 1 && code[1] != '.' && code[1] != ','))) {
    csv::refuse(data_of(frame).source, "the transform code of " + csv::quote(name) + " is " +
                                           csv::quote(code) + "; it must be 1 to 7");
  }
  return code.empty() ? 1 : code[0] - '0';
}

/// Adds a series to `known` and `sources`, and returns its name there.
inline std::string take_series(MacroData& macro, std::span<const Frame> files,
                               const std::string& series, const MacroOptions& options) {
  const std::size_t file = frame_with(files, series);
  const std::vector<int>& lags = options.publication_lags;
  MacroSource source{files[file].select({series}),
                     lags.empty() ? 0 : lags[(std::min)(file, lags.size() - 1)]};
  std::string name = source.frame.names()[0];
  if (macro.sources.contains(name)) {
    return name;
  }
  if (has_irregular_dates(source.frame)) {
    const Period last = source.frame.periods().back();
    const Period end = macro.known.periods().back();
    source.frame = carry_forward(source.frame, end);
    macro.notes.push_back(data_of(source.frame).source + ": each value of " + csv::quote(name) +
                          " holds until the next date" +
                          (last.last_day() < end.last_day()
                               ? ", and that of " + last.to_string() + " to the history's end."
                               : "."));
  }
  macro.known.add(name, align(source.frame, macro.known.periods(),
                              {options.aggregation, source.publication_lag})[name]);
  macro.sources[name] = std::move(source);
  return name;
}

inline void take_every_series(MacroData& macro, std::span<const Frame> files,
                              const MacroOptions& options) {
  std::vector<bool> coded;
  for (const Frame& file : files) {
    coded.push_back(has_transform_codes(file));
    if (coded.back()) {
      macro.notes.push_back(data_of(file).source +
                            ": its transform codes are applied at the history's frequency");
    }
  }
  std::vector<std::string> grown;
  for (const std::string& name : series_names(files)) {
    const std::size_t file = frame_with(files, name);
    take_series(macro, files, name, options);
    if (!coded[file] && !files[file].in_percent(name) &&
        is_trending_level(macro.known[name], name)) {
      macro.drivers.push_back(
          {"growth(" + name + ')', name, "", DriverDefinition::growth_rate, true});
      grown.push_back(name);
    } else {
      macro.drivers.push_back({name, name, "", transform_code(files[file], name)});
    }
  }
  if (!grown.empty()) {
    macro.notes.push_back(
        "These levels trend, so their growth rates are the drivers: " + csv::quoted_list(grown) +
        ". Set the option drivers to choose otherwise.");
  }
}

template <csv::Deferred = void>
MacroData macro_of(std::span<const Frame> files, std::vector<Period> periods,
                   const MacroOptions& options) {
  constexpr Check check("macro_data");
  check.that(!periods.empty(), "there are no periods");
  check.that(
      options.publication_lags.size() <= 1 || options.publication_lags.size() == files.size(),
      "publication_lags must have one value, or one for each file");
  // So that differences cost no row of the history.
  periods.insert(periods.begin(), {periods.front() - 2, periods.front() - 1});
  MacroData macro{
      .drivers = options.drivers, .known = Frame(periods), .aggregation = options.aggregation};
  for (const DriverDefinition& driver : options.drivers) {
    take_series(macro, files, driver.series, options);
    take_series(macro, files, driver.less.empty() ? driver.series : driver.less, options);
  }
  if (options.drivers.empty()) {
    take_every_series(macro, files, options);
  }
  // A scenario's column must mean either a series or a formula.
  for (const DriverDefinition& driver : macro.drivers) {
    if (driver.is_formula && macro.known.contains(driver.name)) {
      throw InputError("a formula is named " + csv::quote(driver.name) +
                       " like one of the series; give it another name");
    }
  }
  return macro;
}

CREDITCYCLE_INSTANCE(MacroData macro_of(std::span<const Frame>, std::vector<Period>,
                                        const MacroOptions&));

}  // namespace detail::macro

/// Brings the series of dated files, of any frequencies, to the `periods` of a history, each as it
/// was known at the period's end. A series on irregular dates is carried forward. Throws
/// `InputError` for a series that no file has, or that two have with different values.
inline MacroData macro_data(std::span<const Frame> files, const std::vector<Period>& periods,
                            const MacroOptions& options = {}) {
  return detail::macro::macro_of(files, periods, options);
}

}  // namespace creditcycle
