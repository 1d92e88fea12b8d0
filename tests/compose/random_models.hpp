#pragma once

#include <creditcycle/cointegration/var.hpp>
#include <creditcycle/cointegration/vecm.hpp>
#include <creditcycle/compose.hpp>
#include <creditcycle/credit/vasicek_factor.hpp>
#include <creditcycle/factors/pca.hpp>
#include <creditcycle/frailty/joint_frailty.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/naive.hpp>
#include <creditcycle/quantile/regression.hpp>
#include <creditcycle/regimes/binomial_defaults.hpp>
#include <creditcycle/regimes/markov_switching.hpp>
#include <creditcycle/regimes/regime_switching.hpp>
#include <creditcycle/regimes/star.hpp>
#include <creditcycle/satellite/satellite.hpp>
#include <creditcycle/workflow/auto_pd.hpp>

#include "compose/users.hpp"

// Random compositions of all composites and families, each with the laws that its theory implies.
namespace laws {

using Model = cc::AnyModel<>;

// The changes to the two drivers that leave a model's answers as they are.

/// A shift and a change of scale.
constexpr unsigned units = 1;
/// Adding a multiple of the first to the second. A VAR's triangular shocks then give the same paths
/// from the same seed, so this also holds for a forecast that is simulated.
constexpr unsigned shear = 2;
/// A rotation, which gives other paths from the same seed.
constexpr unsigned rotation = 4;
/// A rotation, under a scenario that imposes every driver.
constexpr unsigned imposed_rotation = 8;
/// The same changes to its further targets, which is what `joint` makes of the drivers.
constexpr unsigned as_targets = 16;
constexpr unsigned everything = units | shear | rotation | imposed_rotation | as_targets;
constexpr unsigned of_drivers = everything & ~as_targets;

struct Made {
  Model model;
  std::string name;
  unsigned survives = everything;

  [[nodiscard]] bool keeps(unsigned law) const { return (survives & law) != 0; }
  [[nodiscard]] bool holds(const char* part) const { return name.find(part) != std::string::npos; }
  [[nodiscard]] Made inside(const Model& outer, const std::string& what,
                            unsigned allowed = everything) const {
    return {outer, what + "(" + name + ")", survives & allowed};
  }
  /// What survives beside a third driver, of which two components are no longer a rotation.
  [[nodiscard]] unsigned widened() const { return holds("Pca") ? units : everything; }
};

constexpr cc::Index transformers = 7;

inline Made behind(cc::Index transformer, const Made& m) {
  // Scores are uncorrelated, so a second `Pca` finds equal eigenvalues, and any axes.
  const unsigned axes = m.holds("Pca") ? 0 : units;
  switch (transformer) {
    case 0:
      return m.inside(cc::Lag{1} | m.model, "Lag");
    case 1:
      return m.inside(cc::Lag{2} | m.model, "Lag2");
    case 2:
      return m.inside(cc::Standardize{} | m.model, "Standardize");
    case 3:
      return m.inside(cc::Winsorize{.limit = 1.5} | m.model, "Winsorize", units);
    case 4:
      return m.inside(cc::VasicekFactor{} | m.model, "Vasicek", m.widened() & of_drivers);
    case 5:
      return m.inside(cc::Pca{.components = 1} | m.model, "Pca1", units);
    default:
      return m.inside(cc::Pca{.components = 2, .prefix = "full"} | m.model, "Pca2",
                      axes | rotation | imposed_rotation);
  }
}

inline Made mixed(const Made& a, const Made& b) {
  return {cc::average(std::vector{a.model, b.model}, {.weights = {2, 1}}),
          "average(" + a.name + ", " + b.name + ")", a.survives & b.survives};
}

/// Draws compositions. `draws` sets how exact their simulated forecasts are, and changes no choice.
struct Composer {
  cc::Random random;
  cc::Index horizon;
  cc::Index draws;

