#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/calendar.hpp>
#include <creditcycle/migration/generator.hpp>
#include <creditcycle/migration/rating_history.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace creditcycle {

/// The obligors and the calendar of a simulated history.
struct SimulatedHistoryOptions {
  /// The day on which the history starts.
  std::chrono::year_month_day from = std::chrono::year{2000} / 1 / 1;
  /// How long each generator holds.
  int months = 12;
  /// How many are rated at any time.
  Index obligors = 1'000;
  /// The share of each grade among those who enter; by default they are equal.
  std::vector<double> weights{};
  /// The same seed gives the same history.
  std::uint64_t seed = 1;
};

namespace detail::migration {

/// A position drawn in proportion to the positive weights, which sum to `total`.
template <Dense Weights>
Index draw_state(const Weights& weights, double total, Random& random) {
  double left = total * random.uniform();
  Index state = 0;
  for (Index j = 0; j < weights.size() && left > 0; ++j) {
    if (weights(j) > 0) {
      state = j;
      left -= weights(j);
    }
  }
  return state;
}

/// One place in the portfolio: an obligor, and each one that replaces it. Generator t holds from
/// `bounds[t]` to `bounds[t + 1]`.
template <Real Scalar>
void simulate_place(const std::vector<Generator<Scalar>>& generators, std::span<const Day> bounds,
                    const Vector<double>& shares, Random random, RatingHistory& history) {
  const RatingScale scale = history.scale();
  std::string obligor;
  Index state = 0;
  const auto enter = [&](Date date) {
    obligor = std::to_string(history.obligors());
    state = draw_state(shares, 1, random);
    history.add(obligor, date, scale.name(state));
  };
  enter(date_of(bounds[0]));
  for (std::size_t t = 0; t < generators.size(); ++t) {
    const Matrix<double>& rates = chain_of(generators[t]).rows;
    for (double time = bounds[t]; rates(state, state) < 0;) {
      time += days_per_year * std::log(random.uniform()) / rates(state, state);
      if (time > bounds[t + 1]) {
        break;
      }
      const Date date = date_of(static_cast<Day>(std::ceil(time)));
      state = draw_state(rates.row(state), -rates(state, state), random);
      history.add(obligor, date, scale.name(state));
      if (state >= scale.grades()) {
        enter(date);
      }
    }
  }
}

}  // namespace detail::migration

/// A history from a Markov chain in continuous time, which follows each generator in turn. Whoever
/// defaults or withdraws is replaced that day by a new obligor. Obligors are named 0, 1, ...
template <Real Scalar>
RatingHistory simulate_history(const std::vector<Generator<Scalar>>& generators,
                               const SimulatedHistoryOptions& options = {}) {
  using namespace detail::migration;
  constexpr detail::Check check("simulate_history");
  check.between("months", options.months, 1, max_months);
  check.between("months x generators", options.months * std::ssize(generators), 1, max_months);
  check.between("obligors", options.obligors, 1, Limits::draws);
  const Chain& first = chain_of(generators[0]);
  std::vector<Day> bounds{checked_day("simulate_history: from", options.from)};
  double most_moves = 1;
  for (const Generator<Scalar>& generator : generators) {
    check.that(generator.scale() == first.scale, "the generators must have the same scale");
    const Date end = months_after(options.from, options.months * static_cast<int>(bounds.size()));
    bounds.push_back(checked_day("simulate_history: the last date", end));
    most_moves -= chain_of(generator).rows.minCoeff() * options.months / 12;
  }
  check.size("obligors x generators", {options.obligors, std::ssize(generators)});
  check.size("the number of actions to expect at most",
             {options.obligors, static_cast<Index>(most_moves)});
  const Vector<double> shares = portfolio_shares(
      check, first,
      detail::to_vector(options.weights.empty() ? std::vector<double>(first.grades(), 1)
                                                : options.weights));
  RatingHistory history(first.scale);
  for (Index place = 0; place < options.obligors; ++place) {
    simulate_place(generators, bounds, shares, Random(options.seed, place), history);
  }
  return history;
}

/// From one generator, for `options.months`.
template <Real Scalar>
RatingHistory simulate_history(const Generator<Scalar>& generator,
                               const SimulatedHistoryOptions& options = {}) {
  return simulate_history(std::vector{generator}, options);
}

}  // namespace creditcycle
