#include <creditcycle/regimes.hpp>

namespace cc = creditcycle;

Eigen::MatrixXd fit_switching(const cc::Sample<>& sample) {
  return cc::MarkovSwitching<2>{.lags = 1}.fit(sample).forecast(4).point();
}
