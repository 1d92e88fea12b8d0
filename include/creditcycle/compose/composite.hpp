#pragma once

#include <creditcycle/compose/any_model.hpp>
#include <creditcycle/core/detail/misuse.hpp>
#include <creditcycle/core/detail/reshape.hpp>
#include <creditcycle/core/detail/summaries.hpp>

namespace creditcycle {

/// The abilities of its parts that a composite keeps. One that is false fails to compile.
struct Abilities {
  bool scenario = true;    ///< `forecast(scenario)` and `simulate(scenario)`.
  bool paths = true;       ///< `simulate`.
  bool update = true;      ///< `update(rows)`.
  bool likelihood = true;  ///< `log_likelihood()`.
};

namespace detail {

/// What a composite of these fits forecasts: as much as all of them can.
template <Real T, Fitted... Fits>
auto common_forecast() {
  if constexpr (sizeof...(Fits) == 0 || !(Forecasts<Fits> && ...)) {
    return std::type_identity<AnyForecast<T>>();
  } else if constexpr (!(HasQuantiles<ForecastOf<Fits>> && ...)) {
    return std::type_identity<PointForecast<T>>();
  } else {
    return std::conditional<(std::same_as<ForecastOf<Fits>, AnyForecast<T>> || ...), AnyForecast<T>,
                            DistributionForecast<T>>();
  }
}

template <class Data>
concept HasLayout = std::constructible_from<Layout, const Data&>;

inline Layout unnamed_layout(Index targets, Index drivers) {
  return Layout(Sample<>(Matrix<>(0, targets), Matrix<>(0, drivers)));
}

/// The fit's own layout, or else that of one unnamed target.
template <Real T, Fitted F>
Layout layout_of(const F& fit, Index drivers) {
  return erased(erase<T>(fit)).layout().value_or(unnamed_layout(1, drivers));
}

}  // namespace detail

/// The base of a fit that is made of other fits. By itself it changes nothing: it matches names and
/// periods, labels the results, and passes on status, warnings, abilities and free drivers.
/// `Derived` redefines what it changes: `predict`, `draw`, `advance`, `summary`, `keeps`, or any
/// other member that has no template parameter. One that redefines `predict` and not `draw` gives
/// no paths. With the types of the `Parts`, a missing ability fails to compile; without, it throws.
template <detail::Class Derived, Real ScalarType = double, Fitted... Parts>
class Composite {
 public:
  using Scalar = ScalarType;
  /// The type that `forecast` gives: as much as all the parts can.
  using Forecast = typename decltype(detail::common_forecast<Scalar, Parts...>())::type;
  /// The type of the first part.
  using Part = std::tuple_element_t<0, std::tuple<Parts..., AnyFit<Scalar>>>;
  /// All abilities, unless `Derived` has its own `keeps`.
  static constexpr Abilities keeps{};

  // NOLINTBEGIN(bugprone-crtp-constructor-accessibility): `Derived` may be an aggregate
  /// `data` is the sample that the composite was given, or its layout.
  template <Fitted F, detail::HasLayout Data>
  Composite(F fit, const Data& data) : parts_{hold(std::move(fit))}, layout_(data) {}
  template <Fitted F, detail::HasLayout Data>
  Composite(std::vector<F> fits, const Data& data) : layout_(data) {
    parts_.reserve(fits.size());
    for (F& fit : fits) {
      parts_.push_back(hold(std::move(fit)));
    }
  }
  /// Reads what `record(type)` wrote.
  Composite(const RecordView& record, std::string_view type, Index count = 1)
      : layout_((record.expect_type(type), Layout::from_record(record["layout"]))) {
    for (const RecordView& item : record["parts"].items(count)) {
      parts_.push_back(detail::open_as<Part, Scalar>(item));
    }
    record["parts"].require(!parts_.empty(), "must hold a fit");
  }  // NOLINTEND(bugprone-crtp-constructor-accessibility)

