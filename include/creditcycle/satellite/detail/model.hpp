#pragma once

#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/satellite/detail/state.hpp>
#include <creditcycle/satellite/parameters.hpp>

#include <memory>
#include <optional>

namespace creditcycle::detail::satellite {

inline constexpr Check check("Satellite");

/// The part of a fit that `update` leaves alone.
template <Real T>
struct Equation {
  SatelliteParameters parameters{};
  Summary summary{};
  Record options{};
  bool tolerant = false;
  /// Of the estimation sample, which a loaded fit does not have.
  std::optional<Series<T>> series{};
  Vector<T> rates{};
};

template <Real T>
struct Model {
  std::shared_ptr<const Equation<T>> equation;
  State<T> state;
  creditcycle::Layout layout;

  [[nodiscard]] const SatelliteParameters& parameters() const { return equation->parameters; }
};

/// Rates must be fractions. Gaps pass only if `tolerant`.
template <Real T>
void check_rows(const Sample<T>& sample, bool tolerant) {
  check_one_target(check, sample);
  if (!tolerant) {
    check_complete(check, sample);
  }
  check.finite_or_missing("the drivers", sample.drivers(), sample.driver_names());
  const auto is_rate = [](double rate) { return !(rate < 0 || rate > 1); };
  check.each("the rate", sample.targets(), is_rate, "a fraction between 0 and 1, never per cent",
             sample.target_names());
}

/// Throws `InputError` unless the parameters are those of an equation with `drivers`.
template <Real T>
void check_parameters(const Check& by, const SatelliteParameters& p, Index drivers) {
  constexpr Index most_periods = 366;
  const Index terms = drivers * p.memories.size();
  by.between("the periods in a year", p.periods_per_year, 1, most_periods);
  by.within("the offset", p.offset, 0, 1);
  by.between("the number of seasons", p.seasons.size(), 1, most_periods);
  by.between("the number of memories", p.memories.size(), 1, most_periods);
  by.each("the memories", p.memories, [](T w) { return w >= 0 && w < 1; }, "from 0 to below 1");
  by.equal("the number of drivers", std::ssize(p.drivers), drivers);
  by.equal("the number of coefficients", p.coefficients.size(), terms);
  by.that(p.coefficient_root.rows() == terms && p.coefficient_root.cols() == terms &&
              p.driver_root.rows() == drivers && p.driver_root.cols() == drivers,
          "each root must be square, with a row for each coefficient or driver");
  by.that(p.seasons.allFinite() && p.coefficients.allFinite() && p.coefficient_root.allFinite() &&
              p.driver_root.allFinite(),
          "the seasons, the coefficients and the roots must be finite");
  const SatelliteNoise& noise = p.noise;
  for (const T variance : {noise.level_variance, noise.cycle_variance, noise.irregular_variance}) {
    by.within("a variance of the noise", variance, 0, 1e6);
  }
  by.that(std::abs(noise.cycle_lag_2) < 1 && std::abs(noise.cycle_lag_1) < 1 - noise.cycle_lag_2,
          "the cycle must be stationary");
  for (const SatelliteDriver& driver : p.drivers) {
    by.that(std::isfinite(driver.mean + driver.deviation + driver.creep) && driver.deviation >= 0 &&
                driver.creep >= 0 && driver.lower <= driver.upper,
            "a driver needs a finite mean, deviation and creep, and its lower limit first");
    by.within("a driver's persistence", driver.persistence, 0, 1);
    by.within("a driver's momentum", driver.momentum, -(1 + driver.persistence) / 2, 1);
  }
}

}  // namespace creditcycle::detail::satellite
