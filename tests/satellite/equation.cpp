#include <creditcycle/satellite/satellite.hpp>

#include "support/contract.hpp"
#include "support/economy.hpp"

#include <unsupported/Eigen/AutoDiff>

#include <span>

namespace {

/// The slow means of every driver, from 0 before the first row.
cc::Matrix<> slow_means(const cc::SatelliteParameters& p, const cc::Matrix<>& drivers) {
  cc::Matrix<> terms = cc::Matrix<>::Zero(drivers.rows(), p.coefficients.size());
  for (cc::Index i = 0; i < terms.cols(); ++i) {
    const cc::Index j = i / p.memories.size();
    const double w = p.memories(i % p.memories.size());
    for (cc::Index t = 0; t < terms.rows(); ++t) {
      for (cc::Index s = 0; s <= t; ++s) {
        terms(t, i) += (1 - w) * std::pow(w, t - s) * (drivers(s, j) - p.drivers[j].mean);
      }
    }
  }
  return terms;
}

/// The noise's covariance, from the cycle's moving average and a level that starts at 0.
cc::Matrix<> noise_covariance(const cc::SatelliteNoise& noise, cc::Index rows) {
  cc::Vector<> weights = cc::Vector<>::Zero(3000);
  weights.head(2) << 1, noise.cycle_lag_1;
  for (cc::Index i = 2; i < weights.size(); ++i) {
    weights(i) = (noise.cycle_lag_1 * weights(i - 1)) + (noise.cycle_lag_2 * weights(i - 2));
  }
  cc::Matrix<> covariance = cc::Matrix<>::Identity(rows, rows) * noise.irregular_variance;
  for (cc::Index lag = 0; lag < rows; ++lag) {
    const double cycle = noise.cycle_variance * weights.head(2900).dot(weights.segment(lag, 2900));
    for (cc::Index t = lag; t < rows; ++t) {
      covariance(t, t - lag) += cycle + (noise.level_variance * static_cast<double>(t - lag));
      covariance(t - lag, t) = covariance(t, t - lag);
    }
  }
  return covariance;
}

}  // namespace

TEST_CASE("The satellite's forecast is the normal conditioned on the whole history") {
  constexpr cc::Index rows = 30;
  const cc::Sample<> all = test::simulated_economy(rows + 5, 2, 1);
  const cc::Satellite model{.robust = false};
  cc::SatelliteParameters p = model.fit(all.rows(0, rows)).parameters();
  p.seasons = cc::Vector<>{{0.01, 0, -0.02, 0.01}};
  for (cc::SatelliteDriver& driver : p.drivers) {
    driver.persistence = 0;
  }
  const auto forecast =
      model.from_parameters(all.rows(0, rows), p).forecast(all.realised_future(rows, 5));

  const cc::Matrix<> terms = slow_means(p, all.drivers());
  const cc::Vector<> economy = (terms * p.coefficients) + p.seasons.replicate(9, 1).topRows(35);
  const cc::Vector<> noise = (all.targets().array() + p.offset).sqrt().matrix() - economy;
  const cc::Matrix<> covariance = noise_covariance(p.noise, all.size());
  const cc::Matrix<> inverse =
      *cc::detail::inverse_spd<double>(covariance.topLeftCorner(rows, rows));
  for (cc::Index t = rows; t < all.size(); ++t) {
    // The best weights that sum to 1, since the level's start is unknown.
    cc::Vector<> weights = inverse * covariance.col(t).head(rows);
    weights += inverse.rowwise().sum() * ((1 - weights.sum()) / inverse.sum());
    cc::Vector<> error = -cc::Vector<>::Unit(all.size(), t);
    error.head(rows) = weights;
    const double location = economy(t) + weights.dot(noise.head(rows));
    const double deviation =
        std::sqrt(error.dot(covariance * error) +
                  (p.coefficient_root.transpose() * terms.transpose() * error).squaredNorm());
    for (const double level : {0.05, 0.5, 0.99}) {
      const double root = location + (deviation * cc::normal_quantile(level));
      CHECK_NEAR(forecast.quantile(level)(t - rows, 0), 1e-10, (root * root) - p.offset);
    }
  }
}

