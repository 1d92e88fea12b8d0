#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/chain.hpp>
#include <creditcycle/migration/rating_scale.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

struct TermStructureOptions {
  /// The length of one period: 0.25 for a quarter.
  double period_years = 1;
  /// Names the columns, which are otherwise numbered from 0.
  std::optional<RatingScale> scale{};
};

namespace detail::migration {

struct Curves {
  RatingScale scale;
  /// Periods x grades.
  Matrix<double> cumulative;
  double period_years;
  std::vector<Support> support;
  std::vector<std::string> warnings;

  /// The cumulative PD after `periods`, which may be 0.
  [[nodiscard]] double after(Index periods, Index grade) const {
    return periods == 0 ? 0 : cumulative(periods - 1, grade);
  }
  [[nodiscard]] double marginal(Index period, Index grade) const {
    return cumulative(period, grade) - after(period, grade);
  }
  /// It is 1 where nobody has survived to the period.
  [[nodiscard]] double conditional(Index period, Index grade) const {
    const double survival = 1 - after(period, grade);
    return survival > 0 ? (std::min)(marginal(period, grade) / survival, 1.0) : 1;
  }
};

inline RatingScale numbered_grades(Index count) {
  std::vector<std::string> names(count);
  for (Index i = 0; i < count; ++i) {
    names[i] = std::to_string(i);
  }
  return RatingScale(std::move(names));
}

/// `advance(cumulative PD so far, the period's value)` gives the next cumulative PD.
inline Curves curves_from(Matrix<double> values, const TermStructureOptions& options,
                          double (*advance)(double, double)) {
  constexpr Check check("PdTermStructure");
  check.rows(values.rows(), 1);
  check_years(check, "period_years", options.period_years);
  RatingScale scale = options.scale ? *options.scale : numbered_grades(values.cols());
  check.equal("the number of columns", values.cols(), scale.grades());
  const auto is_probability = [](double value) { return value >= 0 && value <= 1; };
  check.each("the PDs", values, is_probability, "a fraction between 0 and 1");
  for (Index j = 0; j < values.cols(); ++j) {
    for (Index t = 1; t < values.rows(); ++t) {
      const double next = advance(values(t - 1, j), values(t, j));
      // The slack is for the rounding of marginal PDs in single precision.
      if (next < values(t - 1, j) || next > 1 + 1e-6) {
        check.fail("the cumulative PD in row " + std::to_string(t) + " of grade " + scale.name(j),
                   next, "between the one before it and 1");
      }
      values(t, j) = (std::min)(next, 1.0);
    }
  }
  std::vector<Support> support(values.cols(), Support::observed);
  return {std::move(scale), std::move(values), options.period_years, std::move(support), {}};
}

}  // namespace detail::migration

/// The probability of default by each future period, for each grade of today. Every matrix is
/// periods x grades, with the first period in row 0.
template <Real ScalarType = double>
class PdTermStructure {
 public:
  using Scalar = ScalarType;

  explicit PdTermStructure(detail::migration::Curves curves) : curves_(std::move(curves)) {}

  /// Each of these throws `InputError` unless the cumulative PDs rise within [0, 1].
  template <Dense Values>
  static PdTermStructure from_cumulative(const Values& pds,
                                         const TermStructureOptions& options = {}) {
    return from(detail::to_matrix(pds), options, [](double, double pd) { return pd; });
  }
  template <Dense Values>
  static PdTermStructure from_marginal(const Values& pds,
                                       const TermStructureOptions& options = {}) {
    return from(detail::to_matrix(pds), options, [](double sum, double pd) { return sum + pd; });
  }
  /// From a forecast of each period's default rate among the survivors.
  template <Dense Values>
  static PdTermStructure from_conditional(const Values& pds,
                                          const TermStructureOptions& options = {}) {
    return from(detail::to_matrix(pds), options,
                [](double sum, double pd) { return sum + ((1 - sum) * pd); });
  }

