#include "support/table.hpp"

#include <creditcycle/data/csv_text.hpp>

#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <ostream>
#include <stdexcept>

namespace example {
namespace {

/// Longer text is cut on a terminal, except in the last column, where it displaces nothing.
constexpr std::size_t widest_terminal_column = 48;

bool is_ascii(const Row& row) {
  return std::all_of(row.begin(), row.end(), [](const Cell& cell) {
    return cell.number() || width(cell.text()) == cell.text().size();
  });
}

Row header(const Table& table) { return {table.columns().begin(), table.columns().end()}; }

std::vector<bool> numeric_columns(const Table& table) {
  std::vector<bool> numeric(table.columns().size());
  for (const Row& row : table.rows()) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      numeric[j] = numeric[j] || row[j].number();
    }
  }
  return numeric;
}

std::string html_row(const Row& row, const std::vector<bool>& numeric, const std::string& tag) {
  constexpr std::array tones{"", " strong", " good", " bad", " muted"};
  std::string html = "<tr>";
  for (std::size_t j = 0; j < row.size(); ++j) {
    html += '<' + tag + " class=\"" + (numeric[j] ? "number" : "text") +
            tones.at(static_cast<std::size_t>(row[j].tone())) + "\">";
    html += escape_html(row[j].text()) + "</" + tag + '>';
  }
  return html + "</tr>\n";
}

}  // namespace

Cell::Cell(double number) : Cell(shown_as(number, significant_text(number, 4))) {}

Cell Cell::shown_as(double number, std::string text) {
  Cell cell(std::isnan(number) ? "-" : std::move(text));
  cell.number_ = number;
  return cell;
}

Cell Cell::with(Tone tone) const {
  Cell cell = *this;
  cell.tone_ = tone;
  return cell;
}

Cell fixed(double number, int decimals) {
  return Cell::shown_as(number, fixed_text(number, decimals));
}

Cell percent(double fraction, int decimals) {
  return Cell::shown_as(fraction, fixed_text(100 * fraction, decimals) + '%');
}

Cell amount(double number, int decimals) {
  return Cell::shown_as(number, grouped_text(number, decimals));
}

Cell p_value(double probability) {
  return Cell::shown_as(probability, probability < 0.001 ? "<0.001" : fixed_text(probability, 3));
}

void Table::add(Row row, Tone tone) {
  if (row.size() > columns_.size()) {
    throw std::invalid_argument("a row of " + std::to_string(row.size()) + " cells in a table of " +
                                std::to_string(columns_.size()) + " columns");
  }
  row.resize(columns_.size());
  for (Cell& cell : row) {
    if (cell.tone() == Tone::plain) {
      cell = cell.with(tone);
    }
  }
  rows_.push_back(std::move(row));
}

void Table::write_csv(std::ostream& out) const {
  const Row names = header(*this);
  // Without a byte-order mark, Excel reads UTF-8 as the local code page.
  if (!is_ascii(names) || !std::all_of(rows_.begin(), rows_.end(), is_ascii)) {
    out << "\xEF\xBB\xBF";
  }
  write_csv_row(out, names);
  for (const Row& row : rows_) {
    write_csv_row(out, row);
  }
}

std::string Table::html() const {
  const std::vector<bool> numeric = numeric_columns(*this);
  std::string html = "<table><thead>" + html_row(header(*this), numeric, "th") + "</thead><tbody>";
  for (const Row& row : rows_) {
    html += html_row(row, numeric, "td");
  }
  return html + "</tbody></table>";
}

std::ostream& operator<<(std::ostream& out, const Table& table) {
  const std::size_t columns = table.columns().size();
  const std::vector<bool> numeric = numeric_columns(table);
  std::vector<std::size_t> widths(columns);
  std::vector<std::vector<std::string>> lines;
  const auto measure = [&](const Row& row) {
    std::vector<std::string>& line = lines.emplace_back();
    for (std::size_t j = 0; j < columns; ++j) {
      const std::string text = printable(row[j].text());
      line.push_back(j + 1 < columns ? shorten(text, widest_terminal_column) : text);
      widths[j] = std::max(widths[j], std::min(width(line[j]), widest_terminal_column));
    }
  };
  measure(header(table));
  lines.emplace_back();
  for (const Row& row : table.rows()) {
    measure(row);
  }
  for (const std::size_t column_width : widths) {
    lines[1].emplace_back(column_width, '-');
  }

  for (const std::vector<std::string>& line : lines) {
    std::string text;
    for (std::size_t j = 0; j < columns; ++j) {
      const std::string padding(widths[j] - std::min(widths[j], width(line[j])), ' ');
      text += (numeric[j] ? padding + line[j] : line[j] + padding) + "  ";
    }
    out << text.erase(text.find_last_not_of(' ') + 1) << '\n';
  }
  return out;
}

void write_csv_row(std::ostream& out, std::span<const Cell> row) {
  std::string line;
  for (std::size_t j = 0; j < row.size(); ++j) {
    if (j > 0) {
      line += ',';
    }
    const std::optional<double> number = row[j].number();
    line += number ? creditcycle::csv_number(*number) : creditcycle::csv_field(row[j].text());
  }
  out << line << '\n';
}

}  // namespace example
