#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/frailty/parameters.hpp>
#include <creditcycle/linear/detail/binomial_density.hpp>
#include <creditcycle/linear/detail/panel_design.hpp>

#include <algorithm>
#include <limits>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::frailty {

using binomial::Counts;
using binomial::PanelDesign;

inline constexpr Index most_coefficients = 2000;

/// The cells that share one value of a label. `name` is as in "[rating=B]", or empty for all cells.
struct CellClass {
  std::string name;
  std::vector<Index> cells;
};

/// One label's classes: the baseline, then the others in order of appearance.
using Partition = std::vector<CellClass>;

inline Partition partition_by(const std::string& prefix, const std::vector<std::string>& values) {
  Partition classes;
  std::map<std::string, Index> places;
  for (Index j = 0; j < std::ssize(values); ++j) {
    const auto [place, is_new] = places.try_emplace(values[j], std::ssize(classes));
    if (is_new) {
      classes.push_back({.name = "[" + prefix + values[j] + "]", .cells = {}});
    }
    classes[place->second].cells.push_back(j);
  }
  return classes;
}

/// `request` is a label's name, or that and its baseline class, as in "rating=B".
inline Partition partition_named(const Check& check, const std::vector<Label>& labels,
                                 const std::string& request) {
  std::string known;
  for (const Label& label : labels) {
    known += (known.empty() ? "" : ", ") + label.name;
    if (request != label.name && !request.starts_with(label.name + "=")) {
      continue;
    }
    Partition classes = partition_by(label.name + "=", label.values);
    if (request != label.name) {
      const auto baseline = std::ranges::find(classes, "[" + request + "]", &CellClass::name);
      check.that(baseline != classes.end(), "no cell has " + request);
      std::rotate(classes.begin(), baseline, baseline + 1);
    }
    return classes;
  }
  check.fail("the sample has no label '" + request + "'; it has " +
             (known.empty() ? "none" : known));
}

inline std::vector<Partition> partitions_of(const Check& check, const CellEffects& effects,
                                            const std::vector<Label>& labels,
                                            const std::vector<std::string>& cells) {
  using enum CellEffects::Kind;
  if (effects.kind() == none) {
    return {};
  }
  std::vector<Partition> partitions;
  for (const std::string& request : effects.labels()) {
    partitions.push_back(partition_named(check, labels, request));
  }
  for (const Label& label : effects.kind() == all_labels ? labels : std::vector<Label>{}) {
    partitions.push_back(partition_by(label.name + "=", label.values));
  }
  if (partitions.empty()) {
    const bool separate =
        cells.size() > 1 && effects.kind() != common && effects.kind() != by_labels;
    Partition classes(separate ? cells.size() : 1);
    for (Index j = 0; j < std::ssize(cells); ++j) {
      classes[separate ? j : 0].name = separate ? "[" + cells[j] + "]" : "";
      classes[separate ? j : 0].cells.push_back(j);
    }
    partitions.push_back(std::move(classes));
  }
  return partitions;
}

/// Finds the classes whose intercept has no finite estimate, because none or all of their obligors
/// default, and empties their counts. Returns each cell's limit: an infinity, or 0 if it is kept.
template <Real T>
Vector<T> leave_out(const std::vector<Partition>& partitions, Counts<T>& counts,
                    std::vector<std::string>& warnings) {
  Vector<T> limits = Vector<T>::Zero(counts.obligors.cols());
  const auto settle = [&](const CellClass& group) {
    T defaults = 0;
    T obligors = 0;
    std::vector<Index> kept = group.cells;
    std::erase_if(kept, [&](Index j) { return limits(j) != 0; });
    for (const Index j : kept) {
      for (Index t = 0; t < counts.obligors.rows(); ++t) {
        defaults += counts.defaults(t, j);
        obligors += counts.obligors(t, j);
      }
    }
    if (kept.empty() || (defaults > 0 && defaults < obligors)) {
      return;
    }
    for (const Index j : kept) {
      limits(j) = (defaults > 0 ? 1 : -1) * std::numeric_limits<T>::infinity();
      counts.empty(j);
    }
    const char* lacking = obligors > 0 ? "defaults" : "obligors";
    warnings.push_back(group.name + " has no " + (defaults > 0 ? "survivors" : lacking) +
                       ", and so no finite estimate: it is left out with PD " +
                       (defaults > 0 ? "1" : "0"));
  };
  // Leaving out one class can take the last survivor or default from another.
  for (std::size_t before = warnings.size() + 1; before != warnings.size();) {
    before = warnings.size();
    for (const Partition& partition : partitions) {
      std::ranges::for_each(partition, settle);
    }
  }
  return limits;
}

/// Indicator columns over the cells, with the suffix that names each.
template <Real T>
struct CellDesign {
  Matrix<T> patterns;
  std::vector<std::string> suffixes;
};

inline Partition additive_columns(const std::vector<Partition>& partitions,
                                  std::span<const double> observed) {
  Partition columns;
  if (partitions.size() > 1) {
    columns = partition_by("", std::vector<std::string>(observed.size()));
    columns.front().name.clear();
  }
  for (const Partition& partition : partitions) {
    bool baseline = partitions.size() > 1;
    for (const CellClass& group : partition) {
      if (std::ranges::any_of(group.cells, [&](Index j) { return observed[j] > 0; }) &&
          !std::exchange(baseline, false)) {
        columns.push_back(group);
      }
    }
  }
  return columns;
}

/// Columns that the cells with obligors cannot tell from earlier ones are dropped, with a warning.
template <Real T>
CellDesign<T> cell_design(const Check& check, const std::vector<Partition>& partitions,
                          const Counts<T>& counts, std::vector<std::string>& warnings) {
  Work<Matrix<T>> seen(1, counts.cells());
  for (Index j = 0; j < seen.size(); ++j) {
    seen(j) = counts.has_obligors(j) ? 1 : 0;
  }
  const Partition columns = additive_columns(partitions, {seen.data(), seen.data() + seen.size()});
  check.between("the number of coefficients", std::ssize(columns), 0, most_coefficients);
  Matrix<T> all = Matrix<T>::Zero(seen.size(), std::ssize(columns));
  for (Index p = 0; p < all.cols(); ++p) {
    for (const Index j : columns[p].cells) {
      all(j, p) = 1;
    }
  }
  PanelDesign<T> design;
  design.add(Vector<T>::Ones(1), all);
  const Matrix<T> factor = binomial::spanning_factor(design.gram(seen));
  CellDesign<T> kept;
  for (Index p = 0; p < all.cols(); ++p) {
    if (factor(p, p) == 0) {
      warnings.push_back(columns[p].name + " is implied by the other labels, and is dropped");
    } else {
      for (Index j = 0; j < all.rows(); ++j) {
        all(j, std::ssize(kept.suffixes)) = all(j, p);
      }
      kept.suffixes.push_back(columns[p].name);
    }
  }
  kept.patterns.resize(all.rows(), std::ssize(kept.suffixes));
  std::copy_n(all.data(), kept.patterns.size(), kept.patterns.data());
  return kept;
}

}  // namespace creditcycle::detail::frailty
