#pragma once

#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>

#include "support/files.hpp"

#if __has_include(<catch2/catch_test_macros.hpp>)
#include <catch2/catch_template_test_macros.hpp>
#include <catch2/catch_test_macros.hpp>
#include <catch2/generators/catch_generators.hpp>
#else
#include <catch2/catch.hpp>
#endif

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <string>

namespace cc = creditcycle;

namespace test {

/// The largest absolute difference; infinite if the shapes differ or either holds a NaN.
inline double distance(const Eigen::MatrixXd& found, const Eigen::MatrixXd& expected) {
  const bool vectors = found.size() == expected.size() &&
                       (found.rows() == 1 || found.cols() == 1) &&
                       (expected.rows() == 1 || expected.cols() == 1);
  if (!vectors && (found.rows() != expected.rows() || found.cols() != expected.cols())) {
    return std::numeric_limits<double>::infinity();
  }
  double largest = 0;
  for (cc::Index i = 0; i < found.size(); ++i) {
    const double gap = std::abs(found(i) - expected(i));
    largest = std::isnan(gap) ? std::numeric_limits<double>::infinity() : std::fmax(largest, gap);
  }
  return largest;
}

inline double distance(const Eigen::MatrixXd& found, std::initializer_list<double> expected) {
  return distance(found, Eigen::MatrixXd::Map(expected.begin(), std::ssize(expected), 1));
}

inline double distance(double found, double expected) { return std::abs(found - expected); }

/// Independent standard normal draws.
inline Eigen::MatrixXd noise(cc::Index rows, cc::Index columns, std::uint64_t seed) {
  cc::Random random(seed);
  Eigen::MatrixXd values(rows, columns);
  for (cc::Index i = 0; i < values.size(); ++i) {
    values(i) = random.normal();
  }
  return values;
}

/// The message of the `InputError` that `action` throws.
template <class Action>
std::string refusal(const Action& action) {
  try {
    action();
  } catch (const cc::InputError& error) {
    return error.what();
  }
  return "nothing was thrown";
}

}  // namespace test

/// Numbers, or Eigen matrices of double, or a matrix and a list: CHECK_NEAR(v, 1e-9, {1.0, 2.0}).
#define CHECK_NEAR(found, tolerance, ...) CHECK(test::distance(found, __VA_ARGS__) <= (tolerance))

/// The expression throws an `InputError` whose message holds `words`.
#define CHECK_REFUSED(words, ...)                                            \
  {                                                                          \
    const std::string refusal = test::refusal([&] { (void)(__VA_ARGS__); }); \
    INFO(refusal);                                                           \
    CHECK(refusal.find(words) != std::string::npos);                         \
  }                                                                          \
  static_assert(true)
