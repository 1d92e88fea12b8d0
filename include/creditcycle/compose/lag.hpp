#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>

#include <string>

namespace creditcycle {

/// `Lag` estimates nothing, so its fit serves samples of either scalar type.
class LagFit {
 public:
  explicit LagFit(Index periods) : periods_(periods) {
    check.between("periods", periods, 0, Limits::lags);
  }

  template <Real Scalar>
  [[nodiscard]] Sample<Scalar> transform(const Sample<Scalar>& sample) const {
    check.rows(sample.size(), periods_ + 1);
    const Index rows = sample.size() - periods_;
    return sample.rows(periods_, rows).with_drivers(sample.drivers().topRows(rows));
  }
  [[nodiscard]] Index lookback() const { return periods_; }

  [[nodiscard]] Summary summary() const {
    const std::string periods = std::to_string(periods_);
    return {.title = "Lag " + periods, .notes = {"the drivers are dated t-" + periods}};
  }

 private:
  static constexpr detail::Check check{"Lag"};

  Index periods_;
};

/// Explains y(t) by x(t - periods), and so drops the first rows. The drivers keep their names.
/// Behind it, the first `periods` steps of a forecast use observed drivers, whatever the scenario.
struct Lag {
  Index periods = 1;

  template <Real Scalar>
  [[nodiscard]] LagFit fit(const Sample<Scalar>& /*sample*/) const {
    return LagFit(periods);
  }
};

}  // namespace creditcycle
