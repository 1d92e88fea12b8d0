#pragma once

#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/frailty/detail/grid_filter.hpp>
#include <creditcycle/frailty/detail/likelihood.hpp>
#include <creditcycle/frailty/detail/response.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

namespace creditcycle::detail::frailty {

/// An estimate, and where its filter stands.
template <Real T>
struct State {
  std::shared_ptr<const Estimate<T>> estimate{};
  Layout layout;
  std::vector<Sample<T>> pieces{};  ///< the sample, then each update; none in a loaded fit
  Filtered<T> filtered{};
  Vector<T> last_drivers{};  ///< those that the model uses
  Response<T> response{};    ///< kept only for parameter uncertainty

  [[nodiscard]] Index size() const { return std::ssize(filtered.means); }
};

template <Real T>
void take_in(const Check& check, const Estimate<T>& estimate, const Sample<T>& rows,
             State<T>& state) {
  state.filtered =
      filter(check, estimate.density, estimate.parameters, rows, std::move(state.filtered));
  state.last_drivers = last_drivers(rows).head(estimate.effects.drivers);
  if (estimate.settings.parameter_uncertainty) {
    carry_response(estimate.density, estimate.effects, estimate.parameters, rows, state.filtered,
                   state.response);
  }
}

template <Real T>
State<T> state_of(Estimate<T> estimate, const Sample<T>& sample) {
  State<T> state{.layout = Layout(sample), .pieces = {sample}};
  if (estimate.settings.parameter_uncertainty) {
    state.response = {Vector<T>::Zero(estimate.effects.size()),
                      Vector<T>::Zero(sample.target_count())};
    estimate.smoothed_variance = std::fmin(estimate.smoothed.variance.mean(), 1);
  }
  take_in(Check("Frailty"), estimate, sample, state);
  estimate.exact_log_likelihood = state.filtered.log_likelihood;
  const SimulatedLikelihood likelihood = estimate.smoothed.likelihood;
  const T gap = likelihood.value - estimate.exact_log_likelihood;
  if (estimate.settings.likelihood == Likelihood::ordinary &&
      std::abs(gap) > 0.25 + (4 * likelihood.monte_carlo_error)) {
    estimate.warnings.push_back("the log-likelihood differs from the exact one by " +
                                format_number(gap, 3) + "; add draws");
  }
  state.estimate = std::make_shared<const Estimate<T>>(std::move(estimate));
  return state;
}

template <Real T>
State<T> fit_state(const Density<T>& density, const Settings& settings, const Sample<T>& sample) {
  return state_of(estimate_model(density, settings, sample), sample);
}

template <Real T>
State<T> updated(State<T> state, const Sample<T>& new_rows) {
  if (new_rows.size() > 0) {
    constexpr Check check("Frailty::update");
    const Sample<T> rows = state.layout.match(check, new_rows);
    take_in(check, *state.estimate, rows, state);
    state.layout = state.layout.after(rows);
    if (!state.pieces.empty()) {
      state.pieces.push_back(rows);
    }
  }
  return state;
}

CREDITCYCLE_INSTANCE(State<double> fit_state(const Density<double>&, const Settings&,
                                             const Sample<double>&));
CREDITCYCLE_INSTANCE(State<double> updated(State<double>, const Sample<double>&));

}  // namespace creditcycle::detail::frailty
