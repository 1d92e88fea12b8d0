#include <creditcycle/credit/cycle_term_structure.hpp>
#include <creditcycle/credit/ecl.hpp>

#include "support/ratings.hpp"
#include "support/test.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

using Eigen::MatrixXd;
using Eigen::VectorXd;

namespace {

const std::vector<double> rating_mix{1, 8, 22, 26, 19, 21, 3};

/// The same PD a year for 40 years.
cc::PdTermStructure<> flat_structure(double yearly_pd, int per_year) {
  const double pd = 1 - std::pow(1 - yearly_pd, 1.0 / per_year);
  return cc::PdTermStructure<>::from_conditional(VectorXd::Constant(cc::Index{40} * per_year, pd),
                                                 {.period_years = 1.0 / per_year});
}

cc::Ecl ecl_of(const cc::Exposure& exposure, const cc::PdTermStructure<>& structure) {
  return cc::ecl(std::vector{exposure}, structure).weighted;
}

/// The definition, term by term.
double summed_loss(const cc::Exposure& loan, const cc::PdTermStructure<>& structure, double until) {
  double sum = 0;
  for (int k = 0; k * structure.period_years() < until; ++k) {
    const double start = k * structure.period_years();
    const double end = (std::min)(start + structure.period_years(), until);
    const double owed = loan.repayment == cc::Repayment::bullet ? 1 : 1 - (start / loan.maturity);
    sum += owed * std::pow(1 + loan.effective_rate, -end) *
           (structure.cumulative_at(end, loan.grade) - structure.cumulative_at(start, loan.grade));
  }
  return loan.ead * loan.lgd * sum;
}

}  // namespace

TEST_CASE("the four forms of a term structure agree") {
  using Structure = cc::PdTermStructure<>;
  const auto structure = Structure::from_conditional(Eigen::Vector3d(0.1, 0.2, 0.5));
  CHECK_NEAR(structure.survival(), 1e-15, {0.9, 0.72, 0.36});
  CHECK_NEAR(structure.cumulative(), 1e-15, {0.1, 0.28, 0.64});
  CHECK_NEAR(structure.marginal(), 1e-15, {0.1, 0.18, 0.36});
  CHECK_NEAR(Structure::from_marginal(structure.marginal()).conditional(), 1e-15, {0.1, 0.2, 0.5});
  CHECK_NEAR(Structure::from_cumulative(structure.cumulative()).marginal(), 0,
             structure.marginal());
  CHECK_NEAR(structure.cumulative_at(1.5), 1e-15, 1 - (0.9 * std::sqrt(0.8)));
  CHECK_NEAR(structure.cumulative_at(3), 1e-15, 0.64);
  CHECK(structure.cumulative_at(0) == 0);
  // 0.1 x 3 is a little over three periods in floating point.
  CHECK(Structure::from_conditional(Eigen::Vector4d(0, 0, 0, 1), {0.1}).cumulative_at(0.1 * 3) ==
        0);

  CHECK_REFUSED("time in years", structure.cumulative_at(3.1));
  CHECK_REFUSED("row 1", Structure::from_cumulative(Eigen::Vector2d(0.2, 0.1)));
  CHECK_REFUSED("row 1", Structure::from_marginal(Eigen::Vector2d(0.7, 0.7)));
  CHECK_REFUSED("a fraction", Structure::from_conditional(Eigen::Vector2d(2.5, 3)));
  CHECK_REFUSED("at least 1", Structure::from_conditional(VectorXd()));
}

TEST_CASE("ECL under a constant hazard is a geometric series") {
  for (const int per_year : {1, 4, 12}) {
    const auto structure = flat_structure(0.03, per_year);
    const double pd = 1 - std::pow(0.97, 1.0 / per_year);
    const double discount = std::pow(1.05, -1.0 / per_year);
    const double x = (1 - pd) * discount;
    const double n = 7.0 * per_year;
    const double first = 1000 * 0.4 * pd * discount;

    cc::Exposure loan{.ead = 1000, .lgd = 0.4, .maturity = 7, .effective_rate = 0.05};
    const cc::Ecl bullet = ecl_of(loan, structure);
    CHECK_NEAR(bullet.lifetime, 1e-10, {first * (1 - std::pow(x, n)) / (1 - x)});
    CHECK_NEAR(bullet.twelve_month, 1e-10, {first * (1 - std::pow(x, per_year)) / (1 - x)});
    CHECK(bullet.allowance == bullet.twelve_month);

    loan.repayment = cc::Repayment::amortising;
    loan.stage = cc::Stage::underperforming;
    const cc::Ecl amortising = ecl_of(loan, structure);
    CHECK_NEAR(amortising.lifetime, 1e-9,
               {first * (n - (x * (1 - std::pow(x, n)) / (1 - x))) / (n * (1 - x))});
    CHECK(amortising.allowance == amortising.lifetime);
  }
}

