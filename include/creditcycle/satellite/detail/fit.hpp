#pragma once

#include <creditcycle/core/column.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/satellite/detail/estimate.hpp>
#include <creditcycle/satellite/detail/model.hpp>
#include <creditcycle/satellite/detail/report.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::satellite {

struct Request {
  ColumnList rises_with{};
  ColumnList falls_with{};
  std::vector<PeriodSpan> exclude{};
  std::optional<Index> periods_per_year{};
  bool robust = true;
  bool tolerant = false;

  [[nodiscard]] Record to_record() const {
    Record spans = Record::list();
    for (const PeriodSpan& span : exclude) {
      spans.add(Record::list().add(span.first).add(span.last));
    }
    return Record::fields()
        .set("rises_with", rises_with)
        .set("falls_with", falls_with)
        .set("exclude", std::move(spans))
        .set("periods_per_year", periods_per_year)
        .set("robust", robust)
        .set("tolerant", tolerant);
  }
};

/// From the periods, which may be half-years or trading days; nothing for an undated sample.
template <Real T>
std::optional<Index> rows_per_year(const Sample<T>& sample) {
  if (!sample.has_periods() || sample.size() < 2) {
    return std::nullopt;
  }
  const Period last = sample.period(sample.size() - 1);
  const auto length = static_cast<double>(last - sample.period(0));
  check.that(length >= static_cast<double>(sample.size() - 1), "the periods must increase");
  const double rows = periods_per_year(last.frequency()) * static_cast<double>(sample.size() - 1);
  const auto nearest = (std::max)(static_cast<Index>(std::lround(rows / length)), Index{1});
  const auto stride =
      static_cast<Index>(std::lround(length / static_cast<double>(sample.size() - 1)));
  for (Index t = 1; t < sample.size() && last.frequency() <= Frequency::monthly; ++t) {
    if (sample.period(t) - sample.period(t - 1) != stride) {
      check.fail("the periods go from " + sample.period(t - 1).to_string() + " to " +
                 sample.period(t).to_string() + "; they must be evenly spaced");
    }
  }
  return nearest;
}

inline std::vector<int> signs_of(const Request& request, const std::vector<std::string>& names) {
  std::vector<int> signs(names.size());
  for (const Index j : request.rises_with.positions(check, "a driver of rises_with", names)) {
    signs[j] = 1;
  }
  for (const Index j : request.falls_with.positions(check, "a driver of falls_with", names)) {
    check.that(signs[j] <= 0, "the rate cannot both rise and fall with '" + names[j] + "'");
    signs[j] = -1;
  }
  return signs;
}

/// Makes gaps of the excluded rows, and returns how many there are.
template <Real T>
Index blank_excluded(const Request& request, const Sample<T>& sample, Problem<T>& problem) {
  check.that(request.exclude.empty() || sample.has_periods(),
             "periods can be excluded only from a sample that has periods");
  for (const PeriodSpan& span : request.exclude) {
    check.that(span.first.first_day() <= span.last.last_day(),
               "the excluded span " + span.to_string() + " ends before it starts");
  }
  Index count = 0;
  for (Index t = 0; t < sample.size(); ++t) {
    const auto holds = [&](const PeriodSpan& span) { return span.overlaps(sample.period(t)); };
    if (std::ranges::any_of(request.exclude, holds)) {
      problem.rates(t) = missing<T>;
      problem.drivers.row(t).setConstant(missing<T>);
      ++count;
    }
  }
  return count;
}

/// Refuses a constant or repeated driver, or where `tolerant` warns of it.
template <Real T>
void review_drivers(const Problem<T>& problem, const std::vector<std::string>& names,
                    const SatelliteParameters& p, bool tolerant, Summary& summary) {
  const auto complain = [&](Index j, const std::string& fault, const char* outcome) {
    const std::string cause = "the driver '" + names[j] + "' " + fault;
    check.that(tolerant, cause + "; each must add something new");
    summary.warnings.push_back(cause + outcome);
  };
  for (Index j = 0; j < problem.drivers.cols(); ++j) {
    if (p.drivers[j].deviation == 0) {
      complain(j, "is constant", ", so no scenario for it has any effect");
      continue;
    }
    for (Index i = 0; i < j; ++i) {
      if (problem.drivers.col(i) == problem.drivers.col(j)) {
        complain(j, "repeats '" + names[i] + "'", ", so the two share its effect");
      }
    }
    if (problem.signs[j] != 0 &&
        p.coefficients.segment(j * p.memories.size(), p.memories.size()).isZero(0)) {
      summary.warnings.push_back(
          "given the other drivers, the data contradict the sign expected of '" + names[j] +
          "', so it has no effect");
    }
  }
}

