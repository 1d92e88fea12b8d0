#pragma once

#include <creditcycle/data/csv_options.hpp>

#include "support/command_line.hpp"

#include <string>

namespace example {

/// Adds a flag for each member of `CsvOptions`, under its name: --date-order sets `date_order`.
/// A second file gets its own set through a prefix: "macro-" gives --macro-date-order.
/// Call it after declaring the program's own options, as it starts a group in the help.
void add_csv_flags(CommandLine& command_line, creditcycle::CsvOptions& options,
                   const std::string& prefix = "");

/// A reader's message with the flags in place of its options: "the option date_order" becomes
/// "--macro-date-order" under the prefix "macro-". Bundled files get their short paths.
std::string with_flags(std::string message, const std::string& prefix);

}  // namespace example
