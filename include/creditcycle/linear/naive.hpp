#pragma once

#include <creditcycle/linear/detail/naive.hpp>

#include <utility>

namespace creditcycle {

/// A fitted benchmark. It takes any number of targets, whose paths are joint. It uses no drivers,
/// so every scenario has the same forecast.
template <Real ScalarType = double>
class NaiveFit {
 public:
  using Scalar = ScalarType;

  /// Throws `InputError` on a gap in the targets, or fewer than two rows.
  NaiveFit(const Sample<Scalar>& sample, const detail::naive::Rule& rule)
      : state_(detail::naive::estimate(sample.template cast<double>(), rule)) {}

  [[nodiscard]] Summary summary() const { return detail::naive::summarize(state_); }
  [[nodiscard]] Status status() const { return Status::converged; }
  [[nodiscard]] bool converged() const { return true; }

  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }
  [[nodiscard]] DistributionForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    return detail::naive::predict(state_, scenario.template cast<double>()).template cast<Scalar>();
  }

  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const {
    return simulate(Scenario<Scalar>{.horizon = horizon}, options);
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const {
    return detail::naive::simulate(state_, scenario.template cast<double>(), options)
        .template cast<Scalar>();
  }

  /// The same mean and shocks, from the end of `rows`, which follow the data.
  [[nodiscard]] NaiveFit update(const Sample<Scalar>& rows) const {
    return NaiveFit(detail::naive::updated(state_, rows.template cast<double>()));
  }

 private:
  explicit NaiveFit(detail::naive::State<double> state) : state_(std::move(state)) {}

  detail::naive::State<double> state_;
};

/// The sample's mean at every step, normal with the sample's variance.
struct LongRunMean {
  template <Real Scalar>
  [[nodiscard]] NaiveFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return {sample, {detail::Check("LongRunMean"), "Long-run mean", false, false}};
  }
};

/// A random walk without drift: the last value, normal with h times the mean squared change.
struct LastValue {
  template <Real Scalar>
  [[nodiscard]] NaiveFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return {sample, {detail::Check("LastValue"), "Last value", true, false}};
  }
};

/// The past as the distribution of the future, with type 7 quantiles.
struct HistoricalSimulation {
  /// Whether step h is the last value plus each past change over h rows, and a path replays a
  /// stretch of the past. Otherwise every step is one of the past values.
  bool changes = false;

  template <Real Scalar>
  [[nodiscard]] NaiveFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return {sample,
            {detail::Check("HistoricalSimulation"), "Historical simulation", changes, true}};
  }
};

}  // namespace creditcycle
