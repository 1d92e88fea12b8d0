#pragma once

#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/factors/detail/scores.hpp>

#include <algorithm>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::pca {

/// The options of `Pca`, with `settings.anchor` yet to be found.
struct Options {
  Settings settings;
  std::vector<std::string> drivers;
  std::string prefix;
  std::string anchor;
  bool unit_variance;
};

inline Index position(const std::string& name, const std::vector<std::string>& among) {
  const auto found = std::ranges::find(among, name);
  if (found == among.end()) {
    check.fail("'" + name + "' is not among the drivers");
  }
  return found - among.begin();
}

/// Which drivers are compressed, and what was estimated of them.
template <Real T>
struct State {
  State(Options chosen, Layout known) : options(std::move(chosen)), layout(std::move(known)) {
    const std::vector<std::string> all = layout.driver_names();
    series = options.drivers.empty() ? all : options.drivers;
    for (const std::string& name : options.drivers) {
      group.push_back(position(name, all));
    }
    for (Index j = 0; j < std::ssize(all); ++j) {
      if (options.drivers.empty()) {
        group.push_back(j);
      } else if (std::ranges::find(group, j) == group.end()) {
        others.push_back(j);
        names.push_back(all[j]);
      }
    }
    options.settings.anchor = options.anchor.empty() ? -1 : position(options.anchor, series);
  }

  void set_estimate(Estimate<T> found) {
    estimate = std::move(found);
    for (Index k = 1; k <= estimate.parameters.loadings.cols(); ++k) {
      std::string name = options.prefix + std::to_string(k);
      if (std::ranges::find(names, name) != names.end()) {
        check.fail("a driver is already named '" + name + "'; set another prefix");
      }
      names.push_back(std::move(name));
    }
  }

  /// The compressed series of the fitted rows, for the fit's `member`.
  [[nodiscard]] Matrix<T> own_series(std::string_view member) const {
    if (!sample) {
      refuse_without_data(member);
    }
    return columns_of(*sample, group);
  }

  [[nodiscard]] Summary summary() const {
    return stored_summary ? *stored_summary
                          : summarize(estimate, series, std::span(names).subspan(others.size()),
                                      options.settings.standardize);
  }

  static Matrix<T> columns_of(const Sample<T>& data, const std::vector<Index>& places) {
    Matrix<T> values(data.size(), std::ssize(places));
    copy_columns(data, places, values.data());
    return values;
  }

  static void copy_columns(const Sample<T>& data, const std::vector<Index>& places, T* to) {
    const auto drivers = data.drivers();
    for (const Index j : places) {
      to = std::copy_n(drivers.data() + (j * drivers.outerStride()), data.size(), to);
    }
  }

  Options options;
  Layout layout;
  std::vector<std::string> series;
  std::vector<Index> group;
  std::vector<Index> others;
  std::vector<std::string> names;  ///< of the transformed drivers
  Estimate<T> estimate;
  std::optional<Sample<T>> sample;        ///< none in a loaded fit
  std::optional<Summary> stored_summary;  ///< only in a loaded fit
};

template <Real T>
State<T> fit_state(Options options, const Sample<T>& sample) {
  State<T> state(std::move(options), Layout(sample));
  state.sample = sample;
  Work<Matrix<T>> values(sample.size(), std::ssize(state.group));
  State<T>::copy_columns(sample, state.group, values.data());
  state.set_estimate(estimate(std::move(values), state.series, state.options.settings));
  return state;
}

template <Real T>
void check_parameters(const Check& where, const PcaParameters& parameters, Index series) {
  const Index count = parameters.loadings.cols();
  where.between("the number of components", count, 1, series);
  where.equal("the number of rows of loadings", parameters.loadings.rows(), series);
  const auto within = [&](const std::string& name, const Vector<T>& values, Index size, T low,
                          T high) {
    where.equal("the number of " + name, values.size(), size);
    for (const T value : values) {
      where.within("one of the " + name, value, low, high);
    }
  };
  constexpr T largest = (std::numeric_limits<T>::max)();
  within("means", parameters.means, series, -largest, largest);
  within("weights", parameters.weights, series, 0, largest);
  within("variances", parameters.variances, count, (std::numeric_limits<T>::min)(), largest);
  within("explained ratios", parameters.explained_ratio, count, 0, 1);
  within("signal shares", parameters.signal_shares, count, least_signal, 1);
  Matrix<T> excess = cross_product(parameters.loadings, parameters.loadings);
  excess.diagonal().array() -= 1;
  where.that(excess.norm() < 1e-6, "the loadings must have orthonormal columns");
}

template <Real T>
State<T> given_state(Options options, const Sample<T>& sample, const PcaParameters& parameters) {
  State<T> state(std::move(options), Layout(sample));
  state.sample = sample;
  check_parameters<T>(check, parameters, std::ssize(state.series));
  state.set_estimate({.parameters = parameters, .observations = sample.size()});
  return state;
}

/// The drivers that are passed on, and then the scores. The targets may be any.
template <Real T>
Matrix<T> transformed_drivers(const State<T>& state, const Sample<T>& rows) {
  const Sample<double> known = state.layout.columns();
  if (rows.driver_count() < known.driver_count() || !rows.has_driver_names() ||
      !known.has_driver_names()) {
    check.equal("the number of drivers", rows.driver_count(), known.driver_count());
  }
  std::vector<Index> group = state.group;
  std::vector<Index> others = state.others;
  if (known.has_driver_names() && rows.has_driver_names() &&
      known.driver_names() != rows.driver_names()) {
    const std::vector<Index> places =
        places_by_name(check, "the drivers", known.driver_names(), rows.driver_names(), false);
    for (std::vector<Index>* part : {&group, &others}) {
      std::ranges::transform(*part, part->begin(), [&](Index j) { return places[j]; });
    }
  }
  const Index passed = std::ssize(others);
  Matrix<T> drivers(rows.size(), std::ssize(state.names));
  drivers.leftCols(passed) = State<T>::columns_of(rows, others);
  drivers.rightCols(drivers.cols() - passed) =
      score_rows(state.estimate.parameters, State<T>::columns_of(rows, group), state.series,
                 state.options.unit_variance);
  return drivers;
}

CREDITCYCLE_INSTANCE(State<double> fit_state(Options, const Sample<double>&));
CREDITCYCLE_INSTANCE(State<double> given_state(Options, const Sample<double>&,
                                               const PcaParameters&));
CREDITCYCLE_INSTANCE(Matrix<double> transformed_drivers(const State<double>&,
                                                        const Sample<double>&));

}  // namespace creditcycle::detail::pca
