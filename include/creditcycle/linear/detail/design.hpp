#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/qr.hpp>

#include <algorithm>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail {

/// The columns of a regression, borrowed from where they lie. Each has `rows` values.
template <Real T>
struct BorrowedDesign {
  Index rows = 0;
  const T* y = nullptr;
  std::vector<const T*> x{};  ///< null for a column of ones
  std::vector<std::string> names{};

  [[nodiscard]] Index size() const { return std::ssize(x); }

  /// Writes the regressors side by side.
  void copy_to(T* to) const {
    for (const T* column : x) {
      to = column == nullptr ? std::fill_n(to, rows, T{1}) : std::copy_n(column, rows, to);
    }
  }

  /// y less the regressors times `coefficients`.
  [[nodiscard]] Vector<T> residuals(const Vector<T>& coefficients) const {
    Vector<T> rest(rows);
    std::copy_n(y, rows, rest.data());
    for (Index j = 0; j < size(); ++j) {
      if (x[j] != nullptr) {
        subtract_multiple(coefficients(j), x[j], rest.data(), rows);
      } else {
        std::for_each_n(rest.data(), rows, [&](T& value) { value -= coefficients(j); });
      }
    }
    return rest;
  }
};

/// One target on an intercept, its own lags 1 to p and the drivers, in that order, from row p on.
/// Checks the sample, and that `spare_rows` remain beyond the lags and one row a coefficient.
template <Real T>
BorrowedDesign<T> lagged_regressors(const Check& check, const Sample<T>& sample, Index lags,
                                    bool intercept = true, Index spare_rows = 1) {
  check.between("lags", lags, 0, Limits::lags);
  check_one_target(check, sample);
  const Index columns = (intercept ? 1 : 0) + lags + sample.driver_count();
  check.rows(sample.size(), lags + columns + spare_rows);
  check_complete(check, sample);

  BorrowedDesign<T> regressors{.rows = sample.size() - lags, .y = sample.targets().data() + lags};
  check.size("rows x regressors", {regressors.rows, columns});
  const auto add = [&regressors](const T* column, std::string name) {
    regressors.x.push_back(column);
    regressors.names.push_back(std::move(name));
  };
  if (intercept) {
    add(nullptr, "intercept");
  }
  for (Index lag = 1; lag <= lags; ++lag) {
    add(regressors.y - lag, "lag " + std::to_string(lag));
  }
  const auto drivers = sample.drivers();
  for (Index j = 0; j < drivers.cols(); ++j) {
    add(drivers.data() + (j * drivers.outerStride()) + lags, sample.driver_names()[j]);
  }
  return regressors;
}

/// A copy of such regressors.
template <Real T>
struct Design {
  Vector<T> y;
  Matrix<T> x;
  std::vector<std::string> names;
};

template <Real T>
Design<T> lagged_design(const Check& check, const Sample<T>& sample, Index lags,
                        bool intercept = true, Index spare_rows = 1) {
  BorrowedDesign<T> regressors = lagged_regressors(check, sample, lags, intercept, spare_rows);
  Design<T> design{Vector<T>(regressors.rows), Matrix<T>(regressors.rows, regressors.size()),
                   std::move(regressors.names)};
  std::copy_n(regressors.y, regressors.rows, design.y.data());
  regressors.copy_to(design.x.data());
  return design;
}

/// Whether `count` values are all the same. Null stands for ones.
template <Real T>
bool is_constant(const T* values, Index count) {
  for (Index i = 1; values != nullptr && i < count; ++i) {
    if (values[i] != values[0]) {
      return false;
    }
  }
  return true;
}

[[noreturn]] inline void refuse_redundant(const Check& check, Index column, bool constant,
                                          std::span<const std::string> names) {
  check.fail(Check::column(column, names) + " of the regressors is " +
             (constant ? "constant" : "a combination of the columns before it") +
             "; each must add something new");
}

/// The QR decomposition of regressors. Throws `InputError` naming the first that is redundant.
template <Real T>
Qr<T> full_rank_qr(const Check& check, const Matrix<T>& x, std::span<const std::string> names) {
  Qr<T> qr = decompose_qr(x);
  if (!qr.full_rank()) {
    const Index j = qr.dependent.front();
    refuse_redundant(check, j, is_constant(x.data() + (j * x.rows()), x.rows()), names);
  }
  return qr;
}

CREDITCYCLE_INSTANCE(Design<double> lagged_design(const Check&, const Sample<double>&, Index, bool,
                                                  Index));
CREDITCYCLE_INSTANCE(Qr<double> full_rank_qr(const Check&, const Matrix<double>&,
                                             std::span<const std::string>));

}  // namespace creditcycle::detail
