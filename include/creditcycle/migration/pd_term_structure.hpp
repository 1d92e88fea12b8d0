#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/chain.hpp>
#include <creditcycle/migration/detail/curves.hpp>
#include <creditcycle/migration/detail/records.hpp>
#include <creditcycle/migration/rating_scale.hpp>
#include <creditcycle/numeric/number_functions.hpp>

#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// What the rows and columns of a given table of PDs stand for.
struct TermStructureOptions {
  /// The length of one period: 0.25 for a quarter.
  double period_years = 1;
  /// Names the columns, which are otherwise numbered from 0.
  std::optional<RatingScale> scale{};
};

/// The probability of default by each future period, for each grade of today. Every matrix is
/// periods x grades, with the first period in row 0.
template <Number ScalarType = double>
class PdTermStructure {
  using Working = detail::Working<ScalarType>;
  using Curves = detail::migration::Curves<Working>;
  using Form = detail::migration::PdForm;

 public:
  using Scalar = ScalarType;

  /// For the library's functions. Users start from `from_cumulative` or its like.
  explicit PdTermStructure(Curves curves) : curves_(std::move(curves)) {}

  /// From the PD by the end of each period, periods x grades. It and the next two throw
  /// `InputError` unless the cumulative PDs rise within [0, 1].
  template <Dense Values>
  static PdTermStructure from_cumulative(const Values& pds,
                                         const TermStructureOptions& options = {}) {
    return from(pds, Form::cumulative, options);
  }
  /// From each period's PD as seen today, periods x grades. They add up to the cumulative PD.
  template <Dense Values>
  static PdTermStructure from_marginal(const Values& pds,
                                       const TermStructureOptions& options = {}) {
    return from(pds, Form::marginal, options);
  }
  /// From a forecast of each period's default rate among the survivors.
  template <Dense Values>
  static PdTermStructure from_conditional(const Values& pds,
                                          const TermStructureOptions& options = {}) {
    return from(pds, Form::conditional, options);
  }

  /// The number of periods, and so of rows.
  [[nodiscard]] Index periods() const { return curves_.cumulative.rows(); }
  /// The number of grades, and so of columns.
  [[nodiscard]] Index grades() const { return curves_.cumulative.cols(); }
  /// The length of one period: 0.25 for a quarter.
  [[nodiscard]] double period_years() const { return curves_.period_years; }
  /// How far the structure reaches.
  [[nodiscard]] double years() const { return period_years() * static_cast<double>(periods()); }
  /// The grades that the columns stand for.
  [[nodiscard]] RatingScale scale() const { return curves_.scale; }

  /// F(t): default by the end of period t.
  [[nodiscard]] Matrix<Scalar> cumulative() const {
    return detail::matrix_cast<Scalar>(curves_.cumulative);
  }
  /// 1 - F(t).
  [[nodiscard]] Matrix<Scalar> survival() const { return tabulate(&Curves::survival); }
  /// F(t) - F(t-1): default in period t.
  [[nodiscard]] Matrix<Scalar> marginal() const { return tabulate(&Curves::marginal); }
  /// (F(t) - F(t-1)) / (1 - F(t-1)): default in period t, given survival to it.
  [[nodiscard]] Matrix<Scalar> conditional() const { return tabulate(&Curves::conditional); }

  /// F at any time up to `years()`, with a constant hazard inside each period.
  [[nodiscard]] Working cumulative_at(double time_years, Index grade = 0) const {
    constexpr detail::Check check("PdTermStructure::cumulative_at");
    check.between("the grade", grade, 0, grades() - 1);
    check.within("the time in years", time_years, 0, years() * (1 + 1e-12));
    return curves_.at(detail::Constant<Working>{time_years} / period_years(), grade);
  }

  /// Whether nobody held the grade in the data, so that its PDs are no estimate.
  [[nodiscard]] bool is_empty(Index grade) const {
    detail::Check("PdTermStructure::is_empty").between("the grade", grade, 0, grades() - 1);
    return curves_.support[grade] == detail::migration::Support::empty;
  }
  /// Reasons to doubt the PDs, such as a grade that nobody held.
  [[nodiscard]] std::vector<std::string> warnings() const { return curves_.warnings; }

  /// The same PDs in another scalar type.
  template <Number Other>
  [[nodiscard]] PdTermStructure<Other> cast() const {
    return PdTermStructure<Other>(curves_.template cast<detail::Working<Other>>());
  }

  [[nodiscard]] Record to_record() const
    requires Real<Scalar>
  {
    return detail::migration::curves_record(curves_);
  }
  static PdTermStructure from_record(const RecordView& record)
    requires Real<Scalar>
  {
    return PdTermStructure(detail::migration::read_curves(record));
  }

  /// The stored curves, for the library's own functions.
  friend const Curves& curves_of(const PdTermStructure& structure) { return structure.curves_; }

  /// The cumulative PDs, with a dash for an empty grade, then the warnings.
  friend std::ostream& operator<<(std::ostream& out, const PdTermStructure& structure) {
    std::vector<std::vector<std::string>> table(structure.periods() + 1, {"years"});
    for (Index j = 0; j < structure.grades(); ++j) {
      table[0].push_back(structure.scale().name(j));
    }
    for (Index t = 1; t <= structure.periods(); ++t) {
      table[t] = {detail::format_number(static_cast<double>(t) * structure.period_years(), 4)};
      for (Index j = 0; j < structure.grades(); ++j) {
        const double pd =
            structure.is_empty(j) ? missing<> : detail::value_of(structure.curves_.after(t, j));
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
  template <Dense Values>
  static PdTermStructure from(const Values& pds, Form form, const TermStructureOptions& options) {
    return PdTermStructure(detail::migration::curves_from(detail::matrix_cast<Working>(pds), form,
                                                          options.period_years, options.scale));
  }

  [[nodiscard]] Matrix<Scalar> tabulate(Working (Curves::*value)(Index, Index) const) const {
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
