#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/frailty/detail/cell_design.hpp>
#include <creditcycle/frailty/parameters.hpp>
#include <creditcycle/linear/detail/sample_counts.hpp>
#include <creditcycle/numeric/cholesky.hpp>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle::detail::frailty {

using binomial::add_block;
using binomial::add_scaled;
using binomial::copy_of;
using binomial::cross_product;
using binomial::Density;
using binomial::dot;
using binomial::largest_magnitude;
using binomial::product;
using binomial::Terms;
using binomial::transposed;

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
};

inline void check_draws(const Check& check, Index draws, Index periods) {
  if (draws != 0) {
    check.between("draws, unless 0,", draws, 4, Limits::draws);
  }
  check.size("draws x periods", {draws, periods});
}

inline void check_settings(const Check& check, const Settings& settings, Index periods) {
  check_draws(check, settings.draws, periods);
  check.between("max_iterations", settings.max_iterations, 1, Limits::iterations);
  check.within("least_persistence", settings.least_persistence, -1, 0.99);
  check.positive("tolerance", settings.tolerance);
  check.that(settings.intercepts.kind() != CellEffects::Kind::none,
             "the intercepts cannot be none");
}

/// A sample as the estimator sees it, with the drivers standardised.
template <Real T>
struct Panel {
  Counts<T> counts;
  PanelDesign<T> regressors;  ///< the intercepts, then each driver's sensitivities
  Matrix<T> to_units;         ///< upper triangular: turns their coefficients into the user's units
  Matrix<T> loading_patterns;
  Vector<T> limits;  ///< an infinite intercept for a cell left out, else 0
  std::vector<std::string> names;
  std::vector<std::string> warnings;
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
  add_block(-1, product(basis, shares), targets);
  const bool spanned = largest_magnitude({targets.data(), targets.data() + targets.size()}) < 1e-8;
  return spanned ? std::optional(shares) : std::nullopt;
}

template <Real T>
void add_drivers(const Sample<T>& sample, const CellDesign<T>& design, Panel<T>& panel) {
  const Index width = design.patterns.cols();
  const auto shares = absorption(panel.regressors.patterns, design.patterns, panel.limits);
  const Matrix<T> drivers = sample.drivers();
  for (Index m = 0; m < drivers.cols(); ++m) {
    const auto driver = binomial::standardized<T>(copy_of(column(drivers, m)), shares.has_value());
    const Index first = panel.regressors.size();
    panel.regressors.add(driver.values, design.patterns);
    for (Index p = first; p < first + width; ++p) {
      panel.to_units(p, p) /= driver.scale;
    }
    if (shares) {
      add_block(-driver.centre / driver.scale, *shares, panel.to_units, 0, first);
    }
    for (const std::string& suffix : design.suffixes) {
      panel.names.push_back(sample.driver_names()[m] + suffix);
    }
  }
}

