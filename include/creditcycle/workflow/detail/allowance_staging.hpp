#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/detail/cycle_steps.hpp>
#include <creditcycle/credit/detail/grade_ladder.hpp>
#include <creditcycle/credit/ecl_options.hpp>
#include <creditcycle/credit/exposure.hpp>

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace creditcycle::detail::credit {

inline bool has_origination(const Exposure& exposure) {
  return exposure.stage != Stage::impaired &&
         (exposure.origination_pd || exposure.origination_grade);
}

inline double blended_pd(const Curves<double>& curves, const Blend& blend, double years) {
  const auto pd = [&](Index column) {
    return column < curves.cumulative.cols() ? curves.at(years / curves.period_years, column) : 0;
  };
  return blend.share > 0 ? std::lerp(pd(blend.better), pd(blend.worse), blend.share)
                         : pd(blend.better);
}

/// What the ratios of `Allowance::pd_ratio` rest on.
struct Staging {
  const Chain* long_run;
  const GradeLadder* ladder;
  const EclOptions* options;
  std::vector<Curves<double>> scenarios;
  std::span<const double> weights;

  /// Fills `ratios` in those of the `rows` that have one.
  void compare(std::span<const Exposure> portfolio, std::span<const Index> rows,
               Vector<double>& ratios) const {
    double years = 1;
    for (const Index row : rows) {
      const Exposure& exposure = portfolio[row];
      years = (std::max)(years, has_ratio(exposure) ? *exposure.age + life(exposure) : 0);
    }
    const auto same = [this](Index) { return *long_run; };
    const auto expected = migration::compound<double>(same, static_cast<Index>(years) + 1, 1);
    for (const Index row : rows) {
      if (has_ratio(portfolio[row])) {
        ratios(row) = ratio(portfolio[row], expected);
      }
    }
  }

 private:
  [[nodiscard]] double life(const Exposure& exposure) const {
    return (std::max)(exposure.maturity, options->least_life);
  }
  [[nodiscard]] bool has_ratio(const Exposure& exposure) const {
    return has_origination(exposure) && exposure.age && life(exposure) > 0;
  }

  [[nodiscard]] double ratio(const Exposure& exposure, const Curves<double>& expected) const {
    const Blend now = ladder->place(exposure.pd, exposure.grade);
    double today = 0;
    for (std::size_t s = 0; s < scenarios.size(); ++s) {
      today += weights[s] * blended_pd(scenarios[s], now, life(exposure));
    }
    const Blend then =
        ladder->place(exposure.origination_pd, exposure.origination_grade.value_or(0));
    const double gone = blended_pd(expected, then, *exposure.age);
    const double by_maturity = blended_pd(expected, then, *exposure.age + life(exposure));
    const double floor = pd_over(options->pd_floor, life(exposure));
    const double foreseen = (std::max)(gone < 1 ? (by_maturity - gone) / (1 - gone) : 1, floor);
    today = (std::max)(today, floor);
    return today == foreseen ? 1 : foreseen > 0 ? today / foreseen : HUGE_VAL;
  }
};

}  // namespace creditcycle::detail::credit