TEST_CASE("without discounting, a bullet loses LGD times the cumulative PD at any maturity") {
  for (const int per_year : {1, 4, 52}) {
    for (const double maturity : {0.0, 1e-3, 0.4, 1.0, 2.6, 40.0}) {
      const auto loss =
          ecl_of({.ead = 1, .lgd = 1, .maturity = maturity}, flat_structure(0.1, per_year));
      CHECK_NEAR(loss.lifetime, 1e-13, {1 - std::pow(0.9, maturity)});
      CHECK_NEAR(loss.twelve_month, 1e-13, {1 - std::pow(0.9, (std::min)(maturity, 1.0))});
    }
  }
  CHECK_NEAR(ecl_of({.ead = 1, .lgd = 1, .maturity = 2.5}, flat_structure(1, 1)).lifetime, 0,
             {1.0});
}

TEST_CASE("each scenario's ECL is the sum that defines it, and the weighted one their mean") {
  std::vector<cc::WeightedScenario> scenarios;
  for (const double rate : {0.001, 0.002, 0.004, 0.008, 0.016}) {
    const auto cycle =
        cc::cycle_term_structure(test::sp_matrix(), std::vector{rate, 0.005}, rating_mix,
                                 {.frequency = cc::Frequency::quarterly, .years = 12});
    scenarios.push_back({.weight = rate / 0.031, .term_structure = cycle.term_structure});
  }
  cc::Random random(3);
  std::vector<cc::Exposure> portfolio(60);
  for (cc::Exposure& loan : portfolio) {
    loan = {.grade = random.below(7),
            .ead = 100 * random.uniform(),
            .lgd = random.uniform(),
            .maturity = 12 * std::pow(random.uniform(), 2),
            .effective_rate = (0.2 * random.uniform()) - 0.01,
            .repayment = static_cast<cc::Repayment>(random.below(2))};
  }
  const cc::PortfolioEcl result = cc::ecl(portfolio, scenarios);
  for (cc::Index i = 0; i < 60; ++i) {
    const cc::Exposure& loan = portfolio[i];
    double weighted = 0;
    for (std::size_t s = 0; s < scenarios.size(); ++s) {
      const auto& structure = scenarios[s].term_structure;
      const double lifetime = summed_loss(loan, structure, loan.maturity);
      CHECK_NEAR(result.scenarios[s].lifetime(i), 1e-12, lifetime);
      CHECK_NEAR(result.scenarios[s].twelve_month(i), 1e-12,
                 summed_loss(loan, structure, (std::min)(loan.maturity, 1.0)));
      weighted += scenarios[s].weight * lifetime;
    }
    CHECK_NEAR(result.weighted.lifetime(i), 1e-12, weighted);
  }
}

TEST_CASE("stage 3 loses EAD times LGD, whatever its grade and maturity") {
  const auto loss =
      ecl_of({.grade = 7, .ead = 50, .lgd = 0.5, .maturity = -1, .stage = cc::Stage::impaired},
             flat_structure(0.01, 1));
  CHECK(loss.twelve_month(0) == 25);
  CHECK(loss.lifetime(0) == 25);
  CHECK(loss.allowance(0) == 25);
}

TEST_CASE("ECL refuses what it cannot value") {
  const auto flat = flat_structure(0.01, 1);
  CHECK_REFUSED("row 0 of the portfolio", ecl_of({.ead = -1}, flat));
  CHECK_REFUSED("the LGD is 45", ecl_of({.lgd = 45}, flat));
  CHECK_REFUSED("the maturity in years is 41", ecl_of({.maturity = 41}, flat));
  CHECK_REFUSED("the effective rate is NaN", ecl_of({.effective_rate = cc::missing<>}, flat));
  CHECK_REFUSED("the grade", ecl_of({.grade = 1}, flat));
  const std::vector<cc::Exposure> none;
  CHECK(cc::ecl(none, flat).weighted.lifetime.size() == 0);
  CHECK_REFUSED("weights is 0.9", cc::ecl(none, {{"a", 0.5, flat}, {"b", 0.4, flat}}));
  CHECK_REFUSED("same grades and period",
                cc::ecl(none, {{"a", 0.5, flat}, {"b", 0.5, flat_structure(0.01, 4)}}));

  const cc::TransitionMatrix thin(MatrixXd{{0.5, 0.4, 0.1}, {0, 0, 0}}, test::two_grades());
  const auto structure =
      cc::cycle_term_structure(thin, std::vector{0.2}, std::vector{1, 0}).term_structure;
  CHECK_REFUSED("nobody held the grade B", ecl_of({.grade = 1}, structure));
  CHECK(cc::ecl(std::vector{cc::Exposure{}}, structure).warnings == structure.warnings());
}

