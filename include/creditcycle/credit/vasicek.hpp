#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

namespace creditcycle {

namespace detail::one_factor {

inline void check_arguments(const Check& check, double pd, double correlation, double factor) {
  check.within("the PD", pd, 0, 1);
  if (std::isnan(correlation) || correlation < 0 || correlation >= 1) {
    check.fail("the correlation", correlation, "at least 0 and below 1");
  }
  if (!std::isfinite(factor)) {
    check.fail("the factor", factor, "finite");
  }
}

}  // namespace detail::one_factor

/// N((N^-1(ttc_pd) + sqrt(rho) Z) / sqrt(1 - rho)). The factor Z is standard normal and rises with
/// default risk. Throws `InputError` unless the PD is in [0, 1] and the correlation in [0, 1).
inline double point_in_time_pd(double ttc_pd, double correlation, double factor) {
  detail::one_factor::check_arguments(detail::Check("point_in_time_pd"), ttc_pd, correlation,
                                      factor);
  return normal_cdf((normal_quantile(ttc_pd) + (std::sqrt(correlation) * factor)) /
                    std::sqrt(1 - correlation));
}

/// The inverse of `point_in_time_pd` in its first argument.
inline double through_the_cycle_pd(double pit_pd, double correlation, double factor) {
  detail::one_factor::check_arguments(detail::Check("through_the_cycle_pd"), pit_pd, correlation,
                                      factor);
  return normal_cdf((normal_quantile(pit_pd) * std::sqrt(1 - correlation)) -
                    (std::sqrt(correlation) * factor));
}

/// How `vasicek` treats rates at or near 0 and 1.
struct VasicekOptions {
  /// Rates are held between this and 1 less this, since 0 and 1 have no probit. By default it is
  /// half the least distance of another rate from them, and a rate outside [0, 1] is refused.
  std::optional<double> floor{};
};

/// A history of default rates as one through-the-cycle PD, a correlation and a factor.
class VasicekFit {
 public:
  /// As `vasicek(rates, options)`.
  VasicekFit(Vector<double> rates, const VasicekOptions& options)
      : factor_(std::move(rates)),
        observations_(factor_.size()),
        floor_(floor_for(factor_, options)) {
    for (double& value : factor_) {
      floored_ += value < floor_ || value > 1 - floor_ ? 1 : 0;
      value = probit(value);
    }
    check.that(factor_.minCoeff() < factor_.maxCoeff(), "the rates are constant; they must vary");
    mean_ = factor_.mean();
    factor_.array() -= mean_;
    deviation_ = factor_.norm() / std::sqrt(static_cast<double>(factor_.size() - 1));
    factor_ /= deviation_;
  }

  /// N(m / sqrt(1 + s^2)), for probits of mean m and variance s^2, with n - 1 in the variance.
  [[nodiscard]] double ttc_pd() const { return normal_cdf(mean_ / std::hypot(1, deviation_)); }
  /// s^2 / (1 + s^2).
  [[nodiscard]] double correlation() const {
    return deviation_ * deviation_ / (1 + (deviation_ * deviation_));
  }
  /// Z of each period, with mean 0 and variance 1. A loaded fit throws `InputError`.
  [[nodiscard]] Vector<double> factor() const {
    if (factor_.size() == 0) {
      detail::refuse_without_data("VasicekFit::factor");
    }
    return factor_;
  }
  /// The Z at which the point-in-time PD is `rate`, held within the same floor.
  [[nodiscard]] double factor(double rate) const {
    if (!std::isfinite(rate)) {
      check.fail("the rate", rate, "finite");
    }
    return (probit(rate) - mean_) / deviation_;
  }

  /// Always `converged`, since the estimates are in closed form.
  [[nodiscard]] static Status status() { return Status::converged; }
  [[nodiscard]] static bool converged() { return true; }
  /// The estimates, with a warning if a rate was moved to the floor.
  [[nodiscard]] Summary summary() const {
    Summary summary{
        .title = "Vasicek decomposition",
        .coefficients = {{"through-the-cycle PD", ttc_pd()}, {"correlation", correlation()}},
        .observations = observations_};
    if (floored_ > 0) {
      summary.warnings.push_back(std::to_string(floored_) + " of " + std::to_string(observations_) +
                                 " rates were moved to " + detail::format_number(floor_) +
                                 " from 0 or 1, and the correlation depends on that floor");
    }
    return summary;
  }

  [[nodiscard]] Record to_record() const {
    return Record::of_type("vasicek")
        .set("probit_mean", mean_)
        .set("probit_deviation", deviation_)
        .set("floor", floor_)
        .set("observations", observations_)
        .set("floored", floored_);
  }
  static VasicekFit from_record(const RecordView& record) {
    record.expect_type("vasicek");
    VasicekFit fit;
    fit.mean_ = record["probit_mean"].number(-40, 40);
    fit.deviation_ = record["probit_deviation"].number(1e-100, 80);
    fit.floor_ = record["floor"].number(1e-300, 0.25);
    fit.observations_ = record["observations"].integer(2);
    fit.floored_ = record["floored"].integer(0, fit.observations_);
    return fit;
  }

 private:
  static constexpr detail::Check check{"vasicek"};

  VasicekFit() = default;

  static double floor_for(const Vector<double>& rates, const VasicekOptions& options) {
    check.rows(rates.size(), 2);
    if (options.floor) {
      check.within("floor", *options.floor, 1e-15, 0.25);
      check.finite("the rates", rates);
      return *options.floor;
    }
    const auto is_rate = [](double rate) { return rate >= 0 && rate <= 1; };
    check.each("the rates", rates, is_rate, "a fraction between 0 and 1");
    double least = 0.5;
    for (const double rate : rates) {
      least = rate > 0 && rate < 1 ? (std::min)({least, rate, 1 - rate}) : least;
    }
    return (std::max)(least / 2, 1e-300);
  }

  [[nodiscard]] double probit(double rate) const {
    const double tail = normal_quantile((std::max)((std::min)(rate, 1 - rate), floor_));
    return rate > 0.5 ? -tail : tail;
  }

  Vector<double> factor_;
  Index observations_ = 0;
  double floor_ = 0;
  Index floored_ = 0;
  double mean_ = 0;
  double deviation_ = 0;
};

/// Matches the mean and variance of the rates' probits: eq. 14 to 20 of Verspeek (2022). Throws
/// `InputError` unless there are two rates or more, all fractions, and they vary.
template <NumberSeries Rates>
VasicekFit vasicek(const Rates& rates, const VasicekOptions& options = {}) {
  return {detail::to_vector(rates), options};
}

}  // namespace creditcycle
