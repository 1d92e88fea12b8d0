#include <creditcycle/workflow/read_portfolio.hpp>
#include <creditcycle/workflow/read_transition_matrix.hpp>

#include "bank_files.hpp"

#include <chrono>
#include <string>
#include <vector>

namespace {

using test::bank_file;
using test::noted;

cc::TransitionMatrix<> base_matrix() {
  return cc::read_transition_matrix(bank_file("base/matrix")).matrix;
}

cc::PortfolioFileOptions choosing(const std::vector<std::string>& texts) {
  cc::PortfolioFileOptions options;
  for (const std::string& text : texts) {
    options.columns.push_back(cc::ColumnChoice::parse(text));
  }
  return options;
}

cc::PortfolioFile loans_of(const std::string& name, const cc::PortfolioFileOptions& options = {}) {
  return cc::read_portfolio(bank_file("portfolio_" + name), base_matrix(), options);
}

cc::PortfolioFile loans_in(const std::string& text, const std::vector<std::string>& choices = {}) {
  return cc::read_portfolio(cc::parse_table(text), base_matrix(), choosing(choices));
}

/// Two loans under the given names for the ead, lgd, maturity and rate, with the given cells.
cc::PortfolioFile two_loans(const std::string& names, const std::string& first,
                            const std::string& second,
                            const std::vector<std::string>& choices = {}) {
  return loans_in("id,grade," + names + "\na,A," + first + "\nb,B," + second + '\n', choices);
}

Eigen::MatrixXd terms_of(const cc::PortfolioFile& file) {
  Eigen::MatrixXd terms(file.exposures.size(), 7);
  for (cc::Index row = 0; row < terms.rows(); ++row) {
    const cc::Exposure& loan = file.exposures[row];
    terms.row(row) << static_cast<double>(loan.grade), loan.ead, loan.lgd, loan.maturity,
        loan.effective_rate, static_cast<int>(loan.stage), static_cast<int>(loan.repayment);
  }
  return terms;
}

Eigen::MatrixXd base_terms() {
  return Eigen::MatrixXd{{2, 1250000.5, 0.35, 4.5, 0.041, 1, 0},
                         {3, 830000.25, 0.45, 3.25, 0.052, 1, 1},
                         {4, 2400000.75, 0.4, 6.5, 0.063, 2, 0},
                         {5, 415000.1, 0.6, 2.5, 0.085, 2, 1},
                         {5, 97000.4, 0.55, 1.5, 0.09, 3, 0}};
}

}  // namespace

TEST_CASE("A portfolio's columns are found by their words and units") {
  for (const char* name :
       {"account_id", "ead_amount_and_balance", "ead_with_unit", "ifrs_stage", "months_in_name",
        "moodys_notches", "original_and_remaining_maturity", "with_pd"}) {
    INFO(name);
    const cc::PortfolioFile file = loans_of(name);
    CHECK_NEAR(terms_of(file), 0, base_terms());
    CHECK(file.table.cell(1, *file.column("id")) == "L2");
    CHECK(!noted(file, "Warning"));
  }
  CHECK(noted(loans_of("ead_amount_and_balance"), "ead is 'ead_amount'"));
  CHECK(noted(loans_of("ead_amount_and_balance"), "Not used: 'name', 'balance'"));
  CHECK(noted(loans_of("months_in_name"), "maturity is 'Maturity (months)' in months"));
  CHECK(noted(loans_of("with_pd"), "Not used: 'name', 'pd'"));
  CHECK(noted(loans_of("product_type"), "Not used: 'name', 'type'"));
  CHECK_NEAR(
      terms_of(loans_of("units_row_months")), 0,
      Eigen::MatrixXd{{2, 1000, 0.35, 4.5, 4.1 / 100, 2, 0}, {4, 1000, 0.45, 3, 5.2 / 100, 2, 0}});
}

