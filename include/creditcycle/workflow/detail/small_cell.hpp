#pragma once

#include <creditcycle/core/distribution.hpp>
#include <creditcycle/frailty/frailty.hpp>
#include <creditcycle/numeric/binomial.hpp>
#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/satellite/detail/forecast.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

// A cell with a handful of defaults a period is mostly binomial noise, which a model of rates takes
// for a cycle. Its level and cycle come from the frailty model, and the satellite model only says
// by what factor the economy multiplies its odds of default.
namespace creditcycle::detail::auto_pd {

inline double with_odds_times(double pd, double factor) {
  return factor * pd / (1 + ((factor - 1) * pd));
}

/// The realised default rate of some obligors who share an uncertain PD.
struct RealisedLaw {
  Distribution pd;
  double obligors;

  [[nodiscard]] double mean() const { return pd.mean(); }
  [[nodiscard]] double cdf(double x) const {
    // A rate k / n that was rounded down still counts k defaults.
    return at_most(std::floor(x * obligors * (1 + 1e-12)));
  }
  [[nodiscard]] double quantile(double p) const {
    double low = -1;
    double high = 0;
    while (high < obligors && at_most(high) < p) {
      low = std::exchange(high, (std::min)((2 * high) + 1, obligors));
    }
    while (high - low > 1) {
      const double middle = std::floor((low + high) / 2);
      if (at_most(middle) < p) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return high / obligors;
  }
  [[nodiscard]] double expectation(RealFunction function) const {
    return pd.expectation([&](double p) {
      double sum = 0;
      visit_binomial(obligors, p, 1e-14, [&](double defaults, double probability) {
        sum += probability * function(defaults / obligors);
        return true;
      });
      return sum;
    });
  }
  [[nodiscard]] double at_most(double defaults) const {
    return (std::min)(pd.expectation([&](double p) { return binomial_cdf(defaults, obligors, p); }),
                      1.0);
  }
};

/// Turns the economy's part of the satellite's signal into a factor on the odds.
struct RelativeRisk {
  double centre = 0;
  double offset = 0;
  double mean_rate = 0;

  [[nodiscard]] double operator()(double economy) const {
    constexpr double least = 0.1;
    return (std::max)(satellite::rate_at(offset, centre + economy) / mean_rate, least);
  }

  /// The same defaults among as many obligors as would give them at a factor of 1.
  template <Real T>
  [[nodiscard]] Sample<T> adjusted(const Sample<T>& rows, const Vector<T>& economy) const {
    Vector<T> defaults = rows.targets().cwiseProduct(rows.exposure());
    Vector<T> obligors = rows.exposure();
    for (Index t = 0; t < rows.size(); ++t) {
      obligors(t) *= with_odds_times(mean_rate, (*this)(economy(t))) / mean_rate;
      obligors(t) = (std::max)(obligors(t), defaults(t));
    }
    return Sample<T>::from_amounts(defaults, obligors)
        .with_names(rows.target_names())
        .with_periods(rows.periods());
  }
};

template <Real T>
struct SmallCell {
  RelativeRisk risk;
  FrailtyFit<T> frailty;
};

/// Gauss and Hermite's three points, over which the doubt about the economy's effect is spread.
inline constexpr std::array economy_scores{-std::numbers::sqrt3, 0.0, std::numbers::sqrt3};
inline constexpr std::array economy_weights{1.0 / 6, 4.0 / 6, 1.0 / 6};

template <Real T>
double factor_at(const SmallCell<T>& cell, const satellite::Outlook<T>& outlook, Index t,
                 double score) {
  return cell.risk(outlook.economy(t) + (score * std::sqrt(outlook.economy_variance(t))));
}

/// `obligors` has 0 at the steps whose PD is wanted.
template <Real T>
DistributionForecast<T> predict(const SmallCell<T>& cell, const satellite::Outlook<T>& outlook,
                                const Vector<T>& obligors) {
  const DistributionForecast<T> usual = cell.frailty.forecast(obligors.size());
  std::vector<Distribution> steps;
  steps.reserve(obligors.size());
  for (Index t = 0; t < obligors.size(); ++t) {
    std::vector<Distribution> cases;
    cases.reserve(economy_scores.size());
    for (const double score : economy_scores) {
      const double factor = factor_at(cell, outlook, t, score);
      cases.push_back(usual.distribution(t + 1).transformed(
          [factor](double pd) { return with_odds_times(pd, factor); },
          [factor](double pd) { return pd < 0 || pd > 1 ? pd : with_odds_times(pd, 1 / factor); }));
    }
    const Distribution pd =
        Distribution::mixture({economy_weights.begin(), economy_weights.end()}, std::move(cases));
    steps.push_back(obligors(t) > 0 ? Distribution(RealisedLaw{pd, obligors(t)}) : pd);
  }
  return {obligors.size(), std::move(steps), usual.warnings()};
}

template <Real T>
Paths<T> simulate(const SmallCell<T>& cell, const satellite::Outlook<T>& outlook,
                  const Vector<T>& obligors, const SimulationOptions& options) {
  Matrix<T> rates = cell.frailty.simulate(obligors.size(), options).values();
  for (Index path = 0; path < rates.rows(); ++path) {
    Random random(derive_seed(options.seed, 0), options.first + path);
    const double draw = random.uniform();
    const double score =
        economy_scores.at(Index{draw > economy_weights[0]} + Index{draw > 1 - economy_weights[2]});
    for (Index t = 0; t < rates.cols(); ++t) {
      const double pd = with_odds_times(rates(path, t), factor_at(cell, outlook, t, score));
      rates(path, t) = frailty::draw_rate(random, pd, obligors(t));
    }
  }
  return {obligors.size(), std::move(rates)};
}

/// As `satellite::responses`.
template <Real T>
Matrix<T> cell_responses(const SmallCell<T>& cell, const satellite::Model<T>& model,
                         Index horizon) {
  const satellite::Outlook<T> base = satellite::held_outlook(model, horizon, {});
  const Vector<T> pds = Vector<T>::Zero(horizon);
  const Vector<T> level = predict(cell, base, pds).mean();
  Matrix<T> changes = satellite::signal_responses<T>(model.parameters(), horizon);
  for (Index j = 0; j < changes.cols(); ++j) {
    satellite::Outlook<T> raised = base;
    raised.economy += changes.col(j);
    changes.col(j) = predict(cell, raised, pds).mean() - level;
  }
  return changes;
}

CREDITCYCLE_INSTANCE(Matrix<double> cell_responses(const SmallCell<double>&,
                                                   const satellite::Model<double>&, Index));

}  // namespace creditcycle::detail::auto_pd
