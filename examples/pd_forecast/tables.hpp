#pragma once

#include "results.hpp"

#include <functional>
#include <string>

namespace pd {

example::Cell rate_cell(double value);
/// A p-value, marked if it is below 5%.
example::Cell tested(double p_value);

/// A sentence on the data and the backtest of a segment.
std::string describe(const Analysis& analysis, const Options& options);
/// The league's score in words.
std::string score_name(const Options& options);

example::Table league_table(const Analysis& analysis, const Options& options);
/// The tests of each ranked model's quantiles, on the league's origins.
example::Table coverage_table(const Analysis& analysis, cc::Index step);
example::Table scores_by_step(const Analysis& analysis);

/// With `bands`, each scenario has rows of its own; otherwise a column of its means.
example::Table forecast_table(const Analysis& analysis, const Job& job, bool bands);
/// Each scenario's peak and cumulative rates.
example::Table scenario_table(const Analysis& analysis, const Job& job);
std::string scenario_note(const Options& options);
/// One line for each segment.
example::Table overview_table(const Results& results);

/// A loaded model's forecast of each period since its fit, beside the outcome.
example::Table monitoring_table(const Analysis& analysis, const Options& options);
/// The same in a few sentences.
std::string monitoring_verdict(const Analysis& analysis);

/// The segments' tables below each other, under the columns of the first.
example::Table stacked(const Results& results,
                       const std::function<example::Table(const Analysis&)>& table_of);

}  // namespace pd