TEST_CASE("Other banks' names and units give the same loans") {
  const Eigen::MatrixXd loans{{2, 2000, 0.4, 2, 0.05, 1, 0}, {5, 3000, 0.6, 0.5, 0.08, 1, 0}};
  const std::vector<std::vector<std::string>> forms{
      {"EADAmount,LGDPct,RemainingTermMonths,IntRate", "2000,40,24,5", "3000,60,6,8"},
      {"Exposure (EUR '000),Loss Given Default,Residual life (days),EIR (bps)", "2,0.4,730.5,500",
       "3,0.6,182.625,800"},
      {"gross_carrying_amount,recovery_rate,time_to_maturity,coupon", "2000,60%,24 months,5%",
       "3000,40%,0.5Y,8%"},
      {"EAD_12m,lgd_downturn,original_term,years left,Original EIR", "2000,40,10,2,0.05",
       "3000,60,10,0.5,0.08"},
      {"Outstanding kEUR,exposure class,lgd,maturity_years,maturity_months,rate",
       "2,SME,0.4,2,24,5", "3,SME,0.6,0.5,6,8"}};
  for (const auto& form : forms) {
    INFO(form[0]);
    CHECK_NEAR(terms_of(two_loans(form[0], form[1], form[2])), 1e-15, loans);
  }
  for (const std::string name : {"Stage_IFRS9", "impairment_stage", "Current Stage", "ECL Stage",
                                 "IFRS9Stage", "stage after overlay"}) {
    const auto file = two_loans("ead,lgd,maturity,eir,previous stage," + name,
                                "1,0.4,2,0.05,1,Stage 2", "1,0.4,2,0.05,1,3.0");
    CHECK_NEAR(terms_of(file).col(5), 0, {2.0, 3.0});
  }
  CHECK_NEAR(terms_of(loans_of("annuity")).col(6), 0, {0.0, 2.0, 0.0, 0.0, 0.0});
}

TEST_CASE("The user names any column, unit or common value") {
  CHECK_REFUSED("'rating' and 'grade' could both be the grade", loans_of("grade_and_rating"));
  CHECK_NEAR(terms_of(loans_of("grade_and_rating", choosing({"grade=rating"}))), 0, base_terms());
  CHECK_REFUSED("too long to be years", loans_of("maturity_in_months"));
  CHECK_NEAR(terms_of(loans_of("maturity_in_months", choosing({"maturity=:months"}))), 0,
             base_terms());
  CHECK(loans_of("ead_amount_and_balance", choosing({"ead=balance"})).exposures[0].ead ==
        625000.25);
  CHECK(loans_of("ifrs_stage", choosing({"stage=none"})).exposures[4].stage ==
        cc::Stage::performing);

  const auto bare = two_loans(
      "x,y", "1,18", "2,6",
      {"ead=x:millions", "maturity=y:months", "lgd=45%", "effective_rate=0.03", "stage=2"});
  CHECK_NEAR(terms_of(bare).row(0), 0, {2.0, 1e6, 0.45, 1.5, 0.03, 2.0, 0.0});
  CHECK(noted(bare, "lgd is '45%' throughout"));
  CHECK_REFUSED("names 'eda'", loans_of("with_pd", choosing({"eda=ead"})));
  CHECK_REFUSED("'months' is not a unit of lgd", loans_of("with_pd", choosing({"lgd=:months"})));
  CHECK_REFUSED("did you mean 'maturity'", loans_of("with_pd", choosing({"maturity=maturty"})));
  CHECK_REFUSED("ROLE=COLUMN", cc::ColumnChoice::parse("ead"));
  CHECK_REFUSED("no column 'ead'. The columns", two_loans("x,y", "1,18", "2,6"));
}

TEST_CASE("Units that are mixed or in doubt are refused or warned of") {
  CHECK_REFUSED("line 4: '0.4' in column 'lgd' looks like a fraction", loans_of("lgd_mixed_units"));
  CHECK(loans_of("lgd_mixed_units", choosing({"lgd=:percent"})).exposures[2].lgd == 0.004);
  const std::string names = "ead,lgd,maturity,eir";
  CHECK_REFUSED("above 100%", two_loans(names, "1,0.4,2,0.05", "1,45,2,0.05"));
  CHECK_REFUSED("said to be in per cent",
                two_loans("ead,LGD %,maturity,eir", "1,0.4,2,0.05", "1,0.5,2,0.05"));
  CHECK_REFUSED("is not a plain number", two_loans(names, "1.2 b,0.4,2,0.05", "1,0.4,2,0.05"));
  CHECK_REFUSED("is negative", two_loans(names, "-1,0.4,2,0.05", "1,0.4,2,0.05"));
  CHECK_REFUSED(
      "line 4: '-0.1' in column 'maturity' is not a maturity: it must be between 0 and 200",
      loans_of("negative_maturity"));
  CHECK(noted(two_loans(names, "1,0.4,12,0.05", "1,0.4,36,0.05"), "look like months"));
  CHECK(!noted(two_loans(names, "1,0.4,25,0.05", "1,0.4,30,0.05"), "Warning"));
  CHECK(noted(two_loans("ead,lgd,term,eir", "1,0.4,2,0.05", "1,0.4,3,0.05"),
              "may be the original term"));
  CHECK(noted(two_loans(names + ",days past due", "1,0.4,2,0.05,0", "1,0.4,3,0.05,95"),
              "whatever is in 'days past due'"));
  CHECK(noted(loans_in("grade," + names + "\nA,1,0.4,2,0.05\nB,1,0.4,2,0.05\nC,1,0.4,2,0.05\n"),
              "needs its own matrix"));
}

