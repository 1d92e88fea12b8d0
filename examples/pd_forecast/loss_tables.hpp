#pragma once

#include "results.hpp"

namespace pd {

example::Table ecl_by_scenario(const Results& results);
example::Table ecl_by_grade_and_stage(const Results& results);
/// The forecast 12-month PD of each segment beside the booked one: weighted, and `by_scenario` too.
example::Table booked_pds(const Results& results, bool by_scenario);

}  // namespace pd
