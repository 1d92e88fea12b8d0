#pragma once

#include <creditcycle/compose/detail/driver_paths.hpp>
#include <creditcycle/compose/detail/mix.hpp>

namespace creditcycle {

/// The simulation behind a forecast of `with_drivers`.
struct WithDriversOptions {
  /// The drivers' paths that a forecast mixes over.
  Index draws = 1000;
  std::uint64_t seed = 1;  ///< Of those paths.
};

/// A fit of the targets given the drivers, and a fit of the drivers. A scenario's drivers that are
/// not NaN are imposed on the drivers' model. Targets can be imposed only with every driver.
template <Forecasts DriverFit, Forecasts Inner, Real Scalar = double>
  requires AcceptsScenario<Inner, Scalar>
class WithDriversFit : public Composite<WithDriversFit<DriverFit, Inner, Scalar>, Scalar, Inner> {
  using Base = typename WithDriversFit::Composite;
  friend Base;

 public:
  /// Paths and `update` need both fits to have them.
  static constexpr Abilities keeps{
      .paths = Simulates<DriverFit, Scalar> && SimulatesScenario<Inner, Scalar>,
      .update = Updates<DriverFit, Sample<Scalar>>,
      .likelihood = false};

  /// `drivers` was fitted to the drivers of the sample that `inner` was fitted to.
  WithDriversFit(DriverFit drivers, Inner inner, const Layout& layout,
                 const WithDriversOptions& options)
      : Base(std::move(inner), layout), drivers_(std::move(drivers)), options_(options) {}
  WithDriversFit(DriverFit drivers, Inner inner, Index driver_count,
                 const WithDriversOptions& options)
      : WithDriversFit(std::move(drivers), inner, detail::layout_of<Scalar>(inner, driver_count),
                       options) {}

  /// The fit whose targets are the drivers.
  [[nodiscard]] const DriverFit& drivers() const& { return detail::unerase<DriverFit>(drivers_); }
  [[nodiscard]] DriverFit drivers() const&& { return drivers(); }
  /// The worse of the two fits'.
  [[nodiscard]] Status status() const { return (std::max)(drivers_.status(), Base::status()); }
  /// True, whatever the model of the targets.
  [[nodiscard]] bool forecasts_drivers() const { return true; }
  /// Whether both fits give paths.
  [[nodiscard]] bool simulates() const { return drivers_.simulates() && Base::simulates(); }

  /// That of the targets' model, with the warnings of both.
  [[nodiscard]] Summary summary() const {
    Summary summary = Base::summary();
    const Summary of_drivers = drivers_.summary();
    summary.title += ", with drivers from " + of_drivers.title;
    summary.status = status();
    detail::add_once(summary.warnings, of_drivers.warnings, "Drivers: ");
    return summary;
  }

  /// The equal mixture of the forecasts that follow each path of the drivers.
  [[nodiscard]] AnyForecast<Scalar> predict(const Future<Scalar>& future) const {
    const Matrix<Scalar> given = imposed(future);
    if (!given.hasNaN()) {
      return Base::predict(future.with_drivers(given));
    }
    const Paths<Scalar> paths = detail::driver_paths(
        drivers_, given, {.paths = options_.draws, .seed = options_.seed}, true);
    detail::Cells cells = detail::mix<Scalar>(
        check, std::vector<double>(paths.size(), 1 / static_cast<double>(paths.size())),
        [&](Index i) { return Base::predict(future.with_drivers(paths.path(i))); },
        [](Index) { return std::string(); }, true);
    std::vector<std::string> warnings = paths.warnings();
    detail::add_once(warnings, cells.warnings);
    cells.warnings = std::move(warnings);
    return AnyForecast<Scalar>(std::move(cells));
  }
  /// Each path of the targets follows its own path of the drivers.
  [[nodiscard]] Paths<Scalar> draw(const Future<Scalar>& future,
                                   const SimulationOptions& options) const {
    const Matrix<Scalar> given = imposed(future);
    if (!given.hasNaN()) {
      return Base::draw(future.with_drivers(given), options);
    }
    const Paths<Scalar> paths = detail::driver_paths(drivers_, given, options, false);
    std::vector<std::string> warnings = paths.warnings();
    Matrix<Scalar> values;
    for (Index i = 0; i < paths.size(); ++i) {
      const Paths<Scalar> one =
          Base::draw(future.with_drivers(paths.path(i)), {1, options.seed, options.first + i});
      detail::check_simulation(check, options, one.horizon(), one.target_count());
      values.resize(paths.size(), one.values().cols());
      values.row(i) = one.values().row(0);
      detail::add_once(warnings, one.warnings());
    }
    return {paths.horizon(), std::move(values), std::move(warnings)};
  }

