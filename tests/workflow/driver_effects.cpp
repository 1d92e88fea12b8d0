#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/workflow/driver_effects.hpp>
#include <creditcycle/workflow/frozen_record.hpp>
#include <creditcycle/workflow/replay.hpp>

#include "support/test.hpp"

#include <numeric>

namespace {

/// Simulated: y(t) = 0.5 y(t-1) + 2 a(t) - b(t), with next to no noise.
cc::Sample<> nearly_exact_history() {
  const cc::Matrix<> x = test::noise(60, 2, 3);
  cc::Vector<> y = 2 * x.col(0) - x.col(1) + 1e-9 * test::noise(60, 1, 4);
  for (cc::Index t = 1; t < y.size(); ++t) {
    y(t) += 0.5 * y(t - 1);
  }
  std::vector<cc::Period> periods(60);
  std::iota(periods.begin(), periods.end(), cc::Period::year(1950));
  return cc::Sample<>(y, x).with_periods(periods);
}

/// Forecasts the product of the drivers, in which they interact.
struct ProductOfDrivers {
  [[nodiscard]] static cc::Summary summary() { return {}; }
  [[nodiscard]] static cc::PointForecast<> forecast(cc::Index horizon) {
    return cc::PointForecast<>(cc::Matrix<>::Zero(horizon, 1));
  }
  [[nodiscard]] static cc::PointForecast<> forecast(const cc::Scenario<>& scenario) {
    return cc::PointForecast<>(cc::Matrix<>(scenario.drivers.rowwise().prod()));
  }
};

}  // namespace

TEST_CASE("an autoregression responds by its geometric sums") {
  const cc::Sample<> history = nearly_exact_history();
  const cc::Matrix<> responses =
      cc::driver_responses(cc::Autoregression{.lags = 1}.fit(history), history, 3);
  const cc::Matrix<> centred = history.drivers().rowwise() - history.drivers().colwise().mean();
  const Eigen::Vector3d sums(1, 1.5, 1.75);
  CHECK(test::distance(responses.col(0), 2 * sums * centred.col(0).norm() / std::sqrt(59)) < 1e-7);
  CHECK(test::distance(responses.col(1), -sums * centred.col(1).norm() / std::sqrt(59)) < 1e-7);
}

TEST_CASE("a gap is split by Shapley's rule for two drivers, and adds up for more") {
  const auto split = [](const cc::Matrix<>& to, const cc::Matrix<>& from) {
    return cc::gap_by_driver(ProductOfDrivers{}, {.drivers = to}, {.drivers = from});
  };
  CHECK(test::distance(split(cc::Matrix<>{{3, 5}}, cc::Matrix<>{{1, 2}}), {7, 6}) < 1e-14);
  const cc::Matrix<> from = test::noise(6, 4, 1);
  cc::Matrix<> to = test::noise(6, 4, 2);
  to.col(3) = from.col(3);
  const cc::Matrix<> parts = split(to, from);
  CHECK(test::distance(parts.rowwise().sum(), to.rowwise().prod() - from.rowwise().prod()) < 1e-13);
  CHECK(parts.col(3).isZero(0));
  CHECK_THROWS_AS(split(to.leftCols(2), from), cc::InputError);
}

TEST_CASE("the worst episode is replayed from the last rate") {
  const cc::Episode episode = cc::worst_episode(cc::Sample<>(cc::Vector<>{{9, 8, 1, 4, 6, 2}}), 2);
  CHECK((episode.first == 3 && episode.length == 2 && episode.rise == 4));

  const cc::Sample<> history = nearly_exact_history();
  const cc::Replay replay =
      cc::replay_worst_episode(cc::Autoregression{.lags = 1}.fit(history), history, 3);
  // The same shocks give the same rates, but for what is left of the other start.
  const cc::Vector<> y = history.targets();
  const double start = y(59) - y(replay.episode.first - 1);
  const cc::Vector<> expected =
      y.segment(replay.episode.first, 3) + start * Eigen::Vector3d(0.5, 0.25, 0.125);
  CHECK(test::distance(replay.rates, expected) < 1e-7);
  CHECK(test::distance(replay.rise, expected.mean() - y(59)) < 1e-7);
  CHECK_THROWS_AS(cc::worst_episode(history, 60), cc::InputError);
}

TEST_CASE("a frozen fit forecasts each new row from the one before, without its drivers") {
  const cc::Sample<> history = nearly_exact_history();
  const auto fit = cc::Autoregression{.lags = 1}.fit(history.rows(0, 50));
  const auto record = cc::frozen_record(fit, history.rows(50, 10));
  const auto after = [&](cc::Index row) {
    return (0.5 * history.targets()(row, 0)) + (2 * history.drivers()(row, 0)) -
           history.drivers()(row, 1);
  };
  REQUIRE(record.forecasts.size() == 10);
  for (cc::Index i = 0; i < 10; ++i) {
    CHECK(test::distance(record.forecasts[i].point()(0, 0), after(49 + i)) < 1e-7);
  }
  CHECK(test::distance(record.fit.forecast(1).point()(0, 0), after(59)) < 1e-7);
  CHECK(record.fit.coefficients() == fit.coefficients());
}

TEST_CASE("revisions are found by period, and a change of unit by its ratio") {
  const cc::Sample<> all = nearly_exact_history();
  const cc::Sample<> before = all.rows(0, 50);
  CHECK(cc::revisions(before, all.rows(10, 50)).empty());
  CHECK(cc::revisions(before, all.rows(52, 5)).empty());

  cc::Matrix<> y = all.targets();
  y(20, 0) += 1;
  y(30, 0) -= 2;
  y(31, 0) = cc::missing<>;
  y(55, 0) += 9;
  cc::Matrix<> x = all.drivers();
  x.col(0) = x.col(0) / 3 * 3;
  x.col(1) *= 100;
  const auto found = cc::revisions(before, all.with_targets(y).with_drivers(x).rows(10, 50));
  REQUIRE(found.size() == 2);
  CHECK((found[0].changed == 3 && found[0].compared == 40 && found[0].ratio == 1));
  CHECK((found[0].period == cc::Period::year(1980) && found[0].after == y(30, 0)));
  CHECK(found[1].series == all.driver_names()[1]);
  CHECK(test::distance(found[1].ratio, 100) < 1e-12);
  CHECK_THROWS_AS(cc::revisions(before, all.with_drivers({})), cc::InputError);
}
