#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/detail/loan.hpp>
#include <creditcycle/credit/ecl_options.hpp>
#include <creditcycle/migration/detail/curves.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/numeric/number_functions.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <span>
#include <utility>
#include <vector>

namespace creditcycle::detail::credit {

/// A cyclical LGD is tabulated for long-run LGDs that are multiples of 1 / `lgd_nodes`.
inline constexpr Index lgd_nodes = 200;

/// The node at or below `lgd`, and how far it is towards the next.
inline std::pair<Index, double> lgd_node(double lgd) {
  const double position = (std::max)(lgd * lgd_nodes, 1.0);
  const Index node = (std::min)(static_cast<Index>(position), lgd_nodes - 1);
  return {node, position - static_cast<double>(node)};
}

/// What one scenario holds for the grades.
template <Number T>
struct Outlook {
  const migration::Curves<T>* curves;
  /// For each node, years x grades: the year's LGD over the long-run one. Empty if that is 1.
  std::vector<Matrix<T>> lgd_factors{};
};

/// The scenarios' PDs on the loans' calendar, four side by side so that they share vector lanes, an
/// exposure's discount factors and its balances. A last column has no risk but the floor's.
template <Number T>
class LossTable {
 public:
  static constexpr Index width = scenario_lanes;
  using Group = Lanes<T, scenario_lanes>;
  using Plain = Constant<T>;

  /// The outlooks have the same grades and period, reach `years`, and outlive the table.
  LossTable(std::span<const Outlook<T>> outlooks, double years, const EclOptions& options)
      : outlooks_(outlooks),
        step_(options.steps_per_year ? 1 / static_cast<Plain>(*options.steps_per_year)
                                     : outlooks[0].curves->period_years),
        steps_((std::max)(static_cast<Index>(std::ceil((years / step_) - 1e-9)), Index{1})),
        columns_(outlooks[0].curves->cumulative.cols() + 1),
        floored_from_(columns_, steps_) {
    Check("ecl").size("3 x steps x grades x scenarios", {3, steps_, columns_, groups() * width});
    marginal_.assign(groups() * columns_ * steps_, zeros());
    survival_ = log_stay_ = marginal_;
    for (Index scenario = 0; scenario < std::ssize(outlooks); ++scenario) {
      for (Index column = 0; column < columns_; ++column) {
        fill(scenario, column, pd_over(Plain{options.pd_floor}, step_));
      }
    }
  }

  [[nodiscard]] Plain step() const { return step_; }
  [[nodiscard]] Index groups() const { return (std::ssize(outlooks_) + width - 1) / width; }
  /// Whether the floor raises a PD of the column within `years`, in some scenario.
  [[nodiscard]] bool is_floored(Index column, double years) const {
    return floored_from_[column] < steps_ &&
           static_cast<Plain>(floored_from_[column]) < (years / step_) - 1e-9;
  }

  /// The discounted loss from defaults within `years`, for each unit of EAD.
  [[nodiscard]] Group loss(const Loan<Plain>& loan, double years, Index group, Index column) const {
    if (loan.schedule == nullptr) {
      return summed(loan, years, group, column,
                    [](Group& sum, Plain owed, const Group& pd, Index) { add(sum, owed, pd); });
    }
    const ScheduleColumns schedule(*loan.schedule, group * width, lanes(group), value_of(step_));
    return summed(loan, years, group, column,
                  [&](Group& sum, Plain owed, const Group& pd, Index k) {
                    Group amounts = zeros();
                    for (Index lane = 0; lane < width; ++lane) {
                      amounts.set(lane, T(owed * schedule.at(k, lane)));
                    }
                    sum += pd * amounts;
                  });
  }

  [[nodiscard]] Index lanes(Index group) const {
    return (std::min)(width, static_cast<Index>(outlooks_.size()) - (group * width));
  }
  static Group zeros() { return Group(T(0.0)); }
  template <Number Weight>
  CREDITCYCLE_INLINE static void add(Group& sum, const Weight& weight, const Group& values) {
    sum += values * Group(T(weight));
  }

