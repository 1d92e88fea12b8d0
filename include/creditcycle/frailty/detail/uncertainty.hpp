#pragma once

#include <creditcycle/frailty/detail/outlook.hpp>
#include <creditcycle/frailty/detail/state.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace creditcycle::detail::frailty {

template <Real T>
bool has_covariance(const Estimate<T>& estimate) {
  return !std::isnan(estimate.classical_covariance(0, 0));
}

/// Whether forecasts allow for the error of the coefficients.
template <Real T>
bool is_uncertain(const Estimate<T>& estimate) {
  return estimate.settings.parameter_uncertainty && has_covariance(estimate);
}

/// Maximum likelihood makes the frailty's shocks too small, as it does a regression's errors. This
/// is the root of n / (n - k), counting an intercept, the drivers and the persistence.
template <Real T>
T small_sample_factor(const State<T>& state) {
  const Effects<T>& effects = state.estimate->effects;
  const auto rows = static_cast<T>(state.layout.rows());
  const auto used = static_cast<T>(effects.drivers + 2);
  return effects.has_frailty() && rows > used ? std::sqrt(rows / (rows - used)) : 1;
}

/// L such that the coefficients' error is L z, for standard normal z. A coefficient that has no
/// standard error, or that those before it determine, gets no column.
template <Real T>
Matrix<T> error_root(const State<T>& state) {
  Matrix<T> root = semidefinite_cholesky(state.estimate->classical_covariance);
  multiply_by(small_sample_factor(state), root.data(), root.size());
  // A weak frailty says nothing of its persistence, which is then as vague as a uniform on (0, 1).
  constexpr T uniform_variance = 1.0 / 12;
  const Index last = root.rows() - 1;
  T variance = 0;
  for (Index k = 0; k <= last; ++k) {
    variance += root(last, k) * root(last, k);
  }
  if (state.estimate->effects.has_frailty() && variance > uniform_variance) {
    for (Index k = 0; k <= last; ++k) {
      root(last, k) *= std::sqrt(uniform_variance / variance);
    }
  }
  return root;
}

/// A cell's signal some steps ahead, to first order in the coefficients' error L z:
///
///     its known part + carried f(T) + level'z + (shocks + scale'z) u,
///
/// where u, the standardised sum of the frailty's coming shocks, is normal too.
template <Real T>
struct SignalError {
  T carried;
  Vector<T> level;
  T shocks;
  Vector<T> scale;

  [[nodiscard]] T draw(T frailty, const Vector<T>& z, T u) const {
    return (carried * frailty) + level.dot(z) + ((shocks + scale.dot(z)) * u);
  }

  /// Given f(T) and scale'z it is normal, so a Gauss-Hermite rule over the latter gives a mixture.
  [[nodiscard]] Outlook outlook(const Filtered<T>& filtered) const {
    constexpr std::array<Outlook::Node, 7> rule{{{0, 16.0 / 35},
                                                 {-1.154405394739968, 0.2401231786050127},
                                                 {1.154405394739968, 0.2401231786050127},
                                                 {-2.366759410734541, 0.0307571239675865},
                                                 {2.366759410734541, 0.0307571239675865},
                                                 {-3.750439717725742, 0.0005482688559722},
                                                 {3.750439717725742, 0.0005482688559722}}};
    const T spread = scale_error();
    const T shared = spread > 0 ? level.dot(scale) / spread : 0;
    // A floor of a twentieth of the whole deviation bounds the nodes of the mixture's quadrature.
    const T least = deviation() / 20;
    std::vector<Outlook::Part> parts;
    for (const auto& [z, weight] : rule) {
      const T width = shocks + (spread * z);
      const T variance = (width * width) + level.dot(level) - (shared * shared);
      Outlook::add_parts(filtered, carried,
                         {shared * z, std::sqrt((std::max)(variance, least * least)), weight},
                         parts);
    }
    return {std::move(parts), 1};
  }

  [[nodiscard]] T scale_error() const { return std::sqrt(scale.dot(scale)); }

  /// Given f(T).
  [[nodiscard]] T deviation() const {
    return std::sqrt((shocks * shocks) + level.dot(level) + scale.dot(scale));
  }
};

/// One for each step of the first cell, then of the next. `drivers` is steps x drivers.
template <Real T>
std::vector<SignalError<T>> signal_errors(const Check& check, const State<T>& state,
                                          const Matrix<T>& drivers) {
  const Effects<T>& effects = state.estimate->effects;
  const FrailtyParameters& parameters = state.estimate->parameters;
  check.size("horizon x cells x coefficients x 10",
             {drivers.rows(), parameters.loadings.size(), effects.size(), 10});
  const Matrix<T> root = error_root(state);
  const T mean = state.filtered.means.back();
  const T inflation = small_sample_factor(state);
  std::vector<SignalError<T>> errors;
  for (Index j = 0; j < parameters.loadings.size(); ++j) {
    const T loading = parameters.loadings(j);
    T carried = 1;
    for (Index h = 0; h < drivers.rows(); ++h) {
      const T by_persistence = static_cast<T>(h + 1) * carried;
      carried *= parameters.persistence;
      const T shocks = std::sqrt(1 - (carried * carried));
      Vector<T> level = state.response.to_coefficients;
      level *= loading * carried;
      effects.add_signal(1, j, drivers, h, carried * mean, level);
      Vector<T> scale = Vector<T>::Zero(level.size());
      effects.add_loading(shocks, j, scale);
      level(level.size() - 1) += loading * by_persistence * mean;
      scale(scale.size() - 1) -= loading * carried * by_persistence / shocks;
      errors.push_back({loading * carried, cross_product(root, level), inflation * loading * shocks,
                        cross_product(root, scale)});
      // The likelihood is flat at a loading of 0, so a cell with few defaults gets a huge standard
      // error. At 1 the odds would have an infinite mean; at the limit it rises by 15%.
      constexpr T most_scale_error = 0.5;
      if (const T size = errors.back().scale_error(); size > most_scale_error) {
        errors.back().scale *= most_scale_error / size;
      }
      check.that(std::isfinite(errors.back().deviation()),
                 "the drivers are too large for the error of their effect to be finite");
    }
  }
  return errors;
}

template <Real T>
void draw_normals(Random& random, Vector<T>& values) {
  for (Index i = 0; i < values.size(); ++i) {
    values(i) = random.normal();
  }
}

}  // namespace creditcycle::detail::frailty
