#pragma once

#include <creditcycle/cointegration/detail/bootstrap.hpp>
#include <creditcycle/cointegration/detail/projection.hpp>
#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/cointegration/system_fit.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/column.hpp>
#include <creditcycle/core/executor.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/distributions.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace creditcycle {

/// The kind of impulse, how far it is followed, and the bootstrap of its bands.
struct ImpulseOptions {
  /// The last step; the impulse comes at step 0.
  Index horizon = 10;
  /// A shock of one standard deviation, made orthogonal in the order of the targets by the Cholesky
  /// factor. Otherwise one unit of a single error.
  bool orthogonal = false;
  /// Replications of the residual bootstrap; 0 for no bands.
  Index draws = 0;
  /// What the bands cover at each step.
  double level = 0.95;
  /// Of the bootstrap's draws.
  std::uint64_t seed = 1;
  /// Runs the replications. The bands do not depend on it.
  Executor executor{};
  /// Is told how many replications are done.
  Progress progress{};
};

/// Of one target to one impulse, at steps 0 to the horizon. The bands are empty without `draws`.
template <Real Scalar = double>
struct ImpulseResponse {
  /// The change in the target's level, in its own units.
  Vector<Scalar> response{};
  /// The lower end of the percentile band.
  Vector<Scalar> lower{};
  /// The upper end of the percentile band.
  Vector<Scalar> upper{};
};

/// Entry j is for an impulse to target j: steps 0 to the horizon down, the responding targets
/// across.
template <Real Scalar = double>
struct ImpulseResponses {
  /// The changes in the targets' levels, in their own units.
  std::vector<Matrix<Scalar>> response{};
  /// The lower ends of the percentile bands; empty without `draws`.
  std::vector<Matrix<Scalar>> lower{};
  /// The upper ends of those bands.
  std::vector<Matrix<Scalar>> upper{};
};

namespace detail::cointegration {

/// Steps 0 to `horizon` down; the responses to the first impulse across, then to the next.
template <Real T>
Matrix<T> response_table(const System<T>& system, Index horizon, bool orthogonal) {
  const Index targets = system.design.targets;
  const Matrix<T> impulses =
      orthogonal ? system.shocks : Matrix<T>(Matrix<T>::Identity(targets, targets));
  Matrix<T> table(horizon + 1, targets * targets);
  Matrix<T> path(targets, system.design.depth() + horizon + 1);
  for (Index j = 0; j < targets; ++j) {
    respond<T>({system.transition, impulses}, j, path);
    table.middleCols(j * targets, targets) = path.rightCols(horizon + 1).transpose();
  }
  refuse_overflow(Check("impulse_responses"), table);
  return table;
}

/// The table of responses, followed by its lower and upper band if there are draws.
template <Real T>
std::vector<Matrix<T>> response_tables(const System<T>& system, const ImpulseOptions& options) {
  constexpr Check check("impulse_responses");
  const Index targets = system.design.targets;
  check.horizon(options.horizon);
  check.between("draws", options.draws, 0, Limits::draws);
  check.level("level", options.level);
  check.size("draws x steps x responses",
             {options.draws + 1, options.horizon + 1, targets, targets});
  std::vector<Matrix<T>> tables{response_table(system, options.horizon, options.orthogonal)};
  if (options.draws == 0) {
    return tables;
  }
  check_estimated(check, system);
  const Bootstrap<T> bootstrap(system);
  Matrix<T> draws(tables[0].size(), options.draws);
  const auto replicate = [&](Index i) {
    const System<T> refit =
        bootstrap.replicate(Random(options.seed, static_cast<std::uint64_t>(i)));
    const Matrix<T> table = response_table(refit, options.horizon, options.orthogonal);
    std::copy_n(table.data(), table.size(), &draws(0, i));
  };
  parallel_for(options.executor, options.draws, replicate, options.progress);
  tables.resize(3, Matrix<T>(tables[0]));
  parallel_for(options.executor, draws.rows(), [&](Index i) {
    std::vector<double> values(options.draws);
    Vector<T>::Map(values.data(), options.draws) = draws.row(i);
    std::sort(values.begin(), values.end());
    tables[1](i) = sorted_quantile(values, (1 - options.level) / 2);
    tables[2](i) = sorted_quantile(values, (1 + options.level) / 2);
  });
  return tables;
}

template <Real T>
Matrix<T> variance_shares(const System<T>& system, Index horizon) {
  constexpr Check check("variance_decomposition");
  const Index targets = system.design.targets;
  check.horizon(horizon);
  check.size("steps x responses", {horizon, targets, targets});
  const Matrix<T> table = response_table(system, horizon - 1, true);
  Matrix<T> shares(targets, targets);
  for (Index j = 0; j < shares.size(); ++j) {
    shares(j) = table.col(j).squaredNorm();
  }
  for (Index k = 0; k < targets; ++k) {
    shares.row(k) /= shares.row(k).sum();
  }
  refuse_overflow(check, shares);
  return shares;
}

CREDITCYCLE_INSTANCE(std::vector<Matrix<double>> response_tables(const System<double>&,
                                                                 const ImpulseOptions&));
CREDITCYCLE_INSTANCE(Matrix<double> variance_shares(const System<double>&, Index));

}  // namespace detail::cointegration

/// The responses of the levels to an error at step 0. The bands keep the lags, rank and drivers,
/// and do not depend on the executor.
template <Real Scalar>
ImpulseResponses<Scalar> impulse_responses(const SystemFit<Scalar>& fit,
                                           const ImpulseOptions& options = {}) {
  const auto tables = detail::cointegration::response_tables(system_of(fit), options);
  const Index targets = system_of(fit).design.targets;
  const auto by_impulse = [&](Index table) {
    std::vector<Matrix<Scalar>> parts;
    for (Index j = 0; j < targets && table < std::ssize(tables); ++j) {
      parts.push_back(detail::to_matrix<Scalar>(tables[table].middleCols(j * targets, targets)));
    }
    return parts;
  };
  return {.response = by_impulse(0), .lower = by_impulse(1), .upper = by_impulse(2)};
}

/// What an `impulse` does to one `target`, each by position or by name.
template <Real Scalar>
ImpulseResponse<Scalar> impulse_response(const SystemFit<Scalar>& fit, const Column& impulse,
                                         const Column& target, const ImpulseOptions& options = {}) {
  constexpr detail::Check check("impulse_response");
  const Index j = impulse.position(check, "the impulse", fit.layout().target_names());
  const Index k = target.position(check, "the target", fit.layout().target_names());
  const ImpulseResponses<Scalar> all = impulse_responses(fit, options);
  const auto part = [&](const std::vector<Matrix<Scalar>>& tables) {
    return tables.empty() ? Vector<Scalar>() : Vector<Scalar>(tables[j].col(k));
  };
  return {part(all.response), part(all.lower), part(all.upper)};
}

/// Row i holds the shares of target i's forecast-error variance, `horizon` steps ahead, that come
/// from each orthogonal shock.
template <Real Scalar>
Matrix<Scalar> variance_decomposition(const SystemFit<Scalar>& fit, Index horizon) {
  return detail::to_matrix<Scalar>(detail::cointegration::variance_shares(system_of(fit), horizon));
}

}  // namespace creditcycle
