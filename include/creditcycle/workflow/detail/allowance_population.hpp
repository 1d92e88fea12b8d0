#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/laws.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/detail/cycle_steps.hpp>
#include <creditcycle/credit/detail/population.hpp>
#include <creditcycle/credit/rate_forecast.hpp>
#include <creditcycle/workflow/allowance_options.hpp>
#include <creditcycle/workflow/detail/allowance_grades.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace creditcycle::detail::credit {

/// What a segment's rates are rates of.
struct RateUnits {
  Index per_year = 1;
  bool annualised = false;
  /// 1 unless they are loss rates.
  double lgd = 1;

  /// The PD of one step.
  template <Number T>
  [[nodiscard]] T step_pd(const T& rate) const {
    return pd_over(T(rate / lgd), 1 / static_cast<Constant<T>>(annualised ? per_year : 1));
  }
  [[nodiscard]] double annual_pd(double rate) const {
    return pd_over(step_pd(rate), static_cast<double>(per_year));
  }
  [[nodiscard]] double rate(double annual_pd) const {
    return lgd * pd_over(annual_pd, 1 / static_cast<double>(annualised ? 1 : per_year));
  }
};

struct HistoryMoments {
  double mean;
  /// Of the probit; none for a single rate.
  std::optional<double> deviation;
};

inline std::optional<HistoryMoments> moments_of(const Vector<double>& history) {
  double count = 0;
  double sum = 0;
  for (const double rate : history) {
    count += std::isnan(rate) ? 0 : 1;
    sum += std::isnan(rate) ? 0 : rate;
  }
  if (count < 2) {
    return count == 0 ? std::nullopt : std::optional(HistoryMoments{sum, {}});
  }
  const double mean = sum / count;
  double squares = 0;
  for (const double rate : history) {
    squares += std::isnan(rate) ? 0 : (rate - mean) * (rate - mean);
  }
  return HistoryMoments{mean, probit_deviation(mean, squares / (count - 1))};
}

/// The obligors whose rate was forecast, in the terms of the one-factor model.
struct Population {
  RateUnits units;
  /// In the grades; empty if the segment shows no cycle.
  Vector<double> shares{};
  double level_shift = 0;
  double correlation = 0;
  /// The probit deviation of a forecast that carries no information.
  double deviation = 0;

  [[nodiscard]] bool is_cyclical() const { return shares.size() > 0; }
};

/// The probit deviation of the population's rate under a standard normal Z.
inline double long_run_deviation(const Shifter<double>& shifter, const Population& population,
                                 double correlation) {
  const auto rate = [&](double z) {
    const Shift<double> shift{population.level_shift + (std::sqrt(correlation) * z), correlation};
    return population.units.rate((std::min)(shifter.rate(population.shares, shift), 1.0));
  };
  constexpr NormalLaw factor{.location = 0, .deviation = 1};
  const double mean = factor.expectation(rate);
  return probit_deviation(
      mean, factor.expectation([&](double z) { return std::pow(rate(z) - mean, 2); }));
}

/// `original` is the long run before grades were added to it, and `held` what the portfolio holds.
inline Vector<double> shares_behind(const Check& check, const RateSegment& segment,
                                    std::optional<double> mean_pd, const Chain& original,
                                    const Holdings& held, PdLevel level) {
  Vector<double> shares = Vector<double>::Zero(held.shares.size());
  if (segment.grade) {
    shares(*segment.grade) = 1;
  } else if (segment.grade_weights.size() > 0) {
    shares.head(original.grades()) =
        migration::portfolio_shares(check, original, segment.grade_weights);
  } else if (held.any && (level == PdLevel::history || !mean_pd)) {
    shares = held.shares;
  } else if (mean_pd) {
    shares.head(original.grades()) = shares_giving(original, *mean_pd);
  }
  return shares;
}

inline Population population_of(const Check& check, const RateSegment& segment, RateUnits units,
                                const Shifter<double>& shifter, const Chain& original,
                                const Holdings& held, const AllowanceOptions& options) {
  const std::optional<HistoryMoments> past = moments_of(segment.history);
  check.that(past || options.level == PdLevel::matrix, "the level needs the segment's history");
  const auto mean_pd = past ? std::optional(units.annual_pd(past->mean)) : std::nullopt;
  Population population{units,
                        shares_behind(check, segment, mean_pd, original, held, options.level)};
  if (mean_pd == 0.0 || default_rate_of(shifter.long_run(), population.shares) == 0) {
    return {units};
  }
  if (options.level == PdLevel::history) {
    population.level_shift = shifter.solve(check, population.shares, *mean_pd, 0).stress;
  }
  const auto deviation_at = [&](double rho) {
    return long_run_deviation(shifter, population, rho);
  };
  const bool estimated = !options.correlation && past && past->deviation;
  population.correlation = estimated ? invert_cdf(deviation_at, *past->deviation, 0.001, 0.5)
                                     : options.correlation.value_or(0.12);
  population.deviation =
      (std::max)(deviation_at(population.correlation), estimated ? *past->deviation : 0);
  return population;
}

}  // namespace creditcycle::detail::credit
