#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/chain.hpp>
#include <creditcycle/migration/detail/shift.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include <cmath>
#include <concepts>
#include <optional>
#include <utility>

namespace creditcycle {

/// The one-factor model of Belkin, Suchower and Forest (1998). With c the long-run chance of ending
/// in some state or a worse one, that chance in a period with credit-cycle index Z is
///   Phi((Phi^-1(c) - sqrt(rho) Z) / sqrt(1 - rho)).
/// Z above 0 is a good period. A cell of 0 stays 0, and withdrawals keep their probability.
template <Real ScalarType = double>
class OneFactor {
 public:
  using Scalar = ScalarType;

  /// `correlation` is rho; 0.12 is the low end of the Basel range for corporate exposures. With a
  /// `migration_loading` L, rho serves default alone, and the survivors' moves have L^2 rho.
  explicit OneFactor(const TransitionMatrix<Scalar>& long_run, double correlation = 0.12,
                     std::optional<double> migration_loading = {})
      : shifter_(chain_of(long_run), migration_loading),
        period_years_(long_run.period_years()),
        correlation_(correlation),
        loading_(migration_loading) {
    constexpr detail::Check check("OneFactor");
    check.level("the correlation", correlation);
    check.within("the migration loading", migration_loading.value_or(1), 0, 1);
  }

  /// The mean of the shifted matrices over a standard normal Z.
  [[nodiscard]] TransitionMatrix<Scalar> long_run() const {
    return {shifter_.long_run(), period_years_};
  }
  /// The asset correlation, rho.
  [[nodiscard]] double correlation() const { return correlation_; }
  /// How far the survivors' moves shift, as a share of how far default does, if it was given.
  [[nodiscard]] std::optional<double> migration_loading() const { return loading_; }

  /// The matrix at Z = `z`. With a `variance`, the mean matrix over a normal Z around `z`. So
  /// shift(0) is the median period, and shift(0, 1) the long run.
  [[nodiscard]] TransitionMatrix<Scalar> shift(double z, double variance = 0) const {
    detail::migration::Chain chain = shifter_.long_run();
    chain.rows = probabilities(z, variance);
    return {std::move(chain), period_years_};
  }

  /// The probabilities of `shift`, computed in the type of `z`.
  template <Number T>
  [[nodiscard]] Matrix<T> probabilities(const T& z, double variance = 0) const {
    using Working = detail::Working<T>;
    constexpr detail::Check check("OneFactor::shift");
    check.within("z", detail::value_of(z), -1e300, 1e300);
    check.within("the variance", variance, 0, 1e300);
    const detail::migration::Shift<Working> shift{
        Working(z * -std::sqrt(detail::Constant<Working>{correlation_})),
        correlation_ * (1 - variance)};
    if constexpr (std::same_as<T, double>) {
      return shifter_.rows({&shift, 1});
    } else {
      const detail::migration::Shifter<Working> shifter(shifter_.long_run(), loading_);
      return detail::matrix_cast<T>(shifter.rows({&shift, 1}));
    }
  }

  /// The Z at which a portfolio with `weights` in the grades has this default rate. Throws
  /// `InputError` if none gives it: a grade whose long-run PD is 0 never defaults.
  template <NumberSeries Weights>
  [[nodiscard]] double solve(double default_rate, const Weights& weights) const {
    constexpr detail::Check check("OneFactor::solve");
    const Vector<double> shares =
        detail::migration::portfolio_shares(check, shifter_.long_run(), detail::to_vector(weights));
    return -shifter_.solve(check, shares, default_rate, correlation_).stress /
           std::sqrt(correlation_);
  }

  [[nodiscard]] Record to_record() const {
    return Record::of_type("one_factor")
        .set("long_run", long_run())
        .set("correlation", correlation_)
        .set("migration_loading", loading_);
  }
  static OneFactor from_record(const RecordView& record) {
    record.expect_type("one_factor");
    const RecordView loading = record["migration_loading"];
    return OneFactor(record["long_run"].as<TransitionMatrix<Scalar>>(),
                     record["correlation"].number(0, 1),
                     loading.is_null() ? std::nullopt : std::optional(loading.number(0, 1)));
  }

 private:
  detail::migration::Shifter<double> shifter_;
  double period_years_;
  double correlation_;
  std::optional<double> loading_;
};

}  // namespace creditcycle
