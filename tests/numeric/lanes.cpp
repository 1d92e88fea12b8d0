#include <creditcycle/numeric/lanes.hpp>

#include "support/test.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace {

template <cc::detail::Pack P>
void check_lane_arithmetic() {
  using T = typename P::Scalar;
  std::array<T, P::size + 1> values{};
  for (cc::Index i = 0; i <= P::size; ++i) {
    values[i] = static_cast<T>(((7 * i) % 11) - 4);
  }
  const P a = P::load(values.data());
  const P b = P::load(values.data() + 1);
  P c = ((a * b) - (2 * a)) / 4;
  c += select((a < b) & !(a == 0), minimum(a, 1), -maximum(b, 1));
  c *= sqrt(abs(a) * abs(a));
  std::array<T, P::size + 1> out{};
  c.store(out.data() + 1);
  T total = 0;
  for (cc::Index i = 0; i < P::size; ++i) {
    const T x = values[i];
    const T y = values[i + 1];
    const T chosen = x < y && x != 0 ? (std::min)(x, T(1)) : -(std::max)(y, T(1));
    REQUIRE(out[i + 1] == ((((x * y) - (2 * x)) / 4) + chosen) * std::abs(x));
    REQUIRE((((a >= b).bits() >> i) & 1) == (x >= y ? 1U : 0U));
    total += x;
  }
  CHECK(a.sum() == total);
  CHECK(a.largest() == *std::max_element(values.begin(), values.end() - 1));
  CHECK(a.smallest() == *std::min_element(values.begin(), values.end() - 1));
  P one_set{};
  one_set.set(P::size - 1, 3);
  CHECK((one_set[P::size - 1] == 3 && (one_set > 0).any() && (one_set <= 3).all()));
  CHECK((!(one_set != 0).all() && !(one_set > 3).any()));
}

template <cc::Real T>
void check_lane_functions() {
  using P = cc::detail::Lanes<T>;
  using Limits = std::numeric_limits<T>;
  const T reach = std::log((Limits::max)()) - 2;
  cc::Random random(5);
  double worst = 0;
  for (int i = 0; i < 20000; ++i) {
    const T x = static_cast<T>((2 * random.uniform()) - 1) * (i % 2 == 0 ? reach : 1);
    const T y = std::exp(x);
    worst = (std::max<double>)(worst, std::abs((exp(P(x))[1] / y) - 1));
    worst = (std::max<double>)(worst, std::abs((log(P(y))[1] / std::log(y)) - 1));
  }
  CHECK(worst <= 3 * Limits::epsilon());
  worst = 0;
  for (int i = 0; i < 2000; ++i) {
    const auto x = static_cast<T>(-100 * random.uniform());
    worst = (std::max<double>)(worst, std::abs((power_of_two(P(x))[1] / std::exp2(x)) - 1));
  }
  CHECK(worst < (sizeof(T) == 4 ? 5e-6 : 3e-14));
  const T infinity = Limits::infinity();
  CHECK((exp(P(0))[0] == 1 && exp(P(-infinity))[0] == 0 && exp(P(1000))[0] == infinity));
  CHECK((log(P(1))[0] == 0 && log(P(0))[0] == -infinity && log(P(infinity))[0] == infinity));
  CHECK_NEAR(log(P(Limits::denorm_min()))[0], 1e-4, std::log(Limits::denorm_min()));
  const P nan = Limits::quiet_NaN();
  for (const P& lost : {exp(nan), log(nan), log(P(-1)), minimum(nan, 0), maximum(nan, 0)}) {
    CHECK(std::isnan(lost[0]));
  }
}

}  // namespace

TEST_CASE("Lanes of any count calculate as plain numbers do") {
  using cc::detail::Lanes;
  check_lane_arithmetic<Lanes<float>>();
  check_lane_arithmetic<Lanes<double, 16>>();
  check_lane_arithmetic<Lanes<double, 3>>();
}

TEST_CASE("The exponential and the logarithm of lanes agree with the standard library's") {
  check_lane_functions<float>();
  check_lane_functions<double>();
}
