#pragma once

#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/forecast_labels.hpp>
#include <creditcycle/data/frame.hpp>

#include <numeric>
#include <span>
#include <string>
#include <vector>

namespace creditcycle {

/// A forecast with a row for each step. A target's point stands under its name, and its quantile at
/// each of `levels` under a name such as "rate_q0.95". The frame is dated if the forecast's periods
/// are consecutive, and otherwise starts with a column "step". The forecast's warnings are not in
/// it. Throws `InputError` on `levels` for a point forecast, and on a column's name that repeats.
template <HasPoint F>
Frame to_frame(const F& forecast, const std::vector<double>& levels = {}) {
  constexpr detail::Check check("to_frame");
  ForecastLabels labels;
  if constexpr (requires { labels = forecast.labels(); }) {
    labels = forecast.labels();
  }
  std::vector<Matrix<double>> tables{detail::to_matrix(forecast.point())};
  check.that(levels.empty() || HasQuantiles<F>,
             "the forecast is only a point, so it has no quantiles");
  if constexpr (HasQuantiles<F>) {
    for (const double level : levels) {
      tables.push_back(detail::to_matrix(forecast.quantile(level)));
    }
  }
  const Index horizon = tables[0].rows();
  Frame frame(labels.stride == 1 ? labels.periods(horizon) : std::vector<Period>());
  if (!frame.dated()) {
    std::vector<double> steps(horizon);
    std::iota(steps.begin(), steps.end(), 1.0);
    frame.add("step", steps);
  }
  const std::vector<std::string> targets = labels.names(tables[0].cols());
  for (Index j = 0; j < tables[0].cols(); ++j) {
    for (std::size_t k = 0; k < tables.size(); ++k) {
      const std::string name =
          targets[j] + (k == 0 ? "" : "_q" + detail::format_number(levels[k - 1], 10));
      check.that(std::ranges::count(frame.names(), name) == 0,
                 "the name '" + name + "' stands twice");
      frame.add(name, std::span<const double>(tables[k].data() + (j * horizon), horizon));
    }
  }
  return frame;
}

}  // namespace creditcycle
