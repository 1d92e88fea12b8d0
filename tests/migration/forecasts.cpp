#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/migration/compare_forecasts.hpp>
#include <creditcycle/migration/conditional_migration.hpp>
#include <creditcycle/migration/fit_one_factor.hpp>
#include <creditcycle/migration/generator.hpp>
#include <creditcycle/migration/mixed_migration.hpp>

#include "support/ratings.hpp"
#include "support/test.hpp"

#include <array>
#include <chrono>
#include <cmath>
#include <string>
#include <vector>

using Eigen::MatrixXd;
using Eigen::VectorXd;

namespace {

constexpr auto first_start = std::chrono::year{2000} / 1 / 1;

cc::OneFactor<> cycle_model() {
  return cc::OneFactor(cc::TransitionMatrix(MatrixXd{{90, 9, 1}, {10, 80, 10}}, test::two_grades()),
                       0.2);
}

/// The counts to expect in each year of a cycle.
template <cc::Real Scalar = double>
cc::Cohorts<Scalar> cycle_cohorts(const VectorXd& z, int step_months = 12, double obligors = 1e3) {
  std::vector<cc::MigrationCounts<Scalar>> counts;
  for (const double index : z) {
    counts.emplace_back(obligors * cycle_model().shift(index).probabilities(), test::two_grades());
  }
  return {counts, first_start, step_months};
}

/// Each origin's forecast of every cell.
MatrixXd cell_forecasts(const cc::BacktestResult& result) {
  MatrixXd cells(result.points(1).size(), result.target_count());
  for (cc::Index j = 0; j < cells.cols(); ++j) {
    cells.col(j) = result.points(1, j).values();
  }
  return cells;
}

}  // namespace

TEST_CASE("history is split at the threshold, and the indicator picks the matrix") {
  const auto cohorts = cycle_cohorts(Eigen::Vector4d(1, -1, 2, 0));
  const MatrixXd drivers{{3, 0.1}, {0, 0.2}, {4, 0.9}, {1, 0.4}};
  const cc::MigrationSample sample(cohorts, drivers);
  const MatrixXd high = (cohorts[0] + cohorts[2]).transition_matrix().probabilities();
  const MatrixXd low = (cohorts[1] + cohorts[3]).transition_matrix().probabilities();

  const auto fit = cc::ConditionalMigration{}.fit(sample);
  CHECK(fit.threshold() == 2);
  CHECK_NEAR(fit.high().probabilities(), 1e-15, high);
  CHECK_NEAR(fit.forecast(2).matrix(2).probabilities(), 1e-15, low);
  CHECK_NEAR(fit.forecast(2).point().row(0).tail(3), 1e-15, low.row(1));
  const cc::MigrationSample next(cycle_cohorts(VectorXd::Zero(5)).rows(4, 1), drivers.row(2));
  CHECK_NEAR(fit.update(next).forecast(1).matrix().probabilities(), 1e-15, high);

  const auto picked = [&](cc::IndicatorSignal signal, double value) {
    const cc::ConditionalMigration model{
        .threshold = 1, .indicator = 1, .indicator_threshold = 0.5, .signal = signal};
    return model.fit(sample).forecast({.drivers = MatrixXd{{0, value}}}).matrix().probabilities();
  };
  CHECK_NEAR(picked(cc::IndicatorSignal::high_above, 0.6), 1e-15, high);
  CHECK_NEAR(picked(cc::IndicatorSignal::high_above, 0.5), 1e-15, low);
  CHECK_NEAR(picked(cc::IndicatorSignal::high_below, 0.5), 1e-15, high);
  CHECK_NEAR(picked(cc::IndicatorSignal::probability, 0.25), 1e-15, (0.25 * high) + (0.75 * low));
  CHECK_REFUSED("probability of the high state", picked(cc::IndicatorSignal::probability, 25));
}

TEST_CASE("a state that never occurred borrows the other's matrix, and says so") {
  const cc::MigrationSample sample(cycle_cohorts(Eigen::Vector2d(1, -1)), Eigen::Vector2d(1, 0));
  const auto fit = cc::ConditionalMigration{.threshold = 5}.fit(sample);
  CHECK_NEAR(fit.high().probabilities(), 0, fit.low().probabilities());
  CHECK(fit.summary().warnings.size() == 1);
}

TEST_CASE("a model of the driver mixes the matrices") {
  const VectorXd z = test::noise(30, 1, 1);
  const cc::MigrationSample sample(cycle_cohorts(z, 3), z);
  const auto fit = cc::MixedMigration<cc::Autoregression>{.threshold = 0.2}.fit(sample);
  // Three cohorts are still running when the next to be forecast starts.
  const auto law = cc::Autoregression{}.fit(cc::Sample<>(z)).forecast(4).distribution(4);
  const double p = 1 - law.cdf(0.2);
  CHECK_NEAR(fit.forecast(1).matrix().pd(), 1e-15,
             (p * fit.states().high().pd()) + ((1 - p) * fit.states().low().pd()));
  CHECK_REFUSED("sum of the probabilities",
                cc::mix_matrices(fit.forecast(2).matrices(), std::array{0.5, 0.6}));
}

