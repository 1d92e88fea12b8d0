#include <creditcycle/data/read_ratings.hpp>
#include <creditcycle/migration/aalen_johansen.hpp>
#include <creditcycle/migration/cohorts.hpp>
#include <creditcycle/migration/durations.hpp>
#include <creditcycle/migration/simulate_history.hpp>

#include "support/ratings.hpp"
#include "support/test.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <string>
#include <vector>

using Eigen::MatrixXd;
using std::chrono::sys_days;
using std::chrono::year_month_day;
using namespace std::chrono_literals;

namespace {

struct Action {
  int obligor;
  year_month_day date;
  cc::Index state;
};

/// The state on `date` of one obligor, whose actions are in the order given; withdrawn if none.
cc::Index state_on(const std::vector<Action>& actions, year_month_day date) {
  Action last{0, 1y / 1 / 1, 3};
  for (const Action& action : actions) {
    last = action.date <= date && action.date >= last.date ? action : last;
  }
  return last.state;
}

/// The rules of a cohort, word for word.
MatrixXd counted_by_hand(const std::vector<std::vector<Action>>& obligors, year_month_day start,
                         year_month_day end) {
  MatrixXd counts = MatrixXd::Zero(2, 4);
  for (const auto& actions : obligors) {
    cc::Index outcome = state_on(actions, end);
    for (const Action& action : actions) {
      outcome = action.state == 2 && action.date > start && action.date <= end ? 2 : outcome;
    }
    if (const cc::Index grade = state_on(actions, start); grade < 2) {
      counts(grade, outcome) += 1;
    }
  }
  return counts;
}

cc::RatingHistory history_of(const std::vector<Action>& actions) {
  cc::RatingHistory history(test::two_grades());
  for (const Action& action : actions) {
    history.add(std::to_string(action.obligor), action.date, history.scale().name(action.state));
  }
  return history;
}

}  // namespace

TEST_CASE("the agencies' symbols fold into letters, or keep their notch") {
  const auto letters = cc::RatingScale::letter_grades();
  const auto notches = cc::RatingScale::notched_grades();
  for (const char* symbol : {"BBB-", "Baa3", " bbb - ", "BBB\xE2\x88\x92"}) {
    CHECK(letters.name(letters.state(symbol)) == "BBB");
    CHECK(notches.name(notches.state(symbol)) == "BBB-");
  }
  CHECK(letters.state("Ca") == 6);
  CHECK(letters.state("RD") == letters.default_state());
  CHECK(notches.state("WR") == notches.withdrawn_state());
  CHECK(cc::RatingScale::recognise({"Aaa", "Aa", "A", "Baa", "Ba", "B", "Caa-C"}) == letters);

  const auto own = cc::RatingScale({"1", "2"}, "99", "closed").with_symbol("2w", "2");
  CHECK(own.state("2W") == 1);
  CHECK(own.state("Closed") == 3);
  CHECK_REFUSED("'AAB' is not on the scale", letters.state("AAB"));
  CHECK_REFUSED("from best to worst", cc::RatingScale::recognise({"A", "AA", "AAA", "B", "CCC/C"}));
  CHECK(cc::RatingScale::recognise({"A", "B", "C", "D"}).grades() == 4);
  CHECK_REFUSED("two states", cc::RatingScale({"A", "a"}));
  CHECK_REFUSED("number of grades", cc::RatingScale(std::vector<std::string>()));
}

TEST_CASE("two obligors, a grade that nobody holds, and a new rating after default") {
  auto history = history_of({{0, 2019y / 1 / 1, 0}, {1, 2019y / 1 / 1, 0}, {1, 2020y / 6 / 1, 1}});
  const cc::CohortOptions year{.from = 2020y / 1 / 1, .to = 2021y / 1 / 1};
  const auto matrix = cc::cohorts(history, year).total().transition_matrix();
  CHECK_NEAR(matrix.probabilities(), 0, MatrixXd{{0.5, 0.5, 0}, {0, 1, 0}});
  CHECK(matrix.is_empty(1));
  CHECK(matrix.cumulative_pd(5).is_empty(1));

  history.add("0", 2020y / 3 / 1, "D");
  history.add("0", 2020y / 9 / 1, "A");
  CHECK_NEAR(cc::cohorts(history, year)[0].counts().row(0), 0, {0.0, 1.0, 1.0, 0.0});
}

