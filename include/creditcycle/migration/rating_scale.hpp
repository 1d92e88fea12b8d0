#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/symbols.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle {

/// The grades from best to worst, and the symbols that stand for them. States are numbered from 0:
/// the grades, then default, then withdrawal. Symbols match in any case and with any blanks. A copy
/// costs O(1).
class RatingScale {
 public:
  /// The user's own scale. Throws `InputError` for a blank or repeated name.
  explicit RatingScale(std::vector<std::string> grades, std::string default_name = "D",
                       std::string withdrawn_name = "NR")
      : symbols_(std::make_shared<const Symbols>(std::move(grades), std::move(default_name),
                                                 std::move(withdrawn_name))) {}

  /// AAA, AA, A, BBB, BB, B and CCC/C. The notches of S&P, Fitch and Moody's fold into their
  /// letter.
  static RatingScale letter_grades() {
    return of(detail::migration::agency_symbols(&detail::migration::Notch::letter));
  }

  /// The 21 notches from AAA to C. Moody's symbols stand for their equivalents.
  static RatingScale notched_grades() {
    return of(detail::migration::agency_symbols(&detail::migration::Notch::standard));
  }

  /// `letter_grades()` or `notched_grades()` where these are their grades in any agency's symbols,
  /// and otherwise a scale of their own. Throws `InputError` for agencies' symbols that do not run
  /// from best to worst, as after an alphabetical sort.
  static RatingScale recognise(std::vector<std::string> grades) {
    for (const RatingScale& known : {letter_grades(), notched_grades()}) {
      std::vector<Index> states(grades.size());
      std::ranges::transform(grades, states.begin(), [&](const std::string& grade) {
        return known.find(grade).value_or(-1);
      });
      if (std::ranges::any_of(states,
                              [&](Index state) { return state < 0 || state >= known.grades(); })) {
        continue;
      }
      detail::Check("RatingScale")
          .that(std::ranges::is_sorted(states),
                "the grades " + detail::migration::listed(grades) + " must run from best to worst");
      if (std::ssize(states) == known.grades() &&
          std::ranges::adjacent_find(states) == states.end()) {
        return known;
      }
    }
    const bool d_is_a_grade = std::ranges::any_of(grades, [](const std::string& grade) {
      return detail::migration::plain_symbol(grade) == "D";
    });
    return RatingScale(std::move(grades), d_is_a_grade ? "Default" : "D");
  }

  /// A copy in which `symbol` also stands for the state that `meaning` stands for.
  [[nodiscard]] RatingScale with_symbol(std::string_view symbol, std::string_view meaning) const {
    Symbols symbols = *symbols_;
    symbols.define(symbol, state(meaning));
    return of(std::move(symbols));
  }

  /// The number of grades, without default and withdrawal.
  [[nodiscard]] Index grades() const { return std::ssize(symbols_->names) - 2; }
  /// The number of default, which follows the worst grade.
  [[nodiscard]] Index default_state() const { return grades(); }
  /// The number of withdrawal, which is the last.
  [[nodiscard]] Index withdrawn_state() const { return grades() + 1; }
  /// The name of every state.
  [[nodiscard]] std::vector<std::string> names() const { return symbols_->names; }
  /// The symbol that tables show for a state. Throws `InputError` if there is no such state.
  [[nodiscard]] std::string name(Index state) const {
    detail::Check("RatingScale::name").between("the state", state, 0, withdrawn_state());
    return symbols_->names[state];
  }

  /// The state that `symbol` stands for, if there is one.
  [[nodiscard]] std::optional<Index> find(std::string_view symbol) const {
    const std::uint32_t number = symbols_->number_of(symbol);
    return number == detail::TextIndex::absent ? std::nullopt
                                               : std::optional(symbols_->states[number]);
  }

  /// The state that `symbol` stands for. Throws `InputError` if there is none.
  [[nodiscard]] Index state(std::string_view symbol) const {
    const std::uint32_t number = symbols_->number_of(symbol);
    if (number == detail::TextIndex::absent) {
      symbols_->refuse(symbol);
    }
    return symbols_->states[number];
  }

  /// The names of the states, and each further symbol with the state that it stands for.
  [[nodiscard]] Record to_record() const {
    std::map<std::string, Index> further;
    for (std::size_t number = 0; number < symbols_->states.size(); ++number) {
      further[std::string(symbols_->symbols.text(number))] = symbols_->states[number];
    }
    for (const std::string& state : symbols_->names) {
      further.erase(detail::migration::plain_symbol(state));
    }
    Record symbols = Record::list();
    for (const auto& [symbol, state] : further) {
      symbols.add(Record::list().add(symbol).add(name(state)));
    }
    return Record::fields()
        .set("grades", std::vector(symbols_->names.begin(), symbols_->names.end() - 2))
        .set("default", name(default_state()))
        .set("withdrawn", name(withdrawn_state()))
        .set("symbols", std::move(symbols));
  }
  static RatingScale from_record(const RecordView& record) {
    const RatingScale named(record["grades"].texts(), record["default"].text(),
                            record["withdrawn"].text());
    Symbols symbols = *named.symbols_;
    for (const RecordView& item : record["symbols"].items()) {
      const std::vector<std::string> pair = item.texts(2);
      symbols.define(pair[0], named.state(pair[1]));
    }
    return of(std::move(symbols));
  }

  /// Scales are equal when their states have the same names.
  friend bool operator==(const RatingScale& left, const RatingScale& right) {
    return left.symbols_ == right.symbols_ || left.symbols_->names == right.symbols_->names;
  }

 private:
  using Symbols = detail::migration::Symbols;

  RatingScale() = default;

  static RatingScale of(Symbols symbols) {
    RatingScale scale;
    scale.symbols_ = std::make_shared<const Symbols>(std::move(symbols));
    return scale;
  }

  std::shared_ptr<const Symbols> symbols_;
};

}  // namespace creditcycle
