#include <creditcycle/core/column.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/layout.hpp>

#include "support/test.hpp"

#include <sstream>

namespace {

constexpr cc::detail::Check matching("test");

std::vector<cc::Period> quarters_from(cc::Period first, int count, int stride = 1) {
  return cc::ForecastLabels{.last_period = first - stride, .stride = stride}.periods(count);
}

/// Targets a and b, and drivers u, v and w, from 2001Q1 to 2003Q4.
cc::Sample<> dated_sample() {
  return cc::Sample(test::noise(12, 2, 1), test::noise(12, 3, 2))
      .with_names({"a", "b"}, {"u", "v", "w"})
      .with_exposure(test::noise(12, 2, 3).cwiseAbs())
      .with_periods(quarters_from(cc::Period::quarter(2001, 1), 12));
}

}  // namespace

TEST_CASE("New rows are matched by name and period") {
  const cc::Sample<> all = dated_sample();
  const cc::Layout layout(all.rows(0, 8));
  const cc::Sample<> next = all.rows(8, 2);
  const cc::Sample<> reversed =
      next.with_targets(next.targets().rowwise().reverse(), {"b", "a"})
          .with_exposure(next.exposure().rowwise().reverse())
          .with_drivers(next.drivers().rowwise().reverse(), {"w", "v", "u"});
  const cc::Sample<> matched = layout.match(matching, reversed);
  CHECK(cc::checksum(matched) == cc::checksum(next));
  CHECK(cc::checksum(reversed) != cc::checksum(next));
  CHECK(matched.driver_names() == all.driver_names());

  CHECK_REFUSED("of 2002Q4; it must be of 2003Q1", layout.match(matching, all.rows(7, 2)));
  CHECK_REFUSED("of 2003Q2; it must be of 2003Q1", layout.match(matching, all.rows(9, 2)));
  CHECK_REFUSED("needs 'w'", layout.match(matching, next.with_names({}, {"u", "v", "z"})));
  CHECK_REFUSED("twice", layout.match(matching, next.with_names({}, {"u", "u", "w"})));
  CHECK_REFUSED("2003Q3", layout.after(matched).match(matching, next));

  // Rows without names or periods go by position, and take the fit's.
  const cc::Sample<> bare = layout.match(matching, cc::Sample(next.targets(), next.drivers()));
  CHECK(bare.periods() == next.periods());
  CHECK(bare.target_names() == all.target_names());
  CHECK(!cc::Sample(next.targets()).with_targets(next.targets()).target(1).has_target_names());
}

TEST_CASE("Half-years and trading days have their own next period") {
  const cc::Sample<> plain(test::noise(6, 1, 1));
  const auto halves = plain.with_periods(quarters_from(cc::Period::quarter(2001, 2), 6, 2));
  CHECK(cc::Layout(halves.rows(0, 4)).labels().periods(2) == halves.rows(4, 2).periods());

  const cc::Period thursday = cc::Period::day(std::chrono::year(2024) / 1 / 4);
  const auto days = plain.with_periods(
      {thursday, thursday + 1, thursday + 4, thursday + 5, thursday + 6, thursday + 7});
  CHECK(cc::Layout(days.rows(0, 2)).match(matching, days.rows(2, 2)).size() == 2);
  CHECK(cc::Layout(days).labels().periods(2).empty());
  CHECK_REFUSED("after 2024-01-08", cc::Layout(days.rows(0, 3)).match(matching, days.rows(2, 2)));
}

TEST_CASE("A scenario is matched by name and period") {
  const cc::Layout layout(dated_sample());
  const cc::Matrix<> values{{1, 2, 3, 4}};
  cc::Scenario<> scenario{.drivers = values,
                          .driver_names = {"w", "unused", "u", "v"},
                          .periods = {cc::Period::quarter(2004, 1)}};
  CHECK_NEAR(layout.match(matching, scenario).drivers, 0, {3.0, 4.0, 1.0});
  scenario.periods = {cc::Period::year(2004)};
  CHECK_REFUSED("must be of 2004Q1", layout.match(matching, scenario));

  const cc::Scenario<> some{.drivers = values.leftCols(1), .driver_names = {"v"}};
  CHECK_REFUSED("needs 'u'", layout.match(matching, some));
  CHECK(layout.match(matching, some, true).drivers.array().isNaN().count() == 2);
  const cc::Scenario<> misspelt{.drivers = values.leftCols(2), .driver_names = {"v", "uu"}};
  CHECK_REFUSED("needs 'u'", layout.match(matching, misspelt, true));

  cc::Scenario<> imposed{.targets = values.leftCols(1), .target_names = {"b"}};
  CHECK(layout.match(matching, imposed).targets(0, 1) == 1);
  imposed.target_names = {"c"};
  CHECK_REFUSED("imposes 'c'", layout.match(matching, imposed));
}

