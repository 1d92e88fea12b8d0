#pragma once

#include <creditcycle/frailty/detail/mode.hpp>
#include <creditcycle/frailty/detail/odds_products.hpp>
#include <creditcycle/frailty/detail/weights.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace creditcycle::detail::frailty {

/// The likelihood with the frailty and the regression coefficients integrated out, the latter
/// against a flat prior in the user's units.
template <Real T>
class DiffuseLikelihood {
 public:
  /// The search for the first mode begins at the coefficients `start`.
  DiffuseLikelihood(const Density<T>& density, const Panel<T>& panel, Vector<T> start, Index draws,
                    std::uint64_t seed)
      : density_(density),
        panel_(panel),
        start_(std::move(start)),
        zero_(Matrix<T>::Zero(panel.counts.obligors.rows(), panel.counts.obligors.cols())),
        constant_(panel.counts.log_coefficients()) {
    for (Index p = 0; p < start_.size(); ++p) {
      constant_ += std::log(panel.to_units(p, p));
    }
    const Index periods = zero_.rows();
    const Matrix<T> normals = common_normals<T>(draws, periods + start_.size(), seed);
    const Index rows = (normals.rows() + block - 1) / block * block;
    half_squares_.setZero(normals.rows());
    frailty_normals_.setZero(rows, periods);
    coefficient_normals_.setZero(rows, start_.size());
    for (Index i = 0; i < normals.cols(); ++i) {
      add_products(0.5, column(normals, i), column(normals, i), column(half_squares_));
      const auto padded =
          i < periods ? column(frailty_normals_, i) : column(coefficient_normals_, i - periods);
      std::ranges::copy(column(normals, i), padded.begin());
    }
    mode_.coefficients = start_;
  }

  /// The approximating model alone; null if there is no mode.
  const Mode<T>* approximate(const Vector<T>& loadings, double persistence) {
    if (find_mode(state_space(loadings, persistence), mode_)) {
      return &mode_;
    }
    mode_.coefficients = start_;
    return nullptr;
  }

  std::optional<Smoothed<T>> evaluate(const Vector<T>& loadings, double persistence) {
    if (approximate(loadings, persistence) == nullptr) {
      return std::nullopt;
    }
    Smoothed<T> smoothed = smoothed_at(mode_);
    smoothed.likelihood.value += constant_;
    if (half_squares_.size() > 0) {
      draw();
      const Weights<T> weights = weigh(state_space(loadings, persistence));
      reweight<T>(smoothed, weights, frailty_);
      add_scaled(1, column(weights.shift(coefficients_)), column(smoothed.coefficients));
    }
    return smoothed;
  }

 private:
  static constexpr Index block = OddsProducts<T>::pairs;

  [[nodiscard]] StateSpace<T> state_space(const Vector<T>& loadings, double persistence) const {
    return {density_, panel_.counts, zero_, panel_.regressors, loadings, persistence};
  }

  /// The coefficients from their marginal, then the frailty given them.
  void draw() {
    coefficients_ = coefficient_normals_;
    for (Index p = coefficients_.cols() - 1; p >= 0; --p) {
      for (Index q = p + 1; q < coefficients_.cols(); ++q) {
        add_scaled(-mode_.factor(q, p), column(coefficients_, q), column(coefficients_, p));
      }
      for (T& value : column(coefficients_, p)) {
        value /= mode_.factor(p, p);
      }
    }
    frailty_ = mode_.chain.deviations(frailty_normals_);
    for (Index t = 0; t < frailty_.cols(); ++t) {
      for (Index p = 0; p < coefficients_.cols(); ++p) {
        add_scaled(-mode_.response(t, p), column(coefficients_, p), column(frailty_, t));
      }
    }
  }

  /// The log-density of the counts, pairs x 2, at the mode plus and minus each deviation. NaN
  /// where there is no shortcut.
  [[nodiscard]] Matrix<T> logit_densities(const StateSpace<T>& model) const {
    Matrix<T> densities = Matrix<T>::Constant(frailty_.rows(), 2, missing<T>);
    if (!density_.is_logit) {
      return densities;
    }
    const Matrix<T>& defaults = model.counts.defaults;
    Vector<T> linear = product(frailty_, product(defaults, model.loadings));
    add_scaled(1, column(product(coefficients_, model.diffuse.project(defaults))), column(linear));
    T level = 0;
    for (Index j = 0; j < defaults.cols(); ++j) {
      level += dot(column(defaults, j), column(mode_.signal, j));
    }
    OddsProducts<T> products(model, mode_);
    for (Index first = 0; first < frailty_.rows(); first += block) {
      const auto sums = products.sum(frailty_, coefficients_, first);
      for (Index i = 0; i < block; ++i) {
        densities(first + i, 0) = level + linear(first + i) - sums(i);
        densities(first + i, 1) = level - linear(first + i) - sums(block + i);
      }
    }
    return densities;
  }

  static Vector<T> signed_row(const Matrix<T>& deviations, Index pair, T sign) {
    Vector<T> row(deviations.cols());
    for (Index i = 0; i < row.size(); ++i) {
      row(i) = sign * deviations(pair, i);
    }
    return row;
  }

  /// A log-weight is the fall of the joint density from the mode, less that of the Gaussian.
  [[nodiscard]] Weights<T> weigh(const StateSpace<T>& model) const {
    const Index pairs = half_squares_.size();
    const Index periods = frailty_.cols();
    Matrix<T> densities = logit_densities(model);
    Matrix<T> signal;
    for (Index pair = 0; pair < pairs; ++pair) {
      for (const Index side : {0, 1}) {
        if (const T sign = side == 0 ? 1 : -1; !std::isfinite(densities(pair, side))) {
          signal = mode_.signal;
          model.add_signal(signed_row(frailty_, pair, sign), signed_row(coefficients_, pair, sign),
                           signal);
          densities(pair, side) = density_.log_density(model.counts, signal);
        }
      }
    }
    const auto prior = Autoregression::precision(model.persistence);
    const Vector<T> pull = prior.times(mode_.frailty);
    const T at_mode = mode_.terms.value.sum();
    Vector<T> even(pairs);
    Vector<T> odd(pairs);
    for (Index pair = 0; pair < pairs; ++pair) {
      even(pair) =
          half_squares_(pair) + (((densities(pair, 0) + densities(pair, 1)) / 2) - at_mode);
      odd(pair) = (densities(pair, 0) - densities(pair, 1)) / 2;
    }
    for (Index t = 0; t < periods; ++t) {
      const auto e = column(frailty_, t);
      add_scaled(-pull(t), e, column(odd));
      add_products(-prior.diagonal(t, periods) / 2, e, e, column(even));
      if (t > 0) {
        add_products(-prior.off_diagonal, e, column(frailty_, t - 1), column(even));
      }
    }
    return {even, odd};
  }

  const Density<T>& density_;
  const Panel<T>& panel_;
  Vector<T> start_;
  Matrix<T> zero_;
  T constant_;
  Vector<T> half_squares_;  ///< of each pair's normals
  // These four have their rows padded with zeros to whole blocks.
  Matrix<T> frailty_normals_;
  Matrix<T> coefficient_normals_;
  Matrix<T> frailty_;
  Matrix<T> coefficients_;
  Mode<T> mode_;
};

}  // namespace creditcycle::detail::frailty
