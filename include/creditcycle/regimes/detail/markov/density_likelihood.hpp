// The likelihood under any regime density, with its smoothed regimes and its gradient.
#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/regimes/detail/markov/chain.hpp>
#include <creditcycle/regimes/detail/markov/density.hpp>
#include <creditcycle/regimes/detail/markov/scalar_filter.hpp>
#include <creditcycle/regimes/detail/markov/soundness.hpp>
#include <creditcycle/regimes/detail/markov/standardize.hpp>
#include <creditcycle/regimes/regime_density.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// Its parameters lie as `Positions` says. The regressors are those of the standardised problem,
/// and the target keeps its own units.
template <Real T>
class DensityLikelihood {
 public:
  DensityLikelihood(const Standardized<T>& units, const Sample<T>& sample)
      : problem_(&units.problem()),
        density_(units.form().density.get()),
        positions_(problem_->positions),
        rows_(problem_->observations()),
        regimes_(positions_.regimes),
        noise_(units.noise()),
        data_{sample.targets().col(0).tail(rows_), Vector<T>::Zero(rows_),
              problem_->data.rightCols(positions_.regression.rows()), Vector<T>::Zero(rows_)},
        signals_(rows_, regimes_),
        shapes_(positions_.variance.rows(), regimes_),
        smoothed_(regimes_, rows_),
        transition_(regimes_, regimes_),
        moves_(regimes_, regimes_),
        stationary_(regimes_) {
    if (sample.has_exposure()) {
      data_.exposure =
          sample.exposure().col(0).tail(rows_).unaryExpr([](T x) { return std::isnan(x) ? 0 : x; });
    }
  }

  /// With all the regressors, and no offsets.
  const RegimeData& data() const { return data_; }
  /// A column for each observation, from the last `run`.
  const Matrix<T>& smoothed() const { return smoothed_; }
  T moves(Index from, Index to) const { return moves_(to, from); }

  /// Filters and smooths, and returns the log-likelihood, or minus infinity if there is none.
  T run(std::span<const T> theta) {
    theta_.assign(theta.begin(), theta.end());
    load(theta);
    std::vector<T> predicted = stationary_.solve(transition_.data());
    T sum = 0;
    for (Index t = 0; t < rows_; ++t) {
      for (Index j = 0; j < regimes_; ++j) {
        smoothed_(j, t) = log_density(t, j);
      }
      sum += observe<T>(predicted, &smoothed_(0, t));
      predict(Chain<>{regimes_, 1}, &smoothed_(0, t), transition_.data(), predicted.data());
    }
    moves_.setZero();
    for (Index t = rows_ - 2; t >= 0; --t) {
      smooth_period({regimes_, 1}, &smoothed_(0, t + 1), transition_.data(), &smoothed_(0, t),
                    moves_.data(), predicted.data());
    }
    log_likelihood_ = std::isfinite(sum) ? sum : -std::numeric_limits<T>::infinity();
    return log_likelihood_;
  }

  /// Judges the point of the last `run` by the same rule as a normal model.
  Candidate judge() const {
    Candidate candidate{theta_, log_likelihood_, Flaw::none, T(rows_)};
    if (!std::isfinite(log_likelihood_)) {
      candidate.flaw = Flaw::undefined;
      return candidate;
    }
    Vector<T> variances = Vector<T>::Ones(regimes_);
    for (Index j = 0; j < regimes_ && density_->variance; ++j) {
      variances(j) = density_->variance(shape(j)) / noise_ / noise_;
    }
    for (Index j = 0; j < regimes_; ++j) {
      const RegimeFacts facts{smoothed_.row(j).sum(), variances(j) / variances.maxCoeff(),
                              std::log(variances(j)) < least_log_variance};
      judge_regime(*problem_, facts, [&](Index t) { return smoothed_(j, t); }, candidate);
      for (Index i = 0; i < j && candidate.flaw == Flaw::none; ++i) {
        candidate.flaw = coincide(i, j) ? Flaw::equal_regimes : Flaw::none;
      }
    }
    return candidate;
  }

