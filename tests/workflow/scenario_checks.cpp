#include <creditcycle/workflow/rate_summary.hpp>
#include <creditcycle/workflow/scenario_checks.hpp>

#include "support/test.hpp"

#include <numeric>

namespace {

/// Simulated quarters whose rate rises with the first driver and falls with the second. The third
/// is constant.
cc::Sample<> pushed_history() {
  cc::Matrix<> x = test::noise(200, 3, 5);
  for (cc::Index t = 1; t < x.rows(); ++t) {
    x.row(t) += 0.7 * x.row(t - 1);
  }
  x.col(2).setOnes();
  std::vector<cc::Period> periods(200);
  std::iota(periods.begin(), periods.end(), cc::Period::quarter(1970, 1));
  const cc::Vector<> rates = 0.03 + (0.002 * (x.col(0) - x.col(1))).array();
  return cc::Sample<>(rates, x).with_periods(periods);
}

cc::ScenarioOutcome level_outcome(const char* name, double first, double second, double rate) {
  return {name, Eigen::RowVector3d(first, second, 1).replicate(8, 1),
          cc::Vector<>::Constant(8, rate)};
}

}  // namespace

TEST_CASE("a scenario's name tells its severity") {
  const std::vector<std::pair<const char*, std::optional<int>>> names{
      {"Supervisory Baseline", 0},
      {"2022-table_3a_supervisory_severely_adverse_domestic", 2},
      {"SeverelyAdverse", 2},
      {"stress_test_baseline", 0},
      {"STRESS", 1},
      {"mild downside", 1},
      {"Down", 1},
      {"upside", -1},
      {"extreme upside", -2},
      {"rates down", std::nullopt},
      {"no recession", std::nullopt},
      {"boom then recession", std::nullopt},
      {"database", std::nullopt},
      {"", std::nullopt}};
  for (const auto& [name, severity] : names) {
    INFO(name);
    CHECK(cc::severity_in_name(name) == severity);
  }
  CHECK(cc::baseline_among({{.name = "A"}, {.name = "base", .weight = 0.1}}) == 1);
  CHECK(cc::baseline_among({{.name = "severe"}, {.name = "A"}, {.name = "B", .weight = 2}}) == 2);
  CHECK(cc::baseline_among({{.name = "severe"}, {.name = "adverse"}}) == 1);
}

TEST_CASE("the adverse direction is the stated sign, or else the history's correlation") {
  const cc::Sample<> history = pushed_history();
  cc::Vector<> x(196);
  for (cc::Index t = 0; t < x.size(); ++t) {
    x(t) = history.drivers().col(0).segment(t, 5).mean();
  }
  const cc::Vector<> y = history.targets().bottomRows(196);
  const double r = (x.array() - x.mean())
                       .matrix()
                       .normalized()
                       .dot((y.array() - y.mean()).matrix().normalized());
  const cc::Vector<> directions = cc::adverse_directions(history);
  CHECK(test::distance(directions(0), r) < 1e-12);
  CHECK(directions(1) < -0.3);
  CHECK(directions(2) == 0);
  CHECK(test::distance(cc::adverse_directions(history, Eigen::Vector3d(0, 1, -1)), {r, 1, -1}) <
        1e-12);
  CHECK_THROWS_AS(cc::adverse_directions(history, Eigen::Vector2d(1, 1)), cc::InputError);
  CHECK_THROWS_AS(cc::adverse_directions(history, Eigen::Vector3d(2, 0, 0)), cc::InputError);
}

TEST_CASE("a worse scenario that costs less is found by its name or by its drivers") {
  const cc::Sample<> history = pushed_history();
  const cc::ScenarioOutcome base = level_outcome("base", 0, 0, 0.03);
  const auto against_base = [&](const cc::ScenarioOutcome& other, const cc::Vector<>& signs = {}) {
    return cc::find_inversions(history, {base, other}, signs);
  };
  CHECK(against_base(level_outcome("adverse", 2, -2, 0.04)).empty());
  CHECK(against_base(level_outcome("adverse", 2, -2, 0.03)).empty());
  CHECK(against_base(level_outcome("mixed", 2, 2, 0.02)).empty());
  CHECK(against_base(level_outcome("slight", 0.1, 0, 0.02)).empty());
  CHECK(against_base(level_outcome("upside", 2, -2, 0.02)).empty());

  const auto named = against_base(level_outcome("adverse", 0, 0, 0.02));
  REQUIRE(named.size() == 1);
  CHECK((named[0].worse == 1 && named[0].by_name && !named[0].by_drivers && named[0].steps == 8));
  CHECK(test::distance(named[0].worse_rate, 0.02) < 1e-15);

  const auto unnamed = against_base(level_outcome("B", 2, -2, 0.02));
  REQUIRE(unnamed.size() == 1);
  CHECK((unnamed[0].worse == 1 && !unnamed[0].by_name && unnamed[0].by_drivers));
  CHECK(against_base(level_outcome("B", 2, -2, 0.02), Eigen::Vector3d(-1, 1, 0)).empty());

  const auto dearer = against_base(level_outcome("B", -2, cc::missing<>, 0.04));
  REQUIRE(dearer.size() == 1);
  CHECK((dearer[0].worse == 0 && dearer[0].better == 1));

  cc::ScenarioOutcome late = level_outcome("adverse", 2, -2, 0.06);
  late.rates.head(4).setConstant(0.029);
  REQUIRE(against_base(late).size() == 1);
  CHECK(against_base(late)[0].steps == 4);

  const auto ranked = cc::find_inversions(
      history, {base, level_outcome("adverse", 1, 0, 0.05), level_outcome("severe", 2, 0, 0.04)});
  REQUIRE(ranked.size() == 1);
  CHECK((ranked[0].worse == 2 && ranked[0].better == 1));

  CHECK(against_base({"adverse", {}, cc::Vector<>::Zero(8)}).size() == 1);
  CHECK_THROWS_AS(against_base({"short", {}, cc::Vector<>::Zero(2)}), cc::InputError);
}

TEST_CASE("a response against its sign is found at its worst step") {
  const cc::Matrix<> responses{{1, -1, -5, 1e-9}, {-2, -2, -5, 0}, {-1, -3, -5, -1}};
  const auto wrong = cc::find_wrong_signs(responses, Eigen::Vector4d(1, -1, 0, -1), 1e-6);
  REQUIRE(wrong.size() == 1);
  CHECK((wrong[0].driver == 0 && wrong[0].step == 2 && wrong[0].response == -2));
  CHECK(cc::find_wrong_signs(responses, {}).empty());
}

TEST_CASE("a path of rates is summed as a stress test does") {
  const cc::Vector<> rates = cc::Vector<>{{1, 2, 3, 4, 5, 5, 4, 3, 2, 1}} / 100;
  const cc::RateSummary quoted = cc::summarize_rates(rates, cc::Frequency::quarterly, true);
  CHECK((quoted.peak == 0.05 && quoted.peak_step == 5));
  CHECK(test::distance(*quoted.first_year, 0.025) < 1e-15);
  CHECK(test::distance(*quoted.nine_quarters, 0.0725) < 1e-15);
  CHECK(test::distance(quoted.cumulative, 0.075) < 1e-15);
  CHECK(test::distance(cc::summarize_rates(rates, cc::Frequency::quarterly).cumulative, 0.3) <
        1e-15);
  CHECK(!cc::summarize_rates(rates, cc::Frequency::annual).nine_quarters);
  CHECK(!cc::summarize_rates(rates, cc::Frequency::monthly).first_year);
  CHECK_THROWS_AS(cc::summarize_rates({}, cc::Frequency::annual), cc::InputError);
}
