#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/satellite/detail/noise.hpp>
#include <creditcycle/satellite/detail/ridge.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace creditcycle::detail::satellite {

/// What is minimised: the errors that the noise's own forecast makes for every series, from every
/// origin, a quarter, a year and three years ahead. A fit to one step alone would give the noise
/// nearly all the weight and the drivers little.
template <Real T>
struct Errors {
  SatelliteNoise noise{};
  /// A column for each error, divided by its standard deviation. The last row is the rate's.
  Matrix<T> values{};
  /// The errors overlap, and each counts as this share of an independent observation.
  double worth = 1;
  /// The same, counting each period once.
  double share = 1;
  double log_variances = 0;

  [[nodiscard]] double observations() const { return worth * static_cast<double>(values.cols()); }

  /// The lower triangle of the cross products.
  [[nodiscard]] Matrix<T> gram(const Vector<T>& weights = {}) const {
    Matrix<T> result = Matrix<T>::Zero(values.rows(), values.rows());
    if (weights.size() == 0) {
      result.template selfadjointView<Eigen::Lower>().rankUpdate(values, worth);
    } else {
      const Matrix<T> weighted = values * weights.cwiseSqrt().asDiagonal();
      result.template selfadjointView<Eigen::Lower>().rankUpdate(weighted, worth);
    }
    return result;
  }

  [[nodiscard]] Vector<T> residuals(const Vector<T>& coefficients) const {
    Vector<T> result(values.cols());
    for (Index i = 0; i < result.size(); ++i) {
      result(i) = values(coefficients.size(), i) -
                  values.col(i).head(coefficients.size()).dot(coefficients);
    }
    return result;
  }

  /// The log marginal likelihood of a penalty, up to a constant, at the best scale of the noise.
  [[nodiscard]] double evidence(const Ridge<T>& ridge) const {
    const double determinant = cholesky_log_determinant(ridge.lower) -
                               (static_cast<double>(ridge.lower.rows()) * std::log(ridge.penalty));
    return -((observations() * std::log(ridge.misfit)) + (worth * log_variances) + determinant) / 2;
  }
};

/// `series` has a column for each period, and NaN in its last row where the rate is not used.
template <Real T>
Errors<T> errors_of(const Matrix<T>& series, const SatelliteNoise& noise, Index per_year) {
  std::vector<Index> horizons{(std::max)(per_year / 4, Index{1}), per_year,
                              priors::longest_years * per_year};
  horizons.erase(std::unique(horizons.begin(), horizons.end()), horizons.end());
  const auto used = [&series](Index t) {
    return t < series.cols() && !std::isnan(series(series.rows() - 1, t));
  };
  const double share = 1 / static_cast<double>(horizons.size());
  // Even annual errors overlap a little.
  const double overlap = (std::max)(static_cast<double>(per_year) / priors::errors_a_year, 1.2);
  Errors<T> errors{noise, Matrix<T>(series.rows(), series.cols() * std::ssize(horizons)),
                   share / overlap, share};
  std::vector<Lead> leads(horizons.back() + 1);
  for (std::size_t steps = 1; steps < leads.size(); ++steps) {
    leads[steps] = leads[steps - 1].further(noise);
  }
  Filter<T> filter;
  Index count = 0;
  for (Index origin = 0; origin < series.cols(); ++origin) {
    const bool first = !filter.started();
    filter.advance(noise);
    if (used(origin)) {
      filter.observe(noise, &series(0, origin), series.rows());
    }
    for (const Index horizon : horizons) {
      // The first origin also serves the rows that are too early for the whole horizon.
      for (Index steps = first ? 1 : horizon; steps <= horizon && filter.started(); ++steps) {
        if (used(origin + steps)) {
          const double variance = filter.error_variance(noise, leads[steps]);
          errors.values.col(count++) =
              (series.col(origin + steps) - filter.expected(leads[steps])) / std::sqrt(variance);
          errors.log_variances += std::log(variance);
        }
      }
    }
  }
  errors.values.conservativeResize(Eigen::NoChange, count);
  return errors;
}

}  // namespace creditcycle::detail::satellite
