#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/test_result.hpp>
#include <creditcycle/numeric/distributions.hpp>
#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/regimes/detail/star/data.hpp>
#include <creditcycle/regimes/star_transition.hpp>

#include <algorithm>
#include <array>
#include <optional>
#include <tuple>
#include <utility>

namespace creditcycle {

struct LinearityOptions {
  Index lags = 1;
  TransitionVariable transition{};
  bool intercept = true;
};

struct LinearityTest : TestResult {
  /// Of the terms in s, s^2 and s^3, each given the lower powers. Where the second is the smallest,
  /// Terasvirta (1994) chooses the exponential transition, and otherwise the logistic.
  std::array<double, 3> power_p_values{1, 1, 1};
};

namespace detail::star {

/// Nothing if the auxiliary regression leaves no degree of freedom.
template <Real T>
std::optional<LinearityTest> test_linearity(const Data<T>& data) {
  const Index rows = data.basis.rows();
  const Index k = data.basis.cols();
  Matrix<T> terms(rows, 4 * k);
  terms.leftCols(k) = data.basis;
  for (Index j = k; j < terms.cols(); ++j) {
    terms.col(j) = terms.col(j - k).cwiseProduct(data.variable);
  }
  // Where s is itself a regressor, the intercept's terms repeat its own and drop out.
  const Qr<T> qr = decompose_qr(std::move(terms), 1e-7);
  if (qr.rank() == rows) {
    return std::nullopt;
  }
  const Vector<T> rotated = apply_qt<T>(qr, data.residuals);
  const auto f_test = [&](Index smaller, Index larger) {
    const auto added = static_cast<double>(larger - smaller);
    const auto left = static_cast<double>(rows - larger);
    const double gain = rotated.segment(smaller, larger - smaller).squaredNorm();
    const double statistic =
        added > 0 ? gain / added / (rotated.tail(rows - larger).squaredNorm() / left) : 0;
    return std::pair(statistic, f_survival(statistic, added, left));
  };
  const auto rank_below = [&](Index power) {
    return std::ranges::lower_bound(qr.independent, power * k) - qr.independent.begin();
  };
  LinearityTest test;
  test.name = "Luukkonen-Saikkonen-Terasvirta linearity test";
  std::tie(test.statistic, test.p_value) = f_test(k, qr.rank());
  test.degrees_of_freedom = static_cast<double>(qr.rank() - k);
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
