#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/numeric/student.hpp>
#include <creditcycle/regimes/regime_density.hpp>

#include <array>
#include <cmath>
#include <numbers>
#include <span>

namespace creditcycle {

/// The regime density y = signal + scale t, where t has Student's distribution. An outlier then
/// needs no regime of its own.
struct StudentT {
  /// As the summary calls it.
  static constexpr const char* name = "Student's t";
  /// The one shape is the logarithm of the scale.
  static constexpr std::array<const char*, 1> shape_names{"log scale"};

  /// Of freedom, from 3 to 1000. They are not estimated: compare the likelihood of a few values.
  Index degrees = 5;

  /// Throws `InputError` unless `degrees` is from 3 to 1000.
  void check(const Sample<double>& /*sample*/) const {
    detail::Check("StudentT").between("degrees", degrees, 3, 1000);
  }

  /// Of the target, with all its constants.
  [[nodiscard]] double log_density(double target, const RegimeSetting& setting) const {
    const auto v = static_cast<double>(degrees);
    const double t = (target - setting.signal) * std::exp(-setting.shape[0]);
    return detail::log_gamma((v + 1) / 2) - detail::log_gamma(v / 2) - setting.shape[0] -
           ((std::log(v * std::numbers::pi) + ((v + 1) * std::log1p(t * t / v))) / 2);
  }

  /// One step of EM (Lange, Little and Taylor 1989): least squares in which far points count less.
  [[nodiscard]] RegimeEstimate refit(const RegimeData& data, const Vector<double>& weights,
                                     const RegimeEstimate* current) const {
    const auto v = static_cast<double>(degrees);
    Vector<double> trust = weights;
    if (current != nullptr) {
      const Vector<double> signals = data.signals(current->coefficients);
      const double inverse_scale = std::exp(-current->shape(0));
      for (Index i = 0; i < trust.size(); ++i) {
        const double t = (data.targets(i) - signals(i)) * inverse_scale;
        trust(i) *= (v + 1) / (v + (t * t));
      }
    }
    RegimeEstimate next{data.regress(data.targets, trust), Vector<double>(1)};
    const Vector<double> signals = data.signals(next.coefficients);
    double squares = 0;
    double count = 0;
    for (Index i = 0; i < trust.size(); ++i) {
      const double residual = data.targets(i) - signals(i);
      squares += trust(i) * residual * residual;
      count += weights(i);
    }
    next.shape(0) = std::log(squares / count) / 2;
    return next;
  }

  /// Of the target, around the signal.
  [[nodiscard]] Distribution distribution(const RegimeSetting& setting) const {
    return Distribution(detail::ScaledStudentLaw{setting.signal, std::exp(setting.shape[0]),
                                                 static_cast<double>(degrees)});
  }

  /// Of the target around the signal: scale^2 degrees / (degrees - 2).
  [[nodiscard]] double variance(std::span<const double> shape) const {
    return std::exp(2 * shape[0]) * static_cast<double>(degrees) / static_cast<double>(degrees - 2);
  }

  /// One value from `distribution(setting)`.
  double draw(const RegimeSetting& setting, Random& random) const {
    const double normal = random.normal();
    return setting.signal +
           (std::exp(setting.shape[0]) * normal * detail::draw_student_factor(random, degrees));
  }
};

}  // namespace creditcycle
