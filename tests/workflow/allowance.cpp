#include "support/allowance.hpp"

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/credit/frye_jacobs.hpp>

#include "support/test.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace {

bool warns_of(const cc::Allowance<>& result, const std::string& words) {
  return std::ranges::any_of(result.warnings, [&](const std::string& warning) {
    return warning.find(words) != std::string::npos;
  });
}

cc::RateForecast<> steady_rate(double rate, cc::Index steps = 1, double deviation = 0) {
  return {cc::Vector<>::Constant(steps, rate), cc::Vector<>::Constant(steps, deviation)};
}

}  // namespace

TEST_CASE("at the history's level the forecast PD is booked, at every frequency") {
  std::vector<cc::Exposure> loans = test::issuer_loans();
  for (const double own : {0.0001, 0.012, 0.6}) {
    loans.push_back({.ead = 1, .lgd = 1, .maturity = 5, .pd = own});
  }
  for (const auto frequency : {cc::Frequency::annual, cc::Frequency::quarterly,
                               cc::Frequency::monthly, cc::Frequency::weekly}) {
    const int per_year = cc::periods_per_year(frequency);
    for (const double level : {0.002, 0.032}) {
      const cc::Vector<> path = cc::Vector<>::LinSpaced(2 * per_year, 2 * level, level) / per_year;
      const auto result =
          cc::allowance(test::one_scenario({path, cc::Vector<>::Constant(path.size(), 0.1)}),
                        test::sp_matrix(), loans,
                        {.segments = {{.history = test::rate_history(level / per_year)}},
                         .level = cc::PdLevel::history,
                         .frequency = frequency});
      const double forecast = 1 - (1 - path.head(per_year).array()).prod();
      CHECK_NEAR(result.weighted.twelve_month.mean(), 1e-12, forecast);
      CHECK_NEAR(result.segments[0].weighted_pd.forecast, 1e-14, forecast);
      CHECK_NEAR(result.segments[0].weighted_pd.booked, 1e-12, forecast);
      CHECK_FALSE(warns_of(result, "level"));
    }
  }
}

TEST_CASE("at the matrix's level a history far from the portfolio is warned of") {
  const auto at = [](double level) {
    return cc::allowance(test::one_scenario(steady_rate(level)), test::sp_matrix(),
                         test::issuer_loans(), {.segments = {{"pool", test::rate_history(level)}}});
  };
  CHECK(warns_of(at(0.002), "'pool' is forecast to default at 0.2%"));
  CHECK(warns_of(at(0.08), "the option level"));
  CHECK_FALSE(warns_of(at(0.02), "level"));
}

TEST_CASE("a forecast with no information gives back the long-run matrix") {
  const auto matrix = test::sp_matrix();
  const cc::Matrix<> long_run = matrix.cumulative_pd(10).cumulative();
  const auto loans = test::issuer_loans();

  // The history's own mean and variance, whatever the correlation that they imply.
  const cc::Vector<> history = test::rate_history(0.015);
  const double variance = (history.array() - history.mean()).square().sum() / 39;
  const auto same = cc::DistributionForecast<>::normal(
      cc::Matrix<>::Constant(3, 1, 0.015), cc::Matrix<>::Constant(3, 1, std::sqrt(variance)));
  const auto found = cc::allowance({{.rates = cc::rate_forecasts(same)}}, matrix, loans,
                                   {.segments = {{.history = history}}});
  CHECK_NEAR(found.segments[0].scenarios[0].term_structure.cumulative(), 1e-10, long_run);

  // The distribution that a given correlation implies.
  std::vector<double> shares{1, 8, 22, 26, 19, 21, 3};
  const cc::OneFactor model(matrix, 0.2);
  const auto rate = cc::Distribution::normal(0, 1).transformed(
      [&](double z) { return model.shift(-z).default_rate(shares); },
      [&](double pd) { return -model.solve(pd, shares); });
  const auto given =
      cc::allowance({{.rates = cc::rate_forecasts(cc::DistributionForecast<>(1, {rate}))}}, matrix,
                    loans, {.correlation = 0.2});
  CHECK_NEAR(given.segments[0].scenarios[0].term_structure.cumulative(), 1e-10, long_run);

  // Its mean alone, taken as certain, understates the best grades.
  const auto certain = cc::allowance(test::one_scenario(steady_rate(rate.mean())), matrix, loans,
                                     {.correlation = 0.2});
  CHECK(certain.segments[0].scenarios[0].matrices[0].pd()(1) < 0.6 * matrix.pd()(1));
}

