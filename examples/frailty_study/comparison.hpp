#pragma once

#include "models.hpp"

#include <string>
#include <vector>

namespace study {

/// One model's forecasts, years x pools, with NaN for a window that failed.
struct Record {
  std::string name;
  std::string description;
  bool looks_ahead;
  Eigen::MatrixXd mean;
  Eigen::MatrixXd median;
  Names warnings;
};

/// Pools whose errors are averaged together, such as the industries of the speculative grade.
struct Group {
  std::string name;
  std::vector<cc::Index> pools;
};

struct Comparison {
  Names years;
  Names pools;
  std::vector<Group> groups;
  Eigen::MatrixXd actual;
  std::vector<Record> records;
};

/// Backtests every competitor one year ahead, on an expanding window.
Comparison compare(const std::vector<Competitor>& models, const Inputs& inputs,
                   const Options& options);

}  // namespace study
