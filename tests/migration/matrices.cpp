#include <creditcycle/migration/generator.hpp>
#include <creditcycle/migration/one_factor.hpp>
#include <creditcycle/migration/transition_matrix.hpp>
#include <creditcycle/numeric/matrix_function.hpp>

#include "support/ratings.hpp"
#include "support/test.hpp"

#include <cmath>
#include <sstream>
#include <vector>

using Eigen::MatrixXd;
using Eigen::VectorXd;

TEST_CASE("the matrix exponential and logarithm have their closed forms") {
  const MatrixXd turn{{0, -2.5}, {2.5, 0}};
  const MatrixXd rotation{{std::cos(2.5), -std::sin(2.5)}, {std::sin(2.5), std::cos(2.5)}};
  CHECK_NEAR(cc::detail::matrix_exp(turn), 1e-14, rotation);
  CHECK_NEAR(cc::detail::matrix_log(rotation).value(), 1e-13, turn);

  // A Jordan block has no basis of eigenvectors.
  const MatrixXd block{{-3, 1}, {0, -3}};
  const MatrixXd grown = std::exp(-3.0) * MatrixXd{{1, 1}, {0, 1}};
  CHECK_NEAR(cc::detail::matrix_exp(block), 1e-16, grown);
  CHECK_NEAR(cc::detail::matrix_log(grown).value(), 1e-13, block);

  CHECK_FALSE(cc::detail::matrix_log(MatrixXd{{0.2, 0.8}, {0.7, 0.3}}));
  CHECK_FALSE(cc::detail::matrix_log(MatrixXd{{0.5, 0.5}, {0.5, 0.5}}));
}

TEST_CASE("sp_matrix: the five-year and the quarterly PDs") {
  const auto yearly = test::sp_matrix();
  CHECK(yearly.scale() == cc::RatingScale::letter_grades());
  CHECK_NEAR(yearly.probabilities().rowwise().sum(), 1e-15, VectorXd::Ones(7));
  CHECK_NEAR(yearly.cumulative_pd(5).cumulative().row(4), 1e-9,
             {0.001488507698, 0.002153823313, 0.004562365343, 0.01536432902, 0.06929084245,
              0.2458514981, 0.7016664119});
  // From the R package ctmcd.
  CHECK_NEAR(cc::embed(yearly).generator.transition_matrix(0.25).pd(), 1e-8,
             {1.02517291e-05, 3.702083396e-05, 0.0001086211035, 0.0003575889056, 0.001371509374,
              0.007274710133, 0.1052800509});
}

