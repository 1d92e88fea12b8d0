// The filter at fixed parameters, in the units of the data.
#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/regimes/detail/markov/chain.hpp>
#include <creditcycle/regimes/detail/markov/process.hpp>
#include <creditcycle/regimes/detail/markov/scalar_filter.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// Moves a `State` forward one row at a time.
template <Real T>
class Stepper {
 public:
  Stepper(const Process& process, State state)
      : process_(&process),
        form_(&process.form),
        chain_(process.form.chain()),
        state_(std::move(state)),
        predicted_(chain_.states()) {
    for (Index j = 0; j < process.parameters.variances.size(); ++j) {
      const double variance = process.parameters.variances(j);
      scales_[j] = 1 / std::sqrt(2 * variance);
      log_peaks_[j] = std::log(scales_[j] * std::numbers::inv_sqrtpi);
    }
  }

  /// Takes in the rows that only serve as lags. The chain starts from the stationary distribution
  /// of the first transition matrix that matters.
  void begin(const Sample<T>& sample) {
    state_.recent.assign(form_->lags * form_->regimes, 0);
    read(sample, form_->lags - form_->memory());
    state_.probabilities = stationary_shares(form_->regimes, conditions_.transition.data());
    state_.probabilities.resize(chain_.states());
    for (Index t = 0; t < form_->lags; ++t) {
      if (form_->switching_mean) {
        look_ahead(sample, t);
        state_.probabilities = predicted_;
      }
      remember(sample.targets()(t, 0));
    }
  }

  /// Filters row `t`, and returns its log density given the past.
  double step(const Sample<T>& sample, Index t) {
    const double y = sample.targets()(t, 0);
    look_ahead(sample, t);
    set_means();
    expected_ = 0;
    if (form_->density) {
      set_densities(y, sample.has_exposure() ? sample.exposure()(t, 0) : 0);
    } else {
      set_normal_densities(y);
    }
    const auto log_density = observe<double>(predicted_, state_.probabilities.data());
    if (!std::isfinite(log_density) || !std::isfinite(expected_)) {
      Check(form_->name())
          .fail("row " + std::to_string(t) + " is too far from every regime to have a density");
    }
    remember(y);
    return log_density;
  }

  const State& state() const& { return state_; }
  State state() && { return std::move(state_); }
  /// Of the last step, before its observation: the states, the mean and what the drivers decided.
  const std::vector<double>& predicted() const { return predicted_; }
  double expected() const { return expected_; }
  const Conditions& conditions() const { return conditions_; }

 private:
  void read(const Sample<T>& sample, Index t) {
    read_row(sample.drivers(), t, state_.drivers);
    set_conditions(*process_, state_.drivers, conditions_);
  }

  void look_ahead(const Sample<T>& sample, Index t) {
    read(sample, t);
    with_fixed_sizes(chain_, [this](auto chain) {
      predict(chain, state_.probabilities.data(), conditions_.transition.data(), predicted_.data());
    });
  }

  /// Overwrites the probabilities with the mean of y in each state, one remembered lag at a time.
  void set_means() {
    const Index regimes = form_->regimes;
    double* const means = state_.probabilities.data();
    std::copy_n(conditions_.levels.begin(), regimes, means);
    Index filled = regimes;
    for (Index k = 0; k < form_->lags; ++k) {
      const Index branches = form_->switching_mean ? regimes : 1;
      for (Index then = branches - 1; then >= 0; --then) {
        const double lagged = state_.recent[(k * regimes) + then];
        for (Index j = 0; j < regimes; ++j) {
          const double effect = lag_coefficients(*process_, j)[k] * lagged;
          for (Index s = j; s < filled; s += regimes) {
            means[(then * filled) + s] = means[s] + effect;
          }
        }
      }
      filled *= branches;
    }
  }

  /// Overwrites the means with the log densities of `y`, and sums up the expected value.
  void set_normal_densities(double y) {
    for (Index first = 0; first < chain_.states(); first += form_->regimes) {
      for (Index j = 0; j < form_->regimes; ++j) {
        double& value = state_.probabilities[first + j];
        expected_ += predicted_[first + j] * value;
        const double distance = (y - value) * scales_[j];
        value = log_peaks_[j] - (distance * distance);
      }
    }
  }

  /// The same for the signals of any other density.
  void set_densities(double y, double exposure) {
    for (Index j = 0; j < form_->regimes; ++j) {
      const RegimeSetting setting = setting_of(*process_, j, state_.probabilities[j], exposure);
      expected_ += predicted_[j] * form_->density->distribution(setting).mean();
      state_.probabilities[j] = form_->density->log_density(y, setting);
    }
  }

  void remember(double y) {
    if (form_->lags > 0) {
      std::shift_right(state_.recent.begin(), state_.recent.end(), form_->regimes);
      for (Index j = 0; j < form_->regimes; ++j) {
        state_.recent[j] = y - outer_level(*form_, conditions_, j);
      }
    }
  }

  const Process* process_;
  const Form* form_;
  Chain<> chain_;
  State state_;
  std::vector<double> predicted_;
  Conditions conditions_{};
  std::array<double, max_regimes> scales_{};
  std::array<double, max_regimes> log_peaks_{};
  double expected_ = 0;
};

}  // namespace creditcycle::detail::markov
