#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/calendar.hpp>
#include <creditcycle/migration/detail/cohort_counter.hpp>
#include <creditcycle/migration/migration_counts.hpp>
#include <creditcycle/migration/rating_history.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace creditcycle {

/// When the cohorts start, and how long they are followed.
struct CohortOptions {
  /// The start of the first cohort; by default the date of the first action.
  std::optional<std::chrono::year_month_day> from{};
  /// No later action counts; by default the date of the last action. From the first day of a month
  /// to the last day of one is whole months, so 1 January to 31 December is a year.
  std::optional<std::chrono::year_month_day> to{};
  /// The length of a cohort.
  int months = 12;
  /// From one start to the next; by default `months`. With less, the cohorts overlap.
  std::optional<int> step_months{};
};

/// The counts of cohorts of one length that start at even steps. The storage is shared and never
/// changes, so a copy and `rows` cost O(1).
template <Real ScalarType = double>
class Cohorts {
 public:
  using Scalar = ScalarType;
  /// A day of the calendar.
  using Date = std::chrono::year_month_day;

  /// Counts made elsewhere, whose period is a whole number of months. The first starts on `from`,
  /// and by default each starts where the one before ends.
  Cohorts(std::vector<MigrationCounts<Scalar>> counts, Date from,
          std::optional<int> step_months = {})
      : counts_(std::make_shared<const std::vector<MigrationCounts<Scalar>>>(std::move(counts))),
        from_(from),
        size_(std::ssize(*counts_)) {
    using namespace detail::migration;
    constexpr detail::Check check("Cohorts");
    check.rows(size_, 1);
    checked_day("Cohorts: from", from);
    const Tally& first = tally_of(counts_->front());
    for (const auto& cohort : *counts_) {
      first.check_alike(check, tally_of(cohort));
    }
    months_ = static_cast<int>(std::lround(12 * first.period_years));
    check.that(same_length(months_ / 12.0, first.period_years), "the period must be whole months");
    step_ = step_months.value_or(months_);
    check.between("step_months", step_, 1, max_months);
    check.between("the months that the cohorts span", (size_ - 1) * step_, 0, 10 * max_months);
  }

  /// The number of cohorts.
  [[nodiscard]] Index size() const { return size_; }
  /// The grades that all the counts share.
  [[nodiscard]] RatingScale scale() const { return counts_->front().scale(); }
  /// How many later cohorts start before one has ended.
  [[nodiscard]] Index overlap() const { return (months_ - 1) / step_; }

  /// The moves of one cohort, counted from 0.
  [[nodiscard]] MigrationCounts<Scalar> operator[](Index cohort) const {
    return (*counts_)[position(cohort)];
  }
  /// A cohort covers the days after its start, up to and including its end.
  [[nodiscard]] Date start(Index cohort) const {
    return detail::migration::months_after(from_, position(cohort) * step_);
  }
  /// The last day that a cohort covers.
  [[nodiscard]] Date end(Index cohort) const {
    return detail::migration::months_after(from_, (position(cohort) * step_) + months_);
  }

  /// The year in which a cohort's first day falls; for steps of less, the quarter or the month.
  [[nodiscard]] Period period(Index cohort) const {
    const Date first{std::chrono::sys_days(from_) + std::chrono::days{1}};
    const Frequency frequency = step_ % 12 == 0  ? Frequency::annual
                                : step_ % 3 == 0 ? Frequency::quarterly
                                                 : Frequency::monthly;
    return Period::containing(detail::migration::months_after(first, position(cohort) * step_),
                              frequency);
  }

  /// `count` cohorts from number `first` on. Throws `InputError` if there are fewer.
  [[nodiscard]] Cohorts rows(Index first, Index count) const {
    constexpr detail::Check check("Cohorts::rows");
    check.between("the first row", first, 0, size_);
    check.between("the number of rows", count, 0, size_ - first);
    Cohorts part = *this;
    part.first_ += first;
    part.size_ = count;
    return part;
  }

  /// All the cohorts pooled.
  [[nodiscard]] MigrationCounts<Scalar> total() const {
    return total(std::vector<double>(size_, 1));
  }

  /// Pooled with a weight for each cohort, such as the probability of a regime.
  template <NumberSeries Weights>
  [[nodiscard]] MigrationCounts<Scalar> total(const Weights& weights) const {
    constexpr detail::Check check("Cohorts::total");
    const Vector<double> weight = detail::to_vector(weights);
    check.equal("the number of weights", weight.size(), size_);
    detail::migration::Tally sum = tally_of(counts_->front());
    sum.counts.setZero();
    sum.overlapping = overlap() > 0 && size_ > 1;
    for (Index t = 0; t < size_; ++t) {
      check.within("a weight", weight(t), 0, 1e100);
      const detail::migration::Tally& cohort = tally_of((*counts_)[first_ + t]);
      sum.overlapping = sum.overlapping || cohort.overlapping;
      // Each cohort has the weight 0 in all states but its own.
      if (weight(t) != 0) {
        sum.counts += weight(t) * cohort.counts;
      }
    }
    return MigrationCounts<Scalar>(std::move(sum));
  }

 private:
  [[nodiscard]] int position(Index cohort) const {
    detail::Check("Cohorts").between("the cohort", cohort, 0, size_ - 1);
    return static_cast<int>(first_ + cohort);
  }

  std::shared_ptr<const std::vector<MigrationCounts<Scalar>>> counts_;
  Date from_;
  Index size_;
  Index first_ = 0;
  int months_ = 0;
  int step_ = 0;
};

/// Follows the obligors who hold a grade at each cohort's start to its end. Those in default or
/// withdrawn at the start are outside it. A default at any time in the period counts, even if a
/// withdrawal comes before it or a new rating after. The time is linear in the number of actions.
/// Throws `InputError` if not one whole cohort fits between the dates.
template <Real Scalar = double>
Cohorts<Scalar> cohorts(const RatingHistory& history, const CohortOptions& options = {}) {
  using namespace detail::migration;
  constexpr detail::Check check("cohorts");
  const int step = options.step_months.value_or(options.months);
  check.between("months", options.months, 1, max_months);
  check.between("step_months", step, 1, max_months);
  const DateRange window = window_of("cohorts", history, options.from, options.to);
  const Date from = date_of(window.from);
  const auto day_after = [from](int months) { return day_of(months_after(from, months)); };
  std::vector<Day> starts;
  std::vector<Day> ends;
  for (int offset = 0; day_after(offset + options.months) <= window.close(); offset += step) {
    starts.push_back(day_after(offset));
    ends.push_back((std::min)(day_after(offset + options.months), window.to));
  }
  check.that(!starts.empty(), "not one whole cohort fits between from and to");
  const RatingScale scale = history.scale();
  const Index grades = scale.grades();
  check.size("3 x cohorts x cells", {3, static_cast<Index>(starts.size()), grades, grades + 2});

  CohortCounter counter(starts, ends, static_cast<std::int32_t>(grades));
  action_log(history).for_each_block([&](std::span<const Action> block) { counter.add(block); });
  const std::vector<double> cells = counter.counts();
  std::vector<MigrationCounts<Scalar>> counts;
  for (auto cell = cells.begin(); cell != cells.end(); cell += grades * (grades + 2)) {
    Matrix<double> table(grades, grades + 2);
    std::copy_n(cell, table.size(), table.data());
    counts.emplace_back(Tally{scale, std::move(table), options.months / 12.0});
  }
  return {std::move(counts), from, step};
}

CREDITCYCLE_INSTANCE(Cohorts<double> cohorts<double>(const RatingHistory&, const CohortOptions&));

}  // namespace creditcycle
