#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/cell_flags.hpp>
#include <creditcycle/data/detail/date_words.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <array>
#include <chrono>
#include <cstddef>
#include <optional>
#include <string_view>

namespace creditcycle::detail::csv {

/// Four digits outside these are not taken for a year.
inline constexpr int first_year = 1500;
inline constexpr int last_year = 2299;

/// A date or period as one cell writes it, before its column settles the order and the century.
struct DateText {
  Frequency label = Frequency::daily;  ///< 2020Q1 is quarterly; any full date is daily
  int year = 0;
  int month = 1;  ///< of the first day
  int day = 1;
  bool short_year = false;
  /// 01/02/2020 and its like: `day` and `month` hold the first and second number.
  bool open_order = false;
  char mark = '\0';  ///< what separates the numbers of an open order
};

/// A cell cut into at most three numbers and words. In `shape` a number is its count of digits
/// (1 and 2 both being 'n'), a month's name 'B' and the marks of quarter, month and week Q, M, W.
struct DateTokens {
  std::array<char, 4> shape{};
  std::array<int, 4> values{};
  std::array<std::size_t, 4> lengths{};
  std::size_t count = 0;
  char mark = '\0';

  [[nodiscard]] std::string_view pattern() const { return {shape.data(), count}; }
};

/// Drops "T00:00:00Z", " 11:54 PM" or the ":00:00:00" of SAS.
inline std::string_view without_time_of_day(std::string_view cell) {
  const std::size_t colon = cell.find(':');
  if (colon == 9 && is_letter(cell[2])) {
    return cell.substr(0, colon);
  }
  const std::size_t start =
      colon == std::string_view::npos ? colon : cell.find_last_of(" T", colon);
  const bool timed = start != std::string_view::npos && start >= 6 && colon - start <= 3;
  return timed ? cell.substr(0, start) : cell;
}

constexpr bool is_in_word(char c) { return is_letter(c) || !is_ascii(c); }

inline bool add_date_token(DateTokens& tokens, std::string_view token) {
  if (!is_digit(token.front()) &&
      (is_one_of(token, {"st", "nd", "rd", "th", "fy"}) || is_weekday(token))) {
    return true;
  }
  if (tokens.count == 3 || token.size() > (is_digit(token.front()) ? 9U : 10U)) {
    return false;
  }
  int value = 0;
  char shape = '?';
  if (is_digit(token.front())) {
    for (const char c : token) {
      value = (value * 10) + (c - '0');
    }
    shape = token.size() <= 2 ? 'n' : static_cast<char>('0' + token.size());
  } else if (is_one_of(token, {"q", "qtr", "t"})) {
    shape = 'Q';
  } else if (is_one_of(token, {"m", "w"})) {
    shape = to_lower(token.front()) == 'm' ? 'M' : 'W';
  } else {
    value = month_number(token);
    shape = value > 0 ? 'B' : '?';
  }
  tokens.shape.at(tokens.count) = shape;
  tokens.values.at(tokens.count) = value;
  tokens.lengths.at(tokens.count++) = token.size();
  return shape != '?';
}

inline std::optional<DateTokens> date_tokens(std::string_view cell) {
  constexpr std::size_t longest = 48;
  if (cell.empty() || cell.size() > longest || !(is_digit(cell[0]) || is_letter(cell[0]))) {
    return std::nullopt;
  }
  cell = without_time_of_day(cell.substr(0, cell.find(" [YR")));  // the World Bank's 2020 [YR2020]
  if (cell.ends_with(".0")) {  // a year that went through a column of floating-point numbers
    cell.remove_suffix(2);
  }
  DateTokens tokens;
  for (std::size_t at = 0; at < cell.size();) {
    if (std::string_view(" -/.,:_'").find(cell[at]) != std::string_view::npos) {
      tokens.mark = tokens.mark == '\0' ? cell[at] : tokens.mark;
      ++at;
      continue;
    }
    const auto same_kind = is_digit(cell[at]) ? is_digit : is_in_word;
    const std::size_t start = at;
    while (at < cell.size() && same_kind(cell[at])) {
      ++at;
    }
    if (at == start || !add_date_token(tokens, cell.substr(start, at - start))) {
      return std::nullopt;
    }
  }
  return tokens;
}

constexpr std::chrono::year_month_day civil_date(int year, int month, int day) {
  const auto part = [](int value) { return static_cast<unsigned>((std::min)(value, 99)); };
  return {std::chrono::year(year), std::chrono::month(part(month)), std::chrono::day(part(day))};
}

inline DateText date_text(Frequency label, std::chrono::year_month_day date) {
  return {.label = label,
          .year = static_cast<int>(date.year()),
          .month = static_cast<int>(static_cast<unsigned>(date.month())),
          .day = static_cast<int>(static_cast<unsigned>(date.day()))};
}

/// The Sunday that ends ISO week `week`.
inline std::optional<DateText> iso_week(int year, int week) {
  using std::chrono::days;
  const std::chrono::sys_days january_4 = civil_date(year, 1, 4);
  const auto sunday =
      january_4 + (std::chrono::Sunday - std::chrono::weekday(january_4)) + days(7 * (week - 1));
  if (static_cast<int>(std::chrono::year_month_day(sunday - days(3)).year()) != year) {
    return std::nullopt;
  }
  return date_text(Frequency::weekly, sunday);
}

/// Years, quarters, months and weeks.
inline std::optional<DateText> period_label(const DateTokens& tokens) {
  const std::string_view pattern = tokens.pattern();
  const auto [a, b, c, unused] = tokens.values;
  const auto quarter = [](int year, int number) {
    return DateText{.label = Frequency::quarterly, .year = year, .month = (3 * number) - 2};
  };
  const auto month = [](int year, int number) {
    return DateText{.label = Frequency::monthly, .year = year, .month = number};
  };
  // 2020.1 and 3.2020 are numbers; 2020:1 is a quarter and 2020:01 a month, as gretl has them.
  const bool numeric = tokens.mark == '.' || tokens.mark == ',' || tokens.mark == ' ';
  const bool year_first = tokens.lengths[0] > 1;
  if (pattern == "4") {
    return DateText{.label = Frequency::annual, .year = a};
  }
  if (pattern == "4Qn" || (pattern == "nQn" && year_first) ||
      (pattern == "4n" && tokens.mark == ':' && tokens.lengths[1] == 1)) {
    return quarter(a, tokens.values.at(tokens.count - 1));
  }
  if (pattern == "Qn4" || pattern == "Qnn") {
    return quarter(c, b);
  }
  if (pattern == "nQ4" || pattern == "nQn") {
    return quarter(c, a);
  }
  if (pattern == "4Mn" || pattern == "4B" || (pattern == "4n" && !numeric)) {
    return month(a, tokens.values.at(tokens.count - 1));
  }
  if (pattern == "B4" || pattern == "Bn" ||
      (pattern == "n4" && (!numeric || (tokens.mark == '.' && tokens.lengths[0] == 2)))) {
    return month(b, a);
  }
  if (pattern == "6") {
    return month(a / 100, a % 100);
  }
  return pattern == "4Wn" ? iso_week(a, c) : std::nullopt;
}

inline std::optional<DateText> full_date(const DateTokens& tokens) {
  const std::string_view pattern = tokens.pattern();
  const auto [a, b, c, unused] = tokens.values;
  if (pattern == "4nn" || pattern == "4Bn") {
    return DateText{.year = a, .month = b, .day = c};
  }
  if (pattern == "nB4" || pattern == "nBn") {
    return DateText{.year = c, .month = b, .day = a};
  }
  if (pattern == "Bn4" || pattern == "Bnn") {
    return DateText{.year = c, .month = a, .day = b};
  }
  if (pattern == "nn4" || pattern == "nnn") {
    return DateText{.year = c, .month = b, .day = a, .open_order = true, .mark = tokens.mark};
  }
  if (pattern == "8") {
    return DateText{.year = a / 10'000, .month = a / 100 % 100, .day = a % 100};
  }
  return std::nullopt;
}

/// The numbers of a cell that is written exactly as 2020-12-31.
inline std::optional<DateText> iso_date(std::string_view cell) {
  constexpr std::string_view form = "0000-00-00";
  if (cell.size() != form.size()) {
    return std::nullopt;
  }
  int number = 0;
  for (std::size_t at = 0; at < form.size(); ++at) {
    if (form[at] == '-' ? cell[at] != '-' : !is_digit(cell[at])) {
      return std::nullopt;
    }
    number = form[at] == '-' ? number : (number * 10) + (cell[at] - '0');
  }
  return DateText{.year = number / 10'000, .month = number / 100 % 100, .day = number % 100};
}

/// The date or period that `cell` has the form of. Its day may still not exist. With `serials`,
/// five digits count days from 30 December 1899, as spreadsheets do.
inline std::optional<DateText> parse_date_text(std::string_view cell, bool serials = false) {
  const auto in_calendar = [](const DateText& text) {
    return (text.short_year || (text.year >= first_year && text.year <= last_year)) &&
           (text.open_order || (text.month >= 1 && text.month <= 12));
  };
  if (const std::optional<DateText> date = iso_date(cell)) {
    return in_calendar(*date) ? date : std::nullopt;
  }
  const std::optional<DateTokens> tokens = date_tokens(without_period_mark(cell));
  if (!tokens) {
    return std::nullopt;
  }
  if (serials && tokens->pattern() == "5") {
    const std::chrono::sys_days epoch = civil_date(1899, 12, 30);
    return date_text(Frequency::daily, epoch + std::chrono::days(tokens->values[0]));
  }
  std::optional<DateText> date = full_date(*tokens);
  date = date ? date : period_label(*tokens);
  if (!date) {
    return std::nullopt;
  }
  date->short_year = tokens->pattern().find_first_of("468") == std::string_view::npos;
  const bool two_digits = (std::max)(tokens->lengths.at(tokens->count - 1), tokens->lengths[0]) > 1;
  return in_calendar(*date) && (two_digits || !date->short_year) ? date : std::nullopt;
}

}  // namespace creditcycle::detail::csv
