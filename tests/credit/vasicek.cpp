#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/credit/vasicek.hpp>
#include <creditcycle/credit/vasicek_factor.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/linear/autoregression.hpp>

#include "support/test.hpp"

namespace vasicek_tests {
namespace {

using Eigen::VectorXd;

static_assert(cc::Transformer<cc::VasicekFactor, cc::Sample<float>>);

VectorXd default_rates() {
  const cc::Frame years = cc::read_csv(test::data_file("sp_defaults_annual.csv"));
  return years["defaults"].cwiseQuotient(years["issuers"]);
}

TEST_CASE("The Vasicek decomposition matches the moments, and gives every rate back") {
  const VectorXd rates = default_rates();
  const cc::VasicekFit fit = cc::vasicek(rates);
  CHECK_NEAR(fit.correlation(), 1e-10, 0.06488711138);
  CHECK_NEAR(fit.ttc_pd(), 1e-10, 0.0148812127);
  CHECK(fit.summary().warnings.empty());
  for (cc::Index t = 0; t < rates.size(); ++t) {
    const double z = fit.factor()(t);
    CHECK_NEAR(cc::point_in_time_pd(fit.ttc_pd(), fit.correlation(), z), 1e-14, rates(t));
    CHECK_NEAR(cc::through_the_cycle_pd(rates(t), fit.correlation(), z), 1e-14, fit.ttc_pd());
    CHECK_NEAR(fit.factor(rates(t)), 1e-14, z);
  }
}

TEST_CASE("The point-in-time PD averages to the through-the-cycle PD") {
  double mean = 0;
  for (int step = -100; step <= 100; ++step) {
    mean += 0.1 * cc::normal_pdf(0.1 * step) * cc::point_in_time_pd(0.02, 0.2, 0.1 * step);
  }
  CHECK_NEAR(mean, 1e-13, 0.02);
  CHECK(cc::point_in_time_pd(0, 0.2, 3) == 0);
  CHECK(cc::through_the_cycle_pd(1, 0.2, 3) == 1);
  CHECK_REFUSED("the correlation", cc::point_in_time_pd(0.02, 1, 0));
  CHECK_REFUSED("the PD", cc::through_the_cycle_pd(2, 0.2, 0));
  CHECK_REFUSED("the factor", cc::point_in_time_pd(0.02, 0.2, cc::missing<>));
}

TEST_CASE("Vasicek moves rates of 0 to a floor and says so, and refuses what is no rate") {
  const cc::VasicekFit zeros = cc::vasicek(std::vector{0.0, 0.01, 0.04, 0.0});
  CHECK_NEAR(zeros.factor(), 1e-14, cc::vasicek(std::vector{0.005, 0.01, 0.04, 0.005}).factor());
  CHECK(zeros.summary().warnings.at(0).starts_with("2 of 4 rates"));
  CHECK_NEAR(cc::vasicek(std::vector{-0.1, 0.01, 1.0}, {.floor = 0.001}).correlation(), 1e-12,
             cc::vasicek(std::vector{0.001, 0.01, 0.999}).correlation());
  CHECK_REFUSED("a fraction", cc::vasicek(std::vector{1.5, 2.5}));
  CHECK_REFUSED("row 1", cc::vasicek(std::vector{0.1, cc::missing<>, 0.2}));
  CHECK_REFUSED("constant", cc::vasicek(VectorXd::Zero(5)));
  CHECK_REFUSED("at least 2", cc::vasicek(std::vector{0.1}));
}

TEST_CASE("VasicekFactor gives a model the last known Z, from its own window") {
  const VectorXd rates = default_rates().head(30);
  const VectorXd z = cc::vasicek(rates).factor();
  const cc::Sample sample(rates);
  const cc::Sample<> lagged = cc::VasicekFactor{.lag = 2}.fit(sample).transform(sample);
  CHECK_NEAR(lagged.drivers(), 1e-14, z.head(28));
  CHECK_NEAR(lagged.targets(), 0, rates.tail(28));
  const auto fit = (cc::VasicekFactor{} | cc::Ols{}).fit(sample);
  const double expected = fit.inner().coefficients()(0) + (fit.inner().coefficients()(1) * z(29));
  CHECK_NEAR(fit.forecast(3).point(), 1e-14, VectorXd::Constant(3, expected));
  CHECK_REFUSED("lag", cc::VasicekFactor{.lag = 0}.fit(sample));
  CHECK_REFUSED("already", cc::VasicekFactor{}.fit(lagged).transform(lagged));
}

}  // namespace
}  // namespace vasicek_tests

TEST_CASE("a loaded Vasicek factor transforms as the saved one") {
  const cc::Sample<> sample(Eigen::Vector4d(0.01, 0, 0.04, 0.02));
  const cc::VasicekFactorFit fit = cc::VasicekFactor{}.fit(sample);
  cc::Record record = fit.to_record();
  const auto loaded = cc::VasicekFactorFit::from_record(record);
  CHECK(loaded.to_record() == record);
  CHECK(cc::Record(loaded.summary()) == cc::Record(fit.summary()));
  CHECK_NEAR(loaded.transform(sample).drivers(), 0, fit.transform(sample).drivers());
  CHECK_REFUSED("a loaded fit", loaded.decomposition().factor());
  CHECK_REFUSED("'lag'", cc::VasicekFactorFit::from_record(record.set("lag", 0)));
}
