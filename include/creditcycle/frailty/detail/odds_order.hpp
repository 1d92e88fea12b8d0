#pragma once

// The order in which `OddsProducts` visits the counts.

#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/linear/detail/panel_design.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

namespace creditcycle::detail::frailty {

/// The factors of so many cells stay in the cache.
inline constexpr Index most_cells_in_group = 64;

/// Cells of equal loading and sensitivities, and where their counts are in an `OddsOrder`.
struct CellGroup {
  /// Among the bases, the cell that has these sensitivities.
  Index base = 0;
  /// Their loading less its own. Loadings that are sums over labels have few such differences.
  double shift = 0;
  std::vector<Index> cells{};
  Index first_count = 0;
  Index first_run = 0;
  Index last_run = 0;
};

struct CountPlace {
  std::uint32_t cell;  ///< within its group
  std::uint32_t period;
};

/// The next `length` counts are factors of one product.
struct ProductRun {
  std::uint32_t product;
  std::uint32_t length;
};

/// The groups, with those of one shift together. `bases` gets the first cell of each set of
/// sensitivities.
template <Real T>
std::vector<CellGroup> alike_cells(const binomial::PanelDesign<T>& design,
                                   const Vector<T>& loadings, std::vector<Index>& bases) {
  const auto same_sensitivities = [&](Index a, Index b) {
    bool same = true;
    for (Index p = 0; same && p < design.size(); ++p) {
      same = design.source[p] == 0 || design.patterns(a, p) == design.patterns(b, p);
    }
    return same;
  };
  const T rounding = 4 * std::numeric_limits<T>::epsilon() * binomial::largest_magnitude(loadings);
  std::vector<CellGroup> groups;
  for (Index j = 0; j < loadings.size(); ++j) {
    Index base = 0;
    while (base < std::ssize(bases) && !same_sensitivities(bases[base], j)) {
      ++base;
    }
    if (base == std::ssize(bases)) {
      bases.push_back(j);
    }
    const T shift = loadings(j) - loadings(bases[base]);
    auto place = groups.begin();
    while (place != groups.end() && std::abs(place->shift - shift) > rounding) {
      ++place;
    }
    const T shared = place == groups.end() ? shift : place->shift;
    const auto is_open = [&] {
      return place->base == base && std::ssize(place->cells) < most_cells_in_group;
    };
    while (place != groups.end() && place->shift == shared && !is_open()) {
      ++place;
    }
    if (place == groups.end() || place->shift != shared) {
      place = groups.insert(place, {.base = base, .shift = shared});
    }
    place->cells.push_back(j);
  }
  return groups;
}

/// The counts that have obligors, by group and within it by product.
template <Real T>
class OddsOrder {
 public:
  std::vector<CellGroup> groups;
  WorkArray<CountPlace> counts;
  WorkArray<ProductRun> runs;
  std::vector<T> exponents;  ///< the obligors of each product's counts

  OddsOrder(const Work<Matrix<T>>& obligors, std::vector<CellGroup> alike)
      : groups(std::move(alike)),
        counts(obligors.size()),
        runs(obligors.size()),
        open_(slots),
        product_of_(obligors.rows() * (std::min)(obligors.cols(), most_cells_in_group)),
        cursor_(obligors.size()) {
    std::fill_n(open_.data(), slots, Open{});
    Index count = 0;
    Index run = 0;
    for (CellGroup& group : groups) {
      group.first_count = count;
      group.first_run = run;
      run = group.last_run = find_runs(obligors, group);
      count = place_counts(obligors, group);
    }
  }

 private:
  /// A product of so many factors overflows only where the PD is above 90%.
  static constexpr std::uint32_t most_factors = 256;
  /// A prime. Whole numbers of obligors below it never share a slot.
  static constexpr Index slots = 1021;

  /// The product that takes the next count with these obligors.
  struct Open {
    T obligors = 0;
    std::uint32_t product = 0;
    std::uint32_t room = 0;
  };

  /// A collision only starts a new product early.
  std::uint32_t product_for(T obligors) {
    constexpr T fractions = 64;
    Open& open =
        open_[static_cast<Index>(static_cast<std::uint64_t>(obligors * fractions) % slots)];
    if (open.room == 0 || open.obligors != obligors) {
      open = {obligors, static_cast<std::uint32_t>(exponents.size()), most_factors};
      cursor_[open.product] = 0;
      exponents.push_back(obligors);
    }
    --open.room;
    return open.product;
  }

  /// Lists the group's products, with their counts in `cursor_`. Returns where its runs end.
  Index find_runs(const Work<Matrix<T>>& obligors, const CellGroup& group) {
    Index run = group.first_run;
    Index i = 0;
    for (const Index j : group.cells) {
      for (Index t = 0; t < obligors.rows(); ++t) {
        if (obligors(t, j) > 0) {
          const std::uint32_t product = product_for(obligors(t, j));
          product_of_[i++] = product;
          if (cursor_[product]++ == 0) {
            runs[run++].product = product;
          }
        }
      }
    }
    return run;
  }

  /// A counting sort, which leaves `cursor_` at zero. Returns where the group's counts end.
  Index place_counts(const Work<Matrix<T>>& obligors, const CellGroup& group) {
    auto end = static_cast<std::uint32_t>(group.first_count);
    for (Index r = group.first_run; r < group.last_run; ++r) {
      runs[r].length = std::exchange(cursor_[runs[r].product], end);
      end += runs[r].length;
    }
    Index i = 0;
    for (std::uint32_t c = 0; c < group.cells.size(); ++c) {
      for (Index t = 0; t < obligors.rows(); ++t) {
        if (obligors(t, group.cells[c]) > 0) {
          counts[cursor_[product_of_[i++]]++] = {c, static_cast<std::uint32_t>(t)};
        }
      }
    }
    for (Index r = group.first_run; r < group.last_run; ++r) {
      cursor_[runs[r].product] = 0;
    }
    return end;
  }

  WorkArray<Open> open_;
  WorkArray<std::uint32_t> product_of_;  ///< of each count in the group at hand
  WorkArray<std::uint32_t> cursor_;      ///< one for each product
};

}  // namespace creditcycle::detail::frailty
