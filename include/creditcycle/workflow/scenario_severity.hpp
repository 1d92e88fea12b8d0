#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle {

namespace detail {

/// The runs of letters in lower case. A capital after a small letter starts a word too.
inline std::vector<std::string> words_of_name(std::string_view name) {
  std::vector<std::string> words;
  char previous = ' ';
  const auto small = [](char letter) { return letter >= 'a' && letter <= 'z'; };
  const auto capital = [](char letter) { return letter >= 'A' && letter <= 'Z'; };
  for (const char letter : name) {
    if (small(letter) || capital(letter)) {
      if (!capital(previous) && (!small(previous) || capital(letter))) {
        words.emplace_back();
      }
      words.back() += capital(letter) ? static_cast<char>(letter - 'A' + 'a') : letter;
    }
    previous = letter;
  }
  return words;
}

}  // namespace detail

/// How bad a scenario's English name says it is: 0 for a baseline, 1 for an adverse and 2 for a
/// severe one, and -1 or -2 for the good ones. Empty if the name does not say, or says both.
inline std::optional<int> severity_in_name(std::string_view name) {
  const std::vector<std::string> words = detail::words_of_name(name);
  const auto has = [&](std::initializer_list<std::string_view> wanted) {
    return std::ranges::find_first_of(words, wanted) != words.end();
  };
  // "Rates down" is no downturn.
  const bool alone = words.size() == 1;
  const bool good = has({"upside", "upturn", "optimistic", "benign", "favourable", "favorable",
                         "good", "best", "boom"}) ||
                    (alone && has({"up"}));
  const bool central = has({"base", "baseline", "central", "neutral", "consensus", "reference"});
  const bool strong = has({"severe", "severely", "extreme", "worst"});
  // The baseline of a stress test is a baseline.
  const bool bad =
      has({"adverse", "downside", "downturn", "pessimistic", "unfavourable", "unfavorable", "bad",
           "recession", "depression", "stagflation", "slump", "crisis", "stressed"}) ||
      (alone && has({"down"})) || (strong && !good) || (has({"stress"}) && !good && !central);
  if (has({"no", "non", "not", "without"}) ||
      std::ranges::count(std::vector{good, central, bad}, true) != 1) {
    return std::nullopt;
  }
  return (good ? -1 : bad ? 1 : 0) * (strong ? 2 : 1);
}

/// A scenario of the economy, and the rate that a model forecasts under it.
struct ScenarioOutcome {
  /// `severity_in_name` reads it.
  std::string name{};
  /// One row a step and one column for each driver of the history. NaN is not given, and an empty
  /// matrix gives none.
  Matrix<> drivers{};
  /// The mean rate at each step.
  Vector<> rates{};
  /// Its probability, which only helps `baseline_among` to choose.
  double weight = 1;
};

/// The place of the scenario that the others depart from: the one named as a baseline, else one
/// whose name says nothing, else the mildest. Among equals it is the heaviest, and then the first.
inline std::size_t baseline_among(const std::vector<ScenarioOutcome>& scenarios) {
  detail::Check("baseline_among").that(!scenarios.empty(), "there are no scenarios");
  const auto rank = [](const ScenarioOutcome& scenario) {
    const std::optional<int> severity = severity_in_name(scenario.name);
    return std::pair(severity ? 2 * *severity * *severity : 1, -scenario.weight);
  };
  return static_cast<std::size_t>(std::ranges::min_element(scenarios, {}, rank) -
                                  scenarios.begin());
}

}  // namespace creditcycle
