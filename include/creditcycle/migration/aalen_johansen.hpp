#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/calendar.hpp>
#include <creditcycle/migration/detail/spells.hpp>
#include <creditcycle/migration/durations.hpp>
#include <creditcycle/migration/rating_history.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include <utility>
#include <vector>

namespace creditcycle {

/// The estimator of Aalen and Johansen (1978) for the whole period from `from` to `to`: the product
/// over its days of I + dA, where dA(i, j) is the share of those in i that morning who moved to j.
/// It lets intensities change over time, and uses those who enter late or leave early.
template <Real Scalar = double>
TransitionMatrix<Scalar> aalen_johansen(const RatingHistory& history,
                                        const DurationOptions& options = {}) {
  using namespace detail::migration;
  constexpr detail::Check check("aalen_johansen");
  const DateRange window = window_of("aalen_johansen", history, options.from, options.to);
  const Index grades = history.scale().grades();
  const Index days = window.to - window.from;
  check_years(check, "the period in years", window.years());
  check.size("days x grades", {days, grades});

  // Column d is first the change in those at risk on day d of the window, and then their number.
  Matrix<double> at_risk = Matrix<double>::Zero(grades, days + 1);
  std::vector<std::vector<std::pair<int, int>>> moves(days);
  std::vector<bool> empty(grades, true);
  for_each_spell(history, window, options.withdrawn, [&](Spell spell) {
    empty[spell.grade] = false;
    at_risk(spell.grade, spell.from - window.from) += 1;
    at_risk(spell.grade, spell.to - window.from) -= 1;
    if (spell.next != spell.grade) {
      moves[spell.to - window.from - 1].emplace_back(spell.grade, spell.next);
    }
  });

  Matrix<double> product =
      Matrix<double>::Identity(grades, outcome_count(grades, options.withdrawn));
  Matrix<double> morning;
  for (Index day = 0; day < days; ++day) {
    if (!moves[day].empty()) {
      morning = product;
    }
    for (const auto& [from, to] : moves[day]) {
      const double share = 1 / at_risk(from, day);
      product.col(from) -= share * morning.col(from);
      product.col(to) += share * morning.col(from);
    }
    at_risk.col(day + 1) += at_risk.col(day);
  }
  // Where all leave a grade, rounding may leave less than nothing.
  Chain chain = normalized(history.scale(), product.cwiseMax(0.0));
  chain.empty = std::move(empty);
  return {std::move(chain), window.years()};
}

}  // namespace creditcycle
