#include <creditcycle/regimes/regime_switching.hpp>

#include "face.hpp"
#include "markov_cases.hpp"
#include "support/contract.hpp"
#include "support/hostile.hpp"

#include <array>
#include <cmath>
#include <numbers>

namespace density_tests {
namespace {

using cc::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using markov_test::warns;
using Binomial = cc::RegimeSwitching<cc::BinomialDefaults>;
using Student = cc::RegimeSwitching<cc::StudentT>;

/// A user's density with none of the optional functions, to compare with the tuned model.
struct Normal {
  static constexpr const char* name = "normal";
  static constexpr std::array shape_names{"log variance"};

  static double log_density(double y, const cc::RegimeSetting& at) {
    return -(std::log(2 * std::numbers::pi) + at.shape[0] +
             (std::pow(y - at.signal, 2) / std::exp(at.shape[0]))) /
           2;
  }
  static cc::RegimeEstimate refit(const cc::RegimeData& data, const VectorXd& weights,
                                  const cc::RegimeEstimate* /*current*/) {
    const VectorXd b = data.regress(data.targets, weights);
    const double squares = weights.dot((data.targets - data.signals(b)).cwiseAbs2());
    return {b, VectorXd::Constant(1, std::log(squares / weights.sum()))};
  }
  static cc::Distribution distribution(const cc::RegimeSetting& at) {
    return cc::Distribution::normal(at.signal, std::exp(at.shape[0] / 2));
  }
};

const MatrixXd chain{{0.9, 0.1}, {0.3, 0.7}};

/// Simulated: the regimes follow `chain`, and `draw(regime, driver, random)` gives the target.
template <std::invocable<Index, double, cc::Random&> Draw>
cc::Sample<> simulated(Index rows, const Draw& draw) {
  const MatrixXd drivers = test::noise(rows, 1, 3);
  cc::Random random(4);
  VectorXd y(rows);
  Index regime = 0;
  for (Index t = 0; t < rows; ++t) {
    regime = random.uniform() < chain(regime, 0) ? 0 : 1;
    y(t) = draw(regime, drivers(t), random);
  }
  return {y, drivers};
}

/// Among 200 obligors, with the logits -6 and -3.5 and a slope of 0.3.
cc::Sample<> counts(Index rows) {
  const auto rate = [](Index regime, double x, cc::Random& random) {
    const double pd = cc::Logit::probability((regime == 0 ? -6 : -3.5) + (0.3 * x));
    double defaults = 0;
    for (int obligor = 0; obligor < 200; ++obligor) {
      defaults += random.uniform() < pd ? 1 : 0;
    }
    return defaults / 200;
  };
  return simulated(rows, rate).with_exposure(MatrixXd::Constant(rows, 1, 200));
}

/// The likelihood and the smoothed regimes are the sum over all paths of the given `density`.
template <std::invocable<Index, Index> Density>
void check_against_paths(const cc::MarkovFit<>& fit, Index rows, const Density& density) {
  double total = 0;
  VectorXd high = VectorXd::Zero(rows);
  markov_test::for_each_path(2, rows, [&](const std::vector<Index>& path) {
    double weight = path[0] == 0 ? 0.75 : 0.25;
    for (Index t = 0; t < rows; ++t) {
      weight *= (t > 0 ? chain(path[t - 1], path[t]) : 1) * density(t, path[t]);
    }
    total += weight;
    for (Index t = 0; t < rows; ++t) {
      high(t) += path[t] == 1 ? weight : 0;
    }
  });
  CHECK_NEAR(fit.log_likelihood(), 1e-11, std::log(total));
  CHECK_NEAR(fit.smoothed_probabilities().col(1), 1e-12, high / total);
}

TEST_CASE("binomial and Student regimes equal the sum over all paths", "[density]") {
  const VectorXd defaults{{0, 1, 3, 0, 2, 0}};
  const std::array choose{1.0, 4.0, 6.0, 4.0};
  const cc::Sample<> sample = cc::Sample<>::from_counts(defaults, VectorXd::Constant(6, 4));
  const auto fit = Binomial{}.from_parameters(
      sample, {.coefficients = MatrixXd{{-std::log(9), 0}}, .transition = chain});
  const auto binomial = [&](double count, Index regime) {
    const double pd = regime == 0 ? 0.1 : 0.5;
    return choose.at(std::size_t(count)) * std::pow(pd, count) * std::pow(1 - pd, 4 - count);
  };
  check_against_paths(fit, 6, [&](Index t, Index regime) { return binomial(defaults(t), regime); });
  const Eigen::RowVector2d later = fit.current_probabilities().transpose() * chain * chain;
  const auto forecast = fit.forecast({.exposure = MatrixXd::Constant(2, 1, 4)});
  CHECK_NEAR(forecast.point()(1), 1e-14, (0.1 * later(0)) + (0.5 * later(1)));
  CHECK_NEAR(forecast.cdf(0.2)(1), 1e-13,
             (later(0) * binomial(0, 0)) + (later(1) * binomial(0, 1)));
  CHECK_NEAR(forecast.quantile(0.999)(1), 1e-13, 1);
  CHECK_NEAR(fit.forecast(2).quantile(0.999)(1), 1e-13, 0.5);

  const VectorXd y = test::noise(7, 1, 1);
  const cc::MarkovParameters given{.coefficients = MatrixXd{{0, 1}, {0.5, -0.2}},
                                   .transition = chain,
                                   .shapes = MatrixXd{{0, std::log(2)}}};
  const auto student = Student{.density = {3}, .lags = 1}.from_parameters(cc::Sample(y), given);
  check_against_paths(student, 6, [&](Index t, Index regime) {
    const double z = regime == 0 ? y(t + 1) - (0.5 * y(t)) : (y(t + 1) - 1 + (0.2 * y(t))) / 2;
    return 6 * std::sqrt(3) / std::numbers::pi / std::pow(3 + (z * z), 2) / double(1 + regime);
  });
  CHECK_NEAR(student.simulate(1, {.paths = 20'000}).forecast().quantile(0.9), 0.08,
             student.forecast(1).quantile(0.9));
}

TEST_CASE("a user's normal density gives the tuned model's fit", "[density]") {
  const cc::Sample<> sample = markov_test::loan_losses();
  for (const cc::Switching switching :
       {cc::Switching{}, {.lags = false, .drivers = false}, {.variance = false}}) {
    const auto tuned = cc::MarkovSwitching<2>{.lags = 1, .switching = switching}.fit(sample);
    const auto own = cc::RegimeSwitching<Normal>{.lags = 1, .switching = switching}.fit(sample);
    INFO(own.summary() << tuned.summary());
    CHECK(own.converged());
    CHECK_NEAR(own.log_likelihood(), 1e-7, tuned.log_likelihood());
    CHECK_NEAR(own.coefficients(), 1e-4, tuned.coefficients());
    CHECK_NEAR(own.standard_errors(), 1e-4, tuned.standard_errors());
    CHECK_NEAR(own.forecast(1).quantile(0.9), 1e-4, tuned.forecast(1).quantile(0.9));
    CHECK_NEAR(own.forecast(3).point(), 0.03, tuned.forecast(3).point());
    CHECK_REFUSED("cannot be stored", own.to_record());
  }
}

TEST_CASE("binomial and Student regimes are recovered from simulated data", "[density]") {
  const auto fit = Binomial{.switching = {.drivers = false}, .starts = 8}.fit(counts(600));
  CHECK((fit.converged() && fit.summary().warnings.empty()));
  const MatrixXd truth{{-6, -3.5}, {0.3, 0.3}};
  CHECK_NEAR((fit.coefficients() - truth).cwiseQuotient(fit.standard_errors()), 3,
             MatrixXd::Zero(2, 2));
  CHECK(fit.standard_errors().maxCoeff() < 0.1);
  for (const auto& [name, chance] : {std::pair("P(0 to 1)", 0.1), {"P(1 to 0)", 0.3}}) {
    const cc::Coefficient move = markov_test::row_named(fit.summary(), name);
    CHECK_NEAR(move.estimate, 3 * move.standard_error, chance);
  }
  CHECK(Binomial{.regimes = 3, .select = cc::Criterion::bic, .starts = 8}
            .fit(counts(100))
            .regimes() == 2);

  const auto heavy = [](Index regime, double x, cc::Random& random) {
    const double t = cc::detail::student_quantile(random.uniform(), 5);
    return regime == 0 ? x + (0.5 * t) : 5 - x + (1.5 * t);
  };
  const auto student = Student{.starts = 8}.fit(simulated(600, heavy));
  CHECK(student.converged());
  CHECK_NEAR(
      (student.coefficients() - MatrixXd{{0, 5}, {1, -1}}).cwiseQuotient(student.standard_errors()),
      3, MatrixXd::Zero(2, 2));
  CHECK_NEAR(student.parameters().shapes, 0.2, {std::log(0.5), std::log(1.5)});
  CHECK_NEAR(student.transition_matrix(), 0.08, chain);
}

TEST_CASE("a run of zeros is a binomial regime, and a collapse under Student's t", "[density]") {
  VectorXd defaults = VectorXd::Zero(40);
  defaults.segment(10, 4) << 5, 7, 4, 6;
  defaults.segment(30, 4) << 6, 3, 8, 5;
  const cc::Sample<> sample = cc::Sample<>::from_counts(defaults, VectorXd::Constant(40, 500));
  const auto fit = Binomial{.parameter_uncertainty = true}.fit(sample);
  INFO(fit.summary());
  CHECK(fit.converged());
  CHECK(warns(fit.summary(), "no finite estimate"));
  CHECK_NEAR(cc::Logit::probability(fit.coefficients()(0, 1)), 1e-4, 0.011);
  CHECK(fit.forecast(1).quantile(0.999)(0) < 0.03);

  const auto student = Student{}.fit(sample);
  INFO(student.summary());
  CHECK(student.status() == cc::Status::unsound);
  CHECK(warns(student.summary(), "that equal 0"));
}

TEST_CASE("regime densities keep the contract of a forecaster", "[density]") {
  const cc::Sample<> losses = markov_test::loan_losses().rows(60, 60);
  const Student student{.lags = 1, .switching = {.drivers = false}, .starts = 8, .draws = 1000};
  test::check_forecaster(student, losses);
  test::check_units(student, losses, {.tolerance = 1e-4});
  test::check_bad_input(student, losses);
  test::check_hostile(student, {.seeds = 1});
  regime_test::check_names(student, losses);
  regime_test::check_record(student, losses);
  regime_test::check_edits(Student{.lags = 1, .starts = 8, .draws = 10}.fit(losses));

  const Binomial binomial{.switching = {.drivers = false},
                          .starts = 8,
                          .errors = cc::StandardErrors::robust,
                          .parameter_uncertainty = true};
  test::check_forecaster(binomial, counts(40));
  test::check_units(binomial, counts(40), {.targets = false, .tolerance = 1e-4});
  test::check_hostile(binomial, {.counts = true, .seeds = 1});
  regime_test::check_record(binomial, counts(40));
  regime_test::check_edits(Binomial{.starts = 8}.fit(counts(40)));
  CHECK_REFUSED("no exposure", binomial.fit(counts(40).with_exposure({})));
  CHECK_REFUSED("no exposure", binomial.fit(counts(40)).update(counts(2).with_exposure({})));
  CHECK_REFUSED("degrees", Student{.density = {2}}.fit(losses));
}

}  // namespace
}  // namespace density_tests
