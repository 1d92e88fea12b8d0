#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/data/transform_codes.hpp>
#include <creditcycle/factors.hpp>
#include <creditcycle/linear/autoregression.hpp>

#include "factors/panels.hpp"
#include "support/contract.hpp"
#include "support/hostile.hpp"
#include "support/test.hpp"

namespace {

using cc::Index;
using cc::principal_components;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using test::factor_panel;
using test::warns;
using test::with_gaps;

constexpr cc::Centring observed_part = cc::Centring::observed;

static_assert(cc::Transformer<cc::Pca> && cc::Transformer<cc::Pca, cc::Sample<float>>);

/// By the mean and deviation of `reference`'s observed values.
MatrixXd standardised(MatrixXd values, const MatrixXd& reference) {
  for (Index j = 0; j < values.cols(); ++j) {
    double count = 0;
    double sum = 0;
    double squares = 0;
    for (const double value : reference.col(j)) {
      if (!std::isnan(value)) {
        count += 1;
        sum += value;
        squares += value * value;
      }
    }
    const double deviation = std::sqrt((squares - (sum * sum / count)) / (count - 1));
    values.col(j) = (values.col(j).array() - (sum / count)) / deviation;
  }
  return values;
}

/// The algorithm as Stock and Watson print it: fill, decompose, repeat.
MatrixXd plain_em(const MatrixXd& gapped, Index components) {
  MatrixXd filled = gapped.array().isNaN().select(0, gapped);
  for (int round = 0; round < 150; ++round) {
    const MatrixXd axes = cc::detail::symmetric_eigen<double>(filled.transpose() * filled)
                              .vectors.leftCols(components);
    const MatrixXd common = filled * MatrixXd(axes * axes.transpose());
    filled = gapped.array().isNaN().select(common, gapped);
  }
  return filled;
}

}  // namespace

TEST_CASE("The factors of Treasury yield changes agree with NumPy") {
  cc::Frame rates = cc::read_csv(test::data_file("us_rates_monthly.csv"));
  const std::vector<std::string> yields{"gs3m", "gs6m", "gs1", "gs2", "gs3", "gs5", "gs7", "gs10"};
  for (const std::string& name : yields) {
    rates.add(name, cc::diff(rates[name]));
  }
  const auto fit =
      cc::Pca{.components = 3}.fit(rates.sample({.targets = {"gs1"}, .drivers = yields}));
  CHECK_NEAR(fit.explained_ratio(), 1e-8, {0.8681356143, 0.1100318189, 0.01388154109});
  CHECK_NEAR(fit.loadings().col(0), 1e-8,
             {0.3063632441, 0.3445803143, 0.3645498476, 0.374193815, 0.3718885806, 0.3639087374,
              0.3541708471, 0.3439777502});
  CHECK(fit.summary().coefficients.at(8).name == "pc2: gs3m");
  CHECK(fit.summary().warnings.empty());
}

TEST_CASE(
    "Loadings, scores and R-squared meet their definitions, also with more series than rows") {
  const Index rows = GENERATE(60, 7);
  const bool standardize = GENERATE(true, false);
  const MatrixXd x = factor_panel(rows, 12, 3, 0.5);
  const MatrixXd z = standardize ? standardised(x, x) : MatrixXd(x.rowwise() - x.colwise().mean());
  const MatrixXd covariance = z.transpose() * z / static_cast<double>(rows - 1);
  const auto fit = principal_components(x, {.components = 3, .standardize = standardize});
  const MatrixXd loadings = fit.loadings();
  const MatrixXd scores = fit.scores();
  CHECK_NEAR(covariance * loadings, 1e-11, loadings * fit.explained_variance().asDiagonal());
  CHECK_NEAR(loadings.transpose() * loadings, 1e-12, MatrixXd::Identity(3, 3));
  CHECK_NEAR(scores.transpose() * scores, 1e-10, MatrixXd::Identity(3, 3) * (rows - 1));
  CHECK_NEAR(fit.explained_ratio(), 1e-12, fit.explained_variance() / covariance.trace());
  const MatrixXd correlation = standardised(x, x).transpose() * scores / (rows - 1);
  CHECK_NEAR(fit.r_squared_by_component(), 1e-12, correlation.cwiseAbs2());
  CHECK_NEAR(fit.r_squared(), 1e-12, correlation.rowwise().squaredNorm());
  CHECK_NEAR(loadings.colwise().maxCoeff(), 0, loadings.cwiseAbs().colwise().maxCoeff());
  const cc::Pca raw{.components = 3, .standardize = standardize, .unit_variance = false};
  CHECK_NEAR(principal_components(x, raw).scores(), 1e-12, z * loadings);
}