 private:
  void fill(Index scenario, Index column, Plain floor) {
    const migration::Curves<T>& curves = *outlooks_[scenario].curves;
    const Plain periods = step_ / curves.period_years;
    const Index lane = scenario % width;
    const Index first = (((scenario / width) * columns_) + column) * steps_;
    T before(0.0);
    T alive(1.0);
    for (Index k = 0; k < steps_; ++k) {
      const T after =
          column + 1 < columns_ ? curves.at(static_cast<Plain>(k + 1) * periods, column) : before;
      const T lost = after < before ? T(0.0) : T(after - before);
      const T left(1.0 - before);
      T pd = lost < left ? T(lost / left) : T(1.0);
      if (value_of(pd) < floor * (1 - 1e-9)) {
        pd = T(floor);
        floored_from_[column] = (std::min)(floored_from_[column], k);
      }
      survival_[first + k].set(lane, alive);
      marginal_[first + k].set(lane, T(alive * pd));
      log_stay_[first + k].set(lane, log_survival(pd));
      alive = T(alive - marginal_[first + k][lane]);
      before = after;
    }
  }

  /// `add_step(sum, owed, pd, k)` adds the discounted exposure that defaults in step k.
  template <std::invocable<Group&, Plain, const Group&, Index> AddStep>
  [[nodiscard]] Group summed(const Loan<Plain>& loan, double years, Index group, Index column,
                             AddStep add_step) const {
    const Plain position = years / step_;
    const Index whole = (std::min)(static_cast<Index>(position + 1e-9), steps_);
    const Index first = ((group * columns_) + column) * steps_;
    const bool scheduled = loan.schedule != nullptr && loan.schedule->lgd.size() > 0;
    const bool cyclical = !scheduled && !outlooks_[0].lgd_factors.empty() && column + 1 < columns_;
    // A run of steps shares one LGD.
    const Index run = cyclical ? static_cast<Index>(std::lround(1 / step_)) : steps_;
    const Plain share = whole < steps_ ? position - static_cast<Plain>(whole) : 0;
    Balance<Plain> balance = loan.balance;
    Group sum = zeros();
    const Index begun = share > 1e-9 ? whole + 1 : whole;
    for (Index k = 0, year = 0; year * run < begun; ++year) {
      const Index end = (year + 1) * run;
      Group defaults = zeros();
      for (const Index last = (std::min)(end, whole); k < last; ++k) {
        add_step(defaults, balance.owed(), marginal_[first + k], k);
        balance.advance();
      }
      if (whole < (std::min)(end, begun)) {
        add_step(defaults, balance.owed() * std::exp(loan.force * (1 - share)),
                 part_of_step(first + whole, share, group), whole);
      }
      if (cyclical) {
        follow_cycle(defaults, loan.lgd, year, group, column);
      }
      add(sum, scheduled ? 1 : loan.lgd, defaults);
    }
    return sum;
  }

  /// The PDs of the first `share` of a step, at a constant hazard.
  [[nodiscard]] Group part_of_step(Index at, Plain share, Index group) const {
    Group pds = zeros();
    for (Index lane = 0; lane < lanes(group); ++lane) {
      pds.set(lane, T(survival_[at][lane] * pd_of_log_survival(T(log_stay_[at][lane] * share))));
    }
    return pds;
  }

  /// Multiplies `defaults` by the year's LGD over the long-run `lgd`.
  void follow_cycle(Group& defaults, double lgd, Index year, Index group, Index column) const {
    const auto [node, share] = lgd_node(lgd);
    for (Index lane = 0; lane < lanes(group); ++lane) {
      const std::vector<Matrix<T>>& factors = outlooks_[(group * width) + lane].lgd_factors;
      const T factor(T(factors[node](year, column) * (1 - share)) +
                     T(factors[node + 1](year, column) * share));
      defaults.set(lane, T(defaults[lane] * factor));
    }
  }

  std::span<const Outlook<T>> outlooks_;
  Plain step_;
  Index steps_;
  Index columns_;
  std::vector<Index> floored_from_;  // each column's first step at the floor
  std::vector<Group> marginal_;
  std::vector<Group> survival_;
  std::vector<Group> log_stay_;  // log of the chance of surviving the step
};

}  // namespace creditcycle::detail::credit
