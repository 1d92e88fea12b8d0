// The exponential and the logarithm of each value in a vector register.
#pragma once

#include <creditcycle/numeric/registers.hpp>

#include <cmath>
#include <limits>

namespace creditcycle::detail::registers {

/// How an IEEE 754 number of type `T` is laid out.
template <Real T>
struct Format {
  static constexpr bool single = sizeof(T) == 4;
  static constexpr int fraction_bits = std::numeric_limits<T>::digits - 1;
  static constexpr int bias = std::numeric_limits<T>::max_exponent - 1;
  /// A whole number added to this is found in the lowest bits of the sum.
  static constexpr T shifter = 1 / std::numeric_limits<T>::epsilon();
  /// log(2) in two parts. The first is so short that its product with an exponent is exact.
  static constexpr T log_two_high = T(single ? 0.693359375 : 0.6931471803691238);
  static constexpr T log_two_low = T(single ? -2.12194440e-4 : 1.9082149292705877e-10);
};

/// The sum of x^(k - First) / k! for k from `First` to `Last`, given 1 / First!.
template <Real T, int First, int Last, RegisterValue R>
CREDITCYCLE_INLINE R exp_series(R x, double coefficient = 1) {
  if constexpr (First == Last) {
    return T(coefficient) - R{};
  } else {
    return (exp_series<T, First + 1, Last>(x, coefficient / (First + 1)) * x) + T(coefficient);
  }
}

/// The sum of x^(k - First) / (2k + 1) for k from `First` to `Last`.
template <Real T, int First, int Last, RegisterValue R>
CREDITCYCLE_INLINE R atanh_series(R x) {
  constexpr T coefficient = T(1.0 / ((2 * First) + 1));
  if constexpr (First == Last) {
    return coefficient - R{};
  } else {
    return (atanh_series<T, First + 1, Last>(x) * x) + coefficient;
  }
}

/// exp(x) = 2^n exp(r), with a whole n and |r| at most log(2) / 2.
template <Number T, int Width, RegisterValue R>
CREDITCYCLE_INLINE R exponential(R x) {
  if constexpr (Width == 1) {
    using std::exp;
    return exp(x);
  } else {
    using F = Format<T>;
    using Bits = typename Register<T, Width>::Bits;
    constexpr T log_two = F::log_two_high + F::log_two_low;
    // At these ends the bits of 2^n are those of zero and of infinity.
    x = lesser(greater(x, (-F::bias * log_two) - R{}), ((F::bias + 1) * log_two) - R{});
    const R shifted = (x * (1 / log_two)) + (F::shifter + F::bias);
    const R n = shifted - (F::shifter + F::bias);
    const R r = (x - (n * F::log_two_high)) - (n * F::log_two_low);
    return exp_series<T, 0, (F::single ? 6 : 12)>(r) * R(Bits(shifted) << F::fraction_bits);
  }
}

/// 2^r for |r| up to a half, by Chebyshev's series. Its even and odd terms do not wait for each
/// other.
template <Real T, RegisterValue R>
CREDITCYCLE_INLINE R two_to_the_fraction(R r) {
  const R s = r * r;
  if constexpr (Format<T>::single) {
    constexpr T c[]{1.00000008F, 0.693121034F, 0.240221074F, 0.0559220356F, 0.0096760371F};
    return (((c[4] * s + c[2]) * s) + c[0]) + (r * (c[3] * s + c[1]));
  } else {
    constexpr T c[]{1.0000000000000135,     0.69314718055995,       0.240226506956403,
                    0.05550410866444768,    0.009618129193942167,   0.0013333558230170627,
                    0.00015403433746224196, 1.5252657257186041e-05, 1.3259646250270451e-06,
                    1.020869083593037e-07};
    const R even = ((((c[8] * s + c[6]) * s + c[4]) * s + c[2]) * s) + c[0];
    const R odd = ((((c[9] * s + c[7]) * s + c[5]) * s + c[3]) * s) + c[1];
    return even + (r * odd);
  }
}

/// 2^x = 2^n 2^r, with a whole n.
template <Real T, int Width, RegisterValue R>
CREDITCYCLE_INLINE R two_to_the(R x) {
  if constexpr (Width == 1) {
    return std::exp2(x);
  } else {
    using F = Format<T>;
    using Bits = typename Register<T, Width>::Bits;
    const R shifted = x + (F::shifter + F::bias);
    const R r = x - (shifted - (F::shifter + F::bias));
    return two_to_the_fraction<T>(r) * R(Bits(shifted) << F::fraction_bits);
  }
}

/// log(x) = n log(2) + 2 atanh((m - 1) / (m + 1)), with x = 2^n m and m within sqrt(2) of 1.
template <Number T, int Width, RegisterValue R>
CREDITCYCLE_INLINE R logarithm(R x) {
  if constexpr (Width == 1) {
    using std::log;
    return log(x);
  } else {
    using F = Format<T>;
    using Bits = typename Register<T, Width>::Bits;
    using Limits = std::numeric_limits<T>;
    const R zero{};
    const auto subnormal = x < (Limits::min)();
    const Bits least = Bits(T(0.7071067811865476) - zero);
    const Bits moved = Bits(subnormal ? x * F::shifter : x) + (Bits(T(1) - zero) - least);
    const Bits exponent = moved >> F::fraction_bits;
    const R m = R((moved - (exponent << F::fraction_bits)) + least);
    const R n = R(exponent | Bits(F::shifter - zero)) - (F::shifter + F::bias) -
                (subnormal ? T(F::fraction_bits) - zero : zero);
    const R s = (m - T(1)) / (m + T(1));
    const R series = (s + s) * atanh_series<T, 0, (F::single ? 4 : 9)>(s * s);
    const R value = (n * F::log_two_high) + (series + (n * F::log_two_low));
    const R edge = x == zero ? -Limits::infinity() - zero : Limits::quiet_NaN() - zero;
    return x > zero ? (x < Limits::infinity() ? value : x) : edge;
  }
}

}  // namespace creditcycle::detail::registers
