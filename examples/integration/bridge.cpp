// The one file that is compiled as C++20.
#include "bridge.hpp"

#include <creditcycle/compose.hpp>
#include <creditcycle/linear.hpp>

namespace cc = creditcycle;

namespace bridge {

PdForecast forecast_pd(const std::vector<double>& default_rates, int horizon) {
  const auto model = cc::logit(cc::Autoregression{.lags = 1});
  const auto forecast = model.fit(cc::Sample(default_rates)).forecast(horizon);
  const Eigen::VectorXd mean = forecast.point();
  const Eigen::VectorXd upper = forecast.quantile(0.95);
  return {{mean.begin(), mean.end()}, {upper.begin(), upper.end()}};
}

}  // namespace bridge
