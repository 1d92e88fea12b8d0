#pragma once

#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/numeric/link.hpp>

#include <limits>

namespace creditcycle {

/// The scale on which a target is modelled. `to_signal` increases over `range()`, at whose ends it
/// may be infinite, and `log_slope` is the logarithm of its derivative. `from_signal` is its
/// inverse, and gives the nearer end for a signal that no target has.
template <class S>
concept TargetScale = std::copy_constructible<S> && requires(const S& scale, double x) {
  { scale.name() } -> std::convertible_to<std::string>;
  { scale.range() } -> std::convertible_to<std::pair<double, double>>;
  { scale.to_signal(x) } -> std::convertible_to<double>;
  { scale.from_signal(x) } -> std::convertible_to<double>;
  { scale.log_slope(x) } -> std::convertible_to<double>;
};

/// The library's scales.
struct Scale {
  /// The function that takes a target y to its signal.
  enum class Kind : std::uint8_t {
    logit,        ///< log(y / (1 - y)).
    probit,       ///< The normal quantile of y.
    cloglog,      ///< log(-log(1 - y)).
    log,          ///< The natural logarithm.
    square_root,  ///< A negative signal comes back as 0.
    box_cox       ///< (y^power - 1) / power.
  };
  /// Of the kinds, in their order, as summaries and records write them.
  static constexpr std::array<std::string_view, 6> names{
      "logit", "probit", "complementary log-log", "log", "square root", "Box-Cox power"};

  /// Which function it is.
  Kind kind = Kind::logit;
  /// Of `box_cox`, and positive.
  double power = 1;

  /// For a summary; that of Box and Cox ends in its power.
  [[nodiscard]] std::string name() const {
    return std::string(names.at(static_cast<std::size_t>(kind))) +
           (kind == Kind::box_cox ? " " + detail::format_number(power) : "");
  }
  /// From 0 to 1 for the links of a rate, and otherwise from 0 to infinity.
  [[nodiscard]] std::pair<double, double> range() const {
    return {0, kind < Kind::log ? 1 : std::numeric_limits<double>::infinity()};
  }
  /// The target on the scale; infinite at an end of the range that has no signal.
  [[nodiscard]] double to_signal(double y) const {
    return kind == Kind::logit         ? Logit::signal(y)
           : kind == Kind::probit      ? Probit::signal(y)
           : kind == Kind::cloglog     ? std::log(-std::log1p(-y))
           : kind == Kind::log         ? std::log(y)
           : kind == Kind::square_root ? std::sqrt(y)
                                       : std::expm1(power * std::log(y)) / power;
  }
  /// The inverse, or the nearer end of the range for a signal that no target has.
  [[nodiscard]] double from_signal(double x) const {
    return kind == Kind::logit         ? Logit::probability(x)
           : kind == Kind::probit      ? Probit::probability(x)
           : kind == Kind::cloglog     ? -std::expm1(-std::exp(x))
           : kind == Kind::log         ? std::exp(x)
           : kind == Kind::square_root ? x * (std::max)(x, 0.0) + 0.0
                                       : std::exp(std::log1p((std::max)(power * x, -1.0)) / power);
  }
  /// The logarithm of the derivative of `to_signal`, which a likelihood adds for each row.
  [[nodiscard]] double log_slope(double y) const {
    return kind == Kind::logit         ? -std::log(y * (1 - y))
           : kind == Kind::probit      ? -std::log(normal_pdf(normal_quantile(y)))
           : kind == Kind::cloglog     ? -std::log1p(-y) - to_signal(y)
           : kind == Kind::log         ? -std::log(y)
           : kind == Kind::square_root ? -std::log(2 * std::sqrt(y))
                                       : (power - 1) * std::log(y);
  }

  [[nodiscard]] Record to_record() const {
    return Record::fields().set("name", Record::choice(kind, names)).set("power", power);
  }
  static Scale from_record(const RecordView& record) {
    return {record["name"].choice<Kind>(names),
            record["power"].number((std::numeric_limits<double>::min)(), 10)};
  }
};

}  // namespace creditcycle
