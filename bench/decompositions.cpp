// Why numeric has a QR without its Q beside the whole one: the same triangle by each.

#include <creditcycle/core/random.hpp>
#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include "harness/suite.hpp"

namespace cc = creditcycle;

namespace {

/// The size of the design of `vecm_large`.
cc::Matrix<> tall_matrix() {
  cc::Random random(1);
  cc::Matrix<> x(998, 31);
  for (double& value : x.reshaped()) {
    value = random.normal();
  }
  return x;
}

}  // namespace

int main(int argc, char** argv) {
  bench::Suite suite;
  suite.latency("triangle_alone", [](const bench::Run& run) {
    const cc::Matrix<> x = tall_matrix();
    run.time([&] { return cc::detail::triangular_factor(x); });
  });
  suite.latency("triangle_by_qr", [](const bench::Run& run) {
    const cc::Matrix<> x = tall_matrix();
    run.time([&] { return r_factor(cc::detail::decompose_qr(x)); });
  });
  return suite.run(argc, argv);
}
