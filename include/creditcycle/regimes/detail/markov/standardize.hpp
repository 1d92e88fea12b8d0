// From a sample to a `Problem`, and between its parameters and those in the units of the data.
//
// The target becomes the scaled residual of the linear model and the regressors orthonormal. This
// changes only the coordinates, so the fit does not depend on units, and it is what lets the search
// solve normal equations in single precision.
#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/linear/detail/design.hpp>
#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/regimes/detail/markov/ascending.hpp>
#include <creditcycle/regimes/detail/markov/problem.hpp>
#include <creditcycle/regimes/detail/markov/process.hpp>

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::markov {

/// The rows of the coefficient matrix in the regression block, with the switching ones first. A
/// triangular change of basis then leaves the common coefficients common.
inline std::vector<Index> regression_rows(const Form& form) {
  std::vector<Index> rows;
  for (const bool switching : {true, false}) {
    for (Index row = form.first_row(); row < form.coefficient_rows(); ++row) {
      if (form.switches(row) == switching && !(form.switching_mean && form.is_lag(row))) {
        rows.push_back(row);
      }
    }
  }
  return rows;
}

inline Positions positions_of(const Form& form) {
  const auto block = [&form](Index first, Index rows, Index switching) {
    return Block{first, switching, rows - switching, form.regimes};
  };
  const std::vector<Index> rows = regression_rows(form);
  Positions positions{.regimes = form.regimes,
                      .logit_terms = 1 + static_cast<Index>(form.transition_drivers.size())};
  positions.regression =
      block(0, std::ssize(rows),
            std::ranges::count_if(rows, [&form](Index row) { return form.switches(row); }));
  positions.deviation =
      block(positions.regression.end(), form.memory(), form.switching.lags ? form.memory() : 0);
  positions.variance =
      block(positions.deviation.end(), form.shapes(), form.switching.variance ? form.shapes() : 0);
  return positions;
}

template <Real T>
std::string coefficient_name(const Form& form, const Sample<T>& sample, Index row) {
  if (row == 0) {
    return form.switching_mean ? "mean" : "intercept";
  }
  return form.is_lag(row) ? "lag " + std::to_string(row)
                          : sample.driver_names()[form.regression_drivers[row - form.lags - 1]];
}

/// Columns X = `columns` * `factor`, where the new columns are orthogonal with mean square 1.
template <Real T>
struct Basis {
  Matrix<T> columns;
  Matrix<T> factor;
  Matrix<T> inverse;

  explicit Basis(const Qr<T>& qr) : columns(q_factor(qr)), factor(r_factor(qr)) {
    const T root = std::sqrt(T(columns.rows()));
    for (Index k = 0; k < columns.cols(); ++k) {
      const T scale = std::copysign(root, factor(k, k));
      for (Index t = 0; t < columns.rows(); ++t) {
        columns(t, k) *= scale;
      }
      for (Index l = k; l < columns.cols(); ++l) {
        factor(k, l) /= scale;
      }
    }
    inverse = solve_upper<T>(factor, Matrix<T>::Identity(factor.rows(), factor.rows()));
  }
};

/// Names what is redundant in `x`, whose last column is the target.
template <Real T>
[[noreturn]] void refuse_redundant(const Check& check, Matrix<T> x, std::vector<std::string> names,
                                   Index intercept) {
  const Index target = x.cols() - 1;
  const std::span values(&x(0, target), x.rows());
  check.that(std::ranges::count(values, values[0]) < x.rows(),
             "the target is constant; it must vary");
  // With the intercept in front, a constant driver gets the blame.
  for (Index t = 0; t < x.rows(); ++t) {
    std::swap(x(t, 0), x(t, intercept));
  }
  std::swap(names[0], names[intercept]);
  full_rank_qr<T>(check, x.leftCols(target), names);
  check.fail("a linear model fits the target exactly; the regimes need noise");
}

/// The regressors of the regression block and, in the last column, the target.
template <Real T>
Basis<T> regression_basis(const Check& check, const Form& form, const Sample<T>& sample) {
  const Index first = form.lags - form.memory();
  const Index size = sample.size() - first;
  const std::vector<Index> rows = regression_rows(form);
  const Index count = std::ssize(rows);
  Matrix<T> x = Matrix<T>::Ones(size, count + 1);
  std::vector<std::string> names;
  for (Index k = 0; k < count; ++k) {
    const Index row = rows[k];
    names.push_back(coefficient_name(form, sample, row));
    if (row > 0) {
      const T* const column =
          form.is_lag(row)
              ? sample.targets().data() + first - row
              : sample.drivers().col(form.regression_drivers[row - form.lags - 1]).data() + first;
      std::copy_n(column, size, &x(0, k));
    }
  }
  std::copy_n(sample.targets().data() + first, size, &x(0, count));
  const Qr<T> qr = decompose_qr(x);
  if (!qr.full_rank()) {
    refuse_redundant(check, x, names,
                     form.intercept ? std::ranges::find(rows, 0) - rows.begin() : 0);
  }
  return Basis<T>(qr);
}

template <Real T>
Basis<T> transition_basis(const Check& check, const Form& form, const Sample<T>& sample) {
  const Index size = sample.size() - form.lags + form.memory();
  Matrix<T> z = Matrix<T>::Ones(size, 1 + std::ssize(form.transition_drivers));
  std::vector<std::string> names{"constant"};
  for (const Index driver : form.transition_drivers) {
    const T* const column = sample.drivers().col(driver).data();
    std::copy_n(column + sample.size() - size, size, &z(0, std::ssize(names)));
    names.push_back(sample.driver_names()[driver]);
  }
  return Basis<T>(full_rank_qr<T>(check, z, names));
}

inline std::vector<Tie> ties_among(std::span<const double> targets) {
  const std::vector<Index> order = ascending(targets);
  std::vector<Tie> ties;
  for (auto first = order.begin(); first != order.end();) {
    const double value = targets[*first];
    const auto last =
        std::find_if(first, order.end(), [&](Index t) { return targets[t] != value; });
    if (last - first > 1) {
      ties.push_back({value, {first, last}});
    }
    first = last;
  }
  return ties;
}

/// A `Problem`, and the changes of basis that led to it.
template <Real T>
class Standardized {
 public:
  Standardized(const Check& check, const Form& form, const Soundness& soundness,
               const Sample<T>& sample)
      : form_(form),
        rows_(regression_rows(form)),
        count_(std::ssize(rows_)),
        regression_(regression_basis(check, form, sample)),
        transition_(transition_basis(check, form, sample)),
        noise_(regression_.factor(count_, count_)) {
    check.within("the deviation of the target around a linear fit", noise_, 1e-140, 1e140);
    problem_.positions = positions_of(form);
    problem_.transition_data = transition_.columns;
    problem_.min_observations =
        soundness.observations_per_parameter * double(problem_.positions.own_parameters());
    problem_.min_variance_ratio = soundness.variance_ratio;
    problem_.ties =
        ties_among(std::span(sample.targets().data(), sample.size()).subspan(form.lags));
    set_data(sample.size() - form.lags);
    for (Index state = 0; state < form.chain().states(); ++state) {
      add_terms(state);
    }
  }

  const Problem& problem() const { return problem_; }
  const Form& form() const { return form_; }
  /// The row of the coefficient matrix for each row of the regression block.
  const std::vector<Index>& rows() const { return rows_; }
  const Basis<T>& regression() const { return regression_; }
  const Basis<T>& transition() const { return transition_; }
  /// The residual deviation of the linear model, which is the unit of the target.
  double noise() const { return noise_; }

 private:
  /// A constant column is its own lag, and is stored once.
  Index first_lagged() const { return !rows_.empty() && rows_[0] == 0 ? 1 : 0; }

  /// Regressor k at a lag. Number `count_` is the target, and comes first among those of its date.
  Index column(Index k, Index lag) const {
    if (lag == 0 || k < first_lagged()) {
      return k == count_ ? 0 : k + 1;
    }
    return (lag * (count_ + 1 - first_lagged())) + (k == count_ ? first_lagged() : k + 1);
  }

  void set_data(Index observations) {
    const Index memory = form_.memory();
    problem_.data.resize(observations,
                         ((memory + 1) * (count_ + 1 - first_lagged())) + first_lagged());
    for (Index lag = memory; lag >= 0; --lag) {
      for (Index k = 0; k <= count_; ++k) {
        std::copy_n(&regression_.columns(memory - lag, k), observations,
                    &problem_.data(0, column(k, lag)));
      }
    }
  }

  /// The residual is w(t) - sum of phi(lag) w(t - lag), where w = y - x' b in its own regime.
  void add_terms(Index state) {
    const Positions& positions = problem_.positions;
    const Index one = positions.size();
    Index regimes = state;
    for (Index lag = 0; lag <= form_.memory(); ++lag, regimes /= form_.regimes) {
      const Index phi = lag == 0 ? one : positions.deviation.at(lag - 1, state % form_.regimes);
      const double sign = lag == 0 ? 1 : -1;
      problem_.terms.push_back({column(count_, lag), one, phi, sign});
      for (Index k = 0; k < count_; ++k) {
        problem_.terms.push_back(
            {column(k, lag), positions.regression.at(k, regimes % form_.regimes), phi, -sign});
      }
    }
  }

  Form form_;
  std::vector<Index> rows_;
  Index count_;
  Basis<T> regression_;
  Basis<T> transition_;
  double noise_;
  Problem problem_;
};

}  // namespace creditcycle::detail::markov
