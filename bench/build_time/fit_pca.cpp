#include <creditcycle/factors.hpp>

namespace cc = creditcycle;

Eigen::MatrixXd fit_pca(const cc::Sample<>& sample) {
  return cc::Pca{.components = 2}.fit(sample).loadings();
}
