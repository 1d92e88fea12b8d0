#pragma once

#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/byte_words.hpp>
#include <creditcycle/data/detail/source.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::csv {

constexpr std::uint32_t byte_at(std::string_view bytes, std::size_t at) {
  return static_cast<unsigned char>(bytes[at]);
}

constexpr bool is_surrogate(std::uint32_t code) { return code >= 0xD800U && code <= 0xDFFFU; }

inline void append_utf8(std::string& text, std::uint32_t code) {
  if (code < 0x80U) {
    text += static_cast<char>(code);
    return;
  }
  unsigned trailing = 1U + (code >= 0x800U ? 1U : 0U) + (code >= 0x10000U ? 1U : 0U);
  text += static_cast<char>((0xFF80U >> trailing) | (code >> (6U * trailing)));
  while (trailing-- > 0) {
    text += static_cast<char>(0x80U | ((code >> (6U * trailing)) & 0x3FU));
  }
}

struct CodePoint {
  std::uint32_t code = 0;
  std::size_t bytes = 0;  ///< 0 where the sequence is not valid UTF-8
};

/// The character of several bytes at the start of `text`.
inline CodePoint leading_code_point(std::string_view text) {
  const std::uint32_t lead = byte_at(text, 0);
  const std::size_t bytes = 2U + (lead >= 0xE0U ? 1U : 0U) + (lead >= 0xF0U ? 1U : 0U);
  if (lead < 0xC2U || lead > 0xF4U || text.size() < bytes) {
    return {};
  }
  std::uint32_t code = lead & (0x7FU >> bytes);
  for (std::size_t i = 1; i < bytes; ++i) {
    if (!is_continuation(text[i])) {
      return {};
    }
    code = (code << 6U) | (byte_at(text, i) & 0x3FU);
  }
  const bool overlong = (bytes == 3 && code < 0x800U) || (bytes == 4 && code < 0x10000U);
  return overlong || is_surrogate(code) || code > 0x10FFFFU ? CodePoint{} : CodePoint{code, bytes};
}

/// The offset of the first byte that is not valid UTF-8, or the size.
inline std::size_t valid_utf8_length(std::string_view text) {
  std::size_t at = plain_length(text);
  while (at < text.size()) {
    const std::size_t bytes = is_ascii(text[at]) ? 1 : leading_code_point(text.substr(at)).bytes;
    if (bytes == 0) {
      break;
    }
    at += bytes;
    at += plain_length(text.substr(at));
  }
  return at;
}

[[gnu::cold]] inline std::size_t line_at(std::string_view text, std::size_t offset) {
  std::size_t line = 1;
  for (std::size_t i = 0; i < offset; ++i) {
    if (text[i] == '\n' || (text[i] == '\r' && text.substr(i + 1, 1) != "\n")) {
      ++line;
    }
  }
  return line;
}

/// With `keep_utf8`, only the bytes that are not valid UTF-8 are converted.
[[gnu::cold]] inline std::string from_windows_1252(std::string_view bytes, bool keep_utf8 = false) {
  // Bytes 0x80 to 0x9F; every other byte is its own code point.
  constexpr std::u16string_view differing =
      u"\u20AC\uFFFD\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152\uFFFD"
      u"\u017D\uFFFD\uFFFD\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A"
      u"\u0153\uFFFD\u017E\u0178";
  std::string text;
  text.reserve(bytes.size());
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    if (const std::size_t valid = keep_utf8 ? leading_code_point(bytes.substr(i)).bytes : 0;
        valid > 0) {
      text += bytes.substr(i, valid);
      i += valid - 1;
      continue;
    }
    const std::uint32_t byte = byte_at(bytes, i);
    append_utf8(text, byte >= 0x80U && byte < 0xA0U ? differing[byte - 0x80U] : byte);
  }
  return text;
}

/// Reads text that is not valid UTF-8 as Windows-1252, or as UTF-8 with stray bytes of it.
[[gnu::cold]] inline std::string from_legacy(std::string_view bytes, std::string_view source) {
  // Western words have few accents in a row; other scripts have nothing else.
  constexpr std::size_t longest_run = 4;
  std::size_t sequences = 0;
  std::size_t strays = 0;
  std::size_t run = 0;
  std::optional<std::size_t> foreign;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    const std::size_t valid = leading_code_point(bytes.substr(at)).bytes;
    run = is_ascii(bytes[at]) || (valid == 0 && at > 0 && bytes[at] == bytes[at - 1]) ? 0 : run + 1;
    if (valid > 0) {
      ++sequences;
      at += valid - 1;
    } else if (!is_ascii(bytes[at])) {
      ++strays;
      foreign = run > longest_run ? foreign.value_or(at) : foreign;
    }
  }
  if (foreign && strays > sequences) {
    refuse(place(source, line_at(bytes, *foreign)),
           "the text is neither UTF-8 nor like Windows-1252; save the file as UTF-8, or set the "
           "option encoding to windows_1252");
  }
  return from_windows_1252(bytes, sequences >= strays);
}

