#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/matching.hpp>
#include <creditcycle/core/record_view.hpp>

#include <algorithm>
#include <concepts>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle {

/// A driver or a target, by its position from 0 or by its name.
class Column {
 public:
  Column() = default;
  /// From a position or a name. The default is the first column.
  template <std::integral Position>
  Column(Position position) : position_(static_cast<Index>(position)) {}
  Column(std::string name) : name_(std::move(name)) {}
  Column(const char* name) : name_(name) {}

  /// Empty if the column is given by its position.
  [[nodiscard]] std::optional<std::string> name() const { return name_; }

  /// Its place among `names`. Throws `InputError`, calling it `what`, unless just one fits.
  [[nodiscard]] Index position(const detail::Check& check, std::string_view what,
                               const std::vector<std::string>& names) const {
    if (!name_) {
      check.between(what, position_, 0, static_cast<Index>(names.size()) - 1);
      return position_;
    }
    if (std::count(names.begin(), names.end(), *name_) != 1) {
      check.fail(std::string(what) + " is '" + *name_ + "'; it must be just one of " +
                 detail::quoted_names(names));
    }
    return static_cast<Index>(std::find(names.begin(), names.end(), *name_) - names.begin());
  }

  /// A position serves as the number that it is. A name throws `InputError`.
  operator Index() const {
    if (name_) {
      detail::Check("Column").fail("'" + *name_ + "' is a name, where a position is needed");
    }
    return position_;
  }
  /// Moves a position `count` columns on. Throws `InputError` on a name.
  Column& operator+=(Index count) { return *this = static_cast<Index>(*this) + count; }
  /// Moves a position `count` columns back. Throws `InputError` on a name.
  Column& operator-=(Index count) { return *this += -count; }
  /// Moves a position to the next column.
  Column& operator++() { return *this += 1; }
  /// Moves a position to the column before.
  Column& operator--() { return *this -= 1; }
  Column operator++(int) { return std::exchange(*this, static_cast<Index>(*this) + 1); }
  Column operator--(int) { return std::exchange(*this, static_cast<Index>(*this) - 1); }

  /// A template, so that a comparison with a number takes the conversion above.
  template <std::same_as<Column> Key>
  friend bool operator==(const Key& a, const Key& b) {
    return a.name_ == b.name_ && a.position_ == b.position_;
  }

  [[nodiscard]] Record to_record() const { return name_ ? Record(*name_) : Record(position_); }
  static Column from_record(const RecordView& record) {
    return record.record().kind() == Record::Kind::text ? Column(record.text())
                                                        : Column(record.integer(0));
  }

 private:
  Index position_ = 0;
  std::optional<std::string> name_;
};

/// Several columns, as in `{0, 2}` or `{"unemployment", "spread"}`.
class ColumnList : public std::vector<Column> {
 public:
  ColumnList() = default;
  /// From a list of positions or names, which may be mixed.
  ColumnList(std::initializer_list<Column> keys) : std::vector<Column>(keys) {}
  template <std::convertible_to<Column> Key>
  ColumnList(const std::vector<Key>& keys) : std::vector<Column>(keys.begin(), keys.end()) {}

  /// See `Column::position`.
  [[nodiscard]] std::vector<Index> positions(const detail::Check& check, std::string_view what,
                                             const std::vector<std::string>& names) const {
    std::vector<Index> places;
    places.reserve(size());
    for (const Column& key : *this) {
      places.push_back(key.position(check, what, names));
    }
    return places;
  }
  /// Throws `InputError` on a name.
  operator std::vector<Index>() const { return {begin(), end()}; }

  /// Whether both give the same columns in the same way and order.
  friend bool operator==(const ColumnList& a, const ColumnList& b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end());
  }

  [[nodiscard]] Record to_record() const { return static_cast<const std::vector<Column>&>(*this); }
  static ColumnList from_record(const RecordView& record) {
    ColumnList keys;
    for (const RecordView& key : record.items()) {
      keys.push_back(Column::from_record(key));
    }
    return keys;
  }
};

}  // namespace creditcycle
