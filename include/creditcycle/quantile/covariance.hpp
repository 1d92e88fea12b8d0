#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/block_bootstrap.hpp>
#include <creditcycle/numeric/cholesky.hpp>
#include <creditcycle/quantile/detail/density.hpp>
#include <creditcycle/quantile/solve.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle {

/// How the covariance of quantile regression coefficients is estimated.
enum class QuantileErrors {
  /// One error density for all rows, from the spacing of the residuals next to the fit.
  iid,
  /// Hendricks and Koenker's (1992) sandwich: each row's density from fits at two nearby levels.
  nid,
  /// Powell's (1991) sandwich, with a Gaussian kernel.
  kernel,
  /// Rows drawn with replacement.
  pair_bootstrap,
  /// Runs of rows drawn with replacement, around a circle: for serial dependence, as in forecasts
  /// that overlap.
  block_bootstrap
};

namespace detail::quantile {
inline constexpr std::array<std::string_view, 5> error_names{"iid", "nid", "kernel",
                                                             "pair bootstrap", "block bootstrap"};
}  // namespace detail::quantile

inline std::string_view to_string(QuantileErrors errors) {
  return detail::quantile::error_names.at(static_cast<std::size_t>(errors));
}

struct QuantileCovarianceOptions {
  QuantileErrors errors = QuantileErrors::nid;
  /// As in `QuantileOptions`. Rows with no weight do not count.
  Vector<double> weights{};
  Index draws = 500;
  /// The rows in a run of the block bootstrap; 0 takes the cube root of their number, rounded up.
  Index block_length = 0;
  std::uint64_t seed = 1;
};

/// An entry that could not be estimated is NaN, and `warnings` says why.
struct QuantileCovariance {
  Matrix<double> covariance{};
  Vector<double> standard_errors{};
  std::vector<std::string> warnings{};
};