TEST_CASE("cohorts of any length and step equal a count by their rules") {
  cc::Random random(5);
  // More obligors than one block holds, and dates on and beside the cohorts' bounds.
  std::vector<std::vector<Action>> obligors(1'100);
  std::vector<Action> all;
  for (int k = 0; k < 6'000; ++k) {
    const auto month = 2000y / 1 / 1 + std::chrono::months(random.below(40));
    all.push_back({static_cast<int>(random.below(1'100)),
                   sys_days(month) + std::chrono::days(random.below(3) - 1), random.below(6) % 4});
    obligors[all.back().obligor].push_back(all.back());
  }
  const auto history = history_of(all);
  for (const auto& [months, step] : {std::pair{12, 12}, {12, 3}, {1, 5}, {7, 2}}) {
    const auto cohorts = cc::cohorts(
        history,
        {.from = 2000y / 4 / 1, .to = 2003y / 1 / 1, .months = months, .step_months = step});
    REQUIRE(cohorts.size() == ((33 - months) / step) + 1);
    for (cc::Index t = 0; t < cohorts.size(); ++t) {
      const year_month_day start = 2000y / 4 / 1 + std::chrono::months(t * step);
      CHECK(cohorts.start(t) == start);
      CHECK_NEAR(cohorts[t].counts(), 0,
                 counted_by_hand(obligors, start, start + std::chrono::months(months)));
    }
    CHECK(cohorts.total().warnings().size() == (step < months ? 1 : 0));
  }
}

TEST_CASE("a history is whole after every action, and over any span of years") {
  cc::Random random(6);
  std::vector<std::vector<Action>> obligors(30);
  cc::RatingHistory history(test::two_grades());
  for (int k = 0; k < 150; ++k) {
    // The later actions span a century, which takes the sort a further pass.
    const Action action{static_cast<int>(random.below(30)),
                        sys_days(2000y / 1 / 1) - std::chrono::days(random.below(k * k + 1) * 2),
                        random.below(6) % 4};
    obligors[action.obligor].push_back(action);
    history.add("the obligor " + std::to_string(action.obligor), action.date,
                history.scale().name(action.state));
    CHECK(history.obligors() ==
          std::ranges::count_if(obligors, [](const auto& own) { return !own.empty(); }));
    const auto cohort =
        cc::cohorts(history, {.from = 1995y / 1 / 1, .to = 2000y / 1 / 1, .months = 60});
    CHECK_NEAR(cohort[0].counts(), 0, counted_by_hand(obligors, 1995y / 1 / 1, 2000y / 1 / 1));
  }
}

TEST_CASE("cohorts keep to the ends of months, and refuse what cannot be") {
  auto history = history_of({{0, 2019y / 11 / 30, 0}, {0, 2020y / 6 / 1, 1}});
  const auto quarters = cc::cohorts(history, {.months = 3});
  CHECK(quarters.end(0) == 2020y / 2 / 29);
  CHECK(quarters.end(1) == 2020y / 5 / 31);

  CHECK_REFUSED("not one whole cohort", cc::cohorts(history));
  CHECK_REFUSED("months is 1000000000", cc::cohorts(history, {.months = 1'000'000'000}));
  CHECK_REFUSED("step_months is 0", cc::cohorts(history, {.step_months = 0}));
  CHECK_REFUSED("later than from", cc::durations(history, {.from = 2030y / 1 / 1}));
  CHECK_REFUSED("no actions", cc::aalen_johansen(cc::RatingHistory()));
  CHECK_REFUSED("2021-2-29", history.add("0", 2021y / 2 / 29, "A"));
  CHECK_REFUSED("a name", history.add("", 2021y / 2 / 1, "A"));
  CHECK(history.size() == 2);
}

TEST_CASE("durations and Aalen-Johansen on a history small enough to work out") {
  const auto day = [](int n) {
    return year_month_day(sys_days(2020y / 1 / 1) + std::chrono::days(n));
  };
  // 0 stays in A; 1 falls to B and defaults; 2 withdraws from A; 3 enters B late.
  const auto history = history_of({{0, day(-9), 0},
                                   {1, day(0), 0},
                                   {1, day(10), 1},
                                   {1, day(60), 2},
                                   {2, day(0), 0},
                                   {2, day(30), 3},
                                   {3, day(50), 1},
                                   {0, day(70), 0}});
  cc::DurationOptions options{.from = day(0), .to = day(100)};
  const auto fit = cc::durations(history, options);
  CHECK_NEAR(fit.years_at_risk() * 365.25, 1e-12, {140.0, 100.0});
  CHECK_NEAR(fit.generator().intensities() / 365.25, 1e-16,
             MatrixXd{{-1 / 140.0, 1 / 140.0, 0}, {0, -0.01, 0.01}});
  CHECK_NEAR(fit.standard_errors()(1, 2), 1e-14, 3.6525);
  // The exact Poisson bounds for one event, from scipy.stats.chi2.ppf, and for none.
  const auto bounds = fit.intervals();
  CHECK_NEAR(bounds.lower(1, 2) / 3.6525, 1e-12, 0.025317807984290);
  CHECK_NEAR(bounds.upper(1, 2) / 3.6525, 1e-12, 5.571643390938898);
  CHECK_NEAR(bounds.upper(1, 0) / 3.6525, 1e-12, -std::log(0.025));

  CHECK_NEAR(cc::aalen_johansen(history, options).probabilities(), 1e-15,
             MatrixXd{{2 / 3.0, 1 / 6.0, 1 / 6.0}, {0, 0.5, 0.5}});
  options.withdrawn = cc::Withdrawn::keep;
  CHECK_NEAR(cc::aalen_johansen(history, options).probabilities().row(0), 1e-15,
             {1 / 3.0, 1 / 6.0, 1 / 6.0, 1 / 3.0});
  CHECK(cc::durations(history, options).moves()(0, 3) == 1);
  CHECK(cc::durations(history, {.from = day(0), .to = day(5)}).generator().is_empty(1));
  CHECK(cc::aalen_johansen(history, {.from = day(0), .to = day(5)}).is_empty(1));
}

TEST_CASE("a history simulated from a generator gives it back") {
  const MatrixXd rates{{-0.27, 0.2, 0.02, 0.05}, {0.15, -0.5, 0.25, 0.1}};
  const cc::Generator truth(rates, test::two_grades());
  const auto history = cc::simulate_history(truth, {.months = 60, .obligors = 6'000, .seed = 7});
  const cc::DurationOptions whole{.to = 2005y / 1 / 1, .withdrawn = cc::Withdrawn::keep};

  const auto fit = cc::durations(history, whole);
  const MatrixXd errors = fit.standard_errors();
  CHECK(errors.maxCoeff() < 0.01);
  CHECK_NEAR((fit.generator().intensities() - rates).cwiseQuotient(errors), 3.5,
             MatrixXd::Zero(2, 4));

  const auto counts = cc::cohorts(history, {.to = whole.to}).total();
  const MatrixXd gaps = counts.transition_matrix(cc::Withdrawn::keep).probabilities() -
                        truth.transition_matrix().probabilities();
  CHECK_NEAR(gaps.cwiseQuotient(counts.standard_errors(cc::Withdrawn::keep)), 3.5,
             MatrixXd::Zero(2, 4));
  // A share of 3,000 obligors has a standard error of at most 0.009.
  CHECK_NEAR(cc::aalen_johansen(history, whole).probabilities(), 0.027,
             truth.transition_matrix(5).probabilities());
  CHECK_REFUSED("obligors", cc::simulate_history(truth, {.obligors = 1'000'000'000}));
}

TEST_CASE("Aalen-Johansen agrees with R's survival on a textbook history") {
  const auto file = test::outside_file("ratings_hypothetical.csv");
  if (!file) {
    return;
  }
  const auto history = cc::read_ratings(*file, cc::RatingHistory());
  CHECK_NEAR(cc::aalen_johansen(history, {.from = 2000y / 1 / 1, .to = 2005y / 1 / 1}).pd(), 1e-11,
             {1.40412382631e-07, 0.000381803182778, 0.00430630896855, 0.0207290944988,
              0.0650633873386, 0.162357998251, 0.365291397435});
}
