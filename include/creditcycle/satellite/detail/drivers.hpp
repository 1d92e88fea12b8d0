#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/cholesky.hpp>
#include <creditcycle/satellite/detail/priors.hpp>
#include <creditcycle/satellite/parameters.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

namespace creditcycle::detail::satellite {

/// The next gap to the mean that a free driver is expected to have.
template <Number T>
T expected_gap(const SatelliteDriver& driver, const T& last, const T& before) {
  return (driver.persistence * last) + (driver.momentum * (last - before));
}

/// An observed value as the equation takes it, given the one before.
inline double limited(const SatelliteDriver& driver, double value, double before) {
  return std::clamp(value, (std::min)(driver.lower, before - driver.creep),
                    (std::max)(driver.upper, before + driver.creep));
}

/// What the equation remembers of the drivers, as gaps to their means.
template <Number T>
struct Memory {
  Vector<T> last{};
  Vector<T> before{};
  /// The slow means, in the order of the coefficients.
  Vector<T> terms{};

  void take(const SatelliteParameters& p, Index j, const T& gap) {
    before(j) = last(j);
    last(j) = gap;
    for (Index k = 0; k < p.memories.size(); ++k) {
      T& term = terms((j * p.memories.size()) + k);
      term = (p.memories(k) * term) + ((1 - p.memories(k)) * gap);
    }
  }
  [[nodiscard]] T expected(const SatelliteParameters& p, Index j) const {
    return expected_gap<T>(p.drivers[j], last(j), before(j));
  }
};

template <Real T>
Memory<T> empty_memory(const SatelliteParameters& p) {
  const auto count = static_cast<Index>(p.drivers.size());
  return {Vector<T>::Zero(count), Vector<T>::Zero(count), Vector<T>::Zero(p.coefficients.size())};
}

/// Takes in row t of observed drivers. One that is missing gets its expected value. Before the
/// `first` row, the slow means are what that row and the drivers' persistence lead one to expect.
template <Real T>
void remember(Memory<T>& memory, const SatelliteParameters& p, const Matrix<T>& drivers, Index t,
              bool first) {
  for (Index j = 0; j < drivers.cols(); ++j) {
    const SatelliteDriver& driver = p.drivers[j];
    const T gap = std::isnan(drivers(t, j))
                      ? memory.expected(p, j)
                      : limited(driver, drivers(t, j), driver.mean + memory.last(j)) - driver.mean;
    for (Index k = 0; first && k < p.memories.size(); ++k) {
      const double kept = p.memories(k) * driver.persistence;
      memory.terms((j * p.memories.size()) + k) = gap * (driver.persistence - kept) / (1 - kept);
      memory.last(j) = gap;
    }
    memory.take(p, j, gap);
  }
}

/// It reorders the values.
inline double median_of(std::vector<double>& values) {
  const auto middle = values.begin() + (std::ssize(values) / 2);
  std::nth_element(values.begin(), middle, values.end());
  return values.size() % 2 == 1
             ? *middle
             : std::lerp(*std::max_element(values.begin(), middle), *middle, 0.5);
}

/// The limits, mean and deviation of a driver, which it then turns into standard scores.
template <Real T>
SatelliteDriver standardize(Index per_year, bool robust, Vector<T>& values) {
  std::vector<double> seen(values.begin(), values.end());
  std::erase_if(seen, [](double value) { return std::isnan(value); });
  if (seen.empty() || (std::ranges::min)(seen) == (std::ranges::max)(seen)) {
    values.setConstant(missing<T>);
    const double only = seen.empty() ? 0 : seen[0];
    return {.mean = only, .lower = only, .upper = only};
  }
  const auto average = [&seen](const auto& function) {
    double sum = 0;
    for (const double value : seen) {
      sum += function(value);
    }
    return sum / static_cast<double>(seen.size());
  };
  const double median = median_of(seen);
  // The mean distance from the median is positive even for a dummy, unlike the median distance.
  const double spread = std::sqrt(std::numbers::pi / 2) *
                        average([median](double value) { return std::abs(value - median); });
  // A driver that is mostly at one value has no outliers: the other values are its information.
  const bool limits = robust && 2 * std::ranges::count(seen, median) <= std::ssize(seen);
  const double range = limits ? priors::limit * spread : std::numeric_limits<double>::infinity();
  SatelliteDriver driver{.lower = median - range,
                         .upper = median + range,
                         .creep = priors::creep * spread / static_cast<double>(per_year)};
  seen.clear();
  for (T& value : values) {
    if (!std::isnan(value)) {
      value = limited(driver, value, seen.empty() ? median : seen.back());
      seen.push_back(value);
    }
  }
  driver.mean = median + average([median](double value) { return value - median; });
  driver.deviation =
      spread *
      std::sqrt(average([&](double value) { return std::pow((value - driver.mean) / spread, 2); }));
  values = (values.array() - driver.mean) / driver.deviation;
  return driver;
}

/// Regresses the change of standard scores on the last score and the last change, and returns the
/// scaled shocks, with 0 where there is none.
template <Real T>
Vector<T> fit_dynamics(const Vector<T>& scores, SatelliteDriver& driver) {
  double levels = priors::driver_penalty;
  double changes = priors::driver_penalty;
  double both = 0;
  double on_level = 0;
  double on_change = 0;
  for (Index t = 2; t < scores.size(); ++t) {
    const double level = scores(t - 1);
    const double change = level - scores(t - 2);
    if (const double next = scores(t) - level; !std::isnan(next + change)) {
      levels += level * level;
      changes += change * change;
      both += level * change;
      on_level += level * next;
      on_change += change * next;
    }
  }
  // These bounds keep the driver from exploding.
  constexpr double most_momentum = 0.9;
  const double determinant = (levels * changes) - (both * both);
  driver.persistence =
      std::clamp(1 + (((changes * on_level) - (both * on_change)) / determinant), 0.0, 1.0);
  driver.momentum = std::clamp(((levels * on_change) - (both * on_level)) / determinant,
                               -most_momentum * (1 + driver.persistence) / 2, most_momentum);
  Vector<T> shocks = Vector<T>::Zero(scores.size());
  Index count = 0;
  for (Index t = 2; t < scores.size(); ++t) {
    if (const T shock = scores(t) - expected_gap(driver, scores(t - 1), scores(t - 2));
        !std::isnan(shock)) {
      shocks(t) = shock;
      ++count;
    }
  }
  // The squares are to sum to the variance of a forecast's error, which counts the doubt about the
  // three estimates, and by Student's t that about the variance itself.
  const auto rows = static_cast<double>((std::max)(count, Index{7}));
  return shocks * std::sqrt((1 + (3 / rows)) / (rows - 5));
}

/// Sets `drivers` and `driver_root`.
template <Real T>
void describe_drivers(const Matrix<T>& drivers, bool robust, SatelliteParameters& p) {
  Matrix<T> shocks(drivers.rows(), drivers.cols());
  for (Index j = 0; j < drivers.cols(); ++j) {
    Vector<T> scores = drivers.col(j);
    p.drivers.push_back(standardize(p.periods_per_year, robust, scores));
    shocks.col(j) = fit_dynamics(scores, p.drivers.back());
  }
  // A little on the diagonal lets there be more drivers than rows.
  constexpr double jitter = 1e-8;
  Matrix<T> covariance = Matrix<T>::Zero(drivers.cols(), drivers.cols());
  for (Index j = 0; j < drivers.cols(); ++j) {
    for (Index i = j; i < drivers.cols(); ++i) {
      covariance(i, j) = sum_of_products(&shocks(0, i), &shocks(0, j), shocks.rows());
    }
    covariance(j, j) += jitter;
  }
  p.driver_root = *cholesky(std::move(covariance));
  for (Index j = 0; j < drivers.cols(); ++j) {
    p.driver_root.row(j) *= p.drivers[j].deviation;
  }
}

}  // namespace creditcycle::detail::satellite
