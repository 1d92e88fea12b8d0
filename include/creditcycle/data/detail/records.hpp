#pragma once

#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/source.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::csv {

/// The rows of a file that are not blank. All cells lie end to end in one string, unquoted and
/// trimmed, at a cost of four bytes each.
struct Records {
  std::string text;
  std::vector<std::uint32_t> cell_starts{0};  ///< offsets into `text`, and its end
  std::vector<std::uint32_t> row_starts{0};   ///< positions in `cell_starts`, and the last
  std::vector<std::uint32_t> lines;           ///< the line on which each row begins

  [[nodiscard]] std::size_t size() const { return lines.size(); }
  [[nodiscard]] std::size_t width(std::size_t row) const {
    return row_starts[row + 1] - row_starts[row];
  }
  /// The width without the empty cells at the end.
  [[nodiscard]] std::size_t extent(std::size_t row) const {
    std::size_t count = width(row);
    while (count > 0 && cell(row, count - 1).empty()) {
      --count;
    }
    return count;
  }
  /// Empty beyond the end of the row.
  [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const {
    if (column >= width(row)) {
      return {};
    }
    const std::size_t at = row_starts[row] + column;
    return std::string_view(text).substr(cell_starts[at], cell_starts[at + 1] - cell_starts[at]);
  }
  void end_row(std::size_t line) {
    row_starts.push_back(static_cast<std::uint32_t>(cell_starts.size() - 1));
    lines.push_back(static_cast<std::uint32_t>(line));
  }
  /// Returns the position of the new row.
  std::size_t add_row(const std::vector<std::string>& cells, std::size_t line) {
    for (const std::string& content : cells) {
      text += content;
      cell_starts.push_back(static_cast<std::uint32_t>(text.size()));
    }
    end_row(line);
    return size() - 1;
  }
};

constexpr bool is_line_end(char c) { return c == '\n' || c == '\r'; }

/// How many of the first lines agree on one count of `separator` outside quotes. Lines with a
/// digit weigh more, so that prose round a short table does not outvote it.
inline std::size_t separator_agreement(std::string_view text, char separator) {
  constexpr std::size_t sampled_lines = 400;
  std::vector<std::pair<std::size_t, std::size_t>> lines;  // count, weight
  std::size_t count = 0;
  std::size_t weight = 1;
  bool quoted = false;
  bool may_open = true;
  text = text.substr(0, CsvLimits::line_bytes);
  std::size_t seen = 0;
  for (std::size_t i = 0; i <= text.size() && seen < sampled_lines; ++i) {
    const char c = i < text.size() ? text[i] : '\n';
    weight = is_digit(c) ? 2 : weight;
    if (c == '"' && (quoted || may_open)) {
      quoted = !quoted;
    } else if (!quoted && c == separator) {
      ++count;
    } else if (!quoted && is_line_end(c)) {
      if (count > 0) {
        lines.emplace_back(count, weight);
      }
      seen += i > 0 && !is_line_end(text[i - 1]) ? 1U : 0U;
      count = 0;
      weight = 1;
    }
    may_open = c == separator || is_line_end(c) || (may_open && c == ' ') || c == '"';
  }
  std::size_t best = 0;
  for (const auto& line : lines) {
    std::size_t agreeing = 0;
    for (const auto& other : lines) {
      agreeing += other.first == line.first ? other.second : 0;
    }
    best = (std::max)(best, agreeing);
  }
  return best;
}

/// The separator that splits the lines most evenly. The comma loses ties and near ties, because
/// it also occurs in numbers and prose.
inline char detect_separator(std::string_view text) {
  char best = ',';
  std::size_t most = separator_agreement(text, ',') * 3 / 4;
  for (const char separator : {'|', ';', '\t'}) {
    const std::size_t agreement = separator_agreement(text, separator);
    if (agreement > 0 && agreement >= most) {
      best = separator;
      most = agreement;
    }
  }
  return best;
}

/// The separator named by Excel's first line `sep=;`, which is then blanked; 0 without one.
inline char take_separator_line(std::string& text) {
  if (text.size() < 6 || !is_one_of(text.substr(0, 4), {"sep="}) || !is_line_end(text[5]) ||
      is_line_end(text[4]) || !is_ascii(text[4])) {
    return '\0';
  }
  const char separator = text[4];
  text.replace(0, 5, 5, ' ');
  return separator;
}

/// Splits text by RFC 4180, with any line ends. Cells only shrink, so they overwrite the text.
class Splitter {
 public:
  Splitter(std::string text, char separator, std::string_view source)
      : text_(std::move(text)), separator_(separator), source_(source) {}

  Records split() && {
    while (in_ < text_.size()) {
      read_row();
    }
    text_.resize(out_);
    records_.text = std::move(text_);
    return std::move(records_);
  }

 private:
  [[nodiscard]] bool at(char c) const { return in_ < text_.size() && text_[in_] == c; }

  void require(bool holds, std::string_view cause) const {
    if (!holds) {
      refuse(place(source_, row_line_), cause);
    }
  }

  void read_row() {
    const std::size_t row_in = in_;
    const std::size_t row_out = out_;
    auto& cells = records_.cell_starts;
    const std::size_t first_cell = cells.size();
    row_line_ = line_;
    for (bool more = true; more; ++in_) {
      read_field();
      cells.push_back(static_cast<std::uint32_t>(out_));
      require(cells.size() - first_cell <= CsvLimits::columns,
              "the line has more than the limit of 100,000 fields");
      require(in_ - row_in <= CsvLimits::line_bytes, "the line is longer than the limit of 16 MiB");
      more = at(separator_);
    }
    if (at('\n') && text_[in_ - 1] == '\r') {
      ++in_;
    }
    ++line_;
    if (out_ == row_out) {
      cells.resize(first_cell);
      return;
    }
    records_.end_row(row_line_);
    require(records_.size() <= CsvLimits::rows && cells.size() <= CsvLimits::cells,
            "the file has more than the limit of 20 million rows or 200 million cells");
  }

  void read_field() {
    const std::size_t start = out_;
    while (at(' ') && separator_ != ' ') {
      ++in_;
    }
    const bool spans_lines = at('"') && read_quoted();
    const std::size_t rest = out_;
    for (; in_ < text_.size() && text_[in_] != separator_ && !is_line_end(text_[in_]); ++in_) {
      text_[out_++] = text_[in_];
    }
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
  std::size_t in_ = 0;
  std::size_t out_ = 0;
  std::size_t line_ = 1;
  std::size_t row_line_ = 1;
};

}  // namespace creditcycle::detail::csv