  /// The log density of observation t in a regime, with its signal (part 0) or one of its shapes
  /// (from part 1) moved by `step`.
  T moved(Index t, Index regime, Index part, T step) {
    T& value = part == 0 ? signals_(t, regime) : shapes_(part - 1, regime);
    const T kept = std::exchange(value, value + step);
    const T result = log_density(t, regime);
    value = kept;
    return result;
  }

  /// At the last `run`, by Fisher's identity. `units` has a row for each part and a column for each
  /// regime, and sets the steps of the central differences.
  void set_gradient(const Matrix<T>& units, T* gradient) {
    std::fill_n(gradient, positions_.size(), T{0});
    for (Index j = 0; j < regimes_; ++j) {
      for (Index part = 0; part < units.rows(); ++part) {
        add_slopes(j, part, 1e-4 * units(part, j), gradient);
      }
    }
    Vector<T> first = smoothed_.col(0);
    stationary_.add_sensitivity(transition_.data(), first.data(), moves_.data());
    positions_.for_each_move([&](Index from, Index to) {
      gradient[positions_.logit(from, to)] =
          moves_(to, from) - (moves_.col(from).sum() * transition_(to, from));
    });
  }

 private:
  std::span<const T> shape(Index regime) const {
    return std::span(shapes_.data() + (regime * shapes_.rows()), shapes_.rows());
  }

  T log_density(Index t, Index regime) const {
    return density_->log_density(data_.targets(t),
                                 {signals_(t, regime), shape(regime), data_.exposure(t)});
  }

  void load(std::span<const T> theta) {
    signals_.setZero();
    for (Index j = 0; j < regimes_; ++j) {
      for (Index k = 0; k < data_.regressors.cols(); ++k) {
        signals_.col(j) += theta[positions_.regression.at(k, j)] * data_.regressors.col(k);
      }
      for (Index k = 0; k < shapes_.rows(); ++k) {
        shapes_(k, j) = theta[positions_.variance.at(k, j)];
      }
      for (Index to = 0; to < regimes_; ++to) {
        transition_(to, j) = to == j ? 1
                                     : std::exp(std::clamp(theta[positions_.logit(j, to)],
                                                           -largest_logit<T>, largest_logit<T>));
      }
      transition_.col(j) /= transition_.col(j).sum();
    }
  }

  void add_slopes(Index regime, Index part, T step, T* gradient) {
    for (Index t = 0; t < rows_; ++t) {
      if (smoothed_(regime, t) == 0) {
        continue;
      }
      const T slope = smoothed_(regime, t) *
                      (moved(t, regime, part, step) - moved(t, regime, part, -step)) / (2 * step);
      if (part > 0) {
        gradient[positions_.variance.at(part - 1, regime)] += slope;
      }
      for (Index k = 0; k < data_.regressors.cols() && part == 0; ++k) {
        gradient[positions_.regression.at(k, regime)] += slope * data_.regressors(t, k);
      }
    }
  }

  /// Whether no observation tells two regimes apart by more than a hundredth in log density.
  bool coincide(Index i, Index j) const {
    Index t = 0;
    while (t < rows_ && std::abs(log_density(t, i) - log_density(t, j)) < 0.01) {
      ++t;
    }
    return t == rows_;
  }

  const Problem* problem_;
  const Density* density_;
  Positions positions_;
  Index rows_;
  Index regimes_;
  T noise_;
  RegimeData data_;
  Matrix<T> signals_;
  Matrix<T> shapes_;
  Matrix<T> smoothed_;
  Matrix<T> transition_;  ///< With the origin in the columns, as are the moves.
  Matrix<T> moves_;
  Stationary<T> stationary_;
  std::vector<T> theta_;
  T log_likelihood_ = 0;
};

}  // namespace creditcycle::detail::markov
