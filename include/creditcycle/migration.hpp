#pragma once

/// Rating histories, transition matrices, generators, and matrices that follow the economy.

#include <creditcycle/migration/aalen_johansen.hpp>
#include <creditcycle/migration/cohorts.hpp>
#include <creditcycle/migration/compare_cells.hpp>
#include <creditcycle/migration/compare_forecasts.hpp>
#include <creditcycle/migration/conditional_migration.hpp>
#include <creditcycle/migration/distances.hpp>
#include <creditcycle/migration/durations.hpp>
#include <creditcycle/migration/fit_one_factor.hpp>
#include <creditcycle/migration/generator.hpp>
#include <creditcycle/migration/indicator_signal.hpp>
#include <creditcycle/migration/migration_counts.hpp>
#include <creditcycle/migration/migration_forecast.hpp>
#include <creditcycle/migration/migration_parameters.hpp>
#include <creditcycle/migration/migration_sample.hpp>
#include <creditcycle/migration/mixed_migration.hpp>
#include <creditcycle/migration/one_factor.hpp>
#include <creditcycle/migration/pd_term_structure.hpp>
#include <creditcycle/migration/rating_history.hpp>
#include <creditcycle/migration/rating_scale.hpp>
#include <creditcycle/migration/simulate_history.hpp>
#include <creditcycle/migration/transition_matrix.hpp>
#include <creditcycle/migration/unconditional_migration.hpp>
