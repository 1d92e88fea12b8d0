#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/quantile/detail/estimate.hpp>
#include <creditcycle/quantile/detail/record.hpp>
#include <creditcycle/quantile/parameters.hpp>

#include <concepts>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

struct QuantileRegression;

/// Every matrix has a column for each level. Coefficients run from the intercept through the
/// drivers.
template <Real ScalarType = double>
class QuantileRegressionFit {
 public:
  using Scalar = ScalarType;

  /// Estimates the standard errors, which it holds.
  [[nodiscard]] Record to_record() const {
    return detail::quantile::fit_record(*result_, layout_, last_drivers_);
  }
  static QuantileRegressionFit from_record(const RecordView& record) {
    record.expect_type("quantile_regression");
    const auto layout = record["layout"].as<Layout>();
    Vector<double> last = record["last_drivers"].vector(layout.driver_count());
    return {detail::quantile::read_result<double>(record, layout), layout, std::move(last)};
  }

  [[nodiscard]] Layout layout() const { return layout_; }
  /// The levels that were fitted, in increasing order.
  [[nodiscard]] std::vector<double> quantiles() const { return result_->levels; }
  /// `unsound` if the numbers were too extreme for some line's optimality to be confirmed.
  [[nodiscard]] Status status() const { return result_->status(); }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  /// Estimates the standard errors, which takes longer than the fit.
  [[nodiscard]] Summary summary() const { return detail::quantile::summarize(*result_); }

  /// A redundant driver has the coefficient 0, and a warning in the summary and the forecast.
  [[nodiscard]] Matrix<Scalar> coefficients(Index target = 0) const {
    return by_level([&](Index k) { return result_->fit(target, k).coefficients; });
  }

  /// The names of the rows of `coefficients()`.
  [[nodiscard]] std::vector<std::string> regressor_names() const { return result_->names(); }

  /// As `QuantileRegression::from_parameters` takes them.
  [[nodiscard]] QuantileParameters parameters() const {
    const Sample<double>& sample = result_->sample;
    QuantileParameters all{
        .target_names = detail::given_names(sample.target_names(), sample.has_target_names()),
        .driver_names = detail::given_names(sample.driver_names(), sample.has_driver_names())};
    for (Index target = 0; target < layout_.target_count(); ++target) {
      all.coefficients.push_back(
          by_level<double>([&](Index k) { return result_->fit(target, k).coefficients; }));
    }
    return all;
  }

  /// That of one column of `coefficients(target)`. `quantile` must be among those fitted.
  [[nodiscard]] Matrix<Scalar> coefficient_covariance(double quantile, Index target = 0) const {
    return detail::quantile::covariance_of(*result_, target, result_->place_of(quantile))
        .covariance.template cast<Scalar>();
  }

  /// Estimated at each call. One that cannot be is NaN, and the summary says why.
  [[nodiscard]] Matrix<Scalar> standard_errors(Index target = 0) const {
    return by_level([&](Index k) {
      return detail::quantile::covariance_of(*result_, target, k).standard_errors;
    });
  }

  /// The sum of the check losses at each level.
  [[nodiscard]] Vector<double> objective(Index target = 0) const {
    return for_levels([&](Index k) { return result_->fit(target, k).objective; });
  }

  /// Koenker and Machado's (1999) 1 - objective / (objective of a constant); 0 for a constant
  /// target.
  [[nodiscard]] Vector<double> pseudo_r_squared(Index target = 0) const {
    return for_levels(
        [&](Index k) { return detail::quantile::pseudo_r_squared(*result_, target, k); });
  }

  /// The steps of the simplex over all targets and levels: what a warm start saves.
  [[nodiscard]] Index pivots() const {
    Index total = 0;
    for (const auto& fit : result_->fits) {
      total += fit.pivots;
    }
    return total;
  }

  /// Each level's own line, so they may cross. Forecasts never do.
  [[nodiscard]] Matrix<Scalar> fitted(Index target = 0) const {
    return detail::quantile::fitted(*result_, target, "fitted").template cast<Scalar>();
  }

  /// The target less each level's line. A loaded fit throws `InputError`.
  [[nodiscard]] Matrix<Scalar> residuals(Index target = 0) const {
    const Matrix<double> lines = detail::quantile::fitted(*result_, target, "residuals");
    return by_level([&](Index k) -> Vector<double> {
      return result_->sample.targets().col(target) - lines.col(k);
    });
  }

  /// The fitted quantiles in ascending order, joined by `Distribution::quantile_grid`. The point is
  /// the median.
  [[nodiscard]] DistributionForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    return detail::quantile::predict(*result_, layout_, scenario.template cast<double>(),
                                     last_drivers_)
        .template cast<Scalar>();
  }

  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    detail::quantile::regression_check.horizon(horizon);
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }

  /// The same estimates, forecasting from the end of `rows`.
  [[nodiscard]] QuantileRegressionFit update(const Sample<Scalar>& rows) const {
    const detail::Check& check = detail::quantile::regression_check;
    const Sample<Scalar> matched = layout_.match(check, rows);
    detail::check_complete(check, matched);
    QuantileRegressionFit next = *this;
    if (rows.size() > 0) {
      next.last_drivers_ = detail::last_drivers(matched).template cast<double>();
      next.layout_ = layout_.after(matched);
    }
    return next;
  }

 private:
  friend QuantileRegression;
  using Result = detail::quantile::Result<double>;

  explicit QuantileRegressionFit(Result result)
      : result_(std::make_shared<const Result>(std::move(result))),
        layout_(result_->sample),
        last_drivers_(detail::last_drivers(result_->sample)) {}
  QuantileRegressionFit(Result result, Layout layout, Vector<double> last_drivers)
      : result_(std::make_shared<const Result>(std::move(result))),
        layout_(std::move(layout)),
        last_drivers_(std::move(last_drivers)) {}

  template <Real Entry = Scalar, std::invocable<Index> Values>
  [[nodiscard]] Matrix<Entry> by_level(const Values& column_at) const {
    Matrix<Entry> table;
    for (Index k = 0; k < result_->level_count(); ++k) {
      const Vector<double> column = column_at(k);
      table.resize(column.size(), result_->level_count());
      table.col(k) = column.template cast<Entry>();
    }
    return table;
  }

  template <std::invocable<Index> Value>
  [[nodiscard]] Vector<double> for_levels(const Value& value_at) const {
    Vector<double> values(result_->level_count());
    for (Index k = 0; k < values.size(); ++k) {
      values(k) = value_at(k);
    }
    return values;
  }

  std::shared_ptr<const Result> result_;
  Layout layout_;
  Vector<double> last_drivers_;
};

}  // namespace creditcycle
