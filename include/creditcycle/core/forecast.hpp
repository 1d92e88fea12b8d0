#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/distribution.hpp>
#include <creditcycle/core/forecast_labels.hpp>
#include <creditcycle/core/types.hpp>

#include <concepts>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// A forecast without a distribution.
template <Real ScalarType = double>
class PointForecast {
 public:
  using Scalar = ScalarType;

  /// `point` is horizon x targets.
  template <Dense Values>
  explicit PointForecast(const Values& point, std::vector<std::string> warnings = {})
      : point_(detail::to_matrix<Scalar>(point)), warnings_(std::move(warnings)) {}

  /// The number of steps ahead.
  [[nodiscard]] Index horizon() const { return point_.rows(); }
  /// The number of targets, K.
  [[nodiscard]] Index target_count() const { return point_.cols(); }
  /// Horizon x targets, with step 1 in row 0.
  [[nodiscard]] Matrix<Scalar> point() const { return point_; }
  /// Any reasons to doubt the result.
  [[nodiscard]] std::vector<std::string> warnings() const { return warnings_; }

  /// The same with the names of its targets and the periods of its steps, which a fit gives it.
  [[nodiscard]] PointForecast with_labels(ForecastLabels labels) const& {
    return PointForecast(*this).with_labels(std::move(labels));
  }
  [[nodiscard]] PointForecast with_labels(ForecastLabels labels) && {
    labels_ = std::move(labels);
    return std::move(*this);
  }
  /// What its rows and columns stand for.
  [[nodiscard]] ForecastLabels labels() const { return labels_; }
  /// Those of the sample, or else y, or y1, y2 and so on.
  [[nodiscard]] std::vector<std::string> target_names() const {
    return labels_.names(target_count());
  }
  /// Empty where the sample had none, or they were irregular.
  [[nodiscard]] std::vector<Period> periods() const { return labels_.periods(horizon()); }

 private:
  Matrix<Scalar> point_;
  ForecastLabels labels_;
  std::vector<std::string> warnings_;
};

/// A distribution for each step and target. Every matrix is horizon x targets, in the target's
/// units, with step 1 in row 0.
template <Real ScalarType = double>
class DistributionForecast {
 public:
  using Scalar = ScalarType;

  /// `marginals` holds steps 1 to `horizon` of the first target, then those of the next.
  DistributionForecast(Index horizon, std::vector<Distribution> marginals,
                       std::vector<std::string> warnings = {})
      : horizon_(horizon), marginals_(std::move(marginals)), warnings_(std::move(warnings)) {
    constexpr detail::Check check("DistributionForecast");
    check.horizon(horizon);
    check.that(!marginals_.empty() && std::ssize(marginals_) % horizon == 0,
               "there must be one distribution for each step and target");
  }

  /// Normal distributions, from means and standard deviations that are horizon x targets.
  static DistributionForecast normal(const Matrix<double>& means, const Matrix<double>& deviations,
                                     std::vector<std::string> warnings = {}) {
    detail::Check("DistributionForecast::normal")
        .that(means.rows() == deviations.rows() && means.cols() == deviations.cols(),
              "the means and the deviations must have the same shape");
    std::vector<Distribution> marginals;
    marginals.reserve(means.size());
    for (Index i = 0; i < means.size(); ++i) {
      marginals.push_back(Distribution::normal(means(i), deviations(i)));
    }
    return {means.rows(), std::move(marginals), std::move(warnings)};
  }

  /// The same distributions with a mean that is known exactly, where they are simulated.
  [[nodiscard]] DistributionForecast with_mean(Matrix<double> mean) const {
    detail::Check("with_mean")
        .that(mean.rows() == horizon_ && mean.cols() == target_count(),
              "the mean must be horizon x targets");
    DistributionForecast result = *this;
    result.mean_ = std::move(mean);
    return result;
  }

  /// The same distributions with their medians as the point, also behind a transformation.
  [[nodiscard]] DistributionForecast with_median_point() const {
    DistributionForecast result = *this;
    result.median_point_ = true;
    return result;
  }

  /// The same in another scalar type.
  template <Real Other>
  [[nodiscard]] DistributionForecast<Other> cast() const& {
    return DistributionForecast(*this).template cast<Other>();
  }
  template <Real Other>
  [[nodiscard]] DistributionForecast<Other> cast() && {
    DistributionForecast<Other> result(horizon_, std::move(marginals_), std::move(warnings_));
    result.mean_ = std::move(mean_);
    result.median_point_ = median_point_;
    result.labels_ = std::move(labels_);
    return result;
  }

