#pragma once

#include <creditcycle/linear/detail/naive.hpp>
#include <creditcycle/linear/detail/naive_forecast.hpp>
#include <creditcycle/linear/detail/naive_record.hpp>
#include <creditcycle/linear/parameters.hpp>

#include <string_view>
#include <utility>

namespace creditcycle {

/// A fitted benchmark. It takes any number of targets, whose paths are joint. It uses no drivers,
/// so every scenario has the same forecast.
template <Real ScalarType = double>
class NaiveFit {
 public:
  using Scalar = ScalarType;

  /// For the models, whose `fit` and `from_parameters` build it.
  explicit NaiveFit(detail::naive::State<double> state) : state_(std::move(state)) {}

  /// Each target's mean or last value, and the deviation of one step.
  [[nodiscard]] Summary summary() const { return detail::naive::summarize(state_); }
  /// Always converged, since nothing is searched for.
  [[nodiscard]] Status status() const { return Status::converged; }
  [[nodiscard]] bool converged() const { return true; }
  [[nodiscard]] Layout layout() const { return state_.layout; }

  /// As the model's `from_parameters` takes them.
  [[nodiscard]] NaiveParameters parameters() const {
    return {state_.rule.walks ? Vector<double>() : state_.centre,
            detail::naive::shock_covariance(state_),
            detail::given_names(layout().target_names(), layout().columns().has_target_names()),
            state_.rule.empirical ? detail::to_matrix(state_.history.targets()) : Matrix<double>()};
  }

  /// The targets' means. A model that starts from the last value has no coefficients.
  [[nodiscard]] Vector<Scalar> coefficients() const {
    return detail::to_vector<Scalar>(parameters().mean);
  }
  /// Of the means, of the kind that `errors` asks for; NaN if the parameters were given.
  [[nodiscard]] Vector<Scalar> standard_errors() const {
    return detail::to_vector<Scalar>(detail::naive::mean_covariance(state_).diagonal().cwiseSqrt());
  }
  /// Of the means, targets x targets, and of that same kind.
  [[nodiscard]] Matrix<Scalar> coefficient_covariance() const {
    return detail::to_matrix<Scalar>(detail::naive::mean_covariance(state_));
  }
  /// Of one step's shocks.
  [[nodiscard]] Matrix<Scalar> residual_covariance() const {
    return detail::to_matrix<Scalar>(parameters().covariance);
  }

  /// A column for each target: the deviations from its mean, or its changes from row 1 on.
  [[nodiscard]] Matrix<Scalar> residuals() const {
    return detail::to_matrix<Scalar>(shocks("residuals"));
  }
  /// For the same rows.
  [[nodiscard]] Matrix<Scalar> fitted() const {
    const Matrix<double> errors = shocks("fitted");
    return detail::to_matrix<Scalar>(state_.sample.targets().bottomRows(errors.rows()) - errors);
  }

  /// Each target's distribution at steps 1 to `horizon`.
  [[nodiscard]] DistributionForecast<Scalar> forecast(Index horizon) const {
    return forecast(Scenario<Scalar>{.horizon = horizon});
  }
  /// The same for the scenario's steps. Throws `InputError` if it imposes a target.
  [[nodiscard]] DistributionForecast<Scalar> forecast(const Scenario<Scalar>& scenario) const {
    return detail::naive::predict(state_, scenario.template cast<double>()).template cast<Scalar>();
  }

  /// The mean forecast in the scalar type of `drivers`, of which only the number of rows matters.
  template <Dense Drivers>
    requires Number<typename Drivers::Scalar>
  [[nodiscard]] Matrix<typename Drivers::Scalar> mean_path(const Drivers& drivers) const {
    const Matrix<double> means =
        detail::naive::predict(state_, Scenario<double>{.horizon = drivers.rows()}).mean();
    return means.cast<typename Drivers::Scalar>();
  }

  /// Random paths of what `forecast` describes, joint over steps and targets.
  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const {
    return simulate(Scenario<Scalar>{.horizon = horizon}, options);
  }
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const {
    return detail::naive::simulate(state_, scenario.template cast<double>(), options)
        .template cast<Scalar>();
  }

  /// The same mean and shocks, from the end of `rows`, which follow the data.
  [[nodiscard]] NaiveFit update(const Sample<Scalar>& rows) const {
    return NaiveFit(detail::naive::updated(state_, rows.template cast<double>()));
  }

  [[nodiscard]] Record to_record() const { return detail::naive::record_of(state_); }
  static NaiveFit from_record(const RecordView& record) {
    return NaiveFit(detail::naive::read_state<double>(record));
  }

 private:
  [[nodiscard]] Matrix<double> shocks(std::string_view member) const {
    if (state_.stored) {
      detail::refuse_without_data(member);
    }
    return detail::naive::shocks_of(state_);
  }

  detail::naive::State<double> state_;
};

}  // namespace creditcycle
