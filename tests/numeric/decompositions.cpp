#include <creditcycle/numeric/block_bootstrap.hpp>
#include <creditcycle/numeric/cholesky.hpp>
#include <creditcycle/numeric/eigenvalues.hpp>
#include <creditcycle/numeric/qr.hpp>
#include <creditcycle/numeric/svd.hpp>
#include <creditcycle/numeric/symmetric_eigen.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include "support/test.hpp"

namespace {

using Eigen::MatrixXd;

MatrixXd times(const MatrixXd& left, const MatrixXd& right) { return left.lazyProduct(right); }

}  // namespace

TEST_CASE("QR satisfies its defining equations, whatever a column's units") {
  for (const double unit : {1.0, 1e12, 1e-9, 1e200, 1e-200}) {
    MatrixXd x = test::noise(30, 5, 1);
    const MatrixXd plain = x;
    x.col(2) *= unit;
    const MatrixXd y = test::noise(30, 2, 2);
    const auto qr = cc::detail::decompose_qr(x);
    REQUIRE(qr.full_rank());
    const MatrixXd q = q_factor(qr);
    CHECK_NEAR(times(q.transpose(), q), 1e-14, MatrixXd::Identity(5, 5));
    CHECK_NEAR(times(q, r_factor(qr)).col(2) / unit, 1e-14, plain.col(2));
    CHECK_NEAR(y - times(x, solve(qr, y)), 1e-13, residuals(qr, y));
    CHECK_NEAR(times(plain.transpose(), residuals(qr, y)), 1e-13, MatrixXd::Zero(5, 2));
  }
}

TEST_CASE("QR sets aside the later of two dependent columns") {
  MatrixXd x = test::noise(12, 5, 3);
  x.col(0).setZero();
  x.col(3) = 2 * x.col(1) - x.col(2);
  const auto qr = cc::detail::decompose_qr(x);
  CHECK(qr.dependent == std::vector<cc::Index>{0, 3});
  CHECK_NEAR(solve(qr, MatrixXd(x.col(3) + x.col(4))), 1e-13, {0, 2, -1, 0, 1});
  const MatrixXd gram = times(x.transpose(), x);
  CHECK_NEAR(times(times(gram, inverse_gram(qr)), gram), 1e-12, gram);
  CHECK(cc::detail::decompose_qr(test::noise(3, 6, 4)).rank() == 3);
}

TEST_CASE("The triangle of a tall matrix has its cross products") {
  for (const cc::Index rows : {3, 41, 250}) {
    MatrixXd x = test::noise(rows, 30, 3);
    // What rounding leaves of each further constant column is smaller, until it underflows.
    x.middleCols(0, 25).setConstant(0.3);
    const MatrixXd upper = cc::detail::triangular_factor(x);
    CHECK(upper.isUpperTriangular(0));
    CHECK_NEAR(times(upper.transpose(), upper), 1e-11, times(x.transpose(), x));
  }
}

TEST_CASE("Cholesky inverts a positive definite matrix and refuses another") {
  const MatrixXd root = test::noise(9, 4, 5);
  const MatrixXd a = times(root.transpose(), root);
  const MatrixXd lower = cc::detail::cholesky(a).value_or(MatrixXd());
  CHECK_NEAR(times(lower, lower.transpose()), 1e-13, a);
  CHECK_NEAR(times(cc::detail::inverse_spd(a).value_or(a), a), 1e-13, MatrixXd::Identity(4, 4));
  CHECK_NEAR(cc::detail::cholesky_log_determinant(lower), 1e-12,
             std::log(cc::detail::symmetric_eigen(a).values.prod()));
  CHECK(!cc::detail::cholesky(times(root, root.transpose())));
}

