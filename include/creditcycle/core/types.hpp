#pragma once

#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/detail/alignment.hpp>
#include <creditcycle/core/error.hpp>

#include <Eigen/Core>

#include <concepts>
#include <limits>
#include <ranges>
#include <type_traits>

#if !EIGEN_VERSION_AT_LEAST(3, 4, 0)
#error "creditcycle needs Eigen 3.4 or later"
#endif

namespace creditcycle {

/// Eigen's signed type for sizes and positions.
using Index = Eigen::Index;

/// The scalar types of data. Estimation runs in `double` for both.
template <class T>
concept Real = std::same_as<T, float> || std::same_as<T, double>;

/// The scalar types in which a model is evaluated at fixed parameters: any floating-point type, or
/// one that carries derivatives beside its `value()`, such as Eigen's `AutoDiffScalar`.
template <class T>
concept Number =
    std::floating_point<T> || (std::constructible_from<T, double> && requires(const T& x) {
      { x.value() } -> std::convertible_to<double>;
      { ((x + x) * x) / (x - x) } -> std::convertible_to<T>;
      { sqrt(exp(log(x))) } -> std::convertible_to<T>;
      { x < x } -> std::convertible_to<bool>;
    });

/// Column-major, whatever Eigen's default.
template <Number Scalar = double>
using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>;

/// A column of any length.
template <Number Scalar = double>
using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

/// Any dense Eigen matrix, array or expression, of either storage order.
template <class T>
concept Dense = requires(const T& value) {
  typename T::Scalar;
  typename T::PlainObject;
  value.derived();
  value.matrix();
};

/// One series: an Eigen vector or expression, or any range of numbers.
template <class T>
concept NumberSeries = Dense<T> || (std::ranges::forward_range<const T> &&
                                    std::is_arithmetic_v<std::ranges::range_value_t<const T>>);

/// Marks a missing observation, or a value that a scenario leaves free.
template <Real Scalar = double>
inline constexpr Scalar missing = std::numeric_limits<Scalar>::quiet_NaN();

namespace detail {

/// `x` without its derivatives or further digits, for checks and messages.
template <Number T>
double value_of(const T& x) {
  if constexpr (std::floating_point<T>) {
    return static_cast<double>(x);
  } else {
    return static_cast<double>(x.value());
  }
}

/// Evaluates `values` into an owning column-major matrix.
template <Real Scalar = double, Dense Values>
Matrix<Scalar> to_matrix(const Values& values) {
  return values.matrix().template cast<Scalar>();
}

/// Evaluates a row, a column or a range into an owning vector.
template <Real Scalar = double, NumberSeries Values>
Vector<Scalar> to_vector(const Values& values) {
  if constexpr (!Dense<Values>) {
    Vector<Scalar> result(static_cast<Index>(std::ranges::distance(values)));
    Index at = 0;
    for (const auto value : values) {
      result(at++) = static_cast<Scalar>(value);
    }
    return result;
  } else if constexpr (Values::IsVectorAtCompileTime) {
    return values.matrix().template cast<Scalar>();
  } else {
    if (values.rows() > 1 && values.cols() > 1) {
      throw InputError("a series was given as a matrix; it must be one row or one column");
    }
    const Matrix<Scalar> evaluated = to_matrix<Scalar>(values);
    return Eigen::Map<const Vector<Scalar>>(evaluated.data(), evaluated.size());
  }
}

}  // namespace detail
}  // namespace creditcycle
