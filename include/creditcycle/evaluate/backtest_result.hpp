#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/column.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/evaluate/origin_series.hpp>
#include <creditcycle/evaluate/scores.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// A window that gave no forecast.
struct FailedWindow {
  /// The first row that it would have forecast.
  Index origin = 0;
  /// The message of what it threw, or why its fit was not sound.
  std::string reason{};
};

namespace detail {

/// What one origin left beside its numbers.
struct WindowRecord {
  /// The steps that the data reach.
  Index steps = 0;
  /// How many of the record's `tables` it has filled: none on failure.
  Index tables = 0;
  std::string failure{};
  bool converged = true;
  bool looked_ahead = false;
};

/// Each matrix has a column for each origin, and a row for each step and target. The threads of a
/// backtest write into them, so that the caller's has nothing to gather or to free for each origin.
struct BacktestRecord {
  [[nodiscard]] Index cell(Index step, Index target) const {
    return ((step - 1) * targets) + target;
  }

  std::vector<Index> origins{};
  std::vector<WindowRecord> windows{};
  Index targets = 0;
  Matrix<double> actual{};
  /// The point, and for a model with quantiles the median and then each level.
  std::vector<Matrix<double>> tables{};
  /// Empty unless the distributions are scored.
  Matrix<double> crps{};
  Matrix<double> pit{};
  std::vector<double> levels{};
  Index horizon = 1;
  Index stride = 1;
  double tie_tolerance = 0;
  bool scores_distributions = false;
  /// Of the data, where they have them.
  std::vector<std::string> target_names{};
  std::vector<Period> periods{};
};

}  // namespace detail

/// The forecasts of a backtest beside their outcomes. An origin is the first row that was forecast,
/// so step h from origin t is row t + h - 1. Errors are the actual value less the forecast.
class BacktestResult {
 public:
  /// For `backtest`, which fills the record.
  explicit BacktestResult(detail::BacktestRecord record)
      : record_(std::make_shared<const detail::BacktestRecord>(std::move(record))) {}

  /// The first row that each window forecast, the failed ones included.
  [[nodiscard]] std::vector<Index> origins() const { return record_->origins; }
  /// The furthest step that was forecast. Each `step` below counts from 1 to it.
  [[nodiscard]] Index horizon() const { return record_->horizon; }
  /// The number of series forecast. Each `target` below counts from 0.
  [[nodiscard]] Index target_count() const { return record_->targets; }
  /// The position of the target of this name. Throws `InputError` unless there is just one.
  [[nodiscard]] Index target(const std::string& name) const {
    return Column(name).position(check, "the target", record_->target_names);
  }
  /// The period that each origin forecast at `step`, as far as the data reach; empty without dates.
  [[nodiscard]] std::vector<Period> periods(Index step) const {
    check.between("the step", step, 1, horizon());
    std::vector<Period> forecast;
    for (const Index origin : record_->origins) {
      if (origin + step <= std::ssize(record_->periods)) {
        forecast.push_back(record_->periods[origin + step - 1]);
      }
    }
    return forecast;
  }
  /// The quantile levels that the options asked for.
  [[nodiscard]] std::vector<double> levels() const { return record_->levels; }
  /// Whether any window gave more than a point.
  [[nodiscard]] bool has_quantiles() const {
    return count([](const Record& window) { return window.tables > 1; }) > 0;
  }
  /// Whether the backtest was run with `score_distributions`.
  [[nodiscard]] bool has_crps() const { return record_->scores_distributions; }
  /// Whether any forecast was given realised drivers.
  [[nodiscard]] bool looks_ahead() const {
    return count([](const Record& window) { return window.looked_ahead; }) > 0;
  }
  /// The windows whose search stopped short. Their forecasts count.
  [[nodiscard]] Index not_converged() const {
    return count([](const Record& window) { return !window.converged; });
  }
  /// The windows that threw, had no sound fit, or forecast something that is not finite.
  [[nodiscard]] std::vector<FailedWindow> failures() const {
    std::vector<FailedWindow> failed;
    for (std::size_t i = 0; i < record_->windows.size(); ++i) {
      if (record_->windows[i].tables == 0) {
        failed.push_back({record_->origins[i], record_->windows[i].failure});
      }
    }
    return failed;
  }