TEST_CASE("The errors that are minimised are those of the normal conditioned on each origin") {
  namespace steps = cc::detail::satellite;
  constexpr cc::Index rows = 45;
  cc::detail::WorkMatrix series(5, rows);
  series = test::noise(5, rows, 3);
  std::vector<cc::Index> used;
  for (cc::Index t = 0; t < rows; ++t) {
    if (t == 0 || t == 20 || t == 21) {
      series(4, t) = cc::missing<>;
    } else {
      used.push_back(t);
    }
  }
  steps::ErrorFilter<cc::detail::Lanes<double>> filter(series, 4);
  const steps::Errors<double> errors(filter, series, {3, 4}, 0.3);
  // A large variance of the first level stands for knowing nothing of it.
  const cc::Matrix<> covariance = noise_covariance(errors.noise(), rows).array() + 1e7;
  cc::Matrix<> gram = cc::Matrix<>::Zero(5, 5);
  for (const cc::Index horizon : {1, 4, 12}) {
    for (const cc::Index t : std::span(used).subspan(1)) {
      std::vector<cc::Index> known = used;
      std::erase_if(known, [&](cc::Index s) { return s > (std::max)(t - horizon, used[0]); });
      const cc::Vector<> shared = covariance(known, t);
      const cc::Vector<> weights = cc::detail::cholesky_solve<double>(
          *cc::detail::cholesky<double>(covariance(known, known)), shared);
      const cc::Vector<> error =
          series.col(t) - (cc::Matrix<>(series(Eigen::indexing::all, known)) * weights);
      gram += error * error.transpose() / (covariance(t, t) - shared.dot(weights));
    }
  }
  cc::detail::clear_upper_triangle(gram);
  CHECK(errors.count() == 3 * 41);
  CHECK_NEAR(errors.gram(), 1e-4, cc::Matrix<>(gram / 6));
}

TEST_CASE("The mean rate counts the mass at 0 and at 1") {
  for (const double location : {-0.1, 0.12, 0.5, 1.0}) {
    const cc::detail::satellite::RateLaw law{0.01, {location, 0.1}};
    double mean = 0;
    for (int i = 0; i < 20000; ++i) {
      mean += (1 - law.cdf((i + 0.5) / 20000)) / 20000;
    }
    CHECK_NEAR(law.mean(), 1e-8, mean);
  }
}

TEST_CASE("The signed ridge is the best of all ways to hold coefficients at 0") {
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    cc::Matrix<> data = test::noise(12, 6, seed);
    data.leftCols(5).colwise() += 2 * test::noise(12, 1, seed + 50).col(0);
    const cc::Matrix<> gram = data.transpose() * data;
    const std::vector signs{1, 1, -1, -1, 0};
    double least = gram(5, 5);
    for (unsigned mask = 0; mask < 16; ++mask) {
      const auto ridge = cc::detail::satellite::solve_ridge(
          gram, 0.5, {(mask & 1U) > 0, (mask & 2U) > 0, (mask & 4U) > 0, (mask & 8U) > 0, false});
      const cc::Vector<> b = ridge.coefficients;
      if (b.head(2).minCoeff() >= 0 && b.segment(2, 2).maxCoeff() <= 0) {
        least = std::fmin(
            least, (data.col(5) - (data.leftCols(5) * b)).squaredNorm() + (0.5 * b.squaredNorm()));
      }
    }
    CHECK_NEAR(cc::detail::satellite::solve_signed_ridge(gram, 0.5, signs).misfit, 1e-10, least);
  }
}

TEST_CASE("The satellite's paths have the forecast's bands, with free drivers too") {
  const auto fit = cc::Satellite{}.fit(test::simulated_economy(40, 2, 2));
  cc::Scenario<> partly = test::one_driver_at(2, 0, 2, 6);
  partly.drivers.bottomRows(4).setConstant(cc::missing<>);
  partly.drivers(4, 1) = 1;
  for (const auto& scenario :
       {cc::Scenario<>{.horizon = 6}, partly, test::one_driver_at(3, 0, 2, 6)}) {
    const cc::Paths<> paths = fit.simulate(scenario, {.paths = 3000});
    for (const double level : {0.1, 0.9}) {
      const cc::Matrix<> quantiles = fit.forecast(scenario).quantile(level);
      for (const cc::Index step : {1, 6}) {
        const double below =
            (paths.draws(step).array() < quantiles(step - 1, 0)).cast<double>().mean();
        CHECK_NEAR(below, 3.5 * std::sqrt(0.09 / 3000), level);
      }
    }
  }
}

