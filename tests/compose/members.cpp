#include <creditcycle/cointegration/var.hpp>
#include <creditcycle/compose.hpp>
#include <creditcycle/credit/vasicek_factor.hpp>
#include <creditcycle/data/align.hpp>
#include <creditcycle/data/forecast_frame.hpp>
#include <creditcycle/data/join.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/factors/pca.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/naive.hpp>

#include "compose/users.hpp"

#include <sstream>

// Each member of a composite is served what it can take, on S&P's default counts.
namespace {

cc::Frame sp_frame() {
  const cc::Frame sp = cc::read_csv(test::data_file("sp_defaults_annual.csv"));
  cc::Frame rates = cc::read_csv(test::data_file("us_rates_monthly.csv"));
  rates.add("spread", rates["baa"] - rates["gs10"]).add("slope", rates["gs10"] - rates["gs1"]);
  return cc::join(sp, cc::align(rates, sp.periods()));
}

cc::Sample<> sp_years(int first, int last) {
  static const cc::Frame frame = sp_frame();
  return frame.between(cc::Period::year(first), cc::Period::year(last))
      .sample({.defaults = {"defaults"}, .exposures = {"issuers"}, .drivers = {"spread", "slope"}});
}

cc::AnyModel<> sp_ar() { return cc::logit(cc::AnyModel<>(cc::Autoregression{})); }

Eigen::MatrixXd sp_point(const cc::AnyModel<>& model, cc::Index horizon) {
  return model.fit(sp_years(1981, 2008)).forecast(horizon).point();
}

/// A rotation that turns a row with any NaN into NaN.
struct SumAndDifference {
  static SumAndDifference fit(const cc::Sample<>& /*sample*/) { return {}; }
  static cc::Summary summary() { return {.title = "Sum and difference"}; }
  static cc::Sample<> transform(const cc::Sample<>& rows) {
    return rows.with_drivers(rows.drivers().lazyProduct(Eigen::MatrixXd{{1, 1}, {1, -1}}));
  }
};

/// Fills each NaN with the driver's value before it.
struct CarriesForward {
  static CarriesForward fit(const cc::Sample<>& /*sample*/) { return {}; }
  static cc::Summary summary() { return {.title = "Carried forward"}; }
  static cc::Sample<> transform(const cc::Sample<>& rows) {
    Eigen::MatrixXd drivers = rows.drivers();
    for (cc::Index i = 1; i < drivers.size(); ++i) {
      if (std::isnan(drivers(i))) {
        drivers(i) = drivers(i - 1);
      }
    }
    return rows.with_drivers(drivers);
  }
};

struct Unsound {
  struct Fit : user::Drift::Fit {
    static cc::Status status() { return cc::Status::unsound; }
  };
  static Fit fit(const cc::Sample<>& rows) { return {user::Drift::fit(rows)}; }
};

struct ChangesOnlyForecasts : cc::Composite<ChangesOnlyForecasts> {
  [[nodiscard]] cc::AnyForecast<> predict(const cc::Future<>& future) const {
    return part().predict(future).scaled(2);
  }
};

/// Its copy could also be read as a conversion to `AnyModel`.
class MadeFromAny {
 public:
  explicit MadeFromAny(cc::AnyModel<> model) : model_(std::move(model)) {}
  [[nodiscard]] cc::AnyFit<> fit(const cc::Sample<>& rows) const { return model_.fit(rows); }

 private:
  cc::AnyModel<> model_;
};

static_assert(!cc::Simulates<ChangesOnlyForecasts> && cc::Simulates<user::Overlay::Fit>);
static_assert(cc::Forecaster<decltype(SumAndDifference{} | user::Drift{})>);

}  // namespace

TEST_CASE("A lag reaches the members that take drivers, beside one that takes none") {
  const cc::AnyModel<> stepwise = cc::logit(cc::direct(cc::Ols{}, {.horizon = 4}));
  CHECK_NEAR(sp_point(cc::Lag{1} | cc::average(sp_ar(), stepwise), 1), 5e-5, {0.0224});
  const cc::AnyModel<> drift = user::Drift{};
  for (const cc::AnyModel<>& other :
       {stepwise, drift, cc::AnyModel<>(cc::Pca{} | cc::quarterly(user::Drift{}))}) {
    CHECK_NEAR(sp_point(cc::Lag{1} | cc::average(sp_ar(), other), 4), 1e-15,
               (sp_point(cc::Lag{1} | sp_ar(), 4) + sp_point(cc::Lag{1} | other, 4)) / 2);
  }
}

