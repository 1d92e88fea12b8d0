#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/chain.hpp>
#include <creditcycle/migration/rating_scale.hpp>
#include <creditcycle/numeric/number_functions.hpp>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::migration {

/// What a `PdTermStructure` holds.
template <Number T>
struct Curves {
  RatingScale scale;
  /// Periods x grades.
  Matrix<T> cumulative;
  double period_years;
  std::vector<Support> support;
  std::vector<std::string> warnings;

  /// The cumulative PD after `periods`, which may be 0.
  [[nodiscard]] T after(Index periods, Index grade) const {
    return periods == 0 ? T(0.0) : cumulative(periods - 1, grade);
  }
  [[nodiscard]] T survival(Index period, Index grade) const {
    return T(1.0 - cumulative(period, grade));
  }
  [[nodiscard]] T marginal(Index period, Index grade) const {
    return T(cumulative(period, grade) - after(period, grade));
  }
  /// It is 1 where nobody has survived to the period.
  [[nodiscard]] T conditional(Index period, Index grade) const {
    const T alive(1.0 - after(period, grade));
    const T lost = marginal(period, grade);
    return lost < alive ? T(lost / alive) : T(1.0);
  }

  /// The cumulative PD after any number of periods, with a constant hazard inside each. The last
  /// period's goes on beyond it.
  [[nodiscard]] T at(Constant<T> periods, Index grade) const {
    // Rounding must not reach into a period in which all default.
    constexpr double slack = 1e-11;
    const Index period = (std::min<Index>)(static_cast<Index>(periods + slack), cumulative.rows());
    const Constant<T> share = periods - static_cast<Constant<T>>(period);
    T pd = after(period, grade);
    if (share > (period == 0 ? 0 : slack)) {
      pd += T(T(1.0 - pd) *
              pd_over(conditional((std::min)(period, cumulative.rows() - 1), grade), share));
    }
    return pd;
  }

  template <Number Other>
  [[nodiscard]] Curves<Other> cast() const {
    return {scale, matrix_cast<Other>(cumulative), period_years, support, warnings};
  }
};

inline RatingScale numbered_grades(Index count) {
  std::vector<std::string> names(count);
  for (Index i = 0; i < count; ++i) {
    names[i] = std::to_string(i);
  }
  return RatingScale(std::move(names));
}

enum class PdForm : std::uint8_t { cumulative, marginal, conditional };

template <Number T>
Curves<T> curves_from(Matrix<T> values, PdForm form, double period_years,
                      const std::optional<RatingScale>& named) {
  constexpr Check check("PdTermStructure");
  check.rows(values.rows(), 1);
  check_years(check, "period_years", period_years);
  RatingScale scale = named ? *named : numbered_grades(values.cols());
  check.equal("the number of columns", values.cols(), scale.grades());
  const auto is_probability = [](double value) { return value >= 0 && value <= 1; };
  check.each("the PDs", matrix_cast<double>(values), is_probability, "a fraction between 0 and 1");
  for (Index j = 0; j < values.cols(); ++j) {
    for (Index t = 1; t < values.rows(); ++t) {
      const T& before = values(t - 1, j);
      T next = form == PdForm::conditional ? T(T(1.0 - before) * values(t, j)) : values(t, j);
      next += form == PdForm::cumulative ? T(0.0) : before;
      // The slack is for the rounding of marginal PDs in single precision.
      if (next < before || value_of(next) > 1 + 1e-6) {
        check.fail("the cumulative PD in row " + std::to_string(t) + " of grade " + scale.name(j),
                   value_of(next), "between the one before it and 1");
      }
      values(t, j) = (std::min)(next, T(1.0));
    }
  }
  std::vector<Support> support(values.cols(), Support::observed);
  return {std::move(scale), std::move(values), period_years, std::move(support), {}};
}

}  // namespace creditcycle::detail::migration
