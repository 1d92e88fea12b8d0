#pragma once

#include "support/charts.hpp"
#include "support/table.hpp"

#include <string>
#include <vector>

// Tables that describe series. NaN is a gap, and `Series::first` lines the series up.
namespace example {

/// A series for each column of a matrix, which has as many columns as there are names.
std::vector<Series> columns_of(const Labels& names, const Values& matrix);

/// A row for each label, and beside the column `heading` one for each series.
Table side_by_side(const std::string& heading, const Labels& labels,
                   const std::vector<Series>& series);

/// Each series' count, mean, standard deviation (over n - 1), extremes and quartiles. The quartiles
/// interpolate between the sorted values, as those of R, NumPy and spreadsheets do.
Table descriptives(const std::vector<Series>& series);

/// Pearson's correlation of each pair, over the rows that both have; NaN if either is constant.
class Correlations {
 public:
  explicit Correlations(const std::vector<Series>& series);

  Table table() const;
  HeatMap chart(std::string title, std::string note = {}) const;

 private:
  Labels names_;
  std::vector<double> values_;
};

}  // namespace example
