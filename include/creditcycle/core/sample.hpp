#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/columns.hpp>
#include <creditcycle/core/detail/default_rates.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <memory>
#include <ranges>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// One way of classing the targets, such as "rating", with each target's class.
struct Label {
  std::string name{};                 ///< What the classes are of.
  std::vector<std::string> values{};  ///< One for each target.
};

/// Targets (T x K), drivers (T x M) and optional exposures (T x K), where row t of the drivers
/// explains row t of the targets. The storage is shared and never changes, so a copy and `rows`
/// cost O(1). NaN marks a gap; each model says whether it accepts one.
template <Real ScalarType = double>
class Sample {
 public:
  using Scalar = ScalarType;
  /// Valid for as long as the sample, or any copy of it, lives.
  using View = typename detail::Columns<Scalar>::View;

  template <Dense Targets>
  explicit Sample(const Targets& targets) : Sample(targets, Matrix<Scalar>()) {}

  template <Dense Targets, Dense Drivers>
  Sample(const Targets& targets, const Drivers& drivers)
      : size_(targets.rows()),
        targets_(columns(detail::to_matrix<Scalar>(targets), {}, "y")),
        drivers_(columns(detail::to_matrix<Scalar>(drivers), {}, "x")) {}

  /// One target and any number of drivers, copied from contiguous memory.
  explicit Sample(std::span<const Scalar> target,
                  const std::vector<std::span<const Scalar>>& drivers = {})
      : Sample(side_by_side({target}), side_by_side(drivers)) {}

  /// One column for each cell. The targets become default rates and the obligors their exposure. A
  /// cell with no obligors, or with either count missing, is a gap.
  template <Dense Defaults, Dense Obligors, Dense Drivers = Matrix<Scalar>>
  static Sample from_counts(const Defaults& defaults, const Obligors& obligors,
                            const Drivers& drivers = {}) {
    Matrix<Scalar> exposure = detail::to_matrix<Scalar>(obligors);
    return Sample(detail::default_rates(detail::to_matrix<Scalar>(defaults), exposure, true),
                  drivers)
        .with_exposure(std::move(exposure));
  }

  /// As `from_counts`, for amounts or weighted counts, which need not be whole numbers. A count
  /// model takes each unit of `exposure` for one independent obligor, so scale amounts to the
  /// effective number of loans.
  template <Dense Defaulted, Dense Exposure, Dense Drivers = Matrix<Scalar>>
  static Sample from_amounts(const Defaulted& defaulted, const Exposure& exposure,
                             const Drivers& drivers = {}) {
    Matrix<Scalar> whole = detail::to_matrix<Scalar>(exposure);
    return Sample(detail::default_rates(detail::to_matrix<Scalar>(defaulted), whole, false),
                  drivers)
        .with_exposure(std::move(whole));
  }

  /// The number of rows, T.
  [[nodiscard]] Index size() const { return size_; }
  /// The number of targets, K.
  [[nodiscard]] Index target_count() const { return targets_.count(); }
  /// The number of drivers, M.
  [[nodiscard]] Index driver_count() const { return drivers_.count(); }
  /// Whether the targets are rates with a known number of obligors.
  [[nodiscard]] bool has_exposure() const { return exposure_.count() > 0; }
  /// Whether the rows are dated.
  [[nodiscard]] bool has_periods() const { return periods_ != nullptr; }
  /// Whether the targets' names were given, and not made up as y, x1, x2 and so on.
  [[nodiscard]] bool has_target_names() const { return targets_.named; }
  /// The same for the drivers' names.
  [[nodiscard]] bool has_driver_names() const { return drivers_.named; }
  /// Where row 0 lies in the sample that this one was cut from.
  [[nodiscard]] Index first_row() const { return first_row_; }

  /// T x K: a view, or a copy if the sample is a temporary.
  [[nodiscard]] View targets() const& { return targets_.view(size_); }
  /// T x M, in the same way.
  [[nodiscard]] View drivers() const& { return drivers_.view(size_); }
  /// T x K obligors, in the same way; no columns if there are none.
  [[nodiscard]] View exposure() const& { return exposure_.view(size_); }
  [[nodiscard]] Matrix<Scalar> targets() const&& { return targets_.view(size_); }
  [[nodiscard]] Matrix<Scalar> drivers() const&& { return drivers_.view(size_); }
  [[nodiscard]] Matrix<Scalar> exposure() const&& { return exposure_.view(size_); }

  /// As given, or else y, or y1, y2 and so on.
  [[nodiscard]] const std::vector<std::string>& target_names() const& { return *targets_.names; }
  /// As given, or else x, or x1, x2 and so on.
  [[nodiscard]] const std::vector<std::string>& driver_names() const& { return *drivers_.names; }
  [[nodiscard]] std::vector<std::string> target_names() const&& { return *targets_.names; }
  [[nodiscard]] std::vector<std::string> driver_names() const&& { return *drivers_.names; }

