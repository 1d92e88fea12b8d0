// A logit regression of S&P's default counts on the share of issuers downgraded the year before.
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/linear/binomial_glm.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int argc, char** argv) {
  const std::filesystem::path data = argc > 1 ? argv[1] : "examples/data";
  const cc::Frame sp = cc::read_csv(data / "sp_defaults_annual.csv");
  const cc::Frame earlier = sp.rows(0, sp.size() - 1);
  const cc::Frame later = sp.rows(1, sp.size() - 1);
  std::cout
      << cc::binomial_glm(later["defaults"], later["issuers"], earlier["downgrade_pct"]).summary();
}
