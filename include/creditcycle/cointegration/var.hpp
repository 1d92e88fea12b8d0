#pragma once

#include <creditcycle/cointegration/detail/design.hpp>
#include <creditcycle/cointegration/detail/estimate.hpp>
#include <creditcycle/cointegration/detail/given.hpp>
#include <creditcycle/cointegration/deterministic.hpp>
#include <creditcycle/cointegration/system_fit.hpp>
#include <creditcycle/cointegration/var_parameters.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>

#include <optional>
#include <vector>

namespace creditcycle {

/// A `Var` with its estimated or given parameters.
template <Real Scalar = double>
class VarFit : public SystemFit<Scalar> {
 public:
  using SystemFit<Scalar>::SystemFit;

  /// As `Var::from_parameters` takes them.
  [[nodiscard]] VarParameters parameters() const {
    return detail::cointegration::var_parameters_of(system_of(*this));
  }

  /// The same estimate, forecasting from the end of `rows`, which follow those it has seen.
  [[nodiscard]] VarFit update(const Sample<Scalar>& rows) const {
    VarFit next = *this;
    next.move_origin(rows);
    return next;
  }

  static VarFit from_record(const RecordView& record) {
    return VarFit(detail::cointegration::read_system<double>(record, false));
  }
};

/// The vector autoregression y(t) = D d(t) + B x(t) + A(1) y(t-1) + ... + A(p) y(t-p) + e(t) of a
/// sample's targets y, with its drivers x and deterministic terms d, by least squares.
struct Var {
  /// p, the longest lag; 0 leaves only the deterministic terms and the drivers.
  Index lags = 1;
  /// `none`, `constant` or `trend`.
  Deterministic deterministic = Deterministic::constant;
  /// The periods in a year, for centred seasonal dummies; 0 for none.
  Index seasons = 0;
  /// Lags whose matrices are held at zero.
  std::vector<Index> omitted_lags{};
  /// How the coefficients' covariance is estimated.
  StandardErrors errors = StandardErrors::classical;
  /// See `OlsOptions`.
  std::optional<Index> bandwidth{};
  /// Widens forecasts and paths by the classical error of the coefficients and of the covariance's
  /// scale: exactly at step 1, and to first order beyond. The mean stays as it is.
  bool parameter_uncertainty = false;

  /// Throws `InputError` on a gap, too few rows, a redundant column or a perfect fit.
  template <Real Scalar>
  [[nodiscard]] VarFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return VarFit<Scalar>(detail::cointegration::estimate(
        check, design(sample), sample.template cast<double>(), 0, 0, inference()));
  }

  /// A fit with the given parameters, which forecasts from the end of `sample`. That needs `lags`
  /// rows; the likelihood is of those after them. Throws `InputError` on a wrong shape.
  template <Real Scalar>
  [[nodiscard]] VarFit<Scalar> from_parameters(const Sample<Scalar>& sample,
                                               const VarParameters& parameters) const {
    return VarFit<Scalar>(detail::cointegration::given_var(
        check, design(sample), sample.template cast<double>(), parameters, inference()));
  }

 private:
  static constexpr detail::Check check{"Var"};

  template <Real Scalar>
  [[nodiscard]] detail::cointegration::Design design(const Sample<Scalar>& sample) const {
    return detail::cointegration::levels_design(
        check, {sample.target_count(), sample.driver_count(), lags, deterministic, seasons},
        omitted_lags);
  }
  [[nodiscard]] detail::cointegration::Inference inference() const {
    return {{errors, bandwidth}, parameter_uncertainty};
  }
};

}  // namespace creditcycle
