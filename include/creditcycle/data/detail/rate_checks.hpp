#pragma once

#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/data/detail/number_text.hpp>
#include <creditcycle/data/frame.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

// Whether columns can be a history of rates.
namespace creditcycle::detail::csv {

/// Refuses months or quarters of which only every third or fourth has values.
template <Deferred = void>
void refuse_thin_calendar(const Frame& frame, const Matrix<double>& rates) {
  std::vector<Index> seen;
  for (Index t = 0; t < rates.rows(); ++t) {
    bool any = false;
    for (Index j = 0; j < rates.cols(); ++j) {
      any = any || !std::isnan(rates(t, j));
    }
    if (any) {
      seen.push_back(t);
    }
  }
  for (const Frequency slower : {Frequency::annual, Frequency::quarterly}) {
    const Index step = periods_per_year(frame.frequency()) / periods_per_year(slower);
    const auto on_step = [&](Index t) { return (t - seen[0]) % step == 0; };
    if (step > 1 && step <= 12 && seen.size() > 2 && std::ranges::all_of(seen, on_step)) {
      refuse(data_of(frame).source, "only one row in " + std::to_string(step) +
                                        " has values; set the option frequency to " +
                                        std::string(to_string(slower)));
    }
  }
}

/// Rates in fractions. Net charge-offs turn negative when recoveries exceed losses, and count as 0.
template <Deferred = void>
Vector<double> as_fractions(const Frame& frame, const std::string& name, double divisor,
                            std::vector<std::string>& notes) {
  const std::string& source = data_of(frame).source;
  Vector<double> rates = frame[name];
  Index negative = 0;
  for (Index t = 0; t < rates.size(); ++t) {
    if (rates(t) > divisor) {
      refuse(source, quote(name) + " is " + shortest_text(rates(t)) + " in " +
                         frame.periods()[t].to_string() + "; a rate is at most " +
                         shortest_text(divisor) + ", so check it and the option units");
    }
    negative += rates(t) < 0 ? 1 : 0;
    rates(t) = rates(t) < 0 ? 0 : rates(t) / divisor;
  }
  if (4 * negative > rates.size()) {
    refuse(source, quote(name) + " is often negative, so it is not a default rate");
  } else if (negative > 0) {
    notes.push_back(source + ": " + quote(name) + " is negative in " + std::to_string(negative) +
                    " periods, which count as 0.");
  }
  return rates;
}

}  // namespace creditcycle::detail::csv
