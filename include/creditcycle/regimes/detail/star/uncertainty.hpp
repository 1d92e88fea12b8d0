// Parameters in the units of the data: the estimate, and draws around it.
#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/numeric/householder.hpp>
#include <creditcycle/regimes/detail/star/data.hpp>
#include <creditcycle/regimes/detail/star/paths.hpp>
#include <creditcycle/regimes/detail/star/profile.hpp>
#include <creditcycle/regimes/detail/star/result.hpp>
#include <creditcycle/regimes/detail/star/search.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace creditcycle::detail::star {

inline constexpr Index parameter_draws = 64;

/// The regression that the `profile` has just solved at `point`.
template <Real T>
Equation equation_at(const Data<T>& data, const Profile<T>& profile, const Point& point,
                     int power) {
  const Index k = data.regressors();
  Matrix<T> coefficients(k, 2);
  for (Index i = 0; i < k; ++i) {
    coefficients(i, 0) = data.rotated(i) + (data.residual_length * profile.shift()[i]);
    coefficients(i, 1) = coefficients(i, 0) + (data.residual_length * profile.difference()[i]);
  }
  solve_upper_in_place(data.factor.data(), k, k, &coefficients(0, 0));
  solve_upper_in_place(data.factor.data(), k, k, &coefficients(0, 1));
  return {std::move(coefficients), std::exp(point[0]) / std::pow(data.variable_deviation, power),
          data.variable_mean + (data.variable_deviation * point[1])};
}

/// The running sum of the likelihood over the points of the `grid`, where each row of equal gamma
/// has the same prior, and then at the `optimum`. That counts as a point of the finest row, and
/// takes the weight where the likelihood is too narrow for the grid.
template <Real T>
std::vector<T> cumulative_likelihood(const Grid& grid, const std::vector<T>& ssr,
                                     const Optimum& optimum, Index freedom) {
  std::vector<T> sums;
  T width = 1;
  for (std::size_t row = 0; row + 1 < grid.row_starts.size(); ++row) {
    width = T(grid.row_starts[row + 1] - grid.row_starts[row]);
    for (Index i = grid.row_starts[row]; i < grid.row_starts[row + 1]; ++i) {
      sums.push_back((ssr[i] > optimum.ssr ? std::pow(optimum.ssr / ssr[i], T(freedom) / 2) : 1) /
                     width);
    }
  }
  sums.push_back(1 / width);
  std::partial_sum(sums.begin(), sums.end(), sums.begin());
  return sums;
}

/// Whether a few long paths of an equation leave the data far behind.
template <Real T>
bool explodes(const Estimate<T>& fit, const Equation& equation, const Origin<T>& origin) {
  constexpr Index paths = 8;
  constexpr Index steps = 60;
  Random random(fit.settings.seed);
  std::vector<T> values(paths * steps);
  for (T& shock : values) {
    shock = fit.shocks(random.below(fit.shocks.size()));
  }
  Matrix<T> drivers(steps, origin.drivers.size());
  for (Index j = 0; j < drivers.cols(); ++j) {
    std::fill_n(&drivers(0, j), steps, origin.drivers(j));
  }
  return propagate<T>(fit, equation, origin, drivers, {values.data(), paths, paths});
}

/// Gamma and the threshold are drawn from their likelihood on a grid, since on short samples it is
/// far from normal. Given them the model is linear, so the variance and the coefficients are drawn
/// as in least squares, the latter in opposite pairs. Unless the estimate itself explodes, a pair
/// that does is drawn again, a few times at most.
template <Real T>
std::vector<Equation> draw_parameters(const Data<T>& data, Profile<T>& profile, const Grid& grid,
                                      const std::vector<T>& ssr, const Optimum& optimum,
                                      const Estimate<T>& fit, const Origin<T>& origin) {
  constexpr Index most_attempts = 16 * parameter_draws;
  const Index k = data.regressors();
  // The difference between the regimes costs fewer degrees of freedom the more it is shrunk.
  const auto spent = k + 2 + Index(std::lround(T(k) / (1 + fit.settings.shrinkage)));
  const Index freedom = (std::max)(data.rows() - spent, Index{3});
  const std::vector<T> sums = cumulative_likelihood(grid, ssr, optimum, freedom);
  const bool screened = !explodes(fit, fit.equation, origin);
  const T deviation =
      length(fit.shocks.data(), fit.shocks.size()) / std::sqrt(T(fit.shocks.size()));
  Random random(derive_seed(fit.settings.seed, 1));
  std::vector<T> noise(2 * k);
  std::vector<Equation> draws;
  for (Index attempt = 0; attempt < most_attempts && std::ssize(draws) < parameter_draws;
       ++attempt) {
    const Index drawn =
        std::ranges::lower_bound(sums, sums.back() * random.uniform()) - sums.begin();
    const Point& point = drawn < std::ssize(grid.points) ? grid.points[drawn] : optimum.point;
    T chi_squared = 0;
    for (Index i = 0; i < freedom; ++i) {
      chi_squared += std::pow(random.normal(), 2);
    }
    const T sigma = std::sqrt(profile.move_to(point) / chi_squared);
    bool kept = true;
    for (int side = 0; side < 2; ++side) {
      for (T& z : noise) {
        z = side == 0 ? sigma * random.normal() : -z;
      }
      profile.move_to(point, noise);
      draws.push_back(equation_at(data, profile, point, fit.settings.curve.power));
      draws.back().scale = sigma * data.residual_length / deviation;
      kept = kept && !(screened && explodes(fit, draws.back(), origin));
    }
    draws.resize(draws.size() - (kept ? 0 : 2));
  }
  return draws;
}

}  // namespace creditcycle::detail::star
