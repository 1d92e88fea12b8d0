#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/data/winsorize.hpp>

#include <utility>
#include <vector>

namespace creditcycle {

/// The bounds that `Winsorize` found for each driver.
template <Real Scalar = double>
class WinsorizeFit {
 public:
  WinsorizeFit(const Sample<Scalar>& sample, double limit) : rows_(sample.size()), limit_(limit) {
    check.positive("the limit", limit);
    check.rows(sample.size(), 2);
    check.finite_or_missing("the drivers", sample.drivers(), sample.driver_names());
    for (Index j = 0; j < sample.driver_count(); ++j) {
      bounds_.push_back(detail::winsor_bounds(detail::to_vector(sample.drivers().col(j)), limit));
    }
  }

  /// Infinite for a driver with fewer than two values.
  [[nodiscard]] Vector<Scalar> lower() const { return each(&detail::WinsorBounds::low); }
  [[nodiscard]] Vector<Scalar> upper() const { return each(&detail::WinsorBounds::high); }

  [[nodiscard]] Sample<Scalar> transform(const Sample<Scalar>& sample) const {
    check.equal("the number of drivers", sample.driver_count(), std::ssize(bounds_));
    check.finite_or_missing("the drivers", sample.drivers(), sample.driver_names());
    Matrix<Scalar> drivers = sample.drivers();
    for (Index j = 0; j < drivers.cols(); ++j) {
      for (Index t = 0; t < drivers.rows(); ++t) {
        drivers(t, j) = static_cast<Scalar>(bounds_[j].clip(drivers(t, j)));
      }
    }
    return sample.with_drivers(std::move(drivers));
  }

  [[nodiscard]] Summary summary() const {
    return {.title = "Winsorize",
            .observations = rows_,
            .notes = {"Drivers are held within " + detail::format_number(limit_) +
                      " standard deviations of their means, in scenarios too."}};
  }

 private:
  static constexpr detail::Check check{"Winsorize"};

  [[nodiscard]] Vector<Scalar> each(double detail::WinsorBounds::* bound) const {
    Vector<Scalar> values(std::ssize(bounds_));
    for (Index j = 0; j < values.size(); ++j) {
      values(j) = static_cast<Scalar>(bounds_[j].*bound);
    }
    return values;
  }

  Index rows_;
  double limit_;
  std::vector<detail::WinsorBounds> bounds_;
};

/// Holds each driver within `limit` standard deviations of its mean, both taken from the rows it is
/// fitted on. Units and gaps stay. A scenario's drivers are held within the same bounds.
struct Winsorize {
  double limit = 3.5;

  template <Real Scalar>
  [[nodiscard]] WinsorizeFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return {sample, limit};
  }
};

}  // namespace creditcycle
