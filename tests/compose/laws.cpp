#include <creditcycle/cointegration/var.hpp>
#include <creditcycle/cointegration/vecm.hpp>
#include <creditcycle/compose.hpp>
#include <creditcycle/factors/pca.hpp>
#include <creditcycle/frailty/frailty.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/naive.hpp>
#include <creditcycle/quantile/regression.hpp>
#include <creditcycle/regimes/markov_switching.hpp>
#include <creditcycle/regimes/star.hpp>
#include <creditcycle/store/detail/catalog.hpp>

#include "compose/users.hpp"

#include <map>

// Random compositions are refused with a reason, or keep the laws.
namespace {
namespace laws {

using Model = cc::AnyModel<>;
using Eigen::MatrixXd;

constexpr cc::Index fitted_rows = 44;
constexpr cc::Index steps = 3;
constexpr cc::Index draws = 16;

struct Made {
  Model model;
  std::string name;
  /// Whether a rotation of the drivers leaves its forecast as it is, to rounding.
  bool rotates = true;
  /// Whether a shift and a change of scale do.
  bool rescales = true;

  [[nodiscard]] bool holds(const char* part) const { return name.find(part) != std::string::npos; }
  [[nodiscard]] Made inside(const Model& outer, const std::string& what,
                            bool still_rotates = true) const {
    return {outer, what + "(" + name + ")", rotates && still_rotates, rescales};
  }
};

/// Simulated years of defaults, which follow two persistent and correlated drivers.
cc::Sample<> years() {
  constexpr cc::Index rows = fitted_rows + steps;
  MatrixXd x = test::noise(rows, 3, 31);
  for (cc::Index t = 1; t < rows; ++t) {
    x.row(t) += 0.6 * x.row(t - 1);
  }
  x.col(1) = (3 * x.col(1) + x.col(0)).array() + 5;
  const Eigen::ArrayXd signal = (0.2 * x.col(0) - 0.04 * x.col(1) + 0.2 * x.col(2)).array() - 3;
  std::vector<cc::Period> periods;
  periods.reserve(rows);
  for (cc::Index t = 0; t < rows; ++t) {
    periods.push_back(cc::Period::year(1970) + t);
  }
  return cc::Sample<>::from_counts((5000 / (1 + (-signal).exp())).round(),
                                   MatrixXd::Constant(rows, 1, 5000), x.leftCols(2))
      .with_names({"rate"}, {"spread", "slope"})
      .with_periods(periods);
}

Made family(cc::Random& random) {
  // The searches, which are slow, come up half as often as the rest.
  const std::vector<Made> all{{cc::MarkovSwitching<2>{.lags = 1, .starts = 2}, "Markov", false},
                              {cc::Star<>{.starts = 2, .draws = 200}, "Star"},
                              {cc::Frailty<>{.draws = 0}, "Frailty"},
                              {cc::Autoregression{}, "Autoregression"},
                              {cc::Ols{}, "Ols"},
                              {cc::QuantileRegression{.quantiles = {0.2, 0.5, 0.8}}, "Quantile"},
                              {cc::Var{}, "Var"},
                              {cc::LongRunMean{}, "LongRunMean"},
                              {cc::LastValue{}, "LastValue"},
                              {cc::HistoricalSimulation{}, "HistoricalSimulation"},
                              {user::Drift{}, "Drift"}};
  const cc::Index at = random.below((2 * std::ssize(all)) - 3);
  return all[at < 3 ? at : 3 + ((at - 3) / 2)];
}

Made behind(cc::Index transformer, const Made& m) {
  switch (transformer) {
    case 0:
      return m.inside(cc::Lag{1} | m.model, "Lag");
    case 1:
      return m.inside(cc::Lag{2} | m.model, "Lag2");
    case 2:
      return m.inside(cc::Standardize{} | m.model, "Standardize");
    case 3:
      return m.inside(cc::Winsorize{.limit = 1.5} | m.model, "Winsorize", false);
    case 4:
      return m.inside(cc::Pca{.components = 1} | m.model, "Pca1", false);
    default:
      // Uncorrelated scores have no first component of their own.
      return {cc::Pca{.components = 2, .prefix = "full"} | m.model, "Pca2(" + m.name + ")", false,
              m.rescales && !m.holds("Pca1")};
  }
}

Made mixed(const Made& a, const Made& b) {
  return {cc::average(std::vector{a.model, b.model}, {.weights = {2, 1}}),
          "average(" + a.name + ", " + b.name + ")", a.rotates && b.rotates,
          a.rescales && b.rescales};
}

Made compose(cc::Random& random, int depth) {
  if (depth == 0) {
    return family(random);
  }
  const Made m = compose(random, depth - 1);
  const auto driven = [&](const Model& drivers, const std::string& name) {
    return m.inside(cc::with_drivers(drivers, m.model, {.draws = draws}), "with " + name, false);
  };
  switch (const cc::Index choice = random.below(25)) {
    case 6:
      return m.inside(cc::logit(m.model), "logit");
    case 7:
      return m.inside(random.below(2) == 0 ? cc::probit(m.model) : cc::cloglog(m.model), "link");
    case 8:
      return m.inside(cc::box_cox(m.model, 0.25 * static_cast<double>(random.below(2))), "box_cox");
    case 9:
      return m.inside(cc::square_root(m.model), "square_root");
    case 10:
      return m.inside(cc::bounded(m.model), "bounded");
    case 11:
      return m.inside(cc::each(m.model), "each");
    case 12:
      return m.inside(cc::direct(m.model, {.horizon = steps, .lags = 1}), "direct", false);
    case 13:
      return m.inside(
          cc::quarterly(m.model, {.method = cc::Disaggregation(random.below(2)), .draws = 100}),
          "quarterly", !m.holds("joint"));
    case 14:
      return m.inside(cc::reverting_drivers(m.model), "reverting", false);
    case 15:
      return m.inside(cc::recalibrated(m.model, {.horizon = 2, .origins = 2}), "recalibrated");
    case 16:
      return m.inside(user::Overlay{m.model, 1.25}, "Overlay");
    case 17:
      return driven(cc::Var{}, "Var");
    case 18:
      return random.below(2) == 0 ? driven(cc::each(Model(cc::Autoregression{})), "each")
                                  : driven(user::Drift{}, "Drift");
    case 19:
      return {cc::joint(m.model), "joint(" + m.name + ")", false, false};
    case 20:
      return mixed(m, {cc::joint(Model(cc::Vecm{.rank = 1})), "joint(Vecm)"});
    case 21:
      return mixed({cc::direct(Model(cc::Ols{}), {.horizon = steps}), "direct(Ols)"}, m);
    default:
      return choice < 6 ? behind(choice, m) : mixed(m, compose(random, depth - 1));
  }
}

/// What a fit gives for each question, or nothing where it is refused.
using Answers = std::map<std::string, MatrixXd>;

MatrixXd figures(const cc::AnyForecast<>& forecast) {
  MatrixXd both(forecast.horizon(), 2);
  both << forecast.point(), forecast.has_distribution() ? forecast.quantile(0.9) : forecast.point();
  return both;
}

template <std::invocable Action>
bool answers(const Action& action) {
  const std::string reason = test::refusal(action);
  INFO(reason);
  CHECK((reason == "nothing was thrown" || reason.find(": ") != std::string::npos));
  return reason == "nothing was thrown";
}

std::optional<cc::AnyFit<>> fit_of(const Model& model) {
  static const cc::Sample<> sample = years().rows(0, fitted_rows);
  std::optional<cc::AnyFit<>> fit;
  answers([&] { fit = model.fit(sample); });
  return fit;
}

/// `later` are the rows that follow the fit's. `in_pieces` takes them in one by one.
Answers ask(const std::optional<cc::AnyFit<>>& fit, const cc::Sample<>& later,
            bool in_pieces = false) {
  Answers found;
  const auto note = [&](const char* question, const std::function<MatrixXd()>& answer) {
    answers([&] { found.emplace(question, answer()); });
  };
  if (fit) {
    const cc::Scenario<> whole{.drivers = later.drivers(),
                               .driver_names = later.driver_names(),
                               .periods = later.periods()};
    cc::Scenario<> start = whole;
    start.drivers.bottomRows(steps - 1).setConstant(cc::missing<>);
    found["status"] = MatrixXd::Constant(1, 1, static_cast<double>(fit->status()));
    note("forecast", [&] { return figures(fit->forecast(steps)); });
    note("scenario", [&] { return figures(fit->forecast(whole)); });
    note("first step imposed", [&] { return figures(fit->forecast(start)); });
    note("paths", [&] { return fit->simulate(steps, {.paths = 4}).values(); });
    note("update", [&] {
      return figures((in_pieces ? fit->update(later.rows(0, 1)).update(later.rows(1, steps - 1))
                                : fit->update(later))
                         .forecast(2));
    });
  }
  return found;
}

void check_alike(const char* law, Answers found, Answers expected, double tolerance,
                 const char* but = "") {
  found.erase(but);
  expected.erase(but);
  INFO(law);
  CHECK(found.size() == expected.size());
  for (const auto& [question, values] : expected) {
    INFO(question);
    CHECK_NEAR(found[question], tolerance * values.cwiseAbs().maxCoeff(), values);
  }
}

void check_paths(const cc::AnyFit<>& fit) {
  constexpr double count = 200;
  const Eigen::ArrayXd last = fit.simulate(steps, {.paths = 200, .seed = 3}).draws(steps);
  const cc::AnyForecast<> forecast = fit.forecast(steps);
  const double deviation = std::sqrt((last - last.mean()).square().mean());
  CHECK(std::abs(last.mean() - forecast.mean()(steps - 1)) <=
        (5 * deviation / std::sqrt(count)) + 1e-9);
  // The forecast may mix over few paths of the drivers, and a bound gives it an atom.
  const double median = forecast.median()(steps - 1);
  CHECK((last < median - 1e-9).cast<double>().mean() < 0.75);
  CHECK((last > median + 1e-9).cast<double>().mean() < 0.75);
}

}  // namespace laws
}  // namespace

