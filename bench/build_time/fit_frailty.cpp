#include <creditcycle/frailty.hpp>

namespace cc = creditcycle;

Eigen::MatrixXd fit_frailty(const cc::Sample<>& sample) {
  return cc::Frailty<>{}.fit(sample).forecast(4).point();
}
