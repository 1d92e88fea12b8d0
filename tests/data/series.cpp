#include <creditcycle/core/distribution.hpp>
#include <creditcycle/data/disaggregate.hpp>
#include <creditcycle/data/events.hpp>
#include <creditcycle/data/hodrick_prescott.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/data/transform_codes.hpp>
#include <creditcycle/data/winsorize.hpp>

#include "support/test.hpp"

#include <chrono>
#include <cmath>
#include <vector>

namespace {

/// The series after its leading gaps, of which there must be `gaps`.
Eigen::VectorXd after(cc::Index gaps, const Eigen::VectorXd& series) {
  CHECK(series.head(gaps).array().isNaN().all());
  return series.tail(series.size() - gaps);
}

Eigen::VectorXd picked(const Eigen::VectorXd& series, const std::vector<int>& rows) {
  return series(rows);
}

}  // namespace

TEST_CASE("Lags, differences and growth rates keep their rows") {
  const std::vector<float> x{1, 2, 6, 12};
  CHECK_NEAR(after(1, cc::lag(x)), 0, {1, 2, 6});
  CHECK_NEAR(after(2, cc::diff(x, 2)), 0, {5, 10});
  CHECK_NEAR(after(1, cc::growth(x)), 0, {1, 2, 1});
  CHECK(after(4, cc::lag(x, 9)).size() == 0);
  CHECK_REFUSED("periods is -1", cc::lag(x, -1));
  CHECK_REFUSED("row 1 of the series is 0", cc::growth(std::vector{1, 0, 2}));
}

TEST_CASE("The transform codes are those of FRED-MD") {
  const Eigen::Vector4d x(1, 2, 6, 12);
  const auto coded = [&](int code) { return cc::apply_transform_code(x, code); };
  CHECK_NEAR(coded(1), 0, x);
  CHECK_NEAR(after(1, coded(2)), 0, {1, 4, 6});
  CHECK_NEAR(after(2, coded(3)), 0, {3, 2});
  CHECK_NEAR(coded(4), 1e-15, {0, std::log(2), std::log(6), std::log(12)});
  CHECK_NEAR(after(1, coded(5)), 1e-15, {std::log(2), std::log(3), std::log(2)});
  CHECK_NEAR(after(2, coded(6)), 1e-15, {std::log(1.5), -std::log(1.5)});
  CHECK_NEAR(after(2, coded(7)), 0, {1, -1});
  CHECK_REFUSED("the code is 8", coded(8));

  const cc::Frame panel = cc::read_csv(test::data_file("us_macro_panel.csv"));
  const cc::Frame stationary = cc::apply_transform_codes(panel);
  CHECK_NEAR(stationary["gdpc1"](1), 1e-14, std::log(panel["gdpc1"](1) / panel["gdpc1"](0)));
  CHECK(stationary["unrate"](1) == panel["unrate"](1) - panel["unrate"](0));
  CHECK_REFUSED("no row of codes", cc::apply_transform_codes(stationary));
  CHECK_REFUSED(
      "row 1 of column 'x' is -1",
      cc::apply_transform_codes(cc::parse_csv("year,x\nTransform:,5\n2019,1\n2020,-1\n")));
}

TEST_CASE("Winsorising clips at the mean plus a multiple of the deviation, in any unit") {
  // The mean is 2 and the deviation 4.
  const Eigen::VectorXd x{{cc::missing<>, 0, 0, 0, 8}};
  for (const double unit : {1.0, 1e-200, 1e200}) {
    CHECK_NEAR(after(1, cc::winsorize(x * unit, 1)) / unit, 1e-14, {0, 0, 0, 6});
  }
  CHECK_NEAR(cc::winsorize(std::vector{0.1, 0.1, 0.1}), 0, {0.1, 0.1, 0.1});
  CHECK_REFUSED("the limit is 0", cc::winsorize(x, 0));
}

TEST_CASE("An event marks its period, or the next day that there is") {
  using namespace std::chrono;
  const auto first = cc::Period::week_ending(2020y / March / 6);
  const std::vector weeks{first, first + 1, first + 2};
  CHECK_NEAR(
      cc::event_dummy(weeks, {2020y / 2 / 28, 2020y / 3 / 15, 2020y / 3 / 20, 2020y / 3 / 21}), 0,
      {0, 0, 1});
  const std::vector open{cc::Period::day(2020y / 3 / 13), cc::Period::day(2020y / 3 / 16)};
  CHECK_NEAR(cc::event_dummy(open, {2020y / 3 / 15}), 0, {0, 1});
}

