#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/factors/detail/choice.hpp>
#include <creditcycle/factors/detail/moments.hpp>
#include <creditcycle/factors/detail/panel.hpp>
#include <creditcycle/factors/parameters.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::pca {

inline void check_settings(const Settings& settings, Index rows, Index series) {
  check.that(series > 0, "there are no drivers; at least one is needed");
  check.between("max_iterations", settings.max_iterations, 1, Limits::iterations);
  check.positive("tolerance", settings.tolerance);
  const ComponentCount& choice = settings.components;
  const bool given = choice.rule == ComponentCount::Rule::given;
  check.between("components", choice.count, 1, given ? series : Limits::lags);
  check.rows(rows, given ? choice.count + 1 : 2);
  if (choice.rule == ComponentCount::Rule::explained_share && choice.share != 1) {
    check.level("the explained share", choice.share);
  }
}

/// Finds each series' mean and weight. Moves those that are kept, centred and weighted, to the
/// first columns, and returns their number.
template <Real T>
Index centre_series(Work<Matrix<T>>& values, std::span<const std::string> names, bool standardize,
                    Estimate<T>& estimate) {
  estimate.parameters.means.setZero(values.cols());
  estimate.parameters.weights.setZero(values.cols());
  WorkArray<T> work(values.rows());
  Index kept = 0;
  for (Index j = 0; j < values.cols(); ++j) {
    const Moments moments = observed_moments(&values(0, j), values.rows(), work.data());
    if (moments.count < 2) {
      estimate.warnings.push_back(Check::column(j, names) +
                                  " has fewer than 2 observations, and is left out");
      continue;
    }
    if (moments.deviation <= 4 * std::numeric_limits<T>::epsilon() * std::abs(moments.mean)) {
      check.fail(Check::column(j, names) + " of the drivers is constant; each must vary");
    }
    // A covariance holds squares, and the gaps' iteration squares of those.
    const double limit = standardize ? 1e300 : 1e70;
    if (std::isnan(moments.deviation) || moments.deviation > limit ||
        moments.deviation < 1 / limit) {
      check.within("the deviation of " + Check::column(j, names), moments.deviation, 1 / limit,
                   limit);
    }
    estimate.parameters.means(j) = moments.mean;
    estimate.parameters.weights(j) = standardize ? 1 / moments.deviation : 1;
    shift_and_scale(&values(0, j), moments.mean, estimate.parameters.weights(j), &values(0, kept++),
                    values.rows());
  }
  check.that(kept > 0, "no driver has 2 observations; at least one must");
  return kept;
}

/// The first `series` columns, less the rows in which they are all NaN.
template <Real T>
Work<Matrix<T>> without_empty_rows(Work<Matrix<T>> values, Index series,
                                   std::vector<std::string>& warnings) {
  WorkArray<Index> kept(values.rows());
  Index count = 0;
  for (Index t = 0; t < values.rows(); ++t) {
    Index j = 0;
    while (j < series && std::isnan(values(t, j))) {
      ++j;
    }
    kept[count] = t;
    count += j < series ? 1 : 0;
  }
  if (count < values.rows()) {
    warnings.push_back(
        "rows with nothing observed have no scores: " + std::to_string(values.rows() - count) +
        " of " + std::to_string(values.rows()));
  } else if (series == values.cols()) {
    return values;
  }
  Work<Matrix<T>> rest(count, series);
  for (Index j = 0; j < series; ++j) {
    for (Index t = 0; t < count; ++t) {
      rest(t, j) = values(kept[t], j);
    }
  }
  return rest;
}

/// Gives the series that were left out a loading of 0, and each component its sign. Among loadings
/// that tie to rounding, as those of two standardised series do, the first counts as the largest.
template <Real T>
Matrix<T> signed_loadings(const Matrix<T>& kept, const Vector<T>& weights, Index anchor) {
  constexpr T tie = 1e-6;
  Matrix<T> loadings = Matrix<T>::Zero(weights.size(), kept.cols());
  for (Index k = 0; k < loadings.cols(); ++k) {
    T largest = 0;
    for (Index j = 0, row = 0; j < weights.size(); ++j) {
      if (weights(j) > 0) {
        loadings(j, k) = kept(row++, k);
        largest = (std::max)(largest, std::abs(loadings(j, k)));
      }
    }
    Index lead = anchor;
    if (anchor < 0 || std::abs(loadings(anchor, k)) <= tie * largest) {
      for (lead = 0; std::abs(loadings(lead, k)) < (1 - tie) * largest;) {
        ++lead;
      }
    }
    multiply_by(std::copysign(T{1}, loadings(lead, k)), &loadings(0, k), loadings.rows());
  }
  return loadings;
}

/// Takes over the means and deviations that the EM has found, and warns where few values gave them.
template <Real T>
void adopt_moments(const Axes<T>& axes, const Panel<T>& centred, std::span<const std::string> names,
                   Estimate<T>& estimate) {
  constexpr Index enough_per_coefficient = 5;
  const std::vector<Index> gaps_by_series = centred.gaps_by_column();
  for (Index j = 0, kept = 0; kept < axes.means.size(); ++j) {
    if (estimate.parameters.weights(j) == 0) {
      continue;
    }
    estimate.parameters.means(j) += axes.means(kept) / estimate.parameters.weights(j);
    estimate.parameters.weights(j) /= axes.deviations(kept);
    const Index gaps = gaps_by_series[kept++];
    const Index observed = centred.values.rows() - gaps;
    if (observed < (std::min)(gaps, enough_per_coefficient * (axes.loadings.cols() + 1))) {
      estimate.warnings.push_back(
          Check::column(j, names) + " has only " + std::to_string(observed) +
          " observations, so the filling of its " + std::to_string(gaps) + " gaps is doubtful");
    }
  }
}

template <Real T>
Estimate<T> estimate(Work<Matrix<T>> values, std::span<const std::string> names,
                     const Settings& settings) {
  check_settings(settings, values.rows(), values.cols());
  check.finite_or_missing("the drivers", values, names);
  Estimate<T> result;
  const Index series = centre_series(values, names, settings.standardize, result);
  const AxisFinder<T> finder(
      panel_of(without_empty_rows(std::move(values), series, result.warnings)), settings);
  result.observations = finder.panel().values.rows();
  result.gaps = finder.gaps();
  const Axes<T> axes = choose_axes(finder, settings.components, series, result);
  for (Index k = 0; k < axes.variances.size(); ++k) {
    check.that(axes.variances(k) > negligible_eigenvalue * axes.variances(0),
               "the observed drivers have a lower rank than there are components");
  }
  adopt_moments(axes, finder.panel(), names, result);
  PcaParameters& parameters = result.parameters;
  parameters.loadings = signed_loadings(axes.loadings, parameters.weights, settings.anchor);
  parameters.variances = axes.variances;
  parameters.explained_ratio = axes.explained / axes.total();
  parameters.signal_shares = axes.signal;
  result.iterations = axes.progress.iterations;
  if (!axes.progress.converged) {
    result.status = Status::not_converged;
    result.warnings.push_back("the filling of the gaps has not settled after " +
                              std::to_string(axes.progress.iterations) +
                              " iterations; fewer components may");
  }
  if (finder.overfills(axes)) {
    result.warnings.emplace_back(
        "the filled gaps are far larger than the data: too few cells are observed for so many "
        "components");
  }
  return result;
}

CREDITCYCLE_INSTANCE(Estimate<double> estimate(WorkMatrix, std::span<const std::string>,
                                               const Settings&));

}  // namespace creditcycle::detail::pca
