#pragma once

/// The whole job: the default model, the readers of scenarios and portfolios, and the allowance.

#include <creditcycle/workflow/allowance.hpp>
#include <creditcycle/workflow/allowance_options.hpp>
#include <creditcycle/workflow/allowance_result.hpp>
#include <creditcycle/workflow/auto_pd.hpp>
#include <creditcycle/workflow/driver_definition.hpp>
#include <creditcycle/workflow/driver_effects.hpp>
#include <creditcycle/workflow/frozen_record.hpp>
#include <creditcycle/workflow/macro_data.hpp>
#include <creditcycle/workflow/rate_summary.hpp>
#include <creditcycle/workflow/read_portfolio.hpp>
#include <creditcycle/workflow/read_scenarios.hpp>
#include <creditcycle/workflow/read_transition_matrix.hpp>
#include <creditcycle/workflow/replay.hpp>
#include <creditcycle/workflow/scenario_checks.hpp>
#include <creditcycle/workflow/scenario_drivers.hpp>
#include <creditcycle/workflow/scenario_series.hpp>
#include <creditcycle/workflow/scenario_severity.hpp>
#include <creditcycle/workflow/trending_level.hpp>
#include <creditcycle/workflow/units_differ.hpp>
