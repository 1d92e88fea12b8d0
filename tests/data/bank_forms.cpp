#include <creditcycle/data/carry_forward.hpp>
#include <creditcycle/data/read_counts.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/read_rates.hpp>
#include <creditcycle/data/read_ratings.hpp>
#include <creditcycle/data/series_files.hpp>
#include <creditcycle/migration/rating_history.hpp>

#include "workflow/bank_files.hpp"

#include <cmath>
#include <string>
#include <vector>

namespace {

using test::bank_file;
using Texts = std::vector<std::string>;

struct Remarks {
  Texts notes;
};

bool remarks_on(const Texts& notes, const std::string& words) {
  return test::noted(Remarks{notes}, words);
}

Eigen::MatrixXd all_of(const cc::Frame& frame) { return frame.matrix(frame.names()); }

}  // namespace

TEST_CASE("Flags, marks and dividers leave the numbers, with a note") {
  const cc::Frame base = cc::read_csv(bank_file("base/macro"));
  const cc::Frame flagged = cc::read_csv(bank_file("macro_flag_in_cell"));
  const cc::Frame divided = cc::read_csv(bank_file("macro_divider_row"));
  CHECK_NEAR(all_of(flagged), 0, all_of(base));
  CHECK_NEAR(all_of(divided), 0, all_of(base));
  CHECK(remarks_on(flagged.notes(), "'4.2 p' in column 'gdp_growth' was read without its flag"));
  CHECK(remarks_on(divided.notes(), "not read as data ('Outlook')"));
  const cc::RatesFile starred = cc::read_rates(bank_file("history_starred_year"));
  CHECK(starred.sample.periods().back() == cc::Period::year(2022));
  CHECK(test::noted(starred, "'2022*'"));

  const cc::Frame marks = cc::parse_csv(
      "quarter;x\n2022Q3A;1,5e\n2022Q4 (p);-2 (r)\n2023Q1F;3,25*\n2023Q2;4 be\n2023Q3;: c\n");
  CHECK_NEAR(marks["x"].head(4), 0, {1.5, -2.0, 3.25, 4.0});
  CHECK(std::isnan(marks["x"](4)));
  for (const std::string unit : {"5 m", "5 k", "5 bn", "120 bp", "4F"}) {
    CHECK_REFUSED("is not a number", cc::parse_csv("year,x\n2018,1\n2019," + unit + "\n2020,2\n"));
  }
  CHECK_REFUSED("line 3", cc::parse_csv("year,x\n2018,1\n2019;2\n2020,2\n2021,3\n"));
}

TEST_CASE("A long panel is filtered, and its series get columns") {
  const std::string panel =
      "country,variable,year,value,status\nDE,gdp,2020,1,final\nDE,jobs,2020,2,final\nFR,gdp,2020,"
      "3,final\n"
      "DE,gdp,2021,4,draft\nDE,jobs,2021,5,final\nFR,gdp,2021,6,draft\n";
  const cc::Frame german = cc::parse_csv(panel, {.where = {{"Country", "de"}}});
  CHECK(german.names() == Texts{"gdp", "jobs"});
  CHECK_NEAR(all_of(german), 0, Eigen::MatrixXd{{1, 2}, {4, 5}});
  CHECK(cc::parse_csv(panel).names() == Texts{"DE/gdp", "DE/jobs", "FR/gdp"});
  CHECK(cc::parse_csv(panel, {.where = {{"country", "DE"}, {"variable", "gdp"}, {"country", "FR"}}})
            .names() == Texts{"DE", "FR"});
  CHECK_REFUSED("no row has 'IT' in column 'country'",
                cc::parse_csv(panel, {.where = {{"country", "IT"}}}));
  CHECK_REFUSED("is a second value of 'DE/gdp'", cc::parse_csv(panel + "DE,gdp,2020,9,final\n"));

  const std::string wide = "geo,year,x,y\nDE,2020,1,2\nFR,2020,3,4\nDE,2021,5,6\nFR,2021,7,8\n";
  CHECK_REFUSED("the option where, such as to 'geo=DE'", cc::parse_csv(wide));
  CHECK_NEAR(cc::parse_csv(wide, {.where = {{"geo", "FR"}}})["y"], 0, {4.0, 8.0});
  const std::string keyed = "unit,geo\\time\t2020 \t2021 \nPC,AT\t1.5 \t2.5 b\nPC,BE\t3.5 \t4.5 \n";
  CHECK(cc::parse_csv(keyed, {.where = {{"geo", "BE"}}}).names() == Texts{"PC,BE"});
}

TEST_CASE("Irregular dates are days, whose values can be carried forward") {
  const cc::Frame changes = cc::read_csv(bank_file("macro_rate_change_dates"));
  CHECK(cc::has_irregular_dates(changes));
  const cc::Frame days = cc::carry_forward(changes, cc::Period::year(2023));
  CHECK(days.periods().back().to_string() == "2023-12-31");
  CHECK_NEAR(
      days.between(cc::Period::month(2003, 2), cc::Period::month(2003, 2))["policy_rate"].segment(
          4, 2),
      0, {3.5, 3.25});
  CHECK(!cc::has_irregular_dates(days));
  CHECK_REFUSED(
      "is skipped",
      cc::parse_csv(
          "date,x\n2020-01-31,1\n2020-02-29,1\n2020-05-31,1\n2020-06-30,1\n2020-12-31,1\n"));
}