TEST_CASE("Offsets, units and the order of rows change neither loadings nor signs") {
  const MatrixXd x = with_gaps(factor_panel(80, 6, 2, 0.3), GENERATE(0.0, 0.05));
  const auto loadings = [](const MatrixXd& values) {
    return principal_components(values, {.components = 2}).loadings();
  };
  const MatrixXd expected = loadings(x);
  CHECK_NEAR(loadings(x.array() + 1e9), 1e-6, expected);
  CHECK_NEAR(loadings(x.colwise().reverse()), 1e-7, expected);
  MatrixXd scaled = x;
  scaled.col(0) *= 1e12;
  scaled.col(1) *= 1e-9;
  scaled.col(2) *= 1e200;
  CHECK_NEAR(loadings(scaled), 1e-7, expected);
  // Two standardised series tie in every loading.
  CHECK(loadings(factor_panel(80, 2, 2, 0.3)).row(0).minCoeff() > 0);
  CHECK(principal_components(x, {.components = 2, .anchor = "x4"}).loadings().row(3).minCoeff() >
        0);
}

TEST_CASE(
    "Centred on the observed part, gaps are filled as by plain EM, and new rows with gaps are "
    "scored") {
  const MatrixXd whole = factor_panel(50, 10, 2, 0.3);
  const MatrixXd x = with_gaps(whole, 0.15);
  const auto fit = principal_components(x, {.components = 2, .centring = observed_part});
  CHECK(fit.converged());
  CHECK(fit.summary().warnings.empty());
  CHECK_NEAR(standardised(fit.completed(), x), 1e-6, plain_em(standardised(x, x), 2));
  CHECK_NEAR(standardised(fit.scores(), fit.scores()).row(0) -
                 standardised(fit.scores(), fit.scores()).row(1),
             1e-10, fit.scores().row(0) - fit.scores().row(1));

  const MatrixXd exact = factor_panel(50, 10, 2, 0);
  const auto complete = principal_components(exact, {.components = 2});
  MatrixXd rows = exact.topRows(3);
  rows.row(0).head(7).setConstant(cc::missing<>);
  rows.row(1).head(9).setConstant(cc::missing<>);
  rows.row(2).setConstant(cc::missing<>);
  const MatrixXd scores = complete.scores(rows);
  CHECK_NEAR(scores.row(0), 1e-7, complete.scores().row(0));
  CHECK(scores.row(1).norm() < 10);
  CHECK(scores.row(2).array().isNaN().all());
}

TEST_CASE("The macro panel reaches the sum of squares of plain EM run to its end") {
  const cc::Frame panel =
      cc::apply_transform_codes(cc::read_csv(test::data_file("us_macro_panel.csv")));
  const MatrixXd x = panel.matrix(panel.names()).bottomRows(panel.size() - 2);
  const auto fit =
      principal_components(x, {.components = 4, .unit_variance = false, .centring = observed_part});
  const MatrixXd residuals =
      standardised(fit.completed(), x) - (fit.scores() * fit.loadings().transpose());
  CHECK(fit.converged());
  CHECK_NEAR(residuals.squaredNorm(), 1e-5, 5725.1353837);  // NumPy, 300 rounds
  CHECK(!principal_components(x, {.components = 4, .max_iterations = 3}).converged());

  const auto chosen = principal_components(
      x, {.components = cc::bai_ng(), .max_iterations = 200, .centring = observed_part});
  CHECK(warns(chosen, "wild values"));
  CHECK((chosen.converged() && chosen.criteria().rows() < 8 && chosen.explained_ratio()(0) < 0.5));
}

TEST_CASE("The number of components is chosen by share or by Bai and Ng's criteria") {
  const MatrixXd x = factor_panel(120, 60, 3, 1);
  for (const cc::BaiNg rule : {cc::BaiNg::ic1, cc::BaiNg::ic2, cc::BaiNg::ic3}) {
    CHECK(principal_components(x, {.components = cc::bai_ng(rule)}).components() == 3);
    CHECK(principal_components(with_gaps(x, 0.03),
                               {.components = cc::bai_ng(rule, 5), .standardize = false})
              .components() == 3);
  }
  const auto fit = principal_components(x, {.components = cc::bai_ng()});
  const double share = fit.explained_ratio().sum();
  const double log_v = std::log((1 - share) * 119 / 120);
  CHECK_NEAR(fit.criteria().row(2), 1e-12,
             {log_v + (3 * std::log(40.0) / 40), log_v + (3 * std::log(60.0) / 40),
              log_v + (3 * std::log(60.0) / 60)});
  CHECK(
      warns(principal_components(x, {.components = cc::bai_ng(cc::BaiNg::ic1, 2)}), "no minimum"));
  CHECK(
      principal_components(factor_panel(40, 20, 2, 0), {.components = cc::bai_ng()}).components() ==
      2);
  CHECK(principal_components(x, {.components = cc::explained_share(share - 1e-6)}).components() ==
        3);
  CHECK(principal_components(x, {.components = cc::explained_share(share + 1e-6)}).components() ==
        4);
  CHECK(principal_components(x, {.components = cc::explained_share(1)}).components() == 60);
}