  /// What came true, also where the window failed.
  [[nodiscard]] OriginSeries actuals(Index step, Index target = 0) const {
    return series(step, column(outcomes, step, target));
  }
  /// Each forecast's `point()`, which for most models is its mean.
  [[nodiscard]] OriginSeries points(Index step, Index target = 0) const {
    return series(step, column(0, step, target));
  }
  /// The points, for a model that has no median.
  [[nodiscard]] OriginSeries medians(Index step, Index target = 0) const {
    return series(step, column(median_table(), step, target));
  }
  /// Throws `InputError` unless `level` is 0.5 or among the backtest's.
  [[nodiscard]] OriginSeries quantiles(Index step, double level, Index target = 0) const {
    return series(step, column(table_of(level), step, target));
  }

  /// The actual values less the points.
  [[nodiscard]] OriginSeries errors(Index step, Index target = 0) const {
    return errors_of(0, step, target);
  }
  /// The actual values less the `medians`.
  [[nodiscard]] OriginSeries median_errors(Index step, Index target = 0) const {
    return errors_of(median_table(), step, target);
  }
  /// The actual values less the `quantiles` at this level.
  [[nodiscard]] OriginSeries quantile_errors(Index step, double level, Index target = 0) const {
    return errors_of(table_of(level), step, target);
  }
  /// 1 where the actual value is below the quantile by more than rounding, else 0.
  [[nodiscard]] OriginSeries hits(Index step, double level, Index target = 0) const {
    std::vector<double> actual = column(outcomes, step, target);
    const std::vector<Index> reached = first_origins(actual.size());
    return detail::find_hits(reached, std::move(actual), column(table_of(level), step, target),
                             {step, record_->stride}, record_->tie_tolerance);
  }

  /// The `crps` of each forecast; of a point, its absolute error. Throws `InputError` unless
  /// `has_crps()`.
  [[nodiscard]] OriginSeries crps_losses(Index step, Index target = 0) const {
    return series(step, column(crps_table, step, target));
  }
  /// The probability integral transforms: each forecast's distribution function at its outcome.
  /// Across a step of that function it is a seeded draw. Throws `InputError` unless `has_crps()`
  /// and the model has quantiles.
  [[nodiscard]] OriginSeries pit(Index step, Index target = 0) const {
    check_quantiles();
    return series(step, column(pit_table, step, target));
  }

  /// The root mean squared error of the points.
  [[nodiscard]] double rmse(Index step, Index target = 0) const {
    return creditcycle::rmse(errors(step, target));
  }
  /// The mean absolute error of the `medians`.
  [[nodiscard]] double mae(Index step, Index target = 0) const {
    return creditcycle::mae(median_errors(step, target));
  }
  /// The mean of max(p e, (p - 1) e) over the `quantile_errors` e at the level p.
  [[nodiscard]] double pinball_loss(Index step, double level, Index target = 0) const {
    return creditcycle::pinball_loss(quantile_errors(step, level, target), level);
  }
  /// The mean of the `crps_losses`.
  [[nodiscard]] double crps(Index step, Index target = 0) const {
    return detail::mean_loss(check, crps_losses(step, target), [](double loss) { return loss; });
  }

  /// Look-ahead, failed windows and windows that did not converge.
  [[nodiscard]] std::vector<std::string> warnings() const {
    std::vector<std::string> lines;
    const std::string of_all = " of " + std::to_string(record_->origins.size()) + " windows ";
    if (looks_ahead()) {
      lines.emplace_back("look-ahead: the forecasts were given the realised drivers");
    }
    if (const std::vector<FailedWindow> failed = failures(); !failed.empty()) {
      lines.push_back(std::to_string(failed.size()) + of_all + "failed, the first at row " +
                      std::to_string(failed[0].origin) + ": " + failed[0].reason);
    }
    if (not_converged() > 0) {
      lines.push_back(std::to_string(not_converged()) + of_all + "did not converge");
    }
    return lines;
  }

