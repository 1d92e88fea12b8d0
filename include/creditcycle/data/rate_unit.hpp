#pragma once

#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/data/detail/frame_data.hpp>
#include <creditcycle/data/detail/frame_sample.hpp>
#include <creditcycle/data/detail/units.hpp>
#include <creditcycle/data/frame.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle {

/// The unit in which a file has its default rates.
enum class RateUnit : std::uint8_t {
  /// By the file's signs and names, or else by the values.
  automatic,
  /// 0.02 is 2%.
  fraction,
  /// 2 is 2%.
  percent
};

/// What turns a column into fractions, where its file says so: 100 for per cent and 10,000 for
/// basis points, by signs in its cells, a word of its name or a row of units; 1 for stated
/// fractions.
inline std::optional<double> stated_divisor(const Frame& frame, std::string_view name) {
  using namespace detail::csv;
  if (frame.in_percent(name)) {
    return 100;
  }
  const detail::FrameData& data = data_of(frame);
  const std::size_t position = detail::column_position(data, name);
  std::optional<Unit> unit = unit_among(words_of(data.names[position]), Quantity::share);
  for (const auto& [label, cell] : data.columns[position].metadata) {
    unit = unit ? unit : unit_in_cell(cell, Quantity::share);
  }
  return unit ? std::optional(unit->per) : std::nullopt;
}

/// What turns each column of a frame of default rates into fractions. Columns whose file does not
/// say share one unit: per cent if most values are above 0.1 and some above 1, fractions if neither
/// holds. Anything between throws `InputError`, unless `units` settles it.
template <detail::Deferred = void>
std::vector<double> rate_divisors(const Frame& frame, RateUnit units = RateUnit::automatic) {
  const std::string& source = data_of(frame).source;
  std::vector<double> divisors;
  std::ptrdiff_t positive = 0;
  std::ptrdiff_t large = 0;
  bool above_one = false;
  for (const std::string& name : frame.names()) {
    if (units == RateUnit::fraction && frame.in_percent(name)) {
      detail::csv::refuse(source, "the column " + detail::csv::quote(name) +
                                      " has per cent signs, against the option units");
    }
    divisors.push_back(units == RateUnit::automatic ? stated_divisor(frame, name).value_or(0)
                       : units == RateUnit::percent ? 100
                                                    : 1);
    if (divisors.back() == 0) {
      const Vector<double> values = frame[name];
      positive += (values.array() > 0).count();
      large += (values.array() > 0.1).count();
      above_one = above_one || (values.array() > 1).any();
    }
  }
  // One value above 1 among small fractions is more likely a slip than a sign of per cent.
  if ((2 * large > positive) != above_one) {
    detail::csv::refuse(source,
                        "the rates may be fractions or per cent; settle it with the option units");
  }
  std::ranges::replace(divisors, 0.0, above_one ? 100.0 : 1.0);
  return divisors;
}

}  // namespace creditcycle