TEST_CASE("Random compositions are refused with a reason, or keep the laws") {
  using namespace laws;
  const cc::Sample<> later = years().rows(fitted_rows, steps);
  cc::detail::Catalog catalog = cc::detail::store::library_catalog<double>();
  catalog.add<user::Overlay::Fit>("overlay");
  std::map<std::string, int> kept;
  for (int seed = 0; seed < 300; ++seed) {
    cc::Random random(14, seed);
    const Made made = compose(random, (std::min)(1 + (seed % 4), 3));
    INFO("seed " << seed << ": " << made.name);
    const auto fit = fit_of(made.model);
    const Answers own = ask(fit, later);
    check_alike("an identity wrapper", ask(fit_of(user::Overlay{made.model}), later), own, 1e-12);
    if (!own.contains("forecast")) {
      continue;
    }
    for (const auto& answer : own) {
      ++kept[answer.first];
    }
    check_alike("the order of named drivers", ask(fit, user::reversed(later)), own, 0);
    check_alike("two updates", ask(fit, later, true), own, 1e-9);
    if (own.contains("paths")) {
      check_paths(*fit);
    }
    if (!made.holds("Drift")) {
      const cc::Record record = fit->to_record();
      check_alike("the record", ask(cc::AnyFit<>::from_record({record, &catalog}), later), own, 0);
    }
    if (made.rescales) {
      check_alike("Standardize", ask(fit_of(cc::Standardize{} | made.model), later), own, 1e-5);
    }
    if (made.rescales && made.rotates) {
      // The same seed gives other paths after a rotation.
      check_alike("a rotation", ask(fit_of(cc::Pca{.components = 2} | made.model), later), own,
                  1e-5, "paths");
      ++kept["rotation"];
    }
    const Made other = compose(random, seed % 2);
    const cc::Index transformer = random.below(6);
    INFO("beside " << other.name << ", behind transformer " << transformer);
    check_alike(
        "a transformer over an average",
        ask(fit_of(behind(transformer, mixed(made, other)).model), later),
        ask(fit_of(mixed(behind(transformer, made), behind(transformer, other)).model), later),
        1e-12);
  }
  // Refusing everything would keep every law.
  CHECK(kept["forecast"] >= 200);
  for (const char* question : {"scenario", "first step imposed", "paths", "update", "rotation"}) {
    INFO(question);
    CHECK(kept[question] >= 30);
  }
}
