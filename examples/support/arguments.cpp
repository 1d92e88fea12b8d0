#include "support/arguments.hpp"

#include <CLI/CLI.hpp>

#include <algorithm>
#include <stdexcept>

namespace example {
namespace {

constexpr std::size_t help_indent = 34;
constexpr std::size_t help_width = 100;

/// Breaks lines that are longer than `room` at spaces.
std::string wrap(std::string text, std::size_t room) {
  for (std::size_t start = 0; text.size() > start + room;) {
    std::size_t end = text.find('\n', start);
    if (end > start + room) {
      end = text.rfind(' ', start + room);
    }
    if (end == std::string::npos || end < start) {
      break;
    }
    text[end] = '\n';
    start = end + 1;
  }
  return text;
}

const CLI::Option* declare(CLI::App& app, const Grammar::Option& option, bool shown) {
  // CLI11 hides the group without a name.
  const std::string group = shown ? option.group : "";
  const std::string suffix = option.default_value.empty() ? "" : " [" + option.default_value + ']';
  const std::string help = wrap(option.help + suffix, help_width - help_indent);
  if (!option.takes_value) {
    return app.add_flag(option.name, help)->group(group)->disable_flag_override();
  }
  CLI::Option* declared = app.add_option(option.name, CLI::callback_t{}, help);
  declared->group(group)->option_text(option.kind + (option.takes_many ? "..." : ""));
  return option.takes_many ? declared->expected(1, -1)->allow_extra_args() : declared;
}

}  // namespace

std::optional<std::vector<std::vector<std::string>>> match(const Grammar& grammar,
                                                           std::vector<std::string> arguments) {
  CLI::App app(wrap(grammar.description, help_width), grammar.program);
  app.get_formatter()->column_width(help_indent);
  app.footer(grammar.footer);
  app.set_version_flag("--version", grammar.version);
  app.set_help_flag("-h,--help", "Print the main options");
  app.set_help_all_flag("--help-all", "Print every option");
  app.allow_extras();
  const bool all = std::ranges::count(arguments, "--help-all") > 0;
  std::vector<const CLI::Option*> declared;
  declared.reserve(grammar.options.size());
  for (const Grammar::Option& option : grammar.options) {
    declared.push_back(declare(app, option, all || !option.advanced));
  }

  const std::string advice = "; --help-all lists the options";
  try {
    std::reverse(arguments.begin(), arguments.end());
    app.parse(arguments);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument(error.what() + advice);
  }
  if (const std::vector<std::string> extra = app.remaining(); !extra.empty()) {
    throw std::invalid_argument("'" + extra.front() + "' is not an option" + advice);
  }

  std::vector<std::vector<std::string>> words;
  for (std::size_t k = 0; k < declared.size(); ++k) {
    const Grammar::Option& option = grammar.options[k];
    std::vector<std::string>& given = words.emplace_back(declared[k]->results());
    if (!option.takes_value && !given.empty()) {
      given = {"yes"};
    }
    if (!option.takes_many && given.size() > 1) {
      throw std::invalid_argument(option.name + " is given more than once");
    }
  }
  return words;
}

}  // namespace example
