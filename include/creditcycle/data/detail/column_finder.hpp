#pragma once

#include <creditcycle/data/column_choice.hpp>
#include <creditcycle/data/detail/candidates.hpp>
#include <creditcycle/data/detail/grid.hpp>
#include <creditcycle/data/detail/names.hpp>
#include <creditcycle/data/detail/role.hpp>
#include <creditcycle/data/detail/units.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail::csv {

/// What serves for a role: a column, or one value for every row.
struct Found {
  std::string_view role{};
  std::optional<std::size_t> column{};
  /// The column's name, or the value.
  std::string name{};
  std::optional<Unit> unit{};
  bool unit_by_user = false;
  /// The tier of its name; 0 if the user named it.
  std::size_t tier = 0;
};

/// Gives a table's columns their roles, and keeps the account of it. A column serves one role.
template <Deferred = void>
class BasicColumnFinder {
 public:
  /// `option` is how messages tell the user to name a column. If it is empty, each role has an
  /// option of its own name.
  BasicColumnFinder(const Grid& grid, std::vector<ColumnChoice> choices,
                    std::string option = "columns")
      : grid_(grid),
        choices_(std::move(choices)),
        option_(std::move(option)),
        taken_(grid.names.size()) {
    words_.reserve(grid.names.size());
    for (const std::string& name : grid.names) {
      words_.push_back(words_of(name));
    }
    for (ColumnChoice& choice : choices_) {
      settle_colon(choice);
      for (const std::size_t column : matching_names(grid.names, choice.column)) {
        taken_[column] = true;
      }
    }
  }

  /// Refuses a choice for any role but these, and two for one.
  void allow(const std::vector<std::string>& roles) const {
    for (const ColumnChoice& choice : choices_) {
      if (matching_names(roles, choice.role).empty() || &choice != choice_for(choice.role)) {
        refuse(grid_.source, "the option " + option_ + " names " + quote(choice.role) +
                                 "; it takes each of these once: " + quoted_list(roles, 30));
      }
    }
  }

  /// Keeps a column from every role, and out of the list of those not used.
  void reserve(std::size_t column) { taken_[column] = true; }
  [[nodiscard]] bool is_taken(std::size_t column) const { return taken_[column]; }
  [[nodiscard]] bool is_chosen(std::string_view role) const { return choice_for(role) != nullptr; }

  /// Throws `InputError` if two columns fit equally well and say different things.
  [[nodiscard]] std::optional<Found> find(const Role& role) {
    const ColumnChoice* choice = choice_for(role.name);
    std::optional<Found> found =
        choice && !choice->column.empty() ? chosen(role, choice->column) : searched(role);
    if (!found) {
      return found;
    }
    if (found->column) {
      taken_[*found->column] = true;
      found->unit = stated_unit(grid_, *found->column, role.quantity);
    }
    if (choice && !choice->unit.empty()) {
      found->unit = unit_in_cell(choice->unit, role.quantity);
      found->unit_by_user = true;
      if (!found->unit) {
        refuse(grid_.source, quote(choice->unit) + " is not a unit of " + std::string(role.name));
      }
    }
    const auto position =
        found->column ? std::optional(static_cast<std::ptrdiff_t>(*found->column)) : std::nullopt;
    uses_.push_back({std::string(role.name), position, found->name});
    return found;
  }

  [[nodiscard]] Found require(const Role& role, std::string_view more_advice = "") {
    std::optional<Found> found = find(role);
    if (!found) {
      refuse(grid_.source, unknown_column(grid_.names, role.name) + "; " +
                               advice(role.name, "COLUMN") + std::string(more_advice));
    }
    return *found;
  }

  /// The best candidates for a role that have not been taken.
  [[nodiscard]] std::vector<std::size_t> candidates(const Role& role) const {
    std::vector<std::size_t> best;
    // Of equal names, one whose content fits comes first.
    std::pair<std::size_t, bool> least{99, true};
    for (std::size_t column = 0; column < words_.size(); ++column) {
      const auto rank = taken_[column] ? std::nullopt : rank_for(words_[column], role);
      if (!rank) {
        continue;
      }
      const std::pair score{*rank, !content_fits(grid_, column, role)};
      if (score > least || (score.second && (*rank % 2 == 1 || *rank / 2 >= role.loose_tier))) {
        continue;
      }
      best.resize(score < least ? 0 : best.size());
      best.push_back(column);
      least = score;
    }
    return best;
  }

