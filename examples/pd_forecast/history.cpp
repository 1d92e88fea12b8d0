#include "history.hpp"

#include <creditcycle/data/read_counts.hpp>
#include <creditcycle/data/read_rates.hpp>

#include "support/input_files.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace pd {
namespace {

[[noreturn]] void refuse(const Options& options, const std::string& cause) {
  throw std::invalid_argument(example::shown_path(options.data) + ": " + cause);
}

cc::Sample<> read_paired_counts(const Options& options, Notes& notes) {
  cc::CsvOptions csv = options.data_csv;
  csv.columns = options.defaults;
  csv.columns.insert(csv.columns.end(), options.obligors.begin(), options.obligors.end());
  return example::Loader(csv, "", notes)
      .dated(options.data)
      .sample(
          {.defaults = options.defaults, .exposures = options.obligors, .keep_incomplete = true});
}

cc::Sample<> read_targets(const Options& options, Notes& notes) {
  if (options.defaults.size() > 1) {
    return read_paired_counts(options, notes);
  }
  const example::Loader loader(options.data_csv, "", notes);
  const cc::CsvTable table = loader.table(options.data);
  const auto has_counts = [&] {
    return cc::holds_counts(table) ||
           std::ranges::any_of(table.names(), [](const std::string& name) {
             return lower_case(name).find("defaults") != std::string::npos;
           });
  };
  if (!options.rates.empty() ||
      (options.defaults.empty() && options.obligors.empty() && !loader.call(has_counts))) {
    cc::RatesFile file =
        loader.call([&] { return cc::read_rates(table, {options.rates, options.units}); });
    loader.note(file.notes);
    return std::move(file.sample);
  }
  cc::CountsOptions counts{.labels = options.labels};
  counts.defaults = options.defaults.empty() ? counts.defaults : options.defaults[0];
  counts.obligors = options.obligors.empty() ? counts.obligors : options.obligors[0];
  try {
    cc::Sample<> sample = loader.call([&] { return cc::read_counts(table, counts); });
    loader.note(cc::describe_counts(table, counts));
    return sample;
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
