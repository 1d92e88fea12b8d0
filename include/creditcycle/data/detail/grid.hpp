#pragma once

#include <creditcycle/core/detail/huge_pages.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/detail/decode.hpp>
#include <creditcycle/data/detail/header_names.hpp>
#include <creditcycle/data/detail/layout.hpp>
#include <creditcycle/data/detail/names.hpp>
#include <creditcycle/data/detail/records.hpp>
#include <creditcycle/data/detail/row_filter.hpp>
#include <creditcycle/data/detail/separator.hpp>
#include <creditcycle/data/detail/source.hpp>
#include <creditcycle/data/detail/splitter.hpp>
#include <creditcycle/data/detail/text.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::csv {

/// One column of a `Grid`, for a loop over its rows. A local copy keeps all its pointers in
/// registers, where those of the grid would be loaded again for each cell.
struct ColumnCells {
  const char* text;
  const std::uint32_t* cell_starts;
  const std::uint32_t* row_starts;
  const std::uint32_t* rows;
  std::uint32_t column;
  bool transposed;

  [[gnu::always_inline]] std::string_view operator[](std::size_t row) const {
    const std::size_t record = transposed ? column : rows[row];
    const std::size_t at = std::size_t{row_starts[record]} + (transposed ? rows[row] : column);
    if (at + 1 >= row_starts[record + 1]) {
      return {};
    }
    return {text + cell_starts[at], cell_starts[at + 1] - cell_starts[at] - 1};
  }
};

/// The table inside a file, as named columns of text.
struct Grid {
  std::string source{};
  CsvOptions options{};
  char separator = ',';
  Records records{};
  std::optional<std::size_t> header{};
  std::size_t preamble = 0;              ///< how many records precede the data
  std::vector<std::uint32_t> rows{};     ///< the record of each row
  std::vector<std::uint32_t> columns{};  ///< the field of each column
  bool transposed = false;               ///< rows are fields, and columns records
  std::vector<std::string> names{};
  std::vector<std::string> notes{};

  [[nodiscard]] std::size_t size() const { return rows.size(); }
  [[nodiscard]] ColumnCells cells(std::size_t column) const {
    return {records.text.data(),       records.cell_starts.data(),
            records.row_starts.data(), rows.data(),
            columns[column],           transposed};
  }
  [[nodiscard]] [[gnu::noinline]] std::string_view cell(std::size_t row, std::size_t column) const {
    return cells(column)[row];
  }
  /// "line 7", or "line 7, field 3" where the periods run across.
  [[nodiscard]] [[gnu::cold]] std::string position(std::size_t row, std::size_t column) const {
    return "line " + std::to_string(records.lines[transposed ? columns[column] : rows[row]]) +
           (transposed ? ", field " + std::to_string(rows[row] + 1) : "");
  }
  /// "rates.csv, line 7: 'x' in column 'gs10' " followed by `remark`.
  [[nodiscard]] [[gnu::cold]] std::string about_cell(std::size_t row, std::size_t column,
                                                     std::string_view remark) const {
    return source + ", " + position(row, column) + ": " + quote(cell(row, column)) + " in column " +
           quote(names[column]) + ' ' + std::string(remark);
  }
  [[noreturn]] [[gnu::cold]] void refuse_cell(std::size_t row, std::size_t column,
                                              std::string_view cause) const {
    throw InputError(about_cell(row, column, cause));
  }
  /// The one column called `name`.
  [[nodiscard]] std::size_t column(std::string_view name) const {
    return only_match(names, name, source);
  }
};

/// Reports the records in [first, end) as left out.
[[gnu::cold]] inline void note_skipped(Grid& grid, std::size_t first, std::size_t end) {
  constexpr std::size_t most_notes = 100;
  if (first >= end || grid.notes.size() >= most_notes) {
    return;
  }
  const std::string last = std::to_string(grid.records.lines[end - 1]);
  grid.notes.push_back(place(grid.source, grid.records.lines[first]) +
                       (end - first > 1 ? " to " + last : "") + ": not read as data (" +
                       quote(grid.records.cell(first, 0)) + ")");
}

[[noreturn]] [[gnu::cold]] inline void refuse_width(const Grid& grid, std::size_t row,
                                                    std::size_t model) {
  const Records& records = grid.records;
  refuse(place(grid.source, records.lines[row]),
         "the row has " + std::to_string(records.width(row)) + " fields, but line " +
             std::to_string(records.lines[model]) + " has " + std::to_string(records.width(model)) +
             (records.extent(row) > records.width(model)
                  ? "; quote a field that holds the separator, or set the option separator or "
                    "header_line"
                  : "; if the rest is missing, set the option pad_short_rows"));
}

