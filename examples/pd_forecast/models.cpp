#include "models.hpp"

#include <creditcycle/cointegration/vecm.hpp>
#include <creditcycle/compose/average.hpp>
#include <creditcycle/compose/direct.hpp>
#include <creditcycle/compose/joint.hpp>
#include <creditcycle/compose/lag.hpp>
#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/compose/recalibrated.hpp>
#include <creditcycle/compose/reverting_drivers.hpp>
#include <creditcycle/compose/transformed.hpp>
#include <creditcycle/factors/pca.hpp>
#include <creditcycle/frailty/frailty.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/naive.hpp>
#include <creditcycle/quantile/regression.hpp>
#include <creditcycle/regimes/markov_switching.hpp>
#include <creditcycle/regimes/regime_switching.hpp>
#include <creditcycle/regimes/star.hpp>
#include <creditcycle/workflow/auto_pd.hpp>

#include "combination.hpp"
#include "shared_fits.hpp"

#include <algorithm>
#include <utility>

namespace pd {
namespace {

bool is_short(const Design& design) { return design.window < 40; }

/// A family's bands are made honest by its own earlier errors where a window has enough of them.
/// An expanding window then costs one more fit a step, but a rolling one would need them all
/// afresh.
bool has_track_record(const Design& design) { return !is_short(design) && !design.rolling; }

Model compressed(cc::Index components, const Model& model) {
  return components == 0 ? model : Model(cc::Pca{.components = components} | model);
}

/// A model that surely has `own_lags` needs no drivers for that many first rows.
cc::Lag lag(const Design& design, cc::Index own_lags) {
  const cc::Index periods = design.driver_lag.value_or(1);
  return {.periods = design.drivers == 0 ? 0 : periods, .keep_rows = periods <= own_lags};
}

/// Behind the design's components and lag.
Model driven(const Design& design, const Model& model, cc::Index own_lags = 0) {
  return compressed(design.components,
                    design.drivers == 0
                        ? model
                        : Model(cc::reverting_drivers(Model(lag(design, own_lags) | model))));
}

cc::MarkovSwitching<2> markov(const Design& design) {
  return {.lags = 1,
          .switching = {.lags = false, .drivers = false, .variance = !is_short(design)},
          .seed = design.seed,
          .parameter_uncertainty = !has_track_record(design)};
}

/// Holds the last `rows` of the drivers within the range of the rows before. Behind a lag they
/// enter no estimate but set the first steps, where a logit would explode on a quarter like 2020Q2.
struct WithinRange {
  Model model;
  cc::Index rows;

