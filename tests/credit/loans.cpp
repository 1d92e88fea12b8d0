#include <creditcycle/credit/ecl.hpp>
#include <creditcycle/credit/frye_jacobs.hpp>
#include <creditcycle/credit/low_default.hpp>
#include <creditcycle/credit/vasicek.hpp>
#include <creditcycle/data/read_csv.hpp>

#include "support/ratings.hpp"
#include "support/test.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace {

cc::PdTermStructure<> yearly_rate(double pd, int per_year = 1) {
  return cc::PdTermStructure<>::from_conditional(
      cc::Vector<>::Constant(cc::Index{40} * per_year, 1 - std::pow(1 - pd, 1.0 / per_year)),
      {.period_years = 1.0 / per_year});
}

/// The monthly sum, with each balance as the present value of what is still to be paid.
double monthly_loss(const cc::Exposure& loan, double pd, double until) {
  const auto discount = [&](double years) { return std::pow(1 + loan.effective_rate, -years); };
  double sum = 0;
  for (int month = 0; month < (12 * until) - 1e-9; ++month) {
    const double start = month / 12.0;
    const double end = (std::min)(start + (1.0 / 12), until);
    double owed = loan.repayment == cc::Repayment::bullet ? 1 : 1 - (start / loan.maturity);
    if (loan.repayment == cc::Repayment::annuity && loan.effective_rate != 0) {
      owed = (1 - discount(loan.maturity - start)) / (1 - discount(loan.maturity));
    }
    sum += owed * std::pow(1 - loan.prepayment.value_or(0), start) * discount(end) *
           std::pow(1 - pd, start) * -std::expm1((end - start) * std::log1p(-pd));
  }
  return loan.ead * loan.lgd * sum;
}

}  // namespace

TEST_CASE("a loan's calendar does not depend on the frequency of the PDs") {
  cc::Exposure loan{.ead = 1e6, .lgd = 0.45, .effective_rate = 0.05};
  std::vector<cc::Exposure> loans(2, loan);
  loans[0].repayment = cc::Repayment::amortising;
  loans[1].repayment = cc::Repayment::annuity;
  loans[1].maturity = 3;
  for (const int per_year : {1, 4, 12, 52}) {
    const auto losses = cc::ecl(loans, yearly_rate(0.02, per_year), {.steps_per_year = 12});
    // The defining sums, computed apart from the library.
    CHECK_NEAR(losses.weighted.lifetime, 0.01, {4798.7561, 13356.2996});
  }
}

TEST_CASE("annuities and prepayment agree with the sum over the months") {
  cc::Random random(8);
  std::vector<cc::Exposure> loans(90);
  for (std::size_t i = 0; i < loans.size(); ++i) {
    const double rates[] = {0, 1e-12, 9, -0.15, 0.2 * random.uniform()};
    loans[i] = {.ead = 1,
                .lgd = 0.5,
                .maturity = 40 * std::pow(random.uniform(), 3),
                .effective_rate = rates[i % 5],
                .repayment = static_cast<cc::Repayment>(i % 3),
                .prepayment = i % 2 == 0 ? 0 : random.uniform()};
  }
  const cc::Ecl losses = cc::ecl(loans, yearly_rate(0.03), {.steps_per_year = 12}).weighted;
  for (cc::Index i = 0; i < 90; ++i) {
    cc::Exposure loan = loans[i];
    // The formula of the test cancels at such a rate, where an annuity is a straight line.
    loan.effective_rate = loan.effective_rate == 1e-12 ? 0 : loan.effective_rate;
    CHECK_NEAR(losses.lifetime(i) / monthly_loss(loan, 0.03, loan.maturity), 1e-9, 1.0);
    CHECK_NEAR(losses.twelve_month(i) / monthly_loss(loan, 0.03, (std::min)(loan.maturity, 1.0)),
               1e-9, 1.0);
  }
  loans.resize(2);
  loans[0] = loans[1];
  loans[0].prepayment.reset();
  const auto shared = cc::ecl(loans, yearly_rate(0.03), {.prepayment = *loans[1].prepayment});
  CHECK(shared.weighted.lifetime(0) == shared.weighted.lifetime(1));
}

TEST_CASE("a schedule gives the EAD and the LGD of each period and scenario") {
  const cc::EclOptions options{
      .schedules = {{.ead = cc::Matrix<>{{1}, {2}}, .lgd = cc::Matrix<>{{0.1, 0.2}, {0.3, 0.4}}},
                    {.lgd = cc::Matrix<>{{0.25}}}}};
  cc::Exposure loan{.ead = 100, .lgd = 0.9, .maturity = 3, .repayment = cc::Repayment::amortising};
  std::vector<cc::Exposure> loans(2, loan);
  loans[0].schedule = 0;
  loans[1].schedule = 1;
  const std::vector<cc::WeightedScenario> scenarios{{"a", 0.5, yearly_rate(0.1)},
                                                    {"b", 0.5, yearly_rate(0.5)}};
  const auto losses = cc::ecl(loans, scenarios, options);
  CHECK_NEAR(losses.scenarios[0].lifetime, 1e-12,
             {(10 * 0.1) + (60 * 0.171), 25 * (0.1 + 0.06 + 0.027)});
  CHECK_NEAR(losses.scenarios[1].lifetime(0), 1e-12, (20 * 0.5) + (80 * 0.375));
  CHECK_NEAR(losses.scenarios[1].twelve_month(0), 1e-12, 10.0);

  CHECK_REFUSED("row 0 of the portfolio: Exposure: the schedule", cc::ecl(loans, scenarios));
  CHECK_REFUSED("schedule 0: Schedule: the number of columns",
                cc::ecl(loans, yearly_rate(0.1), options));
  CHECK_REFUSED("the LGD is 45",
                cc::ecl(loans, scenarios, {.schedules = {{.lgd = cc::Matrix<>{{45}}}}}));
}

