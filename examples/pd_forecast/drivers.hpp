#pragma once

#include <creditcycle/workflow/macro_data.hpp>

#include "options.hpp"

#include <vector>

namespace pd {

/// More drivers than this are a panel, which may have gaps.
inline constexpr cc::Index most_drivers = 6;

using Driver = cc::DriverDefinition;
using Macro = cc::MacroData;

/// The drivers are those that are `fixed`, as by a stored model; or else those of --drivers; or
/// else every macro series. What the macro files lack is sought in the history's own file.
Macro read_macro(const Options& options, const std::vector<cc::Period>& periods, Notes& notes,
                 const std::vector<Driver>& fixed = {});

}  // namespace pd
