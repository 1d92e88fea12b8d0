#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <limits>
#include <utility>
#include <vector>

namespace creditcycle {

/// How the forecasts of an `OriginSeries` were made.
struct SeriesSpacing {
  /// How many steps ahead they looked.
  Index horizon = 1;
  /// The rows from one origin to the next, where there is no gap.
  Index stride = 1;
};

/// Errors or hits by forecast origin. An origin without a value is a gap: it is absent, and the
/// tests never take the values on either side of it as adjacent. A plain Eigen vector or range
/// converts to a series of origins 0, 1, ...
class OriginSeries {
 public:
  /// Throws `InputError` on a value that is not finite.
  template <NumberSeries Values>
  OriginSeries(const Values& values) : plain_(true) {
    const Vector<double> plain = detail::to_vector(values);
    check.finite("the series", plain);
    for (Index i = 0; i < plain.size(); ++i) {
      origins_.push_back(i);
      values_.push_back(plain(i));
    }
  }

  /// The origins must increase. A NaN is a gap. `ties` lists the origins that were ties.
  OriginSeries(const std::vector<Index>& origins, const std::vector<double>& values,
               SeriesSpacing spacing = {}, std::vector<Index> ties = {})
      : spacing_(spacing), ties_(std::move(ties)) {
    check.equal("the number of values", std::ssize(values), std::ssize(origins));
    check.horizon(spacing.horizon);
    check.between("the stride", spacing.stride, 1, Limits::values);
    check.that(std::ranges::adjacent_find(origins, std::greater_equal()) == origins.end(),
               "the origins must increase");
    for (std::size_t i = 0; i < values.size(); ++i) {
      check.that(!std::isinf(values[i]), "a value is infinite; each must be finite or missing");
      if (std::isnan(values[i])) {
        ++gaps_;
      } else {
        origins_.push_back(origins[i]);
        values_.push_back(values[i]);
      }
    }
  }

  /// The number of values, which does not count the gaps.
  [[nodiscard]] Index size() const { return std::ssize(values_); }
  /// The origin of each value, in rising order.
  [[nodiscard]] std::vector<Index> origins() const { return origins_; }
  /// In the order of `origins()`. All are finite.
  [[nodiscard]] Vector<double> values() const {
    return Vector<double>::Map(values_.data(), size());
  }
  /// How many steps ahead the forecasts looked.
  [[nodiscard]] Index horizon() const { return spacing_.horizon; }
  /// The rows from one origin to the next, where there is no gap.
  [[nodiscard]] Index stride() const { return spacing_.stride; }
  /// Whether it came from a plain vector, which can be paired with another series only by position.
  [[nodiscard]] bool is_plain() const { return plain_; }
  /// The origins that have no value, because the window failed or the outcome is missing.
  [[nodiscard]] Index gaps() const { return gaps_; }
  /// Among hits: the outcomes that equalled their quantile to rounding, and so are not hits.
  [[nodiscard]] Index ties() const { return std::ssize(ties_); }

  /// The series at just these origins, which must increase. Those that it lacks become gaps.
  [[nodiscard]] OriginSeries at(const std::vector<Index>& origins) const {
    return at(origins, stride());
  }
  /// The same where the origins given lie `stride` rows apart.
  [[nodiscard]] OriginSeries at(const std::vector<Index>& origins, Index stride) const {
    std::vector<double> values;
    std::vector<Index> ties;
    for (const Index origin : origins) {
      const auto found = std::ranges::lower_bound(origins_, origin);
      const bool present = found != origins_.end() && *found == origin;
      values.push_back(present ? values_[found - origins_.begin()] : missing<double>);
      if (std::ranges::binary_search(ties_, origin)) {
        ties.push_back(origin);
      }
    }
    return {origins, values, {.horizon = horizon(), .stride = stride}, std::move(ties)};
  }

 private:
  static constexpr detail::Check check{"OriginSeries"};

  std::vector<Index> origins_;
  std::vector<double> values_;
  SeriesSpacing spacing_;
  Index gaps_ = 0;
  std::vector<Index> ties_;
  bool plain_ = false;
};

namespace detail {

inline void warn_of_overlap(TestResult& test, const OriginSeries& series) {
  if (series.horizon() > series.stride()) {
    test.warnings.emplace_back("the forecasts overlap, so the test rejects too often");
  }
}

inline std::vector<Index> common_origins(const std::vector<Index>& first,
                                         const std::vector<Index>& second) {
  std::vector<Index> both;
  std::ranges::set_intersection(first, second, std::back_inserter(both));
  return both;
}

/// The relative difference that counts as a tie. Data of `double` have often been differenced,
/// which magnifies their rounding; `float` has too few digits to allow for that.
template <Real Scalar>
inline constexpr double tie_tolerance =
    (std::same_as<Scalar, float> ? 4.0 : 1024.0) * std::numeric_limits<Scalar>::epsilon();

inline OriginSeries find_hits(const std::vector<Index>& origins, std::vector<double> actual,
                              const std::vector<double>& quantiles, SeriesSpacing spacing,
                              double tolerance) {
  std::vector<Index> ties;
  for (std::size_t i = 0; i < actual.size(); ++i) {
    const double excess = actual[i] - quantiles[i];
    const double rounding = tolerance * (std::max)(std::abs(actual[i]), std::abs(quantiles[i]));
    if (std::abs(excess) <= rounding) {
      ties.push_back(origins[i]);
    }
    actual[i] = std::isnan(excess) ? excess : static_cast<double>(excess < -rounding);
  }
  return {origins, actual, spacing, std::move(ties)};
}

}  // namespace detail

/// 1 where `actual` is below the forecast `quantiles`, else 0. A difference within rounding is a
/// tie: not a hit, and counted.
template <NumberSeries Actual, NumberSeries Quantiles>
OriginSeries hits(const Actual& actual, const Quantiles& quantiles) {
  const OriginSeries outcomes(actual);
  const Vector<double> first = outcomes.values();
  const Vector<double> second = OriginSeries(quantiles).values();
  detail::Check("hits").equal("the number of quantiles", second.size(), first.size());
  return detail::find_hits(outcomes.origins(), {first.data(), first.data() + first.size()},
                           {second.data(), second.data() + second.size()}, {},
                           detail::tie_tolerance<double>);
}

}  // namespace creditcycle