/// Filters the sample at the equation's parameters. Forecasts must start from where the rate and
/// the economy are, so a span that is excluded up to the end still gives its drivers and its last
/// rate.
template <Real T>
Model<T> filtered(const Sample<T>& sample, Problem<T> problem, Equation<T> equation) {
  const Index last = sample.size() - 1;
  for (Index t = last; t >= 0 && std::isnan(problem.rates(t)); --t) {
    problem.drivers.row(t) = sample.drivers().row(t);
  }
  problem.rates(last) = sample.targets()(last, 0);
  State<T> state;
  equation.series = take_in(state, equation.parameters, problem.rates, problem.drivers);
  equation.rates = sample.targets();
  check.that(state.filter.started(), "the rate is missing in every row");
  return {std::make_shared<const Equation<T>>(std::move(equation)), std::move(state),
          creditcycle::Layout(sample)};
}

template <Real T>
Model<T> fit(const Sample<T>& sample, const Request& request) {
  constexpr Index fewest_rows = 4;
  constexpr Index most_drivers = 1000;
  check_rows(sample, request.tolerant);
  check.rows(sample.size(), fewest_rows);
  check.between("the number of drivers", sample.driver_count(), 0, most_drivers);
  const std::optional<Index> per_year =
      request.periods_per_year ? request.periods_per_year : rows_per_year(sample);
  Problem<T> problem{sample.targets(), sample.drivers(), per_year.value_or(4),
                     signs_of(request, sample.driver_names()), request.robust};
  check.between("periods_per_year", problem.per_year, 1, 366);
  const Index excluded = blank_excluded(request, sample, problem);
  const Index used = sample.size() - problem.rates.array().isNaN().count();
  check.rows(used, fewest_rows);

  const Estimate found = estimate(problem);
  const SatelliteParameters& p = found.parameters;
  Summary summary = summarize(p, sample);
  summary.observations = used;
  summary.statistics.push_back({"effective coefficients", found.effective_coefficients});
  summary.statistics.push_back({"mean robust weight", found.mean_weight});
  review_drivers(problem, sample.driver_names(), p, request.tolerant, summary);
  if (!request.exclude.empty()) {
    summary.notes.push_back("periods excluded from the estimate: " + std::to_string(excluded));
  }
  if (const Index gaps = sample.drivers().array().isNaN().count(); gaps > 0) {
    summary.notes.push_back("missing values of drivers, replaced by their forecasts: " +
                            std::to_string(gaps));
  }
  if (!per_year) {
    summary.warnings.emplace_back(
        "the sample has no periods, so its rows are taken for quarters; set periods_per_year");
  }
  if (p.noise.level_variance == 0) {
    summary.warnings.emplace_back(
        "the rate shows no variation to learn from, so the forecast has no band and answers no "
        "scenario");
  }
  return filtered<T>(sample, std::move(problem),
                     {p, std::move(summary), request.to_record(), request.tolerant});
}

template <Real T>
Model<T> given(const Sample<T>& sample, const SatelliteParameters& p, const Request& request) {
  check_rows(sample, request.tolerant);
  check.rows(sample.size(), 1);
  check_parameters<T>(check, p, sample.driver_count());
  Problem<T> problem{sample.targets(), sample.drivers()};
  blank_excluded(request, sample, problem);
  Summary summary = summarize(p, sample);
  summary.notes.emplace_back("the parameters were given, not estimated");
  return filtered<T>(sample, std::move(problem),
                     {p, std::move(summary), request.to_record(), request.tolerant});
}

CREDITCYCLE_INSTANCE(Model<double> fit(const Sample<double>&, const Request&));
CREDITCYCLE_INSTANCE(Model<double> given(const Sample<double>&, const SatelliteParameters&,
                                         const Request&));

}  // namespace creditcycle::detail::satellite
