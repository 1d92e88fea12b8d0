#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/quantile/detail/design.hpp>
#include <creditcycle/quantile/detail/preprocess.hpp>
#include <creditcycle/quantile/detail/solver.hpp>

#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// The way to the optimum. All ways reach the same one.
enum class QuantileMethod {
  automatic,
  simplex,
  /// With preprocessing where the rows are many, and a simplex for the last steps.
  interior_point
};

struct QuantileOptions {
  /// One for each row, finite and not negative. Empty means equal weights.
  Vector<double> weights{};
  QuantileMethod method = QuantileMethod::automatic;
  /// Rows for the simplex to start from, such as the `basis` of a neighbouring level or window.
  /// Those outside the data are passed over. They change the time taken, never the result.
  std::vector<Index> start{};
};

struct QuantileSolution {
  Vector<double> coefficients{};
  /// The sum of the weighted check losses.
  double objective = 0;
  /// The rows that the fit passes through, one for each column kept.
  std::vector<Index> basis{};
  /// Columns that are combinations of those before them. Their coefficients are 0.
  std::vector<Index> dropped{};
  Index pivots = 0;
  /// `unsound` if the numbers were too extreme for optimality to be confirmed.
  Status status = Status::converged;

  [[nodiscard]] bool converged() const { return status == Status::converged; }
};

namespace detail::quantile {

/// Closer to 0 or 1, the slopes of the loss on one side would be lost in rounding.
inline void check_level(const Check& check, double level) {
  check.within("the quantile level", level, 1e-6, 1 - 1e-6);
}

/// The most rows at which the simplex beats the interior point, by where it starts from.
struct SimplexReach {
  static constexpr Index nowhere = 200;
  static constexpr Index other_level = 1'500;
  static constexpr Index last_window = 50'000;
};

/// A column of doubles is used where it lies; any other series is copied.
template <NumberSeries Values>
decltype(auto) as_column(const Values& values) {
  if constexpr (std::same_as<Values, Vector<double>>) {
    return values;
  } else {
    return to_vector(values);
  }
}

template <Real T>
void check_problem(const Check& check, const MatrixView<T>& x, const VectorView<T>& y, T level,
                   const Vector<T>& weights) {
  check_level(check, level);
  check.equal("the length of y", y.size(), x.rows());
  check.that(x.cols() > 0, "x has no columns; at least one is needed");
  check.rows(x.rows(), x.cols());
  for (Index j = 0; j < x.cols(); ++j) {
    // A sum runs at the speed of memory; the search for the entry to name does not.
    if (!std::isfinite(x.col(j).sum())) {
      check.finite("x", x);
    }
  }
  check.finite("y", y);
  if (weights.size() == 0) {
    return;
  }
  check.equal("the number of weights", weights.size(), x.rows());
  const auto valid = [](double weight) { return std::isfinite(weight) && weight >= 0; };
  check.each("the weights", weights, valid, "finite and not negative");
  check.positive("the sum of the weights", weights.sum());
}

template <Real T>
Vertex<T> find_vertex(const MatrixView<T>& x, const VectorView<T>& y, T level, const Rows& start,
                      QuantileMethod method = QuantileMethod::automatic) {
  const Index reach = start.empty() ? SimplexReach::nowhere : SimplexReach::last_window;
  if (method == QuantileMethod::interior_point ||
      (method == QuantileMethod::automatic && x.rows() > reach)) {
    return solve_large<T>(x, y, level);
  }
  const Design<T> design = orthonormalize<T>(x);
  Solver<T> solver(x, design);
  solver.set_response(y);
  return solver.solve(level, start);
}

template <Real T>
QuantileSolution solve(const MatrixView<T>& x, const VectorView<T>& y, T level,
                       const QuantileOptions& options) {
  const Vector<T>& weights = options.weights;
  check_problem<T>(Check("solve_quantile"), x, y, level, weights);
  // The check loss is proportional to the scale of its argument, so a weight just scales its row.
  Vertex<T> vertex =
      weights.size() == 0
          ? find_vertex<T>(x, y, level, options.start, options.method)
          : find_vertex<T>(Matrix<T>(weights.asDiagonal() * x), Vector<T>(weights.cwiseProduct(y)),
                           level, options.start, options.method);
  return {.coefficients = std::move(vertex.coefficients),
          .objective = vertex.objective,
          .basis = std::move(vertex.basis),
          .dropped = std::move(vertex.dropped),
          .pivots = vertex.pivots,
          .status = vertex.optimal ? Status::converged : Status::unsound};
}

CREDITCYCLE_INSTANCE(QuantileSolution solve<double>(const MatrixView<double>&,
                                                    const VectorView<double>&, double,
                                                    const QuantileOptions&));

}  // namespace detail::quantile

/// The coefficients b that minimise the sum of w(i) rho(y(i) - x(i) b), where rho(u) is level u for
/// u >= 0 and (level - 1) u otherwise (Koenker and Bassett, 1978). `x` is used as given, so an
/// intercept is a column of ones.
///
/// The optimum is exact. Where several are equally good, it is the one with the lowest weighted
/// mean fitted value, then the lowest last coefficient, and so on. Memory is linear in the rows.
///
/// Throws `InputError` on values that are not finite, fewer rows than columns, negative weights, or
/// a level within 1e-6 of 0 or 1.
template <Dense Regressors, NumberSeries Response>
QuantileSolution solve_quantile(const Regressors& x, const Response& y, double level,
                                const QuantileOptions& options = {}) {
  return detail::quantile::solve<double>(x.matrix().template cast<double>(),
                                         detail::quantile::as_column(y), level, options);
}

}  // namespace creditcycle
