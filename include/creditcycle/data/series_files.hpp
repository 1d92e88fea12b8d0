#pragma once

#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/data/detail/names.hpp>
#include <creditcycle/data/frame.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// One rule for series that come from several files.
namespace creditcycle {

namespace detail::csv {

/// Whether two frames have one calendar, and the same values of `name` wherever both have one.
template <Deferred = void>
bool agree_on(const Frame& a, const Frame& b, std::string_view name) {
  if (!a.dated() || !b.dated() || a.frequency() != b.frequency()) {
    return false;
  }
  const Vector<double> x = a[name];
  const Vector<double> y = b[name];
  for (Index row = 0; row < a.size(); ++row) {
    const auto other = std::ranges::lower_bound(b.periods(), a.periods()[row]);
    if (other != b.periods().end() && *other == a.periods()[row] &&
        std::abs(x(row) - y(other - b.periods().begin())) > 0) {
      return false;
    }
  }
  return true;
}

}  // namespace detail::csv

/// The names of the frames' series, in order, each once.
template <detail::Deferred = void>
std::vector<std::string> series_names(std::span<const Frame> frames) {
  std::vector<std::string> names;
  for (std::size_t k = 0; k < frames.size(); ++k) {
    for (const std::string& name : frames[k].names()) {
      if (std::ranges::none_of(frames.first(k),
                               [&](const Frame& earlier) { return earlier.contains(name); })) {
        names.push_back(name);
      }
    }
  }
  return names;
}

/// The position of the first frame that has this series. Throws `InputError` if none has, or if a
/// later one has other values of it.
template <detail::Deferred = void>
std::size_t frame_with(std::span<const Frame> frames, std::string_view name) {
  const auto has = [name](const Frame& frame) { return frame.contains(name); };
  const auto first = std::ranges::find_if(frames, has);
  if (first == frames.end()) {
    for (const Frame& frame : frames) {
      if (!detail::csv::matching_names(data_of(frame).text_names, name).empty()) {
        (void)frame[name];  // says what text the column holds
      }
    }
    throw InputError(detail::csv::unknown_column(series_names(frames), name));
  }
  for (const Frame& later : std::span(first + 1, frames.end())) {
    if (has(later) && !detail::csv::agree_on(*first, later, name)) {
      throw InputError(detail::csv::quote(name) + " is in both " + data_of(*first).source +
                       " and " + data_of(later).source + ", with different values; rename one");
    }
  }
  return static_cast<std::size_t>(first - frames.begin());
}

}  // namespace creditcycle
