#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/column.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/work_arrays.hpp>
#include <creditcycle/linear/detail/design.hpp>
#include <creditcycle/numeric/columns.hpp>
#include <creditcycle/numeric/householder.hpp>
#include <creditcycle/regimes/star_transition.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::star {

/// The linear model and the transition variable, free of units.
template <Real T>
struct Data {
  Vector<T> targets;
  std::vector<std::string> names;
  /// The regressors are Q R: an orthonormal basis, and a triangular factor.
  Work<Matrix<T>> basis;
  Matrix<T> factor;
  Vector<T> rotated;  ///< Q' times the targets.
  /// Of the linear model, divided by their length.
  WorkArray<T> residuals;
  /// Standardised with n - 1 in the deviation.
  WorkArray<T> variable;
  T residual_length = 0;
  T variable_mean = 0;
  T variable_deviation = 0;
  std::string variable_name{};

  [[nodiscard]] Index rows() const { return basis.rows(); }
  [[nodiscard]] Index regressors() const { return basis.cols(); }
  [[nodiscard]] const T* column(Index j) const { return basis.data() + (j * rows()); }
};

/// How many earlier values of the target a row needs.
inline Index memory(Index lags, const TransitionVariable& variable) {
  return variable.source == TransitionVariable::Source::own_lag ? (std::max)(lags, variable.index)
                                                                : lags;
}

/// Writes the transition variable in the last `rows` rows to `values`, and returns its name.
template <Real T>
std::string copy_variable(const Sample<T>& sample, const TransitionVariable& variable, Index rows,
                          T* values) {
  const Index first = sample.size() - rows;
  if (variable.source == TransitionVariable::Source::own_lag) {
    std::copy_n(sample.targets().data() + first - variable.index, rows, values);
    return "lag " + std::to_string(variable.index);
  }
  if (variable.source == TransitionVariable::Source::driver) {
    std::copy_n(sample.drivers().data() + (variable.index * sample.size()) + first, rows, values);
    return sample.driver_names()[variable.index];
  }
  std::iota(values, values + rows, static_cast<T>(first));
  return "time";
}

template <Real T>
void read_variable(const Check& caller, const Sample<T>& sample, const TransitionVariable& variable,
                   Data<T>& data) {
  const Index rows = data.rows();
  T* const values = data.variable.data();
  data.variable_name = copy_variable(sample, variable, rows, values);
  if (std::count(values, values + rows, values[0]) == rows) {
    caller.fail("the transition variable '" + data.variable_name + "' is constant; it must vary");
  }
  data.variable_mean = std::accumulate(values, values + rows, T{0}) / static_cast<T>(rows);
  for (T& value : data.variable) {
    value -= data.variable_mean;
  }
  data.variable_deviation = length(values, rows) / std::sqrt(static_cast<T>(rows - 1));
  caller.within("the deviation of the transition variable", data.variable_deviation, 1e-140, 1e140);
  multiply_by(1 / data.variable_deviation, values, rows);
}

/// Sets the basis, the factor, and the rotated targets and residuals of the linear model.
template <Real T>
void fit_linear_model(const Check& caller, const Matrix<T>& x, Data<T>& data) {
  const Index rows = x.rows();
  const Index k = x.cols();
  WorkArray<T> packed(rows * k);
  std::copy_n(x.data(), x.size(), packed.data());
  std::vector<T> tau(k);
  std::vector<Index> independent(k);
  Reflections<T> q = qr_in_place(packed.data(), rows, k, tau.data(), independent.data());
  if (q.rank < k) {
    full_rank_qr(caller, x, data.names);  // It names the redundant column.
  }
  T* const residuals = data.residuals.data();
  std::copy_n(data.targets.data(), rows, residuals);
  q.apply_qt(residuals);
  std::copy_n(residuals, k, data.rotated.data());
  std::fill_n(residuals, k, T{0});
  q.apply_q(residuals);
  std::fill_n(data.basis.data(), rows * k, T{0});
  for (Index j = 0; j < k; ++j) {
    std::copy_n(&packed[j * rows], j + 1, &data.factor(0, j));
    // The reflections after the j-th leave the j-th unit vector as it is.
    data.basis(j, j) = 1;
    q.rank = j + 1;
    q.apply_q(&data.basis(0, j));
  }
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
  Design<T> design =
      skipped == 0
          ? lagged_design(caller, sample, lags, intercept)
          : lagged_design(caller, sample.rows(skipped, sample.size() - skipped), lags, intercept);
  const Index rows = design.y.size();
  Data<T> data{.targets = std::move(design.y),
               .names = std::move(design.names),
               .basis = Work<Matrix<T>>(rows, regressors),
               .factor = Matrix<T>::Zero(regressors, regressors),
               .rotated = Vector<T>(regressors),
               .residuals = WorkArray<T>(rows),
               .variable = WorkArray<T>(rows)};
  fit_linear_model(caller, design.x, data);
  data.residual_length = length(data.residuals.data(), rows);
  caller.that(data.residual_length > 1e-12 * length(data.targets.data(), rows),
              "the target is constant, or a linear model fits it exactly");
  for (T& residual : data.residuals) {
    residual /= data.residual_length;
  }
  read_variable(caller, sample, variable, data);
  return data;
}

CREDITCYCLE_INSTANCE(Data<double> prepare(const Check&, const Sample<double>&, Index, bool,
                                          const TransitionVariable&, Index, Index));

}  // namespace creditcycle::detail::star
