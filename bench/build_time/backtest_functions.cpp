#include <creditcycle/evaluate.hpp>

#include <array>
#include <vector>

namespace cc = creditcycle;

std::array<double, 4> judge(const Eigen::VectorXd& errors, const Eigen::VectorXd& rival,
                            const std::vector<bool>& hits) {
  return {cc::rmse(errors), cc::diebold_mariano(errors, rival).p_value,
          cc::kupiec(hits, 0.05).p_value, cc::christoffersen(hits, 0.05).conditional.p_value};
}
