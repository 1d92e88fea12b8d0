#pragma once

#include <creditcycle/compose/any_forecast.hpp>
#include <creditcycle/compose/detail/summaries.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/scenario.hpp>

#include <string>
#include <utility>
#include <vector>

// Splits a scenario by target, and sets the targets' results side by side.
namespace creditcycle::detail::columnwise {

inline constexpr Check check("each");

inline Index part(Index horizon, Index /*column*/, Index /*columns*/) { return horizon; }

template <Real T>
Scenario<T> part(const Scenario<T>& scenario, Index column, Index columns) {
  const auto own = [&](const char* argument, const Matrix<T>& values) {
    if (values.size() == 0) {
      return Matrix<T>();
    }
    check.equal(argument, values.cols(), columns);
    return Matrix<T>(values.col(column));
  };
  return {.drivers = scenario.drivers,
          .targets = own("the number of the scenario's targets", scenario.targets),
          .exposure = own("the number of the scenario's exposures", scenario.exposure),
          .horizon = scenario.steps()};
}

inline Summary join(const std::vector<Summary>& parts, const std::vector<std::string>& names) {
  if (parts.size() == 1) {
    return parts[0];
  }
  Summary whole{.title = parts[0].title + ", for each target", .log_likelihood = 0};
  for (std::size_t j = 0; j < parts.size(); ++j) {
    add_part(whole, parts[j], names[j] + ", ");
    if (whole.log_likelihood && parts[j].log_likelihood) {
      *whole.log_likelihood += *parts[j].log_likelihood;
    } else {
      whole.log_likelihood.reset();
    }
  }
  return whole;
}

template <Real T>
AnyForecast<T> join(const std::vector<AnyForecast<T>>& parts,
                    const std::vector<std::string>& names) {
  const AnyForecast<T>& first = parts.front();
  if (parts.size() == 1) {
    return first;
  }
  Matrix<double> point(first.horizon(), std::ssize(parts));
  std::vector<Distribution> marginals;
  std::vector<std::string> warnings;
  for (Index j = 0; j < point.cols(); ++j) {
    point.col(j) = parts[j].point().template cast<double>();
    add_once(warnings, parts[j].warnings(), names[j] + ", ");
    for (Index step = 1; step <= point.rows() && first.has_distribution(); ++step) {
      marginals.push_back(parts[j].distribution(step));
    }
  }
  if (!first.has_distribution()) {
    return AnyForecast<T>(PointForecast<T>(point, std::move(warnings)));
  }
  const DistributionForecast<T> joined(point.rows(), std::move(marginals), std::move(warnings));
  return AnyForecast<T>(first.point_is_median() ? joined.with_median_point()
                                                : joined.with_mean(std::move(point)));
}

template <Real T>
Paths<T> join(const std::vector<Paths<T>>& parts, const std::vector<std::string>& names) {
  if (parts.size() == 1) {
    return parts.front();
  }
  const Index horizon = parts.front().horizon();
  Matrix<T> values(parts.front().size(), horizon * std::ssize(parts));
  std::vector<std::string> warnings{"the paths of different targets are independent"};
  for (Index j = 0; j < std::ssize(parts); ++j) {
    values.middleCols(j * horizon, horizon) = parts[j].values();
    add_once(warnings, parts[j].warnings(), names[j] + ", ");
  }
  return {horizon, std::move(values), std::move(warnings)};
}

CREDITCYCLE_INSTANCE(Scenario<double> part(const Scenario<double>&, Index, Index));
CREDITCYCLE_INSTANCE(AnyForecast<double> join(const std::vector<AnyForecast<double>>&,
                                              const std::vector<std::string>&));
CREDITCYCLE_INSTANCE(Paths<double> join(const std::vector<Paths<double>>&,
                                        const std::vector<std::string>&));

}  // namespace creditcycle::detail::columnwise