  /// "set the option columns to ead=COLUMN".
  [[nodiscard]] std::string advice(std::string_view role, std::string_view value) const {
    return "set the option " +
           (option_.empty() ? std::string(role)
                            : option_ + " to " + std::string(role) + '=' + std::string(value));
  }

  /// Records the unit in which a role was read.
  void read_in(std::string_view role, std::string_view unit) {
    std::ranges::find(uses_, role, &ColumnUse::role)->unit = unit;
  }

  [[nodiscard]] const std::vector<ColumnUse>& uses() const { return uses_; }

  [[nodiscard]] std::vector<std::string> unused() const {
    std::vector<std::string> names;
    for (std::size_t column = 0; column < taken_.size(); ++column) {
      if (!taken_[column]) {
        names.push_back(grid_.names[column]);
      }
    }
    return names;
  }

  /// "loans.csv: ead is 'Balance', maturity is 'Term' in months. Not used: 'Branch'."
  [[nodiscard]] std::string account(const std::string& more = "") const {
    std::string text;
    for (const ColumnUse& use : uses_) {
      text += (text.empty() ? "" : ", ") + use.role + " is " + quote(use.name) +
              (use.column ? "" : " throughout") + (use.unit.empty() ? "" : " in " + use.unit);
    }
    text += (text.empty() || more.empty() ? "" : ", ") + more;
    const std::vector<std::string> rest = unused();
    return grid_.source + ": " + text +
           (rest.empty() ? "." : ". Not used: " + quoted_list(rest, 40) + '.');
  }

 private:
  [[nodiscard]] const ColumnChoice* choice_for(std::string_view role) const {
    const auto found = std::ranges::find_if(choices_, [&](const ColumnChoice& choice) {
      return fold_name(choice.role) == fold_name(role);
    });
    return found == choices_.end() ? nullptr : &*found;
  }

  /// What looks like a unit may be the end of a name, as in "Risk:Grade".
  void settle_colon(ColumnChoice& choice) const {
    const std::string whole = choice.column + ':' + choice.unit;
    if (!choice.unit.empty() && std::ranges::count(grid_.names, whole) > 0) {
      choice = {choice.role, whole};
    }
  }

  [[nodiscard]] std::optional<Found> chosen(const Role& role, const std::string& name) const {
    if (matching_names(grid_.names, name).empty()) {
      if (is_one_of(name, {"none"})) {
        return std::nullopt;
      }
      if (role.quantity > Quantity::date ? can_hold(role, name)
                                         : role.meaning && role.meaning(name)) {
        return Found{.role = role.name, .name = name};
      }
    }
    const std::size_t column = grid_.column(name);
    return Found{.role = role.name, .column = column, .name = grid_.names[column]};
  }

  [[nodiscard]] std::optional<Found> searched(const Role& role) const {
    const std::vector<std::size_t> best = candidates(role);
    if (best.empty()) {
      return std::nullopt;
    }
    const std::string& name = grid_.names[best[0]];
    for (std::size_t k = 1; k < best.size() && !role.first_serves; ++k) {
      if (!say_the_same(grid_, best[0], best[k], role)) {
        refuse(grid_.source, quote(name) + " and " + quote(grid_.names[best[k]]) +
                                 " could both be the " + std::string(role.name) +
                                 ", and they differ; " + advice(role.name, "COLUMN"));
      }
    }
    return Found{.role = role.name,
                 .column = best[0],
                 .name = name,
                 .tier = *rank_for(words_[best[0]], role) / 2};
  }

  const Grid& grid_;
  std::vector<ColumnChoice> choices_;
  std::string option_;
  std::vector<bool> taken_;
  std::vector<Words> words_;
  std::vector<ColumnUse> uses_;
};

using ColumnFinder = BasicColumnFinder<>;

}  // namespace creditcycle::detail::csv
