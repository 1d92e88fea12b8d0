#include <creditcycle/data/read_counts.hpp>

#include "support/test.hpp"

#include <cmath>
#include <string>
#include <vector>

namespace {

cc::Sample<> counts_in(const std::string& text, const cc::CountsOptions& options = {}) {
  return cc::read_counts(cc::parse_table(text), options);
}

}  // namespace

TEST_CASE("a long file of counts may be in any order and have holes") {
  const auto sample = counts_in(
      "year,sector,Rating,Issuers,Defaults\n2003,bank,B,20,5\n2000,bank,B,10,1\n"
      "2000,retail,B,8,2\n2001,bank,B,0,0\n2001,retail,B,4,\n");
  CHECK(sample.target_names() == std::vector<std::string>{"bank/B", "retail/B"});
  CHECK(sample.labels()[1].name == "Rating");
  CHECK(sample.size() == 4);
  CHECK(sample.periods()[2] == cc::Period::year(2002));
  CHECK_NEAR(sample.targets().row(0), 0, {0.1, 0.25});
  CHECK(sample.targets()(3, 0) == 0.25);
  CHECK(sample.targets().array().isNaN().count() == 5);
}

TEST_CASE("a wide file of counts pairs its columns") {
  const auto sample = counts_in(
      "quarter,B_obligors,B_defaults,Defaults CCC_C,Obligors "
      "CCC_C\n2000Q4,10,1,2,4\n2001Q1,20,0,1,5\n",
      {.labels = {"rating"}});
  CHECK(sample.labels()[0].name == "rating");
  CHECK(sample.labels()[0].values == std::vector<std::string>{"B", "CCC_C"});
  CHECK_NEAR(sample.targets(), 0, Eigen::MatrixXd{{0.1, 0.5}, {0.0, 0.2}});
}

TEST_CASE("bad counts are refused with their line") {
  const std::string head = "year,grade,obligors,defaults\n2000,1,10,1\n";
  CHECK_REFUSED("line 3: there are 11 defaults among 10", counts_in(head + "2001,1,10,11\n"));
  CHECK_REFUSED("0.5 is not a count", counts_in(head + "2001,1,10,0.5\n"));
  CHECK_REFUSED("comes twice in 2000", counts_in(head + "2000,2,10,1\n"));
  CHECK(counts_in(head + "2000,2,10,1\n", {.labels = {"grade"}}).target_count() == 2);
  CHECK_REFUSED("but no 'B_obligors'", counts_in("year,B_defaults\n2000,1\n"));
  CHECK_REFUSED("but no 'C_defaults'", counts_in("year,B_defaults,B_firms,C_firms\n2000,1,5,5\n"));
  const std::string rated = "year,rating,obligors,defaults\n2000,BB,10,1\n";
  CHECK_REFUSED("line 3: the label 'rating' has both 'BB' and 'bb'",
                counts_in(rated + "2001,bb,9,0\n"));
  CHECK(counts_in(rated + "2000,BB-,9,0\n2000,BB+,9,0\n").target_count() == 3);
  CHECK_REFUSED("needs the columns", counts_in("year,rate\n2000,1\n"));
}