TEST_CASE("A pipe leaves the drivers free for the members that forecast them") {
  const cc::AnyModel<> free = cc::with_drivers(cc::Var{}, sp_ar());
  const cc::AnyModel<> mixed = cc::average(free, cc::AnyModel<>(cc::LongRunMean{}));
  const Eigen::MatrixXd piped = sp_point(cc::Standardize{} | mixed, 4);
  CHECK_NEAR(piped(3), 5e-5, 0.0149);
  CHECK_NEAR(piped, 1e-12, sp_point(mixed, 4));
  const cc::AnyModel<> system = cc::logit(cc::AnyModel<>(cc::joint(cc::Var{})));
  CHECK_NEAR(sp_point(cc::Lag{2} | cc::average(system, sp_ar()), 4), 1e-15,
             (sp_point(cc::Lag{2} | system, 4) + sp_point(cc::Lag{2} | sp_ar(), 4)) / 2);
}

TEST_CASE("New rows are matched by their names and periods") {
  const auto fit = sp_ar().fit(sp_years(1981, 2007));
  CHECK_NEAR(fit.update(user::reversed(sp_years(2008, 2008))).forecast(1).point(), 5e-4, {0.145});
  CHECK_REFUSED("it must be of 2008", fit.update(sp_years(2007, 2007)));
  CHECK_REFUSED("it must be of 2008", fit.update(sp_years(1985, 1985)));
  const auto scaled = cc::Standardize{}.fit(sp_years(1981, 2007));
  CHECK_NEAR(scaled.transform(user::reversed(sp_years(1990, 1991))).drivers(), 0,
             scaled.transform(sp_years(1990, 1991)).drivers());
}

TEST_CASE("No transformer turns a free driver into an imposed one, or the reverse") {
  const cc::Sample<> sample = sp_years(1981, 2008);
  const cc::AnyModel<> system = cc::logit(cc::AnyModel<>(cc::joint(cc::Var{})));
  const cc::Scenario<> partial{.drivers = Eigen::MatrixXd{{4, cc::missing<>}, {3, cc::missing<>}}};
  const cc::Pca rotation{.components = 2};
  CHECK_REFUSED("mixes drivers that are free", (rotation | system).fit(sample).forecast(partial));
  CHECK_REFUSED("mixes drivers that are free",
                (SumAndDifference{} | system).fit(sample).forecast(partial));
  const auto point = [&](const cc::AnyModel<>& model, const cc::Scenario<>& scenario) {
    return model.fit(sample).forecast(scenario).point();
  };
  CHECK_NEAR(point(cc::Standardize{} | system, partial), 1e-12, point(system, partial));
  const cc::Scenario<> by_rows{.drivers = Eigen::MatrixXd{{4, 1}, {cc::missing<>, cc::missing<>}}};
  CHECK_NEAR(point(rotation | system, by_rows), 1e-12, point(system, by_rows));
  // The refusal's advice gives the forecast of the model that is not rotated.
  const auto driven = [](const cc::AnyModel<>& model) {
    return cc::with_drivers(cc::Var{}, model, {.draws = 20});
  };
  CHECK_NEAR(point(driven(rotation | sp_ar()), partial), 1e-12, point(driven(sp_ar()), partial));
  CHECK((cc::Pca{} | sp_ar()).fit(sample).forecast(partial).warnings().at(0).find("filled in") !=
        std::string::npos);
}

