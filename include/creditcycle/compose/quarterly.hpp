#pragma once

#include <creditcycle/compose/composite.hpp>
#include <creditcycle/compose/detail/quarters.hpp>

namespace creditcycle {

struct QuarterlyOptions {
  Disaggregation method = Disaggregation::total_preserving;
  /// Each driver is four adjacent columns, one a quarter, as `quarters_as_columns` gives them; in a
  /// scenario too. Otherwise a driver keeps its annual value in all four quarters.
  bool drivers_by_quarter = false;
  /// The paths whose sums give the annual distribution. They are not needed for the mean.
  Index draws = 2000;
  std::uint64_t seed = 1;
};

/// A fit to quarters, which is `inner()`, that forecasts years.
template <Forecasts Inner, Real Scalar = double>
class QuarterlyFit : public Composite<QuarterlyFit<Inner, Scalar>, Scalar, Inner> {
  using Base = typename QuarterlyFit::Composite;
  friend Base;

 public:
  using Forecast = std::conditional_t<Simulates<Inner, Scalar>, DistributionForecast<Scalar>,
                                      PointForecast<Scalar>>;
  static constexpr Abilities keeps{
      .scenario = SimulatesScenario<Inner, Scalar> || !Simulates<Inner, Scalar>,
      .update = false,
      .likelihood = false};

  /// `known` holds the drivers of the last year's quarters that `inner` was not fitted on.
  QuarterlyFit(Inner inner, const QuarterlyOptions& options, Matrix<Scalar> known,
               const std::optional<Layout>& years = {})
      : Base(std::move(inner), years ? *years
                                     : detail::unnamed_layout(
                                           1, known.cols() * (options.drivers_by_quarter ? 4 : 1))),
        options_(options),
        known_(std::move(known)) {}

  [[nodiscard]] Summary summary() const {
    Summary summary = Base::summary();
    summary.title += " on interpolated quarters";
    summary.notes.emplace_back(
        "The quarters are interpolated, so the standard errors, the likelihood and the forecast "
        "bands overstate what the years show.");
    return summary;
  }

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
        .set("known_drivers", known_);
  }

 private:
  static constexpr std::array<std::string_view, 2> methods{"total_preserving", "spline"};

  explicit QuarterlyFit(const RecordView& record)
      : Base(record, "quarterly"),
        options_{record["method"].choice<Disaggregation>(methods),
                 record["drivers_by_quarter"].boolean(), record["draws"].integer(1, Limits::draws),
                 record["seed"].bits()},
        known_(detail::to_matrix<Scalar>(record["known_drivers"].matrix(
            detail::quarters::overhang(options_.method),
            this->layout().driver_count() / (options_.drivers_by_quarter ? 4 : 1),
            RecordView::Values::any))) {}

  [[nodiscard]] Future<Scalar> quarters(const Future<Scalar>& years) const {
    return detail::quarters::future_of(years, known_, options_.drivers_by_quarter);
  }

  QuarterlyOptions options_;
  Matrix<Scalar> known_;
};

/// See `quarterly`.
template <std::copy_constructible Inner>
struct Quarterly {
  Inner model{};
  QuarterlyOptions options{};

  template <Real Scalar>
  using Fit = QuarterlyFit<FitOf<Inner, Sample<Scalar>>, Scalar>;

  template <Real Scalar, std::same_as<Fit<Scalar>>... Previous>
    requires(sizeof...(Previous) == 0 || WarmStarts<Inner, Sample<Scalar>>)
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& years, const Previous&... previous) const {
    detail::quarters::check.between("draws", options.draws, 1, Limits::draws);
    const Sample<Scalar> all =
        detail::quarters::sample_of(years, options.method, options.drivers_by_quarter);
    const Index left = detail::quarters::overhang(options.method);
    try {
      return {model.fit(all.rows(0, all.size() - left), previous.inner()...), options,
              all.rows(all.size() - left, left).drivers(), Layout(years)};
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