TEST_CASE("A forecast prints with its names and periods") {
  std::ostringstream out;
  out << cc::PointForecast<>(cc::Matrix<>{{0.5, 2}}, {"doubtful"})
             .with_labels(cc::Layout(dated_sample()).labels());
  CHECK(out.str() ==
        "target  period  point\na       2004Q1    0.5\nb       2004Q1      2\nWarning: doubtful\n");
}

TEST_CASE("A layout and a sample come back from their records") {
  const cc::Sample<> all = dated_sample().with_labels({{"rating", {"A", "B"}}});
  const cc::Layout layout = cc::Layout(all.rows(0, 8)).after(all.rows(8, 2));
  const cc::Layout loaded = cc::Layout::from_record(layout.to_record());
  CHECK(loaded.to_record() == layout.to_record());
  CHECK(loaded.checksum() == cc::checksum(all.rows(0, 8)));
  CHECK(loaded.labels().periods(2) == all.rows(10, 2).periods());

  const cc::Sample<> copy = cc::detail::read_sample<double>(cc::detail::sample_record(all));
  CHECK(cc::checksum(copy) == cc::checksum(all));
  CHECK(copy.periods() == all.periods());
  CHECK(copy.labels()[0].values[1] == "B");
}

TEST_CASE("A record names the field that is wrong") {
  const cc::Period week = cc::Period::week_ending(std::chrono::year(2024) / 1 / 5);
  const cc::Record record = cc::Record::of_type("example").set(
      "part", cc::Record::fields()
                  .set("values", cc::Matrix<>{{1, 2}, {3, cc::missing<>}})
                  .set("seed", ~std::uint64_t{0})
                  .set("week", week)
                  .set("keys", cc::ColumnList{2, "spread"})
                  .set("summary", cc::Summary{.title = "t", .coefficients = {{"c", 1.5}}}));
  const cc::RecordView part = cc::RecordView(record)["part"];
  CHECK(part["seed"].bits() == ~std::uint64_t{0});
  CHECK(part["week"].period() == week);
  CHECK(part["keys"].as<cc::ColumnList>() == cc::ColumnList{2, "spread"});
  CHECK(cc::Record(part["summary"].summary()) == part["summary"].record());
  CHECK(part["values"].matrix(2, 2, cc::RecordView::Values::any)(1, 0) == 3);
  CHECK_REFUSED("'part.values[1]' must hold finite numbers", part["values"].matrix());
  CHECK_REFUSED("'part.values[0]' has 2 entries; it must have 3", part["values"].matrix(2, 3));
  CHECK_REFUSED("'part' has no field 'lags'", part["lags"]);
  CHECK_REFUSED("must be a period", part["seed"].period());
  CHECK_REFUSED("'example', but 'other'", cc::RecordView(record).expect_type("other"));
}

TEST_CASE("A column is chosen by position or by name") {
  const std::vector<std::string> names{"u", "v", "w"};
  CHECK(cc::ColumnList{"w", 0}.positions(matching, "a driver", names) ==
        std::vector<cc::Index>{2, 0});
  CHECK_REFUSED("'z'; it must be just one of 'u', 'v', 'w'",
                cc::Column("z").position(matching, "a driver", names));
  CHECK_REFUSED("between 0 and 2", cc::Column(3).position(matching, "a driver", names));

  // Positions still read and compare as the numbers that they are.
  const std::optional<cc::ColumnList> list = std::vector<cc::Index>{0, 1};
  const std::vector<cc::Index> positions = *list;
  CHECK(*list == positions);
  CHECK((*list)[1] == 1);
}
