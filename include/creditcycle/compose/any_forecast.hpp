#pragma once

#include <creditcycle/core/detail/abilities.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/normal.hpp>

#include <algorithm>
#include <concepts>
#include <functional>
#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace creditcycle {

namespace detail {

template <class T>
concept Class = std::is_class_v<T>;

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

}  // namespace detail

/// Any forecast, with a distribution or without. Asking a point forecast for more than its point
/// throws `InputError`.
template <Real ScalarType = double>
class AnyForecast {
 public:
  using Scalar = ScalarType;

  explicit AnyForecast(DistributionForecast<Scalar> forecast) : full_(std::move(forecast)) {}
  explicit AnyForecast(PointForecast<Scalar> forecast) : point_(std::move(forecast)) {}
  explicit AnyForecast(detail::Cells cells) {
    if (cells.marginals.empty()) {
      point_.emplace(cells.point, std::move(cells.warnings));
    } else {
      full_.emplace(cells.point.rows(), std::move(cells.marginals), std::move(cells.warnings));
      full_ = cells.medians ? full_->with_median_point() : full_->with_mean(std::move(cells.point));
    }
  }
  template <HasPoint F>
    requires(!std::same_as<F, AnyForecast>)
  explicit AnyForecast(F forecast) : AnyForecast(detail::cells_of(forecast)) {
    own_ = std::make_shared<const F>(std::move(forecast));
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
  [[nodiscard]] ForecastLabels labels() const { return full_ ? full_->labels() : point_->labels(); }
  [[nodiscard]] std::vector<std::string> target_names() const {
    return labels().names(target_count());
  }
  [[nodiscard]] std::vector<Period> periods() const { return labels().periods(horizon()); }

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

  /// The forecast of `factor` times the target, for a positive factor.
  [[nodiscard]] AnyForecast scaled(double factor) const {
    detail::Check("AnyForecast::scaled").positive("the factor", factor);
    detail::Cells cells = detail::cells_of(*this);
    cells.point *= factor;
    for (Distribution& marginal : cells.marginals) {
      marginal = marginal.transformed([=](double x) { return x * factor; },
                                      [=](double x) { return x / factor; });
    }
    return AnyForecast(std::move(cells)).with_labels(labels());
  }
  /// The forecast of `forward(y)`, as `Distribution::transformed` defines it. A point without a
  /// distribution is transformed as it is, and labelled as a plug-in value.
  template <std::regular_invocable<double> Forward, std::regular_invocable<double> Inverse>
  [[nodiscard]] AnyForecast transformed(const Forward& forward, const Inverse& inverse) const {
    std::vector<std::string> doubts = warnings();
    if (!full_) {
      doubts.emplace_back("the point is a plug-in value, not a mean: it is a point transformed");
      const Matrix<double> values = detail::to_matrix(point()).unaryExpr(std::cref(forward));
      return AnyForecast(PointForecast<Scalar>(values, std::move(doubts)).with_labels(labels()));
    }
    std::vector<Distribution> marginals;
    for (Index i = 0, rows = horizon(); i < rows * target_count(); ++i) {
      marginals.push_back(distribution((i % rows) + 1, i / rows).transformed(forward, inverse));
    }
    DistributionForecast<Scalar> result(horizon(), std::move(marginals), std::move(doubts));
    return AnyForecast(point_is_median() ? result.with_median_point() : std::move(result))
        .with_labels(labels());
  }
  [[nodiscard]] AnyForecast with_warning(std::string warning) const {
    detail::Cells cells = detail::cells_of(*this);
    cells.warnings.push_back(std::move(warning));
    AnyForecast result = AnyForecast(std::move(cells)).with_labels(labels());
    result.own_ = own_;
    return result;
  }
  [[nodiscard]] AnyForecast with_labels(ForecastLabels labels) const& {
    return AnyForecast(*this).with_labels(std::move(labels));
  }
  [[nodiscard]] AnyForecast with_labels(ForecastLabels labels) && {
    if (full_) {
      full_ = std::move(*full_).with_labels(std::move(labels));
    } else {
      point_ = std::move(*point_).with_labels(std::move(labels));
    }
    return std::move(*this);
  }

  explicit operator DistributionForecast<Scalar>() const { return full(); }
  explicit operator PointForecast<Scalar>() const {
    return PointForecast<Scalar>(point(), warnings()).with_labels(labels());
  }
  friend std::ostream& operator<<(std::ostream& out, const AnyForecast& forecast) {
    return forecast.full_ ? out << *forecast.full_ : out << *forecast.point_;
  }

 private:
  template <detail::Class Derived, Real T, Fitted... Parts>
  friend class Composite;

  [[nodiscard]] const DistributionForecast<Scalar>& full() const {
    detail::Check("AnyForecast").that(has_distribution(), "the model forecasts only a point");
    return *full_;
  }

  std::optional<DistributionForecast<Scalar>> full_;
  std::optional<PointForecast<Scalar>> point_;
  /// The forecast of a user's own type, which a pipe hands back as it is.
  std::shared_ptr<const void> own_;
};

}  // namespace creditcycle
