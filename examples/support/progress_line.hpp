#pragma once

#include <cstddef>
#include <memory>
#include <string>

namespace example {

/// Shows how far long work has come, on one line of standard error, if that is a terminal. It
/// serves as the library's progress callback, from any thread. The line is wiped when the work is
/// done or the last copy is destroyed. Work that ends within a moment shows nothing.
class ProgressLine {
 public:
  explicit ProgressLine(const std::string& label);

  /// Always true: the work goes on.
  bool operator()(std::size_t done, std::size_t total) const;

 private:
  class Line;
  std::shared_ptr<Line> line_;
};

}  // namespace example
