#include <creditcycle/migration/aalen_johansen.hpp>
#include <creditcycle/migration/cohorts.hpp>

#include "support/ratings.hpp"
#include "support/test.hpp"

#include <chrono>

using namespace std::chrono_literals;

TEST_CASE("from 1 January to 31 December is whole years, and no later action counts") {
  cc::RatingHistory history(test::two_grades());
  for (const char* obligor : {"a", "b", "c", "d"}) {
    history.add(obligor, 2019y / 1 / 1, "A");
  }
  history.add("a", 2020y / 12 / 31, "D");
  history.add("b", 2021y / 1 / 1, "D");

  const auto years = cc::cohorts(history, {.from = 2019y / 1 / 1, .to = 2020y / 12 / 31});
  REQUIRE(years.size() == 2);
  CHECK(years[0].transition_matrix().pd()(0) == 0);
  CHECK(years[1].transition_matrix().pd()(0) == 0.25);
  CHECK(cc::cohorts(history, {.to = 2020y / 12 / 30}).size() == 1);
  CHECK(cc::cohorts(history, {.to = 2019y / 6 / 30, .months = 3}).size() == 2);

  const auto year = cc::aalen_johansen(history, {.from = 2020y / 1 / 1, .to = 2020y / 12 / 31});
  CHECK(year.period_years() == 1);
  CHECK(year.pd()(0) == 0.25);
}
