#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/symbols.hpp>
#include <creditcycle/migration/rating_scale.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Scales that group the agencies' notches in a way of their own, as Moody's eight letters do.
namespace creditcycle::detail::matrix_files {

/// The best and the worst notch of a grade such as "Baa" or "Ca-C".
struct Notches {
  Index best = 0;
  Index worst = 0;

  [[nodiscard]] bool holds(Index notch) const { return best <= notch && notch <= worst; }
};

inline std::optional<Notches> notches_of(std::string_view grade, const RatingScale& notched) {
  const auto notch = [&](std::string_view symbol) {
    const std::optional<Index> state = notched.find(symbol);
    return state && *state < notched.grades() ? state : std::nullopt;
  };
  if (const auto only = notch(grade)) {
    return Notches{*only, *only};
  }
  for (std::size_t cut = grade.find_first_of("/-_"); cut != std::string_view::npos;
       cut = grade.find_first_of("/-_", cut + 1)) {
    const auto best = notch(grade.substr(0, cut));
    const auto worst = notch(grade.substr(cut + 1));
    if (best && worst && *best < *worst) {
      return Notches{*best, *worst};
    }
  }
  return std::nullopt;
}

/// The notches of each grade; none unless all are agencies' symbols and BBB is among them, since A,
/// B and C may be a bank's own.
inline std::vector<Notches> agency_notches(const std::vector<std::string>& grades) {
  const RatingScale notched = RatingScale::notched_grades();
  std::vector<Notches> all;
  for (const std::string& grade : grades) {
    const std::optional<Notches> span = notches_of(grade, notched);
    if (!span) {
      return {};
    }
    all.push_back(*span);
  }
  const auto has_bbb = [bbb = notched.state("BBB")](Notches span) { return span.holds(bbb); };
  return std::ranges::any_of(all, has_bbb) ? all : std::vector<Notches>();
}

/// The scale of these grades. If they are agencies' symbols, each notch stands for the grade that
/// holds it, or else for the one that holds its letter.
inline RatingScale scale_of(const std::vector<std::string>& grades) {
  RatingScale scale = RatingScale::recognise(grades);
  const std::vector<Notches> spans = agency_notches(grades);
  const auto define = [&](std::string_view symbol, const std::string& meaning) {
    scale = scale.find(symbol) ? scale : scale.with_symbol(symbol, meaning);
  };
  constexpr Index last_with_modifier = 18;
  for (Index notch = 0; !spans.empty() && notch < std::ssize(migration::notches); ++notch) {
    const Index letter =
        notch == 0 || notch > last_with_modifier ? notch : 2 + (3 * ((notch - 1) / 3));
    for (const Index sought : {notch, letter}) {
      const auto found =
          std::ranges::find_if(spans, [sought](Notches span) { return span.holds(sought); });
      if (found != spans.end()) {
        const migration::Notch& symbols = migration::notches.at(notch);
        const std::string& grade = grades[found - spans.begin()];
        define(symbols.standard, grade);
        define(symbols.moodys, grade);
        define(symbols.moodys.substr(
                   0, notch == letter ? symbols.moodys.find('2') : symbols.moodys.size()),
               grade);
      }
    }
  }
  for (const char* symbol : {"Default", "Defaulted", "Def", "SD", "RD"}) {
    define(symbol, scale.name(scale.default_state()));
  }
  return scale;
}

}  // namespace creditcycle::detail::matrix_files
