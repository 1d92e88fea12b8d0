#include <creditcycle/compose.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/naive.hpp>

#include "support/contract.hpp"
#include "support/hostile.hpp"

namespace {

/// Simulated rates near 5%, which follow a persistent driver.
cc::Sample<> persistent_rates() {
  Eigen::MatrixXd x = test::noise(60, 1, 5);
  for (cc::Index t = 1; t < x.rows(); ++t) {
    x(t) += 0.7 * x(t - 1);
  }
  return {0.05 * (0.2 * (x + test::noise(60, 1, 6))).array().exp(), x};
}

struct Asinh {
  static std::string name() { return "asinh"; }
  static std::pair<double, double> range() { return {-HUGE_VAL, HUGE_VAL}; }
  static double to_signal(double y) { return std::asinh(y); }
  static double from_signal(double x) { return std::sinh(x); }
  static double log_slope(double y) { return -std::log(std::hypot(1, y)); }
};

/// The mean of max(X, 0)^2 for a normal X.
double mean_positive_square(double mean, double deviation) {
  const double z = mean / deviation;
  return (((mean * mean) + (deviation * deviation)) * cc::normal_cdf(z)) +
         (mean * deviation * cc::normal_pdf(z));
}

}  // namespace

TEST_CASE("Each scale has its inverse and its derivative") {
  using Kind = cc::Scale::Kind;
  for (const Kind kind :
       {Kind::logit, Kind::probit, Kind::cloglog, Kind::log, Kind::square_root, Kind::box_cox}) {
    const cc::Scale scale{kind, 0.3};
    INFO(scale.name());
    for (const double y : {1e-6, 0.02, 0.5, 0.9}) {
      CHECK_NEAR(scale.from_signal(scale.to_signal(y)) / y, 1e-12, 1);
      const double step = 1e-5 * y;
      CHECK_NEAR(std::log((scale.to_signal(y + step) - scale.to_signal(y - step)) / (2 * step)),
                 1e-7, scale.log_slope(y));
    }
    CHECK(scale.from_signal(-1e3) == 0);
  }
  CHECK_NEAR(cc::Scale{Kind::cloglog}.to_signal(1 - std::exp(-2)), 1e-15, std::log(2));
  CHECK_NEAR((cc::Scale{Kind::box_cox, 0.5}.to_signal(9)), 1e-15, 4);
}

TEST_CASE("The square root keeps zeros, and is Box and Cox's power of one half") {
  const Eigen::VectorXd y{{0, 0.04, 0.01, 0, 0.09}};
  const auto fit = cc::square_root(cc::LongRunMean{}).fit(cc::Sample(y));
  const double deviation = std::sqrt(0.017);
  CHECK_NEAR(fit.forecast(1).median(), 1e-15, {0.12 * 0.12});
  CHECK_NEAR(fit.forecast(1).point(), 1e-6, {mean_positive_square(0.12, deviation)});
  CHECK_NEAR(fit.forecast(1).cdf(0), 1e-14, {cc::normal_cdf(-0.12 / deviation)});
  CHECK(fit.forecast(1).quantile(0.05)(0) == 0);
  CHECK(fit.summary().warnings.empty());

  const cc::Sample<> sample = persistent_rates();
  const auto root = cc::square_root(cc::Autoregression{}).fit(sample);
  const auto power = cc::box_cox(cc::Autoregression{}, 0.5).fit(sample);
  CHECK_NEAR(power.forecast(3).quantile(0.9), 1e-14, root.forecast(3).quantile(0.9));
  CHECK_NEAR(power.log_likelihood(), 1e-10, root.log_likelihood());
  CHECK_NEAR(cc::box_cox(cc::Autoregression{}, 1).fit(sample).log_likelihood(), 1e-10,
             cc::Autoregression{}.fit(sample).log_likelihood());
  CHECK_NEAR(cc::box_cox(cc::Autoregression{}, 0).fit(sample).forecast(2).point(), 0,
             cc::log(cc::Autoregression{}).fit(sample).forecast(2).point());
  CHECK_REFUSED("the power is -1", cc::box_cox(cc::Autoregression{}, -1));
}

TEST_CASE("A user's scale gives its own mean") {
  const Eigen::Vector3d signals(-1, 0.5, 2);
  const auto fit =
      cc::transformed(cc::LongRunMean{}, Asinh{}).fit(cc::Sample(signals.array().sinh()));
  CHECK_NEAR(fit.forecast(1).point(), 1e-12, {std::sinh(0.5) * std::exp(2.25 / 2)});
  CHECK_REFUSED("cannot be stored", cc::AnyFit<>(fit).to_record());
}

TEST_CASE("bounded moves what lies beyond a bound onto it") {
  const auto fit = cc::bounded(cc::LongRunMean{}).fit(cc::Sample(Eigen::Vector3d(0, 0.1, 0.2)));
  CHECK_NEAR(fit.forecast(1).cdf(0), 1e-14, {cc::normal_cdf(-1)});
  CHECK_NEAR(fit.forecast(1).point(), 2e-4, {0.1 * (cc::normal_cdf(1) + cc::normal_pdf(1))});
  CHECK_NEAR(fit.simulate(2).values(), 0, fit.inner().simulate(2).values().cwiseMax(0));
  CHECK_REFUSED("lower bound", cc::bounded(cc::LongRunMean{}, {2, 1}).fit(persistent_rates()));
}

TEST_CASE("reverting_drivers returns free drivers to their mean, from the last one known") {
  const cc::Sample<> sample = persistent_rates();
  const auto fit = cc::reverting_drivers(cc::Ols{}).fit(sample);
  const double mean = sample.drivers().mean();
  const Eigen::VectorXd x = sample.drivers().array() - mean;
  const double slope = cc::ols(x.head(59), x.tail(59)).coefficients(0);
  const auto given = [&](double first, double second) {
    return fit.inner().forecast(cc::Scenario<>{.drivers = Eigen::Vector2d(first, second)}).point();
  };
  CHECK_NEAR(fit.forecast(2).point(), 1e-15,
             given(mean + (slope * x(59)), mean + (slope * slope * x(59))));
  CHECK_NEAR(fit.forecast(cc::Scenario<>{.drivers = Eigen::Vector2d(4, cc::missing<>)}).point(),
             1e-15, given(4, mean + (slope * (4 - mean))));
  CHECK_NEAR(fit.update(sample.rows(7, 1)).forecast(2).point(), 1e-15,
             given(mean + (slope * x(7)), mean + (slope * slope * x(7))));
}

TEST_CASE("The scales, bounds and reverting drivers keep the contract") {
  const auto model =
      cc::bounded(cc::reverting_drivers(cc::Lag{} | cc::square_root(cc::Autoregression{})));
  test::check_forecaster(model, persistent_rates());
  test::check_hostile(model, {.counts = true});
  test::check_forecaster(cc::cloglog(cc::Autoregression{}), persistent_rates());
  test::check_forecaster(cc::box_cox(cc::Autoregression{}, 0.2), persistent_rates());
}