TEST_CASE("A rotation is refused only in a step that imposes some of its series and not all") {
  const cc::Sample<> two = sp_years(1981, 2008);
  Eigen::MatrixXd three(two.size(), 3);
  three << two.drivers(), test::noise(two.size(), 1, 7);
  const cc::Sample<> sample = two.with_drivers(three, {"spread", "slope", "noise"});
  const cc::AnyModel<> system = cc::logit(cc::AnyModel<>(cc::joint(cc::Var{})));
  const cc::AnyFit<> plain = system.fit(sample);
  const auto rotated =
      (cc::Pca{.components = 2, .drivers = {"spread", "slope"}} | system).fit(sample);
  for (unsigned free = 0; free < 64; ++free) {
    cc::Scenario<> scenario{.drivers = Eigen::MatrixXd{{4, 1, 0}, {3, 2, -1}}};
    for (unsigned cell = 0; cell < 6; ++cell) {
      if (((free >> cell) & 1U) != 0) {
        scenario.drivers(cell) = cc::missing<>;
      }
    }
    INFO(scenario.drivers);
    const auto open = scenario.drivers.array().isNaN().eval();
    if ((open.col(0) != open.col(1)).any()) {
      CHECK_REFUSED("mixes drivers that are free", rotated.forecast(scenario));
    } else {
      CHECK_NEAR(rotated.forecast(scenario).quantile(0.9), 1e-10,
                 plain.forecast(scenario).quantile(0.9));
    }
  }
}

TEST_CASE("Without a scenario too, no transformer makes up a driver that is free") {
  const cc::AnyModel<> system = cc::logit(cc::AnyModel<>(cc::joint(cc::Var{})));
  // The factor of the last default rate is known, and the components would follow it alone.
  const std::vector<cc::AnyModel<>> models{cc::VasicekFactor{} | cc::AnyModel<>(cc::Pca{} | system),
                                           cc::VasicekFactor{} | cc::Pca{} | system,
                                           CarriesForward{} | system};
  for (const cc::AnyModel<>& model : models) {
    CHECK_REFUSED("mixes drivers that are free", sp_point(model, 2));
  }
  // A gap in the history is not a free driver.
  Eigen::MatrixXd drivers = sp_years(1981, 2008).drivers();
  drivers(drivers.rows() - 1, 1) = cc::missing<>;
  const cc::AnyModel<> lagged = cc::Lag{1} | cc::AnyModel<>(cc::Pca{} | system);
  CHECK(lagged.fit(sp_years(1981, 2008).with_drivers(drivers)).forecast(2).point().allFinite());
}

TEST_CASE("direct refuses a model with a memory, however it is wrapped") {
  const cc::Sample<> sample = sp_years(1981, 2008);
  const cc::AnyModel<> ols = cc::Ols{};
  const std::vector<cc::AnyModel<>> dynamic{
      cc::log(cc::Autoregression{}),
      sp_ar(),
      cc::Lag{1} | ols,
      cc::LastValue{},
      cc::average(ols, sp_ar()),
      user::Overlay{sp_ar()},
      cc::joint(cc::Var{}),
      cc::quarterly(cc::AnyModel<>(cc::Autoregression{}), {.draws = 20})};
  for (const cc::AnyModel<>& model : dynamic) {
    CHECK_REFUSED("static regression", cc::direct(model, {.horizon = 3}).fit(sample));
    // One step would be right at first, and stale after an update.
    CHECK_REFUSED("static regression", cc::direct(model).fit(sample));
  }
  CHECK_NEAR(
      sp_point(cc::direct(cc::AnyModel<>(cc::Standardize{} | cc::logit(ols)), {.horizon = 3}), 3),
      1e-14, sp_point(cc::logit(cc::direct(cc::Ols{}, {.horizon = 3})), 3));
}

TEST_CASE("A drivers' model that imposes nothing takes in the drivers that a lag makes known") {
  const cc::Sample<> sample = sp_years(1981, 2008);
  const auto fit =
      (cc::Lag{1} | cc::with_drivers(cc::each(cc::Autoregression{}), cc::Ols{}, {.draws = 20}))
          .fit(sample);
  Eigen::MatrixXd known(3, 2);
  known.row(0) = sample.drivers().bottomRows(1);
  for (cc::Index t = 1; t < 3; ++t) {
    for (cc::Index j = 0; j < 2; ++j) {
      const Eigen::VectorXd b = fit.inner().drivers().target(j).coefficients();
      known(t, j) = b(0) + (b(1) * known(t - 1, j));
    }
  }
  CHECK_NEAR(fit.forecast(3).point(), 1e-14,
             fit.inner().inner().forecast(cc::Scenario<>{.drivers = known}).point());
  CHECK_NEAR(fit.forecast(1).point()(0), 1e-14, fit.forecast(3).point()(0));
  CHECK_REFUSED("neither impose them nor take them in",
                sp_point(cc::Lag{1} | cc::with_drivers(user::Drift{}, sp_ar()), 2));
}