TEST_CASE("The expanding quantile equals a sort of each window, ties included") {
  const Eigen::VectorXd x = (test::noise(200, 1, 3) * 4).array().round();
  for (const double level : {0.1, 0.5, 0.975}) {
    Eigen::VectorXd expected = Eigen::VectorXd::Zero(x.size());
    for (cc::Index t = 5; t < x.size(); ++t) {
      const double quantile =
          cc::Distribution::empirical({x.data(), x.data() + t + 1}).quantile(level);
      expected(t) = x(t) > quantile + 1e-9 ? x(t) : 0;
    }
    CHECK(expected.any());
    CHECK_NEAR(cc::above_expanding_quantile(x, {.level = level, .first = 5}), 0, expected);
  }
  CHECK_NEAR(after(1, cc::above_expanding_quantile(std::vector{cc::missing<>, 1.0, 2.0})), 0,
             {0, 2});
}

TEST_CASE("The Hodrick-Prescott filter solves its normal equations") {
  const Eigen::VectorXd gdp =
      cc::read_csv(test::data_file("us_quarterly.csv"))["real_gdp"].array().log();
  // statsmodels' hpfilter.
  CHECK_NEAR(picked(cc::hodrick_prescott(gdp).cycle, {0, 1, 100, 174}), 1e-10,
             {0.016671314266503, 0.014260504423488, -0.005779581783834, 0.00416328370873});
  CHECK_NEAR(cc::hodrick_prescott(gdp.array() + 1e6).cycle, 1e-9, cc::hodrick_prescott(gdp).cycle);

  for (const cc::Index n : {3, 4, 5, 2000}) {
    const Eigen::VectorXd y = test::noise(n, 1, 1);
    const auto [trend, cycle] = cc::hodrick_prescott(y, 6.25);
    Eigen::VectorXd gradient = trend - y;
    for (cc::Index t = 0; t + 2 < n; ++t) {
      const Eigen::Vector3d second(1, -2, 1);
      gradient.segment<3>(t) += 6.25 * second.dot(trend.segment<3>(t)) * second;
    }
    CHECK(gradient.norm() < 1e-10);
    CHECK_NEAR(trend + cycle, 1e-14, y);
  }
  CHECK_REFUSED("at least 3", cc::hodrick_prescott(gdp.head(2)));
  CHECK_REFUSED("row 0", cc::hodrick_prescott(cc::diff(gdp)));
}

TEST_CASE("The spline through second quarters is SciPy's CubicSpline") {
  const Eigen::VectorXd years =
      cc::read_csv(test::data_file("sp_defaults_annual.csv"))["default_pct"];
  CHECK_NEAR(picked(cc::to_quarterly(years, cc::Disaggregation::spline), {0, 1, 2, 79, 158, 159}),
             1e-13,
             {-0.176404608652103, 0.0375, 0.180905484037648, 0.782740413138799, 0.857037450102662,
              1.071579033607099});
  CHECK_REFUSED("at least 4", cc::to_quarterly(years.head(3), cc::Disaggregation::spline));
}

TEST_CASE("Total-preserving quarters sum to their years and are not negative") {
  // Where the filter is idle, the increments of SciPy's natural spline through the running total.
  CHECK_NEAR(picked(cc::to_quarterly(std::vector{4.0, 5.0, 7.0, 6.0, 5.5}), {0, 5, 10, 19}), 1e-13,
             {0.974768241626794, 1.164884868421053, 1.812014055023921, 1.368271531100479});
  CHECK_NEAR(cc::to_quarterly(std::vector{8}), 1e-15, {2, 2, 2, 2});

  const Eigen::VectorXd years = test::noise(300, 1, 2).cwiseMax(0).array().pow(6);
  const Eigen::MatrixXd quarters = cc::to_quarterly(years).reshaped(4, 300);
  for (cc::Index year = 0; year < years.size(); ++year) {
    CHECK_NEAR(quarters.col(year).sum(), 1e-14 * years(year), years(year));
    CHECK(quarters.col(year).minCoeff() >= 0.01 * years(year));
  }
}