TEST_CASE("a least life and a PD floor are counted, and so is what still books 0") {
  const auto structure = test::sp_matrix().cumulative_pd(5);
  const std::vector<cc::Exposure> loans{
      {.grade = 0, .ead = 1, .lgd = 1},
      {.grade = 5, .ead = 1, .lgd = 1, .maturity = 0, .stage = cc::Stage::underperforming},
      {.grade = 4, .ead = 1, .lgd = 1},
      {.grade = 4, .ead = 0, .lgd = 1}};
  const auto plain = cc::ecl(loans, structure);
  CHECK(plain.booking_zero == 2);
  CHECK(plain.extended + plain.floored == 0);
  CHECK(plain.warnings.size() == 1);

  const auto held = cc::ecl(loans, structure, {.least_life = 1, .pd_floor = 0.0003});
  CHECK_NEAR(held.weighted.allowance, 1e-15,
             {0.0003, structure.cumulative_at(1, 5), plain.weighted.allowance(2), 0.0});
  CHECK(held.extended == 1);
  CHECK(held.floored == 1);
  CHECK(held.warnings.empty());
  CHECK_REFUSED("least_life is 6", cc::ecl(loans, structure, {.least_life = 6}));
  CHECK_REFUSED("pd_floor is 3", cc::ecl(loans, structure, {.pd_floor = 3}));
}

TEST_CASE("an exposure's own PD is its 12-month PD") {
  const auto structure = test::sp_matrix().cumulative_pd(5);
  const auto lost = [&](double pd) {
    return cc::ecl(
               std::vector{cc::Exposure{.grade = -1, .ead = 1, .lgd = 1, .maturity = 5, .pd = pd}},
               structure)
        .weighted;
  };
  for (const double pd : {0.0, 1e-5, 0.001, 0.02, 0.3}) {
    CHECK_NEAR(lost(pd).twelve_month(0), 1e-15, pd);
  }
  CHECK_NEAR(lost(structure.cumulative_at(1, 4)).lifetime(0), 1e-14, structure.cumulative_at(5, 4));
  CHECK_REFUSED("at most the worst grade's", lost(0.5));
  CHECK_REFUSED("the PD is 2", lost(2));
}

TEST_CASE("the most prudent PDs are those of Pluto and Tasche") {
  const std::vector obligors{100, 400, 300};
  const std::vector defaults{0, 2, 1};
  // SciPy's values for the paper's example.
  CHECK_NEAR(cc::most_prudent_pds(obligors, defaults), 1e-6,
             {0.00833178219, 0.00951890538, 0.0129034485});
  CHECK_NEAR(cc::most_prudent_pds(obligors, defaults, {.correlation = 0.12}), 1e-6,
             {0.0249095828, 0.0276168958, 0.0318133065});
  CHECK_NEAR(cc::most_prudent_pds(std::vector{50, 0}, std::vector{0, 0}), 1e-12,
             {1 - std::pow(0.1, 1.0 / 50), 1.0});
  // One obligor's chance of default does not depend on the correlation.
  CHECK_NEAR(cc::most_prudent_pds(std::vector{1}, std::vector{0}, {.correlation = 0.3}), 1e-7,
             {0.9});
  CHECK_REFUSED("at most the obligors", cc::most_prudent_pds(defaults, obligors));
  CHECK_REFUSED("confidence", cc::most_prudent_pds(obligors, defaults, {.confidence = 90}));
}

TEST_CASE("the LGD follows the default rate as Frye and Jacobs have it") {
  // SciPy's values.
  CHECK_NEAR(cc::frye_jacobs_lgd(0.05, 0.08, 0.40, 0.2), 1e-7, 0.319739687);
  CHECK_NEAR(cc::frye_jacobs_lgd(0.10, 0.09, 0.45, 0.2), 1e-7, 0.415110556);
  CHECK_NEAR(cc::frye_jacobs_lgd(0.15, 0.10, 0.50, 0.2), 1e-7, 0.497094224);
  CHECK(cc::frye_jacobs_lgd(0.1, 0.02, 0, 0.2) == 0);
  CHECK_NEAR(cc::frye_jacobs_lgd(0.1, 0.02, 1, 0.2), 1e-14, 1.0);
  CHECK_REFUSED("the LGD is 45", cc::frye_jacobs_lgd(0.1, 0.02, 45, 0.2));
}

TEST_CASE("on Moody's bonds the formula of Frye and Jacobs beats a constant LGD") {
  const auto file = test::outside_file("moodys_default_and_lgd.csv");
  if (!file) {
    return;
  }
  const cc::Frame years = cc::read_csv(*file);
  const cc::Vector<> rates = years["y_default_all"] / 100;
  const cc::Vector<> lgds = years["y_lgd_all_bonds"] / 100;
  const double lgd = rates.dot(lgds) / rates.sum();
  const double correlation = cc::vasicek(rates).correlation();
  const cc::Vector<> cyclical = rates.unaryExpr(
      [&](double rate) { return cc::frye_jacobs_lgd(rate, rates.mean(), lgd, correlation); });
  // SciPy's values.
  CHECK_NEAR(std::sqrt((cyclical - lgds).array().square().mean()), 1e-6, 0.082740);
  CHECK_NEAR(std::sqrt((lgd - lgds.array()).square().mean()), 1e-6, 0.105979);
}
