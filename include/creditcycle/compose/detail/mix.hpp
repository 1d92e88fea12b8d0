#pragma once

#include <creditcycle/compose/composite.hpp>

namespace creditcycle::detail {

/// The mixture of the forecasts that `part` gives, one for each weight. The weights sum to 1. It is
/// a point if one of them is, and with `medians` keeps the median as the point if all of them do.
template <Real T>
Cells mix(const Check& check, const std::vector<double>& weights,
          FunctionRef<AnyForecast<T>, Index> part, FunctionRef<std::string, Index> label,
          bool medians) {
  Cells whole{.medians = medians};
  std::vector<std::vector<Distribution>> components;
  for (Index i = 0; i < std::ssize(weights); ++i) {
    const AnyForecast<T> forecast = part(i);
    const Cells one = cells_of(forecast);
    if (i == 0) {
      check.size("forecasts x horizon x targets",
                 {static_cast<Index>(weights.size()), one.point.size()});
      whole.point.setZero(one.point.rows(), one.point.cols());
      components.resize(one.marginals.size());
    }
    check.equal("a member's number of targets", one.point.cols(), whole.point.cols());
    check.equal("a member's number of steps", one.point.rows(), whole.point.rows());
    whole.medians = whole.medians && one.medians;
    whole.point +=
        weights[i] * (one.medians && !whole.medians ? to_matrix(forecast.mean()) : one.point);
    add_once(whole.warnings, one.warnings, one.warnings.empty() ? "" : label(i));
    components.resize((std::min)(components.size(), one.marginals.size()));
    for (std::size_t j = 0; j < components.size(); ++j) {
      components[j].push_back(one.marginals[j]);
    }
  }
  for (std::vector<Distribution>& cell : components) {
    whole.marginals.push_back(cell.size() == 1 ? cell[0]
                                               : Distribution::mixture(weights, std::move(cell)));
  }
  return whole;
}

CREDITCYCLE_INSTANCE(Cells mix<double>(const Check&, const std::vector<double>&,
                                       FunctionRef<AnyForecast<double>, Index>,
                                       FunctionRef<std::string, Index>, bool));

}  // namespace creditcycle::detail
