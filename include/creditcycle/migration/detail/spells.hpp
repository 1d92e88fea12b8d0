#pragma once

#include <creditcycle/migration/detail/actions.hpp>
#include <creditcycle/migration/detail/calendar.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

namespace creditcycle::detail::migration {

/// A stay in one grade, on the days after `from` up to and including `to`. It ends with a move to
/// `next`, which is `grade` itself where the window closed or the rating was only affirmed.
struct Spell {
  std::int32_t grade;
  std::int32_t next;
  Day from;
  Day to;
};

/// Hands `visit` the spells of one obligor inside `window`. The last action of a day stands, yet a
/// default earlier on that day still ends the spell; a new rating after default starts another.
template <std::invocable<Spell> Visit>
void for_each_spell(std::span<const Action> actions, DateRange window, std::int32_t grades,
                    Visit visit) {
  std::int32_t held = grades + 1;
  Day since = window.from;
  for (std::size_t i = 0; i < actions.size() && actions[i].day() <= window.to;) {
    const Day day = actions[i].day();
    bool defaulted = false;
    for (; i < actions.size() && actions[i].day() == day; ++i) {
      defaulted = defaulted || actions[i].state == grades;
    }
    const std::int32_t state = actions[i - 1].state;
    if (held < grades && day > since) {
      visit(Spell{held, defaulted ? grades : state, since, day});
    }
    held = state;
    since = (std::max)(day, window.from);
  }
  if (held < grades && since < window.to) {
    visit(Spell{held, held, since, window.to});
  }
}

}  // namespace creditcycle::detail::migration
