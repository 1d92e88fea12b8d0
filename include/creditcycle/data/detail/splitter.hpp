#pragma once

#include <creditcycle/core/detail/huge_pages.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/byte_words.hpp>
#include <creditcycle/data/detail/records.hpp>
#include <creditcycle/data/detail/source.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace creditcycle::detail::csv {

/// Splits text by RFC 4180, with any line ends, in one pass. A row with nothing to unquote or trim
/// is only measured. In any other the cells shrink, and so overwrite the row.
class Splitter {
 public:
  Splitter(std::string text, char separator, std::string_view source)
      : text_(std::move(text)), separator_(separator), source_(source) {}

  [[gnu::hot]] [[gnu::noinline]] Records split() && {
    constexpr std::size_t sampled_rows = 1000;
    while (in_ < text_.size()) {
      read_row();
      if (++rows_read_ == sampled_rows) {
        reserve_for_the_rest();
      }
    }
    records_.cell_starts.resize(filled_);
    records_.text = std::move(text_);
    return std::move(records_);
  }

 private:
  [[nodiscard]] bool at(char c) const { return in_ < text_.size() && text_[in_] == c; }

  [[noreturn]] [[gnu::cold]] void fail(const char* cause) const {
    refuse(place(source_, row_line_), cause);
  }
  void require(bool holds, const char* cause) const {
    if (!holds) {
      fail(cause);
    }
  }

  /// Takes the rows so far as typical.
  [[gnu::cold]] void reserve_for_the_rest() {
    const double times = 1.1 * static_cast<double>(text_.size()) / static_cast<double>(in_);
    const auto expected = [times](std::size_t so_far, std::size_t most) {
      return static_cast<std::size_t>(
          (std::min)(times * static_cast<double>(so_far), static_cast<double>(most)));
    };
    reserve_large(records_.cell_starts, expected(filled_, CsvLimits::cells));
    reserve_large(records_.row_starts, expected(records_.size(), CsvLimits::rows));
    reserve_large(records_.lines, expected(records_.size(), CsvLimits::rows));
  }

  /// Where the next offsets go. There is room for those of one block, and one more.
  std::uint32_t* room() {
    constexpr std::size_t batch = 1024;
    if (filled_ + block_bytes >= records_.cell_starts.size()) {
      records_.cell_starts.resize(filled_ + batch);
    }
    return records_.cell_starts.data() + filled_;
  }
  void start_cell(std::size_t offset) {
    *room() = static_cast<std::uint32_t>(offset);
    ++filled_;
  }

  void read_row() {
    const std::size_t first = filled_;
    const std::size_t row_in = in_;
    row_line_ = line_;
    start_cell(row_in);
    if (!measure_plain_row()) {
      filled_ = first + 1;
      rewrite_row();
    }
    if (at('\n') && text_[in_ - 1] == '\r') {
      ++in_;
    }
    ++line_;
    const std::size_t spare_bytes = filled_ - first - 1;
    if (records_.cell_starts[filled_ - 1] == row_in + spare_bytes) {
      filled_ = first;
      return;
    }
    const auto row_end = static_cast<std::uint32_t>(filled_);
    const auto line = static_cast<std::uint32_t>(row_line_);
    records_.row_starts.push_back(row_end);
    records_.lines.push_back(line);
    require(records_.size() <= CsvLimits::rows && filled_ - records_.size() < CsvLimits::cells,
            "the file has more than the limit of 20 million rows or 200 million cells");
  }

