#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/numeric/binomial.hpp>
#include <creditcycle/numeric/link.hpp>
#include <creditcycle/regimes/regime_density.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle {

namespace detail {

/// The default rate among a whole number of obligors, each with the same PD.
struct BinomialRateLaw {
  double obligors;
  double pd;

  [[nodiscard]] double mean() const { return pd; }
  [[nodiscard]] double cdf(double rate) const {
    const double nearest = std::round(rate * obligors);
    return binomial_cdf(nearest / obligors <= rate ? nearest : nearest - 1, obligors, pd);
  }
  [[nodiscard]] double quantile(double level) const {
    double below = -1;
    double reached = obligors;
    while (reached - below > 1) {
      const double middle = std::floor((below + reached) / 2);
      if (binomial_cdf(middle, obligors, pd) >= level) {
        reached = middle;
      } else {
        below = middle;
      }
    }
    return reached / obligors;
  }
  [[nodiscard]] double expectation(RealFunction function) const {
    double sum = 0;
    visit_binomial(obligors, pd, 1e-16, [&](double count, double probability) {
      sum += probability * function(count / obligors);
      return true;
    });
    return sum;
  }
};

}  // namespace detail

/// The regime density of default counts: the defaults are Binomial(exposure, PD), and the signal is
/// the logit of the PD. Periods without a default are ordinary observations. A forecast is of the
/// realised rate where the scenario gives an exposure, and otherwise of the PD.
struct BinomialDefaults {
  static constexpr const char* name = "binomial defaults";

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
    const Eigen::ArrayXd defaults = data.targets.cwiseProduct(data.exposure);
    const Eigen::ArrayXd signals =
        current != nullptr ? Eigen::ArrayXd(data.signals(current->coefficients))
                           : ((defaults + 0.5) / (data.exposure.array() - defaults + 0.5)).log();
    const Eigen::ArrayXd pd = signals.unaryExpr([](double x) { return Logit::probability(x); });
    const Eigen::ArrayXd slope = (pd * (1 - pd)).cwiseMax(1e-300);
    const Vector<double> found = data.regress(signals + ((data.targets.array() - pd) / slope),
                                              weights.array() * data.exposure.array() * slope);
    if (current == nullptr) {
      return {found};
    }
    const Vector<double> step = found - current->coefficients;
    return {current->coefficients + (step / (std::max)(1.0, step.norm() / longest_step))};
  }

  static Distribution distribution(const RegimeSetting& setting) {
    const double pd = Logit::probability(setting.signal);
    const double obligors = std::round(setting.exposure);
    return obligors > 0 ? Distribution(detail::BinomialRateLaw{obligors, pd})
                        : Distribution::normal(pd, 0);
  }

  static double draw(const RegimeSetting& setting, Random& random) {
    const double pd = Logit::probability(setting.signal);
    const double obligors = std::round(setting.exposure);
    return obligors > 0 ? detail::draw_binomial(random, obligors, pd) / obligors : pd;
  }
};

}  // namespace creditcycle