TEST_CASE("Every form of Cholesky solves the same system") {
  for (const cc::Index size : {1, 3, 5, 14}) {
    const MatrixXd root = test::noise(30, size, 5);
    const MatrixXd a = times(root.transpose(), root);
    const MatrixXd b = test::noise(size, 3, 6);
    const MatrixXd lower = cc::detail::cholesky(a).value_or(MatrixXd());
    CHECK_NEAR(times(a, cc::detail::cholesky_solve(lower, b)), 1e-13, b);
    MatrixXd rows = b.transpose();
    cc::detail::cholesky_solve_rows(lower, rows.data(), 2, 3);
    CHECK_NEAR(times(rows.topRows(2), a), 1e-13, b.transpose().topRows(2));
    CHECK(rows.row(2) == b.col(2).transpose());

    std::vector<double> packed(size * (size + 1) / 2);
    for (cc::Index i = 0; i < a.size(); ++i) {
      packed[cc::detail::packed_index(i % size, i / size)] = a(i);
    }
    cc::detail::cholesky_packed(size, packed.data(), [](double x) { return 1 / std::sqrt(x); });
    MatrixXd x = b.col(0);
    cc::detail::solve_packed_lower(size, packed.data(), x.data());
    cc::detail::solve_packed_transposed(size, packed.data(), x.data());
    CHECK_NEAR(times(a, x), 1e-13, b.col(0));
  }
}

TEST_CASE("A singular covariance has a factor with a column of zeros") {
  MatrixXd root = test::noise(9, 4, 5);
  root.col(1) = 2 * root.col(0);
  const MatrixXd a = times(root.transpose(), root);
  const MatrixXd lower = cc::detail::semidefinite_cholesky(a);
  CHECK(lower.col(1).isZero(0));
  CHECK_NEAR(times(lower, lower.transpose()), 1e-13, a);
  MatrixXd unknown = a;
  unknown.col(1).setConstant(cc::missing<>);
  unknown.row(1).setConstant(cc::missing<>);
  CHECK_NEAR(cc::detail::semidefinite_cholesky(unknown).bottomRows(2), 1e-13, lower.bottomRows(2));
}

TEST_CASE("The block bootstrap draws runs around a circle, and every row equally often") {
  std::vector<int> counts(10);
  for (std::uint64_t draw = 0; draw < 2000; ++draw) {
    std::vector<cc::Index> rows;
    cc::detail::draw_blocks(10, 4, cc::Random(1, draw), [&](cc::Index i) { rows.push_back(i); });
    bool in_runs = rows.size() == 10;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      in_runs = in_runs && (i % 4 == 0 || rows[i] == (rows[i - 1] + 1) % 10);
      ++counts.at(rows[i]);
    }
    REQUIRE(in_runs);
  }
  CHECK(std::ranges::min(counts) > 1850);
  CHECK(std::ranges::max(counts) < 2150);
  for (const auto& [rows, length] : {std::pair(1, 1), {3, 1}, {4, 2}, {27, 3}, {28, 4}, {350, 8}}) {
    CHECK(cc::detail::default_block_length(rows) == length);
  }
}

TEST_CASE("The SVD rebuilds tall, wide and singular matrices") {
  for (const MatrixXd& a : {test::noise(8, 4, 6), test::noise(3, 7, 7),
                            times(test::noise(6, 2, 8), test::noise(2, 5, 9))}) {
    const auto [values, vectors] = cc::detail::svd(a);
    const MatrixXd tall = a.cols() > a.rows() ? MatrixXd(a.transpose()) : a;
    const MatrixXd scaled = vectors * values.asDiagonal();
    CHECK_NEAR(times(vectors, times(vectors.transpose(), tall)), 1e-13, tall);
    CHECK_NEAR(times(scaled, scaled.transpose()), 1e-12, times(tall, tall.transpose()));
    const auto squares = cc::detail::symmetric_eigen(times(a.transpose(), a)).values;
    CHECK_NEAR(values.cwiseAbs2(), 1e-12, squares.head(values.size()));
  }
}

TEST_CASE("Eigenvalues of a companion matrix are its polynomial's roots") {
  // (z - 0.9)(z^2 + 0.25)
  const auto roots = cc::detail::eigenvalues(MatrixXd{{0.9, -0.25, 0.225}, {1, 0, 0}, {0, 1, 0}});
  CHECK(std::abs(roots[0] - 0.9) < 1e-14);
  CHECK(std::abs(roots[1] - std::complex(0.0, 0.5)) < 1e-14);
}