namespace detail::quantile {

inline void check_options(const Check& check, const QuantileCovarianceOptions& options,
                          Index rows) {
  check.between("draws", options.draws, 2, Limits::draws);
  check.between("block_length", options.block_length, 0, (std::max)(rows / 2, Index{1}));
}

inline Index block_length(const QuantileCovarianceOptions& options, Index rows) {
  return options.block_length > 0 ? options.block_length : default_block_length(rows);
}

/// level (1 - level) H^-1 X'X H^-1, where H = X' diag(density) X; nothing if H is singular.
template <Real T>
std::optional<Matrix<T>> sandwich(const Design<T>& design, Vector<T> density, T level) {
  density.conservativeResize(design.q.rows());
  density.tail(design.q.rows() - design.rows).setZero();
  const T unit = density.maxCoeff();
  if (!(unit > 0) || !std::isfinite(unit)) {
    return std::nullopt;
  }
  density /= unit;
  Matrix<T> hessian(design.rank(), design.rank());
  weighted_gram(design.q, density.data(), hessian);
  if (!cholesky_in_place(hessian)) {
    return std::nullopt;
  }
  Matrix<T> root(design.rank(), design.whitening.rows());
  for (Index k = 0; k < design.rank(); ++k) {
    root.row(k) = design.whitening.col(design.kept[k]).transpose() / unit;
  }
  root = cholesky_solve(hessian, root);
  return Matrix<T>(level * (1 - level) * root.transpose().lazyProduct(root));
}

/// How often each row is drawn, in runs of `block`.
template <Real T>
Vector<T> draw_counts(Index rows, Index block, Random random) {
  Vector<T> counts = Vector<T>::Zero(rows);
  draw_blocks(rows, block, random, [&counts](Index row) { counts(row) += 1; });
  return counts;
}

/// The covariance over the resamples that identify the same coefficients as the data.
template <Real T>
std::optional<Matrix<T>> bootstrap(const Estimate<T>& at, const QuantileCovarianceOptions& options,
                                   std::vector<std::string>& warnings) {
  const Index rows = at.x.rows();
  const Index block =
      options.errors == QuantileErrors::pair_bootstrap ? 1 : block_length(options, rows);
  Vector<T> mean = Vector<T>::Zero(at.x.cols());
  Matrix<T> squares = Matrix<T>::Zero(mean.size(), mean.size());
  Index used = 0;
  for (Index draw = 0; draw < options.draws; ++draw) {
    const Vector<T> counts = draw_counts<T>(rows, block, Random(options.seed, draw));
    const Vertex<T> fit =
        find_vertex<T>(Matrix<T>(counts.asDiagonal() * at.x), Vector<T>(counts.cwiseProduct(at.y)),
                       at.level, at.start());
    if (!fit.optimal || fit.dropped != at.fit.dropped) {
      continue;
    }
    const Vector<T> step = fit.coefficients - mean;
    const auto count = static_cast<T>(++used);
    mean += step / count;
    squares += (count - 1) / count * step.lazyProduct(step.transpose());
  }
  if (used < options.draws) {
    warnings.push_back(std::to_string(options.draws - used) + " of " +
                       std::to_string(options.draws) +
                       " resamples left a coefficient unidentified, and were not used");
  }
  if (used < 2) {
    return std::nullopt;
  }
  return Matrix<T>(squares / static_cast<T>(used - 1));
}

template <Real T>
std::optional<Matrix<T>> estimate_covariance(const Estimate<T>& at,
                                             const QuantileCovarianceOptions& options,
                                             std::vector<std::string>& warnings) {
  if (!at.fit.optimal || at.fit.basis.empty()) {
    return std::nullopt;
  }
  switch (options.errors) {
    case QuantileErrors::iid:
      return sandwich(orthonormalize<T>(at.x), common_density(at), at.level);
    case QuantileErrors::nid:
      return sandwich(orthonormalize<T>(at.x), local_density(at, warnings), at.level);
    case QuantileErrors::kernel:
      return sandwich(orthonormalize<T>(at.x), kernel_density(at), at.level);
    default:
      return bootstrap(at, options, warnings);
  }
}

template <Real T>
QuantileCovariance covariance_at(const Estimate<T>& at, const QuantileCovarianceOptions& options) {
  QuantileCovariance result;
  const std::optional<Matrix<T>> found = estimate_covariance(at, options, result.warnings);
  if (found && std::isfinite(found->sum())) {
    result.covariance = *found;
    if (found->trace() == 0) {
      result.warnings.emplace_back("the estimate shows no variation");
    }
  } else {
    result.covariance.setConstant(at.x.cols(), at.x.cols(), missing<T>);
    result.warnings.emplace_back(
        "no standard errors: too few distinct residuals lie near the fit to measure their density");
  }
  const T beyond = static_cast<T>(at.x.rows()) * (std::min)(at.level, 1 - at.level);
  if (beyond < static_cast<T>(at.fit.basis.size())) {
    result.warnings.push_back("only " + format_number(beyond, 3) +
                              " rows are expected beyond this level, fewer than the coefficients");
  }
  for (const Index j : at.fit.dropped) {
    result.covariance.row(j).setConstant(missing<T>);
    result.covariance.col(j).setConstant(missing<T>);
  }
  result.standard_errors = result.covariance.diagonal().cwiseSqrt();
  return result;
}

template <Real T>
QuantileCovariance covariance(const MatrixView<T>& x, const VectorView<T>& y, T level,
                              const QuantileCovarianceOptions& options) {
  constexpr Check check("quantile_covariance");
  check_problem<T>(check, x, y, level, options.weights);
  check_options(check, options, x.rows());
  if (options.weights.size() > 0) {
    Rows rows;
    for (Index i = 0; i < x.rows(); ++i) {
      if (options.weights(i) > 0) {
        rows.push_back(i);
      }
    }
    const Subproblem<T> scaled(Matrix<T>(options.weights.asDiagonal() * x),
                               Vector<T>(options.weights.cwiseProduct(y)), rows, 0);
    QuantileCovarianceOptions plain = options;
    plain.weights.resize(0);
    return covariance<T>(scaled.x, scaled.y, level, plain);
  }
  const Vertex<T> fit = find_vertex<T>(x, y, level, {});
  QuantileCovariance result = covariance_at<T>({x, y, level, fit}, options);
  for (const Index j : fit.dropped) {
    result.warnings.push_back(Check::column(j, {}) + " is redundant, and was dropped");
  }
  return result;
}

CREDITCYCLE_INSTANCE(QuantileCovariance covariance<double>(const MatrixView<double>&,
                                                           const VectorView<double>&, double,
                                                           const QuantileCovarianceOptions&));

}  // namespace detail::quantile

/// The covariance of the coefficients of `solve_quantile(x, y, level)`, with the bandwidth of Hall
/// and Sheather (1988). Memory is linear in the rows. Throws as `solve_quantile` does.
template <Dense Regressors, NumberSeries Response>
QuantileCovariance quantile_covariance(const Regressors& x, const Response& y, double level,
                                       const QuantileCovarianceOptions& options = {}) {
  return detail::quantile::covariance<double>(x.matrix().template cast<double>(),
                                              detail::quantile::as_column(y), level, options);
}

}  // namespace creditcycle
