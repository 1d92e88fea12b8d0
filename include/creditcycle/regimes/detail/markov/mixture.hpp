// The distribution of future values: a normal for each path of the regimes.
#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>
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
inline double push_covariance(const double* phi, double noise, double* covariance,
                              std::span<double> shared) {
  const Index lags = std::ssize(shared);
  double variance = 0;
  for (Index k = 0; k < lags; ++k) {
    shared[k] = std::inner_product(phi, phi + lags, covariance + (k * lags), 0.0);
    variance += phi[k] * shared[k];
  }
  variance = (std::max)(variance, 0.0) + noise;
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
      : process_(&process), lags_(process.form.lags), width_(lags_ * (lags_ + 1)), shared_(lags_) {
    for (Index s = 0; s < std::ssize(predicted); ++s) {
      if (predicted[s] > 0) {
        weights_.push_back(predicted[s]);
        regimes_.push_back(s % process.form.regimes);
        moments_.resize(moments_.size() + width_);
        recent_values(process.form, state, s, moments(size() - 1));
      }
    }
  }

  const std::vector<double>& weights() const { return weights_; }
  /// Whether some paths have been sampled rather than enumerated.
  bool sampled() const { return sampled_; }

  /// Takes the coming step, and gives the mean and deviation of its y in each component.
  void step(const Conditions& conditions, double* means, double* deviations) {
    for (Index c = 0; c < size(); ++c) {
      const Index regime = regimes_[c];
      const double* const phi = lag_coefficients(*process_, regime);
      double* const mean = moments(c);
      const double w = std::inner_product(phi, phi + lags_, mean,
                                          inner_level(process_->form, conditions, regime));
      const double noise = process_->parameters.variances(regime);
      means[c] = w + outer_level(process_->form, conditions, regime);
      deviations[c] = std::sqrt(push_covariance(phi, noise, mean + lags_, shared_));
      if (lags_ > 0) {
        std::shift_right(mean, mean + lags_, 1);
        mean[0] = w;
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
    if (std::ranges::count_if(weights, [](double weight) { return weight > 0; }) > most) {
      resample(weights, parents, most, random);
    }
    weights_.clear();
    regimes_.clear();
    spare_.clear();
    for (Index next = 0; next < regimes; ++next) {
      for (Index c = 0; c < parents; ++c) {
        if (const double weight = weights[(next * parents) + c]; weight > 0) {
          weights_.push_back(weight);
          regimes_.push_back(next);
          spare_.insert(spare_.end(), moments(c), moments(c) + width_);
        }
      }
    }
    moments_.swap(spare_);
  }

 private:
  Index size() const { return std::ssize(weights_); }
  double* moments(Index component) { return moments_.data() + (component * width_); }

  /// Passing through the parents in the order of their means stratifies the sample: the weight of
  /// a dropped path goes to a neighbour.
  void resample(std::vector<double>& weights, Index parents, Index count, Random& random) {
    std::vector<double> means(parents);
    for (Index c = 0; c < parents; ++c) {
      means[c] = *moments(c);
    }
    const std::vector<Index> order = ascending(means);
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
  std::vector<double> weights_;
  std::vector<Index> regimes_;
  std::vector<double> moments_;
  std::vector<double> spare_;
  std::vector<double> shared_;  ///< The covariance of the coming w with each of the last few.
  bool sampled_ = false;
};

}  // namespace creditcycle::detail::markov
