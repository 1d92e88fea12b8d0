#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// Merges the cells of a panel that agree on some labels. A small cell's default rate says little
/// about its PD, so forecasts are scored on pools.
class Pooling {
 public:
  /// Each label has a value for every cell. Rewrite the values first to merge classes, such as
  /// ratings into investment and speculative grade. Pools are in order of appearance.
  explicit Pooling(const std::vector<Label>& by) {
    constexpr detail::Check check("Pooling");
    check.that(!by.empty(), "there are no labels; at least one is needed");
    for (const Label& label : by) {
      check.equal("the number of values of the label '" + label.name + "'",
                  std::ssize(label.values), std::ssize(by[0].values));
      labels_.push_back({.name = label.name});
    }
    std::map<std::vector<std::string>, Index> pools;
    std::vector<std::string> key(by.size());
    for (std::size_t cell = 0; cell < by[0].values.size(); ++cell) {
      std::ranges::transform(by, key.begin(),
                             [&](const Label& label) { return label.values[cell]; });
      const auto [pool, is_new] = pools.try_emplace(key, size());
      pool_of_.push_back(pool->second);
      if (is_new) {
        add_pool(key);
      }
    }
  }

  /// By the sample's labels of these names. With none, all cells form one pool.
  template <Real Scalar>
  static Pooling by(const Sample<Scalar>& sample, const std::vector<std::string>& names) {
    const std::vector<Label> all = sample.labels();
    std::vector<Label> chosen;
    for (const std::string& name : names) {
      const auto label = std::ranges::find(all, name, &Label::name);
      detail::Check("Pooling").that(label != all.end(), "the sample has no label '" + name + "'");
      chosen.push_back(*label);
    }
    if (chosen.empty()) {
      chosen.push_back({"pool", std::vector<std::string>(sample.target_count(), "all")});
    }
    return Pooling(chosen);
  }

  /// The number of pools.
  [[nodiscard]] Index size() const { return std::ssize(names_); }
  /// Each pool's values of the labels, joined by slashes.
  [[nodiscard]] std::vector<std::string> names() const { return names_; }
  /// The labels, with a value for each pool.
  [[nodiscard]] std::vector<Label> labels() const { return labels_; }

  /// Rows x pools: the mean of the cells' rates or PDs, weighted by their obligors. Gaps are
  /// skipped, and a pool without obligors is a gap.
  template <Dense Rates, Dense Obligors>
  [[nodiscard]] Matrix<double> rates(const Rates& rates, const Obligors& obligors) const {
    return pool(detail::to_matrix(rates), detail::to_matrix(obligors)).first;
  }

  /// The sample with a target for each pool, and the same drivers and periods.
  template <Real Scalar>
  [[nodiscard]] Sample<Scalar> sample(const Sample<Scalar>& cells) const {
    const auto [rates, obligors] =
        pool(detail::to_matrix(cells.targets()), detail::to_matrix(cells.exposure()));
    return cells.with_targets(rates.template cast<Scalar>(), names_)
        .with_exposure(obligors.template cast<Scalar>())
        .with_labels(labels_);
  }

 private:
  void add_pool(const std::vector<std::string>& key) {
    std::string& name = names_.emplace_back();
    for (std::size_t i = 0; i < key.size(); ++i) {
      name += (i > 0 ? "/" : "") + key[i];
      labels_[i].values.push_back(key[i]);
    }
  }

  template <Real T>
  [[nodiscard]] std::pair<Matrix<T>, Matrix<T>> pool(const Matrix<T>& rates,
                                                     const Matrix<T>& obligors) const {
    constexpr detail::Check check("Pooling");
    check.equal("the number of cells", rates.cols(), std::ssize(pool_of_));
    check.equal("the number of exposure columns", obligors.cols(), rates.cols());
    check.equal("the number of rows of exposure", obligors.rows(), rates.rows());
    check.finite_or_missing("the rates", rates);
    const auto is_count = [](double x) { return std::isnan(x) || (x >= 0 && std::isfinite(x)); };
    check.each("the exposure", obligors, is_count, "finite and not negative");
    Matrix<T> pooled = Matrix<T>::Zero(rates.rows(), size());
    Matrix<T> total = pooled;
    for (Index j = 0; j < rates.cols(); ++j) {
      for (Index t = 0; t < rates.rows(); ++t) {
        if (const T defaults = rates(t, j) * obligors(t, j); !std::isnan(defaults)) {
          pooled(t, pool_of_[j]) += defaults;
          total(t, pool_of_[j]) += obligors(t, j);
        }
      }
    }
    pooled.array() /= total.array();
    return {std::move(pooled), std::move(total)};
  }

  std::vector<Index> pool_of_;
  std::vector<std::string> names_;
  std::vector<Label> labels_;
};

namespace detail {

/// Each row's (mean |forecast - actual|^power)^(1 / power).
template <Real T>
Vector<T> cross_sectional_error(const Check& check, const Matrix<T>& forecast,
                                const Matrix<T>& actual, double power) {
  check.equal("the number of rows of actual values", actual.rows(), forecast.rows());
  check.equal("the number of columns of actual values", actual.cols(), forecast.cols());
  check.finite_or_missing("the forecast", forecast);
  check.finite_or_missing("the actual values", actual);
  Vector<T> errors(forecast.rows());
  for (Index t = 0; t < errors.size(); ++t) {
    T sum = 0;
    T count = 0;
    for (Index j = 0; j < forecast.cols(); ++j) {
      if (const T error = forecast(t, j) - actual(t, j); !std::isnan(error)) {
        sum += std::pow(std::abs(error), power);
        ++count;
      }
    }
    errors(t) = std::pow(sum / count, 1 / power);
  }
  return errors;
}

}  // namespace detail

/// Each row's mean absolute error over its columns: MAE(t) of Koopman, Lucas and Schwaab (2008).
/// Gaps are skipped, and a row of nothing else is a gap.
template <Dense Forecast, Dense Actual>
Vector<double> cross_sectional_mae(const Forecast& forecast, const Actual& actual) {
  return detail::cross_sectional_error(detail::Check("cross_sectional_mae"),
                                       detail::to_matrix(forecast), detail::to_matrix(actual), 1);
}

/// The same for the root mean squared error.
template <Dense Forecast, Dense Actual>
Vector<double> cross_sectional_rmse(const Forecast& forecast, const Actual& actual) {
  return detail::cross_sectional_error(detail::Check("cross_sectional_rmse"),
                                       detail::to_matrix(forecast), detail::to_matrix(actual), 2);
}

}  // namespace creditcycle
