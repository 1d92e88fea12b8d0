#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/data/detail/frame_data.hpp>
#include <creditcycle/data/detail/names.hpp>
#include <creditcycle/data/sample_columns.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail {

template <csv::Deferred = void>
std::size_t column_position(const FrameData& frame, std::string_view name) {
  if (const auto text = csv::matching_names(frame.text_names, name);
      !text.empty() && csv::matching_names(frame.names, name).empty()) {
    csv::refuse(frame.source, frame.text_causes[text.front()]);
  }
  return csv::only_match(frame.names, name, frame.source);
}
CREDITCYCLE_INSTANCE(std::size_t column_position(const FrameData&, std::string_view));

inline Matrix<double> side_by_side(const FrameData& frame, const std::vector<std::string>& names,
                                   Index first, Index count) {
  Matrix<double> matrix(count, std::ssize(names));
  for (Index j = 0; j < matrix.cols(); ++j) {
    const std::vector<double>& values = frame.columns[column_position(frame, names[j])].values;
    std::copy_n(values.begin() + first, count, matrix.data() + (j * count));
  }
  return matrix;
}

/// The first complete row, and the number of rows from it to the last complete one.
inline std::pair<Index, Index> complete_rows(const FrameData& frame, const SampleColumns& columns) {
  std::vector<bool> complete(frame.rows, true);
  for (const auto* names :
       {&columns.targets, &columns.defaults, &columns.exposures, &columns.drivers}) {
    for (const std::string& name : *names) {
      const std::vector<double>& values = frame.columns[column_position(frame, name)].values;
      for (std::size_t row = 0; row < frame.rows; ++row) {
        complete[row] = complete[row] && !std::isnan(values[row]);
      }
      if (std::find(complete.begin(), complete.end(), true) == complete.end()) {
        Check("Frame::sample")
            .fail("no row of " + frame.source + " has a value in " + csv::quote(name) +
                  " and in all the columns named before it");
      }
    }
  }
  const Index first = std::find(complete.begin(), complete.end(), true) - complete.begin();
  const Index end = complete.rend() - std::find(complete.rbegin(), complete.rend(), true);
  return {first, end - first};
}

template <std::same_as<double> T = double>
Sample<T> sample_of(const FrameData& frame, const SampleColumns& columns) {
  constexpr Check check("Frame::sample");
  check.that(columns.targets.empty() != columns.defaults.empty(),
             "name either targets or defaults");
  const bool counts = !columns.defaults.empty();
  const std::vector<std::string>& targets = counts ? columns.defaults : columns.targets;
  if (counts || !columns.exposures.empty()) {
    check.equal("the number of exposures", std::ssize(columns.exposures), std::ssize(targets));
  }
  const std::pair<Index, Index> rows = columns.keep_incomplete
                                           ? std::pair(Index{0}, static_cast<Index>(frame.rows))
                                           : complete_rows(frame, columns);
  const auto matrix = [&](const std::vector<std::string>& names) -> Matrix<T> {
    return side_by_side(frame, names, rows.first, rows.second);
  };
  const auto own_names = [&](std::vector<std::string> names) {
    for (std::string& name : names) {
      name = frame.names[column_position(frame, name)];
    }
    return names;
  };
  const Matrix<T> values = matrix(targets);
  const Matrix<T> exposure = matrix(columns.exposures);
  const Matrix<T> drivers = matrix(columns.drivers);
  const Sample<T> sample = (counts ? Sample<T>::from_counts(values, exposure, drivers)
                                   : Sample<T>(values, drivers).with_exposure(exposure))
                               .with_names(own_names(targets), own_names(columns.drivers));
  if (frame.periods.empty()) {
    return sample;
  }
  const auto first = frame.periods.begin() + rows.first;
  return sample.with_periods({first, first + rows.second});
}
CREDITCYCLE_INSTANCE(Sample<double> sample_of(const FrameData&, const SampleColumns&));

}  // namespace creditcycle::detail
