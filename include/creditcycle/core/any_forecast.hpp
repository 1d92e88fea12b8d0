#pragma once

#include <creditcycle/core/detail/cells.hpp>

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

/// Any forecast, with a distribution or without. Asking a point forecast for more than its point
/// throws `InputError`.
template <Real ScalarType = double>
class AnyForecast {
 public:
  using Scalar = ScalarType;

  /// From a forecast of any type. One with quantiles alone gets the distribution that they imply.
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

  /// Whether it has more than a point.
  [[nodiscard]] bool has_distribution() const { return full_.has_value(); }
  /// The number of steps ahead.
  [[nodiscard]] Index horizon() const { return full_ ? full_->horizon() : point_->horizon(); }
  /// The number of targets.
  [[nodiscard]] Index target_count() const {
    return full_ ? full_->target_count() : point_->target_count();
  }
  /// Horizon x targets: the mean, or the median if `point_is_median()`.
  [[nodiscard]] Matrix<Scalar> point() const { return full_ ? full_->point() : point_->point(); }
  /// True for the forecast of a quantile model.
  [[nodiscard]] bool point_is_median() const { return full_ && full_->point_is_median(); }
  /// Any reasons to doubt it.
  [[nodiscard]] std::vector<std::string> warnings() const {
    return full_ ? full_->warnings() : point_->warnings();
  }
  /// What its rows and columns stand for.
  [[nodiscard]] ForecastLabels labels() const { return full_ ? full_->labels() : point_->labels(); }
  /// Those of the sample, or else y, or y1, y2 and so on.
  [[nodiscard]] std::vector<std::string> target_names() const {
    return labels().names(target_count());
  }
  /// One for each step; empty where the sample had none, or they were irregular.
  [[nodiscard]] std::vector<Period> periods() const { return labels().periods(horizon()); }

  /// Of one step, counted from 1, and one target.
  [[nodiscard]] Distribution distribution(Index step, Index target = 0) const {
    return full().distribution(step, target);
  }
  /// E y, horizon x targets.
  [[nodiscard]] Matrix<Scalar> mean() const { return full().mean(); }
  /// The quantiles at one half.
  [[nodiscard]] Matrix<Scalar> median() const { return full().median(); }
  /// Throws `InputError` unless the level is above 0 and below 1.
  [[nodiscard]] Matrix<Scalar> quantile(double level) const { return full().quantile(level); }
  /// P(y <= x).
  [[nodiscard]] Matrix<Scalar> cdf(double x) const { return full().cdf(x); }
  /// E f(y), as exact as `Distribution::expectation`.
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
  /// The same with one more warning.
  [[nodiscard]] AnyForecast with_warning(std::string warning) const {
    detail::Cells cells = detail::cells_of(*this);
    cells.warnings.push_back(std::move(warning));
    AnyForecast result = AnyForecast(std::move(cells)).with_labels(labels());
    result.own_ = own_;
    return result;
  }
  /// The same with the names of its targets and the periods of its steps.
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

  /// Throws `InputError` if there is only a point.
  explicit operator DistributionForecast<Scalar>() const { return full(); }
  /// Drops any distribution.
  explicit operator PointForecast<Scalar>() const {
    return PointForecast<Scalar>(point(), warnings()).with_labels(labels());
  }
  /// A table with a row for each step and target.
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