TEST_CASE("Loans are not added across dates, repeats or currencies in silence") {
  using namespace std::chrono_literals;
  const cc::PortfolioFile latest = loans_of("two_reporting_dates");
  CHECK_NEAR(terms_of(latest), 0, base_terms());
  CHECK(noted(latest, "with repeated ids. Only the 5 rows of '2022-12-31'"));
  CHECK(latest.table.place(0).ends_with("line 7"));
  CHECK(loans_of("two_reporting_dates", {.reporting_date = 2022y / 9 / 30})
            .table.place(0)
            .ends_with("line 2"));

  const std::string rows =
      ",grade,ead,lgd,maturity,eir\nx,A,1,0.4,2,0.05\ny,A,1,0.4,2,0.05\nx,A,2,0.4,2,0.05\n";
  CHECK(noted(loans_in("loan no" + rows), "repeated id: 1, such as 'x' on line 2 and line 4"));
  CHECK(!noted(loans_in("borrower" + rows), "Warning"));
  CHECK(noted(loans_in("borrower" + rows + "y,A,1,0.4,2,0.05\n"), "on line 3 and line 5"));

  CHECK(noted(loans_of("currencies"), "several currencies ('EUR', 'JPY', 'USD')"));
  const auto yen = loans_of("currencies", {.csv = {.where = {{"currency", "jpy"}}}});
  CHECK(yen.exposures[0].ead == 830000.25);
  CHECK(!noted(yen, "Warning"));
}

TEST_CASE("Maturity dates count from the reporting date") {
  using namespace std::chrono_literals;
  CHECK_REFUSED("holds dates; set the option reporting_date", loans_of("maturity_dates"));
  CHECK_NEAR(terms_of(loans_of("maturity_dates", {.reporting_date = 2022y / 12 / 31})), 0.006,
             base_terms());
  const auto dated = loans_in(
      "as_of_date;grade;ead;lgd;Maturity Date;eir;stage\n31.12.2023;A;1;0,4;31.12.2027;0,05;1\n"
      "31.12.2023;A;1;0,4;30.11.2023;0,05;2\n31.12.2023;D;1;0,4;;;3\n");
  CHECK_NEAR(terms_of(dated).col(3), 0, {4.0, 0.0, 0.0});
  CHECK(noted(dated, "matured before the reporting date"));
}

TEST_CASE("A PD serves where there is no grade") {
  const cc::PortfolioFile own = loans_of("pd_no_grade");
  CHECK(own.exposures[0].pd == 0.02);
  CHECK_NEAR(terms_of(own).col(0), 0, {4.0, 5.0, 5.0, 6.0, 7.0});
  CHECK(loans_of("with_pd", choosing({"pd=pd"})).exposures[1].pd == 0.03);

  const std::string head = "rating,PD 12m (%),pd_lifetime,ead,lgd,maturity,eir\n";
  const auto partly =
      loans_in(head + "A,0.1,0.2,1,0.4,2,0.05\nBB,1,0.2,1,0.4,2,0.05\nNR,2,0.2,1,0.4,2,0.05\n");
  CHECK(!partly.exposures[0].pd);
  CHECK(partly.exposures[2].pd == 0.02);
  const auto internal = loans_in(head + "R7,4,0.2,1,0.4,2,0.05\nR9,100,1,1,0.4,2,0.05\n");
  CHECK(internal.exposures[0].pd == 0.04);
  CHECK(internal.exposures[1].stage == cc::Stage::impaired);

  const auto aged = two_loans("ead,lgd,maturity,eir,rating at origination,months on book,CPR",
                              "1,0.4,2,0.05,AA,18,10%", "1,0.4,2,0.05,,6,0%");
  CHECK(aged.exposures[0].origination_grade == 1);
  CHECK(aged.exposures[0].age == 1.5);
  CHECK(aged.exposures[0].prepayment == 0.1);
  CHECK(!aged.exposures[1].origination_grade);
}

