// Standardized parameters, and their standard errors, in the units of the data; and back.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>
#include <creditcycle/regimes/detail/markov/standardize.hpp>
#include <creditcycle/regimes/markov_parameters.hpp>

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace creditcycle::detail::markov {

/// The parts of `MarkovParameters` that are linear in `theta`, with log variances for variances
/// and logits for the transitions. `target` is the weight of the linear model's own coefficients:
/// 1 for a point, 0 for a direction.
template <Real T>
MarkovParameters linear_parts(const Standardized<T>& units, const double* theta, double target) {
  const Form& form = units.form();
  const Positions& positions = units.problem().positions;
  const Index count = positions.regression.rows();
  const Matrix<T>& inverse = units.regression().inverse;
  MarkovParameters parts{
      .coefficients = Matrix<T>::Zero(form.coefficient_rows(), form.regimes),
      .variances = Vector<T>(form.density ? 0 : form.regimes),
      .transition_logits = Matrix<T>::Zero(form.regimes * form.regimes, positions.logit_terms)};
  // Any other density than the normal keeps the target in its own units.
  const T unit = form.density ? 1 : units.noise();
  if (form.density) {
    target = 0;
    parts.shapes.resize(form.shapes(), form.regimes);
  }
  for (Index j = 0; j < form.regimes; ++j) {
    for (Index k = 0; k < count; ++k) {
      T sum = -target * inverse(k, count);
      for (Index l = k; l < count; ++l) {
        sum += inverse(k, l) * theta[positions.regression.at(l, j)];
      }
      parts.coefficients(units.rows()[k], j) = unit * sum;
    }
    for (Index k = 0; k < form.memory(); ++k) {
      parts.coefficients(1 + k, j) = theta[positions.deviation.at(k, j)];
    }
    for (Index k = 0; k < parts.shapes.rows(); ++k) {
      parts.shapes(k, j) = theta[positions.variance.at(k, j)];
    }
    if (!form.density) {
      parts.variances(j) = theta[positions.variance.at(0, j)];
    }
  }
  positions.for_each_move([&](Index from, Index to) {
    for (Index k = 0; k < positions.logit_terms; ++k) {
      for (Index l = k; l < positions.logit_terms; ++l) {
        parts.transition_logits((from * form.regimes) + to, k) +=
            units.transition().inverse(k, l) * theta[positions.logit(from, to) + l];
      }
    }
  });
  return parts;
}

template <Real T>
MarkovParameters in_data_units(const Standardized<T>& units, std::span<const double> theta) {
  const Index regimes = units.form().regimes;
  MarkovParameters parameters = linear_parts(units, theta.data(), 1);
  for (double& variance : parameters.variances) {
    variance = std::exp((std::max)(variance, least_log_variance)) * units.noise() * units.noise();
  }
  if (!units.form().varying()) {
    parameters.transition.resize(regimes, regimes);
    for (Index from = 0; from < regimes; ++from) {
      double total = 0;
      for (Index to = 0; to < regimes; ++to) {
        const double logit = parameters.transition_logits((from * regimes) + to, 0);
        parameters.transition(from, to) =
            std::exp(std::clamp(logit, -largest_logit<T>, largest_logit<T>));
        total += parameters.transition(from, to);
      }
      for (Index to = 0; to < regimes; ++to) {
        parameters.transition(from, to) /= total;
      }
    }
    parameters.transition_logits.resize(0, 0);
  }
  return parameters;
}

/// The change in `parameters` for a small change of `theta` in some direction.
template <Real T>
MarkovParameters change_along(const Standardized<T>& units, const MarkovParameters& parameters,
                              const double* direction) {
  MarkovParameters change = linear_parts(units, direction, 0);
  for (Index j = 0; j < change.variances.size(); ++j) {
    change.variances(j) *= parameters.variances(j);
  }
  if (!units.form().varying()) {
    const Matrix<T>& p = parameters.transition;
    change.transition.resizeLike(p);
    for (Index from = 0; from < p.rows(); ++from) {
      const T* const logits = &change.transition_logits(from * p.rows(), 0);
      T mean = 0;
      for (Index to = 0; to < p.cols(); ++to) {
        mean += p(from, to) * logits[to];
      }
      for (Index to = 0; to < p.cols(); ++to) {
        change.transition(from, to) = p(from, to) * (logits[to] - mean);
      }
    }
    change.transition_logits.resize(0, 0);
  }
  return change;
}

/// The inverse of `in_data_units`, for a warm start.
template <Real T>
std::vector<double> in_standard_units(const Standardized<T>& units, const MarkovParameters& given) {
  const Form& form = units.form();
  const Positions& positions = units.problem().positions;
  const Index count = positions.regression.rows();
  const Matrix<T>& factor = units.regression().factor;
  std::vector<double> theta(positions.size());
  for (Index j = 0; j < form.regimes; ++j) {
    for (Index k = 0; k < count; ++k) {
      T sum = -factor(k, count);
      for (Index l = k; l < count; ++l) {
        sum += factor(k, l) * given.coefficients(units.rows()[l], j);
      }
      theta[positions.regression.at(k, j)] = sum / units.noise();
    }
    for (Index k = 0; k < form.memory(); ++k) {
      theta[positions.deviation.at(k, j)] = given.coefficients(1 + k, j);
    }
    theta[positions.variance.at(0, j)] =
        std::log(given.variances(j) / units.noise() / units.noise());
  }
  const auto logit = [&](Index from, Index to, Index k) {
    // A probability at zero has no slope, and could not follow the new data away from it.
    return form.varying() ? given.transition_logits((from * form.regimes) + to, k)
                          : std::log((std::max)(given.transition(from, to), 1e-3));
  };
  positions.for_each_move([&](Index from, Index to) {
    for (Index k = 0; k < positions.logit_terms; ++k) {
      for (Index l = k; l < positions.logit_terms; ++l) {
        theta[positions.logit(from, to) + k] +=
            units.transition().factor(k, l) * (logit(from, to, l) - logit(from, from, l));
      }
    }
  });
  return theta;
}

/// The same parameters with regime `order[j]` in place j.
template <Real T>
MarkovParameters reordered(const MarkovParameters& given, const std::vector<Index>& order) {
  const Index regimes = std::ssize(order);
  MarkovParameters result = given;
  for (Index i = 0; i < regimes; ++i) {
    std::copy_n(&given.coefficients(0, order[i]), given.coefficients.rows(),
                &result.coefficients(0, i));
    if (given.variances.size() > 0) {
      result.variances(i) = given.variances(order[i]);
    }
    for (Index k = 0; k < given.shapes.rows(); ++k) {
      result.shapes(k, i) = given.shapes(k, order[i]);
    }
    for (Index j = 0; j < regimes; ++j) {
      if (given.transition.size() > 0) {
        result.transition(i, j) = given.transition(order[i], order[j]);
      }
      for (Index k = 0; k < given.transition_logits.cols(); ++k) {
        result.transition_logits((i * regimes) + j, k) =
            given.transition_logits((order[i] * regimes) + order[j], k);
      }
    }
  }
  return result;
}

}  // namespace creditcycle::detail::markov
