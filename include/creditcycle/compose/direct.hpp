#pragma once

#include <creditcycle/compose/detail/stepwise.hpp>

namespace creditcycle {

/// The steps and the regressors of `direct`.
struct DirectOptions {
  /// The furthest step. Each step up to it has its own fit.
  Index horizon = 1;
  /// The targets y(t) to y(t - lags + 1) join the drivers, as levels.
  Index lags = 0;
  /// Whether to model y(t+h) - y(t) and not y(t+h). Forecasts are levels either way.
  bool changes = false;
};

/// A model that forecasts from the drivers it is given, as `direct` needs.
template <class M, class Scalar = double>
concept Regression = Model<M, Sample<Scalar>> && AcceptsScenario<FitOf<M, Sample<Scalar>>, Scalar>;

/// It takes no scenario and gives no paths: each step has a distribution, but no joint one.
template <Fitted Fit, Real Scalar = double>
class DirectFit : public Composite<DirectFit<Fit, Scalar>, Scalar, Fit> {
  using Base = typename DirectFit::Composite;
  friend Base;

 public:
  /// Only `update` is left.
  static constexpr Abilities keeps{.scenario = false, .paths = false, .likelihood = false};

  /// `sample` ends in the last rows of the data: one for each lag, and one at least.
  DirectFit(std::vector<Fit> steps, const Sample<Scalar>& sample, DirectOptions options)
      : Base(std::move(steps), sample), options_(options), recent_(recent(sample)) {}

  void inner() const = delete;
  /// The furthest step that was fitted.
  [[nodiscard]] Index horizon() const { return std::ssize(this->bare_parts()); }
  /// The fit for a step ahead, counted from 1.
  [[nodiscard]] Fit step(Index ahead) const {
    check.between("the step", ahead, 1, horizon());
    return detail::unerase<Fit>(this->bare_parts()[ahead - 1]);
  }
  /// False, since no future driver is used.
  [[nodiscard]] bool forecasts_drivers() const { return false; }

  /// The steps' tables, one after another.
  [[nodiscard]] Summary summary() const {
    Summary whole =
        this->with_parts({.title = Base::summary().title + ", fitted directly for each step"},
                         [](Index i) { return "step " + std::to_string(i + 1) + ", "; });
    if (options_.changes) {
      whole.notes.emplace_back("the coefficients are those of y(t+h) - y(t)");
    }
    if (horizon() > 1) {
      whole.notes.emplace_back(
          "beyond step 1 the errors overlap; standard errors that take them as independent are too "
          "small");
    }
    return whole;
  }

  /// Levels. Throws `InputError` beyond the horizon that was fitted.
  [[nodiscard]] AnyForecast<Scalar> predict(const Future<Scalar>& future) const {
    check.between("the horizon", future.horizon(), 1, horizon());
    return detail::stepwise::predict(this->bare_parts(), future.horizon(),
                                     detail::reshape::with_own_lags(check, recent_, options_.lags),
                                     options_.changes);
  }
  /// The steps' fits take in nothing, so they need no `update` of their own.
  [[nodiscard]] DirectFit update(const Sample<Scalar>& rows) const { return this->updated(rows); }

  [[nodiscard]] Record to_record() const {
    return this->record("direct")
        .set("lags", options_.lags)
        .set("changes", options_.changes)
        .set("last_rows", detail::sample_record(recent_));
  }

 private:
  static constexpr detail::Check check = detail::stepwise::check;

  explicit DirectFit(const RecordView& record)
      : Base(record, "direct", RecordView::any_size),
        options_{horizon(), record["lags"].integer(0, Limits::lags), record["changes"].boolean()},
        recent_(recent(detail::read_sample<Scalar>(record["last_rows"]))) {}

  void advance(const Sample<Scalar>& rows) {
    detail::check_complete(check, rows);
    recent_ = recent(detail::reshape::append(check, recent_, rows));
  }
  [[nodiscard]] Sample<Scalar> recent(const Sample<Scalar>& sample) const {
    const Index rows = (std::max)(options_.lags, Index{1});
    check.rows(sample.size(), rows);
    return detail::reshape::tail(sample, rows);
  }

  DirectOptions options_;
  Sample<Scalar> recent_;
};

/// See `direct`.
template <std::copy_constructible M>
struct Direct {
  M model{};                ///< A static regression.
  DirectOptions options{};  ///< The steps and the lags.

  template <Real Scalar>
  using Fit = DirectFit<FitOf<M, Sample<Scalar>>, Scalar>;

  /// With a `previous` fit, the model inside starts warm.
  template <Real Scalar, std::same_as<Fit<Scalar>>... Previous>
    requires Regression<M, Scalar> && (sizeof...(Previous) == 0 || WarmStarts<M, Sample<Scalar>>)
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample, const Previous&... previous) const {
    const detail::Check& check = detail::stepwise::check;
    check.horizon(options.horizon);
    check.between("lags", options.lags, 0, Limits::lags);
    if constexpr (requires { model.lags != 0; }) {
      check.that(model.lags == 0, detail::stepwise::dynamic);
    }
    check.rows(sample.size(), (std::max)(options.lags, Index{1}) + options.horizon + 1 +
                                  sample.driver_count() + (options.lags * sample.target_count()));
    detail::check_complete(check, sample);

    const Sample<Scalar> origins = detail::reshape::with_own_lags(check, sample, options.lags);
    const bool warm = ((previous.horizon() == options.horizon) && ...);
    std::vector<FitOf<M, Sample<Scalar>>> steps;
    steps.reserve(options.horizon);
    for (Index step = 1; step <= options.horizon; ++step) {
      const Sample<Scalar> data = detail::reshape::targets_ahead(origins, step, options.changes);
      steps.push_back(warm ? model.fit(data, previous.step(step)...) : model.fit(data));
    }
    Fit<Scalar> result(std::move(steps), sample, options);
    if (result.status() != Status::unsound) {
      const Index step = (std::min)(options.horizon, Index{2});
      detail::stepwise::check_static(
          result.part(step - 1), detail::reshape::targets_ahead(origins, step, options.changes));
    }
    return result;
  }
};

/// One fit of the static regression `model` for each step h up to the horizon: y(t+h), or
/// y(t+h) - y(t), on the drivers x(t) and the targets dated t and earlier. Nothing has to be
/// assumed about future drivers. A link goes outside: `logit(direct(model))`. A model whose
/// forecast depends on the last rows, however it is wrapped, is refused.
template <std::copy_constructible M>
  requires Regression<M>
Direct<M> direct(M model, DirectOptions options = {}) {
  return {std::move(model), options};
}
template <detail::Unfit M, detail::Class Cause = detail::Lack<M>>
void direct(M, DirectOptions = {}) = delete;

}  // namespace creditcycle
