#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail {

inline std::string quoted_names(const std::vector<std::string>& names) {
  std::string text;
  for (const std::string& name : names) {
    text += (text.empty() ? "'" : ", '") + name + "'";
  }
  return text.empty() ? "none" : text;
}

/// The place of a column that is not given.
inline constexpr Index absent_column = -1;

/// Where each of `wanted` stands among `given`, which may hold more. One `may_be_absent` only if
/// every given name is used, since an unused name beside an absent one may be its misspelling.
inline std::vector<Index> places_by_name(const Check& check, const std::string& what,
                                         const std::vector<std::string>& wanted,
                                         const std::vector<std::string>& given,
                                         bool may_be_absent) {
  const auto count = [](const std::vector<std::string>& names, const std::string& name) {
    return std::count(names.begin(), names.end(), name);
  };
  const bool all_used = std::all_of(
      given.begin(), given.end(), [&](const std::string& name) { return count(wanted, name) > 0; });
  std::vector<Index> places;
  places.reserve(wanted.size());
  for (const std::string& name : wanted) {
    const auto found = count(given, name);
    if (found > 1 || count(wanted, name) > 1) {
      check.fail("the name '" + name + "' stands twice, so " + what + " cannot be matched by name");
    }
    if (found == 0 && !(may_be_absent && all_used)) {
      check.fail(what + " are " + quoted_names(given) + "; the fit needs '" + name + "'");
    }
    places.push_back(found == 0 ? absent_column
                                : static_cast<Index>(std::find(given.begin(), given.end(), name) -
                                                     given.begin()));
  }
  return places;
}

/// Absent columns are NaN.
template <Real T>
Matrix<T> columns_at(const Matrix<T>& values, const std::vector<Index>& places) {
  Matrix<T> result(values.rows(), std::ssize(places));
  for (Index j = 0; j < result.cols(); ++j) {
    for (Index i = 0; i < result.rows(); ++i) {
      result(i, j) = places[j] == absent_column ? missing<T> : values(i, places[j]);
    }
  }
  return result;
}

/// `rows` with the drivers of `known`, in its order, where both have names.
template <Real T>
Sample<T> with_drivers_of(const Check& check, const char* what, const Sample<double>& known,
                          const Sample<T>& rows) {
  const std::vector<std::string>& names = known.driver_names();
  if (!known.has_driver_names() || !rows.has_driver_names() || names == rows.driver_names()) {
    check.equal(std::string("the number of ") + what, rows.driver_count(), known.driver_count());
    return rows;
  }
  const std::vector<Index> places =
      places_by_name(check, std::string("the ") + what, names, rows.driver_names(), false);
  return rows.with_drivers(columns_at<T>(rows.drivers(), places), names);
}

/// `rows` with the columns of `known`, in its order and under its names.
template <Real T>
Sample<T> in_order_of(const Check& check, const Sample<double>& known, Sample<T> rows) {
  if (known.has_target_names() && rows.has_target_names() &&
      known.target_names() != rows.target_names()) {
    const std::vector<Index> places =
        places_by_name(check, "the new targets", known.target_names(), rows.target_names(), false);
    std::vector<Label> labels = rows.labels();
    for (Label& label : labels) {
      const std::vector<std::string> values = std::exchange(label.values, {});
      for (const Index place : places) {
        label.values.push_back(values[place]);
      }
    }
    const Matrix<T> exposure =
        rows.has_exposure() ? columns_at<T>(rows.exposure(), places) : Matrix<T>();
    rows = rows.with_targets(columns_at<T>(rows.targets(), places))
               .with_exposure(exposure)
               .with_labels(std::move(labels));
  }
  check.equal("the number of targets", rows.target_count(), known.target_count());
  return with_drivers_of(check, "new drivers", known, rows).with_names_of(known);
}

/// `scenario` with the columns of `known`, in its order, and with no names.
template <Real T>
Scenario<T> in_order_of(const Check& check, const Sample<double>& known, Scenario<T> scenario,
                        bool free_drivers) {
  const auto arrange = [&](Matrix<T>& values, const std::string& what,
                           const std::vector<std::string>& given,
                           const std::vector<std::string>& wanted, bool named, bool free) {
    if (!given.empty() && values.size() > 0) {
      check.equal("the number of names of " + what, std::ssize(given), values.cols());
      if (named && given != wanted) {
        values = columns_at<T>(values, places_by_name(check, what, wanted, given, free));
      }
    }
  };
  // A fit without drivers has no names, yet a named scenario is not meant for it by position.
  const bool named = known.has_driver_names() || known.driver_count() == 0;
  arrange(scenario.drivers, "the scenario's drivers", scenario.driver_names, known.driver_names(),
          named, free_drivers);
  if (known.has_target_names() && scenario.targets.size() > 0) {
    // A value that is imposed on no target of the fit must not be dropped.
    for (const std::string& name : scenario.target_names) {
      check.that(std::count(known.target_names().begin(), known.target_names().end(), name) > 0,
                 "the scenario imposes '" + name + "', which is not a target of the fit");
    }
  }
  arrange(scenario.targets, "the scenario's targets", scenario.target_names, known.target_names(),
          known.has_target_names(), true);
  arrange(scenario.exposure, "the scenario's exposures", scenario.target_names,
          known.target_names(), known.has_target_names(), true);
  scenario.driver_names.clear();
  scenario.target_names.clear();
  return scenario;
}

CREDITCYCLE_INSTANCE(Sample<double> in_order_of(const Check&, const Sample<double>&,
                                                Sample<double>));
CREDITCYCLE_INSTANCE(Scenario<double> in_order_of(const Check&, const Sample<double>&,
                                                  Scenario<double>, bool));

}  // namespace creditcycle::detail
