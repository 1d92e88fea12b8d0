#include <creditcycle/core/work_arrays.hpp>

#include "support/test.hpp"

#include <algorithm>
#include <cstdint>
#include <vector>

TEST_CASE("A large work array serves the next, slightly longer window") {
  cc::release_work_arrays();
  const double* first = cc::detail::WorkMatrix(1000, 20).data();
  const std::vector<double> in_between(20'000);
  CHECK(cc::detail::WorkMatrix(1010, 20).data() == first);
  CHECK(cc::detail::WorkVector(3000).data() != first);
}

TEST_CASE("Work arrays that live together never share memory") {
  cc::Random random(4);
  std::vector<cc::detail::WorkArray<std::int32_t>> arrays(90);
  for (int round = 0; round < 600; ++round) {
    const auto at = static_cast<std::int32_t>(random.uniform() * 90);
    REQUIRE(std::ranges::count(arrays[at], at) == arrays[at].size());
    arrays[at] = cc::detail::WorkArray<std::int32_t>(
        static_cast<cc::Index>(random.uniform() * random.uniform() * 30'000));
    REQUIRE(reinterpret_cast<std::uintptr_t>(arrays[at].data()) % 64 == 0);
    std::ranges::fill(arrays[at], at);
    if (round % 250 == 249) {
      cc::release_work_arrays();
    }
  }
}

TEST_CASE("A work matrix computes as a matrix does, and keeps its values when moved") {
  const Eigen::MatrixXd values = test::noise(300, 9, 1);
  cc::detail::WorkMatrix work(300, 9);
  work = 2 * values;
  const cc::detail::WorkMatrix moved(std::move(work));
  CHECK_NEAR(moved.transpose() * values, 1e-10, 2 * values.transpose() * values);
}
