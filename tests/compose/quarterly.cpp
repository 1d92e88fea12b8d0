#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/compose/quarterly.hpp>
#include <creditcycle/compose/winsorize.hpp>
#include <creditcycle/data/disaggregate.hpp>
#include <creditcycle/linear/autoregression.hpp>

#include "support/contract.hpp"
#include "support/hostile.hpp"
#include "support/test.hpp"

#include <cmath>
#include <string>
#include <vector>

namespace {

/// Keeps its sample. Each step is the last target plus the first driver plus standard normal noise.
struct Echo {
  struct Fit {
    cc::Sample<> seen;

    [[nodiscard]] static cc::Summary summary() { return {.title = "Echo"}; }
    [[nodiscard]] cc::PointForecast<> forecast(cc::Index horizon) const {
      return forecast(cc::Scenario<>{.horizon = horizon});
    }
    [[nodiscard]] cc::PointForecast<> forecast(const cc::Scenario<>& scenario) const {
      const Eigen::MatrixXd x = cc::detail::future_drivers(cc::detail::Check("Echo"), scenario,
                                                           cc::detail::last_drivers(seen));
      Eigen::MatrixXd point(x.rows(), seen.target_count());
      for (cc::Index i = 0; i < point.size(); ++i) {
        point(i) = seen.targets()(seen.size() - 1, i / x.rows()) + x(i % x.rows(), 0);
      }
      return cc::PointForecast<>(point);
    }
    template <class Future>
    [[nodiscard]] cc::Paths<> simulate(const Future& future,
                                       const cc::SimulationOptions& options) const {
      const Eigen::MatrixXd point = forecast(future).point();
      Eigen::MatrixXd paths = test::noise(options.paths, point.size(), options.seed);
      for (cc::Index i = 0; i < paths.size(); ++i) {
        paths(i) += point(i / options.paths);
      }
      return {point.rows(), paths};
    }
  };

  [[nodiscard]] static Fit fit(const cc::Sample<>& sample) { return {sample}; }
};

/// Thirty years of a positive flow that follows its driver, which has one outlier.
cc::Sample<> annual_flows() {
  Eigen::MatrixXd x = test::noise(30, 1, 11);
  const Eigen::MatrixXd y = (0.3 * (x + test::noise(30, 1, 12))).array().exp();
  x(12, 0) = 9;
  return {y, x};
}

}  // namespace

static_assert(cc::Forecaster<cc::Quarterly<Echo>> &&
              cc::Transformer<cc::Winsorize, cc::Sample<float>>);

