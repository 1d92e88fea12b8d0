#pragma once

#include <creditcycle/compose/composite.hpp>

namespace creditcycle {

/// A fit to targets and drivers together that forecasts the targets. A scenario's drivers and
/// targets are imposed wherever they are not NaN. `inner()` has all the series, the targets first.
template <Forecasts Inner, Real Scalar = double>
class JointFit : public Composite<JointFit<Inner, Scalar>, Scalar, Inner> {
  using Base = typename JointFit::Composite;
  friend Base;

 public:
  /// There is no likelihood of the targets.
  static constexpr Abilities keeps{.likelihood = false};

  using Base::Base;
  /// From a fit to so many unnamed targets, followed by so many drivers.
  JointFit(Inner inner, Index targets, Index drivers)
      : Base(std::move(inner), detail::unnamed_layout(targets, drivers)) {}

  /// True, since they are the model's further targets.
  [[nodiscard]] bool forecasts_drivers() const { return true; }
  /// Its likelihood is of all the series, so it cannot be compared with one of the targets alone.
  [[nodiscard]] Summary summary() const {
    Summary summary = Base::summary();
    summary.title += ", joint in targets and drivers";
    return summary;
  }

  /// The targets' columns of the forecast of all the series.
  [[nodiscard]] AnyForecast<Scalar> predict(const Future<Scalar>& future) const {
    detail::Cells cells = detail::cells_of(Base::predict(imposed(future)));
    cells.point = cells.point.leftCols(targets(cells.point.cols())).eval();
    if (!cells.marginals.empty()) {
      cells.marginals.erase(cells.marginals.begin() + cells.point.size(), cells.marginals.end());
    }
    return AnyForecast<Scalar>(std::move(cells));
  }
  /// The targets' columns of the joint paths.
  [[nodiscard]] Paths<Scalar> draw(const Future<Scalar>& future,
                                   const SimulationOptions& options) const {
    const Paths<Scalar> all = Base::draw(imposed(future), options);
    return {all.horizon(), all.values().leftCols(targets(all.target_count()) * all.horizon()),
            all.warnings()};
  }
  [[nodiscard]] Record to_record() const { return this->record("joint"); }

 private:
  static constexpr detail::Check check{"joint"};

  explicit JointFit(const RecordView& record) : Base(record, "joint") {}
  void advance(const Sample<Scalar>& rows) { Base::advance(detail::reshape::all_as_targets(rows)); }

  [[nodiscard]] Index targets(Index series) const {
    const Layout own = this->layout();
    check.equal("the number of series forecast", series, own.target_count() + own.driver_count());
    return own.target_count();
  }
  [[nodiscard]] Future<Scalar> imposed(const Future<Scalar>& future) const {
    const Index count = this->layout().target_count();
    const Matrix<Scalar> drivers = future.free_drivers(this->layout().driver_count());
    Matrix<Scalar> all = Future<Scalar>::of(future.horizon()).free_drivers(count + drivers.cols());
    all.rightCols(drivers.cols()) = drivers;
    if (const Matrix<Scalar>& given = future.scenario.targets; given.size() > 0) {
      check.equal("the number of the scenario's targets", given.cols(), count);
      check.finite_or_missing("the scenario's targets", given);
      all.leftCols(count) = given;
    }
    return {{.targets = all.array().isNaN().all() ? Matrix<Scalar>() : all,
             .horizon = future.horizon()},
            future.assumed};
  }
};

/// See `joint`.
template <std::copy_constructible Inner>
struct Joint {
  Inner model{};  ///< A model of several series.

  /// The model gets no drivers and no exposures.
  template <Real Scalar>
    requires Forecaster<Inner, Sample<Scalar>>
  [[nodiscard]] JointFit<FitOf<Inner, Sample<Scalar>>, Scalar> fit(
      const Sample<Scalar>& sample) const {
    return {model.fit(detail::reshape::all_as_targets(sample)), sample};
  }
};

/// Lets a model of several series, such as `Var` or `Vecm`, take the drivers as further targets,
/// and forecasts the sample's own targets. So the drivers are forecast too, unless a scenario
/// imposes them, and a transformation outside it touches only the targets.
template <detail::SampleForecaster Inner>
Joint<Inner> joint(Inner model) {
  return {std::move(model)};
}
template <detail::Unfit M, detail::Class Cause = detail::Lack<M>>
void joint(M) = delete;

}  // namespace creditcycle
