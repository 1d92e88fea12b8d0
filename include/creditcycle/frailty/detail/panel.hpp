#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/frailty/detail/cell_design.hpp>
#include <creditcycle/frailty/detail/effects.hpp>
#include <creditcycle/frailty/parameters.hpp>
#include <creditcycle/linear/detail/binomial_density.hpp>
#include <creditcycle/linear/detail/sample_counts.hpp>
#include <creditcycle/linear/detail/sandwich.hpp>
#include <creditcycle/numeric/cholesky.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle::detail::frailty {

using binomial::Density;
using binomial::largest_magnitude;
using binomial::Stretch;
using binomial::Terms;

/// The options of `Frailty`, whatever its link.
struct Settings {
  CellEffects intercepts;
  CellEffects loadings;
  CellEffects sensitivities;
  double least_persistence;
  Likelihood likelihood;
  Index draws;
  std::uint64_t seed;
  Index max_iterations;
  double tolerance;
  bool parameter_uncertainty;
  OlsOptions errors;

  [[nodiscard]] bool robust() const { return errors.errors != StandardErrors::classical; }
};

/// The largest lower bound of the persistence that leaves room to search.
inline constexpr double most_least_persistence = 0.99;

inline Index used_drivers(const Settings& settings, Index drivers) {
  return settings.sensitivities.kind() == CellEffects::Kind::none ? 0 : drivers;
}

inline void check_draws(const Check& check, Index draws, Index periods) {
  if (draws != 0) {
    check.between("draws, unless 0,", draws, 4, Limits::draws);
  }
  check.size("draws x periods", {draws, periods});
}

inline void check_settings(const Check& check, const Settings& settings, Index periods) {
  check_draws(check, settings.draws, periods);
  check.between("max_iterations", settings.max_iterations, 1, Limits::iterations);
  check.within("least_persistence", settings.least_persistence, -1, most_least_persistence);
  check.positive("tolerance", settings.tolerance);
  check.that(settings.intercepts.kind() != CellEffects::Kind::none,
             "the intercepts cannot be none");
  check_errors(check, settings.errors, (std::max)(periods, Index{1}));
}

/// A vector of the `size` values from `first` on.
template <Real T>
Vector<T> segment_of(const T* first, Index size) {
  return Eigen::Map<const Vector<T>>(first, size);
}

/// A sample as the estimator sees it, with the drivers standardised.
template <Real T>
struct Panel {
  Counts<T> counts;
  PanelDesign<T> regressors{};  ///< the intercepts, then each driver's sensitivities
  Matrix<T> to_units{};  ///< upper triangular: turns their coefficients into the user's units
  Effects<T> effects{};
  Vector<T> limits{};  ///< an infinite intercept for a cell left out, else 0
  std::vector<std::string> names{};
  std::vector<std::string> warnings{};
};

/// H such that `intercepts` H = `patterns`, if there is one. Then centring a driver only moves the
/// intercepts.
template <Real T>
std::optional<Matrix<T>> absorption(const Matrix<T>& intercepts, const Matrix<T>& patterns,
                                    const Vector<T>& limits) {
  const auto of_kept_cells = [&](Matrix<T> values) {
    for (Index i = 0; i < values.size(); ++i) {
      values(i) = limits(i % limits.size()) != 0 ? 0 : values(i);
    }
    return values;
  };
  const Matrix<T> basis = of_kept_cells(intercepts);
  Matrix<T> targets = of_kept_cells(patterns);
  const auto factor = cholesky<T>(cross_product(basis, basis));
  if (!factor) {
    return std::nullopt;
  }
  Matrix<T> shares = cholesky_solve<T>(*factor, cross_product(basis, targets));
  add_product(-1, basis, shares, targets);
  constexpr T rounding = 1e-8;
  for (Index i = 0; i < targets.size(); ++i) {
    if (std::abs(targets(i)) >= rounding) {
      return std::nullopt;
    }
  }
  return shares;
}

