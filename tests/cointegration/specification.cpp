// Unit roots, lag order and cointegrating rank.
#include <creditcycle/cointegration.hpp>

#include "systems.hpp"

#include <cmath>
#include <numbers>

using namespace systems;

namespace {

Eigen::VectorXd unemployment() {
  return cc::read_csv(test::data_file("us_quarterly.csv"))["unemployment"];
}

void check_trace(cc::Index lags, Case deterministic, std::initializer_list<double> statistics,
                 std::initializer_list<double> p_values) {
  CAPTURE(lags, to_string(deterministic));
  const auto tests = cc::johansen(denmark(), {.lags = lags, .deterministic = deterministic});
  CHECK_NEAR(column(tests.trace, &cc::TestResult::statistic), 1e-7, statistics);
  CHECK_NEAR(column(tests.trace, &cc::TestResult::p_value), 1e-4, p_values);
}

/// Two common trends that drift as the case allows, and one stationary series.
MatrixXd rank_one(Case deterministic, std::uint64_t seed) {
  constexpr cc::Index rows = 400;
  const bool drifts = deterministic >= Case::constant;
  MatrixXd y = test::noise(rows, 3, seed);
  double* trend = &y(0, 0);
  double* other = &y(0, 1);
  double* tied = &y(0, 2);
  for (cc::Index t = 0; t < rows; ++t) {
    const auto time = static_cast<double>(t);
    if (t > 0) {
      trend[t] += trend[t - 1] + (drifts ? 1 : 0) + (deterministic == Case::trend ? time / 20 : 0);
      other[t] += other[t - 1];
    }
    tied[t] += trend[t] + (deterministic == Case::none ? 0 : 3) +
               (deterministic >= Case::restricted_trend ? time / 10 : 0);
  }
  return y;
}

}  // namespace

TEST_CASE("ADF agrees with statsmodels") {
  const Eigen::VectorXd y = unemployment();
  const auto figures = [&y](Case deterministic) {
    const auto found = cc::adf(y, {.lags = 2, .deterministic = deterministic});
    return MatrixXd{{found.statistic, found.p_value, found.critical.one_percent,
                     found.critical.five_percent, found.critical.ten_percent}};
  };
  CHECK_NEAR(figures(Case::none), 1e-8,
             {-0.8876224715, 0.3339614586, -2.578861437, -1.942669236, -1.615362568});
  CHECK_NEAR(figures(Case::constant), 1e-8,
             {-2.566471791, 0.1001267345, -3.468952198, -2.878495056, -2.575809136});
  CHECK_NEAR(figures(Case::trend), 1e-8,
             {-2.841292239, 0.182191861, -4.012391592, -3.436329934, -3.142219629});

  const auto chosen = cc::adf(y, {.max_lags = 8});
  CHECK_NEAR(chosen.statistic, 1e-8, -3.072577389);
  CHECK(chosen.lags == 0);
  const auto money = cc::adf(denmark().targets().col(0));
  CHECK(money.lags == 4);
  CHECK_NEAR(money.statistic, 1e-8, -1.701885495);
  CHECK_NEAR(cc::adf(denmark().targets().col(2), {.criterion = cc::LagCriterion::bic}).statistic,
             1e-8, -1.650931028);
}

