// The sum of squares over the whole grid, with a threshold in each lane.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/regimes/detail/star/concentrate.hpp>
#include <creditcycle/regimes/detail/star/curve.hpp>
#include <creditcycle/regimes/detail/star/data.hpp>
#include <creditcycle/regimes/detail/star/grid.hpp>
#include <creditcycle/regimes/detail/tiles.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace creditcycle::detail::star {

/// The products of all pairs of columns are stored once, so that A, B and b are matrix products.
template <Real T>
class Survey {
  // Three rows of three registers leave enough of the sixteen for their factors.
  using P = Lanes<T, 3 * lane_count<T>>;
  using Products = Tiles<T, 3>;

 public:
  /// Keeps references to its arguments.
  Survey(const Data<T>& data, const Curve& curve, T penalty)
      : data_(data),
        curve_(curve),
        penalty_(penalty),
        k_(data.regressors()),
        pairs_(packed_index(k_, 0)),
        products_(pairs_ + k_, data.rows()),
        odds_(data.rows()),
        arguments_(block * P::size),
        weights_(block),
        squares_(block),
        moments_(Products::padded(pairs_ + k_)),
        factor_(Products::padded(pairs_)) {
    for (Index i = 0; i < k_; ++i) {
      for (Index j = 0; j <= i; ++j) {
        products_.set_row(packed_index(i, j), data.column(i), data.column(j));
      }
      products_.set_row(pairs_ + i, data.column(i), data.residuals.data());
    }
  }

  /// At each point, as a difference that is accurate enough to rank them. The linear model's is 1.
  std::vector<T> sums_of_squares(const Grid& grid) {
    std::vector<T> sums(grid.points.size());
    for (std::size_t row = 0; row + 1 < grid.row_starts.size(); ++row) {
      const Index begin = grid.row_starts[row];
      const Index end = grid.row_starts[row + 1];
      set_gamma(std::exp(grid.points[begin][0]), grid.points[begin][1], grid.points[end - 1][1]);
      for (Index first = begin; first < end; first += P::size) {
        std::array<T, P::size> values{};
        for (Index lane = 0; lane < P::size; ++lane) {
          values[lane] = grid.points[(std::min)(first + lane, end - 1)][1];
        }
        at(P::load(values.data())).store(values.data());
        std::copy_n(values.data(), (std::min)(P::size, end - first), &sums[first]);
      }
    }
    return sums;
  }

 private:
  /// So many rows of weights stay in the first-level cache.
  static constexpr Index block = 64;

  /// The logistic's odds exp(-gamma (s - c)) are a factor for the row times one for the threshold,
  /// which saves nearly all exponentials, where neither can overflow.
  void set_gamma(T gamma, T lowest, T highest) {
    static constexpr T widest = 300;
    gamma_ = gamma;
    factored_ = curve_.is_logistic() && gamma * (std::max)(-lowest, highest) <= widest;
    if (factored_) {
      for_each_pack<T>(data_.rows(), [this, gamma]<Pack Q>(Index t, Q) {
        const Q z = Q::load(&data_.variable[t]) * gamma;
        exp(-minimum(maximum(z, -widest - saturation), widest + saturation)).store(&odds_[t]);
      });
    }
  }

  P at(const P& thresholds) {
    P tilt{};
    if (factored_) {
      tilt = exp(thresholds * gamma_);
    }
    for (Index first = 0; first < data_.rows(); first += block) {
      const Index count = (std::min)(block, data_.rows() - first);
      if (factored_) {
        weigh_by_odds(tilt, first, count);
      } else {
        weigh(thresholds, first, count);
      }
      products_.template multiply_part<P>(pairs_ + k_, first, count, {weights_.data()},
                                          {moments_.data()},
                                          {first > 0 ? moments_.data() : nullptr});
      products_.template multiply_part<P>(pairs_, first, count, {squares_.data()}, {factor_.data()},
                                          {first > 0 ? factor_.data() : nullptr});
    }
    P* const b = &moments_[pairs_];
    concentrate(k_, penalty_, moments_.data(), factor_.data(), b);
    P sum = 1;
    for (Index i = 0; i < k_; ++i) {
      sum -= b[i] * b[i];
    }
    return sum;
  }

  void weigh_by_odds(const P tilt, Index first, Index count) {
    const T most_odds = std::exp(saturation);
    for (Index t = 0; t < count; ++t) {
      const P weight = 1 / (1 + minimum(tilt * odds_[first + t], most_odds));
      weights_[t] = weight;
      squares_[t] = weight * weight;
    }
  }

  void weigh(const P thresholds, Index first, Index count) {
    for (Index t = 0; t < count; ++t) {
      const P distance = data_.variable[first + t] - thresholds;
      (gamma_ * (curve_.power == 2 ? distance * distance : distance))
          .store(&arguments_[t * P::size]);
    }
    curve_.apply({arguments_.data(), static_cast<std::size_t>(count * P::size)});
    for (Index t = 0; t < count; ++t) {
      const P weight = P::load(&arguments_[t * P::size]);
      weights_[t] = weight;
      squares_[t] = weight * weight;
    }
  }

  const Data<T>& data_;
  const Curve& curve_;
  T penalty_;
  Index k_;
  Index pairs_;
  Products products_;
  WorkArray<T> odds_;
  WorkArray<T> arguments_;
  WorkArray<P> weights_;
  WorkArray<P> squares_;
  WorkArray<P> moments_;  ///< A, then b.
  WorkArray<P> factor_;
  T gamma_ = 0;
  bool factored_ = false;
};

}  // namespace creditcycle::detail::star
