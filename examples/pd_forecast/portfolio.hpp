#pragma once

#include <creditcycle/credit/exposure.hpp>
#include <creditcycle/data/read_table.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include "options.hpp"

#include <optional>
#include <string>
#include <vector>

namespace pd {

struct Portfolio {
  /// The file, which names the exposures and their lines.
  cc::CsvTable table;
  cc::TransitionMatrix<> matrix;
  std::vector<cc::Exposure> exposures{};
  /// For each exposure, the segment whose cycle it follows.
  std::vector<int> segments{};
  /// Whether the segments are grades of the matrix, and not pools that happen to have such names.
  bool by_grade = false;
  /// The column of `table` that names the exposures.
  std::optional<cc::Index> id{};
};

/// The grade that a segment is named after, if it is.
std::optional<cc::Index> grade_of(const cc::RatingScale& scale, std::string segment);

/// Reads the matrix too. Without a column of segments, an exposure follows the history's
/// `only_one`, or the one that is named after the nearest grade.
Portfolio read_portfolio(const Options& options, const std::vector<std::string>& segments,
                         bool only_one, Notes& notes);

}  // namespace pd
