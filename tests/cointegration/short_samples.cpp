// Unit roots, lag orders and bands on as few rows as an annual default history has.
#include <creditcycle/cointegration.hpp>
#include <creditcycle/linear/autoregression.hpp>

#include "linear/fit_checks.hpp"
#include "systems.hpp"

using namespace systems;

namespace {

/// Simulated: y(t) = `lag` y(t-1) + e(t), after 20 rows that are dropped.
cc::Sample<> first_order_system(const MatrixXd& lag, int seed, cc::Index rows = 34) {
  MatrixXd y = test::noise(rows + 20, lag.rows(), seed);
  for (cc::Index t = 1; t < y.rows(); ++t) {
    for (cc::Index k = 0; k < y.cols(); ++k) {
      y(t, k) += lag.row(k).dot(y.row(t - 1));
    }
  }
  return cc::Sample<>(y.bottomRows(rows));
}

}  // namespace

TEST_CASE("ADF takes a low-default series") {
  // S&P's A default rate 2001-2024, in per cent; statsmodels and urca agree on the statistic.
  Eigen::VectorXd y = Eigen::VectorXd::Zero(24);
  y.head(9) << 0.26, 0, 0, 0.08, 0, 0, 0, 0.38, 0.22;
  CHECK_NEAR(cc::adf(y).statistic, 1e-7, -4.0682669);
  CHECK(cc::adf(y).warnings.empty());
  const auto far = cc::adf(y, {.max_lags = 9});
  CHECK(far.warnings.at(far.warnings.size() - 2).ends_with("make the regression singular"));
  CHECK(far.warnings.back().ends_with("rejects too often"));

  y.segment(3, 6).setZero();
  y(1) = 0.1;
  const auto selection = cc::select_lags(y);
  CHECK(selection.orders.size() == 2);
  CHECK(selection.warnings.at(0).find("singular") != std::string::npos);
}

TEST_CASE("The default ADF test rejects under 10% of random walks from 20 rows on") {
  for (const auto& [rows, deterministic] : {std::pair(20, Case::constant),
                                            {30, Case::constant},
                                            {20, Case::trend},
                                            {40, Case::trend}}) {
    int rejected = 0;
    for (int seed = 1; seed <= 2000; ++seed) {
      rejected += cc::adf(walks(rows, 1, seed), {.deterministic = deterministic}).rejects() ? 1 : 0;
    }
    CAPTURE(rows, to_string(deterministic));
    CHECK(rejected < 200);
    CHECK(rejected > 80);
  }
}

TEST_CASE("select_lags does not saturate a short sample") {
  const MatrixXd half = 0.5 * MatrixXd::Identity(3, 3);
  int longest = 0;
  int unguarded = 0;
  for (int seed = 1; seed <= 60; ++seed) {
    const cc::Sample<> sample = first_order_system(half, seed, 22);
    longest += cc::select_lags(sample).best(cc::Criterion::aic) > 1 ? 1 : 0;
    unguarded +=
        cc::select_lags(sample, {.rows_per_coefficient = 0}).best(cc::Criterion::aic) > 1 ? 1 : 0;
  }
  CHECK(longest == 0);
  CHECK(unguarded > 30);
  const auto listed = cc::select_lags(first_order_system(half, 1, 30));
  CHECK(listed.orders.size() == 5);
  CHECK(listed.warnings.at(0) == "the rows allow at most 2 lags");
  CHECK(cc::select_lags(first_order_system(half, 1, 30), {.max_lags = 12}).observations == 28);
  CHECK_REFUSED("needed", cc::select_lags(first_order_system(half, 1, 7)));
}