  /// Empty for a sample without dates.
  [[nodiscard]] std::vector<Period> periods() const {
    if (!periods_) {
      return {};
    }
    return {periods_->begin() + first_period_, periods_->begin() + first_period_ + size_};
  }
  /// Of one row, counted from 0. Throws `InputError` if the sample has no periods.
  [[nodiscard]] Period period(Index row) const {
    constexpr detail::Check check("Sample::period");
    check.that(has_periods(), "the sample has no periods");
    check.between("the row", row, 0, size_ - 1);
    return (*periods_)[first_period_ + row];
  }
  /// The ways in which the targets are classed, if any.
  [[nodiscard]] std::vector<Label> labels() const {
    return labels_ ? *labels_ : std::vector<Label>{};
  }

  /// `count` rows from `first` on, in O(1). Throws `InputError` if they reach outside the sample.
  [[nodiscard]] Sample rows(Index first, Index count) const {
    constexpr detail::Check check("Sample::rows");
    check.between("the first row", first, 0, size_);
    check.between("the number of rows", count, 0, size_ - first);
    Sample part = *this;
    part.size_ = count;
    for (Index* offset : {&part.first_row_, &part.first_period_, &part.targets_.first,
                          &part.drivers_.first, &part.exposure_.first}) {
      *offset += first;
    }
    return part;
  }

  /// One target with its exposure and labels, and all the drivers.
  [[nodiscard]] Sample target(Index column) const {
    detail::Check("Sample::target").between("the target", column, 0, target_count() - 1);
    Sample part = with_targets(targets().col(column), {target_names()[column]});
    part.targets_.named = targets_.named;
    std::vector<Label> own = labels();
    for (Label& label : own) {
      label.values = {label.values[column]};
    }
    part = part.with_labels(std::move(own));
    return has_exposure() ? part.with_exposure(exposure().col(column)) : part;
  }

  /// Other targets for the same rows. As many as before keep their exposure, their labels and,
  /// unless others are given, their names.
  [[nodiscard]] Sample with_targets(Matrix<Scalar> targets,
                                    std::vector<std::string> names = {}) const {
    Sample result = *this;
    if (targets.cols() != target_count()) {
      result.exposure_ = {};
      result.labels_ = nullptr;
    }
    result.targets_ = in_place_of(targets_, std::move(targets), std::move(names), "y");
    return result;
  }

  /// Other drivers for the same rows. As many as before keep their names unless others are given.
  [[nodiscard]] Sample with_drivers(Matrix<Scalar> drivers,
                                    std::vector<std::string> names = {}) const {
    Sample result = *this;
    result.drivers_ = in_place_of(drivers_, std::move(drivers), std::move(names), "x");
    return result;
  }

  /// An empty list leaves those names as they are.
  [[nodiscard]] Sample with_names(std::vector<std::string> target_names,
                                  std::vector<std::string> driver_names = {}) const {
    return with_targets(targets(), std::move(target_names))
        .with_drivers(drivers(), std::move(driver_names));
  }

  /// The names of a sample with as many columns, whether they were given or made up.
  template <Real Other>
  [[nodiscard]] Sample with_names_of(const Sample<Other>& other) const {
    Sample result = *this;
    result.targets_.name_as(other.targets_);
    result.drivers_.name_as(other.drivers_);
    return result;
  }

  /// An empty matrix removes the exposure.
  [[nodiscard]] Sample with_exposure(Matrix<Scalar> exposure) const {
    constexpr detail::Check check("Sample");
    if (exposure.cols() > 0) {
      check.equal("the number of exposure columns", exposure.cols(), target_count());
    }
    const auto valid = [](double value) {
      return std::isnan(value) || (value >= 0 && value < 1e300);
    };
    check.each("the exposure", exposure, valid, "finite and not negative", target_names());
    Sample result = *this;
    result.exposure_ = columns(std::move(exposure), {}, "n");
    return result;
  }

  /// One period for each row. An empty list removes the dates.
  [[nodiscard]] Sample with_periods(std::vector<Period> periods) const {
    Sample result = *this;
    result.periods_ = nullptr;
    result.first_period_ = 0;
    if (!periods.empty()) {
      detail::Check("Sample").equal("the number of periods", std::ssize(periods), size_);
      result.periods_ = std::make_shared<const std::vector<Period>>(std::move(periods));
    }
    return result;
  }

  /// Replaces the labels. Each must have a value for every target.
  [[nodiscard]] Sample with_labels(std::vector<Label> labels) const {
    for (const Label& label : labels) {
      detail::Check("Sample").equal("the number of values of the label '" + label.name + "'",
                                    std::ssize(label.values), target_count());
    }
    Sample result = *this;
    result.labels_ = std::make_shared<const std::vector<Label>>(std::move(labels));
    return result;
  }

