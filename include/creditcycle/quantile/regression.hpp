#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/quantile/covariance.hpp>
#include <creditcycle/quantile/detail/estimate.hpp>

#include <cstdint>
#include <memory>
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

  [[nodiscard]] std::vector<double> quantiles() const { return result_->levels; }
  [[nodiscard]] Status status() const { return result_->status(); }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  /// Estimates the standard errors, which takes longer than the fit.
  [[nodiscard]] Summary summary() const { return detail::quantile::summarize(*result_); }

  /// A redundant driver has the coefficient 0, and a warning in the summary and the forecast.
  [[nodiscard]] Matrix<Scalar> coefficients(Index target = 0) const {
    return by_level([&](Index k) { return result_->fit(target, k).coefficients; });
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
    return detail::quantile::fitted(*result_, target).template cast<Scalar>();
  }

  [[nodiscard]] Matrix<Scalar> residuals(Index target = 0) const {
    const Matrix<double> lines = detail::quantile::fitted(*result_, target);
    return by_level([&](Index k) -> Vector<double> {
      return result_->sample.targets().col(target) - lines.col(k);
    });
  }

  /// The fitted quantiles in ascending order, joined by `Distribution::quantile_grid`. The point is
  /// the median.
  [[nodiscard]] DistributionForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    return detail::quantile::predict(*result_, scenario.template cast<double>(), last_drivers_)
        .template cast<Scalar>();
  }

  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    detail::quantile::regression_check.horizon(horizon);
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }

  /// The same estimates, forecasting from the end of `rows`.
  [[nodiscard]] QuantileRegressionFit update(const Sample<Scalar>& rows) const {
    const detail::Check& check = detail::quantile::regression_check;
    check.equal("the number of new targets", rows.target_count(), result_->sample.target_count());
    check.equal("the number of new drivers", rows.driver_count(), last_drivers_.size());
    detail::check_complete(check, rows);
    QuantileRegressionFit next = *this;
    if (rows.size() > 0) {
      next.last_drivers_ = detail::last_drivers(rows).template cast<double>();
    }
    return next;
  }

 private:
  friend QuantileRegression;
  using Result = detail::quantile::Result<double>;

  explicit QuantileRegressionFit(Result result)
      : result_(std::make_shared<const Result>(std::move(result))),
        last_drivers_(detail::last_drivers(result_->sample)) {}

  template <std::invocable<Index> Column>
  [[nodiscard]] Matrix<Scalar> by_level(const Column& column_at) const {
    Matrix<Scalar> table;
    for (Index k = 0; k < result_->level_count(); ++k) {
      const Vector<double> column = column_at(k);
      table.resize(column.size(), result_->level_count());
      table.col(k) = column.template cast<Scalar>();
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
  Vector<double> last_drivers_;
};

/// Exact linear quantile regressions of each target on the drivers of the same row: see
/// `solve_quantile`. It has no dynamics of its own; `direct` gives it lags and horizons.
struct QuantileRegression {
  /// Increasing levels.
  std::vector<double> quantiles = {0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95};
  bool intercept = true;
  /// These four are as in `QuantileCovarianceOptions`.
  QuantileErrors errors = QuantileErrors::nid;
  Index draws = 500;
  Index block_length = 0;
  std::uint64_t seed = 1;
  /// Whether to start from a previous fit. It changes the time taken, never the result.
  bool warm_start = true;

  /// Throws `InputError` on a value that is not finite, or no more rows than coefficients.
  template <Real Scalar>
  [[nodiscard]] QuantileRegressionFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return fit_from(sample, nullptr);
  }

  template <Real Scalar>
  [[nodiscard]] QuantileRegressionFit<Scalar> fit(
      const Sample<Scalar>& sample, const QuantileRegressionFit<Scalar>& previous) const {
    return fit_from(sample, warm_start ? previous.result_.get() : nullptr);
  }

 private:
  template <Real Scalar>
  QuantileRegressionFit<Scalar> fit_from(const Sample<Scalar>& sample,
                                         const detail::quantile::Result<double>* previous) const {
    return QuantileRegressionFit<Scalar>(detail::quantile::estimate<double>(
        {.sample = sample.template cast<double>(),
         .levels = quantiles,
         .intercept = intercept,
         .errors = {.errors = errors, .draws = draws, .block_length = block_length, .seed = seed}},
        previous));
  }
};

}  // namespace creditcycle
