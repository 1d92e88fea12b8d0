#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/distribution.hpp>
#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/types.hpp>

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// How many paths `simulate` draws, and from which random streams.
struct SimulationOptions {
  /// How many are drawn, from 1 to `Limits::draws`.
  Index paths = 1000;
  /// The same seed gives the same paths.
  std::uint64_t seed = 1;
  /// Path i draws from `Random(seed, first + i)`, so a large simulation can be made in parts.
  Index first = 0;
};

namespace detail {

inline void check_simulation(const Check& check, const SimulationOptions& options, Index horizon,
                             Index targets) {
  check.horizon(horizon);
  check.between("paths", options.paths, 1, Limits::draws);
  constexpr auto last_stream = static_cast<Index>(sizeof(Index) > 4 ? 1e14 : 2e9);
  check.between("first", options.first, 0, last_stream);
  check.size("paths x horizon x targets", {options.paths, horizon, targets});
}

}  // namespace detail

/// Simulated futures, joint over steps and targets.
template <Real ScalarType = double>
class Paths {
 public:
  using Scalar = ScalarType;

  /// `values` has a row for each path: steps 1 to `horizon` of the first target, then the next's.
  Paths(Index horizon, Matrix<Scalar> values, std::vector<std::string> warnings = {})
      : horizon_(horizon), values_(std::move(values)), warnings_(std::move(warnings)) {
    constexpr detail::Check check("Paths");
    check.horizon(horizon);
    check.that(values_.size() > 0 && values_.cols() % horizon == 0,
               "there must be a path, and one column for each step and target");
  }

  /// The same in another scalar type.
  template <Real Other>
  [[nodiscard]] Paths<Other> cast() const {
    return Paths<Other>(horizon_, values_.template cast<Other>(), warnings_).with_labels(labels_);
  }

  /// The number of paths.
  [[nodiscard]] Index size() const { return values_.rows(); }
  /// The number of steps ahead.
  [[nodiscard]] Index horizon() const { return horizon_; }
  /// The number of targets, K.
  [[nodiscard]] Index target_count() const { return values_.cols() / horizon_; }
  /// Any reasons to doubt the result.
  [[nodiscard]] std::vector<std::string> warnings() const { return warnings_; }
  /// All paths, laid out as the constructor takes them.
  [[nodiscard]] const Matrix<Scalar>& values() const& { return values_; }
  [[nodiscard]] Matrix<Scalar> values() const&& { return values_; }

  /// The same with the names of its targets and the periods of its steps, which a fit gives it.
  [[nodiscard]] Paths with_labels(ForecastLabels labels) const& {
    return Paths(*this).with_labels(std::move(labels));
  }
  [[nodiscard]] Paths with_labels(ForecastLabels labels) && {
    labels_ = std::move(labels);
    return std::move(*this);
  }
  /// What its rows and columns stand for.
  [[nodiscard]] ForecastLabels labels() const { return labels_; }
  /// Those of the sample, or else y, or y1, y2 and so on.
  [[nodiscard]] std::vector<std::string> target_names() const {
    return labels_.names(target_count());
  }
  /// Empty where the sample had none, or they were irregular.
  [[nodiscard]] std::vector<Period> periods() const { return labels_.periods(horizon()); }

  /// The paths of `function(y)`.
  template <std::regular_invocable<double> Function>
  [[nodiscard]] Paths transformed(const Function& function) const {
    Paths result = *this;
    for (Index i = 0; i < values_.size(); ++i) {
      result.values_(i) = static_cast<Scalar>(function(values_(i)));
    }
    return result;
  }
  /// The same with one more warning.
  [[nodiscard]] Paths with_warning(std::string warning) const {
    Paths result = *this;
    result.warnings_.push_back(std::move(warning));
    return result;
  }

  /// One path, horizon x targets.
  [[nodiscard]] Matrix<Scalar> path(Index index) const {
    detail::Check("Paths::path").between("the path", index, 0, size() - 1);
    Matrix<Scalar> result(horizon_, target_count());
    for (Index i = 0; i < result.size(); ++i) {
      result(i) = values_(index, i);
    }
    return result;
  }

  /// Every path's value at one step, counted from 1.
  [[nodiscard]] Vector<Scalar> draws(Index step, Index target = 0) const {
    constexpr detail::Check check("Paths::draws");
    check.between("the step", step, 1, horizon_);
    check.between("the target", target, 0, target_count() - 1);
    return values_.col((target * horizon_) + step - 1);
  }

  /// The empirical distribution at each step and target.
  [[nodiscard]] DistributionForecast<Scalar> forecast() const {
    std::vector<Distribution> marginals;
    for (Index j = 0; j < values_.cols(); ++j) {
      const Scalar* column = &values_(0, j);
      marginals.push_back(Distribution::empirical(std::vector<double>(column, column + size())));
    }
    return DistributionForecast<Scalar>(horizon_, std::move(marginals), warnings_)
        .with_labels(labels_);
  }

 private:
  Index horizon_;
  Matrix<Scalar> values_;
  std::vector<std::string> warnings_;
  ForecastLabels labels_;
};

}  // namespace creditcycle
