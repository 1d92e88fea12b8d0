#pragma once

#include <creditcycle/core/error.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/action_log.hpp>
#include <creditcycle/migration/detail/calendar.hpp>
#include <creditcycle/migration/rating_scale.hpp>

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace creditcycle {

/// Rating actions, added in any order. An obligor's grade on a date is its last action on or before
/// it; of two on one day the one added later stands.
class RatingHistory {
 public:
  /// An empty history that takes the symbols of `scale`.
  explicit RatingHistory(RatingScale scale = RatingScale::letter_grades())
      : scale_(std::move(scale)) {}

  /// Throws `InputError`, and adds nothing, for a nameless obligor, a date that does not exist or
  /// a symbol that is not on the scale.
  void add(std::string_view obligor, std::chrono::year_month_day date, std::string_view symbol) {
    if (obligor.empty()) {
      throw InputError("RatingHistory: the obligor must have a name");
    }
    const auto day = detail::migration::checked_day("RatingHistory: the date", date);
    const auto state = static_cast<std::int32_t>(scale_.state(symbol));
    log_.add(obligor, day, state);
    ++size_;
  }

  /// The grades, and the symbols that `add` takes.
  [[nodiscard]] RatingScale scale() const { return scale_; }
  /// The number of actions.
  [[nodiscard]] Index size() const { return size_; }
  /// The number of different names.
  [[nodiscard]] Index obligors() const { return static_cast<Index>(log_.obligors()); }
  /// The date of the earliest action. Throws `InputError` if there is none.
  [[nodiscard]] std::chrono::year_month_day first_date() const { return date_of(log_.first()); }
  /// The date of the latest action. Throws `InputError` if there is none.
  [[nodiscard]] std::chrono::year_month_day last_date() const { return date_of(log_.last()); }

  friend const detail::migration::ActionLog& action_log(const RatingHistory& history) {
    return history.log_;
  }

 private:
  [[nodiscard]] std::chrono::year_month_day date_of(detail::migration::Day day) const {
    if (size_ == 0) {
      throw InputError("RatingHistory: there are no actions, and so no dates");
    }
    return detail::migration::date_of(day);
  }

  RatingScale scale_;
  detail::migration::ActionLog log_;
  Index size_ = 0;
};

namespace detail::migration {

/// A date that is not given is that of the history's first or last action.
inline DateRange window_of(const std::string& function, const RatingHistory& history,
                           const std::optional<Date>& from, const std::optional<Date>& to) {
  return checked_window(function, from ? *from : history.first_date(),
                        to ? *to : history.last_date());
}

}  // namespace detail::migration
}  // namespace creditcycle
