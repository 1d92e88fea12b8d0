#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/numeric/binomial.hpp>
#include <creditcycle/numeric/link.hpp>
#include <creditcycle/regimes/detail/binomial_rate.hpp>
#include <creditcycle/regimes/regime_density.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace creditcycle {

/// The regime density of default counts: the defaults are Binomial(exposure, PD), and the signal is
/// the logit of the PD. Periods without a default are ordinary observations. A forecast is of the
/// realised rate where the scenario gives an exposure, and otherwise of the PD.
struct BinomialDefaults {
  /// As the summary calls it.
  static constexpr const char* name = "binomial defaults";

  /// Throws `InputError` unless every row has a rate from 0 to 1, and an exposure above 0.
  static void check(const Sample<double>& sample) {
    constexpr detail::Check check("BinomialDefaults");
    check.that(sample.has_exposure() || sample.size() == 0,
               "the sample has no exposure; a count model needs one, as from Sample::from_counts");
    check.each(
        "the targets", sample.targets(), [](double x) { return x >= 0 && x <= 1; },
        "a default rate between 0 and 1");
    check.each(
        "the exposure", sample.exposure(),
        [](double x) { return x > 0 && x <= detail::most_obligors; }, "above 0, and at most 1e10");
  }

  /// The log probability of `rate` times the exposure defaults, which need not be a whole number.
  static double log_density(double rate, const RegimeSetting& setting) {
    const double defaults = rate * setting.exposure;
    const double tail = std::log1p(std::exp(-std::abs(setting.signal)));
    const double against = setting.signal < 0 ? defaults : setting.exposure - defaults;
    return (rate > 0 ? detail::log_choose(setting.exposure, defaults) : 0) -
           (setting.exposure * tail) - (against * std::abs(setting.signal));
  }

  /// One step of reweighted least squares, from the logits of the rates if there is no estimate.
  static RegimeEstimate refit(const RegimeData& data, const Vector<double>& weights,
                              const RegimeEstimate* current) {
    // Newton's method overshoots from a PD that is far too low.
    constexpr double longest_step = 2;
    constexpr double least_slope = 1e-300;
    Vector<double> wanted = current != nullptr ? data.signals(current->coefficients) : data.targets;
    Vector<double> trust = weights;
    for (Index t = 0; t < wanted.size(); ++t) {
      const double defaults = data.targets(t) * data.exposure(t);
      if (current == nullptr) {
        wanted(t) = std::log((defaults + 0.5) / (data.exposure(t) - defaults + 0.5));
      }
      const double pd = Logit::probability(wanted(t));
      const double slope = (std::max)(pd * (1 - pd), least_slope);
      wanted(t) += (data.targets(t) - pd) / slope;
      trust(t) *= data.exposure(t) * slope;
    }
    Vector<double> found = data.regress(wanted, trust);
    if (current != nullptr) {
      const Vector<double>& before = current->coefficients;
      detail::subtract_multiple(1.0, before.data(), found.data(), found.size());
      const double excess =
          (std::max)(1.0, detail::length(found.data(), found.size()) / longest_step);
      for (Index k = 0; k < found.size(); ++k) {
        found(k) = before(k) + (found(k) / excess);
      }
    }
    return {std::move(found)};
  }

  /// Of the realised rate among the exposure, rounded to whole obligors; without any, the PD.
  static Distribution distribution(const RegimeSetting& setting) {
    const double pd = Logit::probability(setting.signal);
    const double obligors = std::round(setting.exposure);
    return obligors > 0 ? Distribution(detail::BinomialRateLaw{obligors, pd})
                        : Distribution::normal(pd, 0);
  }

  /// One value from `distribution(setting)`.
  static double draw(const RegimeSetting& setting, Random& random) {
    const double pd = Logit::probability(setting.signal);
    const double obligors = std::round(setting.exposure);
    return obligors > 0 ? detail::draw_binomial(random, obligors, pd) / obligors : pd;
  }
};

}  // namespace creditcycle