TEST_CASE("Responses and the split by driver agree with forecasts") {
  const cc::Sample<> sample = test::simulated_economy(120, 3, 3);
  const auto fit = cc::Satellite{.robust = false}.fit(sample);
  const cc::Scenario<> held{.drivers = sample.drivers().bottomRows(1).replicate(12, 1)};
  cc::Scenario<> raised = held;
  raised.drivers.col(0).array() += fit.parameters().drivers[0].deviation;
  const cc::Matrix<> gap = fit.forecast(raised).mean() - fit.forecast(held).mean();
  // They differ by what the wider band adds to the mean.
  CHECK_NEAR(cc::Matrix<>(fit.responses(12).col(0)), 0.01 * gap.maxCoeff(), gap);
  CHECK_NEAR(cc::Matrix<>(fit.gap_by_driver(raised, held).col(0)), 1e-15, gap);

  raised.drivers.col(1).array() += 1;
  const cc::Matrix<> parts = fit.gap_by_driver(raised, held);
  CHECK_NEAR(cc::Matrix<>(parts.rowwise().sum()), 1e-15,
             cc::Matrix<>(fit.forecast(raised).mean() - fit.forecast(held).mean()));
  CHECK(parts.col(0).minCoeff() > 0);
  CHECK(parts.col(1).maxCoeff() < 0);
  CHECK(parts.col(2).isZero(0));
}

TEST_CASE("The satellite's mean takes the user's scalar") {
  const auto fit = cc::Satellite{}.fit(test::simulated_economy(50, 2, 4));
  const cc::Matrix<> drivers = test::noise(4, 2, 5);
  const cc::Matrix<> mean = fit.forecast({.drivers = drivers}).mean();
  CHECK_NEAR(fit.mean_path(drivers.cast<long double>()).cast<double>().eval(), 1e-15, mean);

  using Dual = Eigen::AutoDiffScalar<Eigen::VectorXd>;
  cc::Matrix<Dual> dual = drivers.cast<Dual>();
  dual(1, 0) = Dual(drivers(1, 0), 1, 0);
  const cc::Vector<Dual> path = fit.mean_path(dual);
  cc::Matrix<> step = cc::Matrix<>::Zero(4, 2);
  step(1, 0) = 1e-5;
  const cc::Vector<> slope = (fit.mean_path(drivers + step) - fit.mean_path(drivers - step)) / 2e-5;
  for (cc::Index t = 0; t < 4; ++t) {
    CHECK_NEAR(path(t).derivatives()(0), 1e-10, slope(t));
  }
  CHECK(slope(3) > 0);
}

TEST_CASE("Satellite keeps the contract") {
  const cc::Sample<> sample = test::simulated_economy(60, 2, 6);
  test::check_forecaster(cc::Satellite{}, sample);
  test::check_forecaster(cc::Satellite{.rises_with = {"d0"}}, sample);
  test::check_units(cc::Satellite{}, sample, {.targets = false});
  test::check_bad_input(cc::Satellite{}, sample);

  const auto fit = cc::Satellite{}.fit(sample.rows(0, 50));
  CHECK_NEAR(fit.update(sample.rows(50, 10)).forecast(4).quantile(0.9), 1e-15,
             cc::Satellite{}.from_parameters(sample, fit.parameters()).forecast(4).quantile(0.9));
  // A rate in other units, while still far below 1, gives the same forecast in them.
  const auto small = cc::Satellite{}.fit(sample.with_targets(sample.targets() * 1e-9).rows(0, 50));
  CHECK_NEAR(cc::Matrix<>(small.forecast(4).mean() * 1e9), 1e-10, fit.forecast(4).mean());

  CHECK_REFUSED("never per cent", cc::Satellite{}.fit(sample.with_targets(sample.targets() * 100)));
  CHECK_REFUSED("'gdp'", cc::Satellite{.falls_with = {"gdp"}}.fit(sample));
  CHECK_REFUSED("both rise and fall",
                cc::Satellite{.rises_with = {0}, .falls_with = {"d0"}}.fit(sample));
  CHECK_REFUSED("loaded fit", cc::SatelliteFit<>::from_record(fit.to_record()).residuals());
  CHECK(cc::Satellite{}.fit(sample.with_periods({})).summary().warnings.size() == 1);
}
