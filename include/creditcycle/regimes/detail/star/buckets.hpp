#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/lanes.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace creditcycle::detail::star {

/// The least and the greatest of some numbers.
template <Real T>
struct Extremes {
  T lowest;
  T highest;

  explicit Extremes(std::span<const T> values) {
    using P = Lanes<T, 4 * lane_count<T>>;
    P low = values[0];
    P high = values[0];
    std::size_t i = 0;
    for (; i + P::size <= values.size(); i += P::size) {
      low = minimum(low, P::load(&values[i]));
      high = maximum(high, P::load(&values[i]));
    }
    lowest = low.smallest();
    highest = high.largest();
    for (; i < values.size(); ++i) {
      lowest = (std::min)(lowest, values[i]);
      highest = (std::max)(highest, values[i]);
    }
  }
};

/// Finite numbers, filed by size in buckets of equal width. That takes linear time, after which a
/// quantile or a rank looks into only one bucket.
template <Real T>
class Buckets {
 public:
  explicit Buckets(std::span<const T> values)
      : range_(values),
        count_(std::clamp<Index>(std::ssize(values) / 8, 1, most_buckets)),
        scale_(T(count_) / (range_.highest - range_.lowest)),
        starts_(count_ + 2),
        filed_(std::ssize(values)) {
    scale_ = std::isfinite(scale_) ? scale_ : 0;
    WorkArray<std::uint16_t> buckets(filed_.size());
    std::uint16_t* const own = buckets.data();
    for (std::size_t i = 0; i < values.size(); ++i) {
      own[i] = static_cast<std::uint16_t>(bucket_of(values[i]));
    }
    // Each bucket's count is kept two places on, so that filing leaves its start in its own place.
    Index* const starts = starts_.data();
    for (const std::uint16_t bucket : buckets) {
      ++starts[bucket + 2];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (std::size_t i = 0; i < values.size(); ++i) {
      filed_[starts[own[i] + 1]++] = values[i];
    }
  }

  /// Hyndman and Fan's type 7.
  [[nodiscard]] T quantile(T level) const {
    const T position = level * T(filed_.size() - 1);
    const auto below = static_cast<Index>(position);
    return std::lerp(ranked(below), ranked((std::min)(below + 1, filed_.size() - 1)),
                     position - T(below));
  }

  /// The share of the numbers that are at most `x`.
  [[nodiscard]] T cdf(T x) const {
    if (x < range_.lowest || x >= range_.highest) {
      return x < range_.lowest ? 0 : 1;
    }
    const Index bucket = bucket_of(x);
    Index count = starts_[bucket];
    for (Index i = starts_[bucket]; i < starts_[bucket + 1]; ++i) {
      count += filed_[i] <= x ? 1 : 0;
    }
    return T(count) / T(filed_.size());
  }

 private:
  /// With more, the places that filing writes to would not stay in the cache.
  static constexpr Index most_buckets = 512;

  [[nodiscard]] int bucket_of(T value) const {
    return (std::min)(static_cast<int>((value - range_.lowest) * scale_),
                      static_cast<int>(count_) - 1);
  }

  [[nodiscard]] T ranked(Index rank) const {
    const auto end = std::upper_bound(starts_.begin(), starts_.end(), rank);
    std::vector<T> bucket(filed_.data() + end[-1], filed_.data() + *end);
    const auto wanted = bucket.begin() + (rank - end[-1]);
    std::nth_element(bucket.begin(), wanted, bucket.end());
    return *wanted;
  }

  Extremes<T> range_;
  Index count_;
  T scale_;
  std::vector<Index> starts_;
  WorkArray<T> filed_;
};

}  // namespace creditcycle::detail::star
