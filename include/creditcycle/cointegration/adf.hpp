#pragma once

#include <creditcycle/cointegration/detail/design.hpp>
#include <creditcycle/cointegration/detail/reduction.hpp>
#include <creditcycle/cointegration/detail/tables.hpp>
#include <creditcycle/cointegration/deterministic.hpp>
#include <creditcycle/cointegration/lag_order.hpp>
#include <creditcycle/cointegration/tabulated_test.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle {

/// The regression of the augmented Dickey-Fuller test.
struct AdfOptions {
  /// The lagged changes in the regression. Left out, `criterion` chooses among 0 to `max_lags` on
  /// one sample, and the choice is refitted on every row it can use.
  std::optional<Index> lags{};
  /// `none`, `constant` or `trend`.
  Deterministic deterministic = Deterministic::constant;
  /// Left out, Schwert's (1989) 12 (n / 100)^(1/4), but at most n^3 / 12,000, or n^3 / 80,000 with
  /// a trend, rounded. Either is shortened until the regression can be fitted.
  std::optional<Index> max_lags{};
  /// Chooses the lags where `lags` is left out.
  Criterion criterion = Criterion::aic;
};

namespace detail::cointegration {

inline double cubic(const std::array<double, 4>& c, double x) {
  return c[0] + (x * (c[1] + (x * (c[2] + (x * c[3])))));
}

inline UnitRootTest dickey_fuller_test(double statistic, Deterministic deterministic, Index rows) {
  const DickeyFullerSurface& with_terms =
      deterministic == Deterministic::trend ? dickey_fuller_trend : dickey_fuller_constant;
  const DickeyFullerSurface& surface =
      deterministic == Deterministic::none ? dickey_fuller_none : with_terms;
  UnitRootTest test;
  test.name = "Augmented Dickey-Fuller";
  test.statistic = statistic;
  test.observations = rows;
  const double t = std::clamp(statistic, surface.lowest, surface.highest);
  test.p_value = normal_cdf(cubic(t <= surface.split ? surface.left : surface.right, t));
  const double inverse = 1 / static_cast<double>(rows);
  test.critical = {.ten_percent = cubic(surface.critical[0], inverse),
                   .five_percent = cubic(surface.critical[1], inverse),
                   .one_percent = cubic(surface.critical[2], inverse)};
  if (rows < 20) {
    test.warnings.emplace_back("the p-value is asymptotic, and there are fewer than 20 rows");
  }
  return test;
}

/// The change on the deterministic terms, the lagged level and then the lagged changes.
inline Design dickey_fuller_design(const Check& check, Deterministic deterministic, Index lags) {
  Design design =
      exogenous_design(check, {.targets = 1, .lags = lags + 1, .deterministic = deterministic});
  design.add_targets(Term::level, 1);
  for (Index lag = 1; lag <= lags; ++lag) {
    design.add_targets(Term::change, lag);
  }
  design.short_run = std::ssize(design.terms);
  design.add_targets(Term::change, 0);
  return design;
}

/// The longest search that keeps the 5% test's size below 10%, by simulation of random walks.
inline Index longest_sound_search(Index rows, Deterministic deterministic) {
  const auto n = static_cast<double>(rows);
  const double cap =
      std::round(n * n * n / (deterministic == Deterministic::trend ? 80'000 : 12'000));
  return static_cast<Index>((std::min)(cap, static_cast<double>(Limits::lags)));
}

/// Adds to `warnings` wherever the search was cut short, or went too far for the rows.
template <Real T>
Index choose_changes(const Check& check, const Sample<T>& sample, const AdfOptions& options,
                     Index fixed, std::vector<std::string>& warnings) {
  const auto n = static_cast<double>(sample.size());
  const auto schwert = static_cast<Index>(std::ceil(12 * std::pow(n / 100, 0.25)));
  const Index sound = longest_sound_search(sample.size(), options.deterministic);
  const Index longest = std::clamp((sample.size() - fixed - 3) / 2, Index{0},
                                   options.max_lags.value_or((std::min)(schwert, sound)));
  const LagSelection selection = compare_fitting_lags(
      check, [&](Index lags) { return dickey_fuller_design(check, options.deterministic, lags); },
      sample, longest, false);
  const Index lags = selection.best(options.criterion);
  warnings = selection.warnings;
  if (lags > sound) {
    warnings.push_back("with " + std::to_string(lags) +
                       " lags chosen on so few rows, the test rejects too often");
  }
  if (options.max_lags ? longest < *options.max_lags : lags == longest && longest < schwert) {
    warnings.push_back(few_rows_warning(longest));
  }
  return lags;
}

template <Real T>
UnitRootTest dickey_fuller(const Vector<T>& series, const AdfOptions& options) {
  constexpr Check check("adf");
  refuse_restricted_terms(check, options.deterministic);
  check.between("lags", options.lags.value_or(0), 0, Limits::lags);
  check.between("max_lags", options.max_lags.value_or(0), 0, Limits::lags);
  const Sample<T> sample(series);
  const Index fixed = dickey_fuller_design(check, options.deterministic, 0).short_run - 1;
  std::vector<std::string> warnings;
  const Index lags =
      options.lags ? *options.lags : choose_changes(check, sample, options, fixed, warnings);
  // With the level as the last regressor, its t statistic can be read off the triangle.
  Design design = dickey_fuller_design(check, options.deterministic, lags);
  std::rotate(design.terms.begin() + fixed, design.terms.begin() + fixed + 1,
              design.terms.end() - 1);
  const Matrix<T> factor = factorize(check, design, sample);
  const Index last = design.regressors();
  const Index rows = sample.size() - design.order;
  const double deviation = factor(last, last) / std::sqrt(static_cast<double>(rows - last));
  UnitRootTest test =
      dickey_fuller_test(factor(last - 1, last) / deviation, options.deterministic, rows);
  test.lags = lags;
  test.warnings.insert(test.warnings.end(), warnings.begin(), warnings.end());
  return test;
}

CREDITCYCLE_INSTANCE(UnitRootTest dickey_fuller(const Vector<double>&, const AdfOptions&));

}  // namespace detail::cointegration

/// The augmented Dickey-Fuller test, whose null is a unit root: the t statistic of y(t-1) in the
/// regression of the change of y. The p-value is MacKinnon's (1994), and the critical values are
/// MacKinnon's (2010) for the sample's size. Throws `InputError` on a gap or a perfect fit.
template <NumberSeries Series>
UnitRootTest adf(const Series& series, const AdfOptions& options = {}) {
  return detail::cointegration::dickey_fuller(detail::to_vector(series), options);
}

}  // namespace creditcycle
