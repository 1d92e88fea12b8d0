// Reading a simulated portfolio, and the growth of the readers and the series tools.
#include <creditcycle/core/random.hpp>
#include <creditcycle/data/csv_text.hpp>
#include <creditcycle/data/events.hpp>
#include <creditcycle/data/hodrick_prescott.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/read_table.hpp>

#include "harness/suite.hpp"

#include <chrono>
#include <cmath>
#include <string>
#include <vector>

namespace cc = creditcycle;

namespace {

std::string number(cc::Random& random, double scale) {
  return ',' + cc::csv_number(std::round(random.uniform() * scale * 100) / 100);
}

std::string portfolio(cc::Index rows) {
  cc::Random random(1);
  std::string text = "id,grade,ead,lgd,maturity\n";
  for (cc::Index row = 0; row < rows; ++row) {
    text += 'L' + std::to_string(row) + (row % 3 == 0 ? ",BBB" : ",BB");
    for (const double scale : {1e6, 1.0, 30.0}) {
      text += number(random, scale);
    }
    text += '\n';
  }
  return text;
}

std::string daily_yields(cc::Index rows) {
  cc::Random random(1);
  std::string text = "date,yield\n";
  for (cc::Index row = 0; row < rows; ++row) {
    text += (cc::Period::day(std::chrono::year(1700) / 1 / 1) + row).to_string();
    text += number(random, 10) + '\n';
  }
  return text;
}

std::vector<double> noise(cc::Index rows) {
  cc::Random random(1);
  std::vector<double> values(rows);
  for (double& value : values) {
    value = random.normal();
  }
  return values;
}

}  // namespace

int main(int argc, char** argv) {
  bench::Suite suite;
  suite.growth("read_table_rows", [](const bench::Run& run) {
    const std::string text = portfolio(10'000 * run.scale());
    run.time([&] {
      const cc::CsvTable table = cc::parse_table(text);
      return table.labels("grade").codes.size() + table.numbers("ead").size() +
             table.numbers("lgd").size() + table.numbers("maturity").size();
    });
  });
  suite.growth("read_csv_rows", [](const bench::Run& run) {
    const std::string text = daily_yields(2'000 * run.scale());
    run.time([&] { return cc::parse_csv(text); });
  });
  suite.growth("hodrick_prescott_rows", [](const bench::Run& run) {
    const std::vector<double> series = noise(200 * run.scale());
    run.time([&] { return cc::hodrick_prescott(series); });
  });
  suite.growth("expanding_quantile_rows", [](const bench::Run& run) {
    const std::vector<double> series = noise(1'000 * run.scale());
    run.time([&] { return cc::above_expanding_quantile(series); });
  });
  return suite.run(argc, argv);
}
