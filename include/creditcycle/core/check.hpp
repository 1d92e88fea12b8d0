#pragma once

#include <creditcycle/core/detail/format.hpp>
#include <creditcycle/core/error.hpp>
#include <creditcycle/core/types.hpp>

#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>

namespace creditcycle {

/// Options beyond these are refused before anything is allocated.
struct Limits {
  /// The most lags of a model or a transformer.
  static constexpr Index lags = 1'000;
  /// The most steps of a forecast.
  static constexpr Index horizon = 10'000;
  /// The most paths, draws or replications.
  static constexpr Index draws = 10'000'000;
  /// The most iterations of a search.
  static constexpr Index iterations = 10'000'000;
  /// The numbers in one result, such as paths x horizon x targets.
  static constexpr Index values = 250'000'000;
};

namespace detail {

/// Builds every `InputError`, in the form "function: argument is value; it must be ...".
class Check {
 public:
  /// `function` must outlive the check; it is normally a literal.
  explicit constexpr Check(std::string_view function) : function_(function) {}

  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(std::string(function_) + ": " + std::string(cause));
  }

  [[noreturn]] void fail(std::string_view argument, double found, std::string_view required) const {
    fail(std::string(argument) + " is " + format_number(found, 10) + "; it must be " +
         std::string(required));
  }

  void that(bool holds, std::string_view cause) const {
    if (!holds) {
      fail(cause);
    }
  }

  /// A count, an order or a position, with both ends allowed.
  void between(std::string_view argument, Index found, Index low, Index high) const {
    if (found < low || found > high) {
      fail(argument, static_cast<double>(found),
           "between " + std::to_string(low) + " and " + std::to_string(high));
    }
  }

  void equal(std::string_view argument, Index found, Index required) const {
    if (found != required) {
      fail(argument, static_cast<double>(found), std::to_string(required));
    }
  }

  /// A real number, with both ends allowed.
  void within(std::string_view argument, double found, double low, double high) const {
    if (std::isnan(found) || found < low || found > high) {
      fail(argument, found, "between " + format_number(low) + " and " + format_number(high));
    }
  }

  /// A quantile or significance level.
  void level(std::string_view argument, double found) const {
    if (std::isnan(found) || found <= 0 || found >= 1) {
      fail(argument, found, "above 0 and below 1");
    }
  }

  void positive(std::string_view argument, double found) const {
    if (!std::isfinite(found) || found <= 0) {
      fail(argument, found, "positive and finite");
    }
  }

  void horizon(Index found) const { between("the horizon", found, 1, Limits::horizon); }

  void rows(Index found, Index needed) const {
    if (found < needed) {
      fail("there are " + std::to_string(found) + " rows; at least " + std::to_string(needed) +
           " are needed");
    }
  }

  /// Refuses a result whose dimensions multiply to more than `Limits::values`.
  void size(std::string_view argument, std::initializer_list<Index> dimensions) const {
    double product = 1;
    for (const Index dimension : dimensions) {
      product *= static_cast<double>(dimension);
    }
    if (product > static_cast<double>(Limits::values)) {
      fail(argument, product, "at most " + std::to_string(Limits::values));
    }
  }

  /// Names the first entry for which `holds` is false. Rows and columns count from 0.
  template <Dense Values, std::predicate<double> Predicate>
  void each(std::string_view argument, const Values& values, Predicate holds,
            std::string_view required, std::span<const std::string> names = {}) const {
    for (Index j = 0; j < values.cols(); ++j) {
      for (Index i = 0; i < values.rows(); ++i) {
        if (const auto value = static_cast<double>(values(i, j)); !holds(value)) {
          fail(entry(argument, i, j, values.cols(), names), value, required);
        }
      }
    }
  }

  template <Dense Values>
  void finite(std::string_view argument, const Values& values,
              std::span<const std::string> names = {}) const {
    each(argument, values, [](double value) { return std::isfinite(value); }, "finite", names);
  }

  template <Dense Values>
  void finite_or_missing(std::string_view argument, const Values& values,
                         std::span<const std::string> names = {}) const {
    const auto holds = [](double value) { return !std::isinf(value); };
    each(argument, values, holds, "finite or missing", names);
  }

  /// "column 'name'", or "column 3" where there are no names.
  static std::string column(Index j, std::span<const std::string> names) {
    const auto at = static_cast<std::size_t>(j);
    return "column " + (at < names.size() ? "'" + names[at] + "'" : std::to_string(j));
  }

 private:
  static std::string entry(std::string_view argument, Index i, Index j, Index columns,
                           std::span<const std::string> names) {
    const std::string place = columns > 1 || !names.empty() ? ", " + column(j, names) : "";
    return "row " + std::to_string(i) + place + " of " + std::string(argument);
  }

  std::string_view function_;
};

}  // namespace detail
}  // namespace creditcycle
