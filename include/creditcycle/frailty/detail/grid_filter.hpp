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
        persistence_(parameters.persistence) {}

  void run(const Evidence<T>& evidence, Filtered<T>& state) {
    const Index cells = evidence.offset.cols();
    for (Index t = 0; t < evidence.offset.rows(); ++t) {
      counts_.defaults = transposed(block_of(evidence.counts.defaults, t, 0, 1, cells));
      counts_.obligors = transposed(block_of(evidence.counts.obligors, t, 0, 1, cells));
      offset_ = transposed(block_of(evidence.offset, t, 0, 1, cells));
      step(state);
    }
    state.log_likelihood += evidence.counts.log_coefficients();
  }

 private:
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
      density_.terms(counts_, signal_, terms_);
      return terms_.value.sum() - ((peak.place - mean) * (peak.place - mean) / (2 * variance));
    };
    T objective = move(0);
    for (int iteration = 0; iteration < 500; ++iteration) {
      peak.precision = (1 / variance) + dot(column(terms_.weight), column(squares_));
      const T slope =
          dot(column(terms_.slope), column(loadings_)) - ((peak.place - mean) / variance);
      if (slope * slope < 0.01 * peak.precision) {
        break;
      }
      const T distance = slope / peak.precision;
      objective = binomial::safeguarded_step(objective, std::abs(distance) * largest_loading(),
                                             [&](T share) { return move(share * distance); });
    }
    return peak;
  }

  [[nodiscard]] T largest_loading() const { return largest_magnitude(column(loadings_)); }

  void set_signal(T frailty) {
    signal_ = offset_;
    add_scaled(frailty, column(loadings_), column(signal_));
  }

  /// The log of the predictive density of the frailty, times the density of the counts.
  T log_joint(const Filtered<T>& state, T innovation, T frailty) {
    using Nodes = Eigen::Map<const Eigen::Array<T, Eigen::Dynamic, 1>>;
    const Nodes nodes(state.nodes.data(), std::ssize(state.nodes));
    const Nodes log_weights(state.log_weights.data(), nodes.size());
    exponents_ = log_weights - ((frailty - (persistence_ * nodes)).square() * (0.5 / innovation));
    const T largest = exponents_.maxCoeff();
    const T sum = (exponents_.array() - largest).cwiseMax(-100).exp().sum();
    set_signal(frailty);
    return largest + std::log(sum * normal_pdf(0) / std::sqrt(innovation)) +
           density_.log_density(counts_, signal_);
  }

  void step(Filtered<T>& state) {
    const T carried = persistence_ * persistence_;
    const bool first = state.means.empty();
    const T innovation = first ? 1 : 1 - carried;
    const Peak peak = first ? find_peak(0, 1)
                            : find_peak(persistence_ * state.means.back(),
                                        innovation + (carried * state.variances.back()));
    // The next period's transition narrows the integrand, and the link bends over 1 / loading.
    const T spacing = (std::min)(0.8 / std::sqrt(peak.precision + (carried / (1 - carried))),
                                 0.4 / largest_loading());
    nodes_.clear();
    values_.clear();
    T highest = -std::numeric_limits<T>::infinity();
    for (const int direction : {-1, 1}) {
      // The density is log-concave, so once it has fallen this far it only falls further.
      for (int i = direction > 0 ? 1 : 0; i < 5000; ++i) {
        nodes_.push_back(peak.place + (direction * i * spacing));
        values_.push_back(log_joint(state, innovation, nodes_.back()));
        highest = (std::max)(highest, values_.back());
        if (values_.back() < highest - 50) {
          break;
        }
      }
    }
    absorb(state, peak.place, spacing, highest);
  }

  void absorb(Filtered<T>& state, T centre, T spacing, T highest) {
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
    state.log_likelihood += log_total + std::log(spacing);
    state.means.push_back(centre + (shift / total));
    state.variances.push_back((std::max)((square - (shift * shift / total)) / total, T{0}));
    state.nodes.swap(nodes_);
    state.log_weights.swap(values_);
  }

  const Density<T>& density_;
  const Vector<T>& loadings_;
  Vector<T> squares_;
  T persistence_;
  Counts<T> counts_;  ///< one period, cells x 1
  Matrix<T> offset_;
  Matrix<T> signal_;
  Terms<T> terms_;
  Vector<T> exponents_;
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