  /// Goes from stop to stop, and past the line's end. Gives up at a quotation mark, at what may
  /// need trimming, at the last bytes of the text, and long before any limit.
  bool measure_plain_row() {
    constexpr std::size_t longest = CsvLimits::columns / 2;
    const char* const text = text_.data();
    const char separator = separator_;
    std::size_t cell = in_;
    // The byte after a blank is looked at, so the block must not be the last.
    for (std::size_t block = in_; block + block_bytes < text_.size() && block - in_ < longest;
         block += block_bytes) {
      std::uint32_t* const starts = room();
      std::size_t count = 0;
      for (std::uint64_t stops = stops_in(text + block, separator); stops != 0;
           stops &= stops - 1) {
        const std::size_t stop = block + static_cast<std::size_t>(std::countr_zero(stops));
        const char c = text[stop];
        if (c == separator) {
          cell = stop + 1;
          starts[count++] = static_cast<std::uint32_t>(cell);
        } else if (is_line_end(c)) {
          in_ = stop + 1;
          starts[count] = static_cast<std::uint32_t>(in_);
          filled_ += count + 1;
          return true;
        } else if (needs_rewriting(c, stop == cell, text[stop + 1])) {
          return false;
        }
      }
      filled_ += count;
    }
    return false;
  }

  [[nodiscard]] bool needs_rewriting(char c, bool opens_cell, char next) const {
    if (opens_cell) {
      return is_blank(c) || c == '"' || c == '\'';
    }
    return is_blank(c) && (next == separator_ || is_line_end(next));
  }

  [[gnu::noinline]] void rewrite_row() {
    const std::size_t row_in = in_;
    const std::size_t first = filled_;
    out_ = in_;
    for (bool more = true; more; ++in_) {
      read_field();
      start_cell(++out_);
      require(filled_ - first <= CsvLimits::columns,
              "the line has more than the limit of 100,000 fields");
      require(in_ - row_in <= CsvLimits::line_bytes, "the line is longer than the limit of 16 MiB");
      more = at(separator_);
    }
  }

  void read_field() {
    const std::size_t start = out_;
    while (at(' ') && separator_ != ' ') {
      ++in_;
    }
    const bool spans_lines = at('"') && read_quoted();
    const std::size_t rest = out_;
    copy_unquoted();
    require(!spans_lines || trim(std::string_view(text_).substr(rest, out_ - rest)).empty(),
            "a quotation mark opens a field that swallows the following lines");
    require(out_ - start <= CsvLimits::field_bytes, "a field is longer than the limit of 1 MiB");

    std::string_view cell = trim(std::string_view(text_).substr(start, out_ - start));
    if (cell.starts_with('\'') && starts_like_formula(cell.substr(1))) {
      cell.remove_prefix(1);  // the guard that write_csv and spreadsheets put before such text
    }
    if (cell.size() != out_ - start) {
      std::char_traits<char>::move(&text_[start], cell.data(), cell.size());
      out_ = start + cell.size();
    }
  }

  /// Copies up to the field's end. The members are held in locals, as a `char` may alias them.
  void copy_unquoted() {
    const char separator = separator_;
    const char* const end = text_.data() + text_.size();
    const char* const first = text_.data() + in_;
    const char* from = first;
    for (char* to = text_.data() + out_; from < end && *from != separator && !is_line_end(*from);) {
      *to++ = *from++;
    }
    in_ += static_cast<std::size_t>(from - first);
    out_ += static_cast<std::size_t>(from - first);
  }

  /// Copies what lies between the quotes, and returns whether it holds a line end.
  bool read_quoted() {
    const std::size_t first_line = line_;
    ++in_;
    while (true) {
      require(in_ < text_.size(), "a quotation mark opens a field and is never closed");
      const char c = text_[in_++];
      if (c == '"' && !at('"')) {
        return line_ != first_line;
      }
      if (c == '"' || (c == '\r' && at('\n'))) {
        ++in_;
      }
      line_ += is_line_end(c) ? 1U : 0U;
      text_[out_++] = is_line_end(c) ? '\n' : c;
    }
  }

  std::string text_;
  char separator_;
  std::string_view source_;
  Records records_;
  std::size_t filled_ = 0;  // of the offsets, which are allocated ahead
  std::size_t rows_read_ = 0;
  std::size_t in_ = 0;
  std::size_t out_ = 0;
  std::size_t line_ = 1;
  std::size_t row_line_ = 1;
};

}  // namespace creditcycle::detail::csv
