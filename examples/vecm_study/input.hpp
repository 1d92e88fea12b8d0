#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/data/csv_options.hpp>
#include <creditcycle/data/frame.hpp>

#include "support/command_line.hpp"

#include <filesystem>
#include <string>
#include <vector>

namespace study {

/// The series of the study, and where they come from.
class Input {
 public:
  void declare(example::CommandLine& command_line);
  void declare_formats(example::CommandLine& command_line);

  /// On the first file's calendar, over the periods that all the series cover.
  creditcycle::Sample<> read(example::CommandLine& command_line);

  /// What the readers assumed, and what was done to each series.
  const std::vector<std::string>& notes() const { return notes_; }

 private:
  void use_bundled_data();
  void check_names() const;
  /// One series of `source`, in the study's units and at the frequency of the first of `frames`.
  creditcycle::Frame prepare(const creditcycle::Frame& source, const std::string& name,
                             const std::vector<creditcycle::Frame>& frames);

  std::vector<std::filesystem::path> files_;
  std::vector<std::string> series_;
  std::vector<std::string> percent_;
  std::vector<std::string> growth_;
  std::string first_;
  std::string last_;
  creditcycle::CsvOptions format_;
  std::vector<std::string> notes_;
};

}  // namespace study
