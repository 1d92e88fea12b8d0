#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/factors/centring.hpp>
#include <creditcycle/factors/component_count.hpp>
#include <creditcycle/factors/detail/factor_em.hpp>
#include <creditcycle/factors/detail/fixed_point.hpp>
#include <creditcycle/factors/detail/panel.hpp>
#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/numeric/symmetric_eigen.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace creditcycle::detail::pca {

struct Settings {
  ComponentCount components;
  bool standardize;
  Index anchor;  ///< negative for none
  Index max_iterations;
  double tolerance;
  Centring centring;
};

/// The leading principal axes of a centred panel. The sums of squares are those of the panel with
/// its gaps filled.
template <Real T>
struct Axes {
  Matrix<T> loadings;  ///< orthonormal columns
  Vector<T> explained;
  Vector<T> variances;
  Vector<T> signal;  ///< as `expected_scores` takes it
  T residual = 0;
  Progress progress;
  /// Where the EM has moved each series' mean and deviation to; empty if it has not.
  Vector<T> means;
  Vector<T> deviations;
};

/// An eigenvalue below this share of the first is rounding.
inline constexpr double negligible_eigenvalue = 1e-12;
/// A component that is all noise keeps this share, by which its score can be divided.
inline constexpr double least_signal = 1e-12;

/// Stock and Watson's EM with each half run to its limit: filling the gaps and re-estimating only
/// the scores ends at the regression of each row on the loadings, and likewise for the loadings. It
/// minimises the squared residuals of the observed cells, eq. 8 of Koopman, Lucas and Schwaab
/// (2008).
template <Real T>
struct AlternatingRegressions {
  const Panel<T>& rows;
  const Panel<T>& series;
  T total;
  RowRegression<T> regress_rows{};
  RowRegression<T> regress_series{};
  Matrix<T> scores{};

  /// Returns the sum of squares that `from` explains.
  T step(const Matrix<T>& from, Matrix<T>& to) {
    const T explained = regress_rows(rows, from, scores);
    regress_series(series, scores, to);
    return explained;
  }
  [[nodiscard]] bool no_worse(T explained, T plain) const {
    return explained >= plain - (1e-14 * total);
  }
};

/// Finds the axes of one panel for any number of components.
template <Real T>
class AxisFinder {
 public:
  /// `centred` has NaN in its gaps, and no row without an observation.
  AxisFinder(const Matrix<T>& centred, const Settings& settings)
      : rows_(panel_of(centred)), settings_(settings) {
    for (const Run& run : rows_.runs) {
      gaps_ += run.count * std::ssize(run.gaps);
    }
    if (gaps_ > 0 && !reestimates()) {
      series_ = panel_of<T>(centred.transpose());
    }
    // The Gram matrix of the shorter side has the same eigenvalues.
    const Matrix<T> tall = wide() ? Matrix<T>(rows_.values.transpose()) : Matrix<T>();
    const Matrix<T>& z = wide() ? tall : rows_.values;
    Matrix<T> gram(z.cols(), z.cols());
    for (Index j = 0; j < z.cols(); ++j) {
      gram.col(j).tail(z.cols() - j).noalias() = z.rightCols(z.cols() - j).transpose() * z.col(j);
    }
    total_ = gram.trace();
    eigen_ = symmetric_eigen<T>(gram.template triangularView<Eigen::Lower>());
  }

  [[nodiscard]] Index gaps() const { return gaps_; }
  /// The cells over which the residual of the axes is summed.
  [[nodiscard]] T cells() const {
    return static_cast<T>(rows_.values.size() - (reestimates() ? 0 : gaps_));
  }
  /// The sum of squares of the observed cells.
  [[nodiscard]] T total() const { return total_; }
  [[nodiscard]] Index rank() const {
    const Index above = (eigen_.values.array() > negligible_eigenvalue * eigen_.values(0)).count();
    return (std::min)(above, rows_.values.rows() - 1);
  }

  /// Whether the filled gaps double the mean square. With too many components the least squares
  /// have no minimum: a component fits a few series alone, and grows without end in their gaps.
  [[nodiscard]] bool overfills(const Axes<T>& axes) const {
    const T mean_square =
        (axes.explained.sum() + axes.residual) / static_cast<T>(rows_.values.size());
    return !reestimates() && mean_square > 2 * total_ / cells();
  }

  /// `count` is at most `rank()`. With gaps the axes of different counts are not nested.
  [[nodiscard]] Axes<T> find(Index count) const {
    Axes<T> axes;
    axes.loadings = eigen_.vectors.leftCols(count);
    if (wide()) {
      axes.loadings = orthonormal(rows_.values.transpose() * axes.loadings);
    }
    axes.signal.setOnes(count);
    if (reestimates()) {
      fit_factor_model(axes);
    } else if (gaps_ > 0) {
      fit_least_squares(axes);
    } else {
      axes.explained = eigen_.values.head(count);
      axes.variances = axes.explained / static_cast<T>(rows_.values.rows() - 1);
      axes.residual = (std::max)(eigen_.values.tail(eigen_.values.size() - count).sum(), T{0});
    }
    return axes;
  }

