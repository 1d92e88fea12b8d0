#include <creditcycle/data/read_migration_table.hpp>
#include <creditcycle/data/read_ratings.hpp>
#include <creditcycle/migration/rating_history.hpp>

#include "support/test.hpp"

#include <chrono>
#include <string>
#include <vector>

namespace {

cc::RatingHistory ratings_in(const std::string& text, const cc::RatingColumns& columns = {}) {
  return cc::read_ratings(cc::parse_table(text, {}, "ratings.csv"), cc::RatingHistory(), columns);
}

cc::MigrationTable migration_table_in(const std::string& text) {
  return cc::read_migration_table(cc::parse_table(text));
}

}  // namespace

TEST_CASE("rating actions are read whatever the order of rows and columns") {
  using namespace std::chrono_literals;
  const auto history = ratings_in(
      "Rating;Date;Issuer\nB-;31.12.2020;acme\nBa2;04.03.2019;birch\nbb+;01.02.2019;acme\n");
  CHECK(history.size() == 3);
  CHECK(history.obligors() == 2);
  CHECK(history.first_date() == 2019y / 2 / 1);
  CHECK(history.last_date() == 2020y / 12 / 31);
}

TEST_CASE("several columns may name an obligor, and a flag may leave rows out") {
  const std::string text =
      "day,country,agency,mark,outlook\n2020-01-01,ab,c,A,0\n2020-01-01,a,bc,A,\n2020-02-01,a,bc,?,"
      "1\n";
  const auto history = ratings_in(
      text,
      {.obligor = {"country", "agency"}, .date = "day", .rating = "mark", .skip_if = "outlook"});
  CHECK(history.size() == 2);
  CHECK(history.obligors() == 2);
  CHECK_REFUSED("set the option obligor", ratings_in(text));
}

TEST_CASE("a faulty rating action is refused with its line") {
  const std::string start = "id,date,rating\n1,2020-01-01,A\n";
  CHECK_REFUSED("ratings.csv, line 3", ratings_in(start + "2,2020-01-02,AAB\n"));
  CHECK_REFUSED("'AAB' is not on the scale", ratings_in(start + "2,2020-01-02,AAB\n"));
  CHECK_REFUSED("line 3", ratings_in(start + ",2020-01-02,A\n3,2020-01-03,A\n"));
  CHECK_REFUSED("line 3", ratings_in(start + "2,2020-01-02,\n3,2020-01-03,A\n"));
  CHECK_REFUSED("line 3", ratings_in(start + "2,2020-02-30,A\n3,2020-01-03,A\n"));
}

TEST_CASE("the columns of a migration table are matched to its rows") {
  const auto table = migration_table_in("from,NR,B,A,Default,Total\nA,4,2,1,3,10\nB,8,6,5,7,26\n");
  CHECK(table.grades == std::vector<std::string>{"A", "B"});
  CHECK_NEAR(table.values, 0, Eigen::MatrixXd{{1, 2, 3, 4}, {5, 6, 7, 8}});

  const auto reordered = migration_table_in("D,remark,A,from\n1,thin,9,A\n");
  CHECK_NEAR(reordered.values, 0, {9.0, 1.0});
  const auto numbered = migration_table_in("from,1,2,D\n1,2,1,0\n2,1,2,1\n");
  CHECK(numbered.grades == std::vector<std::string>{"1", "2"});

  CHECK_REFUSED("D or Default", migration_table_in("from,A,B\nA,1,2\nB,3,4\n"));
  CHECK_REFUSED("'B' has no row", migration_table_in("from,A,B,D\nA,1,2,3\n"));
  CHECK_REFUSED("'B' has no column", migration_table_in("from,A,D\nA,1,2\nB,3,4\n"));
  CHECK_REFUSED("a row already", migration_table_in("from,A,D\nA,1,2\nA,3,4\n"));
  CHECK_REFUSED("has no number", migration_table_in("from,A,B,D\nA,1,,3\nB,1,2,3\n"));
}
