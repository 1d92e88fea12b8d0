#pragma once

#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/error.hpp>

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>

// Nothing here consults the process locale. In this folder, what runs once for a file or a message
// is marked cold, which shortens its compilation; the loops over all rows that it leads to are
// marked hot.
namespace creditcycle::detail::csv {

using detail::Deferred;

[[noreturn]] [[gnu::cold]] inline void refuse(std::string_view where, std::string_view cause) {
  throw InputError(std::string(where) + ": " + std::string(cause));
}

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
constexpr bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80U; }
constexpr bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U; }
constexpr bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; }
constexpr bool is_line_end(char c) { return c == '\n' || c == '\r'; }
constexpr char to_lower(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

constexpr std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) {
    text.remove_prefix(1);
  }
  while (!text.empty() && is_blank(text.back())) {
    text.remove_suffix(1);
  }
  return text;
}

inline bool has_digit(std::string_view text) { return std::ranges::any_of(text, is_digit); }

/// Whether `text`, in any case, is one of the lower-case `words`.
inline bool is_one_of(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words, [text](std::string_view word) {
    return text.size() == word.size() &&
           std::equal(word.begin(), word.end(), text.begin(),
                      [](char wanted, char found) { return wanted == to_lower(found); });
  });
}

/// A cell or name in quotes, on one line and cut to a length that suits a message.
[[gnu::cold]] inline std::string quote(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::size_t length = (std::min)(text.size(), longest);
  while (length > 0 && length < text.size() && is_continuation(text[length])) {
    --length;
  }
  std::string shown = "'";
  for (const char c : text.substr(0, length)) {
    shown += is_ascii(c) && c < ' ' ? ' ' : c;
  }
  return shown + (length < text.size() ? "...'" : "'");
}

/// Whether a spreadsheet would take a cell with this text for a formula.
constexpr bool starts_like_formula(std::string_view text) {
  text = trim(text);
  return !text.empty() && std::string_view("=+-@").find(text.front()) != std::string_view::npos;
}

}  // namespace creditcycle::detail::csv
