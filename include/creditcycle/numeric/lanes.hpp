// Arithmetic on several numbers at once, one to each lane of the target's vector registers.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/register_functions.hpp>
#include <creditcycle/numeric/registers.hpp>

#include <cstdint>
#include <utility>

namespace creditcycle::detail {

/// Count numbers in the registers `I...`. Use it as `Lanes`.
template <Number T, int Count, int... I>
class LaneGroup {
  static constexpr int width = Count / static_cast<int>(sizeof...(I));
  using Values = typename Register<T, width>::Values;
  using Truths = typename Register<T, width>::Truths;
  using L = LaneGroup;

 public:
  using Scalar = T;
  static constexpr Index size = Count;

  /// The outcome of a comparison in each lane.
  struct Mask {
    Truths parts[sizeof...(I)];

    CREDITCYCLE_INLINE Mask operator&(const Mask& b) const { return {{parts[I] & b.parts[I]...}}; }
    CREDITCYCLE_INLINE Mask operator|(const Mask& b) const { return {{parts[I] | b.parts[I]...}}; }
    CREDITCYCLE_INLINE Mask operator!() const { return {{Truths(parts[I] == 0)...}}; }

    /// Bit i is set if the comparison held in lane i.
    CREDITCYCLE_INLINE std::uint64_t bits() const {
      static_assert(Count <= 64);
      return ((registers::bits(parts[I]) << (I * width)) | ...);
    }
    CREDITCYCLE_INLINE bool any() const { return registers::bits((parts[I] | ...)) != 0; }
    CREDITCYCLE_INLINE bool all() const { return !(!*this).any(); }
  };

  /// Not initialised; `Lanes{}` is zero.
  LaneGroup() = default;
  /// `value` in every lane.
  CREDITCYCLE_INLINE LaneGroup(const T& value) : parts_{spread(value, I)...} {}

  /// `size` values from `first` on, which need no alignment.
  CREDITCYCLE_INLINE static L load(const T* first) { return L({}, read(first + (I * width))...); }
  CREDITCYCLE_INLINE void store(T* first) const { (write(first + (I * width), parts_[I]), ...); }

  CREDITCYCLE_INLINE T operator[](Index lane) const {
    if constexpr (width == 1) {
      return parts_[lane];
    } else {
      return parts_[static_cast<unsigned>(lane) / width][static_cast<unsigned>(lane) % width];
    }
  }
  CREDITCYCLE_INLINE void set(Index lane, const T& value) {
    if constexpr (width == 1) {
      parts_[lane] = value;
    } else {
      parts_[static_cast<unsigned>(lane) / width][static_cast<unsigned>(lane) % width] = value;
    }
  }

  // clang-format off
  CREDITCYCLE_INLINE friend L operator+(const L& a, const L& b) { return L({}, a.parts_[I] + b.parts_[I]...); }
  CREDITCYCLE_INLINE friend L operator-(const L& a, const L& b) { return L({}, a.parts_[I] - b.parts_[I]...); }
  CREDITCYCLE_INLINE friend L operator*(const L& a, const L& b) { return L({}, a.parts_[I] * b.parts_[I]...); }
  CREDITCYCLE_INLINE friend L operator/(const L& a, const L& b) { return L({}, a.parts_[I] / b.parts_[I]...); }
  CREDITCYCLE_INLINE L operator-() const { return L({}, -parts_[I]...); }
  CREDITCYCLE_INLINE L& operator+=(const L& b) { ((parts_[I] += b.parts_[I]), ...); return *this; }
  CREDITCYCLE_INLINE L& operator-=(const L& b) { ((parts_[I] -= b.parts_[I]), ...); return *this; }
  CREDITCYCLE_INLINE L& operator*=(const L& b) { ((parts_[I] *= b.parts_[I]), ...); return *this; }
  CREDITCYCLE_INLINE L& operator/=(const L& b) { ((parts_[I] /= b.parts_[I]), ...); return *this; }

  CREDITCYCLE_INLINE friend Mask operator<(const L& a, const L& b) { return {{Truths(a.parts_[I] < b.parts_[I])...}}; }
  CREDITCYCLE_INLINE friend Mask operator<=(const L& a, const L& b) { return {{Truths(a.parts_[I] <= b.parts_[I])...}}; }
  CREDITCYCLE_INLINE friend Mask operator==(const L& a, const L& b) { return {{Truths(a.parts_[I] == b.parts_[I])...}}; }
  CREDITCYCLE_INLINE friend Mask operator!=(const L& a, const L& b) { return !(a == b); }
  CREDITCYCLE_INLINE friend Mask operator>(const L& a, const L& b) { return b < a; }
  CREDITCYCLE_INLINE friend Mask operator>=(const L& a, const L& b) { return b <= a; }

