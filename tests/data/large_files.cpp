// Seeded files of many rows, on which the quick paths of the readers must agree with plain rules.
#include <creditcycle/core/detail/text_index.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/read_table.hpp>

#include "support/test.hpp"

#include <algorithm>
#include <bit>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace {

std::string drawn_from(cc::Random& random, std::string_view alphabet, cc::Index length) {
  std::string text;
  for (cc::Index i = 0; i < length; ++i) {
    text += alphabet[random.below(std::ssize(alphabet))];
  }
  return text;
}

/// One of the ways in which a file may hold `cell`, which has no blank at either end.
std::string written_somehow(cc::Random& random, const std::string& cell, char separator) {
  const bool needs_quotes =
      cell.starts_with('"') || cell.find_first_of({separator, '\n'}) != std::string::npos;
  std::string field = cell;
  if (needs_quotes || random.below(12) == 0) {
    field = '"';
    for (const char c : cell) {
      field.append(c == '"' ? 2 : 1, c);
    }
    field += '"';
  }
  field.insert(0, random.below(16) == 0 ? "  " : "");
  return field + (random.below(16) == 0 ? " " : "");
}

}  // namespace

TEST_CASE("cells come back as they were written, however they are quoted, padded and ended") {
  cc::Random random(11);
  for (const char separator : {',', ';', '\t'}) {
    std::string text = std::string("n") + separator + 'a' + separator + 'b';
    std::vector<std::string> cells;
    std::vector<std::string> places;
    cc::Index line = 2;
    for (int row = 0; row < 1'200; ++row) {
      text += random.below(3) == 0 ? "\r\n" : drawn_from(random, "\r\n", 1);
      text += std::to_string(row);
      places.push_back("CSV text, line " + std::to_string(line++));
      for (int column = 0; column < 2; ++column) {
        const std::string_view letters = random.below(8) == 0 ? "ab ,;\"'\n" : "abcde1 %#'\"";
        const std::string cell = drawn_from(random, letters, random.below(50));
        cells.emplace_back(cc::detail::csv::trim(cell));
        line += std::ranges::count(cells.back(), '\n');
        text += separator + written_somehow(random, cells.back(), separator);
      }
    }
    const cc::CsvTable table = cc::parse_table(text, {.separator = separator, .header_line = 1});
    std::vector<std::string> read_cells;
    std::vector<std::string> read_places;
    for (cc::Index row = 0; row < table.size(); ++row) {
      read_cells.emplace_back(table.cell(row, 1));
      read_cells.emplace_back(table.cell(row, 2));
      read_places.push_back(table.place(row));
    }
    CHECK(read_cells == cells);
    CHECK(read_places == places);
  }
}

TEST_CASE("decimals of every length are read to the same bits as by strtod") {
  cc::Random random(12);
  for (const std::string form : {".", ",", ".%"}) {
    std::string text = "n;x\n";
    std::vector<std::uint64_t> expected;
    for (int row = 0; row < 3'000; ++row) {
      std::string whole = random.below(4) == 0 ? "-" : "";
      whole += drawn_from(random, "00123456789", random.below(13));
      const bool has_digit = whole.size() > 1;
      const std::string fraction =
          drawn_from(random, "00123456789", random.below(10) + (has_digit ? 0 : 1));
      // Without a mark, the text is read alike in every locale.
      const std::string scaled = whole + fraction + "e-" + std::to_string(fraction.size());
      expected.push_back(std::bit_cast<std::uint64_t>(std::strtod(scaled.c_str(), nullptr)));
      text += "1;" + whole + (fraction.empty() ? "" : form[0] + fraction) + form.substr(1) + '\n';
    }
    const cc::CsvTable table = cc::parse_table(text);
    std::vector<std::uint64_t> found;
    for (const double value : table.numbers("x")) {
      found.push_back(std::bit_cast<std::uint64_t>(value));
    }
    CHECK(found == expected);
    CHECK(table.in_percent("x") == form.ends_with('%'));
  }
}

TEST_CASE("a faulty cell far down a column of plain numbers is still found") {
  const auto ending_in = [](const std::string& last, const std::string& others = "12.25",
                            const cc::CsvOptions& options = {}) {
    std::string text = "n;x\n";
    for (int row = 0; row < 300; ++row) {
      text += "1;" + others + '\n';
    }
    return cc::parse_table(text + "1;" + last + '\n', options).numbers("x").back();
  };
  for (const char* cell : {"1.2.3", "1..2", "1-2", "--1", "1:5", "1/5", "12x45678.25",
                           "1.2345678.5", "1\303\2515", "1e00005", "1e999"}) {
    CHECK_REFUSED("line 302", ending_in(cell));
  }
  CHECK_REFUSED("decimal mark", ending_in("1,5"));
  CHECK_REFUSED("per cent", ending_in("5%"));
  CHECK_REFUSED("per cent", ending_in("55", "12.25%"));
  CHECK(ending_in("1,234.5") == 1234.5);
  CHECK(std::isnan(ending_in(".")));
  CHECK(std::isnan(ending_in("-")));
  CHECK(std::isnan(ending_in("-999", "12.25", {.missing = {"-999"}})));
}

TEST_CASE("rows in any order are put in that of their days") {
  const cc::Period first = cc::Period::day(std::chrono::year{1999} / 12 / 1);
  std::string text = "date,x\n";
  for (int k = 0; k < 202; ++k) {
    text += (first + (k * 37 % 101)).to_string() + ',' + std::to_string(k) + '\n';
  }
  CHECK_REFUSED("line 103", cc::parse_csv(text));
  const cc::Frame frame = cc::parse_csv(text, {.duplicates = cc::Duplicates::keep_last});
  REQUIRE(frame.size() == 101);
  for (int k = 101; k < 202; ++k) {
    CHECK(frame["x"](k * 37 % 101) == k);
  }
}

TEST_CASE("an index of texts numbers them as a map does") {
  cc::Random random(13);
  cc::detail::TextIndex index;
  std::map<std::string, std::size_t> numbers;
  CHECK(index.find("") == cc::detail::TextIndex::absent);
  int differences = 0;
  for (int k = 0; k < 5'000; ++k) {
    const std::string text = drawn_from(random, "aaaaaaab", random.below(30));
    const std::size_t expected = numbers.try_emplace(text, numbers.size()).first->second;
    differences += index.number(text) == expected && index.text(expected) == text ? 0 : 1;
  }
  CHECK(differences == 0);
  CHECK(index.size() == numbers.size());
}
