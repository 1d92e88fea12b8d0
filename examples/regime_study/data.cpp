#include <creditcycle/data/align.hpp>
#include <creditcycle/data/disaggregate.hpp>
#include <creditcycle/data/join.hpp>
#include <creditcycle/data/resample.hpp>
#include <creditcycle/data/series.hpp>

#include "study.hpp"
#include "support/input_files.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace regime_study {
namespace {

using cc::Frequency;

std::vector<cc::Period> quarters_of(const std::vector<cc::Period>& periods) {
  std::vector<cc::Period> quarters{
      cc::Period::containing(periods.front().first_day(), Frequency::quarterly)};
  while (quarters.back().last_day() < periods.back().last_day()) {
    quarters.push_back(quarters.back() + 1);
  }
  return quarters;
}

/// The drivers as they were known at the end of each quarter.
cc::Frame read_drivers(const Settings& settings, const std::vector<cc::Period>& quarters,
                       example::CommandLine& command_line, Names& notes) {
  const example::Loader loader(settings.macro_format, "macro-", notes);
  std::vector<cc::Frame> files;
  files.reserve(settings.macro.size());
  for (const std::filesystem::path& file : settings.macro) {
    files.push_back(loader.dated(command_line.input(file)));
  }
  Names wanted = settings.drivers;
  if (!wanted.empty()) {
    wanted.insert(wanted.end(), settings.growth.begin(), settings.growth.end());
    wanted.insert(wanted.end(), settings.changes.begin(), settings.changes.end());
  }
  cc::Frame all(quarters);
  for (const cc::Frame& part : example::Loader::distinct(files, wanted)) {
    cc::Frame frame = loader.regular(part, quarters.back());
    if (frame.frequency() > Frequency::quarterly) {
      frame = cc::resample(frame, Frequency::quarterly);
    }
    for (const bool growth : {true, false}) {
      for (const std::string& name : growth ? settings.growth : settings.changes) {
        if (frame.contains(name)) {
          frame.add(frame.select({name}).names()[0],
                    growth ? cc::growth(frame[name]) : cc::diff(frame[name]));
        }
      }
    }
    const cc::Frame known = cc::align(frame, quarters);
    all = all.names().empty() ? known : cc::join(all, known);
  }
  // These refuse a name that no file has.
  (void)all.select(settings.growth);
  (void)all.select(settings.changes);
  return settings.drivers.empty() ? all : all.select(settings.drivers);
}

void refuse_gaps(const cc::Sample<>& sample) {
  for (Index t = 0; t < sample.size(); ++t) {
    for (Index j = -1; j < sample.driver_count(); ++j) {
      if (std::isnan(j < 0 ? sample.targets()(t, 0) : sample.drivers()(t, j))) {
        throw std::runtime_error(
            "'" + (j < 0 ? sample.target_names()[0] : sample.driver_names()[j]) +
            "' has no value for " + sample.periods()[t].to_string() + "; the models accept no gap");
      }
    }
  }
}

}  // namespace

Data read_data(const Settings& settings, example::CommandLine& command_line) {
  Data data;
  cc::Frame rates = example::Loader(settings.rates_format, "", data.notes)
                        .dated(command_line.input(settings.rates));
  if (rates.frequency() > Frequency::quarterly) {
    throw std::runtime_error("the rates are " + std::string(to_string(rates.frequency())) +
                             "; they must be annual or quarterly");
  }
  data.annual = rates.frequency() == Frequency::annual;
  if (settings.paper_quarters && !data.annual) {
    throw std::runtime_error("--paper-quarters needs annual rates");
  }
  rates = settings.ratings.empty() ? rates : rates.select(settings.ratings);
  const cc::Frame drivers =
      read_drivers(settings, quarters_of(rates.periods()), command_line, data.notes);
  data.drivers = drivers.names();
  const cc::Frame columns = data.annual ? cc::quarters_as_columns(drivers) : drivers;

  for (const std::string& rating : rates.names()) {
    const double unit = settings.percent ? 100 : cc::stated_divisor(rates, rating).value_or(1);
    if (!settings.percent) {
      data.notes.push_back("'" + rating +
                           (unit == 1 ? "' is read as fractions"
                                      : "' is divided by " + example::grouped_text(unit, 0)));
    }
    const cc::Sample<> sample = cc::join(rates.select({rating}), columns)
                                    .sample({.targets = {rating}, .drivers = columns.names()});
    refuse_gaps(sample);
    const Eigen::MatrixXd fractions = sample.targets() / unit;
    if (fractions.cwiseAbs().maxCoeff() > 1) {
      throw std::runtime_error(
          "'" + rating + "' reaches " +
          example::significant_text(sample.targets().cwiseAbs().maxCoeff(), 4) +
          (unit == 1 ? ", too much for a fraction; give --percent, or choose with --ratings"
                     : ", too much for a rate; choose the columns with --ratings"));
    }
    if (fractions.minCoeff() == fractions.maxCoeff()) {
      data.notes.push_back("'" + rating + "' is constant, and is left out");
      continue;
    }
    if (sample.size() < rates.size()) {
      data.notes.push_back("'" + rating + "' and the drivers are complete from " +
                           sample.periods().front().to_string() + " to " +
                           sample.periods().back().to_string());
    }
    data.samples.push_back(sample.with_targets(fractions));
    if (settings.paper_quarters) {
      data.samples.back() = whole_sample_quarters(data.samples.back(), data.drivers);
    }
  }
  if (data.samples.empty()) {
    throw std::runtime_error("none of the rates varies");
  }
  data.annual = data.annual && !settings.paper_quarters;
  return data;
}

cc::Sample<> whole_sample_quarters(const cc::Sample<>& years, const Names& drivers,
                                   cc::Disaggregation method) {
  Eigen::MatrixXd quarters(4 * years.size(), std::ssize(drivers));
  for (Index j = 0; j < quarters.cols(); ++j) {
    quarters.col(j) = years.drivers().middleCols(4 * j, 4).reshaped<Eigen::RowMajor>();
  }
  return cc::Sample(cc::to_quarterly(years.targets(), method), quarters)
      .with_names(years.target_names(), drivers)
      .with_periods(quarters_of(years.periods()));
}

cc::Sample<> as_quarters(const cc::Sample<>& rows, const Data& data, const Settings& settings) {
  if (!data.annual) {
    return rows;
  }
  const bool totals = !settings.interpolation.empty() && settings.interpolation[0] == "totals";
  return whole_sample_quarters(
      rows, data.drivers,
      totals ? cc::Disaggregation::total_preserving : cc::Disaggregation::spline);
}

}  // namespace regime_study
