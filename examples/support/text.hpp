#pragma once

#include <cstddef>
#include <string>
#include <string_view>

// Text and numbers as the programs show them. Nothing here depends on the process's locale.
namespace example {

/// With exactly `decimals` digits after the point; an exponent from 1e15 on.
std::string fixed_text(double value, int decimals);

/// Rounded to `digits` significant digits, with an exponent only for very large or small values.
std::string significant_text(double value, int digits);

/// The shortest text that reads back as the same double.
std::string exact_text(double value);

/// As `fixed_text`, with commas between the thousands.
std::string grouped_text(double value, int decimals);

/// Safe as HTML or SVG content, and inside a quoted attribute.
std::string escape_html(std::string_view text);

/// On one line and without control characters, so that it cannot disturb a terminal.
std::string printable(std::string_view text);

/// The number of characters in UTF-8 text.
std::size_t width(std::string_view text);

/// At most `limit` characters, the last an ellipsis if any were cut.
std::string shorten(std::string_view text, std::size_t limit);

/// Quoted, where a POSIX shell would otherwise split or expand it.
std::string shell_word(std::string_view text);

}  // namespace example
