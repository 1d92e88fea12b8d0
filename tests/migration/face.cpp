// Parameters, coefficients, their errors and the residuals of the migration fits.
#include <creditcycle/data/forecast_frame.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/ols.hpp>
#include <creditcycle/migration/conditional_migration.hpp>
#include <creditcycle/migration/mixed_migration.hpp>

#include "support/ratings.hpp"
#include "support/test.hpp"

#include <chrono>
#include <cmath>
#include <sstream>
#include <vector>

namespace {

constexpr cc::Index face_rows = 14;

/// Random counts on two grades. The drivers are "growth" and "slope".
cc::MigrationSample<> face_sample(cc::Index rows_with_second_grade = face_rows) {
  cc::Random random(3);
  std::vector<cc::MigrationCounts<>> counts;
  for (cc::Index t = 0; t < face_rows; ++t) {
    cc::Matrix<> table(2, 4);
    for (cc::Index k = 0; k < table.size(); ++k) {
      const bool held = k % 2 == 0 || t < rows_with_second_grade;
      table(k) = held ? static_cast<double>(1 + random.below(40)) : 0;
    }
    counts.emplace_back(table, test::two_grades());
  }
  return cc::MigrationSample<>({counts, std::chrono::year{1999} / 12 / 31},
                               test::noise(face_rows, 2, 4), {.driver_names = {"growth", "slope"}});
}

/// Weighted least squares of one cell's shares on a dummy for each state, as `ols` sees it.
cc::OlsResult cell_regression(const cc::MigrationSample<>& sample, cc::Index grade,
                              cc::Index outcome, const cc::OlsOptions& options) {
  cc::Matrix<> x = cc::Matrix<>::Zero(face_rows, 2);
  cc::Vector<> y(face_rows);
  for (cc::Index t = 0; t < face_rows; ++t) {
    const double root = std::sqrt(sample.cohorts()[t].obligors()(grade));
    x(t, sample.drivers()(t, 0) > 0 ? 1 : 0) = root;
    y(t) = sample.cohorts()[t].counts()(grade, outcome) / root;
  }
  return cc::ols(x, y, options);
}

template <cc::Storable Fit>
Fit through_record(const Fit& fit) {
  const cc::Record record = fit.to_record();
  Fit loaded = Fit::from_record(record);
  CHECK(loaded.to_record() == record);
  CHECK(cc::Record(loaded.summary()) == cc::Record(fit.summary()));
  return loaded;
}

}  // namespace

TEST_CASE("the classical covariance of a matrix is that of the obligors' own outcomes") {
  const auto fit = cc::UnconditionalMigration{}.fit(face_sample());
  const cc::Matrix<> counts = fit.counts().counts();
  cc::Matrix<> expected = cc::Matrix<>::Zero(6, 6);
  for (cc::Index i = 0; i < 2; ++i) {
    const double obligors = counts.row(i).head(3).sum();
    const cc::Vector<> mean = counts.row(i).head(3).transpose() / obligors;
    CHECK_NEAR(fit.coefficients().segment(3 * i, 3), 1e-15, mean);
    for (cc::Index j = 0; j < 3; ++j) {
      const cc::Vector<> deviation = (cc::Vector<>::Unit(3, j) - mean) / obligors;
      expected.block(3 * i, 3 * i, 3, 3) += counts(i, j) * deviation * deviation.transpose();
    }
  }
  CHECK_NEAR(fit.coefficient_covariance(), 1e-17, expected);
  CHECK_NEAR(fit.standard_errors(), 1e-15, expected.diagonal().cwiseSqrt());
  CHECK_NEAR(fit.summary().coefficients[1].standard_error, 1e-15, std::sqrt(expected(5, 5)));
}

TEST_CASE("robust errors of the matrices are those of a weighted regression on the states") {
  const cc::MigrationSample<> sample = face_sample();
  for (const cc::OlsOptions options : {cc::OlsOptions{cc::StandardErrors::hc1},
                                       {cc::StandardErrors::newey_west},
                                       {cc::StandardErrors::newey_west, 4}}) {
    const auto fit =
        cc::ConditionalMigration{
            .threshold = 0, .errors = options.errors, .bandwidth = options.bandwidth}
            .fit(sample);
    const cc::Matrix<> covariance = fit.coefficient_covariance();
    for (cc::Index k = 0; k < 6; ++k) {
      const cc::OlsResult expected = cell_regression(sample, k / 3, k % 3, options);
      CHECK_NEAR(fit.coefficients()(k), 1e-14, expected.coefficients(0));
      CHECK_NEAR(fit.coefficients()(6 + k), 1e-14, expected.coefficients(1));
      CHECK_NEAR(fit.standard_errors()(k), 1e-14, expected.standard_errors(0));
      CHECK_NEAR(covariance(6 + k, 6 + k), 1e-15, expected.covariance(1, 1));
      CHECK_NEAR(covariance(k, 6 + k), 1e-15, expected.covariance(0, 1));
      const double root = std::sqrt(sample.cohorts()[5].obligors()(k / 3));
      CHECK_NEAR(fit.residuals()(5, k), 1e-14, expected.residuals(5) / root);
      CHECK_NEAR(fit.fitted()(5, k) + fit.residuals()(5, k), 1e-15, sample.actual(5, 1)(k));
    }
    CHECK(fit.summary().coefficients[3].standard_error == fit.standard_errors()(11));
    CHECK(through_record(fit).coefficient_covariance() == covariance);
  }
  const cc::UnconditionalMigration robust{.errors = cc::StandardErrors::hc1};
  CHECK(through_record(robust.fit(sample)).standard_errors() ==
        robust.fit(sample).standard_errors());
  CHECK_REFUSED("at least 2", robust.fit(sample.rows(0, 1)));
  CHECK_REFUSED("the bandwidth", cc::ConditionalMigration{.bandwidth = 14}.fit(sample));
}