TEST_CASE("a backtest trains on no cohort that ends after its origin") {
  const MatrixXd noise = test::noise(24, 3, 2);
  const auto forecasts = [](const auto& model, const MatrixXd& data, int threads) {
    const cc::MigrationSample sample(cycle_cohorts(data.col(0), 3), data.rightCols(2),
                                     {.leading = {1}});
    const auto result = cc::backtest(
        model, sample, {.window = cc::expanding(10), .executor = cc::threads(threads)});
    CHECK(result.origins().front() == 13);
    CHECK(sample.cohorts().end(9) == sample.cohorts().start(13));
    return cell_forecasts(result);
  };
  // At origin 16, cohorts 13 to 15 are running, and the leading driver is known up to row 16.
  MatrixXd changed = noise;
  changed.bottomLeftCorner(11, 2) *= -1;
  changed.bottomRightCorner(7, 1) *= -1;
  const auto check = [&](const auto& model) {
    const MatrixXd before = forecasts(model, noise, 1);
    const MatrixXd after = forecasts(model, changed, 1);
    CHECK_NEAR(forecasts(model, noise, 2), 0, before);
    CHECK_NEAR(after.topRows(4), 0, before.topRows(4));
    CHECK(test::distance(after.bottomRows(7), before.bottomRows(7)) > 1e-4);
  };
  check(cc::UnconditionalMigration{});
  check(cc::ConditionalMigration{});
  check(cc::ConditionalMigration{.indicator = 1});
  check(cc::MixedMigration<cc::Autoregression>{});
}

TEST_CASE("the true state beats the unconditional matrix every time, and its opposite never") {
  VectorXd z(29);
  for (cc::Index t = 0; t < z.size(); ++t) {
    z(t) = t % 2 == 0 ? 1 : -1;
  }
  const cc::MigrationSample sample(cycle_cohorts(z), z);
  const auto benchmark =
      cc::backtest(cc::UnconditionalMigration{}, sample, {.window = cc::expanding(10)});
  const auto compare = [&](bool realised) {
    const cc::BacktestOptions options{.window = cc::expanding(10), .realised_drivers = realised};
    return cc::compare_migration_forecasts(
        cc::backtest(cc::ConditionalMigration{}, sample, options), benchmark, sample);
  };
  const cc::MigrationComparison foresight = compare(true);
  CHECK(foresight.closer().closer == 19);
  CHECK_NEAR(foresight.closer().p_value, 1e-18, std::pow(0.5, 19));
  CHECK(foresight.warnings.at(0).starts_with("look-ahead"));
  const auto pooled = sample.cohorts().rows(0, 10).total().transition_matrix();
  CHECK_NEAR(foresight.benchmark[0].weighted, 1e-14,
             cc::migration_distances(pooled, sample.cohorts()[10]).weighted);
  CHECK(compare(false).closer(&cc::MigrationDistances::default_column).farther == 19);
  CHECK(compare(false).warnings.empty());
  CHECK(cc::compare_migration_forecasts(benchmark, benchmark, sample).closer().ties == 19);
}

TEST_CASE("13 of 19 is Table 5's 68% with a standard deviation of 10.7") {
  cc::MigrationComparison comparison;
  for (int i = 0; i < 19; ++i) {
    comparison.model.push_back({.entire = i < 13 ? 1.0 : 3.0});
    comparison.benchmark.push_back({.entire = 2});
  }
  CHECK_NEAR(comparison.closer().share, 0.005, 0.68);
  CHECK_NEAR(comparison.closer().standard_error, 0.0005, 0.107);
  CHECK_NEAR(comparison.closer().p_value, 1e-14,
             (27132 + 11628 + 3876 + 969 + 171 + 19 + 1) / 524288.0);
}

TEST_CASE("conditional matrices depend on neither the driver's units nor its precision") {
  const VectorXd z = test::noise(12, 1, 3);
  const auto point = [&](const VectorXd& driver) {
    return cc::ConditionalMigration{}
        .fit(cc::MigrationSample(cycle_cohorts(z), driver))
        .forecast(2)
        .point();
  };
  for (const VectorXd& driver :
       std::vector<VectorXd>{z * 1e12, z * 1e-9, z * 1e307, z.array() + 1e6}) {
    CHECK_NEAR(point(driver), 0, point(z));
  }
  const cc::MigrationSample single(cycle_cohorts<float>(z), z);
  const Eigen::MatrixXf rounded = cc::ConditionalMigration{}.fit(single).forecast(2).point();
  CHECK_NEAR(rounded.cast<double>(), 1e-7, point(z));
}

