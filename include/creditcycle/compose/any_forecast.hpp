#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/normal.hpp>

#include <algorithm>
#include <concepts>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace creditcycle {

namespace detail {

/// A distribution known only by its quantile function, which is followed out to 8 normal scores.
struct QuantileFunctionLaw {
  std::function<double(double)> function;

  [[nodiscard]] double quantile(double p) const { return function(p); }
  [[nodiscard]] double mean() const {
    return expectation([](double x) { return x; });
  }
  [[nodiscard]] double expectation(RealFunction of) const {
    return NormalLaw{0, 1}.expectation([&](double score) { return of(at_score(score)); });
  }
  [[nodiscard]] double cdf(double x) const {
    double low = -8;
    double high = 8;
    for (int i = 0; i < 56; ++i) {
      const double middle = (low + high) / 2;
      (at_score(middle) <= x ? low : high) = middle;
    }
    return normal_cdf(low);
  }
  [[nodiscard]] double at_score(double score) const {
    return function(normal_cdf(std::clamp(score, -8.0, 8.0)));
  }
};

/// A user's own forecast type as the library's.
template <Real Scalar, HasQuantiles F>
DistributionForecast<Scalar> to_distribution_forecast(F forecast) {
  const auto shared = std::make_shared<const F>(std::move(forecast));
  Matrix<double> point = to_matrix(shared->point());
  std::vector<Distribution> marginals;
  for (Index target = 0; target < point.cols(); ++target) {
    for (Index row = 0; row < point.rows(); ++row) {
      if constexpr (HasDistribution<F>) {
        marginals.push_back(shared->distribution(row + 1, target));
      } else {
        marginals.emplace_back(QuantileFunctionLaw{
            [=](double p) { return to_matrix(shared->quantile(p))(row, target); }});
      }
    }
  }
  const DistributionForecast<Scalar> result(point.rows(), std::move(marginals),
                                            warnings_of(*shared));
  return point_is_median(*shared) ? result.with_median_point() : result.with_mean(std::move(point));
}

}  // namespace detail

/// Any forecast, with a distribution or without. Asking a point forecast for more than its point
/// throws `InputError`.
template <Real ScalarType = double>
class AnyForecast {
 public:
  using Scalar = ScalarType;

  explicit AnyForecast(DistributionForecast<Scalar> forecast) : full_(std::move(forecast)) {}

  template <HasPoint F>
    requires(!std::same_as<F, AnyForecast>)
  explicit AnyForecast(const F& forecast) {
    if constexpr (HasQuantiles<F>) {
      full_ = detail::to_distribution_forecast<Scalar>(forecast);
    } else {
      point_.emplace(forecast.point(), detail::warnings_of(forecast));
    }
  }

  [[nodiscard]] bool has_distribution() const { return full_.has_value(); }
  [[nodiscard]] Index horizon() const { return full_ ? full_->horizon() : point_->horizon(); }
  [[nodiscard]] Index target_count() const {
    return full_ ? full_->target_count() : point_->target_count();
  }
  [[nodiscard]] Matrix<Scalar> point() const { return full_ ? full_->point() : point_->point(); }
  [[nodiscard]] bool point_is_median() const { return full_ && full_->point_is_median(); }
  [[nodiscard]] std::vector<std::string> warnings() const {
    return full_ ? full_->warnings() : point_->warnings();
  }

  [[nodiscard]] Distribution distribution(Index step, Index target = 0) const {
    return full().distribution(step, target);
  }
  [[nodiscard]] Matrix<Scalar> mean() const { return full().mean(); }
  [[nodiscard]] Matrix<Scalar> median() const { return full().median(); }
  [[nodiscard]] Matrix<Scalar> quantile(double level) const { return full().quantile(level); }
  [[nodiscard]] Matrix<Scalar> cdf(double x) const { return full().cdf(x); }
  template <std::regular_invocable<double> Function>
  [[nodiscard]] Matrix<Scalar> expectation(const Function& function) const {
    return full().expectation(function);
  }

  explicit operator DistributionForecast<Scalar>() const { return full(); }
  explicit operator PointForecast<Scalar>() const {
    return PointForecast<Scalar>(point(), warnings());
  }

 private:
  [[nodiscard]] const DistributionForecast<Scalar>& full() const {
    detail::Check("AnyForecast").that(has_distribution(), "the model forecasts only a point");
    return *full_;
  }

  std::optional<DistributionForecast<Scalar>> full_;
  std::optional<PointForecast<Scalar>> point_;
};

namespace detail {

/// What a composite of these fits forecasts: as much as all of them can.
template <Real Scalar, Forecasts... Fits>
using CommonForecast = std::conditional_t<
    !(HasQuantiles<ForecastOf<Fits>> && ...), PointForecast<Scalar>,
    std::conditional_t<(std::same_as<ForecastOf<Fits>, AnyForecast<Scalar>> || ...),
                       AnyForecast<Scalar>, DistributionForecast<Scalar>>>;

}  // namespace detail
}  // namespace creditcycle
