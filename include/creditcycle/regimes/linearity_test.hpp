#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/numeric/householder.hpp>
#include <creditcycle/regimes/detail/star/curve.hpp>
#include <creditcycle/regimes/detail/star/data.hpp>
#include <creditcycle/regimes/star_transition.hpp>

#include <algorithm>
#include <array>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

namespace creditcycle {

/// The linear model that `linearity_test` tests, and the variable of the alternative.
struct LinearityOptions {
  /// How many earlier values of the target are regressors.
  Index lags = 1;
  /// The variable s that moves the model between its regimes.
  TransitionVariable transition{};
  /// Whether the regressors include a constant.
  bool intercept = true;
};

/// The F test of all the powers of s together. A low p-value rejects the linear model.
struct LinearityTest : TestResult {
  /// Of the terms in s, s^2 and s^3, each given the lower powers. Where the second is the smallest,
  /// Terasvirta (1994) chooses the exponential transition, and otherwise the logistic.
  std::array<double, 3> power_p_values{1, 1, 1};
};

namespace detail::star {

/// Nothing if the auxiliary regression leaves no degree of freedom.
template <Real T>
std::optional<LinearityTest> test_linearity(const Data<T>& data) {
  constexpr T redundant = 1e-7;
  const Index rows = data.rows();
  const Index k = data.regressors();
  WorkArray<T> terms(rows * 4 * k);
  std::copy_n(data.basis.data(), rows * k, terms.data());
  for (Index j = k; j < 4 * k; ++j) {
    multiply_columns(&terms[(j - k) * rows], data.variable.data(), &terms[j * rows], rows);
  }
  // Where s is itself a regressor, the intercept's terms repeat its own and drop out.
  std::vector<T> tau(4 * k);
  std::vector<Index> independent(4 * k);
  const Reflections<T> q =
      qr_in_place(terms.data(), rows, 4 * k, tau.data(), independent.data(), redundant);
  if (q.rank == rows) {
    return std::nullopt;
  }
  WorkArray<T> rotated(rows);
  std::copy_n(data.residuals.data(), rows, rotated.data());
  q.apply_qt(rotated.data());
  const auto squares = [&](Index first, Index last) {
    return sum_of_products(&rotated[first], &rotated[first], last - first);
  };
  const auto f_test = [&](Index smaller, Index larger) {
    const auto added = static_cast<double>(larger - smaller);
    const auto left = static_cast<double>(rows - larger);
    const double gain = squares(smaller, larger);
    const double statistic = added > 0 ? gain / added / (squares(larger, rows) / left) : 0;
    return std::pair(statistic, f_survival(statistic, added, left));
  };
  const auto rank_below = [&](Index power) {
    return std::lower_bound(independent.begin(), independent.begin() + q.rank, power * k) -
           independent.begin();
  };
  LinearityTest test;
  test.name = "Luukkonen-Saikkonen-Terasvirta linearity test";
  std::tie(test.statistic, test.p_value) = f_test(k, q.rank);
  test.degrees_of_freedom = static_cast<double>(q.rank - k);
  test.observations = rows;
  for (Index power = 1; power <= 3; ++power) {
    test.power_p_values[power - 1] = f_test(rank_below(power), rank_below(power + 1)).second;
  }
  return test;
}

CREDITCYCLE_INSTANCE(std::optional<LinearityTest> test_linearity(const Data<double>&));

}  // namespace detail::star

/// The F test of Luukkonen, Saikkonen and Terasvirta (1988): whether the regressors times s, s^2
/// and s^3 add to the linear model. Throws `InputError` unless there are four rows for each
/// regressor, and one more.
template <Real Scalar>
LinearityTest linearity_test(const Sample<Scalar>& sample, const LinearityOptions& options = {}) {
  constexpr detail::Check check("linearity_test");
  const auto data = detail::star::prepare(
      check, sample.template cast<double>(), options.lags, options.intercept,
      detail::star::resolved(check, options.transition, sample.driver_names()), 4, 1);
  return detail::star::test_linearity(data).value_or(LinearityTest{});
}

}  // namespace creditcycle
