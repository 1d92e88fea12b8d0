#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/quantile/covariance.hpp>
#include <creditcycle/quantile/solve.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle::detail::quantile {

inline constexpr Check regression_check("QuantileRegression");

/// What a loaded fit cannot compute, in the order of `Result::fits`.
template <Real T>
struct Stored {
  Summary summary;
  std::vector<Matrix<T>> covariances{};
  std::vector<T> pseudo_r_squared{};
};

/// The fits of every target at every level. The sample is kept for the standard errors, which cost
/// more than the fits and are found only on request.
template <Real T>
struct Result {
  Sample<T> sample;
  std::vector<double> levels;
  bool intercept{};
  QuantileCovarianceOptions errors;
  bool parameter_uncertainty{};
  std::vector<Vertex<T>> fits{};  ///< The levels of the first target, then those of the next.
  /// Under parameter uncertainty, the bootstrap covariance of each fit's coefficients. Its
  /// intercept is the line's height at the drivers' `centre`, so that an offset costs no digits.
  std::vector<Matrix<T>> line_errors{};
  Vector<T> centre{};
  bool given{};                       ///< whether the user set the coefficients
  std::optional<Stored<T>> stored{};  ///< of a loaded fit, whose sample has no rows

  [[nodiscard]] Index columns() const { return sample.driver_count() + (intercept ? 1 : 0); }
  [[nodiscard]] Index level_count() const { return std::ssize(levels); }

  [[nodiscard]] const Vertex<T>& fit(Index target, Index level) const {
    regression_check.between("the target", target, 0, sample.target_count() - 1);
    return fits[target * level_count() + level];
  }

  [[nodiscard]] Index place_of(double quantile) const {
    for (Index k = 0; k < level_count(); ++k) {
      if (std::abs(levels[k] - quantile) < 1e-12) {
        return k;
      }
    }
    regression_check.fail("the quantile", quantile, "one of those that were fitted");
  }

  [[nodiscard]] Status status() const {
    return std::ranges::all_of(fits, &Vertex<T>::optimal) ? Status::converged : Status::unsound;
  }

  [[nodiscard]] std::string name_of(Index column) const {
    const Index driver = intercept ? column - 1 : column;
    return driver < 0 ? "intercept" : sample.driver_names()[driver];
  }

  [[nodiscard]] std::vector<std::string> names() const {
    std::vector<std::string> all(columns());
    for (Index j = 0; j < columns(); ++j) {
      all[j] = name_of(j);
    }
    return all;
  }
};

/// The intercept, if any, and the drivers.
template <Real T>
PaddedTable<T> regressors(const Result<T>& result) {
  const Table<T> drivers = table_of(result.sample.drivers());
  PaddedTable<T> x(result.sample.size(), result.columns());
  if (result.intercept) {
    std::fill_n(x.column(0), x.rows(), T{1});
  }
  for (Index j = 0; j < drivers.columns; ++j) {
    std::copy_n(drivers.column(j), x.rows(), x.column(result.intercept ? j + 1 : j));
  }
  return x;
}

template <Real T>
void check_model(const Check& check, const Result<T>& result) {
  check.between("the number of quantiles", result.level_count(), 1, 10'000);
  for (Index k = 0; k < result.level_count(); ++k) {
    check_level(check, result.levels[k]);
    check.that(k == 0 || result.levels[k - 1] < result.levels[k], "the quantiles must increase");
  }
  check.that(!result.parameter_uncertainty || result.level_count() > 1,
             "parameter uncertainty needs two quantiles or more, to know the target's spread");
  check.that(result.sample.target_count() > 0, "there is no target; at least one is needed");
  check.that(result.columns() > 0, "there are no drivers, so the intercept is needed");
}

template <Real T>
void check_regression(const Result<T>& result, Index least_rows) {
  const Check& check = regression_check;
  const Sample<T>& sample = result.sample;
  check_model(check, result);
  check.rows(sample.size(), least_rows);
  check_options(check, result.errors, sample.size());
  if (!surely_finite(table_of(sample.targets())) || !surely_finite(table_of(sample.drivers()))) {
    check_complete(check, sample);
  }
}

/// Each target's fit at each level. One starts from its counterpart in `starts`, whose rows are
/// `shift` further on here, or else from the level below it. `reach` is as in `SimplexReach`.
template <Real T>
std::vector<Vertex<T>> solve_levels(const Table<T>& x, const Table<T>& targets,
                                    const std::vector<double>& levels,
                                    const std::vector<Vertex<T>>& starts, Index shift,
                                    Index reach) {
  std::vector<Vertex<T>> fits;
  fits.reserve(targets.columns * levels.size());
  if (x.rows > reach) {
    for (Index target = 0; target < targets.columns; ++target) {
      for (const T level : levels) {
        fits.push_back(solve_large<T>(x, targets.column(target), level));
      }
    }
    return fits;
  }
  const Design<T> design(x);
  Solver<T> solver(design);
  for (Index target = 0; target < targets.columns; ++target) {
    solver.set_response(targets.column(target));
    Rows start;
    for (const T level : levels) {
      const T* guess = nullptr;
      if (!starts.empty()) {
        const Vertex<T>& earlier = starts[fits.size()];
        start = earlier.basis;
        bool row_gone = false;
        for (Index& row : start) {
          row += shift;
          row_gone = row_gone || row < 0;
        }
        if (row_gone && earlier.coefficients.size() == x.columns) {
          guess = earlier.coefficients.data();
        }
      }
      fits.push_back(solver.solve(level, start, guess));
      start = fits.back().basis;
    }
  }
  return fits;
}

template <Real T>
std::vector<std::string> fit_warnings(const Result<T>& result) {
  std::vector<std::string> warnings;
  for (const Index j : result.fits.front().dropped) {
    warnings.push_back("the driver '" + result.name_of(j) +
                       "' is constant or a combination of those before it, and was dropped");
  }
  if (result.status() != Status::converged) {
    warnings.emplace_back("the numbers are too extreme for the optimum to be confirmed");
  }
  return warnings;
}

}  // namespace creditcycle::detail::quantile
