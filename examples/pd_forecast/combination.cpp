#include "combination.hpp"

#include <creditcycle/compose/bounded.hpp>
#include <creditcycle/linear/naive.hpp>

#include <algorithm>

namespace pd {
namespace {

Model in_levels(const Model& model) { return cc::bounded(model); }

/// An equal mixture of simple views, since such averages are hard to beat and cannot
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

}  // namespace

Model combination(const Design& design) {
  const Model counted = frailty_model(design);
  const Model reverting = design.counts ? pooled({autoregression(design, in_logits), counted})
                                        : autoregression(design, in_logits);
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

}  // namespace pd
