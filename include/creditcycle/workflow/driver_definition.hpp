#pragma once

#include <creditcycle/core/error.hpp>
#include <creditcycle/core/record.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/data/frame.hpp>
#include <creditcycle/data/series.hpp>
#include <creditcycle/data/transform_codes.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace creditcycle {

/// A driver as a formula in one or two macro series, which is applied at the history's frequency.
struct DriverDefinition {
  /// What the sample and a scenario call the driver.
  std::string name{};
  /// The column that the formula starts from.
  std::string series{};
  /// Subtracted from `series`, unless empty.
  std::string less{};
  /// A transform code of FRED-MD, or `growth_rate`.
  int code = 1;
  /// Whether `name` stands for the formula's result, and not for the series that it starts from.
  bool is_formula = false;

  /// The `code` for x(t) / x(t - 1) - 1.
  static constexpr int growth_rate = 0;

  /// From a column's name, "a-b", "diff(a)", "growth(a)" or "log(a)", each perhaps after "name=".
  /// A column of `frames` wins over any reading of its name as a formula.
  static DriverDefinition parse(std::string_view text, std::span<const Frame> frames) {
    const auto trimmed = [](std::string_view part) { return std::string(detail::csv::trim(part)); };
    const auto is_column = [frames](const std::string& part) {
      return std::ranges::any_of(frames, [&](const Frame& frame) { return frame.contains(part); });
    };
    DriverDefinition driver{.name = trimmed(text), .series = trimmed(text)};
    std::string& rest = driver.series;
    if (const std::size_t equals = text.find('=');
        equals != std::string::npos && !is_column(rest)) {
      driver.name = trimmed(text.substr(0, equals));
      rest = trimmed(text.substr(equals + 1));
    }
    constexpr std::array<std::pair<std::string_view, int>, 3> functions{
        {{"diff(", 2}, {"log(", 4}, {"growth(", growth_rate}}};
    for (const auto& [start, meaning] : functions) {
      if (driver.code == 1 && rest.starts_with(start) && rest.ends_with(')') && !is_column(rest)) {
        rest = trimmed(rest.substr(start.size(), rest.size() - start.size() - 1));
        driver.code = meaning;
      }
    }
    const std::string whole = rest;
    for (std::size_t at = whole.find('-'); at != std::string::npos && !is_column(rest);
         at = whole.find('-', at + 1)) {
      if (is_column(trimmed(whole.substr(0, at)))) {
        rest = trimmed(whole.substr(0, at));
        driver.less = trimmed(whole.substr(at + 1));
      }
    }
    driver.is_formula = driver.code != 1 || !driver.less.empty();
    return driver;
  }

  /// From a frame that holds its series.
  [[nodiscard]] Vector<double> values(const Frame& frame) const {
    const Vector<double> level =
        less.empty() ? frame[series] : Vector<double>(frame[series] - frame[less]);
    try {
      return code == growth_rate ? growth(level) : apply_transform_code(level, code);
    } catch (const InputError& error) {
      throw InputError("the driver '" + name + "': " + error.what());
    }
  }

  [[nodiscard]] Record to_record() const {
    return Record::fields()
        .set("name", name)
        .set("series", series)
        .set("less", less)
        .set("code", code)
        .set("is_formula", is_formula);
  }

  static DriverDefinition from_record(const RecordView& record) {
    DriverDefinition driver{record["name"].text(), record["series"].text(), record["less"].text(),
                            static_cast<int>(record["code"].integer(growth_rate, 7)),
                            record["is_formula"].boolean()};
    record.require(!driver.name.empty() && !driver.series.empty(),
                   "must name a driver and its series");
    return driver;
  }

  friend bool operator==(const DriverDefinition&, const DriverDefinition&) = default;
};

}  // namespace creditcycle
