#include "drivers.hpp"

#include <creditcycle/data/align.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/data/transform_codes.hpp>

#include <algorithm>
#include <stdexcept>

namespace pd {
namespace {

struct MacroFile {
  std::filesystem::path path;
  cc::Frame frame;
  int publication_lag;
};

using Files = std::vector<MacroFile>;

std::string trimmed(const std::string& text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first == std::string::npos ? ""
                                    : text.substr(first, text.find_last_not_of(' ') - first + 1);
}

bool any_has(const Files& files, const std::string& series) {
  return std::ranges::any_of(files,
                             [&](const MacroFile& file) { return file.frame.contains(series); });
}

const MacroFile& file_of(const Files& files, const std::string& series) {
  const MacroFile* found = nullptr;
  cc::Frame all_names;
  for (const MacroFile& file : files) {
    if (file.frame.contains(series)) {
      if (found && found->path != file.path) {
        throw std::invalid_argument("'" + series + "' is in both " +
                                    example::shown_path(found->path) + " and " +
                                    example::shown_path(file.path) + "; rename one");
      }
      found = found ? found : &file;
    }
  }
  if (found) {
    return *found;
  }
  for (const MacroFile& file : files) {
    for (const std::string& name : file.frame.names()) {
      all_names.add(name, cc::Vector<>());
    }
  }
  try {
    (void)all_names[series];
  } catch (const cc::InputError& error) {
    // The frame's own message suggests the nearest name.
    const std::string message = error.what();
    throw std::invalid_argument("--drivers" + message.substr(message.find(':')));
  }
  throw std::invalid_argument("--drivers: '" + series + "' is ambiguous");
}

/// A column's own name wins over any reading of it as a formula.
Driver parse_driver(const Files& files, const std::string& word) {
  Driver driver{.name = trimmed(word), .series = trimmed(word)};
  const auto is_column = [&] { return any_has(files, driver.series); };
  if (const std::size_t equals = word.find('='); equals != std::string::npos && !is_column()) {
    driver = {.name = trimmed(word.substr(0, equals)), .series = trimmed(word.substr(equals + 1))};
  }
  for (const auto& [start, code] :
       {std::pair<std::string, int>{"diff(", 2}, {"log(", 4}, {"growth(", Driver::growth_rate}}) {
    if (driver.code == 1 && driver.series.starts_with(start) && driver.series.ends_with(')') &&
        !is_column()) {
      driver.series =
          trimmed(driver.series.substr(start.size(), driver.series.size() - start.size() - 1));
      driver.code = code;
    }
  }
  const std::string whole = driver.series;
  for (std::size_t at = whole.find('-'); at != std::string::npos && !is_column();
       at = whole.find('-', at + 1)) {
    if (any_has(files, trimmed(whole.substr(0, at)))) {
      driver.series = trimmed(whole.substr(0, at));
      driver.less = trimmed(whole.substr(at + 1));
    }
  }
  driver.is_formula = driver.code != 1 || !driver.less.empty();
  return driver;
}

std::vector<Driver> all_columns(const Files& files, Notes& notes) {
  std::vector<Driver> drivers;
  for (const MacroFile& file : files) {
    if (cc::has_transform_codes(file.frame)) {
      add_notes(notes, file.path, {"its transform codes are applied at the history's frequency"});
    }
    for (const std::string& name : file.frame.names()) {
      const std::string code = file.frame.metadata(name, "transform").value_or("");
      if (!code.empty() &&
          (code[0] < '1' || code[0] > '7' || (code.size() > 1 && code[1] != '.'))) {
        throw std::invalid_argument(example::shown_path(file.path) + ": the transform code of '" +
                                    name + "' is '" + code + "'; it must be 1 to 7");
      }
      drivers.push_back({.name = name, .series = name, .code = code.empty() ? 1 : code[0] - '0'});
    }
  }
  return drivers;
}

MacroFile read_file(const std::filesystem::path& path, const cc::CsvOptions& csv, int lag) {
  MacroFile file{path, cc::read_csv(path, csv), lag};
  if (!file.frame.dated()) {
    throw std::invalid_argument(example::shown_path(path) +
                                ": no column holds periods; name it with --macro-period-column");
  }
  return file;
}

/// A scenario's column must mean either a series or a formula.
void check_names(const Macro& macro) {
  for (const Driver& driver : macro.drivers) {
    if (driver.is_formula && macro.known.contains(driver.name)) {
      throw std::invalid_argument("--drivers: a formula is named '" + driver.name +
                                  "' like one of the series; give it another name");
    }
  }
}

/// Two more periods in front, so that differences cost no row of the history.
std::vector<cc::Period> with_earlier(std::vector<cc::Period> periods) {
  periods.insert(periods.begin(), {periods.front() - 2, periods.front() - 1});
  return periods;
}

}  // namespace

cc::Vector<> Driver::values(const cc::Frame& frame) const {
  const cc::Vector<> level =
      less.empty() ? frame[series] : cc::Vector<>(frame[series] - frame[less]);
  try {
    return code == growth_rate ? cc::growth(level) : cc::apply_transform_code(level, code);
  } catch (const cc::InputError& error) {
    throw std::invalid_argument("the driver '" + name + "': " + error.what());
  }
}

cc::Frame known_at(const cc::Frame& frame, const std::vector<cc::Period>& periods,
                   const Options& options, int publication_lag) {
  const cc::Aggregation aggregation = options.aggregation == "last"   ? cc::Aggregation::last
                                      : options.aggregation == "mean" ? cc::Aggregation::mean
                                                                      : cc::Aggregation::sum;
  return cc::align(frame, periods, {aggregation, publication_lag});
}

Macro read_macro(const Options& options, const std::vector<cc::Period>& periods, Notes& notes) {
  Files files;
  for (const std::filesystem::path& path : options.macro) {
    const std::vector<int>& lags = options.publication_lags;
    const int lag = lags.empty() ? 0 : lags[std::min(files.size(), lags.size() - 1)];
    files.push_back(read_file(path, options.macro_csv, lag));
    Notes read = files.back().frame.notes();
    if (options.drivers.empty()) {
      std::erase_if(read, [](const std::string& note) {
        return lower_case(note).ends_with("('transform')");
      });
    }
    add_notes(notes, path, read);
  }
  Macro macro{.known = cc::Frame(with_earlier(periods))};
  if (options.drivers.empty()) {
    macro.drivers = all_columns(files, notes);
  }
  // The history's own file is searched only for what the macro files lack.
  if (!std::ranges::all_of(options.drivers, [&](const std::string& word) {
        const Driver driver = parse_driver(files, word);
        return any_has(files, driver.series) &&
               (driver.less.empty() || any_has(files, driver.less));
      })) {
    try {
      files.push_back(read_file(options.data, options.data_csv, 0));
    } catch (const cc::InputError&) {
      // A long history has no one series for each column. What is still lacking is named below.
      if (files.empty()) {
        throw std::invalid_argument(
            "--drivers: " + example::shown_path(options.data) +
            " does not have one row for each period; give the drivers with --macro");
      }
    }
  }
  for (const std::string& word : options.drivers) {
    macro.drivers.push_back(parse_driver(files, word));
  }
  for (const Driver& driver : macro.drivers) {
    for (const std::string& series :
         {driver.series, driver.less.empty() ? driver.series : driver.less}) {
      const MacroFile& file = file_of(files, series);
      const cc::Frame known = known_at(file.frame.select({series}), macro.known.periods(), options,
                                       file.publication_lag);
      macro.known.add(known.names()[0], known[series]);
      if (file.publication_lag > 0) {
        macro.delayed[known.names()[0]] = {file.frame.select({series}), file.publication_lag};
      }
    }
  }
  check_names(macro);
  return macro;
}

}  // namespace pd