  /// The part at a position; by default the first.
  [[nodiscard]] AnyFit<Scalar> part(Index position = 0) const {
    detail::Check("part").between("the position", position, 0, std::ssize(parts_) - 1);
    return detail::completed<Part>(parts_[position]);
  }
  /// The fits inside, in the order given.
  [[nodiscard]] std::vector<AnyFit<Scalar>> parts() const {
    std::vector<AnyFit<Scalar>> all = parts_;
    std::ranges::transform(all, all.begin(), detail::completed<Part, Scalar>);
    return all;
  }
  /// The first part, in its own type.
  [[nodiscard]] const Part& inner() const& { return detail::unerase<Part>(parts_[0]); }
  [[nodiscard]] Part inner() const&& { return inner(); }
  [[nodiscard]] Layout layout() const { return layout_; }

  /// The first part's.
  [[nodiscard]] Summary summary() const { return parts_[0].summary(); }
  /// The worst of the parts'.
  [[nodiscard]] Status status() const {
    return std::ranges::max_element(parts_, {}, &AnyFit<Scalar>::status)->status();
  }
  [[nodiscard]] bool converged() const { return self().status() == Status::converged; }
  /// Whether a scenario may give drivers or targets, which every part must then take.
  [[nodiscard]] bool accepts_scenario() const {
    return Derived::keeps.scenario && all(&detail::Traits::scenario);
  }
  /// Whether NaN among a scenario's drivers is free; by default, if it is for every part.
  [[nodiscard]] bool forecasts_drivers() const { return all(&detail::Traits::frees); }
  /// Whether it gives paths, which every part must.
  [[nodiscard]] bool simulates() const {
    return keeps_paths<Derived> && all(&detail::Traits::paths);
  }
  /// The forecast for a future that has been matched; by default the first part's.
  [[nodiscard]] AnyForecast<Scalar> predict(const Future<Scalar>& future) const {
    return parts_[0].predict(future);
  }
  /// The paths for such a future; by default the first part's.
  [[nodiscard]] Paths<Scalar> draw(const Future<Scalar>& future,
                                   const SimulationOptions& options) const {
    return part().draw(future, options);
  }
  /// Takes in rows that have been matched; `update` calls it on a copy.
  void advance(const Sample<Scalar>& rows) {
    update_parts([&](Index) { return rows; });
  }

  /// The sum over the parts.
  template <std::same_as<Derived> D = Derived>
    requires(HasLikelihood<Parts> && ...) && (D::keeps.likelihood)
  [[nodiscard]] double log_likelihood() const {
    double sum = 0;
    for (const AnyFit<Scalar>& fit : parts_) {
      sum += fit.log_likelihood();
    }
    return sum;
  }

 private:
  // Paths that ignored a redefined `predict` would contradict the forecast.
  template <std::same_as<Derived> D>
  static constexpr bool keeps_paths =
      D::keeps.paths && (std::same_as<decltype(&D::predict), decltype(&Composite::predict)> ||
                         !std::same_as<decltype(&D::draw), decltype(&Composite::draw)>);

 public:
  /// `predict`, with a scenario matched by its names and periods, and the result labelled.
  template <std::same_as<Derived> D = Derived>
    requires(AcceptsScenario<Parts, Scalar> && ...) && (D::keeps.scenario)
  [[nodiscard]] typename D::Forecast forecast(const Scenario<Scalar>& scenario) const {
    return answer<typename D::Forecast>(matched(scenario));
  }
  template <std::same_as<Derived> D = Derived>
    requires(Forecasts<Parts> && ...)
  [[nodiscard]] typename D::Forecast forecast(Index horizon) const {
    return answer<typename D::Forecast>(Future<Scalar>::of(horizon));
  }

  /// `draw`, matched and labelled in the same way.
  template <std::same_as<Derived> D = Derived>
    requires(Simulates<Parts, Scalar> && ...) && keeps_paths<D>
  [[nodiscard]] Paths<Scalar> simulate(Index horizon, const SimulationOptions& options = {}) const {
    return self().draw(Future<Scalar>::of(horizon), options).with_labels(layout_.labels());
  }
  template <std::same_as<Derived> D = Derived>
    requires(SimulatesScenario<Parts, Scalar> && ...) && keeps_paths<D> && (D::keeps.scenario)
  [[nodiscard]] Paths<Scalar> simulate(const Scenario<Scalar>& scenario,
                                       const SimulationOptions& options = {}) const {
    return self().draw(matched(scenario), options).with_labels(layout_.labels());
  }