/// Also names the coefficients.
template <Real T>
Effects<T> effects_of(const Check& check, const Settings& settings, const Sample<T>& sample,
                      const Counts<T>& counts, std::vector<std::string>& names,
                      std::vector<std::string>& warnings) {
  const std::vector<Label> labels = sample.labels();
  const auto design = [&](const CellEffects& effects) {
    return cell_design(check, partitions_of(check, effects, labels, sample.target_names()), counts,
                       warnings);
  };
  const auto name = [&](const std::string& stem, const CellDesign<T>& columns) {
    for (const std::string& suffix : columns.suffixes) {
      names.push_back(stem + suffix);
    }
  };
  const Index drivers = used_drivers(settings, sample.driver_count());
  const CellDesign<T> intercepts = design(settings.intercepts);
  const CellDesign<T> sensitivities =
      design(drivers > 0 ? settings.sensitivities : CellEffects::none());
  const CellDesign<T> loadings = design(settings.loadings);
  Effects<T> effects{intercepts.patterns, sensitivities.patterns, loadings.patterns, drivers};
  check.between("the number of coefficients", effects.first_loading(), 1, most_coefficients);
  name("intercept", intercepts);
  for (Index m = 0; m < drivers; ++m) {
    name(sample.driver_names()[m], sensitivities);
  }
  name("loading", loadings);
  if (effects.has_frailty()) {
    names.emplace_back("persistence");
  }
  return effects;
}

/// Sets the regressors, with each driver standardised and then divided by its entry in `shrink`.
template <Real T>
void set_regressors(const Sample<T>& sample, const Vector<T>& shrink, Panel<T>& panel) {
  const Effects<T>& effects = panel.effects;
  panel.to_units = Matrix<T>::Identity(effects.first_loading(), effects.first_loading());
  panel.regressors = {};
  panel.regressors.add(Vector<T>::Ones(sample.size()), effects.intercepts);
  if (effects.drivers == 0) {
    return;
  }
  const auto shares = absorption(effects.intercepts, effects.sensitivities, panel.limits);
  const auto drivers = sample.drivers();
  for (Index m = 0; m < effects.drivers; ++m) {
    auto driver = binomial::standardized<T>(
        segment_of(drivers.data() + (m * drivers.outerStride()), sample.size()),
        shares.has_value());
    driver.values /= shrink(m);
    driver.scale *= shrink(m);
    panel.regressors.add(driver.values, effects.sensitivities);
    for (Index k = 0; k < effects.sensitivities.cols(); ++k) {
      const Index p = effects.first_of_driver(m) + k;
      panel.to_units(p, p) /= driver.scale;
      if (shares) {
        subtract_multiple(driver.centre / driver.scale, &(*shares)(0, k), &panel.to_units(0, p),
                          shares->rows());
      }
    }
  }
}

template <Real T>
Panel<T> panel_of(const Check& check, const Settings& settings, const Sample<T>& sample) {
  const bool has_frailty = settings.loadings.kind() != CellEffects::Kind::none;
  const Index drivers = used_drivers(settings, sample.driver_count());
  check_settings(check, settings, sample.size());
  check.rows(sample.size(), drivers + (has_frailty ? 4 : 2));
  Panel<T> panel{.counts = binomial::counts_of(check, sample)};
  panel.limits =
      leave_out(partitions_of(check, settings.intercepts, sample.labels(), sample.target_names()),
                panel.counts, panel.warnings);
  check.that(panel.counts.defaults.sum() > 0,
             "no class of cells has both defaults and survivors, so nothing can be estimated");
  panel.effects = effects_of(check, settings, sample, panel.counts, panel.names, panel.warnings);
  if (drivers > 0) {
    check.finite("the drivers", sample.drivers(), sample.driver_names());
  }
  set_regressors<T>(sample, Vector<T>::Ones(drivers), panel);
  binomial::check_identified(check, panel.regressors, panel.counts, panel.names);
  return panel;
}

}  // namespace creditcycle::detail::frailty