TEST_CASE("the shifted matrices follow the PD path at any frequency") {
  const std::vector<double> yearly{0.04, 0.025, 0.008};
  for (const auto frequency :
       {cc::Frequency::annual, cc::Frequency::quarterly, cc::Frequency::daily}) {
    const auto cycle =
        cc::cycle_term_structure(test::sp_matrix(), yearly, rating_mix,
                                 {.frequency = frequency, .annualised = true, .years = 2});
    const int per_year = cc::periods_per_year(frequency);
    MatrixXd product = MatrixXd::Identity(8, 8);
    for (int t = 0; t < 3; ++t) {
      // Those who survive a step of the year go on from the grades that they have reached.
      const VectorXd mix =
          product.topLeftCorner(7, 7).transpose() * VectorXd::Map(rating_mix.data(), 7);
      const double rate = per_year == 1 ? cycle.matrices[t].default_rate(rating_mix)
                                        : cycle.matrices[t].default_rate(mix);
      CHECK_NEAR(1 - std::pow(1 - rate, per_year), 1e-12, yearly[t]);
      product *= cycle.matrices[t].square();
    }
    CHECK(cycle.z(0) < cycle.z(2));
    CHECK(cycle.term_structure.periods() == (std::max)(3, 2 * per_year));
    CHECK_NEAR(cycle.term_structure.cumulative().row(2), 1e-15, product.col(7).head(7));
    CHECK(cycle.term_structure.warnings().empty());
  }
}

TEST_CASE("beyond the path the matrix returns to the long run") {
  const auto long_run = test::sp_matrix();
  const auto sudden =
      cc::cycle_term_structure(long_run, std::vector{0.05}, rating_mix, {.persistence = 0});
  const MatrixXd product = sudden.matrices[0].square() * long_run.square() * long_run.square();
  CHECK_NEAR(sudden.term_structure.cumulative().row(2), 1e-14, product.col(7).head(7));

  // With one grade, the conditional PD is the matrix of the period.
  const cc::TransitionMatrix single(MatrixXd{{0.98, 0.02}}, cc::RatingScale({"all"}));
  const auto gradual = cc::cycle_term_structure(single, std::vector{0.08}, std::vector{1});
  const VectorXd pd = gradual.term_structure.conditional();
  CHECK_NEAR(pd(1), 1e-14,
             cc::normal_cdf((cc::normal_quantile(0.02) - (std::sqrt(0.12) * 0.5 * gradual.z(0))) /
                            std::sqrt(1 - (0.12 * 0.25))));
  CHECK((pd.head(20) - pd.segment(1, 20)).minCoeff() > 0);
  CHECK_NEAR(pd(49), 1e-13, 0.02);
}

TEST_CASE("a quarterly matrix serves an annual path") {
  const auto quarter = cc::embed(test::sp_matrix()).generator.transition_matrix(0.25);
  const auto year = cc::embed(test::sp_matrix()).generator.transition_matrix(1);
  const auto structure = [](const cc::TransitionMatrix<>& matrix) {
    return cc::cycle_term_structure(matrix, std::vector{0.03}, rating_mix)
        .term_structure.cumulative();
  };
  CHECK_NEAR(structure(quarter), 1e-12, structure(year));
}

TEST_CASE("a doubtful PD path is refused or flagged") {
  const auto cycle = [](double rate, const cc::CycleOptions& options = {}) {
    return cc::cycle_term_structure(test::sp_matrix(), std::vector{rate}, rating_mix, options);
  };
  CHECK_REFUSED("row 0 of the PD path is 2.5", cycle(2.5));
  CHECK_REFUSED("years is 1000000000", cycle(0.02, {.years = 1e9}));
  CHECK_REFUSED("persistence", cycle(0.02, {.persistence = 2}));
  CHECK(cycle(0.5).term_structure.warnings().size() == 1);
}

TEST_CASE("a path of 4% a year is a 12-month PD of 4% at every frequency") {
  for (const auto frequency : {cc::Frequency::quarterly, cc::Frequency::monthly}) {
    const auto cycle =
        cc::cycle_term_structure(test::sp_matrix(), std::vector<double>(12, 0.04), rating_mix,
                                 {.frequency = frequency, .annualised = true, .years = 2});
    double pd = 0;
    for (int grade = 0; grade < 7; ++grade) {
      pd += rating_mix[grade] / 100 * cycle.term_structure.cumulative_at(1, grade);
    }
    CHECK_NEAR(pd, 1e-13, 0.04);
  }
}