TEST_CASE("quarterly fits the quarters of its own rows and sums them to years") {
  const Eigen::MatrixXd y{{4, 1}, {8, 2}, {2, 6}, {6, 3}, {90, 90}};
  const auto first = cc::Period::year(2000);
  const auto years = cc::Sample(y, Eigen::VectorXd{{1, 2, 3, 4, 5}})
                         .with_periods({first, first + 1, first + 2, first + 3, first + 4});
  const auto fit = cc::quarterly(Echo{}, {.draws = 4000}).fit(years.rows(0, 4));
  const cc::Sample<> seen = fit.inner().seen;
  CHECK_NEAR(seen.targets().col(1), 0, cc::to_quarterly(y.col(1).head(4)));
  CHECK_NEAR(seen.drivers().middleRows(3, 3), 0, {1, 2, 2});
  CHECK(seen.periods().back() == cc::Period::quarter(2003, 4));

  const double last = seen.targets()(15, 1);
  CHECK_NEAR(fit.forecast(1).point()(0, 1), 1e-13, 4 * (last + 4));
  const auto forecast = fit.forecast(cc::Scenario<>{.drivers = Eigen::MatrixXd{{10}, {20}}});
  CHECK_NEAR(forecast.point().col(1), 1e-13, {4 * (last + 10), 4 * (last + 20)});
  // Four independent quarters have a deviation of 2.
  CHECK_NEAR(forecast.quantile(0.8413), 0.2, (forecast.point().array() + 2).matrix());

  CHECK_REFUSED("it must be annual", cc::quarterly(Echo{}).fit(seen));
  CHECK_REFUSED("multiple of 4", cc::quarterly(Echo{}, {.drivers_by_quarter = true}).fit(years));
  CHECK_REFUSED("draws", cc::quarterly(Echo{}, {.draws = 1'000'000'000}).fit(years));
  CHECK_REFUSED("the horizon", fit.forecast(1'000'000'000));
}

TEST_CASE("quarterly ends a spline at its last knot, and passes on the drivers of each quarter") {
  const Eigen::MatrixXd x = Eigen::VectorXd::LinSpaced(16, 1, 16).reshaped(4, 4).transpose();
  const auto years =
      cc::Sample(Eigen::Vector4d(4, 8, 2, 6), x).with_names({}, {"a_q1", "a_q2", "a_q3", "a_q4"});
  const auto fit =
      cc::quarterly(Echo{}, {.method = cc::Disaggregation::spline, .drivers_by_quarter = true})
          .fit(years);
  const cc::Sample<> seen = fit.inner().seen;
  CHECK_NEAR(seen.drivers(), 0, Eigen::VectorXd::LinSpaced(14, 1, 14));
  CHECK(seen.driver_names() == std::vector<std::string>{"a"});
  CHECK_NEAR(fit.forecast(2).point(), 1e-13, {6 + (4 * 16), 6 + (4 * 16)});
  const cc::Scenario<> scenario{.drivers = Eigen::MatrixXd{{1, 2, 3, 4}, {10, 20, 30, 40}}};
  CHECK_NEAR(fit.forecast(scenario).point(), 1e-13, {16, 106});
  CHECK_NEAR(fit.forecast(scenario).median(), 0.2, {16, 106});
}

TEST_CASE("quarterly takes in a year as the last quarters of the whole history") {
  const auto method = GENERATE(cc::Disaggregation::total_preserving, cc::Disaggregation::spline);
  const cc::Sample<> years = annual_flows();
  const auto model = cc::quarterly(cc::Autoregression{.lags = 2}, {.method = method, .draws = 2});
  const auto fit = model.fit(years.rows(0, 27));
  // The equation of 27 years, run by hand from the quarters of all 30.
  const Eigen::VectorXd b = fit.inner().coefficients();
  const Eigen::VectorXd all = cc::to_quarterly(years.targets().col(0), method);
  std::vector<double> y(all.begin(), all.end() - (method == cc::Disaggregation::spline ? 2 : 0));
  while (y.size() < 124) {
    y.push_back(b(0) + (b(1) * y.back()) + (b(2) * y[y.size() - 2]) +
                (b(3) * years.drivers()(29, 0)));
  }
  CHECK_NEAR(fit.update(years.rows(27, 3)).forecast(1).point()(0), 1e-7,
             y[120] + y[121] + y[122] + y[123]);
  const cc::QuarterlyFit<cc::LinearFit<>> bare(fit.inner(), {}, Eigen::MatrixXd(0, 1));
  CHECK_REFUSED("has no update", bare.update(years.rows(27, 1)));
}

TEST_CASE("Winsorize clips later rows at the bounds of the rows it was fitted on") {
  // The first four rows have the mean 2 and the deviation 4.
  const Eigen::VectorXd x{{0, 0, 0, 8, -50, cc::missing<>}};
  const cc::Sample sample(x, x);
  const auto fit = cc::Winsorize{.limit = 1}.fit(sample.rows(0, 4));
  CHECK_NEAR(fit.lower()(0), 1e-14, -2);
  CHECK_NEAR(fit.upper()(0), 1e-14, 6);
  const cc::Sample<> clipped = fit.transform(sample);
  CHECK_NEAR(clipped.drivers().topRows(5), 1e-14, {0, 0, 0, 6, -2});
  CHECK(std::isnan(clipped.drivers()(5, 0)));
  CHECK(clipped.targets()(4, 0) == -50);
  CHECK_REFUSED("the number of drivers", fit.transform(cc::Sample(x)));
  CHECK_REFUSED("the limit", cc::Winsorize{.limit = -1}.fit(sample));
}

TEST_CASE("quarterly keeps the contract of a forecaster") {
  const auto method = GENERATE(cc::Disaggregation::total_preserving, cc::Disaggregation::spline);
  const auto model = cc::quarterly(cc::Autoregression{.lags = 2}, {.method = method, .draws = 200});
  test::check_forecaster(model, annual_flows());
  // A shift moves the quarters' bound of zero.
  test::check_units(model, annual_flows(), {.shifts = method == cc::Disaggregation::spline});
  test::check_bad_input(model, annual_flows());
  test::check_hostile(model, {.seeds = 1});
}

TEST_CASE("A model behind Winsorize keeps the contract of a forecaster") {
  const auto model = cc::Winsorize{.limit = 2} | cc::Autoregression{.lags = 1};
  test::check_forecaster(model, annual_flows());
  test::check_units(model, annual_flows());
  test::check_bad_input(model, annual_flows());
  test::check_hostile(model, {.seeds = 1});
}
