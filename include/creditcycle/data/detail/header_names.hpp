#pragma once

#include <creditcycle/core/detail/text_index.hpp>
#include <creditcycle/data/detail/layout.hpp>
#include <creditcycle/data/detail/records.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// Headers that one row does not hold in full.
namespace creditcycle::detail::csv {

/// Whether each field of `row` that has content, after the first, has a name of its own.
[[gnu::cold]] inline bool names_all(const std::vector<std::string>& names, const Records& records,
                                    std::size_t row) {
  TextIndex seen;
  for (std::size_t field = 1; field < names.size(); ++field) {
    if (names[field].empty() ? !records.cell(row, field).empty() : !seen.insert(names[field])) {
      return false;
    }
  }
  return true;
}

/// Fills blank names from `row`, and puts its cells before names that repeat. A blank cell
/// continues its neighbour, as a merged one does.
[[gnu::cold]] inline void prefix_names(std::vector<std::string>& names, const Records& records,
                                       std::size_t row) {
  constexpr std::size_t longest = 200;
  TextIndex distinct;
  const bool repeats = std::ranges::any_of(
      names, [&](const std::string& name) { return !name.empty() && !distinct.insert(name); });
  std::string_view group;
  for (std::size_t field = 1; field < names.size(); ++field) {
    const std::string_view cell = records.cell(row, field);
    group = cell.empty() ? group : cell;
    if (names[field].empty()) {
      names[field] = cell;
    } else if (repeats && !group.empty() && group.size() <= longest && group != names[field]) {
      names[field].insert(0, std::string(group) + ' ');
    }
  }
}

/// Whether the rows are numbered 1, 2, ... in a field that the header lacks, as by R's write.table.
[[gnu::cold]] inline bool lacks_corner(const Records& records, std::size_t header,
                                       const Layout& layout) {
  for (std::size_t row = layout.first; row < layout.end; ++row) {
    if (records.width(row) != records.width(header) + 1 ||
        records.cell(row, 0) != std::to_string(row - layout.first + 1)) {
      return false;
    }
  }
  return records.extent(layout.first) > records.width(header);
}

/// The record that names every field. Where the header's names repeat or are blank, up to two rows
/// above it complete them ("Retail" over "Defaults"), in a record that is added for the purpose.
[[gnu::cold]] inline std::size_t complete_header(Records& records, std::size_t header,
                                                 const Layout& layout, char separator) {
  if (layout.first >= layout.end) {
    return header;
  }
  std::vector<std::string> names(records.width(header));
  for (std::size_t field = 0; field < names.size(); ++field) {
    names[field] = records.cell(header, field);
  }
  // With commas, the extra field may be the fraction of a number.
  if (separator != ',' && lacks_corner(records, header, layout)) {
    names.emplace(names.begin());
    return records.add_row(names, records.lines[header]);
  }
  std::size_t top = header;
  while (!names_all(names, records, layout.first)) {
    if (top == 0 || header - top == 2) {
      return header;
    }
    prefix_names(names, records, --top);
  }
  return top == header ? header : records.add_row(names, records.lines[header]);
}

}  // namespace creditcycle::detail::csv
