#pragma once

#include <creditcycle/core/detail/matching.hpp>
#include <creditcycle/core/detail/sample_record.hpp>
#include <creditcycle/core/forecast_labels.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/sample.hpp>

#include <bit>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// 64 bits that change with any of the sample's targets, drivers or exposures. They show that data
/// were revised; they are no defence against forgery.
template <Real Scalar>
std::uint64_t checksum(const Sample<Scalar>& sample) {
  std::uint64_t sum = 0;
  for (const auto& values : {sample.targets(), sample.drivers(), sample.exposure()}) {
    sum = detail::derive_seed(sum, static_cast<std::uint64_t>(values.cols()));
    for (Index j = 0; j < values.cols(); ++j) {
      for (Index i = 0; i < values.rows(); ++i) {
        // Adding 0 turns -0 into 0, and every NaN counts as the same.
        const double value = static_cast<double>(values(i, j)) + 0.0;
        sum = detail::derive_seed(sum, std::isnan(value) ? 1 : std::bit_cast<std::uint64_t>(value));
      }
    }
  }
  return sum;
}

/// What a fit remembers of its data: the columns' names, the periods and a checksum. Scenarios and
/// new rows are matched against it wherever both sides have names or periods. A copy costs O(1).
class Layout {
 public:
  /// Of the sample that is being fitted.
  template <Real Scalar>
  explicit Layout(const Sample<Scalar>& sample)
      : Layout(Fitted{.data = sample.template cast<double>(), .rows = sample.size()}) {}

  /// The number of targets, K.
  [[nodiscard]] Index target_count() const { return fitted_->data.target_count(); }
  /// The number of drivers, M.
  [[nodiscard]] Index driver_count() const { return fitted_->data.driver_count(); }
  /// As given, or else y, or y1, y2 and so on.
  [[nodiscard]] std::vector<std::string> target_names() const {
    return fitted_->data.target_names();
  }
  /// As given, or else x, or x1, x2 and so on.
  [[nodiscard]] std::vector<std::string> driver_names() const {
    return fitted_->data.driver_names();
  }
  /// A sample of no rows, with the same columns.
  [[nodiscard]] Sample<double> columns() const { return fitted_->data.rows(0, 0); }

  /// The number of rows of the sample that was fitted.
  [[nodiscard]] Index rows() const { return fitted_->rows; }
  /// Its first and last period, if it had periods.
  [[nodiscard]] std::optional<PeriodSpan> span() const { return fitted_->span; }
  /// Its `checksum`, which shows whether other data are the same.
  [[nodiscard]] std::uint64_t checksum() const {
    return fitted_->checksum ? *fitted_->checksum : creditcycle::checksum(fitted_->data);
  }

  /// The rows that `update` has added.
  [[nodiscard]] Index rows_since() const { return rows_since_; }
  /// The last period seen, after which forecasts start.
  [[nodiscard]] std::optional<Period> last_period() const { return last_; }
  /// The names and periods for a forecast that starts after `last_period()`.
  [[nodiscard]] ForecastLabels labels() const {
    return {target_names(), fitted_->stride > 0 ? last_ : std::nullopt, fitted_->stride};
  }

  /// The scenario with its columns in the fit's order, and without names or periods. Drivers that
  /// the fit does not use are dropped. One that is absent is an `InputError`, or with
  /// `free_drivers` is NaN; so are periods other than those that follow.
  template <Real Scalar>
  [[nodiscard]] Scenario<Scalar> match(const detail::Check& check, Scenario<Scalar> scenario,
                                       bool free_drivers = false) const {
    if (scenario.periods.empty() && scenario.driver_names.empty() &&
        scenario.target_names.empty()) {
      return scenario;
    }
    scenario.horizon = scenario.steps();
    check_follow(check, "the scenario", std::exchange(scenario.periods, {}));
    return detail::in_order_of(check, fitted_->data, std::move(scenario), free_drivers);
  }

  /// New rows with the fit's columns, in its order and under its names, and dated if the fit is.
  /// Throws `InputError` on an absent column, or on periods other than those that follow.
  template <Real Scalar>
  [[nodiscard]] Sample<Scalar> match(const detail::Check& check, const Sample<Scalar>& rows) const {
    if (!last_) {
      return match_columns(check, rows);
    }
    if (rows.has_periods()) {
      check_follow(check, "the new rows", rows.periods());
      return match_columns(check, rows);
    }
    return match_columns(check, rows).with_periods(labels().periods(rows.size()));
  }
  /// The same for rows of any periods, as a transformer takes them.
  template <Real Scalar>
  [[nodiscard]] Sample<Scalar> match_columns(const detail::Check& check,
                                             const Sample<Scalar>& rows) const {
    const Sample<double>& own = fitted_->data;
    if (rows.has_target_names() == own.has_target_names() &&
        rows.has_driver_names() == own.has_driver_names() &&
        same_names(rows.target_names(), own.target_names()) &&
        same_names(rows.driver_names(), own.driver_names())) {
      return rows;
    }
    return detail::in_order_of(check, own, rows);
  }

