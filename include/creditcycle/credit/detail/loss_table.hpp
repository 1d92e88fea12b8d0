#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/exposure.hpp>
#include <creditcycle/migration/pd_term_structure.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace creditcycle::detail::credit {

/// The PDs of up to four scenarios, side by side so that they share vector lanes, an exposure's
/// discount factors and its balances.
class LossTable {
 public:
  static constexpr std::size_t width = 4;
  using Lanes = std::array<double, width>;

  struct Losses {
    Lanes twelve_month;
    Lanes lifetime;
  };

  /// The scenarios have the same grades and period, and at least `periods` of them.
  LossTable(std::span<const migration::Curves* const> scenarios, Index periods)
      : used_(scenarios.size()),
        periods_(periods),
        period_years_(scenarios[0]->period_years),
        marginal_(periods * scenarios[0]->cumulative.cols()),
        survival_(marginal_.size()),
        log_stay_(marginal_.size()) {
    for (std::size_t lane = 0; lane < used_; ++lane) {
      for (Index at = 0; at < std::ssize(marginal_); ++at) {
        const Index grade = at / periods;
        const Index t = at % periods;
        marginal_[at][lane] = scenarios[lane]->marginal(t, grade);
        survival_[at][lane] = 1 - scenarios[lane]->after(t, grade);
        log_stay_[at][lane] = std::log1p(-scenarios[lane]->conditional(t, grade));
      }
    }
  }

  /// The discounted loss for each unit of EAD x LGD.
  [[nodiscard]] Losses losses(const Exposure& exposure) const {
    const double force = std::log1p(exposure.effective_rate);
    const bool runs_off = exposure.repayment == Repayment::amortising && exposure.maturity > 0;
    const Terms terms{
        .first = exposure.grade * periods_,
        .force = force,
        .discount = std::exp(-force * period_years_),
        .run_off = runs_off ? period_years_ / (std::max)(exposure.maturity, period_years_) : 0};
    const Lanes lifetime = until(exposure.maturity, terms);
    return {exposure.maturity > 1 ? until(1, terms) : lifetime, lifetime};
  }

 private:
  struct Terms {
    Index first;      // the grade's first row in the tables
    double force;     // log(1 + rate)
    double discount;  // over one period
    double run_off;   // the share of today's balance that is repaid each period
  };

  [[nodiscard]] Lanes until(double years, const Terms& terms) const {
    const double position = years / period_years_;
    const Index whole = (std::min)(static_cast<Index>(position + 1e-9), periods_);
    Lanes sum{};
    double discount = 1;
    double balance = 1;
    for (const Lanes& marginal : std::span(marginal_).subspan(terms.first, whole)) {
      discount *= terms.discount;
      const double weight = discount * balance;
      Eigen::Array4d::Map(sum.data()) += weight * Eigen::Array4d::Map(marginal.data());
      balance -= terms.run_off;
    }
    if (const double share = position - static_cast<double>(whole);
        share > 1e-9 && whole < periods_) {
      const Index at = terms.first + whole;
      const double weight = std::exp(-terms.force * years) * balance;
      for (std::size_t lane = 0; lane < used_; ++lane) {
        sum[lane] -= weight * survival_[at][lane] * std::expm1(share * log_stay_[at][lane]);
      }
    }
    return sum;
  }

  std::size_t used_;
  Index periods_;
  double period_years_;
  std::vector<Lanes> marginal_;
  std::vector<Lanes> survival_;
  std::vector<Lanes> log_stay_;  // log of the chance of surviving the period
};

}  // namespace creditcycle::detail::credit
