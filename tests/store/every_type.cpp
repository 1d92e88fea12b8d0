#include <creditcycle/creditcycle.hpp>
#include <creditcycle/store/save.hpp>

#include "store/results.hpp"
#include "support/ratings.hpp"
#include "support/test.hpp"

#include <optional>

namespace {

struct Specimen {
  std::string name;
  cc::Record record;
  /// Of a forecaster, before it was saved.
  std::optional<cc::Record> results{};
};

using Any = cc::AnyModel<>;

/// The parts of the composites are erased, since each further type takes a second to compile.
std::vector<Specimen> forecasters() {
  cc::Frame us = cc::read_csv(test::data_file("us_quarterly.csv"));
  us.add("losses", us["net_loan_losses"] / 100);
  us.add("nonperforming", us["nonperforming_loans"] / 100);
  us.add("jobless", cc::diff(us["unemployment"]));
  us.add("slope", us["treasury_10y"] - us["treasury_3m"]);
  const auto loans =
      us.sample({.targets = {"losses"}, .drivers = {"jobless", "slope"}}).rows(70, 50);
  const auto pair = us.sample({.targets = {"losses", "nonperforming"}}).rows(70, 50);
  const cc::Sample<> alone = pair.target(0);
  const cc::Sample<> counts =
      cc::read_counts(test::data_file("sp_defaults_annual.csv")).rows(10, 24);
  const cc::Sample<> driven = counts.with_drivers(test::noise(24, 1, 1), {"simulated"});

  std::vector<Specimen> all;
  const auto add = [&](const std::string& name, const Any& model, const cc::Sample<>& sample) {
    INFO(name);
    CHECK_NOTHROW([&] {
      const cc::AnyFit<> fit = model.fit(sample);
      all.push_back({name, fit.to_record(), test::results_of(fit)});
    }());
  };
  const Any ar = cc::Autoregression{.lags = 2};
  const Any var = cc::Var{};
  add("linear", ar, loans);
  add("linear_uncertain", cc::Ols{.parameter_uncertainty = true}, loans);
  add("naive_last_value", cc::LastValue{}, pair);
  add("naive_mean", cc::LongRunMean{}, alone);
  add("naive_history", cc::HistoricalSimulation{}, alone);
  add("var", var, pair);
  add("vecm", cc::Vecm{.rank = 1}, pair);
  add("vecm_uncertain", cc::Vecm{.rank = 1, .parameter_uncertainty = true}, pair);
  add("markov_switching", cc::MarkovSwitching<2>{.lags = 1, .starts = 4, .draws = 64}, alone);
  add("markov_switching_mean", cc::SwitchingMean<2>{.lags = 1, .starts = 4, .draws = 64}, alone);
  add("markov_switching_uncertain",
      cc::MarkovSwitching<2>{
          .transition_drivers = {"slope"}, .starts = 4, .draws = 64, .parameter_uncertainty = true},
      loans);
  add("markov_switching_student", cc::RegimeSwitching<cc::StudentT>{.starts = 2, .draws = 64},
      alone);
  add("markov_switching_binomial",
      cc::RegimeSwitching<cc::BinomialDefaults>{.starts = 2, .draws = 64}, counts);
  add("star", cc::Star<>{.transition = cc::driver("jobless"), .starts = 1, .draws = 64}, loans);
  add("star_uncertain", cc::Star<>{.starts = 1, .draws = 64, .parameter_uncertainty = true}, alone);
  const Any quantiles = cc::QuantileRegression{.quantiles = {0.1, 0.5, 0.9}};
  add("quantile_regression", quantiles, loans);
  add("quantile_regression_uncertain",
      cc::QuantileRegression{.quantiles = {0.25, 0.75}, .parameter_uncertainty = true}, loans);
  add("frailty", cc::Frailty<>{.draws = 50}, driven);
  add("frailty_uncertain", cc::Frailty<cc::Probit>{.draws = 50, .parameter_uncertainty = true},
      counts);
  add("joint_frailty", cc::JointFrailty<Any>{.dynamics = var, .counts = {.draws = 50}, .draws = 64},
      driven);
  add("satellite", cc::Satellite{.rises_with = {"jobless"}}, loans);
  add("auto_pd", cc::AutoPd{}, loans);
  add("auto_pd_annual_counts", cc::AutoPd{}, driven);
  const cc::Matrix<> few = (driven.targets() * 150).array().round();
  add("auto_pd_small_cell", cc::AutoPd{},
      driven.with_targets(few / 150).with_exposure(cc::Matrix<>::Constant(24, 1, 150)));
  add("average", cc::average(std::vector<Any>{ar, cc::LastValue{}}, {.weights = {3, 1}}), alone);
  add("bounded", cc::bounded(ar), alone);
  add("direct", cc::direct(quantiles, {.horizon = 2, .lags = 1, .changes = true}), loans);
  add("each", cc::each(ar), pair);
  add("joint", cc::joint(var), loans);
  add("quarterly", cc::quarterly(ar, {.draws = 64}), counts);
  add("recalibrated", cc::recalibrated(ar, {.horizon = 2}), alone);
  add("reverting_drivers", cc::reverting_drivers(ar), loans);
  add("transformed", cc::logit(ar), counts);
  add("with_drivers", cc::with_drivers(var, ar, {.draws = 64}), loans);
  add("pipe_lag", cc::Lag{1} | ar, loans);
  add("pipe_pca", cc::Pca{} | ar, loans);
  add("pipe_standardize", cc::Standardize{} | ar, loans);
  add("pipe_vasicek_factor", cc::VasicekFactor{} | ar, counts);
  add("pipe_winsorize", cc::Winsorize{.limit = 1} | ar, loans);
  return all;
}

std::vector<Specimen> specimens() {
  const cc::OneFactor factor(
      cc::TransitionMatrix(cc::Matrix<>{{90, 9, 1}, {10, 80, 10}}, test::two_grades()));
  const cc::Matrix<> driver = test::noise(8, 1, 5);
  std::vector<cc::MigrationCounts<>> cohorts;
  for (const double z : driver.col(0)) {
    cohorts.emplace_back(1000 * factor.shift(z).probabilities(), test::two_grades());
  }
  const cc::MigrationSample<> history({cohorts, std::chrono::year{1999} / 12 / 31}, driver,
                                      {.driver_names = {"simulated"}});
  const cc::Vector<> defaults{{3, 9, 4, 1, 2, 7, 12, 5}};

  std::vector<Specimen> all = forecasters();
  for (const cc::Record& record : std::vector<cc::Record>{
           test::sp_matrix(), test::sp_matrix().cumulative_pd(3), factor, cohorts[0],
           cc::UnconditionalMigration{}.fit(history), cc::ConditionalMigration{}.fit(history),
           cc::MixedMigration<Any>{cc::Autoregression{}}.fit(history), cc::vasicek(defaults / 500),
           cc::binomial_glm(defaults, cc::Vector<>::Constant(8, 500), driver)}) {
    all.push_back({cc::RecordView(record).type(), record});
  }
  return all;
}

}  // namespace