  /// The layout once `rows`, which `match` has returned, are taken in.
  template <Real Scalar>
  [[nodiscard]] Layout after(const Sample<Scalar>& rows) const {
    Layout next = *this;
    next.rows_since_ += rows.size();
    if (last_ && rows.size() > 0) {
      next.last_ = rows.has_periods() ? rows.period(rows.size() - 1)
                                      : *last_ + (rows.size() * (std::max)(stride(), Index{1}));
    }
    return next;
  }

  [[nodiscard]] Record to_record() const {
    const Sample<double>& data = fitted_->data;
    return Record::fields()
        .set("targets", detail::columns_record(data.target_names(), data.has_target_names()))
        .set("drivers", detail::columns_record(data.driver_names(), data.has_driver_names()))
        .set("rows", rows())
        .set("span", span() ? Record::list().add(span()->first).add(span()->last) : Record())
        .set("stride", stride())
        .set("checksum", std::to_string(checksum()))
        .set("rows_since", rows_since_)
        .set("last_period", last_);
  }

  static Layout from_record(const RecordView& record) {
    constexpr Index most_rows = 1'000'000'000;
    constexpr Index longest_stride = 10'000;
    Fitted fitted{.data = detail::read_columns<double>(record),
                  .rows = record["rows"].integer(0, most_rows),
                  .stride = record["stride"].integer(0, longest_stride),
                  .checksum = record["checksum"].bits()};
    std::optional<Period> last;
    if (!record["span"].is_null()) {
      const std::vector<RecordView> ends = record["span"].items(2);
      fitted.span = {ends[0].period(), ends[1].period()};
      last = record["last_period"].period();
      record["span"].require(fitted.span->first.frequency() == last->frequency() &&
                                 fitted.span->first <= fitted.span->last &&
                                 fitted.span->last <= *last,
                             "must run forward, to the last period at most, at one frequency");
    }
    Layout layout(std::move(fitted));
    layout.last_ = last;
    layout.rows_since_ = record["rows_since"].integer(0, most_rows);
    return layout;
  }

 private:
  struct Fitted {
    /// Shared, and kept only so that the checksum costs nothing until it is asked for. A loaded
    /// layout has no rows here.
    Sample<double> data;
    Index rows = 0;
    std::optional<PeriodSpan> span{};
    /// The periods from one row to the next; 0 if irregular, as trading days are.
    Index stride = 0;
    std::optional<std::uint64_t> checksum{};
  };

  explicit Layout(Fitted fitted) {
    if (const Sample<double>& data = fitted.data; data.has_periods() && data.size() > 0) {
      fitted.span = {data.period(0), data.period(data.size() - 1)};
      fitted.stride = stride_of(*fitted.span, data.size());
      last_ = fitted.span->last;
    }
    fitted_ = std::make_shared<const Fitted>(std::move(fitted));
  }

  [[nodiscard]] Index stride() const { return fitted_->stride; }

  /// Windows of one sample share their names, which need no comparing then.
  static bool same_names(const std::vector<std::string>& a, const std::vector<std::string>& b) {
    return &a == &b || a == b;
  }

  /// Half-years, dated as quarters, have a stride of 2. Years, quarters and months with a hole
  /// still go on one by one.
  static Index stride_of(PeriodSpan span, Index rows) {
    constexpr Index days_in_week = 7;
    const Frequency frequency = span.last.frequency();
    const bool by_days = frequency >= Frequency::weekly;
    const auto days =
        std::chrono::sys_days(span.last.last_day()) - std::chrono::sys_days(span.first.last_day());
    if (span.first.frequency() != frequency ||
        (frequency == Frequency::weekly && days.count() % days_in_week != 0)) {
      return 0;
    }
    const auto length = static_cast<Index>(span.last - span.first);
    if (by_days) {
      return length == rows - 1 && days.count() >= days_in_week ? 1 : 0;
    }
    return length > 0 && rows > 1 && length % (rows - 1) == 0 ? length / (rows - 1) : 1;
  }

  void check_follow(const detail::Check& check, const std::string& what,
                    const std::vector<Period>& periods) const {
    std::optional<Period> before = last_;
    for (std::size_t i = 0; before && i < periods.size(); ++i) {
      const Period found = periods[i];
      const bool follows = stride() > 0
                               ? found == *before + stride()
                               : found.frequency() == before->frequency() && found > *before;
      if (!follows) {
        check.fail("row " + std::to_string(i) + " of " + what + " is of " + found.to_string() +
                   "; it must be of " +
                   (stride() > 0 ? (*before + stride()).to_string() + ", which follows "
                                 : "a period of the same frequency after ") +
                   before->to_string());
      }
      before = found;
    }
  }

  std::shared_ptr<const Fitted> fitted_;
  std::optional<Period> last_;
  Index rows_since_ = 0;
};

}  // namespace creditcycle
