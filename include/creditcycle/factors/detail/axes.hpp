#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/factors/centring.hpp>
#include <creditcycle/factors/component_count.hpp>
#include <creditcycle/factors/detail/factor_em.hpp>
#include <creditcycle/factors/detail/fixed_point.hpp>
#include <creditcycle/factors/detail/moments.hpp>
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

  [[nodiscard]] T total() const { return explained.sum() + residual; }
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
  Matrix<T> scores{};

  /// Returns the sum of squares that `from` explains.
  T step(const Matrix<T>& from, Matrix<T>& to) {
    const T explained = regress_rows(rows, from, scores);
    regress_rows(series, scores, to);
    return explained;
  }
  [[nodiscard]] bool no_worse(T explained, T plain) const {
    constexpr T rounding = 1e-14;
    return explained >= plain - (rounding * total);
  }
};

/// Finds the axes of one panel for any number of components.
template <Real T>
class AxisFinder {
 public:
  /// `centred` has no row without an observation.
  AxisFinder(Panel<T> centred, const Settings& settings)
      : rows_(std::move(centred)),
        transposed_(by_series(rows_.values)),
        settings_(settings),
        total_(sum_of_products(transposed_.data(), transposed_.data(), transposed_.size())),
        spectrum_(shorter_gram()) {
    for (const Run& run : rows_.runs) {
      gaps_ += run.count * std::ssize(run.gaps);
    }
  }

  [[nodiscard]] const Panel<T>& panel() const { return rows_; }
  [[nodiscard]] Index gaps() const { return gaps_; }
  /// The cells over which the residual of the axes is summed.
  [[nodiscard]] T cells() const {
    return static_cast<T>(rows_.values.size() - (reestimates() ? 0 : gaps_));
  }
  /// The sum of squares of the observed cells.
  [[nodiscard]] T total() const { return total_; }
  [[nodiscard]] Index rank() const {
    const Vector<T>& values = spectrum_.values();
    Index above = 0;
    while (above < values.size() && values(above) > negligible_eigenvalue * values(0)) {
      ++above;
    }
    return (std::min)(above, rows_.values.rows() - 1);
  }

  /// Whether the filled gaps double the mean square. With too many components the least squares
  /// have no minimum: a component fits a few series alone, and grows without end in their gaps.
  [[nodiscard]] bool overfills(const Axes<T>& axes) const {
    const T mean_square = axes.total() / static_cast<T>(rows_.values.size());
    return !reestimates() && mean_square > 2 * total_ / cells();
  }

  /// `count` is at most `rank()`. With gaps the axes of different counts are not nested.
  [[nodiscard]] Axes<T> find(Index count) const {
    Axes<T> axes;
    axes.loadings = spectrum_.vectors(count);
    if (wide()) {
      axes.loadings = orthonormal(product(transposed_, axes.loadings));
    }
    axes.signal.setOnes(count);
    if (reestimates()) {
      fit_factor_model(axes);
    } else if (gaps_ > 0) {
      fit_least_squares(axes);
    } else {
      axes.explained = spectrum_.values().head(count);
      axes.variances = axes.explained;
      multiply_by(1 / static_cast<T>(rows_.values.rows() - 1), axes.variances.data(), count);
      axes.residual = (std::max)(sum_from(count), T{0});
    }
    return axes;
  }

 private:
  [[nodiscard]] bool wide() const { return rows_.values.cols() > rows_.values.rows(); }

  [[nodiscard]] bool reestimates() const {
    return gaps_ > 0 && settings_.centring == Centring::reestimated;
  }

  /// The lower triangle of the Gram matrix of the shorter side, which has the same eigenvalues.
  [[nodiscard]] Matrix<T> shorter_gram() const {
    constexpr Index band = 16;
    constexpr Index cached = 256;  // of the longer side, while all the bands use them
    const Work<Matrix<T>>& left = wide() ? rows_.values : transposed_;
    const Work<Matrix<T>>& right = wide() ? transposed_ : rows_.values;
    const Index size = left.rows();
    Matrix<T> gram = Matrix<T>::Zero(size, size);
    for (Index first = 0; first < left.cols(); first += cached) {
      const Index depth = (std::min)(cached, left.cols() - first);
      for (Index j = 0; j < size; j += band) {
        const Index width = (std::min)(band, size - j);
        const Index height = (std::max)(size - j, (std::min)(band, size));
        add_product(1, left.block(size - height, first, height, depth),
                    right.block(first, j, depth, width),
                    gram.block(size - height, j, height, width));
      }
    }
    return gram;
  }

  /// The sum of the eigenvalues after the largest `count`.
  [[nodiscard]] T sum_from(Index count) const {
    T sum = 0;
    for (Index k = spectrum_.values().size() - 1; k >= count; --k) {
      sum += spectrum_.values()(k);
    }
    return sum;
  }

