#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <string>
#include <vector>

namespace example {

class CommandLine;
class Report;
class Table;

/// The files of one run. They wait in a hidden folder until `commit()`, so a run that fails leaves
/// the earlier output whole. A hidden list records what the program wrote: no other file is ever
/// replaced or removed. Failures throw `std::runtime_error`.
class Output {
 public:
  /// Makes nothing yet, but refuses a folder that cannot be one. Construct it before long work.
  Output(std::filesystem::path folder, const std::string& program);
  /// In the folder given by --output.
  explicit Output(const CommandLine& command_line);
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  ~Output();

  /// `name` is a plain file name, such as "league.csv".
  void write(const std::string& name, const Table& table);
  void write(const std::string& name, const Report& report);
  void write(const std::string& name, const std::function<void(std::ostream&)>& writer);

  /// Puts the files in place, and removes those of the previous run that this one did not write,
  /// unless they were edited. Returns a sentence that tells the user where the files are.
  std::string commit();

 private:
  void make_staging_folder();

  std::filesystem::path folder_;
  std::string list_name_;
  std::filesystem::path staging_;
  std::vector<std::string> names_;
};

}  // namespace example
