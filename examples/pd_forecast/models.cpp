#include "models.hpp"

#include <creditcycle/cointegration/vecm.hpp>
#include <creditcycle/compose/average.hpp>
#include <creditcycle/compose/direct.hpp>
#include <creditcycle/compose/joint.hpp>
#include <creditcycle/compose/lag.hpp>
#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/compose/transformed.hpp>
#include <creditcycle/factors/pca.hpp>
#include <creditcycle/frailty/frailty.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/naive.hpp>
#include <creditcycle/quantile/regression.hpp>
#include <creditcycle/regimes/markov_switching.hpp>
#include <creditcycle/regimes/star.hpp>

#include "bounded.hpp"
#include "reverting_drivers.hpp"

#include <algorithm>

namespace pd {
namespace {

using Model = cc::AnyModel<>;

bool is_short(const Design& design) { return design.window < 40; }

/// Seasonal terms need a few years of quarters or months.
cc::Index seasons(const Design& design) {
  const int count = design.periods_per_year;
  return (count == 4 || count == 12) && design.window >= std::max(32, 6 * count) ? count : 0;
}

using Scale = Model (*)(const Model&);
Model in_logits(const Model& model) { return cc::logit(model); }
Model in_levels(const Model& model) { return Bounded{model}; }

Model compressed(cc::Index components, const Model& model) {
  return components == 0 ? model : Model(cc::Pca{.components = components} | model);
}

/// A model that surely has `own_lags` needs no drivers for that many first rows.
cc::Lag lag(const Design& design, cc::Index own_lags) {
  return {.periods = design.drivers == 0 ? 0 : design.driver_lag,
          .keep_rows = design.driver_lag <= own_lags};
}

/// Behind the design's components and lag.
Model driven(const Design& design, const Model& model, cc::Index own_lags = 0) {
  return compressed(
      design.components,
      design.drivers == 0 ? model : Model(RevertingDrivers{lag(design, own_lags) | model}));
}

Model autoregression(const Design& design, Scale scale = in_logits) {
  if (is_short(design) && seasons(design) == 0) {
    return driven(design, scale(cc::Autoregression{.lags = 1}), 1);
  }
  const cc::Index most = std::max<cc::Index>(seasons(design) + 1, 2);
  return driven(design, scale(cc::Autoregression{.lags = most, .criterion = cc::Criterion::bic}));
}

cc::MarkovSwitching<2> markov(const Design& design) {
  return {.lags = 1,
          .switching = {.lags = false, .drivers = false, .variance = !is_short(design)},
          .seed = design.seed};
}

Model star(Design design) {
  if (is_short(design) && design.drivers > 1) {
    design.components = 1;
  }
  const cc::Star<> model{.lags = design.window < 30 ? 0 : 1, .seed = design.seed};
  return driven(design, in_logits(model), 1);
}

Model system(const Design& design, const cc::Vecm& model, Scale scale = in_logits) {
  return compressed(design.components, scale(cc::joint(model)));
}

Model quantiles(const Design& design) {
  cc::QuantileRegression model;
  if (is_short(design)) {
    model.quantiles = {0.25, 0.5, 0.75};
  }
  return compressed(design.components,
                    in_logits(cc::direct(model, {.horizon = design.horizon, .lags = 1})));
}

cc::Frailty<> frailty(const Design& design) { return {.seed = design.seed}; }

Model pooled(const std::vector<Model>& members) {
  return cc::average(members, {.skip_failures = true});
}

/// The default: an equal mixture of simple views, since such averages are hard to beat and cannot
/// be tuned to a sample. Each window decides for itself which kind of rate it holds.
struct Combination {
  /// For a rate that returns to its mean within a few periods.
  Model reverting;
  /// For one that does so and is often 0, which has no logit to speak of.
  Model sparse;
  /// For one that may not return within the horizon.
  Model persistent;
  /// The same where it comes so near 0 that its logit would turn rounding into shocks.
  Model persistent_near_zero;
  cc::Index seasons;

