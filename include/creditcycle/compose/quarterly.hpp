#pragma once

#include <creditcycle/compose/composite.hpp>
#include <creditcycle/data/detail/quarters.hpp>

namespace creditcycle {

/// How `quarterly` splits the years, and sums its forecasts.
struct QuarterlyOptions {
  Disaggregation method = Disaggregation::total_preserving;  ///< Splits the targets.
  /// Each driver is four adjacent columns, one a quarter, as `quarters_as_columns` gives them; in a
  /// scenario too. Otherwise a driver keeps its annual value in all four quarters.
  bool drivers_by_quarter = false;
  /// The paths whose sums give the annual distribution. They are not needed for the mean.
  Index draws = 2000;
  std::uint64_t seed = 1;  ///< Of those paths.
};

/// A fit to quarters, which is `inner()`, that forecasts years.
template <Forecasts Inner, Real Scalar = double>
class QuarterlyFit : public Composite<QuarterlyFit<Inner, Scalar>, Scalar, Inner> {
  using Base = typename QuarterlyFit::Composite;
  friend Base;

 public:
  /// A distribution only if the model gives paths to sum.
  using Forecast = std::conditional_t<Simulates<Inner, Scalar>, DistributionForecast<Scalar>,
                                      PointForecast<Scalar>>;
  /// A likelihood of interpolated quarters would say nothing of the years.
  static constexpr Abilities keeps{
      .scenario = SimulatesScenario<Inner, Scalar> || !Simulates<Inner, Scalar>,
      .likelihood = false};

  /// `known` holds the drivers of the last year's quarters that `inner` was not fitted on. Without
  /// the `years` behind the quarters, the fit matches no names and has no `update`.
  QuarterlyFit(Inner inner, const QuarterlyOptions& options, Matrix<Scalar> known,
               const std::optional<Sample<Scalar>>& years = {})
      : Base(std::move(inner), years ? Layout(*years)
                                     : detail::unnamed_layout(
                                           1, known.cols() * (options.drivers_by_quarter ? 4 : 1))),
        options_(options),
        known_(std::move(known)),
        past_(years ? std::optional(recent(*years)) : std::nullopt) {}

  /// The model's, with a note that it overstates the evidence.
  [[nodiscard]] Summary summary() const {
    Summary summary = Base::summary();
    summary.title += " on interpolated quarters";
    summary.notes.emplace_back(
        "The quarters are interpolated, so the standard errors, the likelihood and the forecast "
        "bands overstate what the years show.");
    return summary;
  }

  /// The mean is the exact sum of the quarters' means, and the bands are simulated.
  [[nodiscard]] AnyForecast<Scalar> predict(const Future<Scalar>& future) const {
    const AnyForecast<Scalar> by_quarter = Base::predict(quarters(future));
    const Matrix<double> steps = detail::to_matrix(by_quarter.point().transpose());
    Matrix<double> point =
        detail::quarters::sum_years(steps, steps.cols(), known_.rows()).transpose();
    const bool medians = by_quarter.point_is_median();
    if (this->simulates()) {
      const auto sums = draw(future, {.paths = options_.draws, .seed = options_.seed}).forecast();
      return AnyForecast<Scalar>(medians ? sums.with_median_point()
                                         : sums.with_mean(std::move(point)));
    }
    const AnyForecast<Scalar> sums(PointForecast<Scalar>(point, by_quarter.warnings()));
    return medians ? sums.with_warning(
                         "The point is a plug-in value: the sum of four quarterly medians.")
                   : sums;
  }
  /// The model's paths, summed to years.
  [[nodiscard]] Paths<Scalar> draw(const Future<Scalar>& future,
                                   const SimulationOptions& options) const {
    const Paths<Scalar> paths = Base::draw(quarters(future), options);
    return {future.horizon(),
            detail::quarters::sum_years(paths.values(), paths.horizon(), known_.rows()),
            paths.warnings()};
  }

  [[nodiscard]] Record to_record() const {
    return this->record("quarterly")
        .set("method", Record::choice(options_.method, methods))
        .set("drivers_by_quarter", options_.drivers_by_quarter)
        .set("draws", options_.draws)
        .set("seed", options_.seed)
        .set("known_drivers", known_)
        .set("last_rows", past_ ? detail::sample_record(*past_) : Record());
  }

 private:
  static constexpr detail::Check check = detail::quarters::check;
  static constexpr std::array<std::string_view, 2> methods{"total_preserving", "spline"};

