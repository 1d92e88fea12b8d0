#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/binomial_counts.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/numeric/link.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <string_view>

namespace creditcycle::detail::binomial {

/// Two registers, so that one's operations fill the waits of the other's.
template <Real T>
using Batch = Lanes<T, 2 * lane_count<T>>;

/// `size` counts that lie side by side, with their signals.
template <Real T>
struct Stretch {
  const T* defaults;
  const T* obligors;
  const T* signal;
  Index size;
};

/// What to compute of each count in a `Stretch`, and where to put it. Null is not wanted.
template <Real T>
struct Wanted {
  bool sum = true;          ///< whether the log-densities are computed; else 0 is returned
  T* add_values = nullptr;  ///< each log-density is added here
  T* slope = nullptr;
  T* weight = nullptr;  ///< with `third`, and only with `slope`
  T* third = nullptr;
};

/// The derivatives of each count's log-density with respect to the signal.
template <Real T>
struct Terms {
  Work<Matrix<T>> slope;
  Work<Matrix<T>> weight;  ///< minus the second derivative
  Work<Matrix<T>> third;

  Terms(Index periods, Index cells)
      : slope(periods, cells), weight(periods, cells), third(periods, cells) {}
};

/// Fills in what is wanted for any link, and returns the sum of the log-densities.
template <LinkFunction Link, Real T>
T evaluate_counts(const Stretch<T>& counts, const Wanted<T>& wanted) {
  T total = 0;
  for (Index i = 0; i < counts.size; ++i) {
    const T defaults = counts.defaults[i];
    const T survivors = counts.obligors[i] - defaults;
    std::array<double, 4> of_default{};
    std::array<double, 4> of_survival{};
    if (defaults > 0) {
      of_default = Link::log_probability(counts.signal[i]);
    }
    if (survivors > 0) {
      of_survival = Link::log_probability(-counts.signal[i]);
    }
    const T value = (defaults * of_default[0]) + (survivors * of_survival[0]);
    total += value;
    if (wanted.add_values != nullptr) {
      wanted.add_values[i] += value;
    }
    if (wanted.slope != nullptr) {
      wanted.slope[i] = (defaults * of_default[1]) - (survivors * of_survival[1]);
    }
    if (wanted.weight != nullptr) {
      wanted.weight[i] = -(defaults * of_default[2]) - (survivors * of_survival[2]);
      wanted.third[i] = (defaults * of_default[3]) - (survivors * of_survival[3]);
    }
  }
  return wanted.sum ? total : 0;
}

/// Above this signal the odds are capped, and log(1 + odds) is the signal itself.
inline constexpr double largest_log_odds = 300;

/// log(1 + odds). The odds of a default are mostly small, and then it is the short series of
/// 2 atanh(odds / (2 + odds)), which also keeps their last digits.
template <Pack P>
CREDITCYCLE_INLINE P log_one_plus(const P& odds, const P& signal) {
  constexpr double small_odds = 0.41;  // the first term left out is below 1e-16 of the sum
  if (!(odds < small_odds).all()) {
    return maximum(log(1 + odds), signal);
  }
  const P s = odds / (2 + odds);
  const P z = s * s;
  const P square = z * z;
  const P even =
      2 +
      (square * (2.0 / 5 + (square * (2.0 / 9 + (square * (2.0 / 13 + (square * (2.0 / 17))))))));
  const P odd =
      2.0 / 3 +
      (square * (2.0 / 7 + (square * (2.0 / 11 + (square * (2.0 / 15 + (square * (2.0 / 19))))))));
  return s * (even + (z * odd));
}

/// The same for the logit, on a whole number of batches. Each loop is a short chain of operations,
/// so that the processor overlaps many of its rounds.
template <Real T>
T evaluate_logit_batches(const Stretch<T> counts, const Wanted<T> wanted) {
  using P = Batch<T>;
  constexpr Index block = 256;
  std::array<T, block> buffer;
  P total(0);
  for (Index first = 0; first < counts.size; first += block) {
    const Index last = (std::min)(first + block, counts.size);
    for (Index i = first; i < last; i += P::size) {
      exp(minimum(P::load(counts.signal + i), P(largest_log_odds))).store(&buffer[i - first]);
    }
    for (Index i = first; wanted.slope != nullptr && i < last; i += P::size) {
      const P odds = P::load(&buffer[i - first]);
      const P defaults = P::load(counts.defaults + i);
      const P obligors = P::load(counts.obligors + i);
      const P survival = 1 / (1 + odds);
      ((defaults - ((obligors - defaults) * odds)) * survival).store(wanted.slope + i);
      if (wanted.weight != nullptr) {
        const P pd = odds * survival;
        const P weight = obligors * pd * survival;
        weight.store(wanted.weight + i);
        (weight * (pd - survival)).store(wanted.third + i);
      }
    }
    for (Index i = first; wanted.sum && i < last; i += P::size) {
      const P signal = P::load(counts.signal + i);
      const P softplus = log_one_plus(P::load(&buffer[i - first]), signal);
      const P value =
          (P::load(counts.defaults + i) * signal) - (P::load(counts.obligors + i) * softplus);
      total += value;
      if (wanted.add_values != nullptr) {
        (P::load(wanted.add_values + i) + value).store(wanted.add_values + i);
      }
    }
  }
  return total.sum();
}

/// The counts after the last whole batch make one more, filled up with gaps.
template <Real T>
T evaluate_logit(const Stretch<T>& counts, const Wanted<T>& wanted) {
  constexpr Index width = Batch<T>::size;
  const Index whole = counts.size / width * width;
  T total =
      evaluate_logit_batches<T>({counts.defaults, counts.obligors, counts.signal, whole}, wanted);
  if (whole == counts.size) {
    return total;
  }
  using Row = std::array<T, width>;
  Row defaults{};
  Row obligors{};
  Row signal{};
  for (Index i = 0; i < width; ++i) {
    const bool real = whole + i < counts.size;
    defaults[i] = real ? counts.defaults[whole + i] : 0;
    obligors[i] = real ? counts.obligors[whole + i] : 0;
    signal[i] = counts.signal[real ? whole + i : whole];
  }
  Row values{};
  Row slope;
  Row weight;
  Row third;
  total += evaluate_logit_batches<T>(
      {defaults.data(), obligors.data(), signal.data(), width},
      {wanted.sum, values.data(), wanted.slope != nullptr ? slope.data() : nullptr, weight.data(),
       third.data()});
  for (Index i = whole; i < counts.size; ++i) {
    if (wanted.add_values != nullptr) {
      wanted.add_values[i] += values[i - whole];
    }
    if (wanted.slope != nullptr) {
      wanted.slope[i] = slope[i - whole];
    }
    if (wanted.weight != nullptr) {
      wanted.weight[i] = weight[i - whole];
      wanted.third[i] = third[i - whole];
    }
  }
  return total;
}

/// A link's loop behind a pointer. A call covers many counts, so it costs nothing, and the
/// estimators around it are compiled once for all links.
template <Real T>
struct Density {
  std::string_view name;
  double variance;
  bool is_logit;
  double (*probability)(double);
  double (*signal)(double);
  T (*evaluate)(const Stretch<T>&, const Wanted<T>&);

