#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>

namespace creditcycle {

/// A stretch of a history.
struct Episode {
  /// Its first row, from 0.
  Index first = 0;
  /// Its number of rows.
  Index length = 0;
  /// Its mean rate less the rate of the row before it.
  double rise = 0;
};

/// The `length` rows with the largest rise; the earliest of equals. Throws `InputError` unless the
/// history has one target, without gaps, and a row more than `length`.
inline Episode worst_episode(const Sample<>& history, Index length) {
  constexpr detail::Check check("worst_episode");
  check.equal("the number of targets", history.target_count(), 1);
  check.between("the length", length, 1, Limits::horizon);
  check.rows(history.size(), length + 1);
  const Vector<> rates = history.targets();
  check.finite("the rates", rates);
  Episode worst;
  for (Index first = 1; first + length <= rates.size(); ++first) {
    const double rise = rates.segment(first, length).mean() - rates(first - 1);
    if (first == 1 || rise > worst.rise) {
      worst = {first, length, rise};
    }
  }
  return worst;
}

/// What a model makes of an episode's drivers if they come again after the history.
struct Replay {
  /// The stretch whose drivers the model was given.
  Episode episode{};
  /// The point forecast at each step.
  Vector<> rates{};
  /// Its mean less the history's last rate. A model that holds the whole episode to be the drivers'
  /// doing gives about `episode.rise`.
  double rise = 0;
};

/// Gives `fit`, which forecasts from the end of `history`, the drivers of the history's worst
/// `length` rows. Throws `InputError` as `worst_episode` does, and if there are no drivers.
template <AcceptsScenario<double> F>
Replay replay_worst_episode(const F& fit, const Sample<>& history, Index length) {
  detail::Check("replay_worst_episode").that(history.driver_count() > 0, "there are no drivers");
  Replay replay{.episode = worst_episode(history, length)};
  const Scenario<> again{.drivers = history.drivers().middleRows(replay.episode.first, length)};
  replay.rates = fit.forecast(again).point().col(0);
  replay.rise = replay.rates.mean() - history.targets()(history.size() - 1, 0);
  return replay;
}

}  // namespace creditcycle
