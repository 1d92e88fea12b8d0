// The distribution of future values: a normal for each path of the regimes.
#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/regimes/detail/markov/ascending.hpp>
#include <creditcycle/regimes/detail/markov/process.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

namespace creditcycle::detail::markov {

/// The weight c at which sum(min(1, weight / c)) is `count`, which is below the number of weights.
inline double resampling_threshold(const std::vector<double>& weights, Index count) {
  double threshold = std::accumulate(weights.begin(), weights.end(), 0.0) / double(count);
  for (Index known = 0;;) {
    Index heavy = 0;
    double light = 0;
    for (const double weight : weights) {
      heavy += weight >= threshold ? 1 : 0;
      light += weight >= threshold ? 0 : weight;
    }
    if (heavy <= known || heavy >= count) {
      return threshold;
    }
    known = heavy;
    threshold = light / double(count - heavy);
  }
}

/// Moves the `covariance` of the last few w on by one step of an autoregression with this `noise`
/// variance, and returns the variance of the new w. `shared` is workspace, one number a lag.
template <Probability P>
P push_covariance(const double* phi, double noise, P* covariance, Index lags, P* shared) {
  P variance{};
  for (Index k = 0; k < lags; ++k) {
    P sum{};
    for (Index l = 0; l < lags; ++l) {
      sum += phi[l] * covariance[(k * lags) + l];
    }
    shared[k] = sum;
    variance += phi[k] * sum;
  }
  if constexpr (Pack<P>) {
    variance = maximum(variance, 0) + noise;
  } else {
    variance = (std::max)(variance, 0.0) + noise;
  }
  for (Index i = lags - 1; i > 0; --i) {
    for (Index j = lags - 1; j > 0; --j) {
      covariance[(i * lags) + j] = covariance[((i - 1) * lags) + j - 1];
    }
  }
  for (Index i = 0; i < lags; ++i) {
    covariance[i] = covariance[i * lags] = i == 0 ? variance : shared[i - 1];
  }
  return variance;
}

/// Given its path of regimes the last few w are jointly normal. Each component holds a weight, the
/// regime of the coming step, and their mean and covariance.
template <Real T>
class PathMixture {
 public:
  /// From the `predicted` probabilities of the states at the first step.
  PathMixture(const Process& process, const State& state, const std::vector<double>& predicted)
      : process_(&process),
        lags_(process.form.lags),
        width_(lags_ * (lags_ + 1)),
        stride_(std::ssize(predicted)),
        moments_(width_ * stride_),
        lanes_(width_) {
    constexpr std::size_t usual = 32;
    weights_.reserve(usual);
    regimes_.reserve(usual);
    parents_.reserve(usual);
    std::vector<double> recent(lags_);
    for (Index s = 0; s < stride_; ++s) {
      recent_values(process.form, state, s, recent.data());
      for (Index k = 0; k < lags_; ++k) {
        moments_[(k * stride_) + s] = recent[k];
      }
      if (predicted[s] > 0) {
        weights_.push_back(predicted[s]);
        regimes_.push_back(s % process.form.regimes);
        parents_.push_back(s);
      }
    }
  }

  const std::vector<double>& weights() const { return weights_; }
  /// Whether some paths have been sampled rather than enumerated.
  bool sampled() const { return sampled_; }

  /// Takes the coming step, and gives the mean and deviation of its y in each component.
  void step(const Conditions& conditions, double* means, double* deviations) {
    const Index stride = size() + P::size;
    spare_.resize(width_ * stride);
    for (Index k = 0; k < width_; ++k) {
      const double* const before = &moments_[k * stride_];
      for (Index c = 0; c < size(); ++c) {
        spare_[(k * stride) + c] = before[parents_[c]];
      }
    }
    stride_ = stride;
    moments_.resize(spare_.size());
    // A pack may reach past the components of one regime, which the next pack then writes again.
    for (Index first = 0, count = 0; first < size(); first += count) {
      count = 1;
      while (count < P::size && first + count < size() &&
             regimes_[first + count] == regimes_[first]) {
        ++count;
      }
      const Normals normals = step_pack(conditions, first);
      for (Index lane = 0; lane < count; ++lane) {
        means[first + lane] = normals.mean[lane];
        deviations[first + lane] = normals.deviation[lane];
      }
    }
  }

