#include <creditcycle/regimes.hpp>

namespace cc = creditcycle;

Eigen::MatrixXd fit_star(const cc::Sample<>& sample) {
  return cc::Star<>{.lags = 2}.fit(sample).forecast(4).point();
}
