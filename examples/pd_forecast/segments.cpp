#include "segments.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace pd {
namespace {

constexpr cc::Index fewest_rows = 8;

/// The name of a driver whose absence spoils the row, if there is one.
std::optional<std::string> lacking(const cc::Sample<>& sample, cc::Index row) {
  std::vector<std::string> absent;
  for (cc::Index j = 0; j < sample.driver_count(); ++j) {
    if (std::isnan(sample.drivers()(row, j))) {
      absent.push_back(sample.driver_names()[j]);
    }
  }
  const cc::Index allowed = sample.driver_count() > most_drivers ? sample.driver_count() / 2 : 0;
  return std::ssize(absent) > allowed ? std::optional(absent[0]) : std::nullopt;
}

/// The rows after the last gap. Ahead of the first observation, nothing counts as lost.
cc::Sample<> last_stretch(const cc::Sample<>& sample, Notes& notes) {
  const auto gap = [&](cc::Index row) {
    return std::isnan(sample.targets()(row, 0)) ? sample.target_names()[0] : lacking(sample, row);
  };
  cc::Index first = sample.size();
  while (first > 0 && !gap(first - 1)) {
    --first;
  }
  const std::string cause = first == 0 ? ""
                                       : "'" + *gap(first - 1) + "' is missing in " +
                                             sample.periods()[first - 1].to_string();
  if (first == sample.size()) {
    throw std::invalid_argument(cause + ", the last period; --to ends the history sooner");
  }
  if (const cc::Index rows = sample.size() - first; rows < fewest_rows) {
    throw std::invalid_argument((first == 0 ? "there are " : cause + ", which leaves ") +
                                std::to_string(rows) + " periods; at least " +
                                std::to_string(fewest_rows) + " are needed");
  }
  if (const cc::Index lost = (!sample.targets().topRows(first).array().isNaN()).count(); lost > 0) {
    notes.push_back(cause + ", so " + std::to_string(lost) + " earlier periods of '" +
                    sample.target_names()[0] + "' are not used.");
  }
  return sample.rows(first, sample.size() - first);
}

/// Whether a series is mostly observed, and varies, in every window that the backtest will fit.
bool usable(const cc::Vector<>& series, cc::Index window, bool rolling) {
  for (cc::Index first = 0; first <= (rolling ? series.size() - window : 0); ++first) {
    const auto values = series.segment(first, window).array();
    if (2 * values.isNaN().count() > window ||
        values.minCoeff<Eigen::PropagateNumbers>() == values.maxCoeff<Eigen::PropagateNumbers>()) {
      return false;
    }
  }
  return true;
}

}  // namespace

cc::Sample<> with_drivers(const cc::Sample<>& history, const Macro& macro) {
  cc::Matrix<> values(history.size(), std::ssize(macro.drivers));
  std::vector<std::string> names;
  for (const Driver& driver : macro.drivers) {
    values.col(std::ssize(names)) = driver.values(macro.known).tail(history.size());
    names.push_back(driver.name);
  }
  return history.with_drivers(values, names);
}

Segment segment_of(const cc::Sample<>& whole, const Options& options, const StoredFit* stored,
                   Notes& notes) {
  const cc::Sample<> sample = last_stretch(whole, notes);
  const cc::Index rows = sample.size();
  const cc::Index window =
      options.window.value_or(std::max(rows / 2, std::min<cc::Index>(12, rows - 3)));
  if (window + options.step > rows) {
    throw std::invalid_argument("there are " + std::to_string(rows) + " periods; --window " +
                                std::to_string(window) + " and --step " +
                                std::to_string(options.step) + " leave none to forecast");
  }
  const std::string name = sample.target_names()[0];
  std::vector<cc::Index> kept;
  std::vector<std::string> names;
  std::vector<std::string> dropped;
  for (cc::Index j = 0; j < sample.driver_count(); ++j) {
    const bool keep =
        stored ? std::ranges::count(stored->history.driver_names(), sample.driver_names()[j]) > 0
               : sample.driver_count() <= most_drivers ||
                     usable(sample.drivers().col(j), window, options.rolling);
    (keep ? names : dropped).push_back(sample.driver_names()[j]);
    if (keep) {
      kept.push_back(j);
    }
  }
  const std::string note =
      "Drivers left out where they are constant or mostly missing: " + listed(dropped) + ".";
  if (!dropped.empty() && std::ranges::count(notes, note) == 0) {
    notes.push_back(note);
  }
  const cc::Matrix<> drivers = sample.drivers()(Eigen::indexing::all, kept);
  if (stored) {
    return {name, sample.with_drivers(drivers, names), kept, window, stored->components, *stored};
  }
  // Eight rows for each driver.
  const cc::Index room = std::clamp<cc::Index>(window / 8, 1, most_drivers);
  const bool compress = drivers.cols() > room || drivers.hasNaN();
  return {name, sample.with_drivers(drivers, names), kept, window,
          compress ? std::min({room, cc::Index{3}, drivers.cols()}) : 0};
}

void end_together(cc::Sample<>& history, Macro& macro, Notes& notes) {
  const cc::Sample<> all = with_drivers(history, macro);
  cc::Index rows = all.size();
  while (rows > 0 && lacking(all, rows - 1)) {
    --rows;
  }
  if (rows == all.size()) {
    return;
  }
  const std::vector<cc::Period> periods = all.periods();
  if (rows == 0) {
    throw std::invalid_argument("the drivers are not known together in any period from " +
                                periods.front().to_string() + " to " + periods.back().to_string() +
                                "; the last lacks '" + *lacking(all, all.size() - 1) + "'");
  }
  notes.push_back("'" + *lacking(all, rows) + "' is missing in " + periods[rows].to_string() +
                  ", so the history ends in " + periods[rows - 1].to_string() + " and not in " +
                  periods.back().to_string() + ". If it is published late, set --publication-lag.");
  macro.known = macro.known.rows(0, macro.known.size() - (all.size() - rows));
  history = history.rows(0, rows);
}

std::vector<Segment> segments_of(const cc::Sample<>& history, const Macro& macro,
                                 const Options& options, Notes& notes) {
  const cc::Sample<> all = with_drivers(history, macro);
  std::vector<Segment> segments;
  for (cc::Index j = 0; j < all.target_count(); ++j) {
    try {
      segments.push_back(segment_of(all.target(j), options, nullptr, notes));
    } catch (const std::invalid_argument& error) {
      notes.push_back("'" + all.target_names()[j] + "' cannot be forecast: " + error.what());
    }
  }
  if (segments.empty()) {
    throw std::invalid_argument(example::shown_path(options.data) + ": " + notes.back());
  }
  return segments;
}

}  // namespace pd
