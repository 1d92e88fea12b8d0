#pragma once

#include <creditcycle/core/period.hpp>

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail {

/// One column of a `Frame`.
struct FrameColumn {
  std::vector<double> values{};
  bool percent = false;
  /// The label and this column's cell of each row above the data.
  std::vector<std::pair<std::string, std::string>> metadata{};
};

/// The contents of a `Frame`, free of Eigen.
struct FrameData {
  std::string source = "Frame";
  std::size_t rows = 0;
  std::vector<Period> periods{};
  std::vector<std::string> names{};
  std::vector<FrameColumn> columns{};
  std::vector<std::string> text_names{};   ///< the file's columns that hold no numbers
  std::vector<std::string> text_causes{};  ///< and what each holds
  std::vector<std::string> notes{};
};

}  // namespace creditcycle::detail
