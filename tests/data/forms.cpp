#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/write_csv.hpp>

#include "support/test.hpp"

#include <clocale>
#include <filesystem>
#include <locale>
#include <string>
#include <vector>

namespace {

std::string span_of(const cc::Frame& frame) {
  return std::string(to_string(frame.frequency())) + ' ' + frame.periods().front().to_string() +
         ' ' + frame.periods().back().to_string();
}

/// The frequency and the span of a file with these dates.
std::string calendar(const std::vector<std::string>& dates, const cc::CsvOptions& options = {}) {
  std::string text = "date;x\n";
  for (const std::string& date : dates) {
    text += date + ";1\n";
  }
  return span_of(cc::parse_csv(text, options));
}

std::string reread(const std::string& text, const cc::CsvOptions& options = {}) {
  return cc::to_csv(cc::parse_csv(text, options));
}

}  // namespace

TEST_CASE("Every form of the same table reads as the plain file does") {
  int files = 0;
  for (const auto& file :
       std::filesystem::directory_iterator(test::source_file("tests/data/files"))) {
    INFO(file.path().filename().string());
    const cc::Frame frame = cc::read_csv(file.path());
    CHECK(span_of(frame) == "quarterly 2019Q3 2020Q3");
    CHECK(frame.names().size() == 2);
    CHECK_NEAR(frame["default_rate"], 0, {0.5, 1.25, -0.125, 2, 3.75});
    CHECK(std::isnan(frame["Prêts"](2)));
    CHECK_NEAR(frame["prêts"].head(2), 0, {1200, 1'234'567.5});
    CHECK_NEAR(frame["PRÊTS"].tail(2), 0, {980, 15'000.25});
    CHECK(frame.in_percent("default_rate") == (file.path().stem() == "per_cent_and_thousands"));
    ++files;
  }
  CHECK(files == 17);
}

TEST_CASE("Periods and dates are read in their usual spellings") {
  using Dates = std::vector<std::string>;
  for (const Dates& dates : {Dates{"2020Q1", "2020Q2"},
                             {"Q1 2020", "Q2 2020"},
                             {"2020-q1", "2020-q2"},
                             {"1Q20", "2Q20"},
                             {"2020:1", "2020:2"},
                             {"31/03/2020", "30/06/2020"},
                             {"3/31/2020", "6/30/2020"},
                             {"31.03.2020", "30.06.2020"},
                             {"31 Mar 20", "30 Jun 20"},
                             {"March 31, 2020", "June 30, 2020"},
                             {"20200331", "20200630"},
                             {"43921", "44012"},
                             {"2020-01-01T00:00:00Z", "2020-04-01T00:00:00Z"},
                             {"2020-03", "2020-06"}}) {
    INFO(dates[0]);
    CHECK(calendar(dates) == "quarterly 2020Q1 2020Q2");
  }
  for (const Dates& dates : {Dates{"2020-03", "2020-04"},
                             {"2020M03", "2020M04"},
                             {"Mar-20", "Apr-20"},
                             {"202003", "202004"},
                             {"03/2020", "04/2020"},
                             {"2020/03/31", "2020/04/30"}}) {
    INFO(dates[0]);
    CHECK(calendar(dates) == "monthly 2020-03 2020-04");
  }
  CHECK(calendar({"2021", "2020"}) == "annual 2020 2021");
  CHECK(calendar({"31 Dec 20", "31 Dec 21"}) == "annual 2020 2021");
  CHECK(calendar({"2020-W53", "2021-W01"}) == "weekly 2021-01-03 2021-01-10");
  // The second week closes early for a holiday.
  CHECK(calendar({"2020-04-03", "2020-04-09", "2020-04-17", "2020-04-24"}) ==
        "weekly 2020-04-03 2020-04-24");
  CHECK(calendar({"2020-04-02", "2020-04-03", "2020-04-06"}) == "daily 2020-04-02 2020-04-06");
  CHECK(reread("Year,Month,x\n2019,Dec,1\n2020,Jan,2\n") == "period,x\n2019-12,1\n2020-01,2\n");
}

TEST_CASE("The whole column settles the order of day and month, and the century") {
  CHECK(calendar({"11/02/2020", "12/02/2020", "13/02/2020"}) == "daily 2020-02-11 2020-02-13");
  CHECK(calendar({"02/11/2020", "02/12/2020", "02/13/2020"}) == "daily 2020-02-11 2020-02-13");
  CHECK(calendar({"01/11/2020", "01/12/2020", "01/01/2021"}) == "monthly 2020-11 2021-01");
  CHECK(calendar({"11/01/2020", "12/01/2020", "01/01/2021"}) == "monthly 2020-11 2021-01");
  CHECK(calendar({"01/07/2019", "01/07/2020"}) == "annual 2019 2020");
  CHECK(calendar({"20/01/31", "20/02/29", "20/03/31"}) == "monthly 2020-01 2020-03");

  const std::vector<std::string> either{"01/02/2020", "01/03/2020", "01/04/2020"};
  CHECK_REFUSED("line 2: '01/02/2020' in column 'date' can be read in more than one order",
                calendar(either));
  CHECK(calendar(either, {.date_order = cc::DateOrder::day_first}) == "monthly 2020-02 2020-04");
  CHECK(calendar(either, {.date_order = cc::DateOrder::month_first}) ==
        "daily 2020-01-02 2020-01-04");
  CHECK_REFUSED("line 3", calendar({"13/01/2020", "01/14/2020"}));

  CHECK(calendar({"Dec-99", "Jan-00"}) == "monthly 1999-12 2000-01");
  CHECK(calendar({"Dec-68", "Jan-69"}) == "monthly 1968-12 1969-01");
  CHECK(calendar({"Dec-29", "Jan-30"}, {.earliest_year = 1900}) == "monthly 1929-12 1930-01");
}

TEST_CASE("A duplicate, skipped or impossible period names its line and the option") {
  const std::string twice = "year,x\n2019,1\n2020,2\n2020,3\n";
  CHECK_REFUSED("line 4: '2020' in column 'year' repeats the annual period 2020 of line 3",
                reread(twice));
  CHECK(reread(twice, {.duplicates = cc::Duplicates::keep_first}) == "period,x\n2019,1\n2020,2\n");
  CHECK(reread(twice, {.duplicates = cc::Duplicates::keep_last}) == "period,x\n2019,1\n2020,3\n");
  CHECK(reread(twice, {.dated = false}) == twice);

  const std::string gap = "date,x\n2020-01-31,1\n2020-02-29,2\n2020-04-30,3\n";
  CHECK_REFUSED("line 4", reread(gap));
  CHECK_REFUSED("2020-03 is skipped; set the option fill_gaps", reread(gap));
  CHECK(reread(gap, {.fill_gaps = true}) ==
        "period,x\n2020-01,1\n2020-02,2\n2020-03,NA\n2020-04,3\n");
  CHECK(cc::parse_csv(gap, {.frequency = cc::Frequency::daily}).size() == 3);

  CHECK_REFUSED("line 3: '2021-02-29' in column 'date' is not a day",
                calendar({"2021-01-31", "2021-02-29"}));
  CHECK_REFUSED("is quarterly, but line 2 is annual", calendar({"2019", "2020Q1"}));
  CHECK_REFUSED("line 2: '2O18'", calendar({"2O18", "2019", "2020"}));
  CHECK_REFUSED("line 4: '202O'", calendar({"2018", "2019", "202O"}));
}

TEST_CASE("Numbers are exact, and an ambiguous or faulty one is refused") {
  CHECK_NEAR(cc::parse_csv("x\n(1.5)\n+2e-3\n$4\n.5\n7-\n0.30000000000000004\n")["x"], 0,
             {-1.5, 0.002, 4, 0.5, -7, 0.1 + 0.2});
  const std::string either = "year;x\n2019;1.234\n2020;2.345\n";
  CHECK_REFUSED("line 2: '1.234' in column 'x' may have a decimal mark", reread(either));
  CHECK(cc::parse_csv(either, {.decimal = cc::DecimalMark::comma})["x"](0) == 1234);
  CHECK(cc::parse_csv("year;x;y\n2019;1.234;0,5\n")["x"](0) == 1234);
  CHECK(cc::parse_csv("year,x\n2019,1.234\n")["x"](0) == 1.234);
  CHECK_REFUSED("line 3: '2,5'", reread("year;x\n2019;1.5\n2020;2,5\n"));
  CHECK_REFUSED("line 3: '0.02' in column 'x' differs in its per cent",
                reread("year,x\n2019,1%\n2020,0.02\n"));
  for (const std::string cell : {"inf", "1e999", "#DIV/0!", "1.2.3", "about 2"}) {
    CHECK_REFUSED("line 2: '" + cell + "'", reread("year,x\n2018," + cell + "\n2019,1\n2020,2\n"));
    CHECK_REFUSED("line 4: '" + cell + "'", reread("year,x\n2018,1\n2019,1\n2020," + cell + "\n"));
  }
  CHECK(reread("year,x\n2019,-999\n2020,2\n", {.missing = {"-999"}}) ==
        "period,x\n2019,NA\n2020,2\n");
}

TEST_CASE("No row is lost to the search for the header") {
  const std::string clean = "period,x\n2019,1\n2020,2\n";
  CHECK(
      reread(
          "Report 2020\nDate,2021-01-05\nRows,2\nyear,x\n,per cent\n2019,1\n2020,2\nMean,1.5\n") ==
      clean);
  CHECK(reread("# year,x\n2019,1\n# revised\n2020,2\n") == clean);
  CHECK(reread("x,year\n1,2019\n2,2020\n") == clean);
  CHECK(reread("2019,1\n2020,2\n") == "period,column 2\n2019,1\n2020,2\n");
  CHECK(reread("a,b\nyear,x\n2019,1\n2020,2\n", {.header_line = 1}) ==
        "period,b\n2019,1\n2020,2\n");
  CHECK(reread("a,b\nNA,NA\n1,2\nNA,NA\n") == "a,b\nNA,NA\n1,2\nNA,NA\n");
  CHECK(reread("period,x\n1,5\n2,6\n") == "period,x\n1,5\n2,6\n");
  CHECK(reread("grade,2019,2020\nB,1,2\nTotal,3,4\n") == "period,B,Total\n2019,1,3\n2020,2,4\n");
  CHECK_REFUSED("line 4: 'year'",
                reread("year,x\n2017,1\n2018,1\nyear,x\n2019,1\n2020,2\n2021,3\n"));
  CHECK_REFUSED("line 3: the row has 3 fields", reread("year,x\n2019,1\n2020,2,5\n"));
  CHECK_REFUSED("line 3: the row has 2 fields", reread("year,x,y\n2019,1,2\n2020,3"));
  CHECK(reread("year,x,y\n2019,1,2\n2020,3", {.pad_short_rows = true}) ==
        "period,x,y\n2019,1,2\n2020,3,NA\n");
  CHECK_REFUSED("two columns are called 'x'", reread("year,x,x\n2019,1,2\n"));
  CHECK(reread("year,x,y,y\n2019,1,2,2\n2020,2,?,3\n", {.columns = {"X"}}) == clean);

  const cc::Frame noted = cc::read_csv(test::source_file("tests/data/files/titles_and_notes.csv"));
  CHECK(noted.notes().size() == 3);
  CHECK(noted.metadata("default_rate", "Transform") == "2");
}

TEST_CASE("What is no table, or is beyond the limits, is refused") {
  CHECK_REFUSED("no such file", cc::read_csv(test::data_file("absent.csv")));
  CHECK_REFUSED("folder", cc::read_csv(test::source_file("tests")));
  CHECK_REFUSED("empty", reread("\n ,\n"));
  CHECK_REFUSED("no rows of data", reread("year,x\n"));
  CHECK_REFUSED("workbook", reread("PK\x03\x04"));
  CHECK_REFUSED("web page", reread("<!DOCTYPE html>"));
  CHECK_REFUSED("neither UTF-8", reread("year,\xC4\xE5\xF4\xEE\xEB\xF2\n2020,1\n"));
  CHECK_REFUSED("line 2: a quotation mark", reread("year,x\n2019,\"1\n2020,2\n"));
  CHECK_REFUSED("limit of 1 MiB", reread(std::string(cc::CsvLimits::field_bytes + 1, 'a')));
  CHECK_REFUSED("limit of 100,000 fields", reread(std::string(cc::CsvLimits::columns, ',')));
}

TEST_CASE("The process locale changes nothing") {
  struct Continental : std::numpunct<char> {
    [[nodiscard]] char do_decimal_point() const override { return ','; }
    [[nodiscard]] char do_thousands_sep() const override { return '.'; }
    [[nodiscard]] std::string do_grouping() const override { return "\3"; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale(), new Continental));
  (void)std::setlocale(LC_ALL, "de_DE.UTF-8");  // where it is installed
  const std::string text = "period,x\n2020,1234.5\n2021,0.30000000000000004\n";
  const std::string written = reread(text);
  std::locale::global(before);
  CHECK(written == text);
}

TEST_CASE("Publishers' downloads need no options") {
  struct Download {
    std::string file;
    std::string span;
    cc::Index rows;
    std::size_t columns;
    cc::Index values;
    double sum;
  };
  // The counts and sums of all the numbers in each file are from pandas, told each file's format.
  for (const Download& expected : std::vector<Download>{
           {"downloads/bcb_sgs_semicolon_quoted_dmy.csv", "monthly 2010-01 2024-12", 180, 1, 180,
            85.89},
           {"downloads/bundesbank_de_semicolon_decimal_comma.csv", "daily 1997-08-01 1998-05-18",
            291, 1, 194, 1319.431},
           {"downloads/fed_h15_ddp_title_rows_ND.csv", "daily 1962-01-02 1963-02-15", 294, 11, 1405,
            5104.62},
           {"downloads/fred_new_observation_date_blank_missing.csv", "daily 2004-07-27 2005-09-16",
            299, 1, 288, 575.45},
           {"downloads/fred_old_DATE_dot_missing.csv", "daily 1996-12-31 1998-02-16", 299, 1, 291,
            236.82},
           {"downloads/ustreasury_par_yield_mdy_descending.csv", "daily 2000-01-03 2000-12-29", 251,
            10, 2510, 15393.45},
           {"FRED-QD.csv", "quarterly 1959Q1 2025Q2", 266, 245, 63055, 12633932044.17},
       }) {
    const auto file = test::outside_file(expected.file);
    if (!file) {
      return;
    }
    INFO(expected.file);
    const cc::Frame frame = cc::read_csv(*file);
    CHECK(span_of(frame) == expected.span);
    CHECK(frame.size() == expected.rows);
    CHECK(frame.names().size() == expected.columns);
    const Eigen::ArrayXXd values = frame.matrix(frame.names());
    CHECK(values.isFinite().count() == expected.values);
    CHECK_NEAR(values.isFinite().select(values, 0).sum() / expected.sum, 1e-11, 1);
  }
}
