#include <creditcycle/data/align.hpp>
#include <creditcycle/data/join.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/read_table.hpp>
#include <creditcycle/data/resample.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/data/write_csv.hpp>

#include "support/test.hpp"

#include <chrono>
#include <filesystem>
#include <string>
#include <vector>

namespace {

using Names = std::vector<std::string>;

/// The column x counts 1, 2, 3, ... from `first` on.
cc::Frame counting(cc::Period first, int rows) {
  std::vector<cc::Period> periods(rows);
  std::vector<int> values(rows);
  for (int row = 0; row < rows; ++row) {
    periods[row] = first + row;
    values[row] = row + 1;
  }
  return cc::Frame(periods).add("x", values);
}

std::string listed(const cc::Frame& frame, const std::string& name = "x") {
  std::string text = frame.periods().front().to_string() + ':';
  for (const double value : frame[name]) {
    text += ' ' + (std::isnan(value) ? "NA" : cc::csv_number(value));
  }
  return text;
}

}  // namespace

TEST_CASE("Periods follow the calendar") {
  using namespace std::chrono;
  CHECK((cc::Period::quarter(2020, 4) + 1).to_string() == "2021Q1");
  CHECK(cc::Period::month(2020, 2).last_day() == 2020y / February / 29);
  CHECK(cc::Period::month(2020, 2) - cc::Period::month(2018, 12) == 14);
  const auto week = cc::Period::containing(2020y / March / 21, cc::Frequency::weekly, Friday);
  CHECK(week == cc::Period::week_ending(2020y / March / 27));
  CHECK((week + 1).first_day() == 2020y / March / 28);
  CHECK_REFUSED("between 1 and 4", cc::Period::quarter(2020, 5));
  CHECK_REFUSED("not in the calendar", cc::Period::day(2021y / February / 29));
  CHECK_REFUSED("9999", week + 4'000'000'000'000'000'000);
  CHECK_REFUSED("same frequency", week - cc::Period::year(2020));
}

TEST_CASE("A frame adds, finds and cuts its columns") {
  cc::Frame frame = counting(cc::Period::month(2020, 1), 6);
  const auto before = frame["x"];
  frame.add("x", frame["x"] * 2).add("Credit Spread", frame["X"].array() + 1);
  CHECK(before(5) == 6);
  CHECK(listed(frame, "credit_spread") == "2020-01: 3 5 7 9 11 13");
  CHECK(listed(frame.between(cc::Period::quarter(2020, 2), cc::Period::year(2030))) ==
        "2020-04: 8 10 12");
  CHECK(frame.select({"creditspread"}).rename("credit spread", "y").names() == Names{"y"});
  CHECK_REFUSED("did you mean 'Credit Spread'?", frame["credit_sprad"]);
  CHECK_REFUSED("the length of 'y' is 2; it must be 6", frame.add("y", Eigen::Vector2d(1, 2)));
  CHECK_REFUSED("no row from 2021", frame.between(cc::Period::year(2021), cc::Period::year(2022)));
  CHECK_REFUSED("consecutive", cc::Frame({cc::Period::year(2018), cc::Period::year(2020)}));
  CHECK_REFUSED("'from' holds text",
                cc::read_csv(test::data_file("sp_transition_average.csv"))["from"]);
}

TEST_CASE("A sample drops incomplete rows at its ends only") {
  const cc::Frame frame =
      cc::parse_csv("year,d,n,X\n2016,1,10,\n2017,2,10,1\n2018,1,20,\n2019,3,30,4\n2020,,30,5\n");
  const cc::Sample<> sample = frame.sample({.targets = {"d"}, .drivers = {"x"}});
  CHECK_NEAR(sample.targets(), 0, {2, 1, 3});
  CHECK(std::isnan(sample.drivers()(1, 0)));
  CHECK(sample.driver_names() == Names{"X"});
  CHECK(sample.periods().front() == cc::Period::year(2017));
  CHECK(frame.sample<float>({.targets = {"d"}, .keep_incomplete = true}).size() == 5);

  const cc::Sample<> counts = frame.sample({.defaults = {"d"}, .exposures = {"n"}});
  CHECK_NEAR(counts.targets(), 0, {0.1, 0.2, 0.05, 0.1});
  CHECK_NEAR(counts.exposure(), 0, {10, 10, 20, 30});
  CHECK_REFUSED("exposures", frame.sample({.defaults = {"d"}}));
  CHECK_REFUSED("either targets or defaults", frame.sample({}));
  CHECK_REFUSED("'X'", frame.rows(0, 1).sample({.targets = {"d"}, .drivers = {"X"}}));
}

