#pragma once

#include <creditcycle/compose/composite.hpp>

namespace creditcycle {

/// Either may be infinite.
struct Bounds {
  double lower = 0;  ///< The least value of a forecast.
  double upper = 1;  ///< The greatest, which must be above `lower`.

  /// The nearest value within the bounds.
  [[nodiscard]] double clamp(double y) const { return std::clamp(y, lower, upper); }
  /// The inverse of `clamp`, as `Distribution::transformed` wants it.
  [[nodiscard]] double unclamp(double y) const {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    return y < lower ? -infinity : y >= upper ? infinity : y;
  }
};

/// A fit whose forecasts and paths are cut off at the bounds.
template <Forecasts Inner, Real Scalar = double>
class BoundedFit : public Composite<BoundedFit<Inner, Scalar>, Scalar, Inner> {
  using Base = typename BoundedFit::Composite;
  friend Base;

 public:
  /// Throws `InputError` unless the bounds are in order.
  BoundedFit(Inner inner, const Sample<Scalar>& sample, Bounds bounds)
      : Base(std::move(inner), sample), bounds_(bounds) {
    detail::Check("bounded").that(bounds.lower < bounds.upper,
                                  "the lower bound must lie below the upper");
  }

  /// The model's, with the bounds in its title.
  [[nodiscard]] Summary summary() const {
    Summary summary = Base::summary();
    summary.title += ", held between " + detail::format_number(bounds_.lower) + " and " +
                     detail::format_number(bounds_.upper);
    return summary;
  }
  /// What lay beyond a bound is an atom on it.
  [[nodiscard]] AnyForecast<Scalar> predict(const Future<Scalar>& future) const {
    return Base::predict(future).transformed(std::bind_front(&Bounds::clamp, bounds_),
                                             std::bind_front(&Bounds::unclamp, bounds_));
  }
  /// Each value is cut off by itself, and does not change the next step.
  [[nodiscard]] Paths<Scalar> draw(const Future<Scalar>& future,
                                   const SimulationOptions& options) const {
    return Base::draw(future, options).transformed(std::bind_front(&Bounds::clamp, bounds_));
  }
  [[nodiscard]] Record to_record() const {
    return this->record("bounded").set("lower", bounds_.lower).set("upper", bounds_.upper);
  }

 private:
  explicit BoundedFit(const RecordView& record)
      : Base(record, "bounded"),
        bounds_{record["lower"].number(RecordView::Values::any),
                record["upper"].number(RecordView::Values::any)} {
    record["lower"].require(bounds_.lower < bounds_.upper, "must lie below the upper bound");
  }

  Bounds bounds_;
};

/// See `bounded`.
template <std::copy_constructible Inner>
struct Bounded {
  Inner model{};    ///< Fitted to the target as it is.
  Bounds bounds{};  ///< From 0 to 1 by default.

  template <Real Scalar>
  using Fit = BoundedFit<FitOf<Inner, Sample<Scalar>>, Scalar>;

  /// With a `previous` fit, the model inside starts warm.
  template <Real Scalar, std::same_as<Fit<Scalar>>... Previous>
    requires(sizeof...(Previous) == 0 || WarmStarts<Inner, Sample<Scalar>>)
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample, const Previous&... previous) const {
    return {model.fit(sample, previous.inner()...), sample, bounds};
  }
};

/// Fits `model` to the target as it is, and moves what it forecasts beyond a bound onto that bound.
template <detail::SampleForecaster Inner>
Bounded<Inner> bounded(Inner model, Bounds bounds = {}) {
  return {std::move(model), bounds};
}
template <detail::Unfit M, detail::Class Cause = detail::Lack<M>>
void bounded(M, Bounds = {}) = delete;

}  // namespace creditcycle
