#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/period_text.hpp>
#include <creditcycle/core/record.hpp>

#include <array>
#include <charconv>
#include <concepts>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle {

namespace detail {
/// Opens type-erased fits by the name of their type.
struct Catalog;
}  // namespace detail

/// Reads a `Record`, which must outlive it. Every member checks what it finds, and throws an
/// `InputError` that names the field, such as `inner.coefficients[2]`.
class RecordView {
 public:
  /// In place of a size that the record itself decides.
  static constexpr Index any_size = -1;
  /// Whether NaN and infinities may stand among the numbers.
  enum class Values : std::uint8_t {
    finite,  ///< They are refused.
    any      ///< They are read.
  };

  /// `path` is what errors call the record. `load` supplies the catalog.
  RecordView(const Record& record, const detail::Catalog* catalog = nullptr, std::string path = {})
      : record_(&record), catalog_(catalog), path_(std::move(path)) {}

  /// The node that is being read.
  [[nodiscard]] const Record& record() const { return *record_; }
  /// The types that `load` knows, or null outside it.
  [[nodiscard]] const detail::Catalog* catalog() const { return catalog_; }
  /// Whether the node holds nothing, as an empty optional does.
  [[nodiscard]] bool is_null() const { return record_->kind() == Kind::null; }

  /// Throws "load: PATH `cause`", so `cause` reads as "must be positive".
  [[noreturn]] void fail(std::string_view cause) const {
    detail::Check("load").fail((path_.empty() ? "the record" : "'" + path_ + "'") + " " +
                               std::string(cause));
  }
  /// Calls `fail(cause)` unless the condition holds.
  void require(bool holds, std::string_view cause) const {
    if (!holds) {
      fail(cause);
    }
  }

  /// Whether there is a field of that name.
  [[nodiscard]] bool has(std::string_view name) const { return find(name) != nullptr; }
  /// The field of that name, which must exist.
  [[nodiscard]] RecordView operator[](std::string_view name) const {
    const Record* field = find(name);
    if (field == nullptr) {
      fail("has no field '" + std::string(name) + "'");
    }
    return {*field, catalog_, path_ + (path_.empty() ? "" : ".") + std::string(name)};
  }
  /// The entries of a list.
  [[nodiscard]] std::vector<RecordView> items(Index size = any_size) const {
    const std::vector<Record>& all = list(size);
    std::vector<RecordView> views;
    views.reserve(all.size());
    for (const Record& item : all) {
      views.emplace_back(item, catalog_, path_ + "[" + std::to_string(views.size()) + "]");
    }
    return views;
  }

  /// The text of the field "type".
  [[nodiscard]] std::string type() const { return (*this)["type"].text(); }
  /// Throws unless `type()` is the one that is wanted.
  void expect_type(std::string_view wanted) const {
    require(type() == wanted,
            "is of the type '" + type() + "', but '" + std::string(wanted) + "' was asked for");
  }
  /// By `Value::from_record`.
  template <std::move_constructible Value>
  [[nodiscard]] Value as() const {
    return Value::from_record(*this);
  }

