#pragma once

#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/factors/centring.hpp>
#include <creditcycle/factors/component_count.hpp>
#include <creditcycle/factors/detail/record.hpp>
#include <creditcycle/factors/detail/state.hpp>
#include <creditcycle/factors/parameters.hpp>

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
  /// How many to keep: a number, `explained_share(...)` or `bai_ng(...)`.
  ComponentCount components = 1;
  /// Whether to use the correlation matrix rather than the covariance matrix.
  bool standardize = true;
  /// The names of the drivers to compress, with none meaning all. The others are passed on.
  std::vector<std::string> drivers{};
  /// The components are named `prefix`1, `prefix`2, ...
  std::string prefix = "pc";
  /// The series whose loadings are positive. Without one, each component's largest loading is.
  std::string anchor{};
  /// Whether each score is scaled to variance 1, or has its eigenvalue for variance.
  bool unit_variance = true;
  /// The most steps of the EM that fills gaps. A fit that needs more is not converged.
  Index max_iterations = 1000;
  /// EM stops when the loadings change by less than this share of their length.
  double tolerance = 1e-8;
  /// Where a series with gaps takes its mean and scale from.
  Centring centring = Centring::reestimated;

  /// Throws `InputError` on an infinite value, a constant or unknown series, or more components
  /// than the drivers' rank.
  template <Real Scalar>
  [[nodiscard]] PcaFit<Scalar> fit(const Sample<Scalar>& sample) const {
    return PcaFit<Scalar>(*this, sample);
  }

  /// The fit with given parameters, whose number of components overrides `components`.
  template <Real Scalar>
  [[nodiscard]] PcaFit<Scalar> from_parameters(const Sample<Scalar>& sample,
                                               const PcaParameters& parameters) const {
    return PcaFit<Scalar>(
        detail::pca::given_state(options(), sample.template cast<double>(), parameters));
  }

 private:
  template <Real Scalar>
  friend class PcaFit;

  [[nodiscard]] detail::pca::Options options() const {
    return {{components, standardize, -1, max_iterations, tolerance, centring},
            drivers,
            prefix,
            anchor,
            unit_variance};
  }
};

/// A fitted `Pca`. It scores any rows with the means, weights and loadings of those it was fitted
/// on.
template <Real Scalar>
class PcaFit {
 public:
  /// The same as `model.fit(sample)`.
  PcaFit(const Pca& model, const Sample<Scalar>& sample)
      : PcaFit(detail::pca::fit_state(model.options(), sample.template cast<double>())) {}

  [[nodiscard]] Record to_record() const { return detail::pca::state_record(*state_); }
  static PcaFit from_record(const RecordView& record) {
    return PcaFit(detail::pca::read_state<double>(record));
  }

  [[nodiscard]] Layout layout() const { return state_->layout; }
  /// The means, weights and loadings, as `Pca::from_parameters` takes them.
  [[nodiscard]] PcaParameters parameters() const { return estimated(); }
  /// How many were kept.
  [[nodiscard]] Index components() const { return estimated().loadings.cols(); }
  /// The drivers that were compressed, in the order of the loadings' rows.
  [[nodiscard]] std::vector<std::string> series_names() const { return state_->series; }
  /// Series x components, with orthonormal columns.
  [[nodiscard]] Matrix<Scalar> loadings() const { return cast(estimated().loadings); }
  /// The variance of each component before it is scaled to 1: an eigenvalue.
  [[nodiscard]] Vector<Scalar> explained_variance() const { return cast(estimated().variances); }
  /// Each component's share of the variance of all the series, with their gaps filled.
  [[nodiscard]] Vector<Scalar> explained_ratio() const { return cast(estimated().explained_ratio); }
  /// The share of each series' variance that the components explain together.
  [[nodiscard]] Vector<Scalar> r_squared() const { return cast(r_squared_table().rightCols(1)); }
  /// Series x components: the R-squared of each series on each component alone.
  [[nodiscard]] Matrix<Scalar> r_squared_by_component() const {
    return cast(r_squared_table().leftCols(components()));
  }
  /// Bai and Ng's criteria in three columns, for k components in row k - 1. Empty unless they
  /// chose.
  [[nodiscard]] Matrix<Scalar> criteria() const { return cast(state_->estimate.criteria); }

  /// Rows x components. A row with nothing observed is NaN.
  [[nodiscard]] Matrix<Scalar> scores() const { return scores(state_->own_series("scores")); }
  /// The scores of any rows of the compressed series, which may have gaps.
  template <Dense Rows>
  [[nodiscard]] Matrix<Scalar> scores(const Rows& rows) const {
    return cast(detail::pca::score_rows(estimated(), detail::to_matrix(rows), state_->series,
                                        state_->options.unit_variance));
  }
  /// The compressed series with their gaps filled, in their own units.
  [[nodiscard]] Matrix<Scalar> completed() const {
    return cast(with_common_part("completed", detail::pca::Cells::gaps));
  }
  /// The components' fit to every cell of the compressed series, in their own units.
  [[nodiscard]] Matrix<Scalar> fitted() const {
    return cast(with_common_part("fitted", detail::pca::Cells::all));
  }
  /// The series less that fit; NaN at the gaps.
  [[nodiscard]] Matrix<Scalar> residuals() const {
    return cast(state_->own_series("residuals") -
                with_common_part("residuals", detail::pca::Cells::all));
  }

  /// The same rows with other drivers: those passed on, and then the scores. Drivers are matched by
  /// name if both samples have names.
  [[nodiscard]] Sample<Scalar> transform(const Sample<Scalar>& sample) const {
    return sample.with_drivers(
        cast(detail::pca::transformed_drivers(*state_, sample.template cast<double>())),
        state_->names);
  }
  /// A row's scores depend on no earlier row.
  [[nodiscard]] Index lookback() const { return 0; }

  /// Not converged if the filling of the gaps had not settled by `max_iterations`.
  [[nodiscard]] Status status() const { return state_->estimate.status; }
  [[nodiscard]] bool converged() const { return status() == Status::converged; }
  /// The loadings, each component's share of the variance, and any warnings.
  [[nodiscard]] Summary summary() const { return state_->summary(); }

 private:
  friend Pca;
  using State = detail::pca::State<double>;

  explicit PcaFit(State state) : state_(std::make_shared<const State>(std::move(state))) {}

  template <Dense Values>
  static Matrix<Scalar> cast(const Values& values) {
    return detail::to_matrix<Scalar>(values);
  }
  static Matrix<Scalar> cast(Matrix<Scalar>&& values) { return std::move(values); }
  [[nodiscard]] Matrix<double> with_common_part(const char* member,
                                                detail::pca::Cells cells) const {
    return detail::pca::with_common_part(estimated(), state_->own_series(member), cells);
  }
  [[nodiscard]] const PcaParameters& estimated() const { return state_->estimate.parameters; }
  [[nodiscard]] Matrix<double> r_squared_table() const {
    return detail::pca::r_squared_table(estimated(), state_->own_series("r_squared"));
  }

  std::shared_ptr<const State> state_;
};

/// The principal components of the columns of a matrix, which are named x1, x2, ...
template <Dense Values>
PcaFit<> principal_components(const Values& values, const Pca& options = {}) {
  return options.fit(Sample<>(Matrix<>(values.rows(), 0), values));
}

}  // namespace creditcycle
