#pragma once

#include <creditcycle/core/detail/function_ref.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/satellite/detail/noise.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace creditcycle::detail::satellite {

/// What is minimised: the errors that the noise's own forecast makes for every series, from every
/// origin, a quarter, a year and three years ahead. A fit to one step alone would give the noise
/// nearly all the weight and the drivers little. Each lane has its own irregular variance.
template <Pack P>
class ErrorFilter {
 public:
  /// So many errors of a usual model fit the fastest cache, and their variances' product a double.
  static constexpr Index block_errors = 32;
  static constexpr Index block_stride = block_errors * P::size;

  /// Some errors, each divided by its standard deviation.
  struct Block {
    /// Series i's start at `i * block_stride`, and hold all the lanes of one error after another.
    const double* values;
    Index count;
    P variances_product;
  };

  /// `series` has a column for each period, and NaN in its last row where the rate is not used.
  ErrorFilter(const WorkMatrix& series, Index per_year)
      : series_(series),
        noise_(noise_shape(per_year)),
        horizons_{(std::max)(per_year / 4, Index{1}), per_year, priors::longest_years * per_year},
        leads_(horizons_.back() + 1),
        states_(series.rows()),
        values_(series.rows() * block_stride) {
    horizons_.erase(std::unique(horizons_.begin(), horizons_.end()), horizons_.end());
    for (std::size_t steps = 1; steps < leads_.size(); ++steps) {
      leads_[steps] = leads_[steps - 1].further(noise_);
    }
  }

  /// Without its irregular part.
  [[nodiscard]] const SatelliteNoise& noise() const { return noise_; }
  [[nodiscard]] Index horizons() const { return std::ssize(horizons_); }

  void run(const P& irregular, FunctionRef<void, const Block&> take) {
    Index first = 0;
    while (!used(first)) {
      ++first;
    }
    for (Index i = 0; i < series_.rows(); ++i) {
      states_[i] = {P(series_(i, first)), P{}, P{}};
    }
    StateVariance<P> variance = first_variance(noise_, irregular);
    Block block{values_.data(), 0, P(1)};
    for (Index origin = first; origin < series_.cols(); ++origin) {
      if (origin > first) {
        advance_variance(noise_, variance);
        move_on(origin, used(origin) ? observe_variance(variance, irregular) : Triple<P>{});
      }
      for (const Index horizon : horizons_) {
        // The first origin also serves the rows that are too early for the whole horizon.
        for (Index steps = origin == first ? 1 : horizon; steps <= horizon; ++steps) {
          if (used(origin + steps)) {
            const Lead& lead = leads_[steps];
            add_error(block, origin + steps, lead, lead.error_variance(variance, irregular));
          }
          if (block.count == block_errors) {
            take(block);
            block = {values_.data(), 0, P(1)};
          }
        }
      }
    }
    take(block);
  }

 private:
  [[nodiscard]] const double* period(Index t) const {
    return series_.data() + (t * series_.rows());
  }
  [[nodiscard]] bool used(Index t) const {
    return t < series_.cols() && !std::isnan(period(t)[series_.rows() - 1]);
  }

  /// Moves the states on to period `t`, and corrects them by what is seen there.
  CREDITCYCLE_INLINE void move_on(Index t, const Triple<P> gain) {
    const SatelliteNoise noise = noise_;
    const double* seen = used(t) ? period(t) : nullptr;
    for (Triple<P>& states : states_) {
      const Triple<P> next = moved(noise, states);
      const P error = seen ? P(*seen++) - next[0] - next[1] : P{};
      states[0] = next[0] + (gain[0] * error);
      states[1] = next[1] + (gain[1] * error);
      states[2] = next[2] + (gain[2] * error);
    }
  }

  CREDITCYCLE_INLINE void add_error(Block& block, Index t, const Lead lead, const P variance) {
    const P scale = 1 / sqrt(variance);
    const double* seen = period(t);
    Index at = block.count * P::size;
    double* const values = values_.data();
    for (const Triple<P>& states : states_) {
      ((P(*seen++) - lead.expected(states)) * scale).store(values + at);
      at += block_stride;
    }
    block.variances_product *= variance;
    ++block.count;
  }

  const WorkMatrix& series_;
  SatelliteNoise noise_;
  std::vector<Index> horizons_;
  std::vector<Lead> leads_;
  WorkArray<Triple<P>> states_;
  WorkArray<double> values_;
};

}  // namespace creditcycle::detail::satellite
