// The layouts in which programs and publishers write their tables, with invented numbers.
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/write_csv.hpp>

#include "support/test.hpp"

#include <algorithm>
#include <string>

namespace {

std::string as_read(const std::string& text, const cc::CsvOptions& options = {}) {
  return cc::to_csv(cc::parse_csv(text, options));
}

bool notes_that(const std::string& words, const std::string& text) {
  return std::ranges::any_of(cc::parse_csv(text).notes(), [&](const std::string& note) {
    return note.find(words) != std::string::npos;
  });
}

}  // namespace

TEST_CASE("Exports of one quarterly series read alike") {
  const std::string text = GENERATE(
      // R
      "\"\",\"date\",\"x\"\n\"1\",2019-10-01,1.5\n\"2\",2020-01-01,NA\n\"3\",2020-04-01,3\n",
      "\"date\"\t\"x\"\n\"1\"\t2019-10-01\t1.5\n\"2\"\t2020-01-01\tNA\n\"3\"\t2020-04-01\t3\n",
      "\"\",\"x\"\n\"2019 Q4\",1.5\n\"2020 Q1\",NA\n\"2020 Q2\",3\n",
      "time,x\n2019.75,1.5\n2020,NA\n2020.25,3\n",
      // pandas
      ",date,x\n0,2019-12-31 00:00:00-05:00,1.5\n4,2020-03-31 00:00:00-04:00,\n"
      "7,2020-06-30 00:00:00-04:00,3\n",
      "Price,x\nDate,\n2019-12-31,1.5\n2020-03-31,None\n2020-06-30,3\n",
      // Excel
      "Year,Quarter,x\n2019,Q4,1.5\n2020,Q1,#N/A\n,Q2,3\n",
      "Monat;x\nDez 19;1,5\nMrz 20;#NV\nJun 20;3\n",
      "Mois;x\nd\xE9\x63.-19;1,5\nmars-20;\njuin-20;3\n",
      "date,x\n\"Tuesday, December 31, 2019\",1.5\n\"Tuesday, March 31, 2020\",\n"
      "\"Tuesday, June 30, 2020\",3\n",
      // Databases and SAS
      "quarter,x\n20194,1.5\n20201,NULL\n20202,3\n", "quarter,x\n201904,1.5\n202001,\n202002,3\n",
      "book,reporting_date,x\na,20191231,1.5\na,20200331,\na,20200630,3\n",
      "year,month,day,x\n2019,12,31,1.5\n2020,3,31,\n2020,6,30,3\n",
      "DATE,x\n31DEC2019:00:00:00,1.5\n31MAR2020:00:00:00,.\n30JUN2020:00:00:00,3\n",
      // Publishers
      "Data Source: SDW\n,x\n,\"Euro area, loans\"\nPeriod\\Unit:,[Per cent]\n2020Q2,3\n2020Q1,-\n"
      "2019Q4,1.5\n",
      "KEY,FREQ,TIME_PERIOD,x,OBS_STATUS\nA.B,Q,2019-Q4,1.5,A\nA.B,Q,2020-Q1,NaN,M\n"
      "A.B,Q,2020-Q2,3,P\n",
      "SERIES,DESCRIPTION\nx,Bank Rate\n\nDATE,x\n30 Jun 20,3\n31 Mar 20,n/a\n31 Dec 19,1.5\n",
      "Series ID,Year,Period,x\nL,2019,Q04,1.5\nL,2020,Q01,\nL,2020,Q02,3\n",
      "Country,Code,Series,Unit,2019Q4 [YR2019Q4],2020Q1 [YR2020Q1],2020Q2 [YR2020Q2]\n"
      "x,X,GDP,%,1.5,..,3\n");
  INFO(text);
  CHECK(as_read(text) == "period,x\n2019Q4,1.5\n2020Q1,NA\n2020Q2,3\n");
}

TEST_CASE("Codes of periods are not seen where there are none") {
  CHECK(as_read("quarter,x\n2020-01,1\n2020-04,2\n") == "period,x\n2020Q1,1\n2020Q2,2\n");
  CHECK(as_read("date,x\n2020-01,1\n2020-02,2\n") == "period,x\n2020-01,1\n2020-02,2\n");
  CHECK(as_read("index,x\n2020.25,1\n2020.5,2\n") == "index,x\n2020.25,1\n2020.5,2\n");
  CHECK(as_read("time,x\n2020.01,1\n2020.02,2\n") == "time,x\n2020.01,1\n2020.02,2\n");
  CHECK_REFUSED("line 3: 'M13'", as_read("year,period,x\n2019,M12,1\n2019,M13,2\n"));
  CHECK_REFUSED("the row has 3 fields", as_read("id,x\n1,1,5\n2,2,5\n"));
}

