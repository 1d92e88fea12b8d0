#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/detail/valuation.hpp>
#include <creditcycle/workflow/allowance_options.hpp>
#include <creditcycle/workflow/allowance_result.hpp>
#include <creditcycle/workflow/detail/allowance_checks.hpp>
#include <creditcycle/workflow/detail/allowance_grades.hpp>
#include <creditcycle/workflow/detail/allowance_projection.hpp>
#include <creditcycle/workflow/detail/allowance_staging.hpp>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::credit {

/// What the groups of one `allowance` share, all of it checked.
template <Number T>
struct AllowanceInput {
  std::span<const ForecastScenario<T>> scenarios;
  std::vector<double> weights;
  std::span<const Exposure> portfolio;
  const AllowanceOptions* options;
  std::vector<RateSegment> segments;
  Index per_year;
  /// The annual matrix, and the same with the grades that exposures' own PDs need.
  Chain original;
  Shifter<double> extended;
  GradeLadder ladder;
};

/// Takes one group from its forecasts to its exposures' losses.
template <Number T>
class GroupRun {
 public:
  GroupRun(const AllowanceInput<T>& input, const Group& group, Allowance<T>& result)
      : input_(&input),
        group_(&group),
        result_(&result),
        held_(holdings(group.rows)),
        populations_(populations()),
        leaders_(leaders()),
        shifter_(at_its_level(), input.options->migration_loading) {}

  void value(Valuation<T>& valuation) {
    std::vector<Projection<T>> projections;
    projections.reserve(input_->scenarios.size());
    std::vector<Outlook<T>> outlooks;
    const std::vector<bool> nodes = lgd_nodes_used();
    for (std::size_t s = 0; s < input_->scenarios.size(); ++s) {
      const Projection<T>& projection = projections.emplace_back(project(s));
      Outlook<T>& outlook = outlooks.emplace_back(Outlook<T>{&projection.curves()});
      for (Index node = 0; node < std::ssize(nodes); ++node) {
        const Constant<T> lgd = static_cast<Constant<T>>(node) / lgd_nodes;
        outlook.lgd_factors.push_back(nodes[node] ? projection.lgd_factors(lgd) : Matrix<T>());
      }
    }
    valuation.add(group_->rows, outlooks, input_->ladder);
    if (result_->pd_ratio.size() > 0) {
      Staging staging{&shifter_.long_run(), &input_->ladder, &options().loans, {}, input_->weights};
      for (const Projection<T>& projection : projections) {
        staging.scenarios.push_back(projection.curves().template cast<double>());
      }
      staging.compare(input_->portfolio, group_->rows, result_->pd_ratio);
    }
  }

 private:
  [[nodiscard]] const AllowanceOptions& options() const { return *input_->options; }
  [[nodiscard]] Index grades() const { return input_->extended.grades(); }
  /// The group's `k`th segment.
  [[nodiscard]] const RateSegment& segment(std::size_t k) const {
    return input_->segments[group_->segments[k]];
  }
  [[nodiscard]] const RateForecast<T>& rate(std::size_t k, std::size_t scenario) const {
    return input_->scenarios[scenario].rates[group_->segments[k]];
  }
  [[nodiscard]] std::string label(std::size_t k, std::size_t scenario) const {
    return "'" + segment(k).name + "' under '" + input_->scenarios[scenario].name + "'";
  }
  [[nodiscard]] Holdings holdings(std::span<const Index> rows) const {
    return holdings_of(input_->portfolio, rows, input_->ladder, grades(), options().loss_rates);
  }

  /// That of the segment's exposures; for a grade that has none, the whole group's.
  [[nodiscard]] double lgd_of(const Check& check, const RateSegment& part) const {
    std::vector<Index> rows;
    for (const Index row : group_->rows) {
      if (!input_->portfolio[row].pd && input_->portfolio[row].grade == part.grade) {
        rows.push_back(row);
      }
    }
    const double own = holdings(rows).lgd;
    check.that(held_.lgd > 0, "loss rates need an exposure outside stage 3 with an EAD and an LGD");
    return own > 0 ? own : held_.lgd;
  }

  [[nodiscard]] std::vector<Population> populations() const {
    std::vector<Population> found;
    for (std::size_t k = 0; k < group_->segments.size(); ++k) {
      const std::string place = "allowance of '" + segment(k).name + "'";
      const Check check(place);
      // Exposures that are all in stage 3 lose EAD x LGD, whatever the rates are.
      const bool of_losses = options().loss_rates && (held_.any || group_->rows.empty());
      const RateUnits units{input_->per_year, options().annualised,
                            of_losses ? lgd_of(check, segment(k)) : 1};
      check_rates(check, "the history", segment(k).history, units.lgd, true);
      bool zeros = false;
      for (std::size_t s = 0; s < input_->scenarios.size(); ++s) {
        const std::string forecast = "allowance of " + label(k, s);
        check_forecast(Check(forecast), rate(k, s), units.lgd, units.per_year);
        zeros = zeros || has_year_of_zeros(rate(k, s), units.per_year);
      }
      const Population population = population_of(check, segment(k), units, input_->extended,
                                                  input_->original, held_, options());
      found.push_back(zeros ? Population{units, {}, population.level_shift} : population);
    }
    return found;
  }

