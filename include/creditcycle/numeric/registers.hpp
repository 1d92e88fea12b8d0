// The target's vector registers, and the few operations on them that have no operator. Define
// CREDITCYCLE_PLAIN_LANES to do without them, as a compiler without GNU's vector types does.
#pragma once

#include <creditcycle/core/types.hpp>

#include <cmath>
#include <cstdint>
#include <type_traits>

#if defined(__GNUC__) && !defined(CREDITCYCLE_PLAIN_LANES) && \
    (defined(__SSE2__) || defined(__aarch64__))
#define CREDITCYCLE_VECTOR_TYPES
#ifdef __AVX__
#include <immintrin.h>
#elif defined(__SSE2__)
#include <emmintrin.h>
#endif
#endif

#if defined(__GNUC__) && defined(__OPTIMIZE__)
/// Forces inlining. At -O2 a compiler stops that in a large file, which costs a kernel its speed.
#define CREDITCYCLE_INLINE [[gnu::always_inline]] inline
#else
/// For internal use: plain `inline`, where inlining is not forced.
#define CREDITCYCLE_INLINE inline
#endif

namespace creditcycle::detail {

#ifdef __AVX512F__
inline constexpr int register_bytes = 64;
#elif defined(__AVX__)
inline constexpr int register_bytes = 32;
#else
inline constexpr int register_bytes = 16;
#endif

/// How many vector registers the target has.
#if defined(__AVX512F__) || defined(__aarch64__)
inline constexpr int register_count = 32;
#else
inline constexpr int register_count = 16;
#endif

/// How many values of `T` fill one register.
template <Number T>
inline constexpr int lane_count = Real<T> ? register_bytes / static_cast<int>(sizeof(T)) : 1;

/// The widest register that divides `lanes` values of `T` evenly, in values.
template <Number T>
constexpr int register_width([[maybe_unused]] int lanes) {
#ifdef CREDITCYCLE_VECTOR_TYPES
  int width = lane_count<T>;
  while (lanes % width != 0) {
    width /= 2;
  }
  return width * sizeof(T) >= 16 ? width : 1;
#else
  return 1;
#endif
}

/// `Width` values of `T`, and the type of their comparison.
template <Number T, int Width>
struct Register {
  using Values = T;
  using Truths = int;
};

#ifdef CREDITCYCLE_VECTOR_TYPES
template <Number T, int Width>
  requires(Width > 1)
struct Register<T, Width> {
  using Signed = std::conditional_t<sizeof(T) == 4, std::int32_t, std::int64_t>;
  using Unsigned = std::make_unsigned_t<Signed>;
  using Values [[gnu::vector_size(Width * sizeof(T))]] = T;
  using Unaligned [[gnu::vector_size(Width * sizeof(T)), gnu::aligned(sizeof(T))]] = T;
  using Truths [[gnu::vector_size(Width * sizeof(T))]] = Signed;
  using Bits [[gnu::vector_size(Width * sizeof(T))]] = Unsigned;
};
#endif

/// A plain number, or a register of them.
template <class R>
concept RegisterValue = Number<R> || std::integral<R> || requires(R values) { values[0]; };

namespace registers {

template <RegisterValue R>
CREDITCYCLE_INLINE R lesser(const R& a, const R& b) {
  return b < a ? b : a;
}

template <RegisterValue R>
CREDITCYCLE_INLINE R greater(const R& a, const R& b) {
  return b > a ? b : a;
}

template <RegisterValue R>
CREDITCYCLE_INLINE R root(R x) {
  using std::sqrt;
  if constexpr (Number<R>) {
    return sqrt(x);
  } else {
    for (unsigned i = 0; i < sizeof(x) / sizeof(x[0]); ++i) {
      x[i] = sqrt(x[i]);
    }
    return x;
  }
}

/// Bit i is set if comparison i held.
template <RegisterValue R>
CREDITCYCLE_INLINE std::uint64_t bits(R truths) {
  if constexpr (std::is_integral_v<R>) {
    return truths != 0 ? 1 : 0;
  } else {
    std::uint64_t set = 0;
    for (unsigned i = 0; i < sizeof(truths) / sizeof(truths[0]); ++i) {
      set |= static_cast<std::uint64_t>(truths[i] & 1) << i;
    }
    return set;
  }
}

#if defined(CREDITCYCLE_VECTOR_TYPES) && defined(__SSE2__)
// g++ does not find these single instructions by itself.
// clang-format off
#define CREDITCYCLE_X86(T, WIDTH, MIN, MAX, SQRT, BITS)                                   \
  CREDITCYCLE_INLINE auto lesser(Register<T, WIDTH>::Values a, decltype(a) b) -> decltype(a) { return MIN; }  \
  CREDITCYCLE_INLINE auto greater(Register<T, WIDTH>::Values a, decltype(a) b) -> decltype(a) { return MAX; } \
  CREDITCYCLE_INLINE auto root(Register<T, WIDTH>::Values a) -> decltype(a) { return SQRT; } \
  CREDITCYCLE_INLINE std::uint64_t bits(Register<T, WIDTH>::Truths a) { return BITS; }
CREDITCYCLE_X86(float, 4, _mm_min_ps(b, a), _mm_max_ps(b, a), _mm_sqrt_ps(a), _mm_movemask_ps(__m128(a)))
CREDITCYCLE_X86(double, 2, _mm_min_pd(b, a), _mm_max_pd(b, a), _mm_sqrt_pd(a), _mm_movemask_pd(__m128d(a)))
#ifdef __AVX__
CREDITCYCLE_X86(float, 8, _mm256_min_ps(b, a), _mm256_max_ps(b, a), _mm256_sqrt_ps(a), _mm256_movemask_ps(__m256(a)))
CREDITCYCLE_X86(double, 4, _mm256_min_pd(b, a), _mm256_max_pd(b, a), _mm256_sqrt_pd(a), _mm256_movemask_pd(__m256d(a)))
#endif
#ifdef __AVX512F__
// The forms without a mask draw a false warning from g++ 12.
CREDITCYCLE_X86(float, 16, _mm512_maskz_min_ps(0xffff, b, a), _mm512_maskz_max_ps(0xffff, b, a), _mm512_maskz_sqrt_ps(0xffff, a), _mm512_test_epi32_mask(__m512i(a), __m512i(a)))
CREDITCYCLE_X86(double, 8, _mm512_maskz_min_pd(0xff, b, a), _mm512_maskz_max_pd(0xff, b, a), _mm512_maskz_sqrt_pd(0xff, a), _mm512_test_epi64_mask(__m512i(a), __m512i(a)))
#endif
#undef CREDITCYCLE_X86
// clang-format on
#endif

}  // namespace registers
}  // namespace creditcycle::detail
