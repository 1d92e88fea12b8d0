#pragma once

#include <creditcycle/compose/detail/mix.hpp>

#include <array>

namespace creditcycle {

/// How `average` weighs its members, and treats one that fails.
struct AverageOptions {
  /// One for each model, rescaled to sum to 1; equal by default.
  std::vector<double> weights{};
  /// Whether a member that throws `InputError` or has no sound fit is left out, with a warning.
  /// Otherwise the average fails as that member does.
  bool skip_failures = false;
};

/// A fitted `average`. It has the abilities that all of `Fits` have, and no likelihood.
template <Real Scalar, Forecasts... Fits>
class AverageFit : public Composite<AverageFit<Scalar, Fits...>, Scalar, Fits...> {
  using Base = typename AverageFit::Composite;
  friend Base;

 public:
  /// There is no likelihood of the targets.
  static constexpr Abilities keeps{.likelihood = false};

  /// Fits the models, each warm if `previous` has a fit of it.
  AverageFit(const std::vector<AnyModel<Scalar>>& models, const AverageOptions& options,
             const Sample<Scalar>& sample, const AverageFit* previous)
      : AverageFit(estimate(models, options, sample, previous), Layout(sample)) {}

  /// The fits that are averaged.
  [[nodiscard]] std::vector<AnyFit<Scalar>> members() const { return this->parts(); }
  /// One for each of `members()`. They sum to 1.
  [[nodiscard]] std::vector<double> weights() const { return members_.weights; }
  void inner() const = delete;

  /// The members' tables, one after another.
  [[nodiscard]] Summary summary() const {
    Summary whole{.title = "Average", .warnings = members_.warnings};
    for (Index i = 0; i < std::ssize(members_.weights); ++i) {
      whole.notes.push_back(label(i) + "with weight " +
                            detail::format_number(members_.weights[i], 3) + ": " +
                            this->bare_parts()[i].summary().title);
    }
    return this->with_parts(std::move(whole), [&](Index i) { return label(i); });
  }

  /// The mixture; only the average of the points if a member has no distribution.
  [[nodiscard]] AnyForecast<Scalar> predict(const Future<Scalar>& future) const {
    detail::Cells cells = detail::mix<Scalar>(
        check, members_.weights, [&](Index i) { return this->bare_parts()[i].predict(future); },
        [&](Index i) { return label(i); }, false);
    cells.warnings.insert(cells.warnings.begin(), members_.warnings.begin(),
                          members_.warnings.end());
    if (cells.marginals.empty()) {
      cells.warnings.emplace_back(
          "a member forecasts only a point, so this is a plug-in average of points");
    }
    return AnyForecast<Scalar>(std::move(cells));
  }
  /// Each path is that of one member, drawn by the weights from a stream of its own.
  [[nodiscard]] Paths<Scalar> draw(const Future<Scalar>& future,
                                   const SimulationOptions& options) const {
    detail::check_simulation(check, options, future.horizon(), 1);
    std::vector<Paths<Scalar>> all;
    std::vector<std::string> warnings = members_.warnings;
    for (Index k = 0; k < std::ssize(members_.weights); ++k) {
      all.push_back(this->part(k).draw(
          future, {options.paths, detail::derive_seed(options.seed, k), options.first}));
      check.equal("a member's number of paths", all[k].size(), options.paths);
      check.equal("a member's number of steps and targets", all[k].values().cols(),
                  all[0].values().cols());
      detail::add_once(warnings, all[k].warnings(), label(k));
    }
    Matrix<Scalar> values(options.paths, all[0].values().cols());
    for (Index i = 0; i < options.paths; ++i) {
      double share =
          Random(detail::derive_seed(options.seed, all.size()), options.first + i).uniform();
      std::size_t k = 0;
      for (; k + 1 < all.size() && share > members_.weights[k]; ++k) {
        share -= members_.weights[k];
      }
      values.row(i) = all[k].values().row(i);
    }
    return {future.horizon(), std::move(values), std::move(warnings)};
  }

  [[nodiscard]] Record to_record() const {
    return this->record("average")
        .set("positions", members_.positions)
        .set("weights", members_.weights)
        .set("warnings", members_.warnings);
  }
  static AverageFit from_record(const RecordView& record) {
    record.expect_type("average");
    const std::array openers{&detail::open_as<Fits, Scalar>...};
    const std::vector<RecordView> items = record["parts"].items();
    const std::vector<RecordView> positions = record["positions"].items(std::ssize(items));
    const Vector<double> weights = record["weights"].vector(std::ssize(items));
    record["weights"].require((weights.array() >= 0).all() && std::abs(weights.sum() - 1) < 1e-9,
                              "must sum to 1, and none be negative");
    Members found{.weights = {weights.begin(), weights.end()},
                  .warnings = record["warnings"].texts()};
    for (std::size_t i = 0; i < items.size(); ++i) {
      found.positions.push_back(
          positions[i].integer(0, openers.size() > 1 ? std::ssize(openers) - 1 : Limits::draws));
      found.fits.push_back(openers[openers.size() > 1 ? found.positions[i] : 0](items[i]));
    }
    return {std::move(found), record["layout"].as<Layout>()};
  }

