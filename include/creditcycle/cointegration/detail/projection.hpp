#pragma once

// Forecasts and paths of a VAR or VECM with Gaussian errors.

#include <creditcycle/cointegration/detail/conditioning.hpp>
#include <creditcycle/cointegration/detail/origin.hpp>
#include <creditcycle/cointegration/detail/system.hpp>
#include <creditcycle/cointegration/detail/uncertainty.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/scenario.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/products.hpp>
#include <creditcycle/numeric/student.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

namespace creditcycle::detail::cointegration {

template <Real T>
void refuse_overflow(const Check& check, const Matrix<T>& values) {
  for (Index i = 0; i < values.size(); ++i) {
    check.that(std::isfinite(values(i)),
               "the system explodes past any number; shorten the horizon");
  }
}

/// The path of the response to one row of the shocks at step 0.
template <Real T>
void respond(const Dynamics<T>& dynamics, Index shock, Matrix<T>& path) {
  std::fill_n(path.data(), path.size(), T{0});
  for (Index k = 0; k < path.rows(); ++k) {
    path(k, dynamics.depth()) = dynamics.shocks(shock, k);
  }
  propagate(dynamics.transition, path);
}

/// Adds the squares of the last steps of `path` to `sums`, which is steps x targets.
template <Real T>
void add_squares(const Matrix<T>& path, Matrix<T>& sums) {
  const Index first = path.cols() - sums.rows();
  for (Index t = 0; t < sums.rows(); ++t) {
    for (Index k = 0; k < sums.cols(); ++k) {
      sums(t, k) += path(k, first + t) * path(k, first + t);
    }
  }
}

/// The variances of the forecast errors, horizon x targets.
template <Real T>
Matrix<T> free_variances(const Dynamics<T>& dynamics, Index horizon) {
  const Index targets = dynamics.shocks.cols();
  Matrix<T> variances = Matrix<T>::Zero(horizon, targets);
  Matrix<T> path(targets, dynamics.depth() + horizon);
  for (Index shock = 0; shock < targets; ++shock) {
    respond(dynamics, shock, path);
    add_squares(path, variances);
  }
  for (Index k = 0; k < targets; ++k) {
    for (Index t = 1; t < horizon; ++t) {
      variances(t, k) += variances(t - 1, k);
    }
  }
  return variances;
}

/// Whether a scenario's targets hold a value. Throws `InputError` if they do not suit the system.
template <Real T>
bool imposes(const Check& check, const System<T>& system, const Matrix<T>& imposed) {
  if (imposed.size() > 0) {
    check.equal("the number of the scenario's targets", imposed.cols(), system.design.targets);
    check.finite_or_missing("the scenario's targets", imposed, system.sample.target_names());
  }
  for (Index i = 0; i < imposed.size(); ++i) {
    if (!std::isnan(imposed(i))) {
      return true;
    }
  }
  return false;
}

/// A scenario's mean path, and how shocks and the error of the estimates move about it. A path has
/// a column for each period of the past and then for each step.
template <Real T>
class Projection {
 public:
  Projection(const Check& check, const System<T>& system, const Origin<T>& origin,
             const Scenario<T>& given)
      : system_(&system) {
    const Scenario<T> scenario = origin.layout.match(check, given);
    const Matrix<T> drivers = future_drivers(check, scenario, origin.drivers);
    mean_ = exogenous_path(system, origin.row(), drivers);
    std::copy_n(origin.past.data(), origin.past.size(), mean_.data());
    propagate(system.transition, mean_);
    if (imposes(check, system, scenario.targets)) {
      given_.emplace(check, system.dynamics(), scenario.targets);
      given_->impose(mean_);
    }
    refuse_overflow(check, mean_);
    if (system.widens()) {
      estimation_.emplace(check, system, mean_, drivers, origin.row());
      if (given_) {
        given_.emplace(check, errors(), scenario.targets);
      }
    }
  }