TEST_CASE("A join matches periods") {
  const cc::Frame left = counting(cc::Period::year(2000), 3);
  cc::Frame right = counting(cc::Period::year(2002), 2);
  CHECK_REFUSED("both have a column 'x'", cc::join(left, right));
  right.rename("x", "y");
  CHECK(listed(cc::join(left, right)) == "2000: 1 2 3 NA");
  CHECK(listed(cc::join(left, right, cc::Join::left), "y") == "2000: NA NA 1");
  CHECK(listed(cc::join(left, right, cc::Join::inner)) == "2002: 3");
  CHECK(listed(cc::join(left.rows(0, 1), right), "y") == "2000: NA NA 1 2");
  CHECK_REFUSED("no period in common", cc::join(left.rows(0, 1), right, cc::Join::inner));
  CHECK_REFUSED("resample or align", cc::join(counting(cc::Period::month(2002, 1), 2), right));
  CHECK(cc::join(cc::parse_csv("date,a\n2020-01-03,1\n2020-01-06,2\n"),
                 cc::parse_csv("date,b\n2020-01-06,1\n2020-01-07,2\n"))
            .size() == 3);
}

TEST_CASE("Resampling leaves out periods that are covered in part") {
  using enum cc::Aggregation;
  const cc::Frame months = counting(cc::Period::month(2020, 2), 6);
  const auto quarterly = cc::Frequency::quarterly;
  CHECK(listed(cc::resample(months, quarterly)) == "2020Q1: NA 4 NA");
  CHECK(listed(cc::resample(months, quarterly, {.aggregation = last})) == "2020Q1: 2 5 NA");
  CHECK(listed(cc::resample(months, quarterly, {.aggregation = sum, .keep_partial = true})) ==
        "2020Q1: 3 12 6");
  CHECK(listed(cc::quarters_as_columns(counting(cc::Period::quarter(2020, 3), 4)), "x_q2") ==
        "2020: NA 4");
  CHECK_REFUSED("cannot become weekly", cc::resample(months, cc::Frequency::weekly));

  // From a Thursday to a Tuesday, with Good Friday missing.
  const cc::Frame days = cc::parse_csv(
      "date,x\n2020-04-02,1\n2020-04-03,2\n2020-04-06,3\n2020-04-09,4\n2020-04-10,.\n2020-04-14,"
      "5\n");
  const auto weekly = cc::Frequency::weekly;
  CHECK(listed(cc::resample(days, weekly, {.aggregation = last})) == "2020-04-03: 2 4 NA");
  CHECK(listed(cc::resample(days, weekly)) == "2020-04-03: NA 3.5 NA");
  CHECK(listed(cc::resample(days, weekly, {last, std::chrono::Tuesday})) == "2020-04-07: 3 5");
}

TEST_CASE("Alignment uses only what was published by the end of each period") {
  const cc::Frame months = counting(cc::Period::month(2020, 1), 9);
  const cc::Frame quarters = counting(cc::Period::quarter(2020, 1), 2);
  CHECK(listed(cc::align(months, quarters.periods())) == "2020Q1: 3 6");
  CHECK(listed(cc::align(months, quarters.periods(), {.publication_lag = 1})) == "2020Q1: 2 5");
  CHECK(listed(cc::align(months, quarters.periods(), {cc::Aggregation::mean, 1})) ==
        "2020Q1: NA 4");
  CHECK(listed(cc::align(quarters, months.periods())) == "2020-01: NA NA 1 1 1 2 2 2 NA");
  CHECK(listed(cc::align(quarters, months.periods(), {.publication_lag = 1})) ==
        "2020-01: NA NA NA NA NA 1 1 1 2");
  CHECK_REFUSED("publication_lag is -1",
                cc::align(months, quarters.periods(), {.publication_lag = -1}));

  // Friday's value is published on Saturday, and still known on Monday, which is a holiday.
  const cc::Frame days = cc::parse_csv(
      "date,x\n2020-01-02,1\n2020-01-03,2\n2020-01-06,.\n2020-01-07,4\n2020-01-20,5\n");
  CHECK(listed(cc::align(days, days.periods(), {.publication_lag = 1})) ==
        "2020-01-02: NA 1 2 2 NA");

  // Each value is its row's number, so the row that a result came from can be looked up.
  const auto start = std::chrono::year(2019) / 1 / 2;
  const auto frame_of = [&](cc::Frequency frequency, std::chrono::weekday week_ends) {
    return counting(cc::Period::containing(start, frequency, week_ends),
                    3 * cc::periods_per_year(frequency));
  };
  using enum cc::Frequency;
  for (const cc::Frequency from : {annual, quarterly, monthly, weekly, daily}) {
    for (const cc::Frequency to : {annual, quarterly, monthly, weekly, daily}) {
      const cc::Frame source = frame_of(from, std::chrono::Wednesday);
      const auto periods = frame_of(to, std::chrono::Friday).periods();
      const Eigen::VectorXd known = cc::align(source, periods, {.publication_lag = 1})["x"];
      bool latest = known.array().isFinite().any();
      for (cc::Index t = 0; t < known.size(); ++t) {
        if (!std::isnan(known(t)) && known(t) < static_cast<double>(source.size())) {
          const cc::Period published = source.periods().front() + static_cast<int>(known(t));
          latest = latest && published.last_day() <= periods[t].last_day() &&
                   (published + 1).last_day() > periods[t].last_day();
        }
      }
      CHECK(latest);
    }
  }
}