  Made family() {
    const cc::Index paths = 10 * draws;
    const std::vector<Made> slow{
        {cc::MarkovSwitching<2>{.lags = 1, .starts = 2}, "Markov", of_drivers},
        {cc::RegimeSwitching<cc::BinomialDefaults>{.starts = 2}, "RegimeSwitching", of_drivers},
        {cc::Star<>{.starts = 2, .draws = paths}, "Star", of_drivers},
        {cc::Frailty<>{.draws = 0}, "Frailty", of_drivers},
        {cc::JointFrailty<cc::Var>{.counts = {.draws = 0}, .draws = paths}, "JointFrailty",
         units | shear},
        // These two shrink each driver's coefficients by themselves.
        {cc::Satellite{}, "Satellite", units},
        {cc::AutoPd{}, "AutoPd", units}};
    const std::vector<Made> quick{
        {cc::Autoregression{}, "Autoregression"},
        {cc::Ols{}, "Ols"},
        {cc::QuantileRegression{.quantiles = {0.2, 0.5, 0.8}}, "Quantile"},
        {cc::Var{}, "Var"},
        {cc::LongRunMean{}, "LongRunMean"},
        {cc::LastValue{}, "LastValue"},
        {cc::HistoricalSimulation{}, "HistoricalSimulation"},
        {user::Drift{}, "Drift"}};
    const std::vector<Made>& list = random.below(4) == 0 ? slow : quick;
    return list[random.below(std::ssize(list))];
  }

  Made scaled(const Made& m) {
    switch (random.below(6)) {
      case 0:
        return m.inside(cc::probit(m.model), "probit", of_drivers);
      case 1:
        return m.inside(cc::cloglog(m.model), "cloglog", of_drivers);
      case 2:
        return m.inside(cc::log(m.model), "log", of_drivers);
      case 3:
        return m.inside(cc::box_cox(m.model, 0.25), "box_cox", of_drivers);
      case 4:
        return m.inside(cc::square_root(m.model), "square_root", of_drivers);
      default:
        return m.inside(cc::logit(m.model), "logit", of_drivers);
    }
  }

  Made driven(const Made& m) {
    const auto by = [&](const Model& drivers, const char* name, unsigned allowed) {
      return m.inside(cc::with_drivers(drivers, m.model, {.draws = draws}), name, allowed);
    };
    // A forecast of each driver by itself depends on the axes.
    constexpr unsigned one_by_one = units | imposed_rotation;
    switch (random.below(5)) {
      case 0:
        return m.inside(cc::reverting_drivers(m.model), "reverting", one_by_one);
      case 1:
        return by(cc::each(Model(cc::Autoregression{})), "with each", one_by_one);
      case 2:
        return by(user::Drift{}, "with Drift", everything);
      default:
        return by(cc::Var{}, "with Var", everything & ~rotation);
    }
  }

  Made by_quarter(const Made& m) {
    const cc::QuarterlyOptions options{.method = cc::Disaggregation(random.below(2)),
                                       .draws = 6 * draws};
    // Its bands come from paths, and those of a joint model depend on the axes.
    return m.inside(cc::quarterly(m.model, options), "quarterly",
                    m.holds("joint") ? units | shear : of_drivers);
  }

  Made compose(int depth) {
    if (depth == 0) {
      return family();
    }
    const Made m = compose(depth - 1);
    const cc::Index choice = random.below(transformers + 19);
    switch (choice - transformers) {
      case 0:
      case 1:
      case 2:
      case 3:
        return scaled(m);
      case 4:
      case 5:
      case 6:
        return driven(m);
      case 7:
        return by_quarter(m);
      case 8:
        return m.inside(cc::bounded(m.model), "bounded");
      case 9:
        return m.inside(cc::each(m.model), "each");
      case 10:
        return m.inside(cc::direct(m.model, {.horizon = horizon, .lags = 1}), "direct",
                        m.widened());
      case 11:
        return m.inside(cc::recalibrated(m.model, {.horizon = 2, .origins = 2}), "recalibrated");
      case 12:
        return m.inside(user::Overlay{m.model, 1.25}, "Overlay");
      case 13:
        return {cc::joint(m.model), "joint(" + m.name + ")", m.keeps(as_targets) ? everything : 0};
      case 14:
        return mixed(m, {cc::joint(Model(cc::Vecm{.rank = 1})), "joint(Vecm)"});
      case 15:
        return mixed({cc::direct(Model(cc::Ols{}), {.horizon = horizon}), "direct(Ols)"}, m);
      default:
        return choice < transformers ? behind(choice, m) : mixed(m, compose(depth - 1));
    }
  }
};

}  // namespace laws
