#pragma once

#include <creditcycle/data/detail/names.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>

// The names of months, of weekdays and of the columns that hold dates.
namespace creditcycle::detail::csv {

/// Whether `word`, of three letters or more, begins one of the space-separated `names`.
inline bool abbreviates(std::string_view word, std::string_view names) {
  while (word.size() >= 3 && names.size() >= word.size()) {
    if (is_one_of(word, {names.substr(0, word.size())})) {
      return true;
    }
    names.remove_prefix((std::min)(names.find(' '), names.size() - 1) + 1);
  }
  return false;
}

/// 1 to 12 for a month in English, German, French, Spanish, Italian or Dutch; otherwise 0.
inline int month_number(std::string_view word) {
  constexpr std::array<std::string_view, 12> months{
      "january januari janvier enero gennaio j\xC3\xA4nner",
      "february februari f\xC3\xA9vrier fevrier febrero febbraio",
      "march m\xC3\xA4rz mrz mars marzo maart mrt",
      "april avril abril aprile",
      "may mai mayo maggio mei",
      "june juni juin junio giugno",
      "july juli juillet julio luglio",
      "august ao\xC3\xBBt aout agosto augustus",
      "september septembre septiembre settembre",
      "october oktober octobre octubre ottobre",
      "november novembre noviembre",
      "december dezember d\xC3\xA9\x63\x65mbre decembre diciembre dicembre"};
  for (std::size_t month = 0; month < months.size(); ++month) {
    if (abbreviates(word, months.at(month))) {
      return is_one_of(word, {"jui"}) ? 0 : static_cast<int>(month) + 1;  // juin or juillet
    }
  }
  return 0;
}

inline bool is_weekday(std::string_view word) {
  return abbreviates(word, "monday tuesday wednesday thursday friday saturday sunday");
}

inline bool is_quarter_name(std::string_view name) {
  return is_one_of(fold_name(name), {"quarter", "qtr", "quartal", "trimestre", "kwartaal"});
}

inline bool is_month_name(std::string_view name) {
  return is_one_of(fold_name(name), {"month", "monat", "mois", "mese", "maand"});
}

/// Whether a column of this name is meant to hold periods or dates.
inline bool is_time_name(std::string_view name) {
  return is_quarter_name(name) || is_month_name(name) ||
         is_one_of(fold_name(name), {"date", "dates", "year", "week", "day", "period", "time",
                                     "timeperiod", "observationdate", "sasdate", "datetime",
                                     "timestamp", "datum", "fecha", "jahr", "jaar", "obs"});
}

/// Whether numbers under this name may be dates, as under "reporting_date" or "yyyymm".
inline bool hints_at_time(std::string_view name) {
  const std::string folded = fold_name(name);
  const std::initializer_list<std::string_view> words{"date",  "year",   "quarter", "qtr",
                                                      "month", "period", "asof",    "yyyy"};
  return is_time_name(name) || std::ranges::any_of(words, [&](std::string_view word) {
           return folded.starts_with(word) || folded.ends_with(word);
         });
}

}  // namespace creditcycle::detail::csv