/// Takes the data rows, and requires of each as many fields as there are names.
[[gnu::hot]] [[gnu::noinline]] inline void take_rows(Grid& grid, const Layout& layout) {
  const Records& records = grid.records;
  const std::size_t model = grid.header.value_or(layout.first);
  reserve_large(grid.rows, layout.end - layout.first);
  // Where periods run across, a label alone is a series without values.
  const bool may_divide =
      records.extent(model) > 1 &&
      (!grid.header || std::ranges::count(shape_of(records, model, grid.options), Kind::date) < 2);
  const std::size_t most = records.width(model);
  const std::size_t fewest = grid.options.pad_short_rows ? 0 : records.extent(model);
  for (auto row = static_cast<std::uint32_t>(layout.first); row < layout.end; ++row) {
    const std::size_t extent = records.extent(row);
    if ((records.cell(row, 0).starts_with('#') && is_remark(records, row)) ||
        (may_divide && extent == 1 && is_divider(records.cell(row, 0), grid.options))) {
      note_skipped(grid, row, row + 1);
    } else if (extent > most || records.width(row) < fewest) {
      refuse_width(grid, row, model);
    } else {
      grid.rows.push_back(row);
    }
  }
}

/// Whether each of the first `fields` has content in some row.
inline std::vector<bool> used_fields(const Grid& grid, std::size_t fields) {
  std::vector<bool> used(fields);
  std::size_t unused = fields;
  for (std::size_t k = 0; k < grid.size() && unused > 0; ++k) {
    const std::size_t row = grid.rows[k];
    for (std::size_t field = 0; field < (std::min)(fields, grid.records.width(row)); ++field) {
      if (!used[field] && !grid.records.cell(row, field).empty()) {
        used[field] = true;
        --unused;
      }
    }
  }
  return used;
}

/// Takes the fields that have a name or any content. One without a name is "column 3".
[[gnu::cold]] inline void take_columns(Grid& grid) {
  const Records& records = grid.records;
  const std::vector<bool> used =
      used_fields(grid, records.width(grid.header.value_or(grid.preamble)));
  for (std::size_t field = 0; field < used.size(); ++field) {
    std::string_view name = grid.header ? records.cell(*grid.header, field) : "";
    if (field == 0 && name.starts_with("# ")) {
      name = trim(name.substr(1));
    }
    if (!name.empty() || used[field]) {
      grid.columns.push_back(static_cast<std::uint32_t>(field));
      grid.names.push_back(name.empty() ? "column " + std::to_string(field + 1)
                                        : std::string(name));
    }
  }
  if (grid.size() * grid.columns.size() > CsvLimits::cells) {
    refuse(grid.source, "the table has more than the limit of 200 million cells");
  }
}

/// Keeps the rows that the option `where` asks for.
[[gnu::cold]] inline void filter_rows(Grid& grid) {
  const std::size_t all = grid.size();
  for (const RowCondition& condition : conditions_of(grid.names, grid.options.where, grid.source)) {
    std::vector<std::uint32_t> kept;
    std::vector<std::string> others;
    for (std::size_t row = 0; row < grid.size(); ++row) {
      const std::string_view cell = grid.cell(row, condition.column);
      if (condition.accepts(cell)) {
        kept.push_back(grid.rows[row]);
      } else if (others.size() < 8 && std::ranges::count(others, condition.tested(cell)) == 0) {
        others.emplace_back(condition.tested(cell));
      }
    }
    if (kept.empty()) {
      refuse(grid.source, "no row has " + quoted_list(condition.values) + " in column " +
                              quote(grid.names[condition.column]) +
                              ", as the option where asks; it holds such as " +
                              quoted_list(others));
    }
    grid.rows = std::move(kept);
  }
  if (!grid.options.where.empty()) {
    grid.notes.push_back(grid.source + ": the option where keeps " + std::to_string(grid.size()) +
                         " of " + std::to_string(all) + " rows");
  }
}

/// Decodes and splits the bytes of a file, and finds the table in them.
template <Deferred = void>
Grid parse_grid(std::string bytes, const std::string& source, const CsvOptions& options) {
  check_file_size(source, bytes.size());
  Grid grid{.source = source, .options = options};
  std::string text = decode(std::move(bytes), options.encoding, source, grid.notes);
  const char declared = take_separator_line(text);
  grid.separator = options.separator.value_or(declared != '\0' ? declared : detect_separator(text));
  if (grid.separator == '"' || is_line_end(grid.separator) || !is_ascii(grid.separator)) {
    refuse(source, "the separator must be an ASCII character, and no quotation mark or line end");
  }
  grid.records = Splitter(std::move(text), grid.separator, source).split();
  if (grid.records.size() == 0) {
    refuse(source, "the file is empty");
  }

  const Layout layout = LayoutFinder(grid.records, options, source).find();
  if (!layout.header && layout.first >= layout.end) {
    refuse(source, "the file holds no table");
  }
  grid.preamble = layout.first;
  note_skipped(grid, 0, layout.header.value_or(layout.first));
  if (layout.header) {
    note_skipped(grid, *layout.header + 1, layout.first);
  } else if (!options.header_line) {
    grid.notes.push_back(source + ": no line holds column names; the option header_line names one");
  }
  note_skipped(grid, layout.end, grid.records.size());
  if (layout.header) {
    grid.header = complete_header(grid.records, *layout.header, layout, grid.separator);
  }
  take_rows(grid, layout);
  take_columns(grid);
  filter_rows(grid);
  return grid;
}

}  // namespace creditcycle::detail::csv
