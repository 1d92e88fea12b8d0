#include <creditcycle/core/period.hpp>
#include <creditcycle/core/summary.hpp>

#include "support/report.hpp"
#include "support/test.hpp"
#include "support/text.hpp"

#include <limits>
#include <sstream>

namespace {

constexpr double gap = std::numeric_limits<double>::quiet_NaN();

std::string as_csv(const example::Table& table) {
  std::ostringstream out;
  table.write_csv(out);
  return out.str();
}

int occurrences(const std::string& text, const std::string& part) {
  int count = 0;
  for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) {
    ++count;
  }
  return count;
}

}  // namespace

TEST_CASE("Numbers are rounded for people") {
  CHECK(example::fixed_text(-0.0004, 2) == "0.00");
  CHECK(example::significant_text(0.00123456, 3) == "0.00123");
  CHECK(example::significant_text(1.5e-12, 2) == "1.5e-12");
  CHECK(example::amount(-1234567.891, 2).text() == "-1,234,567.89");
  CHECK(example::amount(-123).text() == "-123");
  CHECK(example::percent(0.01234).text() == "1.23%");
  CHECK(example::p_value(0.0004).text() == "<0.001");
  CHECK(example::percent(gap).text() == "-");
  CHECK(example::shorten("Société Générale", 5) == "Soci…");
}

TEST_CASE("A table is aligned by characters, and cannot steer the terminal") {
  example::Table table({"Name", "PD"});
  table.add({"Crédit", example::percent(0.125)});
  table.add({"a\x1b\nb", 7});
  std::ostringstream out;
  out << table;
  CHECK(out.str() ==
        "Name        PD\n"
        "------  ------\n"
        "Crédit  12.50%\n"
        "a  b         7\n");
  CHECK_THROWS_AS(table.add({1, 2, 3}), std::invalid_argument);
}

TEST_CASE("CSV keeps all digits of a number, and names stay text") {
  example::Table table({"=name", "value"});
  table.add({"@SUM(A1)", example::percent(1.0 / 3)});
  table.add({" -1+2", -2.5});
  table.add({"a;=\"b\"", gap});
  table.add({"million", 1000000});
  CHECK(as_csv(table) ==
        "'=name,value\n'@SUM(A1),0.3333333333333333\n' -1+2,-2.5\n\"a;=\"\"b\"\"\",\n"
        "million,1000000\n");
  CHECK(as_csv(example::Table({"é"})) == "\xEF\xBB\xBFé\n");
}

TEST_CASE("Nothing from a user's file becomes markup") {
  const std::string name = "\"'><img src=x>&";
  example::Table table({name});
  table.add({name});
  const example::Series series{.name = name, .values = {1.0}};
  example::Report report(name, name);
  report.section(name);
  report.subsection(name);
  report.paragraph(name);
  report.warning(name);
  report.bullets({name});
  report.preformatted(name);
  report.key_figures({{name, name, name}});
  report.table(name, table, name);
  report.summary({.title = name,
                  .coefficients = {{.name = name}},
                  .statistics = {{name, 1}},
                  .notes = {name},
                  .warnings = {name}});
  report.add(example::LineChart{.title = name,
                                .labels = {name},
                                .series = {series},
                                .bands = {{.name = name, .lower = {0.0}, .upper = {2.0}}},
                                .x = {.title = name},
                                .y = {.title = name},
                                .note = name});
  report.add(example::BarChart{.title = name, .labels = {name}, .series = {series}});
  report.add(example::HeatMap{.rows = {name}, .columns = {name}, .values = {1.0}});
  report.add(example::CoverageGrid{.rows = {name}, .columns = {name}, .p_values = {1.0}});
  report.provenance({.program = name, .command = name, .options = {{name, name}}, .files = {name}});
  const std::string page = report.html();
  CHECK(occurrences(page, "<img") == 0);
  CHECK(occurrences(page, "\"'") == 0);
  CHECK(occurrences(page, "&quot;&#39;&gt;&lt;img src=x&gt;&amp;") > 30);
}

TEST_CASE("A line spans its frame, and breaks at a gap") {
  const std::string chart = html(example::LineChart{.series = {{.values = {0, 5, gap, 5, 10}}}});
  CHECK(occurrences(chart, "class=\"line\"") == 2);
  // The frame runs from 294 at the bottom to 10 at the top.
  CHECK(occurrences(chart, " 294.0L") > 0);
  CHECK(occurrences(chart, " 152.0\" class=\"line\"") == 1);
  CHECK(occurrences(chart, " 10.0\" class=\"line\"") == 1);
}

TEST_CASE("Charts of awkward numbers have finite coordinates") {
  const double huge = std::numeric_limits<double>::max();
  const double infinite = std::numeric_limits<double>::infinity();
  for (const example::Values& values : std::vector<example::Values>{{},
                                                                    {gap, gap},
                                                                    {0.0, 0.0},
                                                                    {3.0, 3.0},
                                                                    {-huge, huge},
                                                                    {infinite, 1.0},
                                                                    {1e-320, 2e-320},
                                                                    {1e15, 1e15 + 1},
                                                                    {1e-200, 1e200}}) {
    for (const bool logarithmic : {false, true}) {
      const std::string chart =
          html(example::LineChart{.series = {{.values = values}},
                                  .bands = {{.lower = values, .upper = values}},
                                  .y = {.logarithmic = logarithmic}});
      CHECK(occurrences(chart, "nan") + occurrences(chart, "inf") == 0);
      CHECK(chart.size() < 10'000);
    }
  }
}

TEST_CASE("Grids read an Eigen matrix row by row") {
  const Eigen::MatrixXd p{{0.5, 0.01}, {gap, 0.05}};
  const std::string grid =
      html(example::CoverageGrid{.rows = {"a", "b"}, .columns = {"x", "y"}, .p_values = p});
  CHECK(occurrences(grid, "#b23a48\"><title>a, y: 0.010") == 1);
  CHECK(occurrences(grid, "#b23a48\"><title>") == 1);
  CHECK_THROWS_AS(html(example::HeatMap{.rows = {"a"}, .columns = {"x"}, .values = p}),
                  std::invalid_argument);
}

TEST_CASE("Period labels run on into the forecast") {
  const std::vector periods{cc::Period::quarter(2020, 3), cc::Period::quarter(2020, 4)};
  CHECK(example::period_labels(periods, 1) == example::Labels{"2020Q3", "2020Q4", "2021Q1"});
}