 private:
  using Record = detail::WindowRecord;
  static constexpr detail::Check check{"BacktestResult"};
  static constexpr Index outcomes = -1;
  static constexpr Index crps_table = -2;
  static constexpr Index pit_table = -3;

  [[nodiscard]] Index count(bool (*holds)(const Record&)) const {
    return std::ranges::count_if(record_->windows, holds);
  }
  [[nodiscard]] Index median_table() const { return has_quantiles() ? 1 : 0; }

  void check_quantiles() const {
    check.that(has_quantiles() || failures().size() == record_->origins.size(),
               "the model forecasts only a point, so there are no quantiles");
  }

  [[nodiscard]] Index table_of(double level) const {
    check_quantiles();
    for (Index k = 0; k < std::ssize(record_->levels); ++k) {
      if (std::abs(record_->levels[k] - level) <= 1e-12) {
        return k + 2;
      }
    }
    if (level != 0.5) {
      check.fail("the level", level, "among the backtest's quantiles");
    }
    return 1;
  }

  [[nodiscard]] const Matrix<double>& find(Index table) const {
    if (table == outcomes) {
      return record_->actual;
    }
    if (table == crps_table) {
      return record_->crps;
    }
    return table == pit_table ? record_->pit : record_->tables[table];
  }

  /// One value for each origin that the data reach this far from; NaN where there is none.
  [[nodiscard]] std::vector<double> column(Index table, Index step, Index target) const {
    check.between("the step", step, 1, horizon());
    check.between("the target", target, 0, target_count() - 1);
    check.that(table >= outcomes || has_crps(),
               "the distributions were not scored; run the backtest with score_distributions");
    std::vector<double> values;
    values.reserve(record_->windows.size());
    for (Index i = 0; i < std::ssize(record_->windows); ++i) {
      const Record& window = record_->windows[i];
      if (step <= window.steps) {
        const bool held = table == outcomes || (window.tables > 0 && table < window.tables);
        values.push_back(held ? find(table)(record_->cell(step, target), i) : missing<double>);
      }
    }
    return values;
  }

  [[nodiscard]] std::vector<Index> first_origins(std::size_t count) const {
    return {record_->origins.begin(), record_->origins.begin() + static_cast<Index>(count)};
  }
  [[nodiscard]] OriginSeries series(Index step, const std::vector<double>& values) const {
    return {first_origins(values.size()), values, {step, record_->stride}};
  }
  [[nodiscard]] OriginSeries errors_of(Index table, Index step, Index target) const {
    std::vector<double> values = column(outcomes, step, target);
    std::ranges::transform(values, column(table, step, target), values.begin(), std::minus());
    return series(step, values);
  }

  std::shared_ptr<const detail::BacktestRecord> record_;
};

/// The scores of the first target at each step, and the warnings.
inline std::ostream& operator<<(std::ostream& out, const BacktestResult& result) {
  std::vector<std::vector<std::string>> table{{"step", "forecasts", "gaps", "RMSE", "MAE"}};
  for (Index step = 1; step <= result.horizon(); ++step) {
    const OriginSeries errors = result.errors(step);
    const bool scored = errors.size() > 0;
    table.push_back({std::to_string(step), std::to_string(errors.size()),
                     std::to_string(errors.gaps()),
                     detail::format_cell(scored ? result.rmse(step) : missing<double>, 4),
                     detail::format_cell(scored ? result.mae(step) : missing<double>, 4)});
    if (result.has_crps()) {
      table.back().push_back(detail::format_cell(scored ? result.crps(step) : missing<double>, 4));
    }
  }
  if (result.has_crps()) {
    table[0].emplace_back("CRPS");
  }
  out << detail::format_table(table);
  for (const std::string& warning : result.warnings()) {
    out << "Warning: " << warning << '\n';
  }
  return out;
}

}  // namespace creditcycle