  static Matrix<T> orthonormal(const Matrix<T>& columns) {
    Matrix<T> units = Matrix<T>::Zero(columns.rows(), columns.cols());
    for (Index k = 0; k < units.cols(); ++k) {
      units(k, k) = 1;
    }
    return apply_q<T>(decompose_qr(columns), std::move(units));
  }

  /// Turns the columns of `basis`, which are orthonormal, to the principal axes of `coordinates`.
  static void rotate(const Matrix<T>& basis, const Matrix<T>& coordinates, Axes<T>& axes) {
    const Spectrum<T> turn(cross_product(coordinates, coordinates));
    axes.loadings = product(basis, turn.vectors(basis.cols()));
    axes.explained = turn.values();
  }

  void fit_least_squares(Axes<T>& axes) const {
    Work<Matrix<T>> gapped(rows_.values.rows(), rows_.values.cols());
    std::copy_n(rows_.values.data(), gapped.size(), gapped.data());
    rows_.mark_gaps(missing<T>, gapped);
    const Panel<T> series = panel_of(by_series(gapped));
    AlternatingRegressions<T> map{rows_, series, total_};
    axes.progress =
        find_fixed_point(map, axes.loadings, settings_.max_iterations, settings_.tolerance);
    const Matrix<T> basis = orthonormal(axes.loadings);
    axes.residual = (std::max)(total_ - regress_rows(rows_, basis, map.scores), T{0});
    rotate(basis, map.scores, axes);
    axes.variances = variances_of(expected_scores(rows_, axes.loadings, axes.signal));
  }

  /// The start is the axes of the panel with zeros in its gaps.
  [[nodiscard]] Matrix<T> start_of_em(const Matrix<T>& loadings, Index factors) const {
    constexpr T least_noise = 1e-6;  // as a share of the last factor's variance
    const auto rows = static_cast<T>(rows_.values.rows());
    const Index series = loadings.rows();
    Matrix<T> point = Matrix<T>::Zero(series, factors + 2);
    for (Index k = 0; k < factors; ++k) {
      shift_and_scale<T>(&loadings(0, k), 0, std::sqrt(spectrum_.values()(k) / rows),
                         &point(0, k + 1), series);
    }
    const T noise = (std::max)(sum_from(factors) / static_cast<T>(series - factors),
                               least_noise * spectrum_.values()(factors - 1));
    std::fill_n(&point(0, factors + 1), series, std::sqrt(noise / rows));
    return point;
  }

  void fit_factor_model(Axes<T>& axes) const {
    const Index count = axes.loadings.cols();
    const Index series = axes.loadings.rows();
    // One factor fewer than the series fits any covariance; the noise is then the last component.
    const Index factors = (std::min)(count, series - 1);
    FactorEm<T> em(rows_, transposed_, factors, settings_.standardize);
    Matrix<T> point = start_of_em(axes.loadings, factors);
    axes.progress = find_fixed_point(em, point, settings_.max_iterations, settings_.tolerance);
    em.step(Matrix<T>(point), point);

    // The EM's variances divide by n.
    const auto rows = static_cast<T>(rows_.values.rows());
    const T correction = settings_.standardize ? rows / (rows - 1) : 1;
    const T noise = em.noise() * rows / correction;
    axes.means.resize(series);
    axes.deviations.resize(series);
    Matrix<T> common = Matrix<T>::Zero(series, count);
    Panel<T> moved{Work<Matrix<T>>(rows_.values.rows(), series), rows_.runs};
    for (Index j = 0; j < series; ++j) {
      axes.means(j) = point(j, 0);
      axes.deviations(j) = std::sqrt(correction * em.scales()(j));
      for (Index k = 0; k < factors; ++k) {
        common(j, k) = std::sqrt(rows) * point(j, k + 1) / axes.deviations(j);
      }
      shift_and_scale(rows_.values.data() + (j * moved.values.rows()), axes.means(j),
                      1 / axes.deviations(j), &moved.values(0, j), moved.values.rows());
    }
    moved.mark_gaps(0, moved.values);
    const Matrix<T> basis = orthonormal(common);
    rotate(basis, cross_product(common, basis), axes);
    for (Index k = 0; k < count; ++k) {
      axes.explained(k) += noise;
      axes.signal(k) = (std::max)(1 - (noise / axes.explained(k)), least_signal);
    }
    axes.residual = noise * static_cast<T>(series - count);
    axes.variances = variances_of(expected_scores(moved, axes.loadings, axes.signal));
  }

  Panel<T> rows_;
  Work<Matrix<T>> transposed_;
  Settings settings_;
  Index gaps_ = 0;
  T total_;
  Spectrum<T> spectrum_;
};

}  // namespace creditcycle::detail::pca
