#pragma once

#include <creditcycle/compose/any_model.hpp>

// A pipe's raw history, and its way from raw future drivers to transformed ones.
namespace creditcycle::detail::history {

inline constexpr Check check("pipe");

/// The last `count` rows, or as many as there are.
template <Real T>
Sample<T> tail(const Sample<T>& sample, Index count) {
  const Index kept = (std::min)(count, sample.size());
  return sample.rows(sample.size() - kept, kept);
}

/// `older` followed by `newer`, under the names of `older`. Dates that are missing are counted on.
template <Real T>
Sample<T> append(const Sample<T>& older, const Sample<T>& newer) {
  check.equal("the number of new targets", newer.target_count(), older.target_count());
  check.equal("the number of new drivers", newer.driver_count(), older.driver_count());
  const auto stack = [](const auto& above, const auto& below) {
    Matrix<T> both(above.rows() + below.rows(), above.cols());
    both.topRows(above.rows()) = above;
    both.bottomRows(below.rows()) = below;
    return both;
  };
  std::vector<Period> periods = older.periods();
  for (Index t = 0; t < newer.size() && !periods.empty(); ++t) {
    periods.push_back(newer.has_periods() ? newer.period(t) : periods.back() + 1);
  }
  const Sample<T> both =
      Sample<T>(stack(older.targets(), newer.targets()), stack(older.drivers(), newer.drivers()))
          .with_names_of(older)
          .with_periods(std::move(periods))
          .with_labels(older.labels());
  return older.has_exposure() && newer.has_exposure()
             ? both.with_exposure(stack(older.exposure(), newer.exposure()))
             : both;
}

/// The last `rows` rows of `raw`, transformed.
template <Real T>
Sample<T> last(const AnyFit<T>& transformer, const Sample<T>& raw, Index rows) {
  const Sample<T> result = erased(transformer).transform(raw);
  check.that(result.size() >= rows, "the transformer drops more rows than its lookback()");
  return tail(result, rows);
}

/// Whether `transform` fails to keep the NaN and the numbers of `raw` apart: it makes up a value
/// that depends on a NaN, or loses a number among NaN. `filled` has numbers in their place.
template <Real T, std::invocable<const Matrix<T>&> Transform>
bool mixes(const Transform& transform, const Matrix<T>& raw, const Matrix<T>& filled) {
  const auto differ = [](const Matrix<T>& a, const Matrix<T>& b) {
    return ((a - b).array().abs() > 1024 * std::numeric_limits<T>::epsilon() * a.array().abs())
        .any();
  };
  const Matrix<T> partial = transform(raw);
  const Matrix<T> whole = transform(filled);
  bool mixed = differ(partial, whole);
  for (Index i = 0; i < raw.size() && !mixed; ++i) {
    const auto nudged = [&](Matrix<T> values) {
      values(i) = values(i) == 0 ? T(1) / 16 : values(i) * 15 / 16;
      return transform(values);
    };
    mixed = !std::isnan(raw(i)) && !differ(partial, nudged(raw)) && differ(whole, nudged(filled));
  }
  return mixed;
}

/// The future in transformed drivers, free or held as the models behind the pipe want them. The
/// future targets stay at y(T). `filled_in` says that the transformer bridged a scenario's gaps.
template <Real T>
Future<T> through(const AnyFit<T>& transformer, const Traits& wanted, const Sample<T>& past,
                  const ForecastLabels& labels, Future<T> future, bool& filled_in) {
  if (!wanted.wants_free && !wanted.wants_held) {
    return future.with_drivers({});
  }
  const Index steps = future.horizon();
  const Matrix<T> targets = past.targets().bottomRows(1).replicate(steps, 1);
  const auto transform = [&](const Matrix<T>& drivers) -> Matrix<T> {
    const Sample<T> rows = Sample<T>(targets, drivers).with_periods(labels.periods(steps));
    return last(transformer, append(past, rows), steps).drivers();
  };
  const Matrix<T> free = future.free_drivers(past.driver_count());
  const Matrix<T> stays = last_drivers(past).transpose().replicate(steps, 1);
  const Matrix<T> held = future.scenario.drivers.size() > 0 ? future.held_drivers() : stays;
  if (free.hasNaN() && !free.array().isNaN().all()) {
    // Without a scenario, a NaN that is held too is a gap in the history, and stays one.
    const Matrix<T> known = stays.array().isNaN().select(T(1), stays);
    const bool mixed =
        mixes<T>(transform, free, free.array().isNaN().select(future.assumed ? known : held, free));
    if (mixed && wanted.wants_free) {
      check.fail("'" + transformer.summary().title +
                 "' mixes drivers that are free with drivers that are imposed; "
                 "impose all or none of them in a step, or forecast them outside the pipe, as in "
                 "with_drivers(d, transformer | model)");
    }
    filled_in = mixed && future.assumed;
  }
  future.scenario.drivers = transform(wanted.wants_free ? free : held);
  future.held = wanted.wants_free && wanted.wants_held ? transform(held) : Matrix<T>();
  return future;
}

/// `sample` with its drivers in the order of `layout`, where both have names.
template <Real T>
Sample<T> with_drivers_of(const Check& own, const Layout& layout, const Sample<T>& sample) {
  const Sample<> known = layout.columns();
  const auto& names = known.driver_names();
  if (!known.has_driver_names() || !sample.has_driver_names() || names == sample.driver_names()) {
    own.equal("the number of drivers", sample.driver_count(), known.driver_count());
    return sample;
  }
  return sample.with_drivers(
      columns_at<T>(sample.drivers(),
                    places_by_name(own, "the drivers", names, sample.driver_names(), false)),
      names);
}

CREDITCYCLE_INSTANCE(Sample<double> append(const Sample<double>&, const Sample<double>&));
CREDITCYCLE_INSTANCE(Future<double> through(const AnyFit<double>&, const Traits&,
                                            const Sample<double>&, const ForecastLabels&,
                                            Future<double>, bool&));

}  // namespace creditcycle::detail::history