  [[nodiscard]] Record to_record() const {
    return this->record("with_drivers")
        .set("drivers", drivers_)
        .set("draws", options_.draws)
        .set("seed", options_.seed);
  }

 private:
  static constexpr detail::Check check{"with_drivers"};

  explicit WithDriversFit(const RecordView& record)
      : Base(record, "with_drivers"),
        drivers_(detail::open_as<DriverFit, Scalar>(record["drivers"])),
        options_{record["draws"].integer(1, Limits::draws), record["seed"].bits()} {}

  void advance(const Sample<Scalar>& rows) {
    drivers_ = drivers_.update(detail::reshape::drivers_as_targets(rows));
    Base::advance(rows);
  }
  [[nodiscard]] Matrix<Scalar> imposed(const Future<Scalar>& future) const {
    Matrix<Scalar> given = future.free_drivers(this->layout().driver_count());
    // An imposed target would be evidence about the free drivers, which their model cannot hear.
    check.that(!given.hasNaN() || future.scenario.targets.array().isNaN().all(),
               "a target is imposed while drivers are free; impose them all, or use joint");
    return given;
  }

  AnyFit<Scalar> drivers_;
  WithDriversOptions options_;
};

/// See `with_drivers`.
template <std::copy_constructible DriverModel, std::copy_constructible Inner>
struct WithDrivers {
  DriverModel drivers{};         ///< Its targets are the sample's drivers.
  Inner model{};                 ///< Of the targets; it must take a scenario.
  WithDriversOptions options{};  ///< The draws and their seed.

  template <Real Scalar>
  using Fit =
      WithDriversFit<FitOf<DriverModel, Sample<Scalar>>, FitOf<Inner, Sample<Scalar>>, Scalar>;

  /// With a `previous` fit, the model inside starts warm.
  template <Real Scalar, std::same_as<Fit<Scalar>>... Previous>
    requires(sizeof...(Previous) == 0 || WarmStarts<Inner, Sample<Scalar>>)
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample, const Previous&... previous) const {
    constexpr detail::Check check("with_drivers");
    check.between("draws", options.draws, 1, Limits::draws);
    check.that(sample.driver_count() > 0, "there are no drivers; one is needed");
    return {drivers.fit(detail::reshape::drivers_as_targets(sample)),
            model.fit(sample, previous.inner()...), Layout(sample), options};
  }
};

/// Forecasts the drivers with `drivers`, such as a `Var`, and the targets with `model` along their
/// joint paths, so that the drivers' uncertainty counts. The forecast is the mixture over those
/// paths. The targets do not feed back into the drivers; `joint` lets them.
template <detail::SampleForecaster DriverModel, detail::SampleForecaster Inner>
  requires AcceptsScenario<FitOf<Inner, detail::DataOf<Inner>>,
                           typename detail::DataOf<Inner>::Scalar>
WithDrivers<DriverModel, Inner> with_drivers(DriverModel drivers, Inner model,
                                             const WithDriversOptions& options = {}) {
  return {std::move(drivers), std::move(model), options};
}
template <detail::HasFit D, detail::HasFit M, detail::Class Cause = detail::Lack<D, M>>
  requires(detail::Unfit<D> || detail::Unfit<M>)
void with_drivers(D, M, const WithDriversOptions& = {}) = delete;

}  // namespace creditcycle
