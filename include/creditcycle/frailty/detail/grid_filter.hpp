#pragma once

#include <creditcycle/frailty/detail/evidence.hpp>
#include <creditcycle/linear/detail/binomial_newton.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace creditcycle::detail::frailty {

/// The exact filter by quadrature, after the periods seen so far.
template <Real T>
struct Filtered {
  /// The distribution of the latest frailty; a single node before any period.
  std::vector<T> nodes{0};
  std::vector<T> log_weights{0};
  std::vector<T> means{};  ///< of each period's frailty, given the counts up to it
  std::vector<T> variances{};
  T log_likelihood = 0;
};

/// Kitagawa's (1987) filter, on a grid that each period places for itself. The trapezoid rule's
/// error falls exponentially once the spacing is below the width of every factor of the integrand,
/// so about forty nodes give eight digits, for one obligor or a million.
template <Real T>
class GridFilter {
 public:
  GridFilter(const Density<T>& density, const FrailtyParameters& parameters)
      : density_(density),
        loadings_(parameters.loadings),
        squares_(loadings_.cwiseAbs2()),
        largest_loading_(largest_magnitude(loadings_)),
        persistence_(parameters.persistence),
        counts_{Work<Matrix<T>>(loadings_.size()), Work<Matrix<T>>(loadings_.size())},
        offset_(loadings_.size()),
        signal_(loadings_.size()),
        terms_(loadings_.size(), 1) {}

  /// Writes to `each`, if it is given, each period's log-density given those before it, less its
  /// binomial coefficients.
  void run(const Evidence<T>& evidence, Filtered<T>& state, T* each = nullptr) {
    for (Index t = 0; t < evidence.offset.rows(); ++t) {
      for (Index j = 0; j < offset_.size(); ++j) {
        counts_.defaults(j) = evidence.counts.defaults(t, j);
        counts_.obligors(j) = evidence.counts.obligors(t, j);
        offset_(j) = evidence.offset(t, j);
      }
      const T log_density = step(state);
      state.log_likelihood += log_density;
      if (each != nullptr) {
        each[t] = log_density;
      }
    }
    state.log_likelihood += evidence.counts.log_coefficients();
  }

 private:
  using P = binomial::Batch<T>;

  /// The nodes lie this share of the integrand's deviation apart, or of the width of the link's
  /// bend.
  static constexpr T share_of_deviation = 0.8;
  static constexpr T share_of_bend = 0.4;
  /// The density is log-concave, so once its logarithm has fallen this far it only falls further.
  static constexpr T negligible_fall = 50;
  static constexpr int most_nodes_each_way = 5000;

  struct Peak {
    T place;
    T precision;
  };

  /// The mode of this period's frailty under a normal prior.
  Peak find_peak(T mean, T variance) {
    Peak peak{mean, 1 / variance};
    const auto move = [&](T distance) {
      peak.place += distance;
      set_signal(peak.place);
      return density_.differentiate(counts_, signal_.data(), terms_) -
             ((peak.place - mean) * (peak.place - mean) / (2 * variance));
    };
    T objective = move(0);
    constexpr int most_steps = 500;
    constexpr T near_enough = 0.1;  // deviations
    for (int iteration = 0; iteration < most_steps; ++iteration) {
      peak.precision =
          (1 / variance) + sum_of_products(terms_.weight.data(), squares_.data(), squares_.size());
      const T slope = sum_of_products(terms_.slope.data(), loadings_.data(), loadings_.size()) -
                      ((peak.place - mean) / variance);
      if (slope * slope < near_enough * near_enough * peak.precision) {
        break;
      }
      const T distance = slope / peak.precision;
      objective = binomial::safeguarded_step(objective, std::abs(distance) * largest_loading_,
                                             [&](T share) { return move(share * distance); });
    }
    return peak;
  }

  void set_signal(T frailty) {
    std::copy_n(offset_.data(), offset_.size(), signal_.data());
    subtract_multiple(-frailty, loadings_.data(), signal_.data(), signal_.size());
  }