  [[nodiscard]] Index horizon() const { return mean_.cols() - system_->design.depth(); }
  /// Horizon x targets, as are the variances.
  [[nodiscard]] Matrix<T> means() const {
    return transpose_of(submatrix(mean_, 0, system_->design.depth(), mean_.rows(), horizon()));
  }

  Matrix<T> variances() {
    Matrix<T> sum = given_ ? given_->variances() : free_variances(errors(), horizon());
    Matrix<T> path;
    for (Index source = 0; estimation_ && source < estimation_->sources(); ++source) {
      path.setZero(mean_.rows(), mean_.cols());
      estimation_->add(source, 1, path);
      carry_on(path);
      add_squares(path, sum);
    }
    return sum;
  }

  void draw(Random random, Matrix<T>& path) {
    path.setZero(mean_.rows(), mean_.cols());
    const T factor = estimation_ ? draw_student_factor(random, system_->degrees_of_freedom()) : 1;
    for (Index source = 0; estimation_ && source < estimation_->sources(); ++source) {
      estimation_->add(source, factor * random.normal(), path);
    }
    const Matrix<T>& shocks = errors().shocks;
    for (Index t = path.cols() - horizon(); t < path.cols(); ++t) {
      for (Index shock = 0; shock < shocks.rows(); ++shock) {
        const T size = factor * random.normal();
        for (Index k = shock; k < shocks.cols(); ++k) {
          path(k, t) += size * shocks(shock, k);
        }
      }
    }
    carry_on(path);
    path += mean_;
  }

 private:
  [[nodiscard]] Dynamics<T> errors() const {
    return estimation_ ? estimation_->dynamics() : system_->dynamics();
  }

  /// Turns each step's inputs into its errors.
  void carry_on(Matrix<T>& path) {
    propagate(errors().transition, path);
    if (given_) {
      given_->impose(path, 0);
    }
  }

  const System<T>* system_;
  Matrix<T> mean_;
  std::optional<Conditioner<T>> given_;
  std::optional<EstimationError<T>> estimation_;
};

template <Real T>
DistributionForecast<T> project(const System<T>& system, const Origin<T>& origin,
                                const Scenario<T>& scenario) {
  constexpr Check check("forecast");
  Projection<T> projection(check, system, origin, scenario);
  Matrix<T> deviations = projection.variances();
  for (Index i = 0; i < deviations.size(); ++i) {
    deviations(i) = std::sqrt(deviations(i));
  }
  refuse_overflow(check, deviations);
  return (system.widens()
              ? student_forecast(projection.means(), deviations, system.degrees_of_freedom())
              : DistributionForecast<T>::normal(projection.means(), deviations))
      .with_labels(origin.layout.labels());
}

template <Real T>
Paths<T> draw_paths(const System<T>& system, const Origin<T>& origin, const Scenario<T>& scenario,
                    const SimulationOptions& options) {
  constexpr Check check("simulate");
  const Index horizon = scenario.steps();
  const Index targets = system.design.targets;
  check_simulation(check, options, horizon, targets);
  Projection<T> projection(check, system, origin, scenario);
  Matrix<T> values(options.paths, horizon * targets);
  Matrix<T> path;
  for (Index i = 0; i < options.paths; ++i) {
    projection.draw(Random(options.seed, static_cast<std::uint64_t>(options.first + i)), path);
    for (Index k = 0; k < targets; ++k) {
      values.row(i).segment(k * horizon, horizon) = path.row(k).tail(horizon);
    }
  }
  refuse_overflow(check, values);
  return Paths<T>(horizon, std::move(values)).with_labels(origin.layout.labels());
}

CREDITCYCLE_INSTANCE(DistributionForecast<double> project(const System<double>&,
                                                          const Origin<double>&,
                                                          const Scenario<double>&));
CREDITCYCLE_INSTANCE(Paths<double> draw_paths(const System<double>&, const Origin<double>&,
                                              const Scenario<double>&, const SimulationOptions&));

}  // namespace creditcycle::detail::cointegration
