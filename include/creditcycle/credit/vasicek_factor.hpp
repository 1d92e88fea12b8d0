#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/vasicek.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// A fitted `VasicekFactor`, which computes Z for any rows at the fitted PD and correlation.
class VasicekFactorFit {
 public:
  /// Appends Z(t - `lag`) of `decomposition` to the drivers, under `name`.
  VasicekFactorFit(VasicekFit decomposition, Index lag, std::string name)
      : decomposition_(std::move(decomposition)), lag_(lag), name_(std::move(name)) {
    check.between("lag", lag, 1, Limits::lags);
  }

  /// The PD, the correlation and the factor of the fitted rates.
  [[nodiscard]] VasicekFit decomposition() const { return decomposition_; }
  /// Always `converged`, since the estimates are in closed form.
  [[nodiscard]] static Status status() { return Status::converged; }
  [[nodiscard]] static bool converged() { return true; }
  /// That of `decomposition()`.
  [[nodiscard]] Summary summary() const { return decomposition_.summary(); }

  /// Drops the first `lag` rows. Where the target is not known, Z stays at its last value.
  template <Real Scalar>
  [[nodiscard]] Sample<Scalar> transform(const Sample<Scalar>& sample) const {
    detail::check_one_target(check, sample);
    check.rows(sample.size(), lag_ + 1);
    std::vector<std::string> names = sample.driver_names();
    check.that(std::ranges::count(names, name_) == 0,
               "a driver is already named '" + name_ + "'; set another name");
    names.push_back(name_);
    const Sample<Scalar> kept = sample.rows(lag_, sample.size() - lag_);
    Matrix<Scalar> drivers(kept.size(), kept.driver_count() + 1);
    for (Index j = 0; j < kept.driver_count(); ++j) {
      drivers.col(j) = kept.drivers().col(j);
    }
    double factor = missing<>;
    for (Index t = 0; t < kept.size(); ++t) {
      const double rate = sample.targets()(t, 0);
      factor = std::isnan(rate) ? factor : decomposition_.factor(rate);
      drivers(t, kept.driver_count()) = static_cast<Scalar>(factor);
    }
    return kept.with_drivers(std::move(drivers), std::move(names));
  }

  [[nodiscard]] Record to_record() const {
    return Record::of_type("vasicek_factor")
        .set("lag", lag_)
        .set("name", name_)
        .set("decomposition", decomposition_);
  }
  static VasicekFactorFit from_record(const RecordView& record) {
    record.expect_type("vasicek_factor");
    return {record["decomposition"].as<VasicekFit>(), record["lag"].integer(1, Limits::lags),
            record["name"].text()};
  }

 private:
  static constexpr detail::Check check{"VasicekFactor"};

  VasicekFit decomposition_;
  Index lag_;
  std::string name_;
};

/// A `Transformer` that appends Z(t - lag) of the target's Vasicek decomposition to the drivers.
/// Z(t) is a function of the target itself, so a lag of 0 is refused.
struct VasicekFactor {
  /// In rows, and at least 1.
  Index lag = 1;
  /// That of the new driver.
  std::string name = "z";
  /// As in `VasicekOptions`.
  std::optional<double> floor{};

  /// Throws `InputError` unless the sample has one target, whose rates vary.
  template <Real Scalar>
  [[nodiscard]] VasicekFactorFit fit(const Sample<Scalar>& sample) const {
    detail::check_one_target(detail::Check("VasicekFactor"), sample);
    return {vasicek(sample.targets().col(0), {.floor = floor}), lag, name};
  }
};

}  // namespace creditcycle
