#include "stored_segments.hpp"

#include <creditcycle/workflow/frozen_record.hpp>

#include <algorithm>
#include <stdexcept>

namespace pd {
namespace {

void check_continues(const Segment& segment, const cc::Sample<>& stored) {
  const std::vector<cc::Period> periods = segment.sample.periods();
  const cc::Period last = stored.periods().back();
  if (periods.front() > last || periods.back() < last) {
    throw std::invalid_argument("the stored model of '" + segment.name + "' ends in " +
                                last.to_string() +
                                ", and needs that period and all since; the history has " +
                                cc::PeriodSpan{periods.front(), periods.back()}.to_string());
  }
  if (segment.sample.has_exposure() != stored.has_exposure()) {
    throw std::invalid_argument(
        "the stored model of '" + segment.name + "' needs " +
        (stored.has_exposure() ? "counts, not rates" : "rates, not counts"));
  }
}

void note_revisions(const Segment& segment, const cc::Sample<>& stored, Notes& notes) {
  const auto text = [](double value) {
    return std::isnan(value) ? "nothing" : example::significant_text(value, 4);
  };
  for (const cc::Revision& revision : cc::revisions(stored, segment.sample)) {
    if (revision.changed > 3 && (revision.ratio <= 0.5 || revision.ratio >= 2)) {
      throw std::invalid_argument(
          "'" + revision.series + "' is about " + text(revision.ratio) +
          " times what it was for the same periods when the model was stored; give it in the "
          "model's units, or fit a new model");
    }
    const std::string note =
        "Warning: '" + revision.series + "' has been revised since the model was fitted, in " +
        std::to_string(revision.changed) + " of " + std::to_string(revision.compared) +
        " periods, and most in " + revision.period.to_string() + ": from " + text(revision.before) +
        " to " + text(revision.after) + ". The model keeps the values that it was fitted on.";
    if (std::ranges::count(notes, note) == 0) {
      notes.push_back(note);
    }
  }
}

}  // namespace

cc::Sample<> since_first_fit(const cc::Sample<>& history, const std::vector<StoredFit>& fits) {
  const cc::Period start = history.period(0);
  cc::Index first = fits.empty() ? 0 : history.size() - 1;
  for (const StoredFit& stored : fits) {
    const cc::Period own = stored.history.period(0);
    if (own.frequency() != start.frequency()) {
      throw std::invalid_argument("the stored model is " + std::string(to_string(own.frequency())) +
                                  ", and the history " + std::string(to_string(start.frequency())));
    }
    first = std::clamp<cc::Index>(own - start, 0, first);
  }
  return history.rows(first, history.size() - first);
}

std::vector<Segment> stored_segments(const cc::Sample<>& history, const Macro& macro,
                                     const std::vector<StoredFit>& fits, const Options& options,
                                     Notes& notes) {
  const cc::Sample<> all = with_drivers(history, macro);
  const std::vector<std::string>& names = all.target_names();
  Notes unmodelled = names;
  Notes absent;
  std::vector<Segment> segments;
  for (const StoredFit& stored : fits) {
    const std::string name = stored.history.target_names()[0];
    const cc::Index column = std::ranges::find(names, name) - names.begin();
    if (column == std::ssize(names)) {
      absent.push_back(name);
      continue;
    }
    std::erase(unmodelled, name);
    try {
      segments.push_back(segment_of(all.target(column), options, &stored, notes));
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument("'" + name + "' cannot be forecast: " + error.what());
    }
    check_continues(segments.back(), stored.history);
    note_revisions(segments.back(), stored.history, notes);
  }
  if (segments.empty()) {
    throw std::invalid_argument("the stored model is of " + listed(absent) +
                                ", but the history holds " + listed(names));
  }
  if (!absent.empty()) {
    notes.push_back("The history lacks these segments of the stored model: " + listed(absent) +
                    ".");
  }
  if (!unmodelled.empty()) {
    notes.push_back("Warning: the stored model has no fit for " + listed(unmodelled) +
                    ", so they are not forecast.");
  }
  notes.emplace_back(
      "The forecast is the stored model's, at its stored parameters. The league and the backtests "
      "fit every model afresh.");
  return segments;
}

}  // namespace pd
