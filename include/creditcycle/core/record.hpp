#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>

#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle {

/// What is stored of a fit: a tree of lists, named fields and plain values. `RecordView` reads one,
/// and `save` writes one as JSON. A number that is not finite is held as the text "NaN", "Infinity"
/// or "-Infinity".
class Record {
 public:
  /// What a node of the tree holds.
  enum class Kind : std::uint8_t {
    null,     ///< Nothing, as for an empty optional.
    boolean,  ///< True or false.
    integer,  ///< A whole number of 64 bits, with its sign.
    number,   ///< A finite `double`.
    text,     ///< A string.
    list,     ///< Records in order.
    fields    ///< Records by name.
  };

  Record() = default;
  Record(std::string text) : kind_(Kind::text), text_(std::move(text)) {}
  Record(std::string_view text) : Record(std::string(text)) {}
  Record(const char* text) : Record(std::string(text)) {}
  Record(Period period)
      : Record((period.frequency() == Frequency::weekly ? "week ending " : "") +
               period.to_string()) {}
  Record(const Summary& summary);

  /// A whole number too large for 63 bits, as a seed may be, is held as text.
  template <std::integral Value>
  Record(Value value) : kind_(Kind::integer), integer_(static_cast<std::int64_t>(value)) {
    if constexpr (std::same_as<Value, bool>) {
      kind_ = Kind::boolean;
    } else if (std::unsigned_integral<Value> && integer_ < 0) {
      *this = Record(std::to_string(value));
    }
  }
  template <std::floating_point Value>
  Record(Value value) : kind_(Kind::number), number_(static_cast<double>(value)) {
    if (!std::isfinite(value)) {
      *this = Record(std::isnan(value) ? "NaN" : value > 0 ? "Infinity" : "-Infinity");
    }
  }
  /// A type that is a vector becomes a list, and a matrix a list of its rows.
  template <Dense Values>
  Record(const Values& values)
      : Record(rows_of(detail::to_matrix(values), Values::IsVectorAtCompileTime)) {}
  template <class Value>
    requires requires(const Value& value) { value.to_record(); }
  Record(const Value& value) : Record(value.to_record()) {}
  template <std::copy_constructible Value>
  Record(const std::vector<Value>& values) : kind_(Kind::list) {
    items_.reserve(values.size());
    for (const Value& value : values) {
      items_.emplace_back(value);
    }
  }
  template <std::copy_constructible Value>
  Record(const std::optional<Value>& value) : Record(value ? Record(*value) : Record()) {}

  /// An empty list, for `add`.
  static Record list() { return of_kind(Kind::list); }
  /// A record with no fields yet, for `set`.
  static Record fields() { return of_kind(Kind::fields); }
  /// Fields that begin with "type", by which `load` knows what it opens.
  static Record of_type(std::string_view type) { return fields().set("type", type); }
  /// A list of [name, value] pairs, so that the order is kept and a name may repeat.
  static Record named(std::span<const std::string> names, const Vector<double>& values) {
    Record pairs = list();
    for (Index i = 0; i < values.size(); ++i) {
      pairs.add(list().add(i < std::ssize(names) ? names[i] : std::string()).add(values(i)));
    }
    return pairs;
  }
  /// An enumerator by its name; `names` lists them in the order of their values, from 0.
  template <class Enum>
    requires std::is_enum_v<Enum>
  static Record choice(Enum value, std::span<const std::string_view> names) {
    return names[static_cast<std::size_t>(value)];
  }

  /// Adds a field, or replaces the one of that name.
  Record& set(std::string_view name, Record value) & {
    kind_ = Kind::fields;
    for (std::size_t i = 0; i < names_.size(); ++i) {
      if (names_[i] == name) {
        items_[i] = std::move(value);
        return *this;
      }
    }
    names_.emplace_back(name);
    items_.push_back(std::move(value));
    return *this;
  }
  Record set(std::string_view name, Record value) && {
    return std::move(set(name, std::move(value)));
  }
  /// Appends to a list.
  Record& add(Record value) & {
    kind_ = Kind::list;
    items_.push_back(std::move(value));
    return *this;
  }
  Record add(Record value) && { return std::move(add(std::move(value))); }

  /// Which of the members below holds its value. They do not check it; `RecordView` does.
  [[nodiscard]] Kind kind() const { return kind_; }
  /// A whole number, or 0 or 1 for a boolean.
  [[nodiscard]] std::int64_t integer() const { return integer_; }
  /// The value of a `Kind::number`, and otherwise 0.
  [[nodiscard]] double number() const { return number_; }
  /// The value of a `Kind::text`, and otherwise empty.
  [[nodiscard]] const std::string& text() const { return text_; }
  /// A list's entries, or the values of the fields that `names` lists.
  [[nodiscard]] const std::vector<Record>& items() const { return items_; }
  /// Of the fields, in the order in which they were first set.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  /// Whether the trees are the same, with their fields in the same order.
  friend bool operator==(const Record& a, const Record& b) {
    return a.kind_ == b.kind_ && a.integer_ == b.integer_ && a.number_ == b.number_ &&
           a.text_ == b.text_ && a.names_ == b.names_ && a.items_ == b.items_;
  }

 private:
  static Record of_kind(Kind kind) {
    Record record;
    record.kind_ = kind;
    return record;
  }

  static Record rows_of(const Matrix<double>& values, bool flat) {
    Record rows = list();
    for (Index i = 0; i < values.rows(); ++i) {
      Record& row = flat ? rows : rows.items_.emplace_back(list());
      for (Index j = 0; j < values.cols(); ++j) {
        row.items_.emplace_back(values(i, j));
      }
    }
    return rows;
  }

  Kind kind_ = Kind::null;
  std::int64_t integer_ = 0;
  double number_ = 0;
  std::string text_;
  std::vector<std::string> names_;
  std::vector<Record> items_;
};

inline Record::Record(const Summary& summary) {
  Record coefficients = list();
  for (const Coefficient& row : summary.coefficients) {
    coefficients.add(fields()
                         .set("name", row.name)
                         .set("estimate", row.estimate)
                         .set("standard_error", row.standard_error)
                         .set("statistic", row.statistic)
                         .set("p_value", row.p_value));
  }
  Record statistics = list();
  for (const Statistic& statistic : summary.statistics) {
    statistics.add(list().add(statistic.name).add(statistic.value));
  }
  set("title", summary.title)
      .set("status", to_string(summary.status))
      .set("observations", summary.observations)
      .set("parameters", summary.parameters)
      .set("log_likelihood", summary.log_likelihood)
      .set("coefficients", std::move(coefficients))
      .set("statistics", std::move(statistics))
      .set("notes", summary.notes)
      .set("warnings", summary.warnings);
}

}  // namespace creditcycle