  /// True or false; a number is refused.
  [[nodiscard]] bool boolean() const {
    require(record_->kind() == Kind::boolean, "must be true or false");
    return record_->integer() != 0;
  }
  /// A whole number between the bounds, both included.
  [[nodiscard]] Index integer(Index low, Index high = (std::numeric_limits<int>::max)()) const {
    if (const std::int64_t value = record_->integer();
        record_->kind() != Kind::integer || value < low || value > high) {
      fail("must be a whole number between " + std::to_string(low) + " and " +
           std::to_string(high));
    }
    return static_cast<Index>(record_->integer());
  }
  /// Any 64 bits, such as a seed.
  [[nodiscard]] std::uint64_t bits() const {
    const std::string digits =
        record_->kind() == Kind::integer ? std::to_string(record_->integer()) : record_->text();
    std::uint64_t value = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), value);
    require(std::to_string(value) == digits, "must be a whole number, not negative");
    return value;
  }
  /// A number, which may be written as a whole one. Bounds, if given, are included.
  [[nodiscard]] double number(Values values = Values::finite) const {
    return number_of(*record_, values);
  }
  [[nodiscard]] double number(double low, double high) const {
    const double value = number();
    if (value < low || value > high) {
      fail("is " + detail::format_number(value) + "; it must be between " +
           detail::format_number(low) + " and " + detail::format_number(high));
    }
    return value;
  }
  /// A string; a number is refused.
  [[nodiscard]] std::string text() const {
    require(record_->kind() == Kind::text, "must be text");
    return record_->text();
  }
  /// A list of strings.
  [[nodiscard]] std::vector<std::string> texts(Index size = any_size) const {
    std::vector<std::string> all;
    all.reserve(list(size).size());
    for (const RecordView& item : items(size)) {
      all.push_back(item.text());
    }
    return all;
  }
  /// What `Record::choice` wrote with the same `names`.
  template <class Enum>
    requires std::is_enum_v<Enum>
  [[nodiscard]] Enum choice(std::span<const std::string_view> names) const {
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (names[i] == text()) {
        return static_cast<Enum>(i);
      }
    }
    fail("is '" + text() + "', which is not one of its choices");
  }
  /// A period in just the spelling that `Record` writes.
  [[nodiscard]] Period period() const {
    const std::optional<Period> found = detail::recorded_period(text());
    require(found.has_value(), "must be a period, such as 2020, 2020Q1 or 2020-03");
    return *found;
  }

  /// A list of numbers.
  [[nodiscard]] Vector<double> vector(Index size = any_size, Values values = Values::finite) const {
    const std::vector<Record>& all = list(size);
    Vector<double> result(std::ssize(all));
    for (Index i = 0; i < result.size(); ++i) {
      result(i) = number_of(all[i], values);
    }
    return result;
  }
  /// The values of `Record::named`.
  [[nodiscard]] Vector<double> named_values(Index size = any_size,
                                            Values values = Values::finite) const {
    const std::vector<RecordView> pairs = items(size);
    Vector<double> result(std::ssize(pairs));
    for (Index i = 0; i < result.size(); ++i) {
      result(i) = pairs[i].items(2)[1].number(values);
    }
    return result;
  }
  /// The names of `Record::named`.
  [[nodiscard]] std::vector<std::string> names(Index size = any_size) const {
    std::vector<std::string> all;
    all.reserve(list(size).size());
    for (const RecordView& pair : items(size)) {
      all.push_back(pair.items(2)[0].text());
    }
    return all;
  }
  /// A list of rows, which are lists of equally many numbers.
  [[nodiscard]] Matrix<double> matrix(Index rows = any_size, Index columns = any_size,
                                      Values values = Values::finite) const {
    const std::vector<RecordView> lines = items(rows);
    if (columns == any_size) {
      columns = lines.empty() ? 0 : std::ssize(lines[0].list(any_size));
    }
    // Every row is measured first, so that a file cannot ask for more memory than it fills.
    for (const RecordView& line : lines) {
      static_cast<void>(line.list(columns));
    }
    Matrix<double> result(std::ssize(lines), columns);
    for (Index i = 0; i < result.rows(); ++i) {
      for (Index j = 0; j < columns; ++j) {
        result(i, j) = lines[i].number_of(lines[i].record_->items()[j], values);
      }
    }
    return result;
  }
  /// What `Record` wrote of a `Summary`.
  [[nodiscard]] Summary summary() const;

 private:
  using Kind = Record::Kind;

  [[nodiscard]] const Record* find(std::string_view name) const {
    for (std::size_t i = 0; i < record_->names().size(); ++i) {
      if (record_->names()[i] == name) {
        return &record_->items()[i];
      }
    }
    return nullptr;
  }

  [[nodiscard]] const std::vector<Record>& list(Index size) const {
    require(record_->kind() == Kind::list, "must be a list");
    if (const Index found = std::ssize(record_->items()); size != any_size && found != size) {
      fail("has " + std::to_string(found) + " entries; it must have " + std::to_string(size));
    }
    return record_->items();
  }

  [[nodiscard]] double number_of(const Record& item, Values values) const {
    if (item.kind() == Kind::number || item.kind() == Kind::integer) {
      return item.kind() == Kind::number ? item.number() : static_cast<double>(item.integer());
    }
    require(values == Values::any, "must hold finite numbers only");
    if (item.text() == "NaN") {
      return missing<>;
    }
    require(item.text() == "Infinity" || item.text() == "-Infinity", "must hold numbers only");
    return (item.text() == "Infinity" ? 1 : -1) * std::numeric_limits<double>::infinity();
  }

  const Record* record_;
  const detail::Catalog* catalog_;
  std::string path_;
};

inline Summary RecordView::summary() const {
  const RecordView& whole = *this;
  const std::array statuses{to_string(Status::converged), to_string(Status::not_converged),
                            to_string(Status::unsound)};
  Summary result{.title = whole["title"].text(),
                 .observations = whole["observations"].integer(0),
                 .parameters = whole["parameters"].integer(0),
                 .status = whole["status"].choice<Status>(statuses),
                 .notes = whole["notes"].texts(),
                 .warnings = whole["warnings"].texts()};
  if (const RecordView likelihood = whole["log_likelihood"]; !likelihood.is_null()) {
    result.log_likelihood = likelihood.number(Values::any);
  }
  for (const RecordView& row : whole["coefficients"].items()) {
    result.coefficients.push_back({row["name"].text(), row["estimate"].number(Values::any),
                                   row["standard_error"].number(Values::any),
                                   row["statistic"].number(Values::any),
                                   row["p_value"].number(Values::any)});
  }
  for (const RecordView& row : whole["statistics"].items()) {
    const std::vector<RecordView> pair = row.items(2);
    result.statistics.push_back({pair[0].text(), pair[1].number(Values::any)});
  }
  return result;
}

/// What `save` and `load` ask of a fit, a user's too: these two functions.
template <class T>
concept Storable = requires(const T& value, const RecordView& record) {
  { value.to_record() } -> std::same_as<Record>;
  { T::from_record(record) } -> std::same_as<T>;
};

namespace detail {

/// For what a loaded fit cannot give, such as its residuals.
[[noreturn]] inline void refuse_without_data(std::string_view member) {
  Check(member).fail(
      "a loaded fit does not hold the data that it was fitted on; "
      "model.from_parameters(sample, fit.parameters()) gives a fit that does");
}

}  // namespace detail
}  // namespace creditcycle
