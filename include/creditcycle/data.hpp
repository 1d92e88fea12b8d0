#pragma once

/// Dated tables, the readers and writers of CSV files, calendars and transforms of series.

#include <creditcycle/data/align.hpp>
#include <creditcycle/data/carry_forward.hpp>
#include <creditcycle/data/column_choice.hpp>
#include <creditcycle/data/counts_options.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/csv_text.hpp>
#include <creditcycle/data/disaggregate.hpp>
#include <creditcycle/data/events.hpp>
#include <creditcycle/data/forecast_frame.hpp>
#include <creditcycle/data/frame.hpp>
#include <creditcycle/data/hodrick_prescott.hpp>
#include <creditcycle/data/join.hpp>
#include <creditcycle/data/lag_drivers.hpp>
#include <creditcycle/data/rate_unit.hpp>
#include <creditcycle/data/read_counts.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/read_migration_table.hpp>
#include <creditcycle/data/read_rates.hpp>
#include <creditcycle/data/read_ratings.hpp>
#include <creditcycle/data/read_table.hpp>
#include <creditcycle/data/replace_file.hpp>
#include <creditcycle/data/resample.hpp>
#include <creditcycle/data/sample_columns.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/data/series_files.hpp>
#include <creditcycle/data/standardize_drivers.hpp>
#include <creditcycle/data/target_scale.hpp>
#include <creditcycle/data/transform_codes.hpp>
#include <creditcycle/data/winsorize.hpp>
#include <creditcycle/data/winsorize_drivers.hpp>
#include <creditcycle/data/write_csv.hpp>
