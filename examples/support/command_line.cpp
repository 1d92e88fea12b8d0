#include "support/command_line.hpp"

#include "support/arguments.hpp"

#include <cmath>
#include <iostream>
#include <locale>
#include <new>
#include <sstream>
#include <stdexcept>
#include <thread>

namespace example {
namespace {

constexpr int most_threads = 256;

std::string limit_text(double limit) {
  return limit == std::round(limit) ? grouped_text(limit, 0) : exact_text(limit);
}

}  // namespace

CommandLine::CommandLine(std::string program, std::string description,
                         std::vector<std::string> arguments)
    : program_(std::move(program)),
      description_(std::move(description)),
      arguments_(std::move(arguments)),
      output_(program_ + "_output"),
      threads_(std::clamp(static_cast<int>(std::thread::hardware_concurrency()), 1, most_threads)) {
  option("--output", output_, "The folder for the report and the tables");
  advanced();
  option("--threads", threads_, "Threads to use; the results do not depend on it",
         {.low = 1, .high = most_threads});
  option("--seed", seed_, "The seed of all random numbers");
  group(group_);
}

void CommandLine::choice(const std::string& name, std::string& value,
                         const std::vector<std::string>& words, const std::string& help) {
  add({name, help, alternatives(words), value},
      [&value, words](const std::string& word) { value = words[place_among(words, word)]; });
}

void CommandLine::each(const std::string& name, const std::string& help,
                       const std::function<void(const std::string&)>& take) {
  add({name, help, "TEXT", "", Arity::many},
      [take](const std::string& word) { std::ranges::for_each(split(word), take); });
}

void CommandLine::flag(const std::string& name, bool& value, const std::string& help) {
  add({name, help, "", "", Arity::none}, [&value](const std::string&) { value = true; });
}

void CommandLine::add(Description description, std::function<void(const std::string&)> set) {
  options_.push_back({.description = std::move(description),
                      .group = group_,
                      .set = std::move(set),
                      .advanced = advanced_});
}

void CommandLine::parse() {
  Grammar grammar{.program = program_,
                  .description = description_,
                  .footer = footer_,
                  .version = program_ + ' ' + library_version()};
  for (const Option& option : options_) {
    const Description& about = option.description;
    grammar.options.push_back({.name = about.name,
                               .help = about.help,
                               .group = option.group,
                               .kind = about.kind,
                               .default_value = about.value,
                               .takes_value = about.arity != Arity::none,
                               .takes_many = about.arity == Arity::many,
                               .advanced = option.advanced});
  }
  const auto words = match(grammar, arguments_);
  if (!words) {
    throw Finished{};
  }
  for (std::size_t k = 0; k < options_.size(); ++k) {
    apply(options_[k], (*words)[k]);
  }
}

void CommandLine::apply(Option& option, const std::vector<std::string>& words) {
  Description& about = option.description;
  for (const std::string& word : words) {
    try {
      option.set(word);
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(about.name + ": " + error.what());
    }
    about.value = std::exchange(option.given, true) ? about.value + ',' + word : word;
  }
}

bool CommandLine::given(const std::string& name) const {
  for (const Option& option : options_) {
    if (option.description.name == name) {
      return option.given;
    }
  }
  throw std::logic_error("the program has no option " + name);
}

std::filesystem::path CommandLine::input(const std::filesystem::path& file) {
  if (std::find(inputs_.begin(), inputs_.end(), file) == inputs_.end()) {
    inputs_.push_back(file);
  }
  return file;
}

Provenance CommandLine::provenance() const {
  Provenance record{.program = program_, .command = program_, .seed = seed_, .files = inputs_};
  for (const std::string& argument : arguments_) {
    record.command += ' ' + shell_word(argument);
  }
  for (const Option& option : options_) {
    const Description& about = option.description;
    if (!about.value.empty()) {
      record.options.push_back({about.name, about.value, option.given});
    }
  }
  return record;
}

std::vector<std::string> CommandLine::split(const std::string& list) {
  std::vector<std::string> items(1);
  for (std::size_t i = 0; i < list.size(); ++i) {
    if (list.compare(i, 2, "\\,") == 0) {
      items.back() += list[++i];
    } else if (list[i] == ',') {
      items.emplace_back();
    } else if (list[i] != ' ' || !items.back().empty()) {
      items.back() += list[i];
    }
  }
  std::erase(items, "");
  return items;
}

std::string CommandLine::alternatives(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) {
    text += (text.empty() ? "" : "|") + word;
  }
  return text;
}

std::size_t CommandLine::place_among(const std::vector<std::string>& words,
                                     const std::string& word) {
  const auto found = std::find(words.begin(), words.end(), word);
  if (found == words.end()) {
    throw std::invalid_argument("'" + word + "' is not one of " + alternatives(words));
  }
  return found - words.begin();
}

double CommandLine::read_number(const std::string& word, Limits limits, bool whole) {
  std::istringstream text(word);
  text.imbue(std::locale::classic());
  double value = 0;
  if (!(text >> value) || !text.eof() || !std::isfinite(value) ||
      (whole && value != std::round(value))) {
    throw std::invalid_argument("'" + word + "' is not a " + (whole ? "whole number" : "number"));
  }
  if (value < limits.low) {
    throw std::invalid_argument(word + " is below the least allowed, " + limit_text(limits.low));
  }
  if (value > limits.high) {
    throw std::invalid_argument(word + " is above the most allowed, " + limit_text(limits.high));
  }
  return value;
}

int run(int argc, const char* const* argv, const std::string& program,
        const std::string& description, const std::function<void(CommandLine&)>& body) {
  std::string message;
  try {
    CommandLine command_line(program, description, {argv + std::min(argc, 1), argv + argc});
    body(command_line);
    return 0;
  } catch (const CommandLine::Finished&) {
    return 0;
  } catch (const std::bad_alloc&) {
    message = "out of memory";
  } catch (const std::exception& error) {
    message = error.what();
  }
  std::cout.flush();
  std::cerr << program << ": " << printable(message) << '\n';
  return 1;
}

}  // namespace example
