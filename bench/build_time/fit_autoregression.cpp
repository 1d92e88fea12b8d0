#include <creditcycle/linear.hpp>

namespace cc = creditcycle;

Eigen::MatrixXd fit_autoregression(const cc::Sample<>& sample) {
  return cc::Autoregression{.lags = 2}.fit(sample).forecast(4).point();
}
