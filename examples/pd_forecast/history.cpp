#include "history.hpp"

#include <creditcycle/data/read_counts.hpp>
#include <creditcycle/data/read_csv.hpp>

#include <algorithm>
#include <set>
#include <stdexcept>
#include <utility>

namespace pd {
namespace {

[[noreturn]] void refuse(const Options& options, const std::string& cause) {
  throw std::invalid_argument(example::shown_path(options.data) + ": " + cause);
}

cc::Frame read_columns(const Options& options, std::vector<std::string> columns, Notes& notes) {
  cc::CsvOptions csv = options.data_csv;
  csv.columns = std::move(columns);
  cc::Frame frame = cc::read_csv(options.data, csv);
  if (!frame.dated()) {
    refuse(options, "no column holds periods; name it with --period-column");
  }
  add_notes(notes, options.data, frame.notes());
  return frame;
}

/// A long table, with a row for each period and segment, as a column for each segment. Nothing if
/// the table is not of that kind. Per cent signs settle `options.units`.
std::optional<cc::Frame> pivoted(const cc::CsvTable& table, Options& options) {
  std::vector<cc::Index> labels;
  std::vector<cc::Index> numbers;
  for (cc::Index j = 0; j < std::ssize(table.names()); ++j) {
    if (j != table.period_column()) {
      (table.is_numeric(j) ? numbers : labels).push_back(j);
    }
  }
  if (!table.period_column() || labels.empty() ||
      (options.rates.empty() ? numbers.size() : options.rates.size()) != 1) {
    return std::nullopt;
  }
  const std::vector<cc::Period> periods = table.periods();
  const std::set<cc::Period> distinct(periods.begin(), periods.end());
  // A few repeats are a fault of a wide file, which its reader names.
  if (periods.empty() || 3 * distinct.size() > 2 * periods.size()) {
    return std::nullopt;
  }
  const cc::Index column = options.rates.empty() ? numbers[0] : table.column(options.rates[0]);
  if (options.units == Units::automatic &&
      (table.in_percent(column) || named_percent(table.names()[column]))) {
    options.units = Units::percent;
  }
  std::vector<cc::Period> all{*distinct.begin()};
  while (all.back() < *distinct.rbegin()) {
    all.push_back(all.back() + 1);
  }
  cc::Frame frame(all);
  const std::vector<double> rates = table.numbers(column);
  for (cc::Index row = 0; row < table.size(); ++row) {
    std::string name;
    for (const cc::Index label : labels) {
      name += (name.empty() ? "" : "/") + std::string(table.cell(row, label));
    }
    if (name.empty()) {
      table.refuse(row, "the row has no segment");
    }
    const bool seen = std::ranges::count(frame.names(), name) > 0;
    cc::Vector<> values = seen ? frame[name] : cc::Vector<>::Constant(frame.size(), cc::missing<>);
    if (!std::isnan(std::exchange(values(periods[row] - all[0]), rates[row]))) {
      table.refuse(row, "'" + name + "' has " + periods[row].to_string() + " twice");
    }
    frame.add(name, values);
  }
  return frame;
}

/// 100 for rates in per cent, else 1. Columns without a sign of their own share their units.
double divisor_of(const cc::Frame& frame, const std::string& name, const Options& options) {
  if (options.units == Units::fraction && frame.in_percent(name)) {
    refuse(options, "the column '" + name + "' has per cent signs; leave out --units fraction");
  }
  if (options.units != Units::automatic) {
    return options.units == Units::percent ? 100 : 1;
  }
  if (frame.in_percent(name) || named_percent(name)) {
    return 100;
  }
  std::vector<double> values;
  for (const std::string& other : frame.names()) {
    if (!frame.in_percent(other) && !named_percent(other)) {
      const cc::Vector<> column = frame[other];
      std::copy_if(column.begin(), column.end(), std::back_inserter(values),
                   [](double value) { return value > 0; });
    }
  }
  const auto above = [&](double limit) {
    return std::ranges::count_if(values, [limit](double value) { return value > limit; });
  };
  // One value above 1 among small fractions is more likely a slip than a sign of per cent.
  const bool large = 2 * above(0.1) > std::ssize(values);
  if (large != (above(1) > 0)) {
    refuse(options, "the rates may be fractions or per cent; settle it with --units");
  }
  return large ? 100 : 1;
}

cc::Sample<> read_rates(const cc::CsvTable& table, Options options, Notes& notes) {
  const std::optional<cc::Frame> by_segment = pivoted(table, options);
  const cc::Frame frame = by_segment ? *by_segment : read_columns(options, options.rates, notes);
  add_notes(notes, options.data, by_segment ? table.notes() : Notes());
  const std::vector<std::string>& names = frame.names();
  const bool all_grades = std::ranges::all_of(names, [](const std::string& name) {
    return name.find_first_not_of("ABCa123+-_/") == std::string::npos;
  });
  if (options.rates.empty() && names.size() != 1 && !all_grades && !by_segment) {
    refuse(options,
           "say which columns to forecast, with --rates or --defaults and --obligors; "
           "there are " +
               listed(names));
  }
  cc::Matrix<> rates = frame.matrix(names);
  std::vector<std::string> in_percent;
  std::vector<std::string> as_fractions;
  for (cc::Index j = 0; j < rates.cols(); ++j) {
    const double divisor = divisor_of(frame, names[j], options);
    (divisor == 1 ? as_fractions : in_percent).push_back(names[j]);
    for (cc::Index t = 0; t < rates.rows(); ++t) {
      if (rates(t, j) > divisor) {
        refuse(options, "'" + names[j] + "' is " + example::exact_text(rates(t, j)) + " in " +
                            frame.periods()[t].to_string() + "; a rate is at most " +
                            example::exact_text(divisor) + ", so check it and --units");
      }
    }
    // Net charge-offs turn negative when recoveries exceed losses.
    if (const cc::Index negative = (rates.col(j).array() < 0).count(); negative > 0) {
      if (4 * negative > rates.rows()) {
        refuse(options, "'" + names[j] + "' is often negative, so it is not a default rate");
      }
      notes.push_back("'" + names[j] + "' is negative in " + std::to_string(negative) +
                      " periods, which count as 0.");
    }
    rates.col(j) = (rates.col(j).array() < 0).select(0, rates.col(j) / divisor);
  }
  for (const auto* group : {&in_percent, &as_fractions}) {
    if (options.units == Units::automatic && !group->empty()) {
      notes.push_back((group == &in_percent ? "Read as per cent: " : "Read as fractions: ") +
                      listed(*group) + ". --units overrides this.");
    }
  }
  return cc::Sample<>(rates).with_names(names).with_periods(frame.periods());
}

cc::Sample<> read_targets(const Options& options, Notes& notes) {
  if (options.defaults.size() > 1) {
    std::vector<std::string> columns = options.defaults;
    columns.insert(columns.end(), options.obligors.begin(), options.obligors.end());
    return read_columns(options, columns, notes)
        .sample(
            {.defaults = options.defaults, .exposures = options.obligors, .keep_incomplete = true});
  }
  const cc::CsvTable table = cc::read_table(options.data, options.data_csv);
  const bool has_counts = std::ranges::any_of(table.names(), [](const std::string& name) {
    return lower_case(name).find("defaults") != std::string::npos;
  });
  if (!options.rates.empty() ||
      (options.defaults.empty() && options.obligors.empty() && !has_counts)) {
    return read_rates(table, options, notes);
  }
  cc::CountsOptions counts{.csv = options.data_csv};
  counts.defaults = options.defaults.empty() ? counts.defaults : options.defaults[0];
  counts.obligors = options.obligors.empty() ? counts.obligors : options.obligors[0];
  add_notes(notes, options.data, table.notes());
  try {
    return cc::read_counts(table, counts);
  } catch (const cc::InputError& error) {
    const std::string cause = error.what();
    const bool of_columns = cause.find("line ") == std::string::npos;
    throw std::invalid_argument(
        cause +
        (of_columns ? "; name the columns with --defaults and --obligors, or --rates" : ""));
  }
}

/// The row at which --from starts or --to ends.
cc::Index row_of(const std::vector<cc::Period>& periods, const std::string& flag,
                 const std::string& label, bool last) {
  cc::Index found = -1;
  for (cc::Index t = 0; t < std::ssize(periods); ++t) {
    const bool matches = lower_case(periods[t].to_string()).starts_with(lower_case(label));
    found = matches && (last || found < 0) ? t : found;
  }
  if (found < 0) {
    throw std::invalid_argument(flag + " " + label + " is not among the periods, which run from " +
                                periods.front().to_string() + " to " + periods.back().to_string());
  }
  return found;
}

}  // namespace

cc::Sample<> read_history(const Options& options, Notes& notes) {
  const cc::Sample<> all = read_targets(options, notes);
  cc::Index first = row_of(all.periods(), "--from", options.from, false);
  cc::Index last = row_of(all.periods(), "--to", options.to, true);
  const cc::Index asked = last - first;
  const auto empty = [&](cc::Index t) { return all.targets().row(t).array().isNaN().all(); };
  while (first <= last && empty(first)) {
    ++first;
  }
  while (first <= last && empty(last)) {
    --last;
  }
  if (first > last) {
    refuse(options, "there are no default rates in the periods asked for");
  }
  if (last - first < asked) {
    notes.push_back("There are default rates only from " + all.periods()[first].to_string() +
                    " to " + all.periods()[last].to_string() + ".");
  }
  if (options.annualised && all.has_exposure()) {
    refuse(options, "counts are of their own period; leave out --annualised");
  }
  return all.rows(first, last - first + 1);
}

}  // namespace pd