TEST_CASE("A status or a comment is no segment of the counts") {
  const cc::Sample<> base = cc::read_counts(bank_file("base/history"));
  for (const std::string name : {"status", "comment"}) {
    const cc::CsvTable table = cc::read_table(bank_file("history_" + name + "_column"));
    CHECK_NEAR(cc::read_counts(table).targets(), 0, base.targets());
    CHECK(remarks_on(cc::describe_counts(table), "Not used: '" + name + "'"));
  }
  const cc::CsvTable table = cc::parse_table(
      "year,book,stand,No. of "
      "borrowers,Defaulted\n2020,a,old,10,1\n2020,b,old,20,1\n2021,a,new,10,2\n2021,b,old,20,4\n");
  CHECK(cc::holds_counts(table));
  CHECK(cc::read_counts(table).target_names() == Texts{"a", "b"});
  CHECK(!cc::holds_counts(cc::parse_table("year,default_rate\n2020,0.1\n")));
}

TEST_CASE("Rates are read in the unit that the file states or proves") {
  const auto first_of = [](const std::string& text, const cc::RatesOptions& options = {}) {
    return cc::read_rates(cc::parse_table(text), options).sample.targets()(0, 0);
  };
  CHECK(first_of("year,x\n2020,0.02\n2021,0.03\n") == 0.02);
  CHECK(first_of("year,x\n2020,2\n2021,0.5\n") == 0.02);
  CHECK(first_of("year,loss (bps),comment\n2020,200,\n2021,50,\n") == 0.02);
  CHECK(first_of("year,x\n,%\n2020,0.5\n2021,0.25\n") == 0.005);
  CHECK(first_of("year,grade,DR %,status\n2020,1,0.5,a\n2020,2,1,a\n2021,1,0.5,b\n2021,2,1,a\n") ==
        0.005);
  CHECK_REFUSED("the option units", first_of("year,x\n2020,0.5\n2021,0.25\n"));
  CHECK(first_of("year,x\n2020,0.5\n2021,0.25\n", {.units = cc::RateUnit::fraction}) == 0.5);
  CHECK_REFUSED("say which columns", first_of("year,x,y\n2020,0.5,1\n2021,0.25,1\n"));

  const auto thin = bank_file("history_quarter_ends_on_monthly_rows");
  CHECK_REFUSED("set the option frequency to quarterly", cc::read_rates(thin));
  const cc::Sample<> quarters =
      cc::read_rates(thin, {.csv = {.frequency = cc::Frequency::quarterly}}).sample;
  CHECK(quarters.periods()[0] == cc::Period::quarter(2015, 1));
  CHECK_NEAR(quarters.targets().col(0).head(2), 0, {0.0205, 0.0236});
}

TEST_CASE("Each agency's view of an obligor is a history of its own") {
  const cc::CsvTable table = cc::read_table(bank_file("ratings_two_agencies"));
  const cc::Index firms = std::ssize(table.labels("name").levels);
  CHECK(cc::read_ratings(table, cc::RatingHistory()).obligors() == 2 * firms);
  CHECK(cc::read_ratings(table, cc::RatingHistory(), {.obligor = {"name"}}).obligors() ==
        2 * firms);
  CHECK(cc::read_ratings(table, cc::RatingHistory(), {.agency = "none"}).obligors() == firms);
  CHECK(remarks_on(cc::describe_ratings(table), "agency is 'agency'"));
  const cc::CsvTable kinds = cc::parse_table(
      "issuer,currency,date,rating\nx,Local,2020-01-01,A\nx,Foreign,2020-02-01,BBB\n");
  CHECK(remarks_on(cc::describe_ratings(kinds), "Warning"));
  CHECK(!remarks_on(cc::describe_ratings(kinds, {.obligor = {"issuer", "currency"}}), "Warning"));
}

TEST_CASE("A series that two files have must agree, and a suggestion must be close") {
  const std::vector files{cc::parse_csv("year,x,y\n2020,1,2\n2021,3,4\n"),
                          cc::parse_csv("year,X,y,z\n2021,3,5,6\n2022,7,8,9\n")};
  CHECK(cc::series_names(files) == Texts{"x", "y", "z"});
  CHECK(cc::frame_with(files, "x") == 0);
  CHECK(cc::frame_with(files, "z") == 1);
  CHECK_REFUSED("with different values", cc::frame_with(files, "y"));
  CHECK_REFUSED("no column 'weight'. The columns", cc::frame_with(files, "weight"));
}

TEST_CASE("The Bank of England's and Eurostat's downloads are read whole") {
  // The counts and sums are those of Python's csv module.
  const auto check = [](const char* name, cc::Index rows, cc::Index values, double sum) {
    if (const auto path = test::outside_file(name)) {
      const Eigen::ArrayXXd all = all_of(cc::read_csv(*path));
      CHECK(all.rows() == rows);
      CHECK(all.isFinite().count() == values);
      CHECK_NEAR(all.isNaN().select(0, all).sum(), 1e-5, sum);
    }
  };
  check("downloads/boe_2025_macro_sheet_saved_as_csv.csv", 120, 5973, 227738335.03);
  check("downloads/boe_bank_rate.csv", 254, 254, 2288.48);
  check("downloads/eurostat_unemployment_annual.tsv", 19, 1071, 13685.4);
}