  /// Splits each component by the next regime. Beyond `most` components the likely ones are kept
  /// as they are and the others sampled systematically (Fearnhead and Clifford 2003).
  void branch(const Conditions& conditions, Index most, Random& random) {
    const Index regimes = process_->form.regimes;
    // Without lags the past does not matter, and all paths into a regime merge.
    const Index parents = lags_ > 0 ? size() : 1;
    std::vector<double> weights(regimes * parents);
    for (Index next = 0; next < regimes; ++next) {
      for (Index c = 0; c < size(); ++c) {
        weights[(next * parents) + (lags_ > 0 ? c : 0)] +=
            weights_[c] * conditions.transition[(regimes_[c] * regimes) + next];
      }
    }
    const auto count_alive = [&weights] {
      return std::count_if(weights.begin(), weights.end(),
                           [](double weight) { return weight > 0; });
    };
    if (count_alive() > most) {
      resample(weights, parents, most, random);
    }
    // Every child is written, and the next overwrites one without weight, which saves a branch.
    const Index alive = count_alive();
    weights_.resize(alive + 1);
    regimes_.resize(alive + 1);
    parents_.resize(alive + 1);
    Index child = 0;
    for (Index next = 0; next < regimes; ++next) {
      for (Index c = 0; c < parents; ++c) {
        weights_[child] = weights[(next * parents) + c];
        regimes_[child] = next;
        parents_[child] = c;
        child += Index(weights[(next * parents) + c] > 0);
      }
    }
    weights_.pop_back();
  }

 private:
  using P = Lanes<T>;

  struct Normals {
    P mean;
    P deviation;
  };

  Index size() const { return std::ssize(weights_); }

  Normals step_pack(const Conditions& conditions, Index first) {
    const Index regime = regimes_[first];
    const double* const phi = lag_coefficients(*process_, regime);
    const auto before = [&](Index k) { return P::load(&spare_[(k * stride_) + first]); };
    const auto after = [&](Index k) { return &moments_[(k * stride_) + first]; };
    P w = inner_level(process_->form, conditions, regime);
    for (Index k = 0; k < lags_; ++k) {
      w += phi[k] * before(k);
    }
    for (Index k = 0; k < lags_; ++k) {
      (k == 0 ? w : before(k - 1)).store(after(k));
    }
    P* const covariance = lanes_.data() + lags_;
    for (Index k = lags_; k < width_; ++k) {
      lanes_[k] = before(k);
    }
    const P variance = push_covariance(phi, process_->parameters.variances(regime), covariance,
                                       lags_, lanes_.data());
    for (Index k = lags_; k < width_; ++k) {
      lanes_[k].store(after(k));
    }
    return {w + outer_level(process_->form, conditions, regime), sqrt(variance)};
  }

  /// Passing through the parents in the order of their means stratifies the sample: the weight of
  /// a dropped path goes to a neighbour.
  void resample(std::vector<double>& weights, Index parents, Index count, Random& random) {
    // Without lags the paths merge, and are never too many.
    const std::vector<Index> order = ascending(std::span(moments_.data(), parents));
    const double threshold = resampling_threshold(weights, count);
    double owed = random.uniform() * threshold;
    for (Index first = 0; first < std::ssize(weights); first += parents) {
      for (const Index c : order) {
        if (double& weight = weights[first + c]; weight < threshold) {
          owed += weight;
          weight = owed >= threshold ? threshold : 0;
          owed -= weight;
        }
      }
    }
    sampled_ = true;
  }

  const Process* process_;
  Index lags_;
  Index width_;
  Index stride_;
  std::vector<double> weights_;
  std::vector<Index> regimes_;
  std::vector<Index> parents_;   ///< Where each component's moments are before its step.
  std::vector<double> moments_;  ///< Each mean and then each covariance, for `stride_` components.
  std::vector<double> spare_;
  WorkArray<P> lanes_;
  bool sampled_ = false;
};

}  // namespace creditcycle::detail::markov
