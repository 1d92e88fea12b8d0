#pragma once

#include <creditcycle/compose/any_model.hpp>

#include "support/test.hpp"

namespace test {

struct HostileOptions {
  cc::Index rows = 40;
  cc::Index targets = 1;
  cc::Index drivers = 1;
  /// Turns the targets into default rates, with exposures.
  bool counts = false;
  cc::Index horizon = 2;
  int seeds = 2;
};

/// Constant, collinear, huge, tiny, tied, explosive and very short data, and outliers. Each must
/// give finite results, a status that says otherwise, or an `InputError`.
void check_hostile(const cc::AnyModel<>& model, const HostileOptions& options = {});

}  // namespace test
