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

/// The method's name, as summaries and stored fits give it.
inline std::string_view to_string(QuantileErrors errors) {
  return detail::quantile::error_names.at(static_cast<std::size_t>(errors));
}

/// How `quantile_covariance` estimates.
struct QuantileCovarianceOptions {
  /// The method.
  QuantileErrors errors = QuantileErrors::nid;
  /// As in `QuantileOptions`. Rows with no weight do not count.
  Vector<double> weights{};
  /// The resamples of either bootstrap, at least 2.
  Index draws = 500;
  /// The rows in a run of the block bootstrap; 0 takes the cube root of their number, rounded up.
  Index block_length = 0;
  /// Of either bootstrap's draws.
  std::uint64_t seed = 1;
};

/// An entry that could not be estimated is NaN, and `warnings` says why.
struct QuantileCovariance {
  /// Of the coefficients, in the order of the columns of x.
  Matrix<double> covariance{};
  /// The square roots of its diagonal.
  Vector<double> standard_errors{};
  /// Why an entry is missing, or the estimate is doubtful.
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
/// `density` is padded like the design, and is overwritten.
template <Real T>
std::optional<Matrix<T>> sandwich(const Design<T>& design, T* density, T level) {
  const T unit = largest_magnitude(density, design.x.rows);
  if (!(unit > 0) || !std::isfinite(unit)) {
    return std::nullopt;
  }
  multiply_by(1 / unit, density, design.x.rows);
  Matrix<T> hessian(design.rank(), design.rank());
  weighted_gram(design.q.padded(), density, hessian);
  if (!cholesky_in_place(hessian)) {
    return std::nullopt;
  }
  Matrix<T> root(design.rank(), design.x.columns);
  for (Index j = 0; j < root.cols(); ++j) {
    for (Index k = 0; k < root.rows(); ++k) {
      root(k, j) = design.weights(j, design.kept[k]) / unit;
    }
  }
  return multiple_of(level * (1 - level), gram_of(cholesky_solve(hessian, root)));
}

/// The covariance over the resamples that identify the same coefficients as the data.
template <Real T>
std::optional<Matrix<T>> bootstrap(const Estimate<T>& at, const QuantileCovarianceOptions& options,
                                   std::vector<std::string>& warnings) {
  const Index rows = at.x.rows;
  const Index block =
      options.errors == QuantileErrors::pair_bootstrap ? 1 : block_length(options, rows);
  Vector<T> mean = Vector<T>::Zero(at.x.columns);
  Matrix<T> squares = Matrix<T>::Zero(mean.size(), mean.size());
  WorkArray<T> counts(rows);
  Index used = 0;
  for (Index draw = 0; draw < options.draws; ++draw) {
    std::fill(counts.begin(), counts.end(), T{0});
    draw_blocks(rows, block, Random(options.seed, draw),
                [&counts](Index row) { counts[row] += 1; });
    const PaddedTable<T> drawn = weighted<T>(at.x, {at.y, rows, 1, rows}, counts.data());
    const Vertex<T> fit =
        find_vertex(drawn.part(0, at.x.columns), drawn.column(at.x.columns), at.level, at.start());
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
  PaddedTable<T> density(at.x.rows, 1);
  switch (options.errors) {
    case QuantileErrors::iid:
      common_density(at, density.column(0));
      break;
    case QuantileErrors::nid:
      local_density(at, density.column(0), warnings);
      break;
    case QuantileErrors::kernel:
      kernel_density(at, density.column(0));
      break;
    default:
      return bootstrap(at, options, warnings);
  }
  return sandwich(Design<T>(at.x), density.column(0), at.level);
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
    result.covariance.setConstant(at.x.columns, at.x.columns, missing<T>);
    result.warnings.emplace_back(
        "no standard errors: too few distinct residuals lie near the fit to measure their density");
  }
  const T beyond = static_cast<T>(at.x.rows) * (std::min)(at.level, 1 - at.level);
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
    PaddedTable<T> scaled = weighted(table_of(x), table_of(y), options.weights.data());
    // The rows that have weight move to the top.
    Index rows = 0;
    for (Index i = 0; i < x.rows(); ++i) {
      for (Index j = 0; j <= x.cols(); ++j) {
        scaled.column(j)[rows] = scaled.column(j)[i];
      }
      rows += options.weights(i) > 0 ? 1 : 0;
    }
    QuantileCovarianceOptions plain = options;
    plain.weights.resize(0);
    const Eigen::OuterStride<> stride(scaled.padded().stride);
    return covariance<T>(RowBlock<T>(scaled.column(0), rows, x.cols(), stride),
                         Vector<T>::Map(scaled.column(x.cols()), rows), level, plain);
  }
  const Vertex<T> fit = find_vertex(table_of(x), y.data(), level, {});
  QuantileCovariance result = covariance_at<T>({table_of(x), y.data(), level, fit}, options);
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