TEST_CASE("a published matrix may be in per cent, square or single precision") {
  const MatrixXd fractions{{0.9, 0.08, 0.02}, {0.1, 0.7, 0.2}};
  const MatrixXd percent{{90, 8, 2}, {10, 70, 20}, {0, 0, 100}};
  const auto scale = test::two_grades();
  CHECK_NEAR(cc::TransitionMatrix(percent, scale).probabilities(), 1e-15, fractions);
  CHECK_NEAR(cc::TransitionMatrix(fractions, scale).square(), 1e-15, percent / 100);
  const cc::TransitionMatrix single(percent.cast<float>(), scale);
  const Eigen::MatrixXf two_years = single.cumulative_pd(2).cumulative();
  CHECK_NEAR(two_years.cast<double>().row(1), 1e-7, {0.054, 0.342});

  const auto make = [&](const MatrixXd& values) { return cc::TransitionMatrix(values, scale); };
  CHECK_REFUSED("the sum of row B is 95", make(MatrixXd{{90, 8, 2}, {10, 70, 15}}));
  CHECK_REFUSED("not negative", make(MatrixXd{{1.1, -0.1, 0}, {0, 1, 0}}));
  CHECK_REFUSED("row 1, column 'A'", make(MatrixXd{{1, 0, 0}, {cc::missing<>, 1, 0}}));
  CHECK_REFUSED("absorbing", make(MatrixXd{{1, 0, 0}, {0, 1, 0}, {0, 0.5, 0.5}}));
  CHECK_REFUSED("number of columns", make(MatrixXd::Identity(2, 2)));
  CHECK_REFUSED("horizon", make(percent).cumulative_pd(1'000'000'000));
}

TEST_CASE("withdrawals can be taken out of a matrix") {
  const cc::TransitionMatrix kept(MatrixXd{{72, 6, 2, 20}, {0, 0, 0, 100}}, test::two_grades());
  const auto rated = kept.without_withdrawn();
  CHECK_NEAR(rated.probabilities(), 1e-15, MatrixXd{{0.9, 0.075, 0.025}, {0, 1, 0}});
  CHECK_FALSE(kept.is_empty(1));
  CHECK(rated.is_empty(1));
  CHECK(kept.cumulative_pd(2).warnings().size() == 1);
}

TEST_CASE("an empty grade stays put, and its flag follows it") {
  const cc::TransitionMatrix matrix(MatrixXd{{0.5, 0.4, 0.1}, {0, 0, 0}}, test::two_grades());
  CHECK_NEAR(matrix.probabilities().row(1), 0, {0.0, 1.0, 0.0});
  const auto quarter = cc::embed(matrix).generator.transition_matrix(0.25);
  for (const auto& derived : {matrix, quarter, cc::OneFactor(matrix).shift(-2)}) {
    const auto structure = derived.cumulative_pd(3);
    CHECK(structure.is_empty(1));
    CHECK_FALSE(structure.is_empty(0));
    std::ostringstream out;
    out << structure;
    CHECK(out.str().find("nobody held B") != std::string::npos);
    CHECK(out.str().find("the PD of A is understated") != std::string::npos);
  }
  CHECK_REFUSED("the weight of B", matrix.default_rate(std::vector{1, 1}));
}

TEST_CASE("a matrix that has a generator gives it back") {
  const MatrixXd rates{{-0.3, 0.29, 0.01}, {0.4, -1.9, 1.5}};
  const cc::Generator generator(rates, test::two_grades());
  for (const double years : {1 / 365.0, 0.25, 1.0, 3.0}) {
    const auto embedding = cc::embed(generator.transition_matrix(years));
    CHECK_NEAR(embedding.generator.intensities(), 1e-11, rates);
    CHECK(embedding.negative_intensities == 0);
    CHECK(embedding.distance < 1e-13);
  }
  const MatrixXd half = generator.transition_matrix(0.5).square();
  CHECK_NEAR(half * half, 1e-15, generator.transition_matrix().square());
  CHECK_REFUSED("diagonal", cc::Generator(MatrixXd{{-1, 0.2, 0}, {0, 0, 1}}, test::two_grades()));
  CHECK_REFUSED("years", generator.transition_matrix(0));
}

TEST_CASE("A reaches B and B defaults, yet A's PD is 0: a valid generator, and its distance") {
  const cc::TransitionMatrix matrix(MatrixXd{{0.9, 0.1, 0}, {0, 0.8, 0.2}}, test::two_grades());
  // The logarithm of a triangular matrix, by divided differences.
  const double stay = std::log(0.9);
  const double down = std::log(0.9 / 0.8);
  const double negative = down + stay;
  const auto diagonal = cc::embed(matrix, cc::GeneratorAdjustment::diagonal);
  const auto weighted = cc::embed(matrix, cc::GeneratorAdjustment::weighted);
  const double kept = down * (1 - (negative / (down - stay)));
  CHECK_NEAR(diagonal.generator.intensities().row(0), 1e-14, {-down, down, 0.0});
  CHECK_NEAR(weighted.generator.intensities().row(0), 1e-14, {-kept, kept, 0.0});
  for (const auto& embedding : {diagonal, weighted}) {
    const auto implied = embedding.generator.transition_matrix();
    CHECK(embedding.negative_intensities == 1);
    CHECK(implied.pd()(0) > 0.01);
    CHECK_NEAR(embedding.distance, 1e-15,
               (implied.probabilities() - matrix.probabilities()).norm());
  }
  const cc::TransitionMatrix drained(MatrixXd{{0.9, 0.1, 0}, {0, 0, 1}}, test::two_grades());
  CHECK_REFUSED("no generator", cc::embed(drained));
}

TEST_CASE("the shift is Vasicek's formula, and averages to the long run") {
  const auto long_run = test::sp_matrix();
  const cc::OneFactor model(long_run, 0.2);
  const double threshold = cc::normal_quantile(long_run.pd()(5));
  CHECK_NEAR(model.shift(-1.5).pd()(5), 1e-15,
             cc::normal_cdf((threshold + (std::sqrt(0.2) * 1.5)) / std::sqrt(0.8)));

  MatrixXd mean = MatrixXd::Zero(7, 8);
  for (int k = -40; k <= 40; ++k) {
    mean += 0.25 * cc::normal_pdf(0.25 * k) * model.shift(0.25 * k).probabilities();
  }
  CHECK_NEAR(mean, 1e-13, long_run.probabilities());
  CHECK_NEAR(model.shift(0, 1).probabilities(), 1e-14, long_run.probabilities());
  for (const double z : {-1e6, -3.0, 3.0, 1e6}) {
    CHECK_NEAR(model.shift(z).probabilities().rowwise().sum(), 1e-15, VectorXd::Ones(7));
    CHECK(model.shift(z).pd()(0) == 0);
  }
  CHECK_REFUSED("correlation", cc::OneFactor(long_run, 1));
  CHECK_REFUSED("z is NaN", model.shift(cc::missing<>));
}

TEST_CASE("the solved Z gives the portfolio's default rate") {
  const cc::OneFactor model(test::sp_matrix());
  const std::vector<double> weights{10, 10, 20, 25, 20, 12, 3};
  for (const double rate : {1e-12, 1e-4, 0.015, 0.2, 0.89}) {
    CHECK_NEAR(model.shift(model.solve(rate, weights)).default_rate(weights) / rate, 1e-11, 1);
  }
  CHECK_REFUSED("below 0.9", model.solve(0.95, weights));
  CHECK_REFUSED("above 0", model.solve(0, weights));

  const cc::OneFactor kept(
      cc::TransitionMatrix(MatrixXd{{72, 6, 2, 20}, {5, 70, 15, 10}}, test::two_grades()));
  const auto shifted = kept.shift(kept.solve(0.2, std::vector{1, 1}));
  CHECK_NEAR(shifted.pd().mean(), 1e-14, 0.2);
  CHECK_NEAR(shifted.probabilities().col(3), 0, {0.2, 0.1});
}

TEST_CASE("matrices that differ by period multiply in order") {
  const cc::OneFactor model(test::sp_matrix());
  const std::vector matrices{model.shift(-2), model.shift(1), model.shift(0.3)};
  const MatrixXd product = matrices[0].square() * matrices[1].square() * matrices[2].square();
  CHECK_NEAR(cc::cumulative_pd(matrices).cumulative().row(2), 1e-15, product.col(7).head(7));
  const auto quarter = cc::embed(matrices[0]).generator.transition_matrix(0.25);
  CHECK_REFUSED("same scale and period", cc::cumulative_pd(std::vector{matrices[0], quarter}));
}