  /// `a` where the mask holds, and `b` elsewhere.
  CREDITCYCLE_INLINE friend L select(const Mask& mask, const L& a, const L& b) { return L({}, (mask.parts[I] != 0 ? a.parts_[I] : b.parts_[I])...); }
  /// As `std::min` and `std::max`, they give `a` if either is NaN.
  CREDITCYCLE_INLINE friend L minimum(const L& a, const L& b) { return L({}, registers::lesser(a.parts_[I], b.parts_[I])...); }
  CREDITCYCLE_INLINE friend L maximum(const L& a, const L& b) { return L({}, registers::greater(a.parts_[I], b.parts_[I])...); }
  CREDITCYCLE_INLINE friend L abs(const L& x) { return L({}, magnitude(x.parts_[I])...); }
  CREDITCYCLE_INLINE friend L sqrt(const L& x) { return L({}, registers::root(x.parts_[I])...); }
  /// Within three units of the last place. A subnormal result may be 0, and one above 0.7 of the
  /// largest number infinite.
  CREDITCYCLE_INLINE friend L exp(const L& x) { return L({}, registers::exponential<T, width>(x.parts_[I])...); }
  /// 2^x, where that is a normal number. It takes half the work of `exp`, and has a relative error
  /// below 5e-6 in single precision and 3e-14 in double.
  CREDITCYCLE_INLINE friend L power_of_two(const L& x) { return L({}, registers::two_to_the<T, width>(x.parts_[I])...); }
  /// Within three units of the last place.
  CREDITCYCLE_INLINE friend L log(const L& x) { return L({}, registers::logarithm<T, width>(x.parts_[I])...); }
  // clang-format on

  /// The total over the lanes. The order of its additions follows the width of a register.
  CREDITCYCLE_INLINE T sum() const {
    return across((parts_[I] + ...), [](const T& a, const T& b) -> T { return a + b; });
  }
  /// The least lane, if none is NaN.
  CREDITCYCLE_INLINE T smallest() const { return -(-*this).largest(); }
  /// The greatest lane, if none is NaN.
  CREDITCYCLE_INLINE T largest() const {
    Values most = parts_[0];
    ((most = registers::greater(most, parts_[I])), ...);
    return across(most, [](const T& a, const T& b) -> T { return b > a ? b : a; });
  }

 private:
  struct FromParts {};
  template <int>
  using Part = Values;

  CREDITCYCLE_INLINE LaneGroup(FromParts /*tag*/, const Part<I>&... parts) : parts_{parts...} {}

  CREDITCYCLE_INLINE static Values spread(const T& value, int /*part*/) {
    if constexpr (width == 1) {
      return value;
    } else {
      return value - Values{};
    }
  }

  CREDITCYCLE_INLINE static Values read(const T* first) {
    if constexpr (width == 1) {
      return *first;
    } else {
      return *reinterpret_cast<const typename Register<T, width>::Unaligned*>(first);
    }
  }

  CREDITCYCLE_INLINE static void write(T* first, const Values& values) {
    if constexpr (width == 1) {
      *first = values;
    } else {
      *reinterpret_cast<typename Register<T, width>::Unaligned*>(first) = values;
    }
  }

  CREDITCYCLE_INLINE static Values magnitude(const Values& x) {
    if constexpr (width == 1) {
      using std::abs;
      return abs(x);
    } else {
      using Bits = typename Register<T, width>::Bits;
      return Values(Bits(x) & ~Bits(-Values{}));
    }
  }

  /// Combines the lanes `First`, `First + Step` and so on of one register, in pairs.
  template <int First = 0, int Step = 1, std::invocable<T, T> Combine>
  CREDITCYCLE_INLINE static T across(const Values& x, const Combine& combine) {
    if constexpr (width == 1) {
      return x;
    } else if constexpr (Step == width) {
      return x[First];
    } else {
      return combine(across<First, 2 * Step>(x, combine),
                     across<First + Step, 2 * Step>(x, combine));
    }
  }

  Values parts_[sizeof...(I)];
};

template <Number T, int Count, int... I>
LaneGroup<T, Count, I...> lane_group(std::integer_sequence<int, I...>);

/// `Count` numbers that are worked on together: by default, one register of the target. A multiple
/// of that hides the latency of a chain of operations, and a fixed count makes a calculation the
/// same on every target. Types other than `float` and `double` are held in a plain array.
template <Number T, int Count = lane_count<T>>
using Lanes = decltype(lane_group<T, Count>(
    std::make_integer_sequence<int, Count / register_width<T>(Count)>{}));

/// Any `Lanes`.
template <class P>
concept Pack = std::same_as<P, Lanes<typename P::Scalar, static_cast<int>(P::size)>>;

}  // namespace creditcycle::detail