TEST_CASE("ADF refuses a straight line, and caps the lags of eight points") {
  const Eigen::VectorXd line = Eigen::VectorXd::LinSpaced(50, 0.3, 7.1);
  for (const Case deterministic : {Case::constant, Case::trend}) {
    CHECK_REFUSED("perfect fit", cc::adf(line, {.lags = 0, .deterministic = deterministic}));
  }
  CHECK_REFUSED("perfect fit", cc::adf(line));
  CHECK_REFUSED("perfect fit", cc::kpss(line, {.deterministic = Case::trend}));
  CHECK_REFUSED("perfect fit", cc::trend_test(line));

  const MatrixXd few = walks(8, 1, 3);
  const auto found = cc::adf(few);
  CHECK(found.lags == 0);
  CHECK(found.warnings.back() == "the rows allow at most 0 lags");
  CHECK(cc::adf(few, {.max_lags = 4}).warnings.back() == "the rows allow at most 2 lags");
  CHECK(found.statistic == cc::adf(few, {.lags = found.lags}).statistic);
  CHECK_REFUSED("rows", cc::adf(few, {.lags = 5}));
  CHECK_REFUSED("rows", cc::adf(std::vector<double>{}));
  CHECK_REFUSED("lags", cc::adf(few, {.lags = 1'000'000'000}));
  CHECK_REFUSED("restricted", cc::adf(few, {.deterministic = Case::restricted_trend}));
}

TEST_CASE("KPSS agrees with statsmodels, and its p-value with the published table") {
  CHECK_NEAR(cc::kpss(unemployment(), {.lags = 4}).statistic, 1e-9, 0.4366710953);
  CHECK_NEAR(cc::kpss(unemployment(), {.lags = 4, .deterministic = Case::trend}).statistic, 1e-9,
             0.1917652486);
  using cc::detail::cointegration::kpss_p_value;
  // Anderson and Darling's (1952) exact points, and the simulated ones of Kwiatkowski et al.
  CHECK_NEAR(kpss_p_value(0.46136, false), 1e-5, 0.05);
  CHECK_NEAR(kpss_p_value(0.74346, false), 1e-5, 0.01);
  CHECK_NEAR(kpss_p_value(0.119, true), 3e-3, 0.10);
  CHECK_NEAR(kpss_p_value(0.146, true), 3e-3, 0.05);
  CHECK_NEAR(kpss_p_value(0, true), 1e-6, 1);
  CHECK_REFUSED("lags", cc::kpss(unemployment(), {.lags = 175}));
}

TEST_CASE("The tests of one series do not depend on its units") {
  const Eigen::VectorXd y = unemployment();
  const auto figures = [](const Eigen::VectorXd& series) {
    return MatrixXd{{cc::adf(series).statistic, cc::kpss(series).statistic,
                     cc::trend_test(series).statistic, cc::normality_tests(series).kurtosis}};
  };
  CHECK_NEAR(figures(y * 1e12), 1e-10, figures(y));
  CHECK_NEAR(figures(y * 1e-9), 1e-10, figures(y));
  CHECK_NEAR(figures(y.array() + 1e6), 1e-7, figures(y));
}

TEST_CASE("The trend test is the regression on t and its square") {
  // Orthogonal to 1, t and t^2 on five points, with a sum of squares of 10.
  const Eigen::ArrayXd rest{{-1.0, 2.0, 0.0, -2.0, 1.0}};
  const Eigen::ArrayXd t{{1.0, 2.0, 3.0, 4.0, 5.0}};
  const auto found = cc::trend_test(2 + (3 * t) + (t * t) + rest);
  CHECK_NEAR(found.constant.estimate, 1e-12, 2);
  CHECK_NEAR(found.linear.estimate, 1e-12, 3);
  CHECK_NEAR(found.quadratic.standard_error, 1e-12, std::sqrt(5.0 / 14));
  CHECK_NEAR(found.statistic, 1e-10, (810.0 + 14) / 2 / 5);
  CHECK_NEAR(found.p_value, 1e-12, 1 / (1 + found.statistic));
}

TEST_CASE("Jarque-Bera agrees with statsmodels") {
  const auto rate = denmark().targets().col(2);
  const auto found = cc::normality_tests(rate.tail(54) - rate.head(54));
  CHECK_NEAR(found.jarque_bera.statistic, 1e-9, 10.5844276998);
  CHECK_NEAR(found.jarque_bera.p_value, 1e-10, 0.0050306109);
  CHECK_NEAR(found.skewness, 1e-9, -0.7774483967);
  CHECK_NEAR(found.kurtosis, 1e-9, 4.5121131078);
  CHECK_REFUSED("constant", cc::normality_tests(std::vector{1.0, 1.0, 1.0}));
}

TEST_CASE("The lag criteria agree with statsmodels, in both forms") {
  const auto standard = cc::select_lags(denmark());
  const auto lutkepohl = cc::select_lags(denmark(), {.lutkepohl = true});
  // statsmodels has log det Sigma for the likelihood, and counts the four constants.
  const double gaussian = 4 * std::log(2 * std::numbers::pi * std::numbers::e);
  const cc::LagOrder& two = standard.orders[2];
  CHECK_NEAR(column(standard.orders, &cc::LagOrder::aic).array() - gaussian, 1e-8,
             {-28.349568748, -34.455553257, -34.712352703, -34.503890119, -34.301533228});
  CHECK_NEAR(two.bic - gaussian, 1e-8, -33.348711080);
  CHECK_NEAR(two.hq - gaussian, 1e-8, -34.191264907);
  CHECK_NEAR(two.log_fpe, 1e-8, std::log(8.5330243605e-16));
  CHECK_NEAR(lutkepohl.orders[2].aic + (8.0 / 51), 1e-8, -34.712352703);
  CHECK_NEAR(two.log_likelihood, 1e-9,
             cc::Var{.lags = 2}.fit(denmark().rows(2, 53)).log_likelihood());
  CHECK(standard.best(cc::LagCriterion::aic) == 2);
  CHECK(standard.best(cc::LagCriterion::fpe) == 2);
  CHECK(standard.best(cc::LagCriterion::bic) == 1);
  CHECK(lutkepohl.best(cc::LagCriterion::hq) == 2);
}

TEST_CASE("Johansen's tests agree with gretl in each deterministic case") {
  check_trace(1, Case::none, {39.18018332, 19.96486219, 9.557977498, 0.87348152},
              {0.0621, 0.1610, 0.1397, 0.4062});
  check_trace(1, Case::restricted_constant, {57.27478761, 26.22006784, 10.62052874, 1.036395746},
              {0.0237, 0.3343, 0.5859, 0.9317});
  check_trace(1, Case::constant, {54.80267424, 25.01678555, 9.992746382, 0.4684605805},
              {0.0086, 0.1658, 0.2865, 0.4937});
  check_trace(1, Case::restricted_trend, {71.35985389, 38.97632659, 17.66161906, 4.030034233},
              {0.0090, 0.1172, 0.3747, 0.7370});
  check_trace(1, Case::trend, {69.93334472, 38.27292858, 17.10423397, 3.551412568},
              {0.0012, 0.0211, 0.0739, 0.0595});
  check_trace(2, Case::none, {32.85391215, 15.94636717, 8.066075228, 2.230456906},
              {0.2274, 0.3891, 0.2331, 0.1586});
  check_trace(2, Case::restricted_constant, {52.71086604, 19.09464216, 8.947661301, 2.287849265},
              {0.0647, 0.7791, 0.7424, 0.7208});
  check_trace(2, Case::constant, {48.80373096, 17.29017198, 7.144888377, 0.5560157619},
              {0.0389, 0.6274, 0.5673, 0.4559});
  check_trace(2, Case::restricted_trend, {59.51161288, 26.63580394, 10.75335438, 2.130242828},
              {0.1089, 0.7039, 0.8833, 0.9457});
  check_trace(2, Case::trend, {58.50891008, 26.28291122, 10.40371817, 1.936958873},
              {0.0234, 0.3191, 0.4500, 0.1640});

  const auto tests = cc::johansen(denmark().targets());
  CHECK_NEAR(tests.eigenvalues, 1e-5, {0.44821, 0.17421, 0.11690, 0.010436});
  CHECK_NEAR(column(tests.max_eigenvalue, &cc::TestResult::p_value), 1e-5,
             {0.011959, 0.73451, 0.54673, 0.45588});
  CHECK_NEAR(
      column(cc::johansen(denmark(), {.deterministic = Case::restricted_trend}).max_eigenvalue,
             &cc::TestResult::p_value),
      1e-5, {0.036587, 0.56835, 0.76175, 0.94666});
  CHECK(tests.rank(0.05) == 1);
  CHECK(tests.rank(0.01) == 0);
  CHECK(tests.trace[0].warnings.size() == 1);
  CHECK(cc::johansen(denmark(), {.lags = 1}).trace[0].warnings.empty());
  // With one common trend and a free constant, the limit is chi-squared.
  CHECK_NEAR(tests.trace[3].critical.five_percent, 1e-5, 3.841459);
  CHECK_NEAR(tests.trace[3].critical.one_percent, 1e-5, 6.634897);
}

TEST_CASE("The trace is twice the gap in the likelihood of the residuals, also for 20 series") {
  const cc::Sample<> sample(walks(150, 20, 5));
  for (const Case deterministic : cases) {
    const auto likelihood = [&](cc::Index rank) {
      const MatrixXd errors =
          cc::Vecm{.lags = 1, .rank = rank, .deterministic = deterministic}.fit(sample).residuals();
      const auto root = cc::detail::cholesky<double>(errors.transpose().lazyProduct(errors));
      return -149.0 / 2 * cc::detail::cholesky_log_determinant(*root);
    };
    const auto tests = cc::johansen(sample, {.lags = 1, .deterministic = deterministic});
    for (const cc::Index rank : {0, 1, 7, 19}) {
      const cc::TabulatedTest& trace = tests.trace[rank];
      CHECK_NEAR(trace.statistic, 1e-7, 2 * (likelihood(20) - likelihood(rank)));
      CHECK_NEAR(tests.max_eigenvalue[rank].statistic, 1e-7,
                 2 * (likelihood(rank + 1) - likelihood(rank)));
      CHECK((trace.p_value > 0 && trace.p_value < 1));
      CHECK(trace.rejects(0.05) == (trace.statistic > trace.critical.five_percent));
    }
  }
}

TEST_CASE("Under the true rank both tests reject 5% of the time") {
  constexpr int replications = 2000;
  for (const Case deterministic : cases) {
    double trace = 0;
    double largest = 0;
    for (int i = 0; i < replications; ++i) {
      const auto tests =
          cc::johansen(rank_one(deterministic, i), {.lags = 1, .deterministic = deterministic});
      trace += tests.trace[1].rejects() ? 1.0 / replications : 0;
      largest += tests.max_eigenvalue[1].rejects() ? 1.0 / replications : 0;
    }
    CAPTURE(to_string(deterministic), trace, largest);
    // Three standard errors.
    CHECK_NEAR(trace, 0.015, 0.05);
    CHECK_NEAR(largest, 0.015, 0.05);
  }
}
