#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/qr.hpp>

#include <span>
#include <string>
#include <vector>

namespace creditcycle::detail {

/// One target on an intercept, its own lags 1 to p and the drivers, in that order, from row p on.
template <Real T>
struct Design {
  Vector<T> y;
  Matrix<T> x;
  std::vector<std::string> names;
};

/// Checks the sample, and that `spare_rows` remain beyond the lags and one row a coefficient.
template <Real T>
Design<T> lagged_design(const Check& check, const Sample<T>& sample, Index lags,
                        bool intercept = true, Index spare_rows = 1) {
  check.between("lags", lags, 0, Limits::lags);
  check_one_target(check, sample);
  const Index first_lag = intercept ? 1 : 0;
  const Index columns = first_lag + lags + sample.driver_count();
  check.rows(sample.size(), lags + columns + spare_rows);
  check_complete(check, sample);

  const Index rows = sample.size() - lags;
  check.size("rows x regressors", {rows, columns});
  Design<T> design{sample.targets().col(0).tail(rows), Matrix<T>(rows, columns), {}};
  if (intercept) {
    design.x.col(0).setOnes();
    design.names.emplace_back("intercept");
  }
  for (Index lag = 1; lag <= lags; ++lag) {
    design.x.col(first_lag + lag - 1) = sample.targets().col(0).segment(lags - lag, rows);
    design.names.push_back("lag " + std::to_string(lag));
  }
  for (Index j = 0; j < sample.driver_count(); ++j) {
    design.x.col(first_lag + lags + j) = sample.drivers().col(j).tail(rows);
    design.names.push_back(sample.driver_names()[j]);
  }
  return design;
}

/// The QR decomposition of regressors. Throws `InputError` naming the first that is redundant.
template <Real T>
Qr<T> full_rank_qr(const Check& check, const Matrix<T>& x, std::span<const std::string> names) {
  Qr<T> qr = decompose_qr(x);
  if (!qr.full_rank()) {
    const Index j = qr.dependent.front();
    const bool constant = (x.col(j).array() == x(0, j)).all();
    check.fail(Check::column(j, names) + " of the regressors is " +
               (constant ? "constant" : "a combination of the columns before it") +
               "; each must add something new");
  }
  return qr;
}

CREDITCYCLE_INSTANCE(Design<double> lagged_design(const Check&, const Sample<double>&, Index, bool,
                                                  Index));
CREDITCYCLE_INSTANCE(Qr<double> full_rank_qr(const Check&, const Matrix<double>&,
                                             std::span<const std::string>));

}  // namespace creditcycle::detail
