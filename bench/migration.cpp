// Simulated rating histories and portfolios.
#include <creditcycle/core/random.hpp>
#include <creditcycle/credit/cycle_term_structure.hpp>
#include <creditcycle/credit/ecl.hpp>
#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/migration/aalen_johansen.hpp>
#include <creditcycle/migration/cohorts.hpp>
#include <creditcycle/migration/conditional_migration.hpp>

#include "harness/suite.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <ranges>
#include <string>
#include <utility>
#include <vector>

namespace cc = creditcycle;
using namespace std::chrono_literals;

namespace {

/// 80 cohorts of a year, one starting each quarter.
constexpr cc::CohortOptions quarterly{
    .from = 2000y / 1 / 1, .to = 2020y / 10 / 1, .step_months = 3};

struct Action {
  std::int32_t obligor;
  std::int32_t day;  // from 1970
  std::int32_t state;
};

/// Ten actions for each obligor on average, in random order; one in 20 is a default or a
/// withdrawal.
std::vector<Action> random_actions(int count) {
  cc::Random random(1);
  const auto below = [&](int limit) { return static_cast<std::int32_t>(random.below(limit)); };
  std::vector<Action> actions(count);
  for (Action& action : actions) {
    action = {below(count / 10), 10'000 + below(8'600), below(20) == 0 ? 7 + below(2) : below(7)};
  }
  return actions;
}

struct TextAction {
  std::string obligor;
  std::chrono::year_month_day date;
  std::string symbol;
};

TextAction as_text(Action action) {
  static const std::vector<std::string> symbols = cc::RatingScale::letter_grades().names();
  return {std::to_string(action.obligor), std::chrono::sys_days(std::chrono::days(action.day)),
          symbols[action.state]};
}

template <std::ranges::input_range Rows>
cc::RatingHistory read_rows(const Rows& rows) {
  cc::RatingHistory history;
  for (const TextAction& row : rows) {
    history.add(row.obligor, row.date, row.symbol);
  }
  return history;
}

cc::RatingHistory history_of(const std::vector<Action>& actions) {
  return read_rows(std::views::transform(actions, as_text));
}

/// `count(actions)` times its way to the cohorts.
template <std::invocable<const std::vector<Action>&> Count>
void race_peers(const bench::Run& run, Count count) {
  const std::vector<Action> actions = random_actions(1'000'000);
  for (const auto& [name, member] :
       {std::pair{"obligor", &Action::obligor}, {"day", &Action::day}, {"state", &Action::state}}) {
    std::vector<std::int32_t> column(actions.size());
    std::ranges::transform(actions, column.begin(), member);
    run.share(name, column);
  }
  const cc::Cohorts<> cohorts = count(actions);
  std::vector<double> cells;
  for (cc::Index t = 0; t < cohorts.size(); ++t) {
    const cc::Matrix<> counts = cohorts[t].counts();
    cells.insert(cells.end(), counts.data(), counts.data() + counts.size());
  }
  run.answer("counts", cells, {.relative = 0});
}

cc::Cohorts<> time_cohorts(const bench::Run& run, const std::vector<Action>& actions) {
  const cc::RatingHistory history = history_of(actions);
  return run.time([&] { return cc::cohorts(history, quarterly); });
}

cc::MigrationSample<> cohorts_with_driver(int step_months) {
  cc::CohortOptions options = quarterly;
  options.step_months = step_months;
  const auto cohorts = cc::cohorts(history_of(random_actions(10'000)), options);
  return cc::MigrationSample(cohorts, cc::Vector<>::LinSpaced(cohorts.size(), 0, 30).array().sin());
}

/// Three scenarios, each with 12 quarters of PDs and 30 years of term structure.
std::vector<cc::WeightedScenario> scenarios() {
  cc::Matrix<> rates = cc::Matrix<>::Zero(7, 8);
  for (int i = 0; i < 7; ++i) {
    rates(i, i + 1) = 0.08;
    rates(i, 7) += 1e-4 * std::pow(3.5, i);
  }
  const auto long_run = cc::Generator(rates).transition_matrix();
  std::vector<cc::WeightedScenario> result;
  for (const double pd : {0.003, 0.005, 0.012}) {
    const auto cycle = cc::cycle_term_structure(
        long_run, std::vector(12, pd), std::vector{1, 8, 22, 26, 19, 21, 3},
        {.frequency = cc::Frequency::quarterly, .years = 30});
    result.push_back({.weight = 1 / 3.0, .term_structure = cycle.term_structure});
  }
  return result;
}

void time_ecl(const bench::Run& run, int exposures) {
  cc::Random random(2);
  std::vector<cc::Exposure> portfolio(exposures);
  for (cc::Exposure& loan : portfolio) {
    loan = {.grade = random.below(7),
            .ead = 1e6 * random.uniform(),
            .lgd = random.uniform(),
            .maturity = 30 * random.uniform(),
            .effective_rate = 0.1 * random.uniform(),
            .stage = static_cast<cc::Stage>(1 + random.below(2)),
            .repayment = static_cast<cc::Repayment>(random.below(2))};
  }
  run.time([&] { return cc::ecl(portfolio, scenarios()); });
}

}  // namespace

int main(int argc, char** argv) {
  bench::Suite suite;
  suite.workload("cohorts", {.peers = {"cohorts.py", "cohorts.R"}, .reach = 20, .aim = 50},
                 [](const bench::Run& run) {
                   race_peers(run, [&](const auto& actions) { return time_cohorts(run, actions); });
                 });
  // Both sides also look up each obligor's name and each symbol.
  suite.workload("cohorts_from_text", {.peers = {"cohorts.py", "cohorts.R"}, .reach = 5, .aim = 10},
                 [](const bench::Run& run) {
                   race_peers(run, [&](const auto& actions) {
                     std::vector<TextAction> rows(actions.size());
                     std::ranges::transform(actions, rows.begin(), as_text);
                     return run.time([&] { return cc::cohorts(read_rows(rows), quarterly); });
                   });
                 });
  suite.growth("cohorts_actions", [](const bench::Run& run) {
    time_cohorts(run, random_actions(100'000 * run.scale()));
  });
  suite.growth("aalen_johansen_actions", [](const bench::Run& run) {
    const cc::RatingHistory history = history_of(random_actions(10'000 * run.scale()));
    run.time([&] { return cc::aalen_johansen(history); });
  });
  suite.scaling("migration_backtest", [](const bench::Run& run) {
    const auto sample = cohorts_with_driver(1);
    const cc::BacktestOptions options{.window = cc::expanding(40),
                                      .executor = cc::threads(run.threads())};
    const auto result =
        run.time([&] { return cc::backtest(cc::ConditionalMigration{}, sample, options); });
    run.answer("points", result.points(1).values());
  });
  suite.latency("migration_forecast", [](const bench::Run& run) {
    const auto fit = cc::ConditionalMigration{}.fit(cohorts_with_driver(3));
    run.time([&] { return fit.forecast(1); });
  });
  suite.study("ecl_million", {.seconds = 10, .megabytes = 500},
              [](const bench::Run& run) { time_ecl(run, 1'000'000); });
  suite.growth("ecl_exposures", [](const bench::Run& run) { time_ecl(run, 10'000 * run.scale()); });
  return suite.run(argc, argv);
}
