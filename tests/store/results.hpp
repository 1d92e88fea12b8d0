#pragma once

#include <creditcycle/compose/any_model.hpp>
#include <creditcycle/core/record.hpp>

#include <string>

namespace test {

/// What a forecaster gives: points, a quantile, seeded paths, and the same after two new rows.
creditcycle::Record results_of(const creditcycle::AnyFit<>& fit);

/// Loads a file of any of the library's types and uses what it holds. The fields are the "record"
/// of what was loaded, and its "results".
creditcycle::Record open_and_use(const std::string& text);

}  // namespace test
