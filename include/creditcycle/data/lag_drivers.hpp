#pragma once

#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/sample.hpp>

#include <algorithm>

namespace creditcycle {

/// `Lag` estimates nothing, so its fit serves samples of either scalar type.
class LagFit {
 public:
  /// Throws `InputError` unless `periods` is between 0 and `Limits::lags`.
  LagFit(Index periods, bool keep_rows) : periods_(periods), keep_rows_(keep_rows) {
    check.between("periods", periods, 0, Limits::lags);
  }

  /// The sample with the drivers of `periods` rows before. It must have more rows than that.
  template <Real Scalar>
  [[nodiscard]] Sample<Scalar> transform(const Sample<Scalar>& sample) const {
    check.rows(sample.size(), periods_ + 1);
    const Index first = keep_rows_ ? 0 : periods_;
    Matrix<Scalar> drivers(sample.size() - first, sample.driver_count());
    for (Index j = 0; j < drivers.cols(); ++j) {
      for (Index t = first; t < sample.size(); ++t) {
        drivers(t - first, j) = sample.drivers()((std::max)(t - periods_, Index{0}), j);
      }
    }
    return sample.rows(first, sample.size() - first).with_drivers(std::move(drivers));
  }
  /// The earlier rows that a row needs, which is `periods`.
  [[nodiscard]] Index lookback() const { return periods_; }

  /// Only says how the drivers are dated.
  [[nodiscard]] Summary summary() const {
    const std::string periods = std::to_string(periods_);
    return {.title = "Lag " + periods, .notes = {"the drivers are dated t-" + periods}};
  }
  [[nodiscard]] Record to_record() const {
    return Record::of_type("lag").set("periods", periods_).set("keep_rows", keep_rows_);
  }
  static LagFit from_record(const RecordView& record) {
    record.expect_type("lag");
    return {record["periods"].integer(0, Limits::lags), record["keep_rows"].boolean()};
  }

 private:
  static constexpr detail::Check check{"Lag"};

  Index periods_;
  bool keep_rows_;
};

/// Explains y(t) by x(t - periods), and so drops the first rows. The drivers keep their names.
/// Behind it, the first `periods` steps of a forecast use observed drivers, whatever the scenario.
struct Lag {
  /// How many rows back the drivers are taken from.
  Index periods = 1;
  /// Keeps those rows, with x(0) as their drivers. It is for a model with at least as many lags of
  /// its own, which reads only their targets and would otherwise lose as many rows again.
  bool keep_rows = false;

  /// Reads nothing of the sample.
  template <Real Scalar>
  [[nodiscard]] LagFit fit(const Sample<Scalar>& /*sample*/) const {
    return {periods, keep_rows};
  }
};

}  // namespace creditcycle
