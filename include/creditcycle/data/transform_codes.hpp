#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/data/frame.hpp>
#include <creditcycle/data/series.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace creditcycle {

namespace detail {

template <std::same_as<double> T>
Vector<T> by_transform_code(Vector<T> series, int code, std::string_view name) {
  constexpr Check check("apply_transform_code");
  check.between("the code", code, 1, 7);
  check.finite_or_missing(name, series);
  if (code == 7) {
    check.each(name, series, [](T value) { return value != 0; }, "other than 0 under code 7");
    return diff(growth(series));
  }
  if (code >= 4) {
    const auto has_log = [](T value) { return std::isnan(value) || value > 0; };
    check.each(name, series, has_log, "positive under code " + std::to_string(code));
    for (Index t = 0; t < series.size(); ++t) {
      series(t) = std::log(series(t));
    }
  }
  for (int differences = (code - 1) % 3; differences > 0; --differences) {
    series = diff(series);
  }
  return series;
}

}  // namespace detail

/// The series under a transform code of FRED-MD (McCracken and Ng, 2016): 1 the level, 2 and 3 its
/// first and second difference, 4 the logarithm, 5 and 6 its first and second difference, 7 the
/// difference of the growth rate. Throws `InputError` for a value that has no logarithm.
template <NumberSeries Values>
Vector<double> apply_transform_code(const Values& series, int code) {
  return detail::by_transform_code(detail::to_vector(series), code, "the series");
}

/// Whether any column has a code in a "transform" row of its file.
inline bool has_transform_codes(const Frame& frame) {
  return std::ranges::any_of(frame.names(), [&](const std::string& name) {
    return frame.metadata(name, "transform").has_value();
  });
}

/// Each column under the code in its file's "transform" row, which is used up. A column without a
/// code stays as it is. Throws `InputError` if none has one.
inline Frame apply_transform_codes(const Frame& frame) {
  constexpr detail::Check check("apply_transform_codes");
  check.that(has_transform_codes(frame),
             data_of(frame).source + " has no row of codes labelled 'transform'");
  Frame result = frame;
  for (const std::string& name : frame.names()) {
    if (const std::optional<std::string> code = frame.metadata(name, "transform")) {
      const std::string column = "column '" + name + "'";
      // Spreadsheets write 5 as 5.00 or 5,0.
      const bool whole =
          code->size() == 1 ||
          (code->find_first_of(".,") == 1 && code->find_first_not_of('0', 2) == std::string::npos);
      check.that(whole && code->front() >= '1' && code->front() <= '7',
                 "the code of " + column + " is '" + *code + "'; it must be between 1 and 7");
      result.add(name, detail::by_transform_code(frame[name], code->front() - '0', column));
    }
  }
  return result;
}

}  // namespace creditcycle
