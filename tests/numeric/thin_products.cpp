#include <creditcycle/numeric/symmetric_eigen.hpp>
#include <creditcycle/numeric/thin_products.hpp>

#include "support/test.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

TEST_CASE("Thin products agree with Eigen's for every remainder of a tile") {
  for (const cc::Index rows : {1, 3, 4, 7, 8, 16, 17, 35}) {
    for (const cc::Index inner : {0, 1, 5, 131}) {
      const cc::Matrix<> a = test::noise(rows, inner, 1);
      const cc::Matrix<> b = test::noise(6, inner, 2);
      cc::Matrix<> sum = test::noise(rows + 2, 6, 3);
      cc::Matrix<> expected = sum;
      expected.middleRows(1, rows) -= 0.5 * a.lazyProduct(b.transpose());
      cc::detail::add_product(-0.5, a, b.transpose(), sum.middleRows(1, rows));
      CHECK_NEAR(sum, 1e-12, expected);
      CHECK_NEAR(cc::detail::cross_product(sum, expected), 1e-10,
                 sum.transpose().lazyProduct(expected));
    }
  }
}

TEST_CASE("The eigenvalues of second differences are their known cosines") {
  constexpr cc::Index size = 21;
  cc::Matrix<> a = 2 * cc::Matrix<>::Identity(size, size);
  a.diagonal(-1).setConstant(-1);
  const auto values = cc::detail::symmetric_eigen(a).values;
  for (cc::Index k = 0; k < size; ++k) {
    CHECK_NEAR(values(k), 1e-14,
               2 + (2 * std::cos(std::numbers::pi * static_cast<double>(k + 1) / (size + 1))));
  }
}

TEST_CASE("Eigenvectors are orthonormal and rebuild the matrix, whatever its rank and scale") {
  const auto check = [](const cc::Matrix<>& unit, double scale) {
    const cc::detail::Spectrum<double> spectrum(scale * unit);
    const cc::Matrix<> vectors = spectrum.vectors(unit.rows());
    const cc::Vector<> values = spectrum.values() / scale;
    CHECK(std::is_sorted(values.data(), values.data() + values.size(), std::greater<>()));
    CHECK_NEAR(vectors.transpose().lazyProduct(vectors), 1e-13,
               cc::Matrix<>::Identity(unit.rows(), unit.rows()));
    CHECK_NEAR(unit.lazyProduct(vectors), 1e-13 * unit.norm(), vectors * values.asDiagonal());
    CHECK_NEAR(spectrum.vectors(1), 0, vectors.leftCols(1));
  };
  for (const cc::Index size : {1, 2, 3, 10, 37}) {
    const cc::Matrix<> noise = test::noise(size, size, 4);
    cc::Matrix<> graded = noise + noise.transpose();
    check(graded, 1e300);
    check(graded, 1e-300);
    for (cc::Index j = 0; j < size; ++j) {
      graded.row(j) *= std::pow(1e-4, j);
      graded.col(j) *= std::pow(1e-4, j);
    }
    check(graded, 1);
    check(graded.reverse(), 1);
    check(cc::Matrix<>::Zero(size, size), 1);
    check(cc::Matrix<>::Ones(size, size), 1);
    check(cc::Matrix<>::Identity(size, size).rowwise().reverse(), 1);
  }
  CHECK_REFUSED("not finite",
                cc::detail::symmetric_eigen<double>(cc::Matrix<>::Constant(2, 2, cc::missing<>)));
}
