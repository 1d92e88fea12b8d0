#pragma once

#include <optional>
#include <string>
#include <vector>

// The one place that uses CLI11, which is slow to compile.
namespace example {

struct Grammar {
  struct Option {
    std::string name{};
    std::string help{};
    std::string group{};
    std::string kind{};
    std::string default_value{};
    bool takes_value = true;
    bool takes_many = false;
    /// Shown by --help-all, and not by --help.
    bool advanced = false;
  };

  std::string program{};
  std::string description{};
  std::string footer{};
  std::string version{};
  std::vector<Option> options{};
};

/// The words given to each option of the grammar; "yes" for a flag. Nothing if the arguments asked
/// for the help or the version, which it prints. Throws `std::invalid_argument` if they do not fit.
std::optional<std::vector<std::vector<std::string>>> match(const Grammar& grammar,
                                                           std::vector<std::string> arguments);

}  // namespace example