  /// For each grade, the segment that it follows: the nearest that shows a cycle, if any does.
  [[nodiscard]] std::vector<std::size_t> leaders() const {
    std::vector<std::size_t> found(grades(), 0);
    for (Index grade = 0; grade < grades(); ++grade) {
      const auto distance = [&](std::size_t k) {
        return std::pair(!populations_[k].is_cyclical(), std::abs(*segment(k).grade - grade));
      };
      for (std::size_t k = 1; k < populations_.size(); ++k) {
        found[grade] = distance(k) < distance(found[grade]) ? k : found[grade];
      }
    }
    return found;
  }

  /// The level moves the default column, and leaves the survivors' moves as they are.
  [[nodiscard]] Chain at_its_level() const {
    Chain chain = input_->extended.long_run();
    if (options().level == PdLevel::history) {
      std::vector<Shift<double>> shifts(leaders_.size());
      for (std::size_t grade = 0; grade < shifts.size(); ++grade) {
        shifts[grade].stress = populations_[leaders_[grade]].level_shift;
      }
      chain.rows = Shifter<double>(chain, 0.0).rows(shifts);
    }
    return chain;
  }

  [[nodiscard]] std::vector<bool> lgd_nodes_used() const {
    std::vector<bool> used(options().cyclical_lgd ? lgd_nodes + 1 : 0);
    for (std::size_t i = 0; options().cyclical_lgd && i < group_->rows.size(); ++i) {
      const Index node = lgd_node(input_->portfolio[group_->rows[i]].lgd).first;
      used[node] = used[node + 1] = true;
    }
    return used;
  }

  [[nodiscard]] Projection<T> project(std::size_t scenario) {
    std::vector<Course<T>> courses;
    courses.reserve(populations_.size());
    double years =
        (std::max)(options().years, longest_in(input_->portfolio, group_->rows, options().loans));
    for (std::size_t k = 0; k < populations_.size(); ++k) {
      const std::string place = "allowance of " + label(k, scenario);
      courses.push_back(course_of(Check(place), rate(k, scenario), populations_[k], shifter_));
      years = (std::max)(years, static_cast<double>(courses.back().shifts.size()));
    }
    std::vector<const Course<T>*> by_grade(leaders_.size());
    std::ranges::transform(leaders_, by_grade.begin(), [&](std::size_t k) { return &courses[k]; });
    Projection<T> projection(shifter_, by_grade, static_cast<Index>(std::ceil(years)),
                             input_->per_year, options().persistence);
    for (std::size_t k = 0; k < courses.size(); ++k) {
      report(k, scenario, courses[k], projection);
    }
    return projection;
  }

  void report(std::size_t k, std::size_t scenario, const Course<T>& course,
              const Projection<T>& projection) {
    const Population& population = populations_[k];
    SegmentAllowance<T>& part = result_->segments[group_->segments[k]];
    part.correlation = population.correlation;
    part.level_shift = population.level_shift;
    part.grade_weights =
        population.shares.head(population.is_cyclical() ? input_->original.grades() : 0);

    std::vector<std::string> doubts;
    BasicCycleTermStructure<T> cycle{
        index_of(course.shifts, population.is_cyclical() ? population.correlation : 1, doubts),
        {},
        without_added(projection.curves(), input_->original)};
    for (Index year = 0; year < cycle.z.size(); ++year) {
      cycle.matrices.push_back(without_added(projection.rows(year), input_->original));
    }
    add_warnings(result_->warnings, cycle.term_structure.warnings());
    for (const std::string& doubt : doubts) {
      result_->warnings.push_back(label(k, scenario) + ": " + doubt);
    }
    part.scenarios.push_back(std::move(cycle));

    const Vector<double> pds =
        matrix_cast<double>(projection.curves().cumulative.row(input_->per_year - 1).transpose());
    const double held = held_.any ? held_.shares.dot(pds) : missing<>;
    const PdComparison& pd = part.pds.emplace_back(
        PdComparison{course.pd, segment(k).grade ? pds(*segment(k).grade) : held});
    part.weighted_pd.forecast += input_->weights[scenario] * pd.forecast;
    part.weighted_pd.booked += input_->weights[scenario] * pd.booked;
  }

  const AllowanceInput<T>* input_;
  const Group* group_;
  Allowance<T>* result_;
  Holdings held_;
  std::vector<Population> populations_;
  std::vector<std::size_t> leaders_;
  Shifter<T> shifter_;
};

}  // namespace creditcycle::detail::credit