TEST_CASE("ConditionalMigration refuses bad input") {
  const auto cohorts = cycle_cohorts(Eigen::Vector3d(1, 0, -1));
  const auto fit = [&](const Eigen::Vector3d& driver, const cc::ConditionalMigration& model = {}) {
    return model.fit(cc::MigrationSample(cohorts, driver, {.driver_names = {"gdp"}}));
  };
  CHECK_REFUSED("row 1, column 'gdp'", fit({1, cc::missing<>, 2}));
  CHECK_REFUSED("row 2, column 'gdp'", fit({1, 2, HUGE_VAL}));
  CHECK_REFUSED("'gdp' of the drivers is constant", fit({1, 1, 1}));
  CHECK_REFUSED("indicator is 3", fit({1, 2, 3}, {.indicator = 3}));
  CHECK_REFUSED("horizon", fit({1, 2, 3}).forecast(1'000'000'000));
  CHECK_REFUSED("no drivers", cc::ConditionalMigration{}.fit(cc::MigrationSample(cohorts)));
  CHECK_REFUSED("at least 2",
                cc::ConditionalMigration{}.fit(cc::MigrationSample(cohorts.rows(0, 1))));
  CHECK_REFUSED("rows of drivers", cc::MigrationSample(cohorts, Eigen::Vector2d(1, 2)));
}

TEST_CASE("Z and the correlation are recovered from the matrices that they made") {
  for (const double z : {-3.0, 0.0, 1.5}) {
    const auto index =
        cc::fit_cycle_index(cycle_model(), cycle_cohorts(VectorXd::Constant(1, z))[0]);
    CHECK(index.identified);
    CHECK_NEAR(index.z, 1e-10, z);
  }
  // With one grade the estimate is a probit of the default rate, whose error is known.
  const cc::RatingScale all({"all"});
  const cc::OneFactor single(cc::TransitionMatrix(MatrixXd{{0.98, 0.02}}, all), 0.2);
  CHECK_NEAR(
      cc::fit_cycle_index(single, cc::MigrationCounts(MatrixXd{{950, 50}}, all)).standard_error,
      1e-10, 2 * std::sqrt(0.05 * 0.95 / 1000) / cc::normal_pdf(cc::normal_quantile(0.05)));
  CHECK_FALSE(cc::fit_cycle_index(single, cc::MigrationCounts(MatrixXd{{950, 0}}, all)).identified);

  VectorXd z(60);
  for (cc::Index t = 0; t < z.size(); ++t) {
    z(t) = cc::normal_quantile((static_cast<double>(t) + 0.5) / 60);
  }
  const auto fit = cc::fit_one_factor(cycle_cohorts(z, 12, 1e6));
  CHECK_NEAR(fit.model.correlation(), 0.005, 0.2);
  CHECK_NEAR(fit.indices[5].z, 0.02, z(5));
  CHECK(fit.warnings.empty());
  CHECK(cc::fit_one_factor(cycle_cohorts(VectorXd::Zero(5))).warnings.size() == 1);

  // Cohorts of a handful, whose Z is all noise, must not hide the cycle in the others.
  std::vector<cc::MigrationCounts<>> counts;
  counts.reserve(70);
  for (cc::Index t = 0; t < z.size(); ++t) {
    counts.push_back(cycle_cohorts(z.segment(t, 1))[0]);
  }
  counts.resize(70, cc::MigrationCounts(MatrixXd{{0, 0, 0}, {0, 1, 0}}, test::two_grades()));
  CHECK_NEAR(cc::fit_one_factor(cc::Cohorts(counts, first_start)).model.correlation(), 0.03, 0.2);
}

TEST_CASE("hostile counts give finite results or an InputError") {
  constexpr std::array sizes{0.0, 0.0, 0.0, 1.0, 2.0, 1e-9, 1e4, 1e12};
  int finished = 0;
  for (int seed = 0; seed < 40; ++seed) {
    cc::Random random(seed);
    std::vector<cc::MigrationCounts<>> counts;
    for (cc::Index t = random.below(3); t < 4; ++t) {
      MatrixXd cells(2, 4);
      for (cc::Index i = 0; i < cells.size(); ++i) {
        cells(i) = sizes[random.below(sizes.size())];
      }
      counts.emplace_back(cells, test::two_grades());
    }
    const cc::Cohorts cohorts(counts, first_start);
    const std::string refusal = test::refusal([&] {
      const auto bounds = counts[0].intervals(cc::Withdrawn::keep);
      const MatrixXd shares = counts[0].transition_matrix(cc::Withdrawn::keep).probabilities();
      CHECK((bounds.lower.array() <= shares.array() + 1e-15).all());
      CHECK((shares.array() <= bounds.upper.array() + 1e-15).all());
      const cc::MigrationSample sample(cohorts, test::noise(cohorts.size(), 1, seed));
      const auto matrix = cc::ConditionalMigration{}.fit(sample).forecast(1).matrix();
      CHECK_NEAR(matrix.probabilities().rowwise().sum(), 1e-15, {1.0, 1.0});
      CHECK(std::isfinite(cc::migration_distances(matrix, counts[0]).weighted));
      for (const cc::CycleIndex& index : cc::fit_one_factor(cohorts).indices) {
        CHECK(std::isfinite(index.z));
        CHECK(std::isfinite(index.standard_error) == index.identified);
      }
      const auto quarter = cc::embed(matrix).generator.transition_matrix(0.25);
      CHECK(quarter.probabilities().minCoeff() >= 0);
    });
    finished += static_cast<int>(refusal == "nothing was thrown");
  }
  CHECK(finished >= 10);
}
