#pragma once

#include <creditcycle/core/standard_errors.hpp>

#include <string>
#include <vector>

namespace creditcycle::detail {

/// Tells a summary's reader of standard errors that are not classical.
inline void note_robust_errors(StandardErrors errors, std::vector<std::string>& notes) {
  if (errors != StandardErrors::classical) {
    notes.push_back(std::string("the standard errors are robust to heteroskedasticity ") +
                    (errors == StandardErrors::hc1 ? "(HC1)" : "and autocorrelation (Newey-West)"));
  }
}

}  // namespace creditcycle::detail