  explicit QuarterlyFit(const RecordView& record)
      : Base(record, "quarterly"),
        options_{record["method"].choice<Disaggregation>(methods),
                 record["drivers_by_quarter"].boolean(), record["draws"].integer(1, Limits::draws),
                 record["seed"].bits()},
        known_(detail::to_matrix<Scalar>(record["known_drivers"].matrix(
            detail::quarters::overhang(options_.method),
            this->layout().driver_count() / (options_.drivers_by_quarter ? 4 : 1),
            RecordView::Values::any))) {
    if (record.has("last_rows") && !record["last_rows"].is_null()) {
      past_ = detail::read_sample<Scalar>(record["last_rows"]);
    }
  }

  /// Each year is split as the last of a sample is, and the quarters before it stay as they were.
  void advance(const Sample<Scalar>& rows) {
    check.that(past_.has_value(), "this fit holds no years to go on from, so it has no update");
    for (Index t = 0; past_ && t < rows.size(); ++t) {
      past_ = recent(detail::reshape::append(check, *past_, rows.rows(t, 1)));
      const Sample<Scalar> all =
          detail::quarters::sample_of(*past_, options_.method, options_.drivers_by_quarter);
      Base::advance(all.rows(all.size() - known_.rows() - 4, 4));
      known_ = detail::reshape::tail(all, known_.rows()).drivers();
    }
  }
  static Sample<Scalar> recent(const Sample<Scalar>& years) {
    return detail::reshape::tail(years, detail::quarters::years_that_count);
  }

  /// The future by quarter, after the drivers that are known. Exposures have no part, as
  /// interpolated rates are not counts.
  [[nodiscard]] Future<Scalar> quarters(const Future<Scalar>& years) const {
    check.between("the horizon", years.horizon(), 1, detail::quarters::longest_horizon);
    detail::refuse_imposed_targets(check, years.scenario);
    const Index steps = 4 * years.horizon();
    Future<Scalar> result{{.horizon = known_.rows() + steps}, years.assumed};
    const auto spread = [&](const Matrix<Scalar>& drivers) {
      return detail::quarters::spread_drivers(drivers, options_.drivers_by_quarter);
    };
    if (const bool given = years.scenario.drivers.size() > 0; given || known_.size() > 0) {
      result.scenario.drivers = detail::reshape::stack<Scalar>(
          known_, spread(years.free_drivers(this->layout().driver_count())));
      result.held = detail::reshape::stack<Scalar>(
          known_, given ? spread(years.held_drivers())
                        : Matrix<Scalar>(known_.bottomRows(1).replicate(steps, 1)));
    }
    return result;
  }

  QuarterlyOptions options_;
  Matrix<Scalar> known_;
  std::optional<Sample<Scalar>> past_;
};

/// See `quarterly`.
template <std::copy_constructible Inner>
struct Quarterly {
  Inner model{};               ///< A model of quarters.
  QuarterlyOptions options{};  ///< How they are made.

  template <Real Scalar>
  using Fit = QuarterlyFit<FitOf<Inner, Sample<Scalar>>, Scalar>;

  /// With a `previous` fit, the model inside starts warm.
  template <Real Scalar, std::same_as<Fit<Scalar>>... Previous>
    requires(sizeof...(Previous) == 0 || WarmStarts<Inner, Sample<Scalar>>)
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& years, const Previous&... previous) const {
    detail::quarters::check.between("draws", options.draws, 1, Limits::draws);
    const Sample<Scalar> all =
        detail::quarters::sample_of(years, options.method, options.drivers_by_quarter);
    const Index left = detail::quarters::overhang(options.method);
    try {
      return {model.fit(all.rows(0, all.size() - left), previous.inner()...), options,
              all.rows(all.size() - left, left).drivers(), years};
    } catch (const InputError& error) {
      detail::quarters::refuse_as_years(error, years);
    }
  }
};

/// Models annual flows, such as default rates, as quarters: it disaggregates just the rows that it
/// is fitted on, fits `model` to them, and sums four forecast quarters to a year. Horizons and
/// scenarios stay in years. There is a distribution if `model` simulates paths, else only a point.
/// A spline ends at the last second quarter, and `model` forecasts from there. It needs four years.
template <detail::SampleForecaster Inner>
Quarterly<Inner> quarterly(Inner model, const QuarterlyOptions& options = {}) {
  return {std::move(model), options};
}
template <detail::SampleForecaster Inner>
Quarterly<Inner> quarterly(Inner model, Disaggregation method) {
  return {std::move(model), {.method = method}};
}
template <detail::Unfit M, detail::Class Cause = detail::Lack<M>>
void quarterly(M, const QuarterlyOptions& = {}) = delete;

}  // namespace creditcycle
