#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/forecast.hpp>
#include <creditcycle/regimes/detail/markov/inference.hpp>
#include <creditcycle/regimes/detail/markov/record.hpp>
#include <creditcycle/regimes/detail/markov/result.hpp>
#include <creditcycle/regimes/detail/markov/simulate.hpp>
#include <creditcycle/regimes/markov_parameters.hpp>
#include <creditcycle/regimes/regime_density.hpp>

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle {

/// From 2 to 10, or `Eigen::Dynamic` for a number chosen at run time.
template <int Regimes>
concept RegimeCount =
    Regimes == Eigen::Dynamic || (Regimes >= 2 && Regimes <= detail::markov::max_regimes);

/// What the regime sets: the intercept of the autoregression, or the mean around which it runs.
enum class SwitchingForm : std::uint8_t {
  intercept,  ///< After a switch the level moves gradually.
  mean        ///< After a switch the level jumps.
};

template <int Regimes, SwitchingForm Form>
  requires RegimeCount<Regimes>
struct BasicMarkovSwitching;

template <RegimeDensity Density>
struct RegimeSwitching;

/// The fit of `MarkovSwitching`, `SwitchingMean` or `RegimeSwitching`. Estimated regimes are
/// ordered by their mean fitted value, low to high. Series have a row for each row of the sample
/// after the lags.
template <Real ScalarType = double>
class MarkovFit {
 public:
  using Scalar = ScalarType;

  /// The estimates with their standard errors, the criteria, and any reasons for doubt.
  [[nodiscard]] Summary summary() const { return detail::markov::summarize<double>(*result_); }
  /// `unsound` if every optimum found was degenerate, `not_converged` if the polish stopped short.
  [[nodiscard]] Status status() const { return result_->status; }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  /// Given the first `lags` rows, with the chain started from its stationary distribution.
  [[nodiscard]] double log_likelihood() const { return result_->inference.log_likelihood; }
  [[nodiscard]] Layout layout() const { return origin_.layout; }

  /// N, which is the chosen number where the option `select` was set.
  [[nodiscard]] Index regimes() const { return process().form.regimes; }
  /// All the parameters, as `from_parameters` takes them.
  [[nodiscard]] MarkovParameters parameters() const {
    MarkovParameters all = process().parameters;
    all.coefficients = visible(all.coefficients);
    return all;
  }
  /// One column for each regime: the intercept or mean, the lags, the regression drivers.
  [[nodiscard]] Matrix<Scalar> coefficients() const {
    return cast(visible(process().parameters.coefficients));
  }
  /// Of `coefficients`, as the option `errors` says. Where they are NaN the summary says why.
  [[nodiscard]] Matrix<Scalar> standard_errors() const {
    return cast(visible(result_->errors.coefficients));
  }
  /// Of the columns of `coefficients`, one after the other. A common coefficient is in each.
  [[nodiscard]] Matrix<Scalar> coefficient_covariance() const { return cast(result_->covariance); }
  /// Empty for `RegimeSwitching`, which has `parameters().shapes`.
  [[nodiscard]] Vector<Scalar> variances() const { return cast(process().parameters.variances); }

  /// With the origin in the rows; at the last drivers, where they move it.
  [[nodiscard]] Matrix<Scalar> transition_matrix() const {
    return transition_matrix(origin_.state.drivers);
  }
  /// Into a period with these values of all the sample's drivers.
  template <NumberSeries Drivers>
  [[nodiscard]] Matrix<Scalar> transition_matrix(const Drivers& drivers) const {
    return cast(
        detail::markov::transition_at(process(), origin_.state, detail::to_vector(drivers)));
  }
  /// 1 / (1 - P(j to j)) periods: infinite for a regime that is never left.
  [[nodiscard]] Vector<Scalar> expected_durations() const {
    return cast(detail::markov::durations<double>(process(), origin_.state));
  }
  /// The long-run share of each regime under `transition_matrix()`.
  [[nodiscard]] Vector<Scalar> stationary_probabilities() const {
    return cast(detail::markov::long_run_shares<double>(process(), origin_.state));
  }

  /// P(s(t) = j) given y up to t - 1: one column for each regime.
  [[nodiscard]] Matrix<Scalar> predicted_probabilities() const {
    return by_row(inference("predicted_probabilities").predicted);
  }
  /// P(s(t) = j) given y up to t: one column for each regime.
  [[nodiscard]] Matrix<Scalar> filtered_probabilities() const {
    return by_row(inference("filtered_probabilities").filtered);
  }
  /// P(s(t) = j) given the whole sample: one column for each regime.
  [[nodiscard]] Matrix<Scalar> smoothed_probabilities() const {
    return by_row(inference("smoothed_probabilities").smoothed);
  }
  /// E[y(t) | y up to t - 1], so the residuals are one-step forecast errors.
  [[nodiscard]] Vector<Scalar> fitted() const { return cast(inference("fitted").fitted); }
  /// The targets less `fitted()`. Like every series, it throws `InputError` for a loaded fit.
  [[nodiscard]] Vector<Scalar> residuals() const { return cast(inference("residuals").residuals); }

  /// The filtered probabilities at the last row seen, which `update` moves.
  [[nodiscard]] Vector<Scalar> current_probabilities() const {
    Vector<double> sums(regimes());
    detail::markov::sum_by_regime(regimes(), origin_.state.probabilities, sums.data());
    return cast(sums);
  }

  /// Filters the rows that follow, at the same parameters and at a cost that does not grow with
  /// the history. Forecasts then start after them. The likelihood, the series and the summary
  /// still describe the fitted sample; `from_parameters` gives them for a longer one.
  [[nodiscard]] MarkovFit update(const Sample<Scalar>& rows) const {
    return {result_, detail::markov::advance(*result_, origin_, rows.template cast<double>())};
  }

  /// The mean is exact. So is the distribution, a normal for each path of the regimes, until the
  /// paths outnumber the option `draws`; then the unlikely ones are sampled. Throws `InputError`
  /// if the scenario imposes a target, or an explosive model overflows.
  [[nodiscard]] DistributionForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    return detail::markov::forecast_target(processes(), states(), matched("forecast", scenario),
                                           result_->sampling, result_->forecast_warnings)
        .with_labels(origin_.layout.labels())
        .template cast<Scalar>();
  }
  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    return forecast(unchanged(horizon));
  }

  /// P(s(T + h) = j) at the estimate: one row for each step, one column for each regime.
  [[nodiscard]] Matrix<Scalar> forecast_probabilities(const Scenario<Scalar>& scenario) const {
    return cast(detail::markov::forecast_regimes(process(), origin_.state,
                                                 matched("forecast_probabilities", scenario)));
  }
  [[nodiscard]] Matrix<Scalar> forecast_probabilities(Index horizon) const {
    return forecast_probabilities(unchanged(horizon));
  }

  /// Joint paths of the target, each with its own regimes. It throws as `forecast` does.
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const {
    return detail::markov::simulate_target(processes(), states(), matched("simulate", scenario),
                                           options, result_->forecast_warnings)
        .with_labels(origin_.layout.labels())
        .template cast<Scalar>();
  }
  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const {
    return simulate(unchanged(horizon), options);
  }

  /// Throws `InputError` if the density is the user's own.
  [[nodiscard]] Record to_record() const {
    return detail::markov::write_record<double>(*result_, origin_);
  }
  static MarkovFit from_record(const RecordView& record) {
    auto [result, origin] = detail::markov::read_record<double>(record);
    return {std::move(result), std::move(origin)};
  }

 private:
  template <int Regimes, SwitchingForm Form>
    requires RegimeCount<Regimes>
  friend struct BasicMarkovSwitching;
  template <RegimeDensity Density>
  friend struct RegimeSwitching;

  using Result = std::shared_ptr<const detail::markov::Result>;

  explicit MarkovFit(Result result)
      : result_(std::move(result)),
        origin_{Layout(result_->sample), result_->inference.last, result_->draw_states} {}
  MarkovFit(Result result, detail::markov::Origin origin)
      : result_(std::move(result)), origin_(std::move(origin)) {}

  const detail::markov::Process& process() const { return result_->process; }
  const detail::markov::Inference& inference(std::string_view member) const {
    if (result_->loaded) {
      detail::refuse_without_data(member);
    }
    return result_->inference;
  }

  // Forecasts mix over the draws of the parameters, where there are any.
  std::span<const detail::markov::Process> processes() const {
    return result_->draws.empty() ? std::span(&process(), 1) : std::span(result_->draws);
  }
  std::span<const detail::markov::State> states() const {
    return result_->draws.empty() ? std::span(&origin_.state, 1) : std::span(origin_.draw_states);
  }

  Scenario<double> matched(std::string_view member, const Scenario<Scalar>& scenario) const {
    return origin_.layout.match(detail::Check(member), scenario.template cast<double>());
  }
  Matrix<double> visible(const Matrix<double>& rows) const {
    return detail::markov::visible_rows(process().form, rows);
  }

  static Matrix<Scalar> cast(const Matrix<double>& values) {
    return values.template cast<Scalar>();
  }
  static Vector<Scalar> cast(const Vector<double>& values) {
    return values.template cast<Scalar>();
  }
  static Matrix<Scalar> by_row(const Matrix<double>& values) {
    return values.transpose().template cast<Scalar>();
  }
  static Scenario<Scalar> unchanged(Index horizon) {
    detail::Check("forecast").horizon(horizon);
    return {.horizon = horizon};
  }

  Result result_;
  detail::markov::Origin origin_;
};

}  // namespace creditcycle
