#pragma once

#include <creditcycle/compose/composite.hpp>

namespace creditcycle {

/// One fit for each target. Its paths are independent across the targets, and say so.
template <Forecasts Inner, Real Scalar = double>
class EachFit : public Composite<EachFit<Inner, Scalar>, Scalar, Inner> {
  using Base = typename EachFit::Composite;
  friend Base;

 public:
  using Base::Base;
  /// One fit for each of the targets that `names` lists.
  EachFit(const std::vector<Inner>& fits, const std::vector<std::string>& names)
      : Base(fits, detail::layout_of<Scalar>(fits.at(0), 0)
                       .columns()
                       .with_targets(Matrix<>(0, std::ssize(fits)), names)) {}

  void inner() const = delete;
  /// The number of targets.
  [[nodiscard]] Index target_count() const { return std::ssize(this->bare_parts()); }
  /// The fit to one target, counted from 0.
  [[nodiscard]] Inner target(Index column) const {
    check.between("the target", column, 0, target_count() - 1);
    return detail::unerase<Inner>(this->bare_parts()[column]);
  }

  /// The targets' tables, one after another, and the sum of their likelihoods.
  [[nodiscard]] Summary summary() const {
    const Summary first = Base::summary();
    return target_count() == 1
               ? first
               : this->with_parts({.title = first.title + ", for each target", .log_likelihood = 0},
                                  [&](Index j) { return label(j); });
  }

  /// The forecasts side by side. Each gets its own column of a scenario's targets.
  [[nodiscard]] AnyForecast<Scalar> predict(const Future<Scalar>& future) const {
    detail::Cells all{.point = Matrix<double>(future.horizon(), target_count()), .medians = true};
    for (Index j = 0; j < target_count(); ++j) {
      const detail::Cells one = detail::cells_of(this->bare_parts()[j].predict(share(future, j)));
      check.equal("the size of one target's forecast", one.point.size(), future.horizon());
      all.point.col(j) = one.point.reshaped();
      all.marginals.insert(all.marginals.end(), one.marginals.begin(), one.marginals.end());
      all.medians = all.medians && one.medians;
      detail::add_once(all.warnings, one.warnings, label(j));
    }
    if (std::ssize(all.marginals) < all.point.size()) {
      all.marginals.clear();
    }
    return AnyForecast<Scalar>(std::move(all));
  }
  /// Each target draws from a seed of its own.
  [[nodiscard]] Paths<Scalar> draw(const Future<Scalar>& future,
                                   const SimulationOptions& options) const {
    const Index horizon = future.horizon();
    detail::check_simulation(check, options, horizon, target_count());
    Matrix<Scalar> values(options.paths, horizon * target_count());
    std::vector<std::string> warnings(target_count() > 1 ? 1 : 0,
                                      "the paths of different targets are independent");
    for (Index j = 0; j < target_count(); ++j) {
      const Paths<Scalar> one = this->part(j).draw(
          share(future, j), {options.paths, detail::derive_seed(options.seed, j), options.first});
      check.that(one.size() == options.paths && one.values().cols() == horizon,
                 "the paths of one target have the wrong shape");
      values.middleCols(j * horizon, horizon) = one.values();
      detail::add_once(warnings, one.warnings(), label(j));
    }
    return {horizon, std::move(values), std::move(warnings)};
  }
  [[nodiscard]] Record to_record() const { return this->record("each"); }

 private:
  static constexpr detail::Check check{"each"};

  explicit EachFit(const RecordView& record) : Base(record, "each", RecordView::any_size) {
    record["parts"].require(target_count() == this->layout().target_count(),
                            "must hold one fit for each target");
  }
  void advance(const Sample<Scalar>& rows) {
    this->update_parts([&](Index j) { return rows.target(j); });
  }

  [[nodiscard]] std::string label(Index j) const {
    return target_count() > 1 ? this->layout().columns().target_names()[j] + ", " : "";
  }
  [[nodiscard]] Future<Scalar> share(Future<Scalar> future, Index j) const {
    for (Matrix<Scalar>* values : {&future.scenario.targets, &future.scenario.exposure}) {
      if (values->size() > 0) {
        check.equal("the number of the scenario's targets or exposures", values->cols(),
                    target_count());
        *values = values->col(j).eval();
      }
    }
    return future;
  }
};

/// See `each`.
template <std::copy_constructible Inner>
struct Each {
  Inner model{};  ///< A model of one target.

  template <Real Scalar>
  using Fit = EachFit<FitOf<Inner, Sample<Scalar>>, Scalar>;

  /// With a `previous` fit, the model inside starts warm.
  template <Real Scalar, std::same_as<Fit<Scalar>>... Previous>
    requires(sizeof...(Previous) == 0 || WarmStarts<Inner, Sample<Scalar>>)
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample, const Previous&... previous) const {
    constexpr detail::Check check("each");
    check.that(sample.target_count() > 0, "there are no targets; at least one is needed");
    const bool warm = ((previous.target_count() == sample.target_count()) && ...);
    std::vector<FitOf<Inner, Sample<Scalar>>> fits;
    for (Index j = 0; j < sample.target_count(); ++j) {
      try {
        const Sample<Scalar> own = sample.target(j);
        fits.push_back(warm ? model.fit(own, previous.target(j)...) : model.fit(own));
      } catch (const InputError& error) {
        check.fail("target '" + sample.target_names()[j] + "': " + error.what());
      }
    }
    return {std::move(fits), sample};
  }
};

/// Fits `model` to one target at a time, each with all the drivers.
template <detail::SampleForecaster Inner>
Each<Inner> each(Inner model) {
  return {std::move(model)};
}
template <detail::Unfit M, detail::Class Cause = detail::Lack<M>>
void each(M) = delete;

}  // namespace creditcycle