  /// Sets where the last period's nodes are expected to go, with their weights, in whole batches.
  void carry_forward(const Filtered<T>& state) {
    const Index count = std::ssize(state.nodes);
    const Index padded = rounded_up(count, P::size);
    expected_.resize(padded);
    log_weights_.resize(padded);
    for (Index i = 0; i < padded; ++i) {
      expected_(i) = i < count ? persistence_ * state.nodes[i] : 0;
      log_weights_(i) = i < count ? state.log_weights[i] : -std::numeric_limits<T>::infinity();
    }
  }

  /// The log of the predictive density of the frailty, times the density of the counts.
  T log_joint(T innovation, T frailty) {
    constexpr T least_exponent = -100;  // keeps subnormal numbers, which are slow, out of the sum
    const T half_precision = 0.5 / innovation;
    const auto exponent = [&](Index i) {
      const P distance = frailty - P::load(&expected_(i));
      return P::load(&log_weights_(i)) - (distance * distance * half_precision);
    };
    P most = exponent(0);
    for (Index i = P::size; i < expected_.size(); i += P::size) {
      most = maximum(most, exponent(i));
    }
    const T largest = most.largest();
    P sum(0);
    for (Index i = 0; i < expected_.size(); i += P::size) {
      sum += exp(maximum(exponent(i) - largest, P(least_exponent)));
    }
    set_signal(frailty);
    return largest + std::log(sum.sum() * normal_pdf(0) / std::sqrt(innovation)) +
           density_.log_density(counts_, signal_.data());
  }

  /// Returns the period's log-density.
  T step(Filtered<T>& state) {
    const T carried = persistence_ * persistence_;
    const bool first = state.means.empty();
    const T innovation = first ? 1 : 1 - carried;
    const Peak peak = first ? find_peak(0, 1)
                            : find_peak(persistence_ * state.means.back(),
                                        innovation + (carried * state.variances.back()));
    // The next period's transition narrows the integrand, and the link bends over 1 / loading.
    const T spacing =
        (std::min)(share_of_deviation / std::sqrt(peak.precision + (carried / (1 - carried))),
                   share_of_bend / largest_loading_);
    carry_forward(state);
    nodes_.clear();
    values_.clear();
    T highest = -std::numeric_limits<T>::infinity();
    for (const int direction : {-1, 1}) {
      for (int i = direction > 0 ? 1 : 0; i < most_nodes_each_way; ++i) {
        nodes_.push_back(peak.place + (direction * i * spacing));
        values_.push_back(log_joint(innovation, nodes_.back()));
        highest = (std::max)(highest, values_.back());
        if (values_.back() < highest - negligible_fall) {
          break;
        }
      }
    }
    return absorb(state, peak.place, spacing, highest);
  }

  T absorb(Filtered<T>& state, T centre, T spacing, T highest) {
    T total = 0;
    T shift = 0;
    T square = 0;
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      const T weight = std::exp(values_[i] - highest);
      const T distance = nodes_[i] - centre;
      total += weight;
      shift += weight * distance;
      square += weight * distance * distance;
    }
    const T log_total = highest + std::log(total);
    for (T& value : values_) {
      value -= log_total;
    }
    state.means.push_back(centre + (shift / total));
    state.variances.push_back((std::max)((square - (shift * shift / total)) / total, T{0}));
    state.nodes.swap(nodes_);
    state.log_weights.swap(values_);
    return log_total + std::log(spacing);
  }

  const Density<T>& density_;
  const Vector<T>& loadings_;
  Vector<T> squares_;
  T largest_loading_;
  T persistence_;
  Counts<T> counts_;  ///< one period, cells x 1
  Vector<T> offset_;
  Vector<T> signal_;
  Terms<T> terms_;
  Vector<T> expected_;
  Vector<T> log_weights_;
  std::vector<T> nodes_;
  std::vector<T> values_;
};

/// Carries `state` through the rows of `sample`.
template <Real T>
Filtered<T> filter(const Check& check, const Density<T>& density,
                   const FrailtyParameters& parameters, const Sample<T>& sample,
                   Filtered<T> state) {
  GridFilter<T>(density, parameters).run(evidence_of(check, parameters, sample), state);
  return state;
}

CREDITCYCLE_INSTANCE(Filtered<double> filter(const Check&, const Density<double>&,
                                             const FrailtyParameters&, const Sample<double>&,
                                             Filtered<double>));

}  // namespace creditcycle::detail::frailty
