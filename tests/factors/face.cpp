#include <creditcycle/factors.hpp>

#include "factors/panels.hpp"
#include "support/test.hpp"

using Eigen::MatrixXd;

namespace {

cc::Sample<> named_panel(double gaps) {
  return cc::Sample<>(test::noise(50, 1, 7),
                      test::with_gaps(test::factor_panel(50, 5, 2, 0.3), gaps))
      .with_names({"pd"}, {"a", "b", "vix", "c", "d"});
}

}  // namespace

TEST_CASE("Pca matches drivers by name") {
  const auto sample = named_panel(0);
  const auto fit = cc::Pca{.components = 2, .drivers = {"d", "a", "b"}}.fit(sample);
  const auto reversed =
      sample.with_drivers(sample.drivers().rowwise().reverse(), {"d", "c", "vix", "b", "a"});
  CHECK_NEAR(fit.transform(reversed).drivers(), 0, fit.transform(sample).drivers());
  CHECK_NEAR(fit.transform(cc::Sample<>(MatrixXd(50, 0), sample.drivers())).drivers(), 0,
             fit.transform(sample).drivers());
  CHECK_REFUSED("needs 'b'", fit.transform(sample.with_names({"pd"}, {"a", "e", "vix", "c", "d"})));
}

TEST_CASE("Pca's fitted values are the projection on its components") {
  const auto sample = named_panel(0);
  const auto fit = cc::Pca{.components = 2, .standardize = false}.fit(sample);
  CHECK_NEAR(fit.fitted() + fit.residuals(), 1e-12, sample.drivers());
  CHECK_NEAR(fit.residuals() * fit.loadings(), 1e-10, MatrixXd::Zero(50, 2));
  CHECK_NEAR(cc::Pca{.components = 5}.fit(sample).fitted(), 1e-10, sample.drivers());
}

TEST_CASE("Pca is rebuilt from its parameters and from its record") {
  const auto sample = named_panel(GENERATE(0.0, 0.1));
  const cc::Pca model{.components = GENERATE(cc::ComponentCount(4), cc::bai_ng(cc::BaiNg::ic1, 2)),
                      .drivers = {"a", "b", "c", "d"}};
  const auto fit = model.fit(sample);
  const auto again = model.from_parameters(sample, fit.parameters());
  CHECK_NEAR(again.completed(), 0, fit.completed());
  const cc::Record record = fit.to_record();
  const auto loaded = cc::PcaFit<>::from_record(record);
  CHECK(loaded.to_record() == record);
  CHECK_NEAR(loaded.transform(sample).drivers().rightCols(fit.components()), 0, fit.scores());
  CHECK_REFUSED("loaded fit", loaded.completed());
  CHECK_REFUSED("orthonormal", cc::PcaFit<>::from_record(cc::Record(record).set(
                                   "loadings", MatrixXd(2 * fit.loadings()))));
}