TEST_CASE("A system's widened bands are those of least squares where it is one") {
  const auto y = denmark().targets();
  const auto var = cc::Var{.parameter_uncertainty = true}.fit(denmark());
  const auto equation =
      cc::Ols{.parameter_uncertainty = true}.fit(cc::Sample<>(y.col(2).tail(54), y.topRows(54)));
  CHECK_NEAR(var.forecast(1).quantile(0.95).col(2), 1e-10,
             equation.forecast({.drivers = y.bottomRows(1)}).quantile(0.95));
  const cc::Vecm full{.lags = 1, .rank = 4, .parameter_uncertainty = true};
  CHECK_NEAR(full.fit(denmark()).forecast(5).quantile(0.95), 1e-8, var.forecast(5).quantile(0.95));

  const cc::Var system{.lags = 2, .parameter_uncertainty = true};
  const cc::Autoregression single{.lags = 2, .parameter_uncertainty = true};
  for (const cc::Index k : {1, 2}) {
    const cc::Sample<> one(y.col(k), y.col(3));
    const cc::Scenario<> path{.drivers = Eigen::Vector4d(0.1, 0.2, 0, 0.1)};
    CHECK_NEAR(system.fit(one).forecast(path).quantile(0.95), 1e-9,
               single.fit(one).forecast(path).quantile(0.95));
  }
}

TEST_CASE("A VECM's first step allows for the error of alpha and of beta") {
  // With no short run, the forecast's error is d(alpha) b'y + alpha d(b)'y, and the two are
  // uncorrelated once y is taken net of the relation.
  const MatrixXd y = denmark().targets().rightCols(2);
  const auto fit =
      cc::Vecm{.lags = 1, .rank = 1, .deterministic = Case::none, .parameter_uncertainty = true}
          .fit(cc::Sample<>(y));
  const Eigen::VectorXd relation = y.lazyProduct(fit.beta());
  const double squares = relation.head(54).squaredNorm();
  const Eigen::VectorXd net =
      y.col(1) - (relation * relation.head(54).dot(y.col(1).head(54)) / squares);
  const MatrixXd sigma = fit.residual_covariance() * 54 / 53;
  const MatrixXd alpha = fit.alpha();
  const double precision =
      alpha.col(0).dot(cc::detail::inverse_spd<double>(sigma)->lazyProduct(alpha.col(0)));
  const double variance =
      (sigma(1, 1) * (1 + (relation(54) * relation(54) / squares))) +
      (std::pow(alpha(1) * net(54), 2) / net.head(54).squaredNorm() / precision);
  const auto forecast = fit.forecast(1);
  CHECK_NEAR(forecast.quantile(0.95)(1) - forecast.mean()(1), 1e-12,
             cc::detail::student_quantile(0.95, 53) * std::sqrt(variance));
}

TEST_CASE("A system's widened paths agree with its forecast, also given imposed values") {
  const cc::Sample<> sample(denmark().targets().topRightCorner(16, 2));
  const cc::Vecm model{
      .rank = 1, .deterministic = Case::restricted_constant, .parameter_uncertainty = true};
  cc::Scenario<> stress{.targets = MatrixXd::Constant(3, 2, cc::missing<>)};
  stress.targets(1, 0) = 0.25;
  fit_checks::check_paths_agree(model.fit(sample), stress);
  fit_checks::check_paths_agree(cc::Var{.parameter_uncertainty = true}.fit(sample), {.horizon = 3});
  const auto forecast = model.fit(sample).forecast(stress);
  CHECK(forecast.quantile(0.99)(1, 0) == 0.25);
  CHECK_NEAR(forecast.point(), 0,
             cc::Vecm{.rank = 1, .deterministic = Case::restricted_constant}
                 .fit(sample)
                 .forecast(stress)
                 .point());
}

TEST_CASE("On 30 rows the 90% bands of a system cover 86% to 94%") {
  const auto check = [](const auto& model, const MatrixXd& lag) {
    const Eigen::Vector4d share =
        fit_checks::coverage(model, [&](int seed) { return first_order_system(lag, seed); }, 500);
    CAPTURE(lag, share.transpose());
    CHECK(share.minCoeff() >= 0.86);
    CHECK(share.maxCoeff() <= 0.94);
  };
  check(cc::Var{.parameter_uncertainty = true}, MatrixXd{{0.7, 0.2}, {0, 0.5}});
  check(cc::Vecm{.rank = 1, .parameter_uncertainty = true}, MatrixXd{{0.5, 0.5}, {0, 1}});
}
