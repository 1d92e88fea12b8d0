#pragma once

#include <creditcycle/data/target_scale.hpp>

namespace creditcycle::detail {

/// A scale, and what the rows that were fitted have settled.
template <TargetScale S>
struct Rescaling {
  S scale;
  /// A row for each target: what stands for the two ends of the range where there is no exposure.
  Matrix<double> ends{};
  /// Each row's part of the Jacobian.
  std::vector<double> log_slopes{};
  Index moved = 0;

  /// Moves a value at either end inside: by half an obligor, or else halfway to the nearest seen.
  [[nodiscard]] double inside(double y, Index target, double obligors) const {
    const auto [low, high] = std::pair<double, double>(scale.range());
    if (y != low && y != high) {
      return y;
    }
    if (obligors >= 1 && (y == 0 || y == 1)) {
      return y == low ? y + (0.5 / obligors) : y - (0.5 / obligors);
    }
    if (!std::isfinite(ends(target, y == low ? 0 : 1))) {
      Check(scale.name())
          .fail("target " + std::to_string(target) + " is " + format_number(y) +
                " throughout; it needs one other value, or exposures");
    }
    return ends(target, y == low ? 0 : 1);
  }
};

/// Targets on the scale; `exposure` may be empty. A map without `ends` is settled by these rows.
template <Real T, TargetScale S>
Matrix<T> to_signals(Rescaling<S>& map, const char* argument, Matrix<T> values,
                     const Matrix<T>& exposure, const std::vector<std::string>& names) {
  const std::string name = map.scale.name();
  const Check check(name);
  const std::pair<double, double> range = map.scale.range();
  const auto valid = [&](double y) {
    return std::isnan(y) || (y >= range.first && y <= range.second && std::isfinite(y));
  };
  check.each(argument, values, valid,
             range == std::pair(0.0, 1.0) ? "a fraction between 0 and 1"
             : range.first == 0 && std::isinf(range.second)
                 ? "finite and not negative"
                 : "finite, and between " + format_number(range.first) + " and " +
                       format_number(range.second),
             names);
  if (map.ends.size() == 0) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    map.ends = Matrix<double>{{infinity, -infinity}}.replicate(values.cols(), 1);
    for (Index i = 0; i < values.size(); ++i) {
      auto own = map.ends.row(i / values.rows());
      if (values(i) > range.first) {
        own(0) = (std::min)(own(0), (range.first + values(i)) / 2);
      }
      if (values(i) < range.second) {
        own(1) = (std::max)(own(1), (range.second + values(i)) / 2);
      }
    }
  }
  check.equal(std::string("the number of ") + argument, values.cols(), map.ends.rows());
  map.log_slopes.assign(values.rows(), 0);
  for (Index i = 0; i < values.size(); ++i) {
    if (const double y = values(i); !std::isnan(y)) {
      const double within = map.inside(y, i / values.rows(), exposure.size() > 0 ? exposure(i) : 0);
      const bool has_signal = within == y || std::isfinite(map.scale.to_signal(y));
      map.moved += has_signal ? 0 : 1;
      map.log_slopes[i % values.rows()] += map.scale.log_slope(within);
      values(i) = static_cast<T>(map.scale.to_signal(has_signal ? y : within));
    }
  }
  return values;
}

template <Real T, TargetScale S>
Sample<T> to_signals(Rescaling<S>& map, const Sample<T>& sample) {
  return sample
      .with_targets(to_signals<T>(map, "the targets", sample.targets(), sample.exposure(),
                                  sample.target_names()))
      .with_exposure({});
}

CREDITCYCLE_INSTANCE(Matrix<double> to_signals(Rescaling<Scale>&, const char*, Matrix<double>,
                                               const Matrix<double>&,
                                               const std::vector<std::string>&));

}  // namespace creditcycle::detail