TEST_CASE("A matrix is the same in every layout and order") {
  const auto matrix_of = [](const std::string& name) {
    return cc::read_transition_matrix(bank_file("matrix_" + name));
  };
  CHECK_NEAR(base_matrix().pd(), 1e-15, {0.0001, 0.0003, 0.0008, 0.0025, 0.01, 0.043, 0.28});
  for (const char* name : {"issuers_column", "def_column", "long"}) {
    CHECK_NEAR(matrix_of(name).matrix.probabilities(), 0, base_matrix().probabilities());
  }
  CHECK(noted(matrix_of("issuers_column"), "Not used: 'Issuers'"));
  CHECK(matrix_of("dash_for_zero").matrix.pd()(0) == 0);
  CHECK(noted(matrix_of("dash_for_zero"), "read as 0"));
  CHECK_NEAR(matrix_of("counts").matrix.probabilities()(1, 2), 1e-15, 24.0 / 299);
  CHECK(noted(matrix_of("counts"), "read as counts"));
  for (const char* name : {"ten_grades_worst_first", "ten_grades_text_order"}) {
    CHECK_NEAR(matrix_of(name).matrix.probabilities(), 0,
               matrix_of("ten_grades_best_first").matrix.probabilities());
    CHECK(matrix_of(name).matrix.scale().state("G10") == 9);
  }
  const cc::TransitionMatrix<> moodys = matrix_of("eight_moodys_letters").matrix;
  CHECK_NEAR(terms_of(cc::read_portfolio(bank_file("portfolio_moodys_notches"), moodys)), 0,
             base_terms());
  CHECK(moodys.scale().name(moodys.scale().state("CCC-")) == "Caa");
  CHECK(moodys.scale().name(moodys.scale().state("CC")) == "Ca-C");
}

TEST_CASE("A matrix whose PDs do not rise is refused or warned of") {
  const auto with_pds = [](const std::vector<int>& pds) {
    const std::string letters = "pqrstu";
    std::string text = "from,p,q,r,s,t,u,D\n";
    for (std::size_t row = 0; row < pds.size(); ++row) {
      text += letters[row];
      for (std::size_t column = 0; column < pds.size(); ++column) {
        text += ',' + std::to_string(row == column ? 100 - pds[row] : 0);
      }
      text += ',' + std::to_string(pds[row]) + '\n';
    }
    return cc::read_transition_matrix(cc::parse_table(text));
  };
  CHECK_REFUSED("do not rise down the matrix", with_pds({8, 1, 30, 2, 16, 4}));
  CHECK(noted(with_pds({1, 2, 4, 8, 30, 10}), "Warning"));
  CHECK(!noted(with_pds({1, 3, 2, 8, 16, 30}), "Warning"));
  CHECK(with_pds({30, 16, 8, 4, 2, 1}).matrix.scale().name(0) == "u");
}

TEST_CASE("a long portfolio keeps each row's fields together, and its repeated ids are counted") {
  std::string text = "id,grade,ead,lgd,maturity,effective_rate,cpr\n";
  for (int row = 0; row < 1'000; ++row) {
    text += "loan number " + std::to_string(row % 930) + (row % 3 == 0 ? ",A," : ",B,") +
            std::to_string(row) + ".25,0.5,2.5,0.05," + (row % 7 == 0 ? "\n" : "0.125\n");
  }
  const cc::PortfolioFile file = loans_in(text);
  REQUIRE(file.exposures.size() == 1'000);
  const cc::RatingScale scale = base_matrix().scale();
  int wrong = 0;
  for (int row = 0; row < 1'000; ++row) {
    const cc::Exposure& loan = file.exposures[row];
    const bool right = loan.ead == row + 0.25 &&
                       loan.grade == scale.state(row % 3 == 0 ? "A" : "B") &&
                       loan.prepayment.value_or(-1) == (row % 7 == 0 ? -1 : 0.125);
    wrong += right ? 0 : 1;
  }
  CHECK(wrong == 0);
  CHECK(noted(file, "repeated id: 70, such as 'loan number 0' on line 2 and line 932"));
}