TEST_CASE("a forecast knows its frequency, and a Vasicek distribution its own deviation") {
  std::vector<cc::Period> quarters;
  quarters.reserve(40);
  for (int t = 0; t < 40; ++t) {
    quarters.push_back(cc::Period::quarter(2000, 1) + t);
  }
  const auto sample =
      cc::Sample<>(test::rate_history(0.005)).with_periods(quarters).with_names({"cards"});
  const auto law =
      cc::Distribution::normal(-2.5, 0.3).transformed(cc::normal_cdf, cc::normal_quantile);
  const auto rates = cc::rate_forecasts(
      cc::DistributionForecast<>(1, {law}).with_labels(cc::Layout(sample).labels()));
  CHECK_NEAR(rates[0].probit_deviation, 1e-9, {0.3});
  const auto result = cc::allowance({{.rates = rates}}, test::sp_matrix(), test::issuer_loans());
  CHECK(result.segments[0].name == "cards");
  CHECK_NEAR(result.segments[0].weighted_pd.booked, 1e-12, 1 - std::pow(1 - law.mean(), 4));
  CHECK_REFUSED("steps in a year", cc::allowance({{.rates = rates}}, test::sp_matrix(), {},
                                                 {.frequency = cc::Frequency::monthly}));
}

TEST_CASE("forecasts by grade reach one matrix, whose years multiply") {
  const auto matrix = test::sp_matrix();
  const std::vector<cc::ForecastScenario<>> scenarios{
      {.rates = {steady_rate(0.02, 2), steady_rate(0.03, 2), steady_rate(0, 2)}}};
  const auto result = cc::allowance(scenarios, matrix, test::issuer_loans(2),
                                    {.segments = {{.grade = 4}, {.grade = 5}, {"AA", {}, 1}}});
  const cc::CycleTermStructure& cycle = result.segments[0].scenarios[0];
  CHECK_NEAR(cycle.matrices[0].pd().segment(4, 2), 1e-14, {0.02, 0.03});
  // BBB and AA share BB's bad year, and CCC/C follows B.
  CHECK_NEAR(cycle.matrices[0].probabilities().topRows(5), 1e-14,
             cc::OneFactor(matrix, 0.12, 0.39).shift(cycle.z(0)).probabilities().topRows(5));
  const cc::Matrix<> product = cycle.matrices[0].square() * cycle.matrices[1].square();
  CHECK_NEAR(result.weighted.lifetime(60), 1e-14, product(4, 7));
  CHECK(warns_of(result, "'AA' has no defaults"));
  CHECK_REFUSED("every segment",
                cc::allowance(scenarios, matrix, {}, {.segments = {{.grade = 4}, {}, {}}}));
}

TEST_CASE("each exposure follows its own segment") {
  const auto loans = test::issuer_loans();
  cc::AllowanceOptions options{
      .segments = {{"a", test::rate_history(0.01)}, {"b", test::rate_history(0.02)}}};
  const std::vector rates{steady_rate(0.03), steady_rate(0.01)};
  CHECK_REFUSED("exposure_segments",
                cc::allowance({{.rates = rates}}, test::sp_matrix(), loans, options));
  for (cc::Index row = 0; row < 100; ++row) {
    options.exposure_segments.push_back(row % 2);
  }
  const auto both = cc::allowance({{.rates = rates}}, test::sp_matrix(), loans, options);
  for (const int k : {0, 1}) {
    const auto alone = cc::allowance(test::one_scenario(rates[k]), test::sp_matrix(), loans,
                                     {.segments = {options.segments[k]}});
    CHECK(both.weighted.lifetime(80 + k) == alone.weighted.lifetime(80 + k));
  }
  std::vector swapped = rates;
  swapped[0].name = "b";
  CHECK_REFUSED("order", cc::allowance({{.rates = swapped}}, test::sp_matrix(), loans, options));
}

TEST_CASE("loss rates are booked as losses, with the LGD applied once") {
  std::vector<cc::Exposure> loans = test::issuer_loans();
  double ead = 0;
  cc::Random random(4);
  for (cc::Exposure& loan : loans) {
    ead += loan.ead = random.uniform();
    loan.lgd = 0.2 + (0.4 * random.uniform());
  }
  cc::AllowanceOptions options{.segments = {{.history = test::rate_history(0.01)}},
                               .level = cc::PdLevel::history,
                               .loss_rates = true};
  const auto under = [&](double rate) {
    return cc::allowance(test::one_scenario(steady_rate(rate)), test::sp_matrix(), loans, options);
  };
  CHECK_NEAR(under(0.013).total() / ead, 1e-13, 0.013);
  CHECK_REFUSED("between 0 and the LGD", under(0.6));
  options.cyclical_lgd = true;
  CHECK_REFUSED("cannot be cyclical", under(0.013));
}