  /// The same estimates, forecasting from the end of `rows`, which follow the data.
  template <std::same_as<Derived> D = Derived>
    requires(Updates<Parts, Sample<Scalar>> && ...) && (D::keeps.update)
  [[nodiscard]] D update(const Sample<Scalar>& rows) const {
    return updated(rows);
  }

  static Derived from_record(const RecordView& record) { return Derived(record); }

 protected:
  /// `parts()` for all but paths, `update` and records, which these must not be asked for. Those
  /// who only forecast are so spared compiling them.
  [[nodiscard]] const std::vector<AnyFit<Scalar>>& bare_parts() const { return parts_; }
  /// The layout and the parts, to which `to_record` adds its own fields.
  [[nodiscard]] Record record(std::string_view type) const {
    return Record::of_type(type).set("layout", layout_).set("parts", parts());
  }
  /// Updates each part with the rows that `rows_of` gives for its position.
  template <std::invocable<Index> Rows>
  void update_parts(const Rows& rows_of) {
    for (Index i = 0; i < std::ssize(parts_); ++i) {
      parts_[i] = part(i).update(rows_of(i));
    }
  }
  /// Adds each part's summary to `whole`, with `label_of` its position before its lines.
  template <std::invocable<Index> Label>
  [[nodiscard]] Summary with_parts(Summary whole, const Label& label_of) const {
    for (Index i = 0; i < std::ssize(parts_); ++i) {
      detail::add_part(whole, parts_[i].summary(), label_of(i));
    }
    return whole;
  }
  /// What `update` does, for a composite that has one where its parts have none.
  [[nodiscard]] Derived updated(const Sample<Scalar>& rows) const {
    const Sample<Scalar> ordered = layout_.match(detail::Check("update"), rows);
    Derived next = self();
    if (ordered.size() > 0) {
      next.advance(ordered);
    }
    next.layout_ = layout_.after(ordered);
    return next;
  }

 private:
  template <Real T, Fitted F>
  friend struct detail::Holder;

  [[nodiscard]] detail::Traits traits() const {
    const bool frees = self().forecasts_drivers();
    const auto any = [&](bool detail::Traits::* trait) {
      return Derived::keeps.scenario && std::ranges::any_of(parts_, [&](const auto& fit) {
               return erased(fit).traits.*trait;
             });
    };
    return {all(&detail::Traits::forecasts),
            self().accepts_scenario(),
            self().simulates(),
            frees,
            frees || any(&detail::Traits::wants_free),
            !frees && any(&detail::Traits::wants_held)};
  }

  /// A fit of the type `Part` can be completed later, and any other must be now.
  template <Fitted F>
  static AnyFit<Scalar> hold(F fit) {
    using Now = std::conditional_t<std::same_as<F, Part>, AnyFit<Scalar>, F>;
    return detail::completed<Now>(detail::erase<Scalar>(std::move(fit)));
  }
  [[nodiscard]] const Derived& self() const { return static_cast<const Derived&>(*this); }
  [[nodiscard]] bool all(bool detail::Traits::* trait) const {
    return std::ranges::all_of(parts_, [&](const auto& fit) { return erased(fit).traits.*trait; });
  }
  [[nodiscard]] Future<Scalar> matched(const Scenario<Scalar>& scenario) const {
    return Future<Scalar>::of(
        layout_.match(detail::Check("forecast"), scenario, self().forecasts_drivers()));
  }
  template <HasPoint F>
  [[nodiscard]] F answer(const Future<Scalar>& future) const {
    AnyForecast<Scalar> result = self().predict(future).with_labels(layout_.labels());
    if constexpr (std::same_as<F, AnyForecast<Scalar>> || std::same_as<F, PointForecast<Scalar>> ||
                  std::same_as<F, DistributionForecast<Scalar>>) {
      return static_cast<F>(std::move(result));
    } else {
      return *std::static_pointer_cast<const F>(result.own_);
    }
  }

  std::vector<AnyFit<Scalar>> parts_;
  Layout layout_;
};

}  // namespace creditcycle
