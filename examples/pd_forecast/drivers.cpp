#include "drivers.hpp"

#include "support/input_files.hpp"

#include <algorithm>
#include <stdexcept>

namespace pd {
namespace {

using Frames = std::vector<cc::Frame>;

std::vector<Driver> parsed(const std::vector<std::string>& words, const Frames& files) {
  std::vector<Driver> drivers;
  drivers.reserve(words.size());
  for (const std::string& word : words) {
    drivers.push_back(Driver::parse(word, files));
  }
  return drivers;
}

bool has_series(const Frames& files, const std::string& series) {
  return series.empty() ||
         std::ranges::any_of(files, [&](const cc::Frame& file) { return file.contains(series); });
}

/// Adds the series of the history's file that no macro file has. Its notes are known already.
void add_own_series(Frames& files, const Options& options) {
  Notes known;
  try {
    const cc::Frame own = example::Loader(options.data_csv, "", known).dated(options.data);
    std::vector<std::string> names = own.names();
    std::erase_if(names, [&](const std::string& name) { return has_series(files, name); });
    files.push_back(own.select(names));
  } catch (const cc::InputError&) {
    // A long history has no one series for each column. What is still lacking is named later.
    if (files.empty()) {
      throw std::invalid_argument(
          "--drivers: " + example::shown_path(options.data) +
          " does not have one row for each period; give the drivers with --macro");
    }
  }
}

}  // namespace

Macro read_macro(const Options& options, const std::vector<cc::Period>& periods, Notes& notes,
                 const std::vector<Driver>& fixed) {
  example::Loader loader(options.macro_csv, "macro-", notes);
  if (options.drivers.empty()) {
    loader.use_codes();
  }
  cc::MacroOptions choice{.aggregation = options.aggregation == "last"   ? cc::Aggregation::last
                                         : options.aggregation == "mean" ? cc::Aggregation::mean
                                                                         : cc::Aggregation::sum};
  Frames files;
  for (const std::filesystem::path& path : options.macro) {
    const std::vector<int>& lags = options.publication_lags;
    choice.publication_lags.push_back(lags.empty() ? 0
                                                   : lags[std::min(files.size(), lags.size() - 1)]);
    files.push_back(loader.dated(path));
  }
  choice.drivers = fixed.empty() ? parsed(options.drivers, files) : fixed;
  if (!std::ranges::all_of(choice.drivers, [&](const Driver& driver) {
        return has_series(files, driver.series) && has_series(files, driver.less);
      })) {
    add_own_series(files, options);
    choice.publication_lags.resize(files.size());
    choice.drivers = fixed.empty() ? parsed(options.drivers, files) : fixed;
  }
  try {
    Macro macro = cc::macro_data(files, periods, choice);
    loader.note(macro.notes);
    return macro;
  } catch (const cc::InputError& error) {
    const char* origin = !fixed.empty()            ? "the stored model's drivers: "
                         : options.drivers.empty() ? ""
                                                   : "--drivers: ";
    throw std::invalid_argument(origin + std::string(error.what()));
  }
}

}  // namespace pd
