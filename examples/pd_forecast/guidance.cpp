#include "guidance.hpp"

#include <creditcycle/core/record_view.hpp>

#include <algorithm>
#include <stdexcept>

namespace pd {
namespace {

/// The driver of this name, or else those that are made of this one series.
std::vector<cc::Index> drivers_called(const std::vector<Driver>& drivers, const std::string& word) {
  std::vector<cc::Index> by_name;
  std::vector<cc::Index> by_series;
  for (cc::Index j = 0; j < std::ssize(drivers); ++j) {
    if (lower_case(drivers[j].name) == lower_case(word)) {
      by_name.push_back(j);
    } else if (drivers[j].less.empty() && lower_case(drivers[j].series) == lower_case(word)) {
      by_series.push_back(j);
    }
  }
  return by_name.empty() ? by_series : by_name;
}

void set_signs(cc::Vector<>& signs, const std::vector<Driver>& drivers, const std::string& flag,
               const std::vector<std::string>& words, double sign) {
  for (const std::string& word : words) {
    const std::vector<cc::Index> found = drivers_called(drivers, word);
    if (found.empty()) {
      std::vector<std::string> names;
      std::ranges::transform(drivers, std::back_inserter(names), &Driver::name);
      throw std::invalid_argument(flag + ": '" + word + "' is not a driver; " +
                                  (names.empty() ? "there are none" : "they are " + listed(names)));
    }
    for (const cc::Index j : found) {
      if (signs(j) == -sign) {
        throw std::invalid_argument("'" + drivers[j].name +
                                    "' is in both --rises-with and --falls-with");
      }
      signs(j) = sign;
    }
  }
}

/// FIRST:LAST or one period, each written as the program writes periods.
cc::PeriodSpan span_of(const std::string& word) {
  const auto period = [&](std::string text) {
    std::erase(text, ' ');
    std::ranges::replace(text, 'q', 'Q');
    const cc::Record written(text);
    try {
      return cc::RecordView(written).period();
    } catch (const cc::InputError&) {
      throw std::invalid_argument("--exclude: '" + word +
                                  "' is not like 2020, 2020Q2:2021Q4 or 2020-03:2020-12");
    }
  };
  const std::size_t colon = word.find(':');
  const cc::PeriodSpan span{period(word.substr(0, colon)),
                            period(colon == std::string::npos ? word : word.substr(colon + 1))};
  if (span.last.last_day() < span.first.first_day()) {
    throw std::invalid_argument("--exclude: '" + word + "' ends before it starts");
  }
  return span;
}

}  // namespace

Guidance guidance_of(const Options& options, const Macro& macro, Notes& notes) {
  Guidance guidance{.signs = cc::Vector<>::Zero(std::ssize(macro.drivers))};
  set_signs(guidance.signs, macro.drivers, "--rises-with", options.rises_with, 1);
  set_signs(guidance.signs, macro.drivers, "--falls-with", options.falls_with, -1);
  for (const std::string& word : options.exclude) {
    const cc::PeriodSpan span = guidance.excluded.emplace_back(span_of(word));
    if (std::ranges::none_of(macro.known.periods(),
                             [&](cc::Period period) { return span.overlaps(period); })) {
      notes.push_back("--exclude " + word + " lies outside the history.");
    }
  }
  if (options.model == "auto") {
    if (!guidance.excluded.empty()) {
      notes.emplace_back(
          "Only AutoPd leaves out the excluded periods. The league's other models fit them, and "
          "all are scored on them.");
    }
    return guidance;
  }
  if (!guidance.excluded.empty()) {
    notes.push_back("Warning: --model " + options.model +
                    " cannot use --exclude, and is fitted to all periods. Only --model auto can.");
  }
  if (!guidance.signs.isZero()) {
    notes.push_back(
        "--model " + options.model + " cannot be held to --rises-with and --falls-with" +
        (options.model == "quantile" ? "." : "; its responses are only checked against them."));
  }
  return guidance;
}

}  // namespace pd
