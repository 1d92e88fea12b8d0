#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/period.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/data/detail/calendar.hpp>
#include <creditcycle/data/detail/frame_data.hpp>
#include <creditcycle/data/detail/frame_sample.hpp>
#include <creditcycle/data/detail/names.hpp>
#include <creditcycle/data/sample_columns.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle {

/// The columns of a `Frame` that make a `Scenario`. If none is named, all are drivers.
struct ScenarioColumns {
  /// The assumed paths of the drivers.
  std::vector<std::string> drivers{};
  /// Values to impose, where NaN is free.
  std::vector<std::string> targets{};
  /// The obligors: one column for each of `targets`, or else for each target of the fit, in order.
  std::vector<std::string> exposures{};
};

/// Named series of equal length, with NaN for a missing value and optionally a period for each
/// row. Names are looked up exactly, and then in any case and spacing; an unknown one throws
/// `InputError` with the nearest. What is read from a frame is a copy.
class Frame {
 public:
  /// Without periods. The first column that is added sets the number of rows.
  Frame() = default;
  /// The periods must rise, and be consecutive unless they are days.
  explicit Frame(std::vector<Period> periods)
      : data_{.rows = periods.size(), .periods = std::move(periods)} {
    detail::calendar::check_periods("Frame", data_.periods);
  }
  explicit Frame(detail::FrameData data) : data_(std::move(data)) {}

  /// The number of rows.
  [[nodiscard]] Index size() const { return static_cast<Index>(data_.rows); }
  /// Whether the rows have periods.
  [[nodiscard]] bool dated() const { return !data_.periods.empty(); }
  /// Throws `InputError` unless the frame is dated.
  [[nodiscard]] Frequency frequency() const {
    detail::calendar::check_dated("Frame::frequency", data_);
    return data_.periods.front().frequency();
  }
  /// Empty unless the frame is dated.
  [[nodiscard]] const std::vector<Period>& periods() const& { return data_.periods; }
  [[nodiscard]] std::vector<Period> periods() const&& { return data_.periods; }
  /// The columns' names, in their order.
  [[nodiscard]] const std::vector<std::string>& names() const& { return data_.names; }
  [[nodiscard]] std::vector<std::string> names() const&& { return data_.names; }
  /// What the reader assumed or left out: an encoding, titles, notes, columns of text.
  [[nodiscard]] std::vector<std::string> notes() const { return data_.notes; }

  /// Whether a column has this name, in any case and spacing.
  [[nodiscard]] bool contains(std::string_view name) const {
    return !detail::csv::matching_names(data_.names, name).empty();
  }
  /// A copy of a column. The `InputError` for an unknown name suggests one that is close.
  [[nodiscard]] Vector<double> operator[](std::string_view name) const {
    Vector<double> values(size());
    std::ranges::copy(column(name).values, values.data());
    return values;
  }
  /// The named columns side by side.
  [[nodiscard]] Matrix<double> matrix(const std::vector<std::string>& names) const {
    return detail::side_by_side(data_, names, 0, size());
  }
  /// Whether the file had per cent signs on the column. The numbers are as written: 5% is 5.
  [[nodiscard]] bool in_percent(std::string_view name) const { return column(name).percent; }
  /// The column's cell in the row above the data that starts with `label`, such as "transform".
  [[nodiscard]] std::optional<std::string> metadata(std::string_view name,
                                                    std::string_view label) const {
    for (const auto& [row_label, cell] : column(name).metadata) {
      if (row_label == detail::csv::fold_name(label)) {
        return cell;
      }
    }
    return std::nullopt;
  }

  /// Appends a column, or replaces the one of exactly this name. `values` may be an expression in
  /// the frame's own columns, and must have one value for each row.
  template <NumberSeries Values>
  Frame& add(std::string name, const Values& values) {
    const Vector<double> evaluated = detail::to_vector(values);
    constexpr detail::Check check("Frame::add");
    check.that(!name.empty(), "the name is empty");
    if (dated() || !data_.names.empty()) {
      check.equal("the length of '" + name + "'", evaluated.size(), size());
    }
    detail::FrameColumn added{.values = {evaluated.data(), evaluated.data() + evaluated.size()}};
    data_.rows = added.values.size();
    if (const auto found = std::ranges::find(data_.names, name); found != data_.names.end()) {
      data_.columns[found - data_.names.begin()] = std::move(added);
    } else {
      data_.columns.push_back(std::move(added));
      data_.names.push_back(std::move(name));
    }
    return *this;
  }

