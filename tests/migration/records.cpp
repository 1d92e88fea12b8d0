#include <creditcycle/migration/conditional_migration.hpp>
#include <creditcycle/migration/mixed_migration.hpp>
#include <creditcycle/migration/one_factor.hpp>

#include "support/ratings.hpp"
#include "support/test.hpp"

#include <chrono>
#include <sstream>
#include <string>
#include <vector>

namespace {

template <cc::Storable Value>
Value reloaded(const Value& value) {
  const cc::Record record = value.to_record();
  Value loaded = Value::from_record(record);
  CHECK(loaded.to_record() == record);
  return loaded;
}

/// Eight years from 2000, with the drivers in the order of `names`.
cc::MigrationSample<> named_cohorts(const std::vector<std::string>& names = {"growth", "slope"}) {
  const cc::OneFactor model(
      cc::TransitionMatrix(cc::Matrix<>{{90, 9, 1}, {10, 80, 10}}, test::two_grades()));
  cc::Matrix<> drivers = test::noise(8, 2, 5);
  std::vector<cc::MigrationCounts<>> counts;
  for (const double z : drivers.col(0)) {
    counts.emplace_back(1000 * model.shift(z).probabilities(), test::two_grades());
  }
  if (names[0] != "growth") {
    drivers.col(0).swap(drivers.col(1));
  }
  return cc::MigrationSample<>({counts, std::chrono::year{1999} / 12 / 31}, drivers,
                               {.driver_names = names, .leading = {"slope"}});
}

/// A user's model of the driver: normal around its last value.
struct LastValue {
  struct Fit {
    double last;

    [[nodiscard]] static cc::Summary summary() { return {.title = "last value"}; }
    [[nodiscard]] cc::DistributionForecast<> forecast(cc::Index horizon) const {
      return {horizon, std::vector(horizon, cc::Distribution::normal(last, 1))};
    }
    [[nodiscard]] static Fit update(const cc::Sample<>& rows) { return fit(rows); }
    [[nodiscard]] cc::Record to_record() const {
      return cc::Record::of_type("last").set("x", last);
    }
    static Fit from_record(const cc::RecordView& record) { return {record["x"].number()}; }
  };

  [[nodiscard]] static Fit fit(const cc::Sample<>& rows) {
    return {rows.targets()(rows.size() - 1, 0)};
  }
};

}  // namespace

TEST_CASE("matrices and term structures come back from their records exactly") {
  const auto matrix = reloaded(test::sp_matrix());
  CHECK(matrix.probabilities() == test::sp_matrix().probabilities());
  CHECK(matrix.scale().state("Baa2") == 3);
  const cc::OneFactor model(matrix, 0.2, 0.4);
  CHECK(reloaded(model).shift(-1).probabilities() == model.shift(-1).probabilities());

  const cc::TransitionMatrix thin(cc::Matrix<>{{0.5, 0.3, 0.1, 0.1}, {0, 0, 0, 0}},
                                  test::two_grades(), 0.25);
  CHECK(reloaded(thin).is_empty(1));
  const auto structure = thin.cumulative_pd(5);
  std::ostringstream saved;
  std::ostringstream loaded;
  saved << structure;
  loaded << reloaded(structure);
  CHECK(saved.str() == loaded.str());
  CHECK(reloaded(structure).cumulative() == structure.cumulative());
}

TEST_CASE("an impossible matrix or term structure is not loaded") {
  const auto matrix = [](const char* field, const cc::Record& value) {
    const cc::TransitionMatrix good(cc::Matrix<>{{90, 9, 1}, {10, 80, 10}}, test::two_grades());
    return cc::TransitionMatrix<>::from_record(good.to_record().set(field, value));
  };
  CHECK_REFUSED("sum to 1", matrix("probabilities", cc::Matrix<>{{0.9, 0.2, 0}, {0, 1, 0}}));
  CHECK_REFUSED("sum to 1", matrix("probabilities", cc::Matrix<>{{1.1, -0.1, 0}, {0, 1, 0}}));
  CHECK_REFUSED("a column for each", matrix("probabilities", cc::Matrix<>{{1, 0}, {0, 1}}));
  CHECK_REFUSED("positive", matrix("period_years", 0));
  CHECK_REFUSED("a grade of the scale", matrix("empty_grades", cc::Record::list().add("D")));
  CHECK_REFUSED("was asked for", matrix("type", "pd_term_structure"));

  cc::Record record = cc::PdTermStructure<>::from_marginal(Eigen::Vector2d(0.1, 0.1)).to_record();
  record.set("cumulative", cc::Matrix<>{{0.2}, {0.1}});
  CHECK_REFUSED("row 1", cc::PdTermStructure<>::from_record(record));
}

TEST_CASE("a loaded migration fit forecasts and updates as the saved one") {
  const auto sample = named_cohorts();
  const auto agree = [&]<cc::Forecaster<cc::MigrationSample<>> Model>(const Model& model) {
    const auto fit = model.fit(sample.rows(0, 6));
    const auto loaded = reloaded(fit);
    CHECK(cc::Record(loaded.summary()) == cc::Record(fit.summary()));
    CHECK(loaded.forecast(3).point() == fit.forecast(3).point());
    const auto later = fit.update(sample.rows(6, 2));
    CHECK(loaded.update(sample.rows(6, 1)).update(sample.rows(7, 1)).to_record() ==
          later.to_record());
    CHECK(later.layout().last_period() == cc::Period::year(2007));
    CHECK(fit.update(named_cohorts({"slope", "growth"}).rows(6, 2)).to_record() ==
          later.to_record());
    CHECK_REFUSED("must be of 2006", fit.update(sample.rows(5, 1)));
    const cc::MigrationSample other(sample.cohorts(), sample.drivers(), {{"growth", "oil"}});
    CHECK_REFUSED("needs 'slope'", fit.update(other.rows(6, 1)));
  };
  agree(cc::UnconditionalMigration{});
  agree(cc::ConditionalMigration{.driver = "growth", .indicator = "slope"});
  agree(cc::MixedMigration<LastValue>{.driver = "slope"});

  cc::Record record = cc::ConditionalMigration{}.fit(sample).to_record();
  CHECK_REFUSED("'indicator'",
                cc::ConditionalMigrationFit<>::from_record(record.set("indicator", 2)));
}

TEST_CASE("a migration scenario is matched by its names and periods") {
  const auto fit = cc::ConditionalMigration{.driver = "growth"}.fit(named_cohorts());
  cc::Scenario<> boom{.drivers = cc::Matrix<>{{-5, 5}},
                      .driver_names = {"slope", "growth"},
                      .periods = {cc::Period::year(2008)}};
  CHECK_NEAR(fit.forecast(boom).matrix().probabilities(), 1e-15, fit.high().probabilities());
  boom.periods = {cc::Period::year(2010)};
  CHECK_REFUSED("must be of 2008", fit.forecast(boom));
  CHECK_REFUSED("'oil'", cc::ConditionalMigration{.driver = "oil"}.fit(named_cohorts()));
}
