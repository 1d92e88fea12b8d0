#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/format.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/evaluate/backtest_result.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle {

/// Verspeek's (2022) marks, by Diebold-Mariano tests among models with equally many drivers.
enum class SignificanceMark {
  /// It is not in a group that beats all the rest.
  none,
  /// "*": it beats each of the others.
  best,
  /// "+": one of several that beat each of the rest, and do not differ among themselves.
  among_best
};

/// "*", "+" or nothing.
inline std::string_view to_string(SignificanceMark mark) {
  if (mark == SignificanceMark::none) {
    return "";
  }
  return mark == SignificanceMark::best ? "*" : "+";
}

/// One model at one horizon.
struct SearchScore {
  /// Over the model's own `forecasts`; absent if it has none.
  std::optional<double> rmse{};
  /// The origins at which it has both a forecast and an outcome.
  Index forecasts = 0;
  /// 1 for the lowest RMSE. A model that lacks a forecast that another has is neither ranked nor
  /// tested, since the windows that fail are rarely the easy ones.
  std::optional<Index> rank{};
  /// Its standing among the ranked models with as many drivers.
  SignificanceMark mark = SignificanceMark::none;
  /// Of the Model Confidence Set of all ranked models, under squared loss.
  std::optional<double> confidence_p_value{};
};

/// One model on one subset of the drivers.
struct SearchRow {
  /// The name of its entry.
  std::string model;
  /// The subset, in the order in which the model got it.
  std::vector<std::string> drivers;
  /// Up to the longest horizon of the search.
  BacktestResult backtest;
  /// The fit to the first window, for its AIC and BIC. One that threw is unsound, and says why.
  Summary first_fit{};
  /// One for each horizon of the search.
  std::vector<SearchScore> scores{};

  /// Such as "STAR(gdp, cpi)".
  [[nodiscard]] std::string name() const {
    std::string list;
    for (const std::string& driver : drivers) {
      list += (list.empty() ? "(" : ", ") + driver;
    }
    return drivers.empty() ? model : model + list + ")";
  }
};

/// All the models that `search_drivers` tried, with their scores.
struct DriverSearch {
  /// The steps ahead that were scored, in the order of each row's `scores`.
  std::vector<Index> horizons{};
  /// By number of drivers, then by model, then by subset.
  std::vector<SearchRow> rows{};
  /// Models that were not ranked and tests that lacked forecasts, by horizon.
  std::vector<std::string> warnings{};

  /// The positions in `rows` of the models that are ranked at a horizon, best first. Throws
  /// `InputError` unless the horizon is among the search's.
  [[nodiscard]] std::vector<Index> ranking(Index horizon) const {
    const auto found = std::ranges::find(horizons, horizon);
    if (found == horizons.end()) {
      detail::Check("DriverSearch::ranking")
          .fail("the horizon", static_cast<double>(horizon), "among the search's horizons");
    }
    const auto rank = [&](Index row) { return rows[row].scores[found - horizons.begin()].rank; };
    std::vector<Index> order;
    for (Index row = 0; row < std::ssize(rows); ++row) {
      if (rank(row)) {
        order.push_back(row);
      }
    }
    std::ranges::sort(order, {}, [&](Index row) { return *rank(row); });
    return order;
  }
};

/// The five best models at each horizon, and the warnings.
inline std::ostream& operator<<(std::ostream& out, const DriverSearch& search) {
  using detail::format_cell;
  std::vector<std::vector<std::string>> table{{"model", "horizon", "RMSE", "", "MCS p", "BIC"}};
  for (Index k = 0; k < std::ssize(search.horizons); ++k) {
    std::vector<Index> best = search.ranking(search.horizons[k]);
    best.resize((std::min<Index>)(std::ssize(best), Index{5}));
    for (const Index position : best) {
      const SearchRow& row = search.rows[position];
      const SearchScore& score = row.scores[k];
      table.push_back({row.name(), std::to_string(search.horizons[k]), format_cell(*score.rmse, 4),
                       std::string(to_string(score.mark)),
                       format_cell(score.confidence_p_value.value_or(missing<>), 3),
                       format_cell(row.first_fit.bic().value_or(missing<>), 5)});
    }
  }
  out << "The best of " << search.rows.size() << " models\n" << detail::format_table(table);
  for (const std::string& warning : search.warnings) {
    out << "Warning: " << warning << '\n';
  }
  return out;
}

}  // namespace creditcycle