TEST_CASE("A group of drivers gets its own factors, and the rest of the sample is kept") {
  const MatrixXd x = factor_panel(40, 5, 2, 0.3);
  const auto sample = cc::Sample(test::noise(40, 1, 5), x)
                          .with_names({"spread"}, {"a", "b", "vix", "c", "d"})
                          .with_exposure(MatrixXd::Ones(40, 1))
                          .rows(5, 30);
  const auto first = cc::Pca{.drivers = {"a", "b"}, .prefix = "rate"}.fit(sample).transform(sample);
  const auto both = cc::Pca{.drivers = {"d", "c"}}.fit(first).transform(first);
  CHECK(both.driver_names() == std::vector<std::string>{"vix", "rate1", "pc1"});
  CHECK_NEAR(both.drivers().col(0), 0, sample.drivers().col(2));
  CHECK_NEAR(both.drivers().col(1), 1e-12, principal_components(x.block(5, 0, 30, 2)).scores());
  CHECK_NEAR(both.targets(), 0, sample.targets());
  CHECK((both.first_row() == 5 && both.has_exposure()));
  CHECK_NEAR(cc::Pca{}.fit(sample.cast<float>()).scores().cast<double>(), 1e-5,
             cc::Pca{}.fit(sample).scores());
  CHECK_REFUSED("'e' is not among", cc::Pca{.drivers = {"e"}}.fit(sample));
  CHECK_REFUSED("another prefix", cc::Pca{.drivers = {"vix"}}.fit(both));
  CHECK_REFUSED("number of drivers", cc::Pca{}.fit(sample).transform(both));
}

TEST_CASE("Pca accepts duplicates and empty rows, and refuses what it cannot decompose") {
  MatrixXd x = factor_panel(20, 4, 2, 0.3);
  x.col(3) = x.col(0);
  const MatrixXd loadings = principal_components(x, {.components = 3}).loadings();
  CHECK_NEAR(loadings.row(3), 1e-10, loadings.row(0));
  CHECK_REFUSED("at most 3, the rank", principal_components(x, {.components = 4}));
  CHECK_REFUSED("components", principal_components(x, {.components = 1'000'000'000}));
  CHECK_REFUSED("share", principal_components(x, {.components = cc::explained_share(90)}));
  CHECK_REFUSED("at least 3", principal_components(x.topRows(2), {.components = 2}));
  CHECK_REFUSED("no drivers", principal_components(MatrixXd(5, 0)));

  MatrixXd ragged = x;
  ragged.row(0).setConstant(cc::missing<>);
  ragged.col(3).setConstant(cc::missing<>);
  const auto fit = principal_components(ragged);
  CHECK((warns(fit, "'x4' has fewer") && warns(fit, "nothing observed")));
  CHECK_NEAR(fit.scores().bottomRows(19), 1e-9,
             principal_components(x.block(1, 0, 19, 3)).scores());

  x(7, 1) = std::numeric_limits<double>::infinity();
  CHECK_REFUSED("row 7, column 'x2'", principal_components(x));
  CHECK_REFUSED("row 7, column 'x2'", fit.scores(x));
  x.col(1).setConstant(0.1);
  CHECK_REFUSED("'x2' of the drivers is constant", principal_components(x));
}

TEST_CASE("Hostile panels give finite scores or an InputError") {
  int fitted = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    cc::Random random(seed);
    const Index rows = 2 + random.below(12);
    MatrixXd x = test::noise(rows, 1 + random.below(8), seed);
    x = seed % 3 == 0 ? MatrixXd(x.array().round()) : x;
    x(0, 0) *= seed % 5 == 0 ? 1e30 : 1;
    x = with_gaps(x * std::pow(10.0, (seed % 4 == 0 ? 600 : 20) * (random.uniform() - 0.5)),
                  0.6 * random.uniform());
    const cc::ComponentCount count = seed % 7 == 0 ? cc::bai_ng() : 1 + random.below(3);
    try {
      const auto fit = principal_components(
          x, {.components = count,
              .standardize = seed % 2 == 0,
              .centring = seed % 11 < 3 ? observed_part : cc::Centring::reestimated});
      INFO(seed);
      CHECK((fit.loadings().allFinite() && fit.explained_ratio().allFinite() &&
             fit.r_squared().allFinite()));
      CHECK((fit.scores().allFinite() || warns(fit, "nothing observed")));
      ++fitted;
    } catch (const cc::InputError&) {
      continue;
    }
  }
  CHECK(fitted > 100);
}

TEST_CASE("A model behind Pca keeps the contract of a forecaster") {
  const MatrixXd x = factor_panel(60, 6, 2, 0.3);
  const cc::Sample sample(x.col(0), x.rightCols(5));
  const auto model = cc::Pca{.components = 2} | cc::Autoregression{};
  test::check_forecaster(model, sample);
  test::check_units(model, sample);
  test::check_hostile(model, {.drivers = 3, .seeds = 1});
}
