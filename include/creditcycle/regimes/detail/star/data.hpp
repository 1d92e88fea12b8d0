#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/column.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/linear/detail/design.hpp>
#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/regimes/star_transition.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace creditcycle::detail::star {

/// The linear model and the transition variable, free of units.
template <Real T>
struct Data {
  Design<T> design;
  Qr<T> qr;
  Matrix<T> basis;
  /// Of the linear model, divided by their length.
  Vector<T> residuals;
  T residual_length = 0;
  /// Standardized with n - 1 in the deviation.
  Vector<T> variable;
  T variable_mean = 0;
  T variable_deviation = 0;
  std::string variable_name;
};

/// How many earlier values of the target a row needs.
inline Index memory(Index lags, const TransitionVariable& variable) {
  return variable.source == TransitionVariable::Source::own_lag ? (std::max)(lags, variable.index)
                                                                : lags;
}

/// The name of the transition variable, and its values in the last `rows` rows.
template <Real T>
std::pair<std::string, Vector<T>> variable_of(const Sample<T>& sample,
                                              const TransitionVariable& variable, Index rows) {
  const Index first = sample.size() - rows;
  if (variable.source == TransitionVariable::Source::own_lag) {
    return {"lag " + std::to_string(variable.index),
            sample.targets().col(0).segment(first - variable.index, rows)};
  }
  if (variable.source == TransitionVariable::Source::driver) {
    return {sample.driver_names()[variable.index], sample.drivers().col(variable.index).tail(rows)};
  }
  return {"time",
          Vector<T>::LinSpaced(rows, static_cast<T>(first), static_cast<T>(sample.size() - 1))};
}

template <Real T>
void read_variable(const Check& caller, const Sample<T>& sample, const TransitionVariable& variable,
                   Data<T>& data) {
  const Index rows = data.design.y.size();
  std::tie(data.variable_name, data.variable) = variable_of(sample, variable, rows);
  if (data.variable.minCoeff() == data.variable.maxCoeff()) {
    caller.fail("the transition variable '" + data.variable_name + "' is constant; it must vary");
  }
  data.variable_mean = data.variable.mean();
  data.variable.array() -= data.variable_mean;
  data.variable_deviation =
      length(data.variable.data(), rows) / std::sqrt(static_cast<T>(rows - 1));
  caller.within("the deviation of the transition variable", data.variable_deviation, 1e-140, 1e140);
  data.variable /= data.variable_deviation;
}

/// The variable, checked, and with a driver's position in place of its name.
inline TransitionVariable resolved(const Check& caller, const TransitionVariable& variable,
                                   const std::vector<std::string>& drivers) {
  if (variable.source == TransitionVariable::Source::own_lag) {
    caller.between("the delay of the transition variable", variable.index, 1, Limits::lags);
  }
  if (variable.source != TransitionVariable::Source::driver) {
    return variable;
  }
  caller.that(!drivers.empty(), "the transition variable is a driver, but there is none");
  const std::string name(variable.name.begin(), std::ranges::find(variable.name, '\0'));
  const Column key = name.empty() ? Column(variable.index) : Column(name);
  return driver(key.position(caller, "the driver of the transition", drivers));
}

inline Index count_regressors(const Check& caller, Index lags, bool intercept, Index drivers) {
  caller.between("lags", lags, 0, Limits::lags);
  const Index count = (intercept ? 1 : 0) + lags + drivers;
  caller.that(count > 0, "there is no regressor; the model needs an intercept, a lag or a driver");
  return count;
}

/// `variable` is resolved. Requires `sets` rows for each regressor, and `spare` more.
template <Real T>
Data<T> prepare(const Check& caller, const Sample<T>& sample, Index lags, bool intercept,
                const TransitionVariable& variable, Index sets, Index spare) {
  check_one_target(caller, sample);
  const Index regressors = count_regressors(caller, lags, intercept, sample.driver_count());
  caller.rows(sample.size(), memory(lags, variable) + (sets * regressors) + spare);
  caller.size("rows x regressors x regressors", {sample.size(), regressors, regressors + 16});
  check_complete(caller, sample);

  const Index skipped = memory(lags, variable) - lags;
  Data<T> data;
  data.design =
      lagged_design(caller, sample.rows(skipped, sample.size() - skipped), lags, intercept);
  data.qr = full_rank_qr(caller, data.design.x, data.design.names);
  data.basis = q_factor(data.qr);
  data.residuals = residuals<T>(data.qr, data.design.y);
  const Index rows = data.residuals.size();
  data.residual_length = length(data.residuals.data(), rows);
  caller.that(data.residual_length > 1e-12 * length(data.design.y.data(), rows),
              "the target is constant, or a linear model fits it exactly");
  data.residuals /= data.residual_length;
  read_variable(caller, sample, variable, data);
  return data;
}

CREDITCYCLE_INSTANCE(Data<double> prepare(const Check&, const Sample<double>&, Index, bool,
                                          const TransitionVariable&, Index, Index));

}  // namespace creditcycle::detail::star
