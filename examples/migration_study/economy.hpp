#pragma once

#include <creditcycle/migration/migration_sample.hpp>

#include "page.hpp"
#include "support/input_files.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>
#include <string>
#include <vector>

namespace study {

/// One macro series, read as of any date.
class MacroSeries {
 public:
  MacroSeries(const cc::Frame& frame, const std::string& name, int publication_lag) {
    const cc::Vector<> column = frame[name];
    // Daily series skip weekends and holidays.
    const int life = frame.frequency() == cc::Frequency::daily ? 7 : 1;
    for (cc::Index t = 0; t < column.size(); ++t) {
      if (!std::isnan(column(t))) {
        const cc::Period published = frame.periods()[t] + publication_lag;
        known_from_.push_back(published.last_day());
        stale_from_.push_back((published + life).last_day());
        values_.push_back(column(t));
      }
    }
  }

  /// The latest value published by `date`; NaN if there is none, or the next is overdue.
  [[nodiscard]] double at(Date date) const {
    const cc::Index known = published_by(date);
    return known > 0 && date < stale_from_[known - 1] ? values_[known - 1] : cc::missing<>;
  }

  /// Over the periods published after `start`, up to `end`; if there is none, over the latest.
  [[nodiscard]] double over(Date start, Date end, Measure measure) const {
    const cc::Index last = published_by(end);
    const cc::Index first = std::min(published_by(start), last - 1);
    if (std::isnan(at(start) + at(end)) || (measure == Measure::growth && first == 0)) {
      return cc::missing<>;
    }
    if (measure == Measure::growth) {
      return 100 * ((values_[last - 1] / values_[first - 1]) - 1);
    }
    return std::accumulate(values_.begin() + first, values_.begin() + last, 0.0) /
           static_cast<double>(last - first);
  }

 private:
  [[nodiscard]] cc::Index published_by(Date date) const {
    return std::ranges::upper_bound(known_from_, date) - known_from_.begin();
  }

  std::vector<Date> known_from_;
  std::vector<Date> stale_from_;
  std::vector<double> values_;
};

/// The driver, and perhaps an indicator, that the settings choose.
class Economy {
 public:
  Economy(example::CommandLine& line, const Settings& settings)
      : frame_(load(line, settings, notes_)),
        names_{settings.driver.empty() ? "real_gdp" : settings.driver},
        measure_(
            settings.measure.value_or(settings.driver.empty() ? Measure::growth : Measure::mean)),
        withdrawn_(settings.withdrawn) {
    if (!settings.macro) {
      frame_.add("yield_slope", frame_["treasury_10y"] - frame_["treasury_3m"]);
    }
    if (!settings.indicator.empty() || !settings.macro) {
      names_.push_back(settings.indicator.empty() ? "yield_slope" : settings.indicator);
    }
    for (const std::string& name : names_) {
      series_.emplace_back(frame_, name, settings.publication_lag);
    }
    names_[0] += measure_ == Measure::growth ? " growth" : " mean";
    description_ =
        "The state is high where " + names_[0] + " over the cohort's period exceeds the threshold" +
        (settings.macro ? "." : ". The macro series are the bundled ones of the United States.");
  }

  [[nodiscard]] const cc::Frame& frame() const { return frame_; }
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }
  [[nodiscard]] const std::string& description() const { return description_; }

  /// The cohorts that the series cover. The driver is column 0, and the indicator column 1.
  [[nodiscard]] cc::MigrationSample<> sample(const cc::Cohorts<>& cohorts) const {
    cc::Matrix<> drivers(cohorts.size(), std::ssize(series_));
    std::vector<cc::Index> covered;
    for (cc::Index t = 0; t < cohorts.size(); ++t) {
      drivers(t, 0) = series_[0].over(cohorts.start(t), cohorts.end(t), measure_);
      if (series_.size() > 1) {
        drivers(t, 1) = series_[1].at(cohorts.start(t));
      }
      if (drivers.row(t).allFinite()) {
        if (!covered.empty() && covered.back() != t - 1) {
          throw cc::InputError("the macro series have a gap at the cohort from " +
                               text_of(cohorts.start(covered.back() + 1)));
        }
        covered.push_back(t);
      }
    }
    if (covered.empty()) {
      throw cc::InputError("the macro series cover none of the cohorts");
    }
    const cc::MigrationSampleOptions options{
        .driver_names = names_,
        .leading = std::vector<cc::Index>(series_.size() - 1, 1),
        .withdrawn = withdrawn_};
    return cc::MigrationSample<>(cohorts, drivers, options)
        .rows(covered.front(), std::ssize(covered));
  }

 private:
  static cc::Frame load(example::CommandLine& line, const Settings& settings,
                        std::vector<std::string>& notes) {
    const example::Loader loader(settings.macro ? settings.macro_csv : cc::CsvOptions{}, "macro-",
                                 notes);
    return loader.regular(loader.dated(
        line.input(settings.macro.value_or(example::bundled_data() / "us_quarterly.csv"))));
  }

  std::vector<std::string> notes_;
  cc::Frame frame_;
  std::vector<std::string> names_;
  Measure measure_;
  cc::Withdrawn withdrawn_;
  std::vector<MacroSeries> series_;
  std::string description_;
};

}  // namespace study