TEST_CASE("a grade that few cohorts held has no errors and no residuals that it cannot have") {
  const cc::MigrationSample<> sample = face_sample(1);
  const auto robust = cc::UnconditionalMigration{.errors = cc::StandardErrors::hc1}.fit(sample);
  CHECK(robust.standard_errors().head(3).allFinite());
  CHECK(through_record(robust).standard_errors().tail(3).array().isNaN().all());
  CHECK(robust.residuals().bottomRightCorner(face_rows - 1, 3).array().isNaN().all());
  CHECK(robust.fitted().allFinite());
  CHECK(cc::ConditionalMigration{}.fit(sample).standard_errors().array().isNaN().count() == 3);
}

TEST_CASE("migration fits come back from their parameters, and update keeps their estimates") {
  const cc::MigrationSample<> sample = face_sample();
  const auto agree = [&]<cc::Forecaster<cc::MigrationSample<>> Model>(const Model& model) {
    const auto fit = model.fit(sample.rows(0, 10));
    const auto later = fit.update(sample.rows(10, 4));
    CHECK(later.residuals() == fit.residuals());
    CHECK(later.coefficient_covariance() == fit.coefficient_covariance());
    const auto given = model.from_parameters(sample, fit.parameters());
    CHECK_NEAR(given.forecast(3).point(), 1e-14, later.forecast(3).point());
    CHECK(given.fitted().topRows(10) == fit.fitted());
    CHECK(given.standard_errors().array().isNaN().all());
    const auto loaded = through_record(given);
    CHECK(loaded.coefficients() == fit.coefficients());
    CHECK_REFUSED("estimation sample", loaded.residuals());
  };
  agree(cc::UnconditionalMigration{});
  agree(cc::ConditionalMigration{.driver = "slope", .indicator = "growth"});
  agree(cc::MixedMigration<cc::Autoregression>{.driver = "slope"});

  cc::ConditionalMigrationParameters parameters =
      cc::ConditionalMigration{}.fit(sample).parameters();
  CHECK_REFUSED("for the driver 'growth'",
                cc::ConditionalMigration{.driver = "slope"}.from_parameters(sample, parameters));
  parameters.high = sample.cohorts().total().transition_matrix(cc::Withdrawn::keep);
  CHECK_REFUSED("withdrawals", cc::ConditionalMigration{}.from_parameters(sample, parameters));
  parameters.threshold = cc::missing<>;
  CHECK_REFUSED("threshold", cc::ConditionalMigration{}.from_parameters(sample, parameters));
}

TEST_CASE(
    "a migration forecast is of the first cohort that starts once the fitted ones have ended") {
  using namespace std::chrono;
  cc::RatingHistory history(test::two_grades());
  for (int k = 0; k < 12; ++k) {
    history.add(std::to_string(k), 1999y / 6 / 1, test::two_grades().name(k % 2));
    history.add(std::to_string(k), year(2000 + (k % 4)) / 5 / 1, test::two_grades().name(k % 3));
  }
  const int step = GENERATE(12, 3);
  const auto cohorts = cc::cohorts(
      history, {.from = 1999y / 12 / 31, .to = 2003y / 12 / 31, .months = 12, .step_months = step});
  const cc::MigrationSample<> sample(cohorts, test::noise(cohorts.size(), 1, 2));
  const auto dated = [&](const auto& fit) {
    const auto forecast = through_record(fit).forecast(2);
    const std::string first = step == 12 ? "2004" : "2004Q1";
    CHECK(forecast.periods()[0].to_string() == first);
    const cc::Frame frame = cc::to_frame(forecast);
    const std::string cell = test::two_grades().name(1) + " to " + test::two_grades().name(2);
    CHECK(frame[cell](1) == forecast.matrix(2).probabilities()(1, 2));
    std::ostringstream text;
    text << forecast;
    CHECK(text.str().starts_with(first + "\n"));
    cc::Scenario<> scenario{.drivers = cc::Matrix<>::Zero(2, 1), .periods = forecast.periods()};
    CHECK(fit.forecast(scenario).periods() == forecast.periods());
    scenario.periods = {scenario.periods[0] + -1, scenario.periods[0]};
    CHECK_REFUSED("must be of " + first, fit.forecast(scenario));
  };
  dated(cc::UnconditionalMigration{}.fit(sample));
  dated(cc::ConditionalMigration{}.fit(sample));
}
