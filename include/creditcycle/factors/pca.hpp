#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/factors/centring.hpp>
#include <creditcycle/factors/component_count.hpp>
#include <creditcycle/factors/detail/estimate.hpp>
#include <creditcycle/factors/detail/scores.hpp>

#include <algorithm>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

template <Real Scalar = double>
class PcaFit;

/// Principal components of the drivers, as a `Transformer`. Gaps are filled by an EM algorithm: see
/// `Centring`. Duplicated series, and more series than rows, are accepted.
struct Pca {
  ComponentCount components = 1;
  /// Whether to use the correlation matrix rather than the covariance matrix.
  bool standardize = true;
  /// The names of the drivers to compress, with none meaning all. The others are passed on.
  std::vector<std::string> drivers{};
  /// The components are named `prefix`1, `prefix`2, ...
  std::string prefix = "pc";
  /// The series whose loadings are positive. Without one, each component's largest loading is.
  std::string anchor{};
  bool unit_variance = true;
  Index max_iterations = 1000;
  /// EM stops when the loadings change by less than this share of their length.
  double tolerance = 1e-8;
  Centring centring = Centring::reestimated;

  /// Throws `InputError` on an infinite value, a constant or unknown series, or more components
  /// than the drivers' rank.
  template <Real Scalar>
  [[nodiscard]] PcaFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return PcaFit<Scalar>(*this, sample);
  }
};

template <Real Scalar>
class PcaFit {
 public:
  PcaFit(const Pca& model, const Sample<Scalar>& sample)
      : state_(std::make_shared<const State>(model, sample)) {}

  [[nodiscard]] Index components() const { return estimate().axes.loadings.cols(); }
  /// The drivers that were compressed, in the order of the loadings' rows.
  [[nodiscard]] std::vector<std::string> series_names() const { return state_->series; }
  /// Series x components, with orthonormal columns.
  [[nodiscard]] Matrix<Scalar> loadings() const { return cast(estimate().axes.loadings); }
  /// The variance of each component before it is scaled to 1: an eigenvalue.
  [[nodiscard]] Vector<Scalar> explained_variance() const {
    return cast(estimate().axes.variances);
  }
  /// Each component's share of the variance of all the series, with their gaps filled.
  [[nodiscard]] Vector<Scalar> explained_ratio() const {
    return cast(detail::pca::explained_ratio(estimate()));
  }
  /// The share of each series' variance that the components explain together.
  [[nodiscard]] Vector<Scalar> r_squared() const { return cast(r_squared_table().rightCols(1)); }
  /// Series x components: the R-squared of each series on each component alone.
  [[nodiscard]] Matrix<Scalar> r_squared_by_component() const {
    return cast(r_squared_table().leftCols(components()));
  }
  /// Bai and Ng's criteria in three columns, for k components in row k - 1. Empty unless they
  /// chose.
  [[nodiscard]] Matrix<Scalar> criteria() const { return cast(estimate().criteria); }

  /// Rows x components. A row with nothing observed is NaN.
  [[nodiscard]] Matrix<Scalar> scores() const { return scores(state_->group_of(state_->sample)); }
  /// The scores of any rows of the compressed series, which may have gaps.
  template <Dense Rows>
  [[nodiscard]] Matrix<Scalar> scores(const Rows& rows) const {
    return cast(detail::pca::score_rows(estimate(), detail::to_matrix(rows), state_->series,
                                        state_->unit_variance));
  }
  /// The compressed series with their gaps filled, in their own units.
  [[nodiscard]] Matrix<Scalar> completed() const {
    return cast(detail::pca::fill_gaps(estimate(), state_->group_of(state_->sample)));
  }

  /// The same rows with other drivers: those passed on, and then the scores.
  [[nodiscard]] Sample<Scalar> transform(const Sample<Scalar>& sample) const {
    detail::pca::check.equal("the number of drivers", sample.driver_count(),
                             state_->sample.driver_count());
    const Index passed = std::ssize(state_->others);
    Matrix<Scalar> drivers(sample.size(), passed + components());
    for (Index j = 0; j < passed; ++j) {
      drivers.col(j) = sample.drivers().col(state_->others[j]);
    }
    drivers.rightCols(components()) = scores(state_->group_of(sample));
    return sample.with_drivers(std::move(drivers), state_->names);
  }
  /// A row's scores depend on no earlier row.
  [[nodiscard]] Index lookback() const { return 0; }

  [[nodiscard]] Status status() const { return estimate().status; }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  [[nodiscard]] Summary summary() const {
    return detail::pca::summarize(estimate(), state_->series,
                                  std::span(state_->names).subspan(state_->others.size()),
                                  state_->standardize);
  }

 private:
  struct State {
    State(const Pca& model, const Sample<Scalar>& data)
        : sample(data),
          series(model.drivers.empty() ? data.driver_names() : model.drivers),
          standardize(model.standardize),
          unit_variance(model.unit_variance) {
      split_drivers(model.drivers);
      const Index anchor = model.anchor.empty() ? -1 : position(model.anchor, series);
      estimate = detail::pca::estimate(group_of(data), series,
                                       {model.components, standardize, anchor, model.max_iterations,
                                        model.tolerance, model.centring});
      for (Index k = 1; k <= estimate.axes.loadings.cols(); ++k) {
        std::string name = model.prefix + std::to_string(k);
        if (std::ranges::find(names, name) != names.end()) {
          detail::pca::check.fail("a driver is already named '" + name + "'; set another prefix");
        }
        names.push_back(std::move(name));
      }
    }

    static Index position(const std::string& name, const std::vector<std::string>& among) {
      const auto found = std::ranges::find(among, name);
      if (found == among.end()) {
        detail::pca::check.fail("'" + name + "' is not among the drivers");
      }
      return found - among.begin();
    }

    void split_drivers(const std::vector<std::string>& chosen) {
      for (const std::string& name : chosen) {
        group.push_back(position(name, sample.driver_names()));
      }
      for (Index j = 0; j < sample.driver_count(); ++j) {
        if (chosen.empty()) {
          group.push_back(j);
        } else if (std::ranges::find(group, j) == group.end()) {
          others.push_back(j);
          names.push_back(sample.driver_names()[j]);
        }
      }
    }

    [[nodiscard]] Matrix<double> group_of(const Sample<Scalar>& data) const {
      Matrix<double> values(data.size(), std::ssize(group));
      for (Index j = 0; j < values.cols(); ++j) {
        values.col(j) = data.drivers().col(group[j]).template cast<double>();
      }
      return values;
    }

    Sample<Scalar> sample;
    std::vector<std::string> series;
    bool standardize;
    bool unit_variance;
    std::vector<Index> group;
    std::vector<Index> others;
    std::vector<std::string> names;  ///< of the transformed drivers
    detail::pca::Estimate<double> estimate;
  };

  template <Dense Values>
  static Matrix<Scalar> cast(const Values& values) {
    return detail::to_matrix<Scalar>(values);
  }
  [[nodiscard]] const detail::pca::Estimate<double>& estimate() const { return state_->estimate; }
  [[nodiscard]] Matrix<double> r_squared_table() const {
    return detail::pca::r_squared_table(estimate(), state_->group_of(state_->sample));
  }

  std::shared_ptr<const State> state_;
};

/// The principal components of the columns of a matrix, which are named x1, x2, ...
template <Dense Values>
PcaFit<> principal_components(const Values& values, const Pca& options = {}) {
  return options.fit(Sample<>(Matrix<>(values.rows(), 0), values));
}

}  // namespace creditcycle
