#include "input.hpp"

#include <creditcycle/data/join.hpp>
#include <creditcycle/data/resample.hpp>
#include <creditcycle/data/series.hpp>

#include "support/csv_flags.hpp"
#include "support/input_files.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>

namespace study {
namespace {

namespace cc = creditcycle;

bool listed(const std::vector<std::string>& list, const std::string& name) {
  return std::ranges::find(list, name) != list.end();
}

cc::Index row_of(const cc::Sample<>& sample, const std::string& option, const std::string& name) {
  const std::vector<cc::Period> periods = sample.periods();
  if (periods.empty()) {
    throw std::invalid_argument(option + " needs dates, and the data have none");
  }
  const auto found = std::ranges::find(periods, name, &cc::Period::to_string);
  if (found == periods.end()) {
    throw std::invalid_argument(option + " is " + name + "; it must be a period from " +
                                periods.front().to_string() + " to " + periods.back().to_string());
  }
  return found - periods.begin();
}

}  // namespace

void Input::declare(example::CommandLine& command_line) {
  command_line.group("Data");
  command_line.option("--data", files_,
                      "CSV files. Later ones are averaged to the first's frequency. Without any: "
                      "S&P's default rate with US growth, unemployment and inflation");
  command_line.option("--series", series_,
                      "The columns to model, the default rate first. Without any, all of them");
  command_line.option("--percent", percent_, "The series that are in per cent, or 'all'");
  command_line.option("--growth", growth_,
                      "The series to turn from levels into year-on-year growth");
  command_line.option("--first", first_, "The first period to use, such as 1990 or 1990Q1");
  command_line.option("--last", last_, "The last period to use");
}

void Input::declare_formats(example::CommandLine& command_line) {
  example::add_csv_flags(command_line, format_);
}

void Input::use_bundled_data() {
  files_ = {example::bundled_data() / "sp_defaults_annual.csv",
            example::bundled_data() / "us_quarterly.csv"};
  if (series_.empty()) {
    series_ = {"default_pct", "real_gdp", "unemployment", "cpi"};
    percent_.insert(percent_.end(), {"default_pct", "unemployment"});
    growth_.insert(growth_.end(), {"real_gdp", "cpi"});
    if (last_.empty()) {
      last_ = "2019";
      notes_.emplace_back("The run ends in 2019, before the pandemic; --last 2020 adds that year.");
    }
  }
}

cc::Sample<> Input::read(example::CommandLine& command_line) {
  if (files_.empty()) {
    use_bundled_data();
  }
  const example::Loader loader(format_, "", notes_);
  std::vector<cc::Frame> frames;
  frames.reserve(files_.size());
  for (const std::filesystem::path& file : files_) {
    const cc::Frame frame = loader.frame(command_line.input(file));
    const bool follows = !frames.empty() && frames[0].dated();
    frames.push_back(
        loader.regular(frame, follows ? std::optional(frames[0].periods().back()) : std::nullopt));
  }
  if (series_.empty()) {
    series_ = cc::series_names(frames);
  }
  check_names();

  cc::Frame all;
  for (const std::string& name : series_) {
    const cc::Frame column = prepare(frames[cc::frame_with(frames, name)], name, frames);
    if (all.dated()) {
      all = cc::join(all, column);
    } else if (column.dated()) {
      all = column;
    } else {
      all.add(column.names().front(), column[name]);
    }
  }
  const cc::Sample<> sample = all.sample({.targets = series_});
  const cc::Index first = first_.empty() ? 0 : row_of(sample, "--first", first_);
  const cc::Index end = last_.empty() ? sample.size() : row_of(sample, "--last", last_) + 1;
  if (end <= first) {
    throw std::invalid_argument("--last is before --first");
  }
  return sample.rows(first, end - first);
}

void Input::check_names() const {
  if (series_.size() < 2 || series_.size() > 30) {
    throw std::invalid_argument("there are " + std::to_string(series_.size()) +
                                " series; name 2 to 30 with --series");
  }
  for (const std::string& name : series_) {
    if (std::ranges::count(series_, name) > 1) {
      throw std::invalid_argument("the series '" + name + "' comes twice; see --series");
    }
  }
  for (const auto* list : {&percent_, &growth_}) {
    for (const std::string& name : *list) {
      if (!listed(series_, name) && (name != "all" || list == &growth_)) {
        throw std::invalid_argument((list == &growth_ ? "--growth: '" : "--percent: '") + name +
                                    "' is not among the series");
      }
    }
  }
}

cc::Frame Input::prepare(const cc::Frame& source, const std::string& name,
                         const std::vector<cc::Frame>& frames) {
  cc::Frame column = source.select({name});
  if (frames.size() > 1 && source.frequency() != frames.front().frequency()) {
    column = cc::resample(column, frames.front().frequency());
    notes_.push_back(name + " is the average over each period.");
  }
  const std::string header = column.names().front();
  if (listed(growth_, name)) {
    column.add(header, cc::growth(column[name], cc::periods_per_year(column.frequency())));
    notes_.push_back(name + " is its growth over a year, as a fraction.");
  } else if (const double divisor = listed(percent_, name) || listed(percent_, "all")
                                        ? 100
                                        : cc::stated_divisor(source, name).value_or(1);
             divisor != 1) {
    column.add(header, column[name] / divisor);
    notes_.push_back(name + " is divided by " + example::grouped_text(divisor, 0) + '.');
  }
  return column;
}

}  // namespace study
