#pragma once

#include <creditcycle/core.hpp>

#include <array>
#include <cstddef>
#include <iomanip>
#include <iostream>
#include <stdexcept>
#include <string>

// Prints results, one a line, for .ci/compilers to compare.
namespace portability {

namespace cc = creditcycle;

inline void record(const std::string& name, double value) {
  std::cout << name << '\t' << std::setprecision(17) << value << '\n';
}

inline void record(const std::string& name, const cc::Matrix<>& values) {
  record(name, values.norm());
}

/// The fit is used from two threads at once.
template <cc::Forecasts Fit>
void record_forecasts(const std::string& name, const Fit& fit) {
  std::array<cc::Matrix<>, 2> upper;
  cc::threads(2)(2, [&](std::size_t i) { upper[i] = fit.forecast(2).quantile(0.95); });
  if (upper[0] != upper[1]) {
    throw std::logic_error(name + " differs between threads");
  }
  record(name + " point", fit.forecast(2).point());
  record(name + " quantile", upper[0]);
  if constexpr (cc::Simulates<Fit>) {
    record(name + " path", fit.simulate(2, {.paths = 4, .seed = 7}).path(3));
  }
}

}  // namespace portability
