#pragma once

#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/fit_support.hpp>

#include <algorithm>
#include <utility>

namespace creditcycle::detail::cointegration {

/// Where a forecast starts.
template <Real T>
struct Origin {
  Layout layout;
  /// Targets x depth, the latest last.
  Matrix<T> past{};
  Vector<T> drivers{};

  /// The row of step 1, for the trend and the seasons.
  [[nodiscard]] Index row() const { return layout.rows() + layout.rows_since(); }
};

template <Real T>
Origin<T> end_of_sample(const System<T>& system) {
  const Index depth = system.design.depth();
  const typename Sample<T>::View targets = system.sample.targets();
  Matrix<T> past(targets.cols(), depth);
  for (Index t = 0; t < depth; ++t) {
    for (Index k = 0; k < past.rows(); ++k) {
      past(k, t) = targets(targets.rows() - depth + t, k);
    }
  }
  return {.layout = Layout(system.sample),
          .past = std::move(past),
          .drivers = last_drivers(system.sample)};
}

template <Real T>
Origin<T> moved_on(const Origin<T>& origin, const Sample<T>& new_rows) {
  constexpr Check check("update");
  const Sample<T> rows = origin.layout.match(check, new_rows);
  check_complete(check, rows);
  if (rows.size() == 0) {
    return origin;
  }
  const Index fresh = (std::min)(rows.size(), origin.past.cols());
  const Index kept = origin.past.cols() - fresh;
  Origin<T> next{.layout = origin.layout.after(rows),
                 .past = Matrix<T>(origin.past.rows(), origin.past.cols()),
                 .drivers = last_drivers(rows)};
  next.past.leftCols(kept) = origin.past.rightCols(kept);
  next.past.rightCols(fresh) = rows.targets().bottomRows(fresh).transpose();
  return next;
}

/// The mean forecast, horizon x targets, in the scalar type of the drivers.
template <Number Scalar>
Matrix<Scalar> mean_path(const System<double>& system, const Origin<double>& origin,
                         const Matrix<Scalar>& drivers) {
  constexpr Check check("mean_path");
  check_path_drivers(check, drivers, origin.drivers.size());
  const Design& design = system.design;
  const Index depth = design.depth();
  const Index horizon = drivers.rows();
  Matrix<double> known =
      exogenous_path<double>(system, origin.row(), Matrix<double>::Zero(horizon, drivers.cols()));
  known.leftCols(depth) = origin.past;
  Matrix<Scalar> path = known.cast<Scalar>();
  for (Index t = 0; t < horizon; ++t) {
    for (Index k = 0; k < design.targets; ++k) {
      for (Index j = 0; j < design.short_run; ++j) {
        if (const Term& term = design.terms[j]; term.kind == Term::driver) {
          add_multiple(path(k, depth + t), system.weights(j, k), drivers(t, term.index));
        }
      }
      for (Index i = 0; i < system.transition.rows(); ++i) {
        add_multiple(path(k, depth + t), system.transition(i, k), path((t * design.targets) + i));
      }
    }
  }
  check_path_finite(check, path);
  return path.rightCols(horizon).transpose();
}

CREDITCYCLE_INSTANCE(Origin<double> end_of_sample(const System<double>&));
CREDITCYCLE_INSTANCE(Origin<double> moved_on(const Origin<double>&, const Sample<double>&));

}  // namespace creditcycle::detail::cointegration