TEST_CASE("Every type comes back from a file exactly, and has a kept file") {
  for (const Specimen& specimen : specimens()) {
    INFO(specimen.name);
    const cc::Record loaded = test::open_and_use(cc::save_string(specimen.record));
    CHECK(cc::RecordView(loaded)["record"].record() == specimen.record);
    CHECK((!specimen.results || cc::RecordView(loaded)["results"].record() == *specimen.results));
    CHECK(
        std::filesystem::exists(test::source_file("tests/store/files/" + specimen.name + ".json")));
  }
}

// `tests/run store "[keep]"`, after a specimen is added above. It changes no file that exists.
TEST_CASE("Keeps a file of each new specimen, with its results", "[.keep]") {
  const std::filesystem::path listing = test::source_file("tests/store/results.json");
  cc::Record results =
      std::filesystem::exists(listing) ? cc::load<cc::Record>(listing) : cc::Record();
  for (const Specimen& specimen : specimens()) {
    const auto path = test::source_file("tests/store/files/" + specimen.name + ".json");
    if (!std::filesystem::exists(path)) {
      INFO(specimen.name);
      const cc::Record loaded = test::open_and_use(cc::save_string(specimen.record));
      results.set(specimen.name, cc::RecordView(loaded)["results"].record());
      cc::save(path, specimen.record);
    }
  }
  cc::save(listing, results);
  CHECK(!results.items().empty());
}
