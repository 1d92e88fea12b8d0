#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/record.hpp>
#include <creditcycle/store/limits.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Between a `Record` and JSON text.
namespace creditcycle::detail::store {

inline void check_limit(const Check& check, std::uintmax_t found, std::size_t limit,
                        std::string_view what) {
  if (found > limit) {
    check.fail("it exceeds the limit of " + std::to_string(limit) + " " + std::string(what));
  }
}

inline bool is_nested(const Record& record) {
  return record.kind() == Record::Kind::list || record.kind() == Record::Kind::fields;
}

/// Puts a list of plain values, such as a row of a matrix, on one line, and else one entry a line.
class JsonWriter {
 public:
  JsonWriter(const Check& check, const Record& record) : check_(check) {
    write(record, 0);
    text_ += '\n';
    check_limit(check_, text_.size(), StoreLimits::bytes, "bytes");
  }

  [[nodiscard]] std::string text() && { return std::move(text_); }

 private:
  void write(const Record& record, std::size_t depth) {
    check_limit(check_, ++values_, StoreLimits::values, "values");
    if (is_nested(record)) {
      write_entries(record, depth + 1);
    } else if (record.kind() == Record::Kind::text) {
      write_text(record.text());
    } else if (record.kind() == Record::Kind::number) {
      write_number(record.number());
    } else if (record.kind() == Record::Kind::integer) {
      text_ += std::to_string(record.integer());
    } else {
      text_ += record.kind() == Record::Kind::null ? "null"
               : record.integer() != 0             ? "true"
                                                   : "false";
    }
  }

  void write_entries(const Record& record, std::size_t depth) {
    check_limit(check_, depth, StoreLimits::depth, "levels of nesting");
    check_limit(check_, record.names().size(), StoreLimits::fields, "fields in one group");
    const std::vector<Record>& items = record.items();
    const bool named = record.kind() == Record::Kind::fields;
    check_.that(!named || record.names().size() == items.size(),
                "a record mixes fields with the entries of a list");
    const bool one_line =
        named ? items.empty() : std::none_of(items.begin(), items.end(), is_nested);
    text_ += named ? '{' : '[';
    for (std::size_t i = 0; i < items.size(); ++i) {
      text_ += i == 0 ? "" : one_line ? ", " : ",";
      text_ += one_line ? "" : '\n' + std::string(2 * depth, ' ');
      if (named) {
        write_text(record.names()[i]);
        text_ += ": ";
      }
      write(items[i], depth);
    }
    text_ += one_line ? "" : '\n' + std::string(2 * (depth - 1), ' ');
    text_ += named ? '}' : ']';
  }

  /// The fewest digits that give the number back, and never the look of a whole number.
  void write_number(double number) {
    std::array<char, 32> buffer{};
    const std::string digits(
        buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), number).ptr);
    text_ += digits + (digits.find_first_of(".e") == std::string::npos ? ".0" : "");
  }

  void write_text(const std::string& text) {
    try {
      text_ += nlohmann::json(text).dump();
    } catch (const nlohmann::json::type_error&) {
      check_.fail(
          "the text " +
          nlohmann::json(text).dump(-1, ' ', true, nlohmann::json::error_handler_t::replace) +
          " is not UTF-8, as all names must be");
    }
  }

  Check check_;
  std::string text_;
  std::size_t values_ = 0;
};

/// Builds a record from the parser's events, so that a limit is met before the rest is read.
class JsonReader {
 public:
  static Record read(const Check& check, std::string_view text) {
    check_limit(check, text.size(), StoreLimits::bytes, "bytes");
    check.that(!text.empty(), "it is empty");
    // The parser would take a zero byte for the end.
    check.that(text.find('\0') == std::string_view::npos, "it is not JSON text in UTF-8");
    JsonReader reader(check, text);
    nlohmann::json::sax_parse(text.data(), text.data() + text.size(), &reader);
    return std::move(reader.whole_);
  }

  bool null() { return add(Record()); }
  bool boolean(bool value) { return add(value); }
  bool number_integer(std::int64_t value) { return add(value); }
  bool number_unsigned(std::uint64_t value) { return add(value); }
  bool number_float(double value, const std::string&) { return add(value); }
  bool string(std::string& value) { return add(std::move(value)); }
  static bool binary(nlohmann::json::binary_t&) { return false; }
  bool start_object(std::size_t) { return open(Record::fields()); }
  bool start_array(std::size_t) { return open(Record::list()); }
  bool end_object() { return end_array(); }
  bool end_array() {
    Record finished = std::move(open_.back().record);
    open_.pop_back();
    return add(std::move(finished));
  }
  bool key(std::string& name) {
    const std::vector<std::string>& names = open_.back().record.names();
    check_limit(check_, names.size() + 1, StoreLimits::fields, "fields in one group");
    if (std::find(names.begin(), names.end(), name) != names.end()) {
      check_.fail("it has the field '" + name.substr(0, 80) + "' twice");
    }
    open_.back().name = std::move(name);
    return true;
  }
  bool parse_error(std::size_t position, const std::string&, const std::exception&) const {
    check_.that(position <= text_.size() || open_.empty(), "it ends too soon, so it has been cut");
    const std::string_view before = text_.substr(0, position);
    check_.fail("it is not valid JSON at line " +
                std::to_string(1 + std::count(before.begin(), before.end(), '\n')));
  }

 private:
  struct Open {
    Record record;
    /// Of the field whose value comes next.
    std::string name;
  };

  JsonReader(const Check& check, std::string_view text) : check_(check), text_(text) {}

  bool open(Record empty) {
    check_limit(check_, open_.size() + 1, StoreLimits::depth, "levels of nesting");
    open_.push_back({std::move(empty), {}});
    return true;
  }

  bool add(Record value) {
    check_limit(check_, ++values_, StoreLimits::values, "values");
    if (open_.empty()) {
      whole_ = std::move(value);
    } else if (Open& parent = open_.back(); parent.record.kind() == Record::Kind::fields) {
      parent.record.set(parent.name, std::move(value));
    } else {
      parent.record.add(std::move(value));
    }
    return true;
  }

  Check check_;
  std::string_view text_;
  std::vector<Open> open_;
  Record whole_;
  std::size_t values_ = 0;
};

}  // namespace creditcycle::detail::store