TEST_CASE("A written frame reads back exactly, and its names stay text") {
  cc::Frame frame = counting(cc::Period::week_ending(std::chrono::year(2020) / 1 / 3), 50);
  const Names names{"=SUM(A1)", "a,\"b\";c", "-1", "Größe"};
  for (const std::string& name : names) {
    frame.add(name, (test::noise(50, 1, name.size()) * 200).array().exp());
  }
  frame.add("change", cc::diff(frame["x"]));
  CHECK(cc::to_csv(frame).starts_with("\xEF\xBB\xBFperiod,x,'=SUM(A1),\"a,\"\"b\"\";c\",'-1,"));

  namespace fs = std::filesystem;
  const fs::path folder = fs::current_path() / "written_frames";
  fs::remove_all(folder);
  fs::create_directory(folder);
  cc::write_csv(folder / "a.csv", frame.rows(0, 2));
  cc::write_csv(folder / "a.csv", frame);

  cc::Frame infinite = frame;
  infinite.add("x", frame["x"] / 0.0);
  CHECK_REFUSED("infinite", cc::write_csv(folder / "a.csv", infinite));
  CHECK_REFUSED("cannot be written", cc::write_csv(folder / "absent" / "a.csv", frame));
  CHECK_REFUSED("folder", cc::write_csv(folder, frame));

  const cc::Frame back = cc::read_csv(folder / "a.csv");
  CHECK(back.names() == frame.names());
  CHECK(back.periods() == frame.periods());
  CHECK_NEAR(back.matrix(names), 0, frame.matrix(names));
  CHECK(std::isnan(back["change"](0)));
  CHECK(std::distance(fs::directory_iterator(folder), fs::directory_iterator()) == 1);
  fs::remove_all(folder);
}

TEST_CASE("A table gives typed columns, and names the line of a fault") {
  using namespace std::chrono;
  const cc::CsvTable loans = cc::parse_table(
      "Loan book\n\nid;Grade;EAD;LGD;Start Date;end\n"
      "7;BB;1.000,5;45%;13/01/2020;perpetual\n"
      "A8;B;250;40%;01/02/2020;2030\n"
      "9;BB;;35%;02/03/2020;2031\n"
      "Total;;1.250,5;;;\n",
      {}, "loans.csv");
  CHECK(loans.size() == 3);
  CHECK(loans.text("id") == Names{"7", "A8", "9"});
  CHECK(loans.labels("grade").levels == Names{"BB", "B"});
  CHECK(loans.labels(1).codes == std::vector<std::ptrdiff_t>{0, 1, 0});
  CHECK(loans.numbers("ead")[0] == 1000.5);
  CHECK(std::isnan(loans.numbers("ead")[2]));
  CHECK(loans.in_percent("lgd"));
  CHECK(!loans.is_numeric("grade"));
  CHECK(loans.dates("start_date")[1] == 2020y / February / 1);
  CHECK(loans.find({"exposure", "ead"}) == 2);
  CHECK(!loans.find({"stage"}));
  CHECK(loans.notes().size() == 2);
  CHECK_REFUSED("loans.csv, line 4: 'perpetual' in column 'end' is not a number",
                loans.numbers("end"));
  CHECK_REFUSED("loans.csv, line 5: too risky", loans.refuse(1, "too risky"));
  CHECK_REFUSED("did you mean 'Grade'?", loans.text("grde"));
  CHECK_REFUSED("no row 3", loans.cell(3, 0));

  const cc::CsvTable panel = cc::read_table(test::data_file("simulated_panel_counts.csv"));
  CHECK(panel.size() == 112 * 98);
  CHECK(panel.periods().back() == cc::Period::quarter(2005, 2));
}

TEST_CASE("Numbers can be the names of a table's columns") {
  CHECK(cc::parse_table("Matrix\nfrom,1,2,D\n1,0.9,0.1,0\n2,0.1,0.8,0.1\n").names() ==
        Names{"from", "1", "2", "D"});
  CHECK(cc::parse_table(",1,2\nA,0.9,0.1\nB,0.2,0.8\n").names() == Names{"column 1", "1", "2"});
  CHECK(cc::parse_table("Rows,2\nname,2019,2020,2021\na,1,2,3\nb,4,5,6\n").size() == 2);
  CHECK(cc::parse_table("acme,2019-03-04,BB\nbirch,2020-01-05,B\n").size() == 2);
  CHECK(cc::parse_table("Map\nfrom,to\nBaa,BBB\nBa,BB\n").text("to") == Names{"BBB", "BB"});
}