TEST_CASE("A fit that says it has no paths gives none, even where every driver is imposed") {
  const cc::AnyModel<> model = cc::with_drivers(cc::AnyModel<>(user::Drift{}), sp_ar());
  const cc::AnyFit<> fit = model.fit(sp_years(1981, 2008));
  CHECK(!fit.simulates());
  CHECK_REFUSED("has no paths", fit.simulate(cc::Scenario<>{.drivers = Eigen::MatrixXd{{4, 1}}}));
}

TEST_CASE("A user's wrapper may have a constructor from AnyModel") {
  std::optional<cc::AnyModel<>> wrapped;
  wrapped = MadeFromAny(sp_ar());
  CHECK_NEAR(sp_point(wrapped.value(), 2), 0, sp_point(sp_ar(), 2));
}

TEST_CASE("A user's composite passes on failure, and scales forecasts and paths alike") {
  const cc::Sample<> sample = sp_years(1981, 2008);
  CHECK(user::Overlay{Unsound{}}.fit(sample).status() == cc::Status::unsound);
  const auto fit = user::Overlay{sp_ar(), 1.5}.fit(sample);
  CHECK_NEAR(fit.forecast(2).quantile(0.9), 1e-15, 1.5 * fit.part().forecast(2).quantile(0.9));
  CHECK_NEAR(fit.forecast(2).point(), 1e-15, 1.5 * fit.part().forecast(2).point());
  CHECK_NEAR(fit.simulate(2).values(), 1e-15, 1.5 * fit.part().simulate(2).values());
  CHECK_REFUSED("'Drift' has no record, so it cannot be stored",
                user::Overlay{user::Drift{}}.fit(sample).to_record());
  // A pipe hands back a forecast of the user's own type.
  struct Own {
    static Eigen::MatrixXd point() { return Eigen::MatrixXd::Ones(1, 1); }
    cc::Index asked;
  };
  struct Gives {
    static Gives fit(const cc::Sample<>& /*rows*/) { return {}; }
    static cc::Summary summary() { return {}; }
    static Own forecast(cc::Index horizon) { return {horizon}; }
  };
  CHECK((cc::Lag{} | (cc::Standardize{} | Gives{})).fit(sample).forecast(7).asked == 7);
}

TEST_CASE("A scenario comes from a frame, and a forecast goes to one") {
  const auto fit = sp_ar().fit(sp_years(1981, 2007));
  const cc::Frame ahead = sp_frame().between(cc::Period::year(2008), cc::Period::year(2010));
  const auto forecast = fit.forecast(ahead.scenario());
  CHECK_NEAR(forecast.point(), 0,
             fit.forecast(cc::Scenario<>{.drivers = ahead.matrix({"spread", "slope"})}).point());
  CHECK_NEAR(fit.forecast(ahead.scenario({.drivers = {"Slope", "spread"}})).point(), 0,
             forecast.point());
  CHECK_NEAR(ahead.scenario({.exposures = {"issuers"}}).exposure, 0, ahead["issuers"]);
  CHECK_REFUSED("needs 'slope'", fit.forecast(ahead.scenario({.drivers = {"spread"}})));
  CHECK_REFUSED("it must be of 2008", fit.forecast(ahead.rows(1, 2).scenario()));

  const cc::Frame frame = cc::to_frame(forecast, {0.95});
  CHECK(frame.periods() == ahead.periods());
  CHECK(frame.names() == std::vector<std::string>{"defaults", "defaults_q0.95"});
  CHECK_NEAR(frame["defaults_q0.95"], 0, forecast.quantile(0.95));
  const auto undated = user::Drift::fit(sp_years(1981, 2007)).forecast(2);
  CHECK_NEAR(cc::to_frame(undated)["step"], 0, {1, 2});
  CHECK_REFUSED("only a point", cc::to_frame(undated, {0.5}));
  std::ostringstream table;
  table << forecast;
  CHECK(table.str().find("2010") != std::string::npos);
}