  [[nodiscard]] cc::AnyFit<> fit(const cc::Sample<>& sample) const {
    cc::Matrix<> drivers = sample.drivers();
    const cc::Index seen = sample.size() - rows;
    for (cc::Index j = 0; j < drivers.cols() && seen > 0; ++j) {
      const cc::Vector<> earlier = drivers.col(j).head(seen);
      for (double& value : drivers.col(j).tail(rows)) {
        value = std::clamp(value, earlier.minCoeff(), earlier.maxCoeff());
      }
    }
    return model.fit(sample.with_drivers(drivers));
  }
};

/// Left free, a regime gets a handful of rows, and often an explosive lag.
Model star(Design design) {
  const cc::Star<> model{.lags = design.window < 30 ? 0 : 1,
                         .threshold_quantiles = {0.25, 0.75},
                         .seed = design.seed,
                         .shrinkage = 3,
                         .parameter_uncertainty = !has_track_record(design)};
  const cc::Index components = std::exchange(design.components, 0);
  return compressed(components,
                    WithinRange{driven(design, in_logits(model), 1), lag(design, 1).periods});
}

Model quantiles(const Design& design) {
  cc::QuantileRegression model{.seed = design.seed,
                               .parameter_uncertainty = !has_track_record(design)};
  if (is_short(design)) {
    model.quantiles = {0.25, 0.5, 0.75};
  }
  return compressed(design.components,
                    in_logits(cc::direct(model, {.horizon = design.horizon, .lags = 1})));
}

cc::Frailty<> frailty(const Design& design, bool parameter_uncertainty = false) {
  return {.seed = design.seed, .parameter_uncertainty = parameter_uncertainty};
}

Model auto_pd(const Design& design) {
  cc::AutoPd model{.exclude = design.excluded, .seed = design.seed};
  for (cc::Index j = 0; j < design.signs.size(); ++j) {
    if (design.signs(j) != 0) {
      (design.signs(j) > 0 ? model.rises_with : model.falls_with).emplace_back(j);
    }
  }
  const cc::Index periods = design.drivers == 0 ? 0 : design.driver_lag.value_or(0);
  return periods == 0 ? Model(model) : Model(cc::Lag{.periods = periods} | Model(model));
}

Model recalibrated(const Design& design, const Model& model) {
  const cc::Index steps = std::min(
      {design.horizon, design.window / 4, std::max<cc::Index>(2 * design.periods_per_year, 4)});
  return cc::recalibrated(model, {.horizon = steps,
                                  .first_rows = std::clamp<cc::Index>(design.window / 2, 15, 40),
                                  .origins = 40});
}

}  // namespace

cc::Index seasons(const Design& design) {
  const int count = design.periods_per_year;
  return (count == 4 || count == 12) && design.window >= std::max(32, 6 * count) ? count : 0;
}

Model in_logits(const Model& model) { return cc::logit(model); }

Model autoregression(const Design& design, Scale scale, bool parameter_uncertainty) {
  cc::Autoregression model{.lags = 1, .parameter_uncertainty = parameter_uncertainty};
  if (is_short(design) && seasons(design) == 0) {
    return driven(design, scale(model), 1);
  }
  model.lags = std::max<cc::Index>(seasons(design) + 1, 2);
  model.criterion = cc::Criterion::bic;
  return driven(design, scale(model));
}

Model system(const Design& design, const cc::Vecm& model, Scale scale) {
  return compressed(design.components, scale(cc::joint(model)));
}

Model frailty_model(const Design& design, bool parameter_uncertainty) {
  return driven(design, frailty(design, parameter_uncertainty));
}

Model pooled(const std::vector<Model>& members) {
  return cc::average(members, {.skip_failures = true});
}

std::vector<Candidate> candidates(const Design& design, Fits fits) {
  const bool brief = is_short(design);
  const cc::Vecm vecm{.lags = brief ? 1 : 2,
                      .deterministic = cc::Deterministic::restricted_constant,
                      .seasons = seasons(design),
                      .parameter_uncertainty = !has_track_record(design)};
  const cc::RegimeSwitching<cc::BinomialDefaults> regimes{
      .switching = {.drivers = false},
      .seed = design.seed,
      .parameter_uncertainty = !has_track_record(design)};
  std::vector<Candidate> list{
      {"autoregression", "Autoregression",
       brief && seasons(design) == 0 ? "One lag of the logit, and the drivers"
                                     : "Lags of the logit chosen by BIC, and the drivers",
       autoregression(design, in_logits, !has_track_record(design))},
      {"markov", "Markov switching",
       std::string("Two regimes in the logit's intercept") + (brief ? "" : " and variance"),
       driven(design, in_logits(markov(design)), 1)},
      {"star", "STAR",
       "A logistic transition in the previous logit, between regimes that are shrunk together",
       star(design)},
      {"vecm", "VECM", "The logit and the drivers together, with a tested rank",
       system(design, vecm, in_logits)},
      {"quantile", "Quantile regression", "The logit's quantiles at each step, fitted directly",
       quantiles(design)},
      {"frailty", "Frailty", "Binomial defaults with an unobserved cycle",
       frailty_model(design, !has_track_record(design))},
      {"binomial", "Binomial regimes", "Binomial defaults with two regimes in the intercept",
       driven(design, regimes)}};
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
    rule_out("binomial", "it needs counts of defaults and obligors");
  }
  std::vector<Model> members;
  for (Candidate& candidate : list) {
    if (!candidate.model) {
      continue;
    }
    if (candidate.key != "binomial" && !(design.average_scenarios && candidate.key == "quantile")) {
      if (fits == Fits::shared) {
        candidate.model = Model(SharedFits{*candidate.model});
      }
      members.push_back(*candidate.model);
    }
    // Binomial regimes have no noise but the binomial, which is far too little in a large pool.
    if (has_track_record(design) || (candidate.key == "binomial" && !design.rolling)) {
      candidate.model = recalibrated(design, *candidate.model);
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
                             {"last", "Last value", "Benchmark", cc::LastValue{}},
                             {"auto", "AutoPd",
                              "The library's default: slow, shrunken responses to all the drivers",
                              auto_pd(design)}});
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
