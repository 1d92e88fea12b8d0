#pragma once

#include <creditcycle/frailty/detail/record.hpp>
#include <creditcycle/frailty/detail/results.hpp>
#include <creditcycle/frailty/detail/simulation.hpp>
#include <creditcycle/frailty/parameters.hpp>

#include <cmath>
#include <utility>
#include <vector>

namespace creditcycle {

/// A fitted `Frailty`. Its forecasts start from the exact filtered distribution of the last
/// frailty.
template <Real ScalarType = double>
class FrailtyFit {
 public:
  using Scalar = ScalarType;

  /// For `Frailty`, whose `fit` and `from_parameters` build it.
  explicit FrailtyFit(detail::frailty::State<double> state) : state_(std::move(state)) {}

  [[nodiscard]] Record to_record() const { return detail::frailty::state_record(state_); }
  static FrailtyFit from_record(const RecordView& record) {
    return FrailtyFit(detail::frailty::read_state<double>(record));
  }

  [[nodiscard]] Layout layout() const { return state_.layout; }
  /// The coefficients with their normal tests, the simulation's error and any warnings.
  [[nodiscard]] Summary summary() const { return detail::frailty::summarize(state_); }
  /// Not converged if the search stopped short or the likelihood is flat. Unsound if a driver or
  /// the frailty separates defaults from survivors.
  [[nodiscard]] Status status() const { return estimate().status; }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }

  /// The likelihood that was maximised, binomial coefficients included.
  [[nodiscard]] double log_likelihood() const { return estimate().smoothed.likelihood.value; }
  /// The ordinary log-likelihood at the estimate by the grid filter, with no simulation.
  [[nodiscard]] double exact_log_likelihood() const { return estimate().exact_log_likelihood; }
  /// The exact log-likelihood of the rows that `update` has added, given those before them.
  [[nodiscard]] double new_rows_log_likelihood() const {
    return state_.filtered.log_likelihood - exact_log_likelihood();
  }
  /// The standard error of `log_likelihood`; 0 where nothing was simulated.
  [[nodiscard]] double monte_carlo_error() const {
    return estimate().smoothed.likelihood.monte_carlo_error;
  }
  /// How many equally weighted draws the weighted ones are worth; 0 where nothing was simulated.
  [[nodiscard]] double effective_sample_size() const {
    return estimate().smoothed.likelihood.effective_sample_size;
  }

  /// The intercepts, each driver's sensitivities, the loadings and the persistence, as `summary`
  /// names them.
  [[nodiscard]] Vector<Scalar> coefficients() const {
    return estimate().coefficients.template cast<Scalar>();
  }
  /// Of the kind that `errors` asks for. NaN for given parameters, and for a persistence that is on
  /// its upper bound or not identified.
  [[nodiscard]] Vector<Scalar> standard_errors() const {
    return estimate().covariance.diagonal().cwiseSqrt().template cast<Scalar>();
  }
  /// Of that same kind, in the order of `coefficients()`.
  [[nodiscard]] Matrix<Scalar> coefficient_covariance() const {
    return estimate().covariance.template cast<Scalar>();
  }
  /// Another name for `coefficient_covariance`.
  [[nodiscard]] Matrix<Scalar> covariance() const { return coefficient_covariance(); }
  /// The coefficients summed for each cell.
  [[nodiscard]] FrailtyParameters parameters() const { return estimate().parameters; }
  /// The frailty's correlation from one period to the next; 0 in a model without one.
  [[nodiscard]] double persistence() const { return estimate().parameters.persistence; }

  /// The cells of classes that have no finite estimate. Their PD is 0, or 1 if all defaulted.
  [[nodiscard]] std::vector<Index> left_out() const {
    std::vector<Index> cells;
    for (Index j = 0; j < estimate().parameters.intercepts.size(); ++j) {
      if (std::isinf(estimate().parameters.intercepts(j))) {
        cells.push_back(j);
      }
    }
    return cells;
  }

  /// Smoothed: given all the counts. The band covers `level`. This, the filtered frailty and the
  /// signal include the rows that `update` has added.
  [[nodiscard]] FrailtyBand<Scalar> frailty(double level = 0.95) const { return band(true, level); }
  /// Given the counts up to each period, at the parameters of the whole sample.
  [[nodiscard]] FrailtyBand<Scalar> filtered_frailty(double level = 0.95) const {
    return band(false, level);
  }

  /// The smoothed signal of each period and cell, and its parts. A loaded fit throws `InputError`.
  [[nodiscard]] SignalParts<Scalar> signal() const {
    const SignalParts<double> parts = detail::frailty::signal_parts(state_);
    return {parts.intercept.cast<Scalar>(), parts.macro.cast<Scalar>(),
            parts.frailty.cast<Scalar>(), parts.total.cast<Scalar>()};
  }
  /// The PD at the smoothed signal, periods x cells, over the estimation sample.
  [[nodiscard]] Matrix<Scalar> fitted() const {
    return detail::frailty::fitted_pd(state_, "fitted").template cast<Scalar>();
  }
  /// The default rate less the fitted PD; NaN at the gaps.
  [[nodiscard]] Matrix<Scalar> residuals() const {
    const Matrix<double> pd = detail::frailty::fitted_pd(state_, "residuals");
    return (state_.pieces.front().targets() - pd).template cast<Scalar>();
  }

  /// The distribution of each cell's PD, with the drivers at their last values.
  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }
  /// Where the scenario gives a cell obligors, the distribution of their realised default rate;
  /// elsewhere that of the PD. The two have the same mean.
  [[nodiscard]] DistributionForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    return predict(scenario, detail::frailty::Quantity::rate);
  }
  /// The distribution of the number of defaults among the scenario's exposure.
  [[nodiscard]] DistributionForecast<Scalar> forecast_defaults(
      const Scenario<Scalar>& scenario) const {
    return predict(scenario, detail::frailty::Quantity::count);
  }

  /// Joint paths of what `forecast` describes.
  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const {
    return simulate(Scenario<Scalar>{.horizon = horizon}, options);
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const {
    return detail::frailty::simulate_paths(state_, scenario.template cast<double>(), options)
        .template cast<Scalar>();
  }

  /// The same estimates, forecasting from the end of `rows`, which the filter takes in.
  [[nodiscard]] FrailtyFit update(const Sample<Scalar>& rows) const {
    return FrailtyFit(detail::frailty::updated(state_, rows.template cast<double>()));
  }

 private:
  friend const detail::frailty::State<double>& state_behind(const FrailtyFit& fit) {
    return fit.state_;
  }

  [[nodiscard]] const detail::frailty::Estimate<double>& estimate() const {
    return *state_.estimate;
  }

  [[nodiscard]] FrailtyBand<Scalar> band(bool smoothed, double level) const {
    const FrailtyBand<double> path = detail::frailty::band(state_, smoothed, level);
    return {path.mean.cast<Scalar>(), path.standard_deviation.cast<Scalar>(),
            path.lower.cast<Scalar>(), path.upper.cast<Scalar>()};
  }

  [[nodiscard]] DistributionForecast<Scalar> predict(const Scenario<Scalar>& scenario,
                                                     detail::frailty::Quantity quantity) const {
    return detail::frailty::predict(state_, scenario.template cast<double>(), quantity)
        .template cast<Scalar>();
  }

  detail::frailty::State<double> state_;
};

}  // namespace creditcycle