  [[nodiscard]] Index periods() const { return curves_.cumulative.rows(); }
  [[nodiscard]] Index grades() const { return curves_.cumulative.cols(); }
  [[nodiscard]] double period_years() const { return curves_.period_years; }
  /// How far the structure reaches.
  [[nodiscard]] double years() const { return period_years() * static_cast<double>(periods()); }
  [[nodiscard]] RatingScale scale() const { return curves_.scale; }

  /// F(t): default by the end of period t.
  [[nodiscard]] Matrix<Scalar> cumulative() const { return curves_.cumulative.cast<Scalar>(); }
  /// 1 - F(t).
  [[nodiscard]] Matrix<Scalar> survival() const {
    return (1 - curves_.cumulative.array()).template cast<Scalar>();
  }
  /// F(t) - F(t-1): default in period t.
  [[nodiscard]] Matrix<Scalar> marginal() const { return tabulate(&Curves::marginal); }
  /// (F(t) - F(t-1)) / (1 - F(t-1)): default in period t, given survival to it.
  [[nodiscard]] Matrix<Scalar> conditional() const { return tabulate(&Curves::conditional); }

  /// F at any time up to `years()`, with a constant hazard inside each period.
  [[nodiscard]] double cumulative_at(double time_years, Index grade = 0) const {
    constexpr detail::Check check("PdTermStructure::cumulative_at");
    check.between("the grade", grade, 0, grades() - 1);
    check.within("the time in years", time_years, 0, years() * (1 + 1e-12));
    const double position = time_years / period_years();
    const Index period = (std::min)(static_cast<Index>(position), periods() - 1);
    const double share = position - static_cast<double>(period);
    const double before = curves_.after(period, grade);
    if (share == 0) {
      return before;
    }
    return before -
           ((1 - before) * std::expm1(share * std::log1p(-curves_.conditional(period, grade))));
  }

  /// Whether nobody held the grade in the data, so that its PDs are no estimate.
  [[nodiscard]] bool is_empty(Index grade) const {
    detail::Check("PdTermStructure::is_empty").between("the grade", grade, 0, grades() - 1);
    return curves_.support[grade] == detail::migration::Support::empty;
  }
  [[nodiscard]] std::vector<std::string> warnings() const { return curves_.warnings; }

  template <Real Other>
  [[nodiscard]] PdTermStructure<Other> cast() const {
    return PdTermStructure<Other>(curves_);
  }

  friend const detail::migration::Curves& curves_of(const PdTermStructure& structure) {
    return structure.curves_;
  }

  /// The cumulative PDs, with a dash for an empty grade, then the warnings.
  friend std::ostream& operator<<(std::ostream& out, const PdTermStructure& structure) {
    std::vector<std::vector<std::string>> table(structure.periods() + 1, {"years"});
    for (Index j = 0; j < structure.grades(); ++j) {
      table[0].push_back(structure.scale().name(j));
    }
    for (Index t = 1; t <= structure.periods(); ++t) {
      table[t] = {detail::format_number(static_cast<double>(t) * structure.period_years(), 4)};
      for (Index j = 0; j < structure.grades(); ++j) {
        const double pd = structure.is_empty(j) ? missing<> : structure.curves_.after(t, j);
        table[t].push_back(detail::format_cell(pd, 4));
      }
    }
    out << detail::format_table(table);
    for (const std::string& warning : structure.warnings()) {
      out << "Warning: " << warning << '\n';
    }
    return out;
  }

 private:
  using Curves = detail::migration::Curves;

  static PdTermStructure from(Matrix<double> values, const TermStructureOptions& options,
                              double (*advance)(double, double)) {
    return PdTermStructure(detail::migration::curves_from(std::move(values), options, advance));
  }

  [[nodiscard]] Matrix<Scalar> tabulate(double (Curves::*value)(Index, Index) const) const {
    Matrix<Scalar> table(periods(), grades());
    for (Index j = 0; j < grades(); ++j) {
      for (Index t = 0; t < periods(); ++t) {
        table(t, j) = static_cast<Scalar>((curves_.*value)(t, j));
      }
    }
    return table;
  }

  Curves curves_;
};

}  // namespace creditcycle
