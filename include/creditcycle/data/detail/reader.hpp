#pragma once

#include <creditcycle/core/compiled.hpp>
#include <creditcycle/data/detail/date_column.hpp>
#include <creditcycle/data/detail/grid.hpp>
#include <creditcycle/data/detail/number_column.hpp>
#include <creditcycle/data/detail/read_frame.hpp>
#include <creditcycle/data/detail/source.hpp>
#include <creditcycle/data/detail/time_axis.hpp>

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

// The entry points of the CSV reader, named together so that they compile as one file.
namespace creditcycle::detail::csv {

CREDITCYCLE_INSTANCE(std::string read_bytes(const std::filesystem::path&));
CREDITCYCLE_INSTANCE(Grid parse_grid(std::string, const std::string&, const CsvOptions&));
CREDITCYCLE_INSTANCE(NumberColumn number_column(const Grid&, std::size_t));
CREDITCYCLE_INSTANCE(bool is_number_column(const Grid&, std::size_t));
CREDITCYCLE_INSTANCE(Dates date_column(const Grid&, std::size_t));
CREDITCYCLE_INSTANCE(std::vector<Period> period_column(const Grid&, std::size_t));
CREDITCYCLE_INSTANCE(std::optional<TimeAxis> find_time_axis(const Grid&));
CREDITCYCLE_INSTANCE(std::vector<Period> axis_periods(const Grid&, const TimeAxis&));
CREDITCYCLE_INSTANCE(FrameData read_frame(Grid));

}  // namespace creditcycle::detail::csv
