#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace example {
namespace {

constexpr double largest_plain = 1e15;
constexpr int most_decimals = 17;

template <class... Format>
std::string to_text(double value, Format... format) {
  std::array<char, 64> buffer{};
  return {buffer.data(),
          std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, format...).ptr};
}

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

bool is_control(char byte) { return static_cast<unsigned char>(byte) < 0x20U || byte == 0x7F; }

}  // namespace

std::string fixed_text(double value, int decimals) {
  if (!(std::abs(value) < largest_plain)) {
    return to_text(value, std::chars_format::scientific, 3);
  }
  std::string text =
      to_text(value, std::chars_format::fixed, std::clamp(decimals, 0, most_decimals));
  if (text.find_first_not_of("-0.") == std::string::npos && text.front() == '-') {
    text.erase(0, 1);
  }
  return text;
}

std::string significant_text(double value, int digits) {
  const double size = std::abs(value);
  if (size == 0) {
    return "0";
  }
  digits = std::clamp(digits, 1, most_decimals);
  if (!(size >= 1e-5 && size < 1e9)) {
    return to_text(value, std::chars_format::scientific, digits - 1);
  }
  return fixed_text(value, digits - 1 - static_cast<int>(std::floor(std::log10(size))));
}

std::string exact_text(double value) { return to_text(value); }

std::string grouped_text(double value, int decimals) {
  std::string text = fixed_text(value, decimals);
  if (!(std::abs(value) < largest_plain)) {
    return text;
  }
  const std::size_t first_digit = text.front() == '-' ? 1 : 0;
  for (std::size_t end = std::min(text.find('.'), text.size()); end > first_digit + 3; end -= 3) {
    text.insert(end - 3, 1, ',');
  }
  return text;
}

std::string escape_html(std::string_view text) {
  std::string escaped;
  for (const char byte : text) {
    switch (byte) {
      case '&':
        escaped += "&amp;";
        break;
      case '<':
        escaped += "&lt;";
        break;
      case '>':
        escaped += "&gt;";
        break;
      case '"':
        escaped += "&quot;";
        break;
      case '\'':
        escaped += "&#39;";
        break;
      default:
        escaped += is_control(byte) && byte != '\n' ? ' ' : byte;
    }
  }
  return escaped;
}

std::string printable(std::string_view text) {
  std::string line(text);
  std::replace_if(line.begin(), line.end(), is_control, ' ');
  return line;
}

std::size_t width(std::string_view text) {
  return text.size() - std::count_if(text.begin(), text.end(), continues_character);
}

std::string shorten(std::string_view text, std::size_t limit) {
  if (width(text) <= limit) {
    return std::string(text);
  }
  std::size_t end = 0;
  for (std::size_t kept = 0; kept + 1 < limit; ++kept) {
    ++end;
    while (continues_character(text[end])) {
      ++end;
    }
  }
  return std::string(text.substr(0, end)) + "…";
}

std::string shell_word(std::string_view text) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=:,./%@";
  if (!text.empty() && text.find_first_not_of(plain) == std::string_view::npos) {
    return std::string(text);
  }
  std::string word = "'";
  for (const char byte : text) {
    word += byte == '\'' ? "'\\''" : std::string(1, byte);
  }
  return word + "'";
}

}  // namespace example