  /// O(1) where the type stays the same.
  template <Real Other>
  [[nodiscard]] Sample<Other> cast() const {
    if constexpr (std::same_as<Other, Scalar>) {
      return *this;
    } else {
      Sample<Other> result;
      result.size_ = size_;
      result.first_row_ = first_row_;
      result.first_period_ = first_period_;
      result.targets_ = targets_.template cast<Other>(size_);
      result.drivers_ = drivers_.template cast<Other>(size_);
      result.exposure_ = exposure_.template cast<Other>(size_);
      result.periods_ = periods_;
      result.labels_ = labels_;
      return result;
    }
  }

  // What `backtest` asks of a dataset. An origin is the first row to be forecast.

  /// All the rows before the origin.
  [[nodiscard]] Index known_rows(Index origin) const { return (std::min)(origin, size_); }

  /// The targets at a step, where step 1 is the origin's own row.
  [[nodiscard]] Vector<Scalar> actual(Index origin, Index step) const {
    detail::Check("Sample::actual").between("the row", origin + step - 1, 0, size_ - 1);
    return targets().row(origin + step - 1).transpose();
  }

  /// The obligors at the start of the first period, held over the horizon.
  [[nodiscard]] Scenario<Scalar> known_future(Index origin, Index horizon) const {
    constexpr detail::Check check("Sample::known_future");
    check.between("the origin", origin, 0, size_ - 1);
    check.horizon(horizon);
    Scenario<Scalar> future{.horizon = horizon};
    if (has_exposure()) {
      future.exposure = exposure().row(origin).replicate(horizon, 1);
    }
    return future;
  }

  /// Look-ahead: the drivers and exposures as they turned out.
  [[nodiscard]] Scenario<Scalar> realised_future(Index origin, Index horizon) const {
    const Sample future = rows(origin, horizon);
    return {.drivers = future.drivers(), .exposure = future.exposure(), .horizon = horizon};
  }

 private:
  template <Real Other>
  friend class Sample;

  Sample() = default;

  [[nodiscard]] detail::Columns<Scalar> columns(Matrix<Scalar> values,
                                                std::vector<std::string> names,
                                                const char* stem) const {
    if (values.cols() > 0 && values.rows() != size_) {
      detail::Check("Sample").fail("the targets have " + std::to_string(size_) +
                                   " rows and other columns " + std::to_string(values.rows()) +
                                   "; they must have the same");
    }
    return detail::Columns<Scalar>::of(std::move(values), std::move(names), stem);
  }

  [[nodiscard]] detail::Columns<Scalar> in_place_of(const detail::Columns<Scalar>& old,
                                                    Matrix<Scalar> values,
                                                    std::vector<std::string> names,
                                                    const char* stem) const {
    const bool keeps_names = names.empty() && values.cols() == old.count();
    detail::Columns<Scalar> result = columns(std::move(values), std::move(names), stem);
    if (keeps_names) {
      result.name_as(old);
    }
    return result;
  }

  static Matrix<Scalar> side_by_side(const std::vector<std::span<const Scalar>>& series) {
    Matrix<Scalar> values(series.empty() ? 0 : std::ssize(series[0]), std::ssize(series));
    for (Index j = 0; j < values.cols(); ++j) {
      detail::Check("Sample").equal("the length of a driver", std::ssize(series[j]), values.rows());
      std::ranges::copy(series[j], values.col(j).begin());
    }
    return values;
  }

  Index size_ = 0;
  Index first_row_ = 0;
  Index first_period_ = 0;
  detail::Columns<Scalar> targets_;
  detail::Columns<Scalar> drivers_;
  detail::Columns<Scalar> exposure_;
  std::shared_ptr<const std::vector<Period>> periods_;
  std::shared_ptr<const std::vector<Label>> labels_;
};

template <Dense Targets>
Sample(const Targets&) -> Sample<typename Targets::Scalar>;

template <Dense Targets, Dense Drivers>
Sample(const Targets&, const Drivers&) -> Sample<typename Targets::Scalar>;

template <std::ranges::contiguous_range Target>
  requires(!Dense<Target>)
Sample(const Target&) -> Sample<std::ranges::range_value_t<Target>>;

namespace detail {

/// For a model that accepts no gaps.
template <Real T>
void check_complete(const Check& check, const Sample<T>& sample) {
  check.finite("the targets", sample.targets(), sample.target_names());
  check.finite("the drivers", sample.drivers(), sample.driver_names());
}

template <Real T>
void check_one_target(const Check& check, const Sample<T>& sample) {
  if (sample.target_count() != 1) {
    check.fail("the number of targets", static_cast<double>(sample.target_count()),
               "1; each(model) fits several one by one");
  }
}

/// x(T), at which the drivers stay when there is no scenario.
template <Real T>
Vector<T> last_drivers(const Sample<T>& sample) {
  return sample.driver_count() == 0 ? Vector<T>()
                                    : sample.drivers().row(sample.size() - 1).transpose();
}

}  // namespace detail
}  // namespace creditcycle
