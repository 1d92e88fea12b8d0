#pragma once

#include "support/provenance.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace example {

/// The values that a numeric option accepts, ends included.
struct Limits {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
};

template <class T>
concept OptionValue = std::same_as<T, std::string> || std::same_as<T, std::filesystem::path> ||
                      std::same_as<T, double> || (std::integral<T> && !std::same_as<T, bool>);

/// A program's options. Each is bound to a variable that holds its default and that must live until
/// `parse()` has returned. Every program has --help, --help-all, --version, --output, --threads and
/// --seed.
class CommandLine {
 public:
  CommandLine(std::string program, std::string description, std::vector<std::string> arguments);
  CommandLine(const CommandLine&) = delete;
  CommandLine& operator=(const CommandLine&) = delete;

  /// Puts the options that follow under this heading in the help.
  void group(std::string heading) {
    group_ = std::move(heading);
    advanced_ = false;
  }
  /// The options that follow, up to the next group, are shown only by --help-all.
  void advanced() { advanced_ = true; }
  /// Text at the end of the help, such as examples.
  void footer(std::string text) { footer_ = std::move(text); }

  /// `name` is written with its dashes: "--horizon".
  template <OptionValue T>
  void option(const std::string& name, T& value, const std::string& help, Limits limits = {}) {
    add({name, help, kind<T>(), show(value)},
        [&value, limits](const std::string& word) { value = read<T>(word, limits); });
  }

  template <OptionValue T>
  void option(const std::string& name, std::optional<T>& value, const std::string& help,
              Limits limits = {}) {
    add({name, help, kind<T>(), value ? show(*value) : ""},
        [&value, limits](const std::string& word) { value = read<T>(word, limits); });
  }

  /// A list, given as `--name a,b`, `--name a b` or by repeating the option. It replaces the
  /// default. `\,` is a comma within an item; paths are never split.
  template <OptionValue T>
  void option(const std::string& name, std::vector<T>& values, const std::string& help,
              Limits limits = {}) {
    std::string shown;
    for (const T& value : values) {
      shown += (shown.empty() ? "" : ",") + show(value);
    }
    add({name, help, kind<T>(), shown, Arity::many},
        [&values, limits, first = true](const std::string& word) mutable {
          if (std::exchange(first, false)) {
            values.clear();
          }
          const bool whole = std::same_as<T, std::filesystem::path>;
          for (const std::string& item : whole ? std::vector<std::string>(1, word) : split(word)) {
            values.push_back(read<T>(item, limits));
          }
        });
  }

  /// One of a few words, each standing for a value such as an enumerator.
  template <std::equality_comparable T>
  void choice(const std::string& name, T& value,
              const std::vector<std::pair<std::string, T>>& choices, const std::string& help) {
    std::vector<std::string> words;
    std::string shown;
    for (const auto& [word, meaning] : choices) {
      words.push_back(word);
      if (meaning == value) {
        shown = word;
      }
    }
    add({name, help, alternatives(words), shown},
        [&value, choices, words](const std::string& word) {
          value = choices[place_among(words, word)].second;
        });
  }

  void choice(const std::string& name, std::string& value, const std::vector<std::string>& words,
              const std::string& help);

  /// A list of texts, each of which is handed to `take`. That may throw `std::invalid_argument`.
  void each(const std::string& name, const std::string& help,
            const std::function<void(const std::string&)>& take);

  /// Sets `value` if given.
  void flag(const std::string& name, bool& value, const std::string& help);

  /// Fills the variables. Throws `std::invalid_argument` on a bad command line. After printing the
  /// help or the version it throws `Finished`, which `run` turns into a successful exit.
  void parse();
  struct Finished {};

  /// Whether the user gave this option.
  bool given(const std::string& name) const;

  const std::filesystem::path& output() const { return output_; }
  int threads() const { return threads_; }
  std::uint64_t seed() const { return seed_; }

  /// Notes a data file for the report, and returns it: `read_csv(command_line.input(file))`.
  std::filesystem::path input(const std::filesystem::path& file);

  Provenance provenance() const;

 private:
  enum class Arity { none, one, many };

  struct Description {
    std::string name;
    std::string help;
    std::string kind;
    std::string value;
    Arity arity = Arity::one;
  };

  struct Option {
    Description description;
    std::string group;
    std::function<void(const std::string&)> set;
    bool advanced = false;
    bool given = false;
  };

  void add(Description description, std::function<void(const std::string&)> set);
  static void apply(Option& option, const std::vector<std::string>& words);

  static std::vector<std::string> split(const std::string& list);
  static std::string alternatives(const std::vector<std::string>& words);
  static std::size_t place_among(const std::vector<std::string>& words, const std::string& word);
  static double read_number(const std::string& word, Limits limits, bool whole);

  template <OptionValue T>
  static T read(const std::string& word, Limits limits) {
    if constexpr (std::integral<T>) {
      // Whole numbers pass through a double, which holds them exactly up to here.
      constexpr double exact = 9007199254740991.0;
      using Range = std::numeric_limits<T>;
      limits = {std::max({limits.low, -exact, static_cast<double>(Range::lowest())}),
                std::min({limits.high, exact, static_cast<double>(Range::max())})};
      return static_cast<T>(read_number(word, limits, true));
    } else if constexpr (std::same_as<T, double>) {
      return read_number(word, limits, false);
    } else {
      return T(word);
    }
  }

  template <OptionValue T>
  static std::string show(const T& value) {
    if constexpr (std::integral<T>) {
      return std::to_string(value);
    } else if constexpr (std::same_as<T, double>) {
      return exact_text(value);
    } else if constexpr (std::same_as<T, std::string>) {
      return value;
    } else {
      return shown_path(value);
    }
  }

  template <OptionValue T>
  static std::string kind() {
    if (std::same_as<T, std::filesystem::path>) {
      return "PATH";
    }
    if (std::same_as<T, std::string>) {
      return "TEXT";
    }
    return std::integral<T> ? "INTEGER" : "NUMBER";
  }

  std::string program_;
  std::string description_;
  std::vector<std::string> arguments_;
  std::string group_ = "Options";
  bool advanced_ = false;
  std::string footer_;
  std::vector<Option> options_;
  std::vector<std::filesystem::path> inputs_;
  std::filesystem::path output_;
  int threads_;
  std::uint64_t seed_ = 1;
};

/// The whole of a `main`. Calls `body`, which declares its options, calls `parse()` and does the
/// work. Any exception becomes one line on standard error and the exit status 1.
int run(int argc, const char* const* argv, const std::string& program,
        const std::string& description, const std::function<void(CommandLine&)>& body);

}  // namespace example