  /// The sum over the panel, at the `signals` of its counts.
  [[nodiscard]] T log_density(const Counts<T>& counts, const T* signals) const {
    return evaluate(
        {counts.defaults.data(), counts.obligors.data(), signals, counts.obligors.size()}, {});
  }

  /// Fills in the derivatives there, and returns the same sum.
  T differentiate(const Counts<T>& counts, const T* signals, Terms<T>& terms) const {
    return evaluate(
        {counts.defaults.data(), counts.obligors.data(), signals, counts.obligors.size()},
        {.slope = terms.slope.data(), .weight = terms.weight.data(), .third = terms.third.data()});
  }
};

template <LinkFunction Link, Real T = double>
Density<T> density_of() {
  Density<T> density{.name = Link::name,
                     .variance = Link::variance,
                     .is_logit = std::same_as<Link, Logit>,
                     .probability = &Link::probability,
                     .signal = &Link::signal,
                     .evaluate = nullptr};
  if constexpr (std::same_as<Link, Logit>) {
    density.evaluate = &evaluate_logit<T>;
  } else {
    density.evaluate = &evaluate_counts<Link, T>;
  }
  return density;
}

CREDITCYCLE_INSTANCE(Density<double> density_of<Logit, double>());
CREDITCYCLE_INSTANCE(Density<double> density_of<Probit, double>());

}  // namespace creditcycle::detail::binomial
