#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/numeric/qr.hpp>

#include <cmath>
#include <utility>
#include <vector>

namespace creditcycle {

template <Real ScalarType = double>
class StandardizeFit {
 public:
  using Scalar = ScalarType;

  explicit StandardizeFit(const Sample<Scalar>& sample)
      : rows_(sample.size()), means_(sample.driver_count()), deviations_(sample.driver_count()) {
    check.rows(rows_, 2);
    check.finite_or_missing("the drivers", sample.drivers(), sample.driver_names());
    for (Index j = 0; j < means_.size(); ++j) {
      measure(sample, j);
    }
  }

  [[nodiscard]] Vector<Scalar> means() const { return means_.template cast<Scalar>(); }
  /// With the divisor n - 1.
  [[nodiscard]] Vector<Scalar> deviations() const { return deviations_.template cast<Scalar>(); }

  [[nodiscard]] Sample<Scalar> transform(const Sample<Scalar>& sample) const {
    check.equal("the number of drivers", sample.driver_count(), means_.size());
    Matrix<Scalar> drivers = sample.drivers();
    for (Index j = 0; j < drivers.cols(); ++j) {
      for (Index t = 0; t < drivers.rows(); ++t) {
        drivers(t, j) = static_cast<Scalar>((drivers(t, j) - means_(j)) / deviations_(j));
      }
    }
    return sample.with_drivers(std::move(drivers));
  }
  [[nodiscard]] Index lookback() const { return 0; }

  [[nodiscard]] Summary summary() const {
    return {.title = "Standardize",
            .observations = rows_,
            .notes = {"the drivers are in standard deviations from their means"}};
  }

 private:
  static constexpr detail::Check check{"Standardize"};

  void measure(const Sample<Scalar>& sample, Index j) {
    std::vector<double> seen;
    for (Index t = 0; t < rows_; ++t) {
      if (const double value = sample.drivers()(t, j); !std::isnan(value)) {
        seen.push_back(value);
      }
    }
    const auto count = static_cast<double>(seen.size());
    // Taken about the first value, the mean of a constant is exact.
    double shift = 0;
    for (const double value : seen) {
      shift += (value - seen.front()) / count;
    }
    means_(j) = seen.empty() ? 0 : seen.front() + shift;
    for (double& value : seen) {
      value -= means_(j);
    }
    deviations_(j) = detail::length(seen.data(), std::ssize(seen)) / std::sqrt(count - 1);
    if (!std::isfinite(deviations_(j)) || deviations_(j) <= 0) {
      check.fail(detail::Check::column(j, sample.driver_names()) +
                 " of the drivers is constant; each must vary");
    }
  }

  Index rows_;
  Vector<double> means_;
  Vector<double> deviations_;
};

/// Gives each driver mean 0 and variance 1 over the rows it is fitted on. Gaps stay gaps.
struct Standardize {
  /// Throws `InputError` on a constant driver or an infinite value.
  template <Real Scalar>
  [[nodiscard]] StandardizeFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return StandardizeFit<Scalar>(sample);
  }
};

}  // namespace creditcycle
