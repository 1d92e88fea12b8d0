#pragma once

#include <creditcycle/compose/detail/stepwise.hpp>
#include <creditcycle/compose/detail/summaries.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>

#include <algorithm>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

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
template <Fitted Fit, Real ScalarType = double>
class DirectFit {
 public:
  using Scalar = ScalarType;

  /// `recent` holds the last rows of the data: one for each lag, and one at least.
  DirectFit(std::vector<Fit> steps, Sample<Scalar> recent, DirectOptions options)
      : steps_(std::make_shared<const std::vector<Fit>>(std::move(steps))),
        recent_(std::move(recent)),
        options_(options) {}

  [[nodiscard]] Index horizon() const { return options_.horizon; }

  /// The fit for a step ahead, counted from 1.
  [[nodiscard]] Fit step(Index ahead) const {
    detail::stepwise::check.between("the step", ahead, 1, horizon());
    return (*steps_)[ahead - 1];
  }

  [[nodiscard]] Status status() const {
    Status worst = Status::converged;
    for (const Fit& fit : *steps_) {
      worst = (std::max)(worst, detail::status_of(fit));
    }
    return worst;
  }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }

  [[nodiscard]] Summary summary() const {
    Summary whole;
    for (Index ahead = 1; ahead <= horizon(); ++ahead) {
      Summary part = (*steps_)[ahead - 1].summary();
      whole.title = part.title + ", fitted directly for each step";
      detail::add_part(whole, std::move(part), "step " + std::to_string(ahead) + ", ");
    }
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

  /// Levels, for steps 1 to `steps`. Throws `InputError` beyond the horizon that was fitted.
  [[nodiscard]] auto forecast(Index steps) const {
    detail::stepwise::check.between("the horizon", steps, 1, horizon());
    const Scenario<Scalar> origin{
        .drivers = detail::stepwise::with_own_lags(recent_, options_.lags).drivers()};
    std::vector<decltype(steps_->front().forecast(origin))> parts;
    std::vector<std::string> warnings;
    for (Index at = 0; at < steps; ++at) {
      parts.push_back((*steps_)[at].forecast(origin));
      detail::add_once(warnings, detail::warnings_of(parts.back()));
    }
    return join(parts, std::move(warnings));
  }

  /// The same estimates, forecasting from the end of `rows`, which follow the data.
  [[nodiscard]] DirectFit update(const Sample<Scalar>& rows) const {
    DirectFit next = *this;
    next.recent_ = detail::stepwise::slide(recent_, rows);
    return next;
  }

 private:
  [[nodiscard]] Scalar base(Index target) const {
    return options_.changes ? recent_.targets()(recent_.size() - 1, target) : 0;
  }

  template <HasPoint Part>
  [[nodiscard]] PointForecast<Scalar> join(const std::vector<Part>& parts,
                                           std::vector<std::string> warnings) const {
    Matrix<Scalar> points(std::ssize(parts), recent_.target_count());
    for (Index at = 0; at < points.rows(); ++at) {
      const Matrix<Scalar> point = detail::to_matrix<Scalar>(parts[at].point());
      for (Index target = 0; target < points.cols(); ++target) {
        points(at, target) = point(0, target) + base(target);
      }
    }
    return PointForecast<Scalar>(points, std::move(warnings));
  }

  template <HasDistribution Part>
  [[nodiscard]] DistributionForecast<Scalar> join(const std::vector<Part>& parts,
                                                  std::vector<std::string> warnings) const {
    std::vector<Distribution> marginals;
    marginals.reserve(parts.size() * recent_.target_count());
    for (Index target = 0; target < recent_.target_count(); ++target) {
      for (const Part& part : parts) {
        const Distribution marginal = part.distribution(1, target);
        marginals.push_back(options_.changes ? marginal.shifted(base(target)) : marginal);
      }
    }
    DistributionForecast<Scalar> joined(std::ssize(parts), std::move(marginals),
                                        std::move(warnings));
    return detail::point_is_median(parts.front()) ? joined.with_median_point() : joined;
  }

  std::shared_ptr<const std::vector<Fit>> steps_;
  Sample<Scalar> recent_;
  DirectOptions options_;
};

/// See `direct`.
template <std::copy_constructible M>
struct Direct {
  M model{};
  DirectOptions options{};

  template <Real Scalar>
  using Fit = DirectFit<FitOf<M, Sample<Scalar>>, Scalar>;

  template <Real Scalar>
    requires Regression<M, Scalar>
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample) const {
    return fit_steps<Scalar>(sample, nullptr);
  }

  template <Real Scalar>
    requires Regression<M, Scalar> && WarmStarts<M, Sample<Scalar>>
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample, const Fit<Scalar>& previous) const {
    return fit_steps<Scalar>(sample, previous.horizon() == options.horizon ? &previous : nullptr);
  }

 private:
  template <Real Scalar>
  Fit<Scalar> fit_steps(const Sample<Scalar>& sample, const Fit<Scalar>* previous) const {
    const detail::Check& check = detail::stepwise::check;
    check.horizon(options.horizon);
    check.between("lags", options.lags, 0, Limits::lags);
    if constexpr (requires { model.lags != 0; }) {
      check.that(model.lags == 0, "the model has lags of its own; give them to direct instead");
    }
    const Index recent = (std::max)(options.lags, Index{1});
    check.rows(sample.size(), recent + options.horizon + 1 + sample.driver_count() +
                                  options.lags * sample.target_count());
    detail::check_complete(check, sample);

    const Sample<Scalar> origins = detail::stepwise::with_own_lags(sample, options.lags);
    std::vector<FitOf<M, Sample<Scalar>>> steps;
    steps.reserve(options.horizon);
    for (Index step = 1; step <= options.horizon; ++step) {
      const Sample<Scalar> data = detail::stepwise::ahead(origins, step, options.changes);
      if (previous == nullptr) {
        steps.push_back(model.fit(data));
      } else {
        const auto before = previous->step(step);
        steps.push_back(detail::fit_from(model, data, &before));
      }
    }
    return {std::move(steps), sample.rows(sample.size() - recent, recent), options};
  }
};

/// One fit of the static regression `model` for each step h up to the horizon: y(t+h), or
/// y(t+h) - y(t), on the drivers x(t) and the targets dated t and earlier. Nothing has to be
/// assumed about future drivers. A link goes outside: `logit(direct(model))`.
template <std::copy_constructible M>
  requires Regression<M>
Direct<M> direct(M model, DirectOptions options = {}) {
  return {std::move(model), options};
}

}  // namespace creditcycle
