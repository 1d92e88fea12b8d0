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
  /// The simplex for a small problem or from a `start`, and otherwise the interior point.
  automatic,
  /// Steps from one fit through as many rows as columns to a better one.
  simplex,
  /// With preprocessing where the rows are many, and a simplex for the last steps.
  interior_point
};

/// The weights of `solve_quantile`, and how it searches.
struct QuantileOptions {
  /// One for each row, finite and not negative. Empty means equal weights.
  Vector<double> weights{};
  /// It changes the time taken, never the result.
  QuantileMethod method = QuantileMethod::automatic;
  /// Rows for the simplex to start from, such as the `basis` of a neighbouring level or window.
  /// Those outside the data are passed over. They change the time taken, never the result.
  std::vector<Index> start{};
};

/// The optimum that `solve_quantile` finds.
struct QuantileSolution {
  /// One for each column of x.
  Vector<double> coefficients{};
  /// The sum of the weighted check losses.
  double objective = 0;
  /// The rows that the fit passes through, one for each column kept.
  std::vector<Index> basis{};
  /// Columns that are combinations of those before them. Their coefficients are 0.
  std::vector<Index> dropped{};
  /// The steps that the simplex took.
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

/// It runs at the speed of memory, which the search for an entry to name does not. Huge numbers
/// fail it too.
template <Real T>
bool surely_finite(const Table<T>& values) {
  T squares = 0;
  for (Index j = 0; j < values.columns; ++j) {
    squares += sum_of_products(values.column(j), values.column(j), values.rows);
  }
  return std::isfinite(squares);
}

template <Real T>
void check_problem(const Check& check, const MatrixView<T>& x, const VectorView<T>& y, T level,
                   const Vector<T>& weights) {
  check_level(check, level);
  check.equal("the length of y", y.size(), x.rows());
  check.that(x.cols() > 0, "x has no columns; at least one is needed");
  check.rows(x.rows(), x.cols());
  if (!surely_finite(table_of(x))) {
    check.finite("x", x);
  }
  if (!surely_finite(table_of(y))) {
    check.finite("y", y);
  }
  if (weights.size() == 0) {
    return;
  }
  check.equal("the number of weights", weights.size(), x.rows());
  const auto valid = [](double weight) { return std::isfinite(weight) && weight >= 0; };
  check.each("the weights", weights, valid, "finite and not negative");
  check.positive("the sum of the weights", weights.sum());
}

/// The columns of `x` and then those of `y`, with each row times its weight. The check loss is
/// proportional to the scale of its argument, so that is all that a weight does.
template <Real T>
PaddedTable<T> weighted(const Table<T>& x, const Table<T>& y, const T* weights) {
  PaddedTable<T> scaled(x.rows, x.columns + y.columns);
  for (Index j = 0; j < x.columns + y.columns; ++j) {
    const T* const from = j < x.columns ? x.column(j) : y.column(j - x.columns);
    T* const to = scaled.column(j);
    for (Index i = 0; i < x.rows; ++i) {
      to[i] = weights[i] * from[i];
    }
  }
  return scaled;
}

template <Real T>
Vertex<T> find_vertex(const Table<T>& x, const T* y, T level, const Rows& start,
                      QuantileMethod method = QuantileMethod::automatic) {
  const Index reach = start.empty() ? SimplexReach::nowhere : SimplexReach::last_window;
  if (method == QuantileMethod::interior_point ||
      (method == QuantileMethod::automatic && x.rows > reach)) {
    return solve_large<T>(x, y, level);
  }
  const Design<T> design(x);
  Solver<T> solver(design);
  solver.set_response(y);
  return solver.solve(level, start);
}

template <Real T>
QuantileSolution solve(const MatrixView<T>& x, const VectorView<T>& y, T level,
                       const QuantileOptions& options) {
  const Vector<T>& weights = options.weights;
  check_problem<T>(Check("solve_quantile"), x, y, level, weights);
  Vertex<T> vertex;
  if (weights.size() == 0) {
    vertex = find_vertex(table_of(x), y.data(), level, options.start, options.method);
  } else {
    const PaddedTable<T> scaled = weighted(table_of(x), table_of(y), weights.data());
    vertex = find_vertex(scaled.part(0, x.cols()), scaled.column(x.cols()), level, options.start,
                         options.method);
  }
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
