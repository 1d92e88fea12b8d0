#pragma once

#include <creditcycle/cointegration/detail/design.hpp>
#include <creditcycle/cointegration/detail/estimate.hpp>
#include <creditcycle/cointegration/detail/given.hpp>
#include <creditcycle/cointegration/deterministic.hpp>
#include <creditcycle/cointegration/system_fit.hpp>
#include <creditcycle/cointegration/vecm_parameters.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>

#include <optional>

namespace creditcycle {

/// A `Vecm` with its estimated or given parameters.
template <Real Scalar = double>
class VecmFit : public SystemFit<Scalar> {
 public:
  using SystemFit<Scalar>::SystemFit;

  /// The number of long-run relations, as given or as the trace test chose it.
  [[nodiscard]] Index rank() const { return system_of(*this).rank; }

  /// The speeds of adjustment, K x rank.
  [[nodiscard]] Matrix<Scalar> alpha() const {
    return this->cast(system_of(*this).coefficients.bottomRows(rank()).transpose());
  }
  /// K x rank, of the kind that the model's `errors` names.
  [[nodiscard]] Matrix<Scalar> alpha_standard_errors() const {
    return this->cast(system_of(*this).standard_errors.bottomRows(rank()).transpose());
  }

  /// The relations, a column each, with a last row for a restricted constant or trend. By
  /// Johansen's normalisation its first `rank()` independent rows are the identity.
  [[nodiscard]] Matrix<Scalar> beta() const { return this->cast(system_of(*this).beta); }
  /// 0 in the normalised rows.
  [[nodiscard]] Matrix<Scalar> beta_standard_errors() const {
    return this->cast(system_of(*this).beta_errors);
  }

  /// Gamma(`lag`), with a row for each equation.
  [[nodiscard]] Matrix<Scalar> gamma(Index lag) const {
    detail::Check("gamma").between("the lag", lag, 1, this->lags() - 1);
    const Index targets = system_of(*this).design.targets;
    return this->cast(parameters().gamma.middleCols((lag - 1) * targets, targets));
  }

  /// As `Vecm::from_parameters` takes them.
  [[nodiscard]] VecmParameters parameters() const {
    return detail::cointegration::parameters_of(system_of(*this));
  }

  /// The same estimate, forecasting from the end of `rows`, which follow those it has seen.
  [[nodiscard]] VecmFit update(const Sample<Scalar>& rows) const {
    VecmFit next = *this;
    next.move_origin(rows);
    return next;
  }

  static VecmFit from_record(const RecordView& record) {
    return VecmFit(detail::cointegration::read_system<double>(record, true));
  }
};

/// The vector error-correction model of a sample's targets y, with its drivers x,
///   dy(t) = alpha beta' y(t-1) + Gamma(1) dy(t-1) + ... + Gamma(p-1) dy(t-p+1) + D d(t) + B x(t) +
///   e(t),
/// by Johansen's (1995) maximum likelihood. Rank 0 is a VAR in changes, and full rank one in
/// levels.
struct Vecm {
  /// p, the order of the VAR in levels.
  Index lags = 2;
  /// Left out, it is the first rank that the trace test does not reject at `significance`.
  std::optional<Index> rank{};
  /// The constant and trend, free or restricted to the relations.
  Deterministic deterministic = Deterministic::constant;
  /// The periods in a year, for centred seasonal dummies; 0 for none.
  Index seasons = 0;
  /// Of the trace tests that choose a rank that was left out.
  double significance = 0.05;
  /// Of the equations, given beta. Those of beta are classical.
  StandardErrors errors = StandardErrors::classical;
  /// See `OlsOptions`.
  std::optional<Index> bandwidth{};
  /// Widens forecasts and paths by the classical error of the coefficients and of the covariance's
  /// scale: to first order, beta included, and at the given rank. The mean stays as it is.
  bool parameter_uncertainty = false;

  /// Throws `InputError` on a gap, too few rows, a redundant column or a perfect fit.
  template <Real Scalar>
  [[nodiscard]] VecmFit<Scalar> fit(const Sample<Scalar>& sample) const {
    check.between("rank", rank.value_or(0), 0, sample.target_count());
    check.level("significance", significance);
    return VecmFit<Scalar>(detail::cointegration::estimate(
        check, design(sample), sample.template cast<double>(), rank, significance, inference()));
  }

  /// A fit with the given parameters, which forecasts from the end of `history`. That needs `lags`
  /// rows; the likelihood is of those after them. Throws `InputError` on a wrong shape.
  template <Real Scalar>
  [[nodiscard]] VecmFit<Scalar> from_parameters(const Sample<Scalar>& history,
                                                const VecmParameters& parameters) const {
    const Index relations = parameters.alpha.cols();
    check.equal("the number of columns of alpha", relations, rank.value_or(relations));
    return VecmFit<Scalar>(detail::cointegration::given_system(
        check, design(history), history.template cast<double>(), parameters, inference()));
  }
  /// The same, with its arguments in the other order.
  template <Real Scalar>
  [[nodiscard]] VecmFit<Scalar> from_parameters(const VecmParameters& parameters,
                                                const Sample<Scalar>& history) const {
    return from_parameters(history, parameters);
  }

 private:
  static constexpr detail::Check check{"Vecm"};

  template <Real Scalar>
  [[nodiscard]] detail::cointegration::Design design(const Sample<Scalar>& sample) const {
    return detail::cointegration::error_correction_design(
        check, {sample.target_count(), sample.driver_count(), lags, deterministic, seasons});
  }
  [[nodiscard]] detail::cointegration::Inference inference() const {
    return {{errors, bandwidth}, parameter_uncertainty};
  }
};

}  // namespace creditcycle
