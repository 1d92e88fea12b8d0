#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/ecl_options.hpp>
#include <creditcycle/credit/exposure.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>

namespace creditcycle::detail::credit {

/// The balance at the start of a step, discounted from its end, for each unit of today's. An
/// annuity's is followed in present values, where its rounding errors do not grow.
template <std::floating_point T>
struct Balance {
  T scale;       // for prepayment and discounting
  T kept;        // the factor on `scale` from step to step
  T repaid = 0;  // what the next step takes off `left`
  T fading = 0;  // the factor on `repaid`
  T left = 1;

  [[nodiscard]] T owed() const { return scale * left; }
  void advance() {
    scale *= kept;
    left -= repaid;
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
    if (exposure.repayment == Repayment::annuity && force != 0) {
      balance = {discount, kept, std::expm1(-force) / std::expm1(-force * steps), discount};
    } else {
      balance = {discount, discount * kept, 1 / steps, 1};
    }
  }

  double life;
  double lgd;
  const Schedule* schedule;
  /// log(1 + rate) over one step.
  T force;
  Balance<T> balance{};
};

/// The scenarios that are valued side by side. Banks have three to five.
inline constexpr int scenario_lanes = 4;

/// A `Schedule`'s EAD x LGD in so many scenarios. A part that it leaves empty counts as 1.
class ScheduleColumns {
 public:
  /// `lanes` scenarios from `first` on, for steps of `step` years.
  ScheduleColumns(const Schedule& schedule, Index first, Index lanes, double step)
      : rows_a_step_(step / schedule.period_years),
        ead_(schedule.ead, first, lanes),
        lgd_(schedule.lgd, first, lanes) {}

  /// At the start of step `k`.
  [[nodiscard]] double at(Index k, std::size_t lane) const {
    const auto row = static_cast<Index>((std::min)((static_cast<double>(k) * rows_a_step_) + 1e-9,
                                                   static_cast<double>(Limits::values)));
    return ead_.columns[lane][(std::min)(row, ead_.last)] *
           lgd_.columns[lane][(std::min)(row, lgd_.last)];
  }

 private:
  struct Part {
    Part(const Matrix<double>& values, Index first, Index lanes)
        : last(values.size() > 0 ? values.rows() - 1 : 0) {
      static constexpr double one = 1;
      for (Index lane = 0; lane < std::ssize(columns); ++lane) {
        const Index column = values.cols() > 1 && lane < lanes ? first + lane : 0;
        columns[lane] = values.size() > 0 ? values.col(column).data() : &one;
      }
    }
    Index last;
    std::array<const double*, scenario_lanes> columns{};
  };

  double rows_a_step_;
  Part ead_;
  Part lgd_;
};

}  // namespace creditcycle::detail::credit
