#include "support/descriptives.hpp"

#include "support/test.hpp"

#include <cmath>
#include <limits>

namespace {

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

double number_at(const example::Table& table, std::size_t row, std::size_t column) {
  return table.rows().at(row).at(column).number().value();
}

}  // namespace

TEST_CASE("Descriptives are those of R's mean, sd and quantile, and pass over gaps") {
  const example::Table table = example::descriptives(
      {{"x", {7, unknown, 1, 12, 2, 4, 30}}, {"one", {5.0}}, {"none", {unknown}}});
  const std::vector<double> in_r{6, 9.333333333, 10.875047893, 1, 2.5, 5.5, 10.75, 30};
  for (std::size_t j = 0; j < in_r.size(); ++j) {
    CHECK(std::abs(number_at(table, 0, j + 1) - in_r[j]) < 1e-8);
  }
  CHECK(std::isnan(number_at(table, 1, 3)));
  CHECK(number_at(table, 1, 6) == 5);
  CHECK(number_at(table, 2, 1) == 0);
  CHECK(std::isnan(number_at(table, 2, 2)));
}

TEST_CASE("A correlation uses the rows that both series have, and a constant has none") {
  // The first two share (1, 2), (2, 1) and (3, 3).
  const example::Table table =
      example::Correlations({{.name = "x", .values = {9, 1, 2, unknown, 3}},
                             {.name = "later", .values = {2, 1, 8, 3, 50}, .first = 1},
                             {.name = "constant", .values = {0.1, 0.1, 0.1}}})
          .table();
  CHECK(std::abs(number_at(table, 0, 2) - 0.5) < 1e-15);
  CHECK(number_at(table, 1, 1) == number_at(table, 0, 2));
  CHECK(number_at(table, 1, 2) == 1);
  CHECK(std::isnan(number_at(table, 0, 3)));
}

TEST_CASE("Roots that coincide share a dot, and one outside the circle widens the plot") {
  const std::string chart =
      html(example::RootChart{.real = {1, 1 + 1e-9, 0}, .imaginary = {0, 0, 2}});
  // The origin is at (440, 160), and the farthest root is 136 from it.
  CHECK(chart.find("cx=\"508.0\" cy=\"160.0\"") != std::string::npos);
  CHECK(chart.find("cx=\"440.0\" cy=\"24.0\"") != std::string::npos);
  CHECK(chart.find(">2 roots<") != std::string::npos);
  CHECK_THROWS_AS(html(example::RootChart{.real = {1.0}}), std::invalid_argument);
}