TEST_CASE("Rows above the header complete names that repeat") {
  CHECK(as_read(",Firms,,Retail,\nYear,d,n,d,n\n2019,1,2,3,4\n") ==
        "period,Firms d,Firms n,Retail d,Retail n\n2019,1,2,3,4\n");
  CHECK(as_read(",d,d,n\ngrade,A,B,A\nyear,,,\n2019,1,2,3\n2020,4,5,6\n") ==
        "period,d A,d B,n A\n2019,1,2,3\n2020,4,5,6\n");
  CHECK(as_read(",2019,,,,2020\n,Q1,Q2,Q3,Q4,Q1\na,1,2,3,4,5\nb,6,7,8,9,0\n") ==
        "period,a,b\n2019Q1,1,6\n2019Q2,2,7\n2019Q3,3,8\n2019Q4,4,9\n2020Q1,5,0\n");
  CHECK(as_read("series,2019,2020\na,NA,NA\nb,1,2\nc,3,4\n") ==
        "period,a,b,c\n2019,NA,1,3\n2020,NA,2,4\n");
}

TEST_CASE("A file of several calendars is not read as one") {
  const std::string mixed =
      "Title,Unemployment rate\nCDID,MGSX\nUnit,%\n2019,1\n2020,2\n2019 Q4,3\n2020 Q1,4\n";
  CHECK_REFUSED("the option frequency picks one kind", as_read(mixed));
  CHECK(as_read(mixed, {.frequency = cc::Frequency::quarterly}) ==
        "period,MGSX\n2019Q4,3\n2020Q1,4\n");

  CHECK_REFUSED("line 2: '2020-02' in column 'Date' dates the series after it otherwise",
                as_read("Date,a,Date,b\n2020-01,1,2020-02,3\n2020-02,2,2020-03,4\n"));
  const std::string one = "period,a,b\n2020-01,1,3\n2020-02,2,4\n";
  CHECK(as_read("Date,a,Date,b\n2020-01,1,2020-01,3\n2020-02,2,2020-02,4\n") == one);
  CHECK(as_read("Date,a,published,b\n2020-01,1,2020-02,3\n2020-02,2,2020-03,4\n") == one);
}

TEST_CASE("What the reader assumes, it notes") {
  const std::string ledger = "year,loss,n\n2018,$(30.50),\"1,200\"\n2019, $-  , - \n";
  CHECK(as_read(ledger) == "period,loss,n\n2018,-30.5,1200\n2019,0,NA\n");
  CHECK(notes_that("line 3: '-' in column 'n' was read as missing", ledger));
  CHECK(notes_that("'1,200' in column 'n' was read as thousands", "year,n\n2018,\"1,200\"\n"));
  CHECK(notes_that("its calendar year", "date,x\n3/31/2019,1\n3/31/2020,2\n"));
  CHECK(notes_that("no row between 2020-01-03 and 2020-06-08",
                   "date,x\n2020-01-02,1\n2020-01-03,1\n2020-06-08,1\n"));
  CHECK(notes_that("no column holds periods", "FY,x\n2019/20,1\n2018/19,2\n"));
  CHECK(cc::parse_csv("date,x\n2019-12-31,1\n2020-12-31,2\n").notes().empty());
  CHECK_REFUSED("the column 'y' holds text, such as '120bp' on line 3",
                cc::parse_csv("year,x,y\n2019,1,\n2020,2,120bp\n")["y"]);
  CHECK(as_read("type,ead\n,-\nBond,1\n") == "ead\n1\n");
  CHECK(as_read("type,ead\nBond,1\nNote,2\nNote,in millions\n") == "ead\n1\n2\n");
}

TEST_CASE("A description is found by the code at its end") {
  const cc::Frame frame = cc::parse_csv("year,Bank Rate [a] IUMABEDR,HICP (ICP.M.U2)\n2020,1,2\n");
  CHECK(frame["IUMABEDR"](0) == 1);
  CHECK(frame["ICP.M.U2"](0) == 2);
  CHECK_FALSE(frame.contains("rate"));
}