  [[nodiscard]] cc::AnyFit<> fit(const cc::Sample<>& sample) const {
    const cc::Vector<> rates = sample.targets();
    if (rates.minCoeff() == rates.maxCoeff()) {
      return cc::AnyFit<>(cc::LongRunMean{}.fit(sample));
    }
    const cc::Vector<> y = rates.array() - rates.mean();
    const auto autocorrelation = [&](cc::Index lag) {
      return y.head(y.size() - lag).dot(y.tail(y.size() - lag)) / y.squaredNorm();
    };
    // At 0.7, half of a shock is left after two periods.
    if (std::max(autocorrelation(1), seasons > 0 ? autocorrelation(seasons) : 0) >= 0.7) {
      return (rates.minCoeff() < rates.mean() / 10 ? persistent_near_zero : persistent).fit(sample);
    }
    return (4 * (rates.array() == 0).count() > rates.size() ? sparse : reverting).fit(sample);
  }
};

Model combination(const Design& design) {
  const Model counted = driven(design, frailty(design));
  const Model reverting =
      design.counts ? pooled({autoregression(design), counted}) : autoregression(design);
  const cc::Vecm changes{
      .lags = 2, .rank = 0, .deterministic = cc::Deterministic::none, .seasons = seasons(design)};
  const auto three_views = [&](Scale scale) {
    return pooled(
        {autoregression(design, scale), system(design, changes, scale), scale(cc::LastValue{})});
  };
  return Combination{.reverting = reverting,
                     .sparse = design.counts ? counted : Model(cc::HistoricalSimulation{}),
                     .persistent = three_views(in_logits),
                     .persistent_near_zero = three_views(in_levels),
                     .seasons = seasons(design)};
}

}  // namespace

std::vector<Candidate> candidates(const Design& design) {
  const bool brief = is_short(design);
  const cc::Vecm vecm{.lags = brief ? 1 : 2,
                      .deterministic = cc::Deterministic::restricted_constant,
                      .seasons = seasons(design)};
  std::vector<Candidate> list{
      {"autoregression", "Autoregression",
       brief && seasons(design) == 0 ? "One lag of the logit, and the drivers"
                                     : "Lags of the logit chosen by BIC, and the drivers",
       autoregression(design)},
      {"markov", "Markov switching",
       std::string("Two regimes in the logit's intercept") + (brief ? "" : " and variance"),
       driven(design, in_logits(markov(design)), 1)},
      {"star", "STAR",
       std::string("A logistic transition in the previous logit") +
           (brief && design.drivers > 1 ? ", with the drivers' first component" : ""),
       star(design)},
      {"vecm", "VECM", "The logit and the drivers together, with a tested rank",
       system(design, vecm)},
      {"quantile", "Quantile regression", "The logit's quantiles at each step, fitted directly",
       quantiles(design)},
      {"frailty", "Frailty", "Binomial defaults with an unobserved cycle",
       driven(design, frailty(design))}};
  const auto rule_out = [&](const char* key, const char* reason) {
    Candidate& candidate = *std::ranges::find(list, key, &Candidate::key);
    candidate.description = reason;
    candidate.model.reset();
  };
  if (design.drivers == 0) {
    rule_out("vecm", "it needs drivers");
  }
  if (!design.counts) {
    rule_out("frailty", "it needs counts of defaults and obligors");
  }
  std::vector<Model> members;
  for (const Candidate& candidate : list) {
    if (candidate.model && !(design.average_scenarios && candidate.key == "quantile")) {
      members.push_back(*candidate.model);
    }
  }
  list.push_back({"average", "Average",
                  std::string("The equal mixture of the families that can be fitted") +
                      (design.average_scenarios ? " and take scenarios" : ""),
                  pooled(members)});
  list.push_back({"combination", "Combination",
                  std::string("The autoregression") +
                      (design.counts ? " and the frailty model" : "") +
                      ". For a persistent rate: the autoregression, a VAR in changes and the last "
                      "value. For one that is often 0: " +
                      (design.counts ? "the frailty model" : "historical simulation"),
                  combination(design)});
  list.insert(list.begin(), {{"mean", "Long-run mean", "Benchmark", cc::LongRunMean{}},
                             {"last", "Last value", "Benchmark", cc::LastValue{}}});
  return list;
}

HiddenCycle hidden_cycle(const Design& design, const cc::Sample<>& sample) {
  const auto prepared = [&](cc::Index own_lags) {
    const cc::Sample<> few =
        design.components == 0
            ? sample
            : cc::Pca{.components = design.components}.fit(sample).transform(sample);
    return lag(design, own_lags).fit(few).transform(few);
  };
  HiddenCycle cycle;
  try {
    const auto fit =
        *cc::logit(Model(markov(design))).fit(prepared(1)).inner().as<cc::MarkovFit<>>();
    if (fit.status() == cc::Status::unsound) {
      throw cc::InputError("no fit has two sound regimes");
    }
    cycle.high_regime = fit.smoothed_probabilities().col(1);
  } catch (const cc::InputError& error) {
    cycle.absent.push_back(std::string("There are no regime probabilities: ") + error.what());
  }
  try {
    if (design.counts) {
      const cc::FrailtyBand<> band = frailty(design).fit(prepared(0)).frailty(0.9);
      cycle.frailty = band.mean;
      cycle.frailty_lower = band.lower;
      cycle.frailty_upper = band.upper;
    }
  } catch (const cc::InputError& error) {
    cycle.absent.push_back(std::string("There is no frailty path: ") + error.what());
  }
  return cycle;
}

}  // namespace pd