  /// The number of steps ahead.
  [[nodiscard]] Index horizon() const { return horizon_; }
  /// The number of targets, K.
  [[nodiscard]] Index target_count() const { return std::ssize(marginals_) / horizon_; }
  /// Any reasons to doubt the result.
  [[nodiscard]] std::vector<std::string> warnings() const { return warnings_; }
  /// Whether `point()` is the median, as for a quantile model, and not the mean.
  [[nodiscard]] bool point_is_median() const { return median_point_; }

  /// The same with the names of its targets and the periods of its steps, which a fit gives it.
  [[nodiscard]] DistributionForecast with_labels(ForecastLabels labels) const& {
    return DistributionForecast(*this).with_labels(std::move(labels));
  }
  [[nodiscard]] DistributionForecast with_labels(ForecastLabels labels) && {
    labels_ = std::move(labels);
    return std::move(*this);
  }
  /// What its rows and columns stand for.
  [[nodiscard]] ForecastLabels labels() const { return labels_; }
  /// Those of the sample, or else y, or y1, y2 and so on.
  [[nodiscard]] std::vector<std::string> target_names() const {
    return labels_.names(target_count());
  }
  /// Empty where the sample had none, or they were irregular.
  [[nodiscard]] std::vector<Period> periods() const { return labels_.periods(horizon()); }

  /// `step` counts from 1.
  [[nodiscard]] Distribution distribution(Index step, Index target = 0) const {
    constexpr detail::Check check("distribution");
    check.between("the step", step, 1, horizon_);
    check.between("the target", target, 0, target_count() - 1);
    return marginals_[(target * horizon_) + step - 1];
  }

  /// The conditional mean; for a quantile model, the median.
  [[nodiscard]] Matrix<Scalar> point() const { return median_point_ ? median() : mean(); }
  /// E y, or what `with_mean` gave.
  [[nodiscard]] Matrix<Scalar> mean() const {
    if (mean_.size() > 0) {
      return mean_.template cast<Scalar>();
    }
    return tabulate([](const Distribution& marginal) { return marginal.mean(); });
  }
  /// The quantiles at one half.
  [[nodiscard]] Matrix<Scalar> median() const { return quantile(0.5); }
  /// Throws `InputError` unless the level is above 0 and below 1.
  [[nodiscard]] Matrix<Scalar> quantile(double level) const {
    return tabulate([level](const Distribution& marginal) { return marginal.quantile(level); });
  }
  /// P(y <= x).
  [[nodiscard]] Matrix<Scalar> cdf(double x) const {
    return tabulate([x](const Distribution& marginal) { return marginal.cdf(x); });
  }
  /// E f(y), as exact as `Distribution::expectation`.
  template <std::regular_invocable<double> Function>
  [[nodiscard]] Matrix<Scalar> expectation(const Function& function) const {
    return tabulate([&](const Distribution& marginal) { return marginal.expectation(function); });
  }

 private:
  template <Real Other>
  friend class DistributionForecast;

  [[nodiscard]] Matrix<Scalar> tabulate(
      detail::FunctionRef<double, const Distribution&> value) const {
    Matrix<Scalar> table(horizon_, target_count());
    for (Index i = 0; i < table.size(); ++i) {
      table(i) = static_cast<Scalar>(value(marginals_[i]));
    }
    return table;
  }

  Index horizon_;
  std::vector<Distribution> marginals_;
  std::vector<std::string> warnings_;
  Matrix<double> mean_;
  bool median_point_ = false;
  ForecastLabels labels_;
};

/// A table with a row for each step and target.
template <Real Scalar>
std::ostream& operator<<(std::ostream& out, const PointForecast<Scalar>& forecast) {
  return out << detail::forecast_table(forecast.labels(), {"point"},
                                       {detail::to_matrix(forecast.point())}, forecast.warnings());
}

/// A table of the mean, the median and the 90% band, with a row for each step and target.
template <Real Scalar>
std::ostream& operator<<(std::ostream& out, const DistributionForecast<Scalar>& forecast) {
  const DistributionForecast<double> exact = forecast.template cast<double>();
  return out << detail::forecast_table(
             exact.labels(), {"mean", "5%", "median", "95%"},
             {exact.mean(), exact.quantile(0.05), exact.median(), exact.quantile(0.95)},
             exact.warnings());
}

}  // namespace creditcycle