  /// Gives the column `from` the name `to`.
  Frame& rename(std::string_view from, std::string to) {
    std::string& name = data_.names[detail::column_position(data_, from)];
    detail::Check("Frame::rename")
        .that(!to.empty() && (name == to || std::ranges::count(data_.names, to) == 0),
              "the name '" + to + "' is empty or taken");
    name = std::move(to);
    return *this;
  }

  /// The named columns, in that order.
  [[nodiscard]] Frame select(const std::vector<std::string>& names) const {
    detail::FrameData part{
        .source = data_.source, .rows = data_.rows, .periods = data_.periods, .notes = data_.notes};
    for (const std::string& name : names) {
      const std::size_t position = detail::column_position(data_, name);
      detail::Check("Frame::select")
          .that(std::ranges::count(part.names, data_.names[position]) == 0,
                "the column '" + name + "' is named twice");
      part.names.push_back(data_.names[position]);
      part.columns.push_back(data_.columns[position]);
    }
    return Frame(std::move(part));
  }

  /// A copy of `count` rows from row `first` on, with their periods.
  [[nodiscard]] Frame rows(Index first, Index count) const {
    constexpr detail::Check check("Frame::rows");
    check.between("the first row", first, 0, size());
    check.between("the number of rows", count, 0, size() - first);
    const auto cut = [&]<class Value>(std::vector<Value>& values) {
      values = std::vector<Value>(values.begin() + first, values.begin() + first + count);
    };
    Frame part = *this;
    part.data_.rows = static_cast<std::size_t>(count);
    if (dated()) {
      cut(part.data_.periods);
    }
    for (detail::FrameColumn& series : part.data_.columns) {
      cut(series.values);
    }
    return part;
  }

  /// The rows that end within `first` to `last`, which may be of any frequency.
  [[nodiscard]] Frame between(Period first, Period last) const {
    detail::calendar::check_dated("Frame::between", data_);
    const auto& all = data_.periods;
    const auto begin = std::ranges::lower_bound(all, first.first_day(), {}, &Period::last_day);
    const auto end = std::ranges::upper_bound(all, last.last_day(), {}, &Period::last_day);
    detail::Check("Frame::between")
        .that(begin < end, data_.source + " runs from " + all.front().to_string() + " to " +
                               all.back().to_string() + " and has no row from " +
                               first.to_string() + " to " + last.to_string());
    return rows(begin - all.begin(), end - begin);
  }

  /// The named columns with their names and periods. Incomplete rows at both ends are dropped
  /// unless they are asked for; a gap between complete rows stays, for the model to judge.
  template <Real Scalar = double>
  [[nodiscard]] Sample<Scalar> sample(const SampleColumns& columns) const {
    return detail::sample_of(data_, columns).template cast<Scalar>();
  }

  /// Every row as a step, with the columns' names and the periods, by which a fit matches it.
  template <Real Scalar = double>
  [[nodiscard]] Scenario<Scalar> scenario(ScenarioColumns columns = {}) const {
    constexpr detail::Check check("Frame::scenario");
    check.rows(size(), 1);
    if (columns.drivers.empty() && columns.targets.empty() && columns.exposures.empty()) {
      columns.drivers = names();
    }
    if (!columns.targets.empty() && !columns.exposures.empty()) {
      check.equal("the number of exposures", std::ssize(columns.exposures),
                  std::ssize(columns.targets));
    }
    const auto values = [&](const std::vector<std::string>& chosen) {
      return chosen.empty() ? Matrix<Scalar>() : detail::to_matrix<Scalar>(matrix(chosen));
    };
    return {.drivers = values(columns.drivers),
            .targets = values(columns.targets),
            .exposure = values(columns.exposures),
            .horizon = size(),
            .driver_names = select(columns.drivers).names(),
            .target_names = select(columns.targets).names(),
            .periods = periods()};
  }

  friend const detail::FrameData& data_of(const Frame& frame) { return frame.data_; }

 private:
  [[nodiscard]] const detail::FrameColumn& column(std::string_view name) const {
    return data_.columns[detail::column_position(data_, name)];
  }

  detail::FrameData data_;
};

}  // namespace creditcycle
