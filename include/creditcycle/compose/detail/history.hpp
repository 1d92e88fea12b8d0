#pragma once

#include <creditcycle/compose/any_model.hpp>
#include <creditcycle/core/detail/reshape.hpp>

// A pipe's raw history, and its way from raw future drivers to transformed ones.
namespace creditcycle::detail::history {

inline constexpr Check check("pipe");

/// The last `rows` rows of `raw`, transformed.
template <Real T>
Sample<T> last(const AnyFit<T>& transformer, const Sample<T>& raw, Index rows) {
  const Sample<T> result = erased(transformer).transform(raw);
  check.that(result.size() >= rows, "the transformer drops more rows than its lookback()");
  return reshape::tail(result, rows);
}

/// Future drivers, raw and transformed.
template <Real T>
struct Drivers {
  Matrix<T> raw{};
  Matrix<T> transformed{};
};

/// Another number, near enough to be a valid value of the same driver.
template <Real T>
T nudged(T value) {
  constexpr T share = T(1) / 16;
  return value == 0 || std::isnan(value) ? share : value * (1 - share);
}

/// Whether `transform` fails to keep the NaN and the numbers of `partial` apart: it makes up a
/// value that depends on a NaN, or loses a number among NaN. `whole` has numbers in their place.
template <Real T, std::invocable<const Matrix<T>&> Transform>
bool mixes(const Transform& transform, const Drivers<T>& partial, const Drivers<T>& whole) {
  const auto differ = [](const Matrix<T>& a, const Matrix<T>& b) {
    constexpr T rounding = 1024 * std::numeric_limits<T>::epsilon();
    return ((a - b).array().abs() > rounding * a.array().abs()).any();
  };
  const auto counts = [&](const Drivers<T>& drivers, Index i) {
    Matrix<T> other = drivers.raw;
    other(i) = nudged(other(i));
    return differ(drivers.transformed, transform(other).transformed);
  };
  bool mixed = differ(partial.transformed, whole.transformed);
  for (Index i = 0; i < partial.raw.size() && !mixed; ++i) {
    mixed = !std::isnan(partial.raw(i)) && !counts(partial, i) && counts(whole, i);
  }
  return mixed;
}

/// The future in transformed drivers, both free and held. The future targets stay at y(T).
/// `filled_in` says that the transformer bridged a scenario's gaps.
template <Real T>
Future<T> through(const AnyFit<T>& transformer, const Traits& wanted, const Sample<T>& past,
                  const ForecastLabels& labels, Future<T> future, bool& filled_in) {
  if (!wanted.wants_free && !wanted.wants_held) {
    return future.with_drivers({});
  }
  const Index steps = future.horizon();
  const Matrix<T> targets = past.targets().bottomRows(1).replicate(steps, 1);
  const auto transform = [&](const Matrix<T>& raw) -> Drivers<T> {
    const Sample<T> rows = Sample<T>(targets, raw).with_periods(labels.periods(steps));
    return {raw, last(transformer, reshape::append(check, past, rows), steps).drivers()};
  };
  const bool given = future.scenario.drivers.size() > 0;
  const Matrix<T> open = future.free_drivers(past.driver_count());
  const Matrix<T> stays = last_drivers(past).transpose().replicate(steps, 1);
  const Drivers<T> held = transform(given ? future.held_drivers() : stays);
  if (!open.hasNaN() || !(wanted.wants_free || (given && future.assumed))) {
    return future.with_drivers(held.transformed);
  }
  // The numbers that stand in differ from x(T), which is what a transformer would fill in. Without
  // a scenario, a NaN that is held too is a gap in the history, and stays one.
  Matrix<T> whole = open;
  for (Index i = 0; i < whole.size(); ++i) {
    if (std::isnan(open(i)) && (future.assumed || !std::isnan(held.raw(i)))) {
      whole(i) = nudged(stays(i));
    }
  }
  const Drivers<T> free = transform(open);
  const bool mixed = mixes<T>(transform, free, transform(whole));
  if (mixed && wanted.wants_free) {
    check.fail("'" + transformer.summary().title +
               "' mixes drivers that are free with drivers that are imposed or known; "
               "impose all or none of them in a step, or forecast them outside the pipe, as in "
               "with_drivers(d, transformer | model)");
  }
  filled_in = mixed;
  future.scenario.drivers = free.transformed;
  future.held = held.transformed;
  return future;
}

CREDITCYCLE_INSTANCE(Future<double> through(const AnyFit<double>&, const Traits&,
                                            const Sample<double>&, const ForecastLabels&,
                                            Future<double>, bool&));

}  // namespace creditcycle::detail::history