TEST_CASE("a cyclical LGD is that of Frye and Jacobs, and the long-run one on average") {
  const cc::TransitionMatrix single(cc::Matrix<>{{0.98, 0.02}}, cc::RatingScale({"all"}));
  const std::vector<cc::Exposure> loans{{.ead = 1, .lgd = 0.45}, {.ead = 1, .lgd = 0.3127}};
  const auto under = [&](const cc::RateForecast<>& rate) {
    return cc::allowance(test::one_scenario(rate), single, loans,
                         {.correlation = 0.2, .cyclical_lgd = true})
        .weighted.allowance;
  };
  const cc::Vector<> bad = under(steady_rate(0.07)) / 0.07;
  CHECK_NEAR(bad(0), 1e-12, cc::frye_jacobs_lgd(0.07, 0.02, 0.45, 0.2));
  CHECK_NEAR(bad(1), 1e-5, cc::frye_jacobs_lgd(0.07, 0.02, 0.3127, 0.2));
  CHECK_NEAR(under(steady_rate(0.02, 1, 0.5)) / 0.02, 1e-9, {0.45, 0.3127});

  const auto loss = [](double probit) {
    const double pd = cc::normal_cdf(probit);
    return pd * cc::frye_jacobs_lgd(pd, 0.02, 0.45, 0.2);
  };
  CHECK_NEAR(under(steady_rate(cc::normal_cdf(-1.5 / std::hypot(1, 0.3)), 1, 0.3))(0), 1e-10,
             cc::Distribution::normal(-1.5, 0.3).expectation(loss));
}

TEST_CASE("an own PD is booked in the long run, also beyond the worst grade") {
  const cc::TransitionMatrix single(cc::Matrix<>{{0.98, 0.02}}, cc::RatingScale({"all"}));
  std::vector<cc::Exposure> loans;
  for (const double pd : {0.001, 0.02, 0.1, 0.37, 1.0}) {
    loans.push_back({.ead = 1, .lgd = 1, .maturity = 5, .pd = pd});
  }
  const auto result =
      cc::allowance(test::one_scenario(steady_rate(0.02, 1, 0.5)), single, loans,
                    {.segments = {{.grade_weights = cc::Vector<>::Ones(1)}}, .correlation = 0.2});
  for (cc::Index i = 0; i < 5; ++i) {
    CHECK_NEAR(result.weighted.twelve_month(i), 1e-9, *loans[i].pd);
    // A blend of two constant hazards lies a little below the one between them.
    CHECK_NEAR(result.weighted.lifetime(i) / (1 - std::pow(1 - *loans[i].pd, 5)), 0.04, 1.0);
  }
  CHECK(result.segments[0].scenarios[0].term_structure.grades() == 1);
}

TEST_CASE("the PD ratio compares the same years, today and as foreseen at origination") {
  const auto matrix = test::sp_matrix();
  std::vector<cc::Exposure> loans(4,
                                  {.grade = 4, .maturity = 3.5, .age = 2, .origination_grade = 3});
  loans[1].origination_pd = matrix.pd()(3);
  loans[1].origination_grade.reset();
  loans[2].age.reset();
  loans[3].stage = cc::Stage::impaired;
  const auto result = cc::allowance(test::one_scenario(steady_rate(0.01)), matrix, loans);
  const auto then = matrix.cumulative_pd(6);
  const double foreseen = 1 - ((1 - then.cumulative_at(5.5, 3)) / (1 - then.cumulative_at(2, 3)));
  const double today = result.segments[0].scenarios[0].term_structure.cumulative_at(3.5, 4);
  CHECK_NEAR(result.pd_ratio.head(2), 1e-11, {today / foreseen, today / foreseen});
  CHECK(result.pd_ratio.tail(2).array().isNaN().all());
  CHECK(warns_of(result, "the age is missing"));
}

TEST_CASE("the allowance refuses what it cannot value, and names the place") {
  const auto under = [](const cc::RateForecast<>& rate, const cc::AllowanceOptions& options = {}) {
    return cc::allowance(test::one_scenario(rate), test::sp_matrix(), test::issuer_loans(),
                         options);
  };
  CHECK_REFUSED("'segment 0' under 'only': row 0 of the mean is 2.5", under(steady_rate(2.5)));
  CHECK_REFUSED("under 'only': the default rate is 1", under(steady_rate(1)));
  CHECK_REFUSED("the number of steps is 0", under({}));
  CHECK_REFUSED("needs the segment's history",
                under(steady_rate(0.02), {.level = cc::PdLevel::history}));
  CHECK_REFUSED("of the history is",
                under(steady_rate(0.02), {.segments = {{.history = test::rate_history(2)}}}));
  CHECK_REFUSED("the migration loading", under(steady_rate(0.02), {.migration_loading = 2}));
  CHECK_REFUSED("at least one scenario", cc::allowance({}, test::sp_matrix(), {}));
  CHECK(warns_of(under(steady_rate(0.6)), "standard deviations"));
}
