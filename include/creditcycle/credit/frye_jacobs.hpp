#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/normal.hpp>

#include <algorithm>
#include <cmath>

namespace creditcycle {

/// The LGD of a period whose default rate is `conditional_pd`, by Frye and Jacobs (2012):
///   N(N^-1(conditional_pd) - k) / conditional_pd,  k = (N^-1(pd) - N^-1(pd lgd)) / sqrt(1 - rho).
/// `pd` is the long-run default rate, and `lgd` the long-run loss for each unit defaulted. Throws
/// `InputError` unless both PDs are in (0, 1), the LGD in [0, 1] and the correlation in [0, 1).
inline double frye_jacobs_lgd(double conditional_pd, double pd, double lgd, double correlation) {
  constexpr detail::Check check("frye_jacobs_lgd");
  check.level("the conditional PD", conditional_pd);
  check.level("the PD", pd);
  check.within("the LGD", lgd, 0, 1);
  if (std::isnan(correlation) || correlation < 0 || correlation >= 1) {
    check.fail("the correlation", correlation, "at least 0 and below 1");
  }
  const double risk_index =
      (normal_quantile(pd) - normal_quantile(pd * lgd)) / std::sqrt(1 - correlation);
  return (std::min)(normal_cdf(normal_quantile(conditional_pd) - risk_index) / conditional_pd, 1.0);
}

}  // namespace creditcycle
