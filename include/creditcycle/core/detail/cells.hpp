#pragma once

#include <creditcycle/core/detail/abilities.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/normal.hpp>

#include <algorithm>
#include <functional>
#include <memory>

namespace creditcycle::detail {

/// A distribution known only by its quantile function.
struct QuantileFunctionLaw {
  /// The function is followed out to this normal score.
  static constexpr double farthest_score = 8;

  std::function<double(double)> function;

  [[nodiscard]] double quantile(double p) const { return function(p); }
  [[nodiscard]] double mean() const {
    return expectation([](double x) { return x; });
  }
  [[nodiscard]] double expectation(RealFunction of) const {
    return NormalLaw{0, 1}.expectation([&](double score) { return of(at_score(score)); });
  }
  [[nodiscard]] double cdf(double x) const {
    constexpr int halvings_to_rounding = 56;
    double low = -farthest_score;
    double high = farthest_score;
    for (int i = 0; i < halvings_to_rounding; ++i) {
      if (const double middle = (low + high) / 2; at_score(middle) <= x) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return normal_cdf(low);
  }
  [[nodiscard]] double at_score(double score) const {
    return function(normal_cdf(std::clamp(score, -farthest_score, farthest_score)));
  }
};

/// A forecast taken apart, for a composite to put together in another way.
struct Cells {
  /// Horizon x targets. With `medians` only its shape counts; otherwise it is the exact mean.
  Matrix<double> point{};
  /// In the order of the point's cells; none for a point forecast.
  std::vector<Distribution> marginals{};
  bool medians = false;
  std::vector<std::string> warnings{};
};

template <HasPoint F>
Cells cells_of(const F& forecast) {
  Cells cells{to_matrix(forecast.point()), {}, point_is_median(forecast), warnings_of(forecast)};
  if constexpr (HasQuantiles<F>) {
    const auto shared = HasDistribution<F> ? nullptr : std::make_shared<const F>(forecast);
    for (Index i = 0, rows = cells.point.rows(); has_quantiles(forecast) && i < cells.point.size();
         ++i) {
      if constexpr (HasDistribution<F>) {
        cells.marginals.push_back(forecast.distribution((i % rows) + 1, i / rows));
      } else {
        cells.marginals.emplace_back(
            QuantileFunctionLaw{[=](double p) { return to_matrix(shared->quantile(p))(i); }});
      }
    }
  }
  return cells;
}

}  // namespace creditcycle::detail
