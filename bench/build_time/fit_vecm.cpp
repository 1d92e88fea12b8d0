#include <creditcycle/cointegration.hpp>

namespace cc = creditcycle;

Eigen::MatrixXd fit_vecm(const cc::Sample<>& sample) {
  return cc::Vecm{.lags = 2, .rank = 1}.fit(sample).forecast(4).point();
}
