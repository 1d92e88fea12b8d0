#pragma once

#include <creditcycle/core/error.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/actions.hpp>
#include <creditcycle/migration/detail/calendar.hpp>
#include <creditcycle/migration/detail/name_index.hpp>
#include <creditcycle/migration/rating_scale.hpp>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace creditcycle {

/// Rating actions, added in any order. An obligor's grade on a date is its last action on or before
/// it; of two on one day the one added later stands.
class RatingHistory {
 public:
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
    log_.add(obligors_.number(obligor), day, state);
    first_ = (std::min)(first_, day);
    last_ = (std::max)(last_, day);
    ++size_;
  }

  [[nodiscard]] RatingScale scale() const { return scale_; }
  /// The number of actions.
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index obligors() const { return std::ssize(obligors_); }
  /// The dates of the earliest and the latest action. Both throw `InputError` if there is none.
  [[nodiscard]] std::chrono::year_month_day first_date() const { return date_of(first_); }
  [[nodiscard]] std::chrono::year_month_day last_date() const { return date_of(last_); }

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
  detail::migration::NameIndex obligors_;
  detail::migration::ActionLog log_;
  detail::migration::Day first_ = (std::numeric_limits<detail::migration::Day>::max)();
  detail::migration::Day last_ = 0;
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
