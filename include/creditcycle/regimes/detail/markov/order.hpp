// The order of the regimes, which the likelihood leaves open.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/ascending.hpp>
#include <creditcycle/regimes/detail/markov/inference.hpp>
#include <creditcycle/regimes/detail/markov/result.hpp>
#include <creditcycle/regimes/detail/markov/units.hpp>

#include <algorithm>
#include <vector>

namespace creditcycle::detail::markov {

/// The mean fitted value of a regime, over the observations weighted by its smoothed probability.
/// In the mean form it is the regime's mean, without the autoregression around it.
template <Real T>
T mean_fitted(const Result& result, Index regime) {
  const Form& form = result.process.form;
  const Matrix<T>& coefficients = result.process.parameters.coefficients;
  const Matrix<T>& weights = result.inference.smoothed;
  const auto average = [&](const T* values) {
    T sum = 0;
    T total = 0;
    for (Index t = 0; t < weights.cols(); ++t) {
      sum += weights(regime, t) * values[t];
      total += weights(regime, t);
    }
    return total > 0 ? sum / total : 0;
  };
  T mean = coefficients(0, regime);
  for (Index lag = 1; lag <= form.lags - form.memory(); ++lag) {
    mean += coefficients(lag, regime) * average(result.sample.targets().data() + form.lags - lag);
  }
  for (Index k = 0; k < std::ssize(form.regression_drivers); ++k) {
    mean += coefficients(1 + form.lags + k, regime) *
            average(result.sample.drivers().col(form.regression_drivers[k]).data() + form.lags);
  }
  return mean;
}

/// Orders the regimes by their mean fitted value. Where only the variance switches, by that; and
/// where only the autoregression around a mean does, by its first coefficient.
template <Real T>
void order_regimes(const Positions& positions, Result& result) {
  MarkovParameters& parameters = result.process.parameters;
  std::vector<T> keys(positions.regimes);
  for (Index j = 0; j < positions.regimes; ++j) {
    if (positions.regression.switching > 0) {
      keys[j] = mean_fitted<T>(result, j);
    } else if (positions.variance.switching > 0) {
      keys[j] = parameters.variances.size() > 0 ? parameters.variances(j) : parameters.shapes(0, j);
    } else {
      keys[j] = parameters.coefficients(1, j);
    }
  }
  const std::vector<Index> order = ascending(keys);
  if (!std::ranges::is_sorted(order)) {
    parameters = reordered<T>(parameters, order);
    result.errors = reordered<T>(result.errors, order);
    for (Process& draw : result.draws) {
      draw.parameters = reordered<T>(draw.parameters, order);
    }
    const Matrix<T> covariance = result.covariance;
    const Index rows = covariance.rows() / positions.regimes;
    const auto old = [&](Index i) { return (order[i / rows] * rows) + (i % rows); };
    for (Index j = 0; j < covariance.cols(); ++j) {
      for (Index i = 0; i < covariance.rows(); ++i) {
        result.covariance(i, j) = covariance(old(i), old(j));
      }
    }
    result.inference = infer(result.process, result.sample);
  }
}

}  // namespace creditcycle::detail::markov
