#pragma once

// What the fits of one series and of a system both promise.

#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/sample.hpp>

#include "support/test.hpp"

#include <unsupported/Eigen/AutoDiff>

#include <cmath>
#include <limits>
#include <string>
#include <vector>

namespace fit_checks {

/// `record` with its `countdown`-th value replaced. The summary, which is only shown, is passed
/// over.
inline cc::Record with_replaced(const cc::Record& record, int& countdown, const cc::Record& value) {
  if (countdown-- == 0) {
    return value;
  }
  const bool named = !record.names().empty();
  cc::Record copy = record.items().empty() ? record : cc::Record::list();
  for (std::size_t i = 0; i < record.items().size(); ++i) {
    const cc::Record& item = record.items()[i];
    if (!named) {
      copy.add(i < 2 ? with_replaced(item, countdown, value) : item);
    } else {
      const std::string& name = record.names()[i];
      copy.set(name, name == "summary" ? item : with_replaced(item, countdown, value));
    }
  }
  return copy;
}

/// The loaded fit equals the saved one exactly, also once both have taken in `rows`.
template <cc::Storable Fit>
void check_round_trip(const Fit& fit, const cc::Sample<>& rows) {
  const cc::Record record = fit.to_record();
  const Fit loaded = Fit::from_record(record);
  CHECK((loaded.to_record() == record));
  CHECK((cc::Record(loaded.coefficient_covariance()) == cc::Record(fit.coefficient_covariance())));
  CHECK((cc::Record(loaded.standard_errors()) == cc::Record(fit.standard_errors())));
  CHECK_NEAR(loaded.forecast(3).quantile(0.9), 0, fit.forecast(3).quantile(0.9));
  CHECK_NEAR(loaded.simulate(3, {.paths = 4}).values(), 0, fit.simulate(3, {.paths = 4}).values());
  CHECK_REFUSED("loaded", loaded.residuals());
  CHECK_REFUSED("loaded", loaded.fitted());

  const Fit later = fit.update(rows);
  CHECK((loaded.update(rows).to_record() == later.to_record()));
  CHECK((cc::Record(later.summary()) == cc::Record(fit.summary())));
  CHECK_NEAR(later.residuals(), 0, fit.residuals());
  CHECK_NEAR(Fit::from_record(later.to_record()).forecast(3).quantile(0.9), 0,
             later.forecast(3).quantile(0.9));
}

/// A record with any one value spoilt is refused, or gives finite forecasts.
template <cc::Storable Fit>
void check_spoilt_records(const Fit& fit) {
  const cc::Record record = fit.to_record();
  int refused = 0;
  for (const cc::Record& value : {cc::Record(0), cc::Record(900), cc::Record(-1e300),
                                  cc::Record(false), cc::Record::list()}) {
    for (int place = 0, countdown = -1; countdown < 0; ++place) {
      countdown = place;
      const cc::Record spoilt = with_replaced(record, countdown, value);
      try {
        const Fit loaded = Fit::from_record(spoilt);
        const bool finite = loaded.forecast(2).mean().allFinite() &&
                            loaded.simulate(2, {.paths = 1}).values().allFinite();
        CHECK(finite);
      } catch (const cc::InputError&) {
        ++refused;
      }
    }
  }
  CHECK(refused > 50);
}

/// At each step and target, the paths fall below the forecast's quantiles as often as they should.
template <cc::Storable Fit>
void check_paths_agree(const Fit& fit, const cc::Scenario<>& scenario) {
  constexpr int count = 3000;
  const auto forecast = fit.forecast(scenario);
  const auto paths = fit.simulate(scenario, {.paths = count});
  for (const double level : {0.05, 0.7, 0.99}) {
    const cc::Matrix<> quantiles = forecast.quantile(level);
    for (cc::Index i = 0; i < quantiles.size(); ++i) {
      if (scenario.targets.size() == 0 || std::isnan(scenario.targets(i))) {
        const auto below = (paths.values().col(i).array() < quantiles(i)).count();
        CHECK_NEAR(static_cast<double>(below) / count, 4 * std::sqrt(level * (1 - level) / count),
                   level);
      }
    }
  }
}

/// `mean_path` is the forecast's mean, keeps the digits of `long double`, and carries derivatives.
template <cc::Storable Fit>
void check_mean_path(const Fit& fit, const cc::Matrix<>& drivers) {
  const cc::Matrix<> mean = fit.forecast(cc::Scenario<>{.drivers = drivers}).mean();
  CHECK_NEAR(fit.mean_path(drivers), 1e-12, mean);

  using Dual = Eigen::AutoDiffScalar<Eigen::VectorXd>;
  cc::Matrix<Dual> seeded(drivers.rows(), drivers.cols());
  for (int i = 0; i < drivers.size(); ++i) {
    seeded(i) = Dual(drivers(i), static_cast<int>(drivers.size()), i);
  }
  const cc::Matrix<Dual> path = fit.mean_path(seeded);
  const cc::Matrix<long double> exact = fit.mean_path(drivers.cast<long double>());
  const long double tiny = 1e7L * std::numeric_limits<long double>::epsilon();
  for (cc::Index i = 0; i < drivers.size(); ++i) {
    cc::Matrix<> raised = drivers;
    raised(i) += 1;
    const cc::Matrix<> effect = fit.forecast(cc::Scenario<>{.drivers = raised}).mean() - mean;
    cc::Matrix<long double> nudged = drivers.cast<long double>();
    nudged(i) += tiny;
    const cc::Matrix<long double> slopes = (fit.mean_path(nudged) - exact) / tiny;
    for (cc::Index at = 0; at < mean.size(); ++at) {
      CHECK_NEAR(path(at).value(), 1e-12, mean(at));
      CHECK_NEAR(path(at).derivatives()(i), 1e-11, effect(at));
      CHECK_NEAR(static_cast<double>(slopes(at)), 2e-5, effect(at));
    }
  }
  CHECK_REFUSED("number of drivers", fit.mean_path(cc::Matrix<>::Zero(2, drivers.cols() + 1)));
}

/// The share of outcomes inside the 90% band at each of 4 steps, over samples of 30 rows. Each
/// `draw(seed)` has 34.
template <std::copy_constructible Model, std::invocable<int> Draw>
Eigen::Vector4d coverage(const Model& model, const Draw& draw, int samples) {
  Eigen::Vector4d share = Eigen::Vector4d::Zero();
  for (int seed = 1; seed <= samples; ++seed) {
    const cc::Sample<> all = draw(seed);
    const auto forecast = model.fit(all.rows(0, 30)).forecast(all.realised_future(30, 4));
    for (cc::Index step = 0; step < 4; ++step) {
      for (cc::Index k = 0; k < all.target_count(); ++k) {
        const double level = forecast.distribution(step + 1, k).cdf(all.targets()(30 + step, k));
        share(step) += level > 0.05 && level < 0.95 ? 1 : 0;
      }
    }
  }
  return share / static_cast<double>(samples * draw(1).target_count());
}

}  // namespace fit_checks