[[gnu::cold]] inline std::string from_utf16(std::string_view bytes, bool big_endian,
                                            std::string_view source) {
  const std::size_t high = big_endian ? 0 : 1;
  const auto unit = [&](std::size_t at) -> std::uint32_t {
    return at + 1 < bytes.size() ? (byte_at(bytes, at + high) << 8U) | byte_at(bytes, at + 1 - high)
                                 : 0xD800U;
  };
  std::string text;
  text.reserve(bytes.size() / 2);
  for (std::size_t at = 0; at < bytes.size(); at += 2) {
    std::uint32_t code = unit(at);
    if (code >> 10U == 0x36U && unit(at + 2) >> 10U == 0x37U) {
      at += 2;
      code = 0x10000U + ((code & 0x3FFU) << 10U) + (unit(at) & 0x3FFU);
    }
    if (is_surrogate(code)) {
      refuse(place(source, line_at(text, text.size())), "the UTF-16 text is damaged or cut short");
    }
    append_utf8(text, code);
  }
  return text;
}

/// Turns typographic spaces, minus signs and full-width forms into ASCII and removes invisible
/// marks, in place. `text` is valid UTF-8, without a zero byte.
inline void simplify_characters(std::string& text) {
  std::size_t out = 0;
  for (std::size_t at = 0; at < text.size();) {
    if (const std::size_t plain = plain_length(std::string_view(text).substr(at)); plain > 0) {
      std::char_traits<char>::move(&text[out], &text[at], plain);
      out += plain;
      at += plain;
      continue;
    }
    const auto [code, bytes] = leading_code_point(std::string_view(text).substr(at));
    if (code == 0xA0U || (code >= 0x2000U && code <= 0x200AU) || code == 0x202FU) {
      text[out++] = ' ';
    } else if (code == 0x2212U) {
      text[out++] = '-';
    } else if (code >= 0xFF0DU && code <= 0xFF19U) {
      text[out++] = static_cast<char>(code - 0xFEE0U);
    } else if (code != 0xFEFFU && code != 0x200BU && code != 0x200EU) {
      std::char_traits<char>::move(&text[out], &text[at], bytes);
      out += bytes;
    }
    at += bytes;
  }
  text.resize(out);
}

[[gnu::cold]] inline void refuse_other_formats(std::string_view bytes, std::string_view source) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    refuse(source, "this is a workbook or an archive; save the sheet as CSV");
  }
  if (bytes.starts_with("\x1F\x8B")) {
    refuse(source, "the file is compressed; unpack it first");
  }
  if (is_one_of(trim(bytes).substr(0, 5), {"<!doc", "<html", "<?xml"})) {
    refuse(source, "this is a web page or XML, not CSV");
  }
}

/// Valid UTF-8 without a zero byte.
inline std::string as_utf8(std::string bytes, Encoding encoding, std::string_view source,
                           std::vector<std::string>& notes) {
  const bool zero_first = bytes.size() >= 4 && bytes[0] == '\0' && bytes[2] == '\0';
  const bool zero_second = bytes.size() >= 4 && bytes[1] == '\0' && bytes[3] == '\0';
  const bool big_endian = bytes.starts_with("\xFE\xFF") || zero_first;
  const bool marked_utf8 = bytes.starts_with("\xEF\xBB\xBF");
  if (big_endian || bytes.starts_with("\xFF\xFE") || zero_second) {
    bytes = from_utf16(bytes, big_endian, source);
  } else if (encoding == Encoding::windows_1252) {
    bytes = from_windows_1252(std::string_view(bytes).substr(marked_utf8 ? 3 : 0));
  } else if (const std::size_t valid = valid_utf8_length(bytes); valid < bytes.size()) {
    const std::string where = place(source, line_at(bytes, valid));
    if (marked_utf8 || encoding == Encoding::utf8) {
      refuse(where, "the text is not valid UTF-8; set the option encoding to windows_1252");
    }
    notes.push_back(where + ": the text is not UTF-8, and was read as Windows-1252");
    bytes = from_legacy(bytes, source);
  }
  if (const std::size_t zero = bytes.find('\0'); zero != std::string::npos) {
    refuse(place(source, line_at(bytes, zero)), "a zero byte shows that this is not a text file");
  }
  return bytes;
}

/// The text of a file as UTF-8. An assumed encoding is added to `notes`.
[[gnu::hot]] [[gnu::noinline]] inline std::string decode(std::string bytes, Encoding encoding,
                                                         std::string_view source,
                                                         std::vector<std::string>& notes) {
  refuse_other_formats(bytes, source);
  const bool plain = plain_length(bytes) == bytes.size();
  if (!plain) {
    bytes = as_utf8(std::move(bytes), encoding, source, notes);
  }
  if (bytes.ends_with('\x1A')) {  // the end-of-file mark of DOS exports
    bytes.pop_back();
  }
  if (!plain) {
    simplify_characters(bytes);
  }
  return bytes;
}

}  // namespace creditcycle::detail::csv
