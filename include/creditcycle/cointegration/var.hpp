#pragma once

#include <creditcycle/cointegration/detail/design.hpp>
#include <creditcycle/cointegration/detail/estimate.hpp>
#include <creditcycle/cointegration/deterministic.hpp>
#include <creditcycle/cointegration/system_fit.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>

#include <utility>
#include <vector>

namespace creditcycle {

template <Real Scalar = double>
class VarFit : public SystemFit<Scalar> {
 public:
  using SystemFit<Scalar>::SystemFit;

  /// The same estimate, forecasting from the end of `rows`, which follow those it has seen.
  [[nodiscard]] VarFit update(const Sample<Scalar>& rows) const {
    VarFit next = *this;
    next.move_origin(rows);
    return next;
  }
};

/// The vector autoregression y(t) = D d(t) + B x(t) + A(1) y(t-1) + ... + A(p) y(t-p) + e(t) of a
/// sample's targets y, with its drivers x and deterministic terms d, by least squares.
struct Var {
  Index lags = 1;
  /// `none`, `constant` or `trend`.
  Deterministic deterministic = Deterministic::constant;
  /// The periods in a year, for centred seasonal dummies; 0 for none.
  Index seasons = 0;
  /// Lags whose matrices are held at zero.
  std::vector<Index> omitted_lags{};

  /// Throws `InputError` on a gap, too few rows, a redundant column or a perfect fit.
  template <Real Scalar>
  [[nodiscard]] VarFit<Scalar> fit(const Sample<Scalar>& sample) const {
    namespace system = detail::cointegration;
    constexpr detail::Check check("Var");
    const system::Layout layout{sample.target_count(), sample.driver_count(), lags, deterministic,
                                seasons};
    return VarFit<Scalar>(system::estimate(check,
                                           system::levels_design(check, layout, omitted_lags),
                                           sample.template cast<double>(), 0, 0));
  }
};

}  // namespace creditcycle