template <Real T>
Panel<T> panel_of(const Check& check, const Settings& settings, const Sample<T>& sample) {
  const bool has_frailty = settings.loadings.kind() != CellEffects::Kind::none;
  const Index drivers =
      settings.sensitivities.kind() == CellEffects::Kind::none ? 0 : sample.driver_count();
  check_settings(check, settings, sample.size());
  check.rows(sample.size(), drivers + (has_frailty ? 4 : 2));
  Panel<T> panel;
  panel.counts = binomial::counts_of(check, sample);
  const std::vector<Label> labels = sample.labels();
  const auto partitions = [&](const CellEffects& effects) {
    return partitions_of(check, effects, labels, sample.target_names());
  };
  const auto design = [&](const CellEffects& effects) {
    return cell_design(check, partitions(effects), panel.counts.obligors, panel.warnings);
  };
  panel.limits = leave_out(partitions(settings.intercepts), panel.counts, panel.warnings);
  check.that(panel.counts.defaults.sum() > 0,
             "no class of cells has both defaults and survivors, so nothing can be estimated");

  const CellDesign<T> intercepts = design(settings.intercepts);
  const CellDesign<T> sensitivities =
      design(drivers > 0 ? settings.sensitivities : CellEffects::none());
  const CellDesign<T> loadings = design(settings.loadings);
  const Index size = intercepts.patterns.cols() + (drivers * sensitivities.patterns.cols());
  check.between("the number of coefficients", size, 1, most_coefficients);
  panel.to_units = Matrix<T>::Identity(size, size);
  panel.regressors.add(Vector<T>::Ones(sample.size()), intercepts.patterns);
  for (const std::string& suffix : intercepts.suffixes) {
    panel.names.push_back("intercept" + suffix);
  }
  if (drivers > 0) {
    check.finite("the drivers", sample.drivers(), sample.driver_names());
    add_drivers(sample, sensitivities, panel);
  }
  binomial::check_identified(check, panel.regressors, panel.counts.obligors, panel.names);
  panel.loading_patterns = loadings.patterns;
  for (const std::string& suffix : loadings.suffixes) {
    panel.names.push_back("loading" + suffix);
  }
  if (has_frailty) {
    panel.names.emplace_back("persistence");
  }
  return panel;
}

template <Real T>
void check_cycle(const Check& check, const Vector<T>& loadings, double persistence, Index cells) {
  check.equal("the number of loadings", loadings.size(), cells);
  const auto moderate = [](double loading) { return std::abs(loading) <= 100; };
  check.each("the loadings", loadings, moderate, "between -100 and 100");
  check.within("the persistence", persistence, -0.9999, 0.9999);
}

/// Periods x cells: the intercepts plus the drivers' effect.
template <Real T>
Matrix<T> fixed_signal(const Check& check, const FrailtyParameters& parameters,
                       const Matrix<T>& drivers) {
  const auto is_number = [](double value) { return !std::isnan(value); };
  check.each("the intercepts", parameters.intercepts, is_number, "a number");
  Matrix<T> signal = Matrix<T>::Zero(drivers.rows(), parameters.intercepts.size());
  if (parameters.sensitivities.size() > 0) {
    check.equal("the number of rows of sensitivities", parameters.sensitivities.rows(),
                signal.cols());
    check.equal("the number of drivers", drivers.cols(), parameters.sensitivities.cols());
    check.finite("the drivers", drivers);
    check.finite("the sensitivities", parameters.sensitivities);
    signal = product(drivers, transposed(parameters.sensitivities));
    check.finite("the drivers' effect on the signal", signal);
  }
  for (Index j = 0; j < signal.cols(); ++j) {
    for (T& value : column(signal, j)) {
      value += parameters.intercepts(j);
    }
  }
  return signal;
}

/// Counts with the part of their signal that is known.
template <Real T>
struct Evidence {
  Counts<T> counts;
  Matrix<T> offset;
};

/// A sample at given parameters, with the cells of infinite intercept emptied.
template <Real T>
Evidence<T> evidence_of(const Check& check, const FrailtyParameters& parameters,
                        const Sample<T>& sample) {
  check.rows(sample.size(), 1);
  check.equal("the number of cells", sample.target_count(), parameters.intercepts.size());
  check_cycle(check, parameters.loadings, parameters.persistence, sample.target_count());
  Evidence<T> evidence;
  evidence.counts = binomial::counts_of(check, sample);
  evidence.offset = fixed_signal<T>(check, parameters, sample.drivers());
  for (Index j = 0; j < sample.target_count(); ++j) {
    if (std::isinf(parameters.intercepts(j))) {
      for (Matrix<T>* part :
           {&evidence.counts.defaults, &evidence.counts.obligors, &evidence.offset}) {
        std::ranges::fill(column(*part, j), 0);
      }
    }
  }
  const auto moderate = [](double signal) { return std::abs(signal) <= 500; };
  check.each("the signal", evidence.offset, moderate, "between -500 and 500",
             sample.target_names());
  return evidence;
}

}  // namespace creditcycle::detail::frailty
