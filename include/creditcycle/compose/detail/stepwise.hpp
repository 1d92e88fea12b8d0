#pragma once

#include <creditcycle/compose/composite.hpp>

namespace creditcycle::detail::stepwise {

inline constexpr Check check("direct");
inline constexpr const char* dynamic =
    "the model has lags of its own, or another memory of the last rows; it must be a static "
    "regression, with the lags given to direct";

/// Refuses a fit to `data` whose forecast from the same drivers changes when it takes in another
/// row or, if it has no `update`, from one step to the next.
template <Real T>
void check_static(const AnyFit<T>& fit, const Sample<T>& data) {
  const auto figures = [&](const AnyFit<T>& from, Index step) {
    const AnyForecast<T> forecast = from.predict(
        Future<T>::of({.drivers = data.drivers().topRows(1).replicate(step, 1), .horizon = step}));
    return step > 1 && forecast.has_distribution() ? forecast.quantile(0.9) : forecast.point();
  };
  Index farthest = 0;
  (data.targets().col(0).array() - data.targets()(data.size() - 1, 0)).abs().maxCoeff(&farthest);
  std::optional<AnyFit<T>> later;
  try {
    later = fit.update(data.rows(farthest, 1).with_periods({}));
  } catch (const InputError&) {
    const Matrix<T> both = figures(fit, 2);
    check.that(both.row(0).isApprox(both.row(both.rows() - 1)), dynamic);
    return;
  }
  check.that(figures(fit, 1) == figures(*later, 1), dynamic);
}

/// One step from each of the first `horizon` fits, at the drivers of `origin`, a single row.
template <Real T>
AnyForecast<T> predict(const std::vector<AnyFit<T>>& steps, Index horizon, const Sample<T>& origin,
                       bool changes) {
  const Future<T> future = Future<T>::of({.drivers = origin.drivers(), .horizon = 1});
  Cells all{.point = Matrix<double>(horizon, origin.target_count()), .medians = true};
  std::vector<Cells> parts;
  bool distributed = true;
  for (Index at = 0; at < horizon; ++at) {
    const Cells& one = parts.emplace_back(cells_of(steps[at].predict(future)));
    check.equal("the size of one step's forecast", one.point.size(), origin.target_count());
    add_once(all.warnings, one.warnings);
    all.medians = all.medians && one.medians;
    distributed = distributed && !one.marginals.empty();
  }
  for (Index i = 0; i < all.point.size(); ++i) {
    const Cells& one = parts[i % horizon];
    const double base = changes ? origin.targets()(0, i / horizon) : 0;
    all.point(i) = one.point(i / horizon) + base;
    if (distributed) {
      const Distribution& marginal = one.marginals[i / horizon];
      all.marginals.push_back(changes ? marginal.shifted(base) : marginal);
    }
  }
  return AnyForecast<T>(std::move(all));
}

CREDITCYCLE_INSTANCE(void check_static(const AnyFit<double>&, const Sample<double>&));
CREDITCYCLE_INSTANCE(AnyForecast<double> predict(const std::vector<AnyFit<double>>&, Index,
                                                 const Sample<double>&, bool));

}  // namespace creditcycle::detail::stepwise