 private:
  static constexpr detail::Check check{"average"};

  struct Members {
    std::vector<AnyFit<Scalar>> fits{};  ///< until the base takes them
    std::vector<Index> positions{};      ///< in the list of models
    std::vector<double> weights{};
    std::vector<std::string> warnings{};  ///< why the others were left out
  };

  AverageFit(Members found, const Layout& layout)
      : Base(std::exchange(found.fits, {}), layout), members_(std::move(found)) {}

  [[nodiscard]] std::string label(Index i) const {
    return "member " + std::to_string(members_.positions[i] + 1) + ", ";
  }

  static Members estimate(const std::vector<AnyModel<Scalar>>& models,
                          const AverageOptions& options, const Sample<Scalar>& sample,
                          const AverageFit* previous) {
    check.that(!models.empty(), "there are no models; at least one is needed");
    const std::vector<double> weights = detail::normalized_weights(
        check, options.weights.empty() ? std::vector<double>(models.size(), 1) : options.weights);
    check.equal("the number of weights", std::ssize(weights), std::ssize(models));
    Members found;
    for (Index i = 0; i < std::ssize(models); ++i) {
      const AnyFit<Scalar>* start = nullptr;
      for (std::size_t k = 0; previous && k < previous->bare_parts().size(); ++k) {
        start = previous->members_.positions[k] == i ? &previous->bare_parts()[k] : start;
      }
      try {
        AnyFit<Scalar> fit = detail::fit_from(models[i], sample, start);
        check.that(!options.skip_failures || fit.status() != Status::unsound,
                   "it has no sound fit");
        found.fits.push_back(std::move(fit));
        found.positions.push_back(i);
        found.weights.push_back(weights[i]);
      } catch (const InputError& error) {
        if (!options.skip_failures) {
          throw;
        }
        found.warnings.push_back("member " + std::to_string(i + 1) +
                                 " is left out: " + error.what());
      }
    }
    if (found.fits.empty()) {
      check.fail("no member could be fitted; " + found.warnings.front());
    }
    found.weights = detail::normalized_weights(check, std::move(found.weights));
    return found;
  }

  Members members_;
};

/// See `average`. `List` is a tuple or a vector, and `Members` are the types that it holds.
template <std::copy_constructible List, std::copy_constructible... Members>
struct Average {
  List models{};             ///< The members.
  AverageOptions options{};  ///< Their weights, and what a failure does.

  template <Real Scalar>
  using Fit = AverageFit<Scalar, FitOf<Members, Sample<Scalar>>...>;

  /// With a `previous` fit, the model inside starts warm.
  template <Real Scalar, std::same_as<Fit<Scalar>>... Previous>
    requires(sizeof...(Previous) == 0 || (WarmStarts<Members, Sample<Scalar>> || ...))
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample, const Previous&... previous) const {
    const Fit<Scalar>* start{&previous...};
    if constexpr (std::same_as<List, std::tuple<Members...>>) {
      const auto list = [](const Members&... members) {
        return std::vector{AnyModel<Scalar>(members)...};
      };
      return {std::apply(list, models), options, sample, start};
    } else {
      return {{models.begin(), models.end()}, options, sample, start};
    }
  }
};

/// The mixture of the models' forecast distributions, whose mean is the average of their means. A
/// path follows one member throughout. Set `.options` on the result for unequal weights.
template <detail::SampleForecaster... Members>
  requires(sizeof...(Members) > 0)
Average<std::tuple<Members...>, Members...> average(Members... models) {
  return {std::tuple<Members...>(std::move(models)...)};
}
template <detail::HasFit... M, detail::Class Cause = detail::Lack<M...>>
  requires(detail::Unfit<M> || ...)
void average(M...) = delete;

/// The same for a list made at run time, such as one of `AnyModel`.
template <detail::SampleForecaster Member>
Average<std::vector<Member>, Member> average(std::vector<Member> models,
                                             AverageOptions options = {}) {
  return {std::move(models), std::move(options)};
}

}  // namespace creditcycle
