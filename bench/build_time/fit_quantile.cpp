#include <creditcycle/quantile.hpp>

namespace cc = creditcycle;

Eigen::MatrixXd fit_quantile(const cc::Sample<>& sample) {
  return cc::QuantileRegression{}.fit(sample).forecast(4).point();
}