 private:
  [[nodiscard]] bool wide() const { return rows_.values.cols() > rows_.values.rows(); }

  [[nodiscard]] bool reestimates() const {
    return gaps_ > 0 && settings_.centring == Centring::reestimated;
  }

  static Matrix<T> orthonormal(const Matrix<T>& columns) {
    return apply_q<T>(decompose_qr(columns), Matrix<T>::Identity(columns.rows(), columns.cols()));
  }

  static Vector<T> variances_of(const Matrix<T>& scores) {
    const Matrix<T> centred = scores.rowwise() - scores.colwise().mean();
    return centred.colwise().squaredNorm().transpose() / static_cast<T>(scores.rows() - 1);
  }

  /// Turns the columns of `basis`, which are orthonormal, to the principal axes of `coordinates`.
  static void rotate(const Matrix<T>& basis, const Matrix<T>& coordinates, Axes<T>& axes) {
    SymmetricEigen<T> turn = symmetric_eigen<T>(coordinates.transpose() * coordinates);
    axes.loadings = basis * turn.vectors;
    axes.explained = std::move(turn.values);
  }

  void fit_least_squares(Axes<T>& axes) const {
    AlternatingRegressions<T> map{rows_, series_, total_};
    axes.progress =
        find_fixed_point(map, axes.loadings, settings_.max_iterations, settings_.tolerance);
    const Matrix<T> basis = orthonormal(axes.loadings);
    axes.residual = (std::max)(total_ - map.regress_rows(rows_, basis, map.scores), T{0});
    rotate(basis, map.scores, axes);
    axes.variances = variances_of(expected_scores(rows_, axes.loadings, axes.signal));
  }

  /// The start is the axes of the panel with zeros in its gaps.
  [[nodiscard]] Matrix<T> start_of_em(const Matrix<T>& loadings, Index factors) const {
    const Vector<T> variances = eigen_.values.head(factors) / static_cast<T>(rows_.values.rows());
    Matrix<T> point = Matrix<T>::Zero(loadings.rows(), factors + 2);
    point.middleCols(1, factors) = loadings.leftCols(factors) * variances.cwiseSqrt().asDiagonal();
    const T rest = (total_ - eigen_.values.head(factors).sum()) /
                   static_cast<T>(rows_.values.rows() * (loadings.rows() - factors));
    point.col(factors + 1).setConstant(std::sqrt((std::max)(rest, 1e-6 * variances(factors - 1))));
    return point;
  }

  void fit_factor_model(Axes<T>& axes) const {
    const Index count = axes.loadings.cols();
    const Index series = axes.loadings.rows();
    // One factor fewer than the series fits any covariance; the noise is then the last component.
    const Index factors = (std::min)(count, series - 1);
    FactorEm<T> em(rows_, settings_.standardize);
    Matrix<T> point = start_of_em(axes.loadings, factors);
    axes.progress = find_fixed_point(em, point, settings_.max_iterations, settings_.tolerance);
    em.step(Matrix<T>(point), point);

    // The EM's variances divide by n.
    const auto rows = static_cast<T>(rows_.values.rows());
    const T correction = settings_.standardize ? rows / (rows - 1) : 1;
    const T noise = em.noise() * rows / correction;
    axes.means = point.col(0);
    axes.deviations = (correction * em.scales()).cwiseSqrt();
    Matrix<T> common = Matrix<T>::Zero(series, count);
    common.leftCols(factors) = std::sqrt(rows) * (point.middleCols(1, factors).array().colwise() /
                                                  axes.deviations.array());
    const Matrix<T> basis = orthonormal(common);
    rotate(basis, common.transpose() * basis, axes);
    axes.explained.array() += noise;
    axes.signal = (1 - (noise / axes.explained.array())).cwiseMax(least_signal);
    axes.residual = noise * static_cast<T>(series - count);

    Panel<T> moved = rows_;
    moved.values = (moved.values.rowwise() - axes.means.transpose()).array().rowwise() /
                   axes.deviations.transpose().array();
    for (const Run& run : moved.runs) {
      for (const Index gap : run.gaps) {
        moved.values.col(gap).segment(run.first, run.count).setZero();
      }
    }
    axes.variances = variances_of(expected_scores(moved, axes.loadings, axes.signal));
  }

  Panel<T> rows_;
  Panel<T> series_;
  Settings settings_;
  Index gaps_ = 0;
  T total_ = 0;
  SymmetricEigen<T> eigen_;
};

}  // namespace creditcycle::detail::pca
