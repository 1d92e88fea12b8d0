#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/ecl_options.hpp>
#include <creditcycle/credit/exposure.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>

namespace creditcycle::detail::credit {

/// The balance at the start of a step, discounted from its end, for each unit of today's. The
/// recursion is on present values, where an annuity's rounding errors do not grow.
template <std::floating_point T>
struct Balance {
  T owed;
  T carried;     // the factor on `owed` from step to step
  T repaid = 0;  // what is then taken off it
  T fading = 0;  // the factor on `repaid`

  void advance() {
    owed = (owed * carried) - repaid;
    repaid *= fading;
  }
};

/// An exposure on a calendar of steps of `step` years.
template <std::floating_point T>
struct Loan {
  Loan(const Exposure& exposure, const EclOptions& options, T step)
      : life((std::max)(exposure.maturity, options.least_life)),
        lgd(exposure.lgd),
        schedule(exposure.schedule ? &options.schedules[*exposure.schedule] : nullptr),
        force(std::log1p(T{exposure.effective_rate}) * step) {
    const T discount = std::exp(-force);
    const T prepayment = exposure.prepayment.value_or(options.prepayment);
    const T kept = prepayment > 0 ? std::pow(1 - prepayment, step) : 1;
    balance = {discount, discount * kept};
    if (exposure.repayment == Repayment::bullet ||
        (schedule != nullptr && schedule->ead.size() > 0)) {
      return;
    }
    const T steps = (std::max)(life / step, T{1});
    const bool level = exposure.repayment == Repayment::annuity && force != 0;
    const T instalment = level ? std::expm1(force) / -std::expm1(-force * steps) : 1 / steps;
    balance = {discount, level ? kept : discount * kept, discount * discount * kept * instalment,
               discount * kept};
  }

  double life;
  double lgd;
  const Schedule* schedule;
  /// log(1 + rate) over one step.
  T force;
  Balance<T> balance{};
};

/// What `values` of a schedule hold for the step that starts at `years`; `otherwise` if empty.
inline double scheduled(const Schedule& schedule, const Matrix<double>& values, double years,
                        Index scenario, double otherwise) {
  if (values.size() == 0) {
    return otherwise;
  }
  const double row =
      (std::min)((years / schedule.period_years) + 1e-9, static_cast<double>(values.rows() - 1));
  return values(static_cast<Index>(row), values.cols() == 1 ? 0 : scenario);
}

}  // namespace creditcycle::detail::credit
