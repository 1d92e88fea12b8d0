#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/detail/cycle_steps.hpp>
#include <creditcycle/credit/detail/loss_table.hpp>
#include <creditcycle/credit/rate_forecast.hpp>
#include <creditcycle/workflow/detail/allowance_population.hpp>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

// The matrix is shifted a year at a time, so that the frequency of the data changes only when,
// within a year, its defaults fall.
namespace creditcycle::detail::credit {

/// What one forecast says of the years ahead.
template <Number T>
struct Course {
  /// The forecast PD of the first year.
  double pd = 0;
  /// One for each year.
  std::vector<Shift<T>> shifts{};
  /// For each step, the share of its year's defaults that have happened by its end.
  std::vector<T> elapsed{};
};

/// Whether no step of some year has a rate above 0.
template <Number T>
bool has_year_of_zeros(const RateForecast<T>& rate, Index per_year) {
  const Vector<double> mean = matrix_cast<double>(rate.mean);
  for (Index first = 0; first < mean.size(); first += per_year) {
    if (mean.segment(first, (std::min)(per_year, mean.size() - first)).maxCoeff() == 0) {
      return true;
    }
  }
  return false;
}

/// A last year that the forecast does not fill goes on at the mean hazard of its steps.
template <Number T>
Course<T> course_of(const Check& check, const RateForecast<T>& rate, const Population& population,
                    const Shifter<T>& shifter) {
  const Index per_year = population.units.per_year;
  const Vector<T> shares = matrix_cast<T>(population.shares);
  Course<T> course;
  for (Index first = 0; first < rate.mean.size(); first += per_year) {
    const Index steps = (std::min)(per_year, rate.mean.size() - first);
    std::vector<T> pds;
    T log_alive(0.0);
    double variance = 0;
    for (Index t = first; t < first + steps; ++t) {
      log_alive += log_survival(population.units.step_pd(rate.mean(t)));
      pds.push_back(pd_of_log_survival(log_alive));
      variance += rate.probit_deviation.size() > 0 ? std::pow(rate.probit_deviation(t), 2) : 0;
    }
    for (Index k = steps + 1; k <= per_year; ++k) {
      const Constant<T> longer = static_cast<Constant<T>>(k) / static_cast<Constant<T>>(steps);
      pds.push_back(pd_of_log_survival(T(log_alive * longer)));
    }
    course.pd = first == 0 ? value_of(pds.back()) : course.pd;
    if (!population.is_cyclical()) {
      course.shifts.emplace_back();
      continue;
    }
    const double unknown =
        variance / static_cast<double>(steps) / std::pow(population.deviation, 2);
    const double explained = population.correlation * (std::isfinite(unknown) ? 1 - unknown : 1);
    course.shifts.push_back(shifter.solve(check, shares, pds.back(), explained));
    for (const T& pd : pds) {
      course.elapsed.push_back(T(pd / pds.back()));
    }
  }
  return course;
}

/// The product of each year's matrix, in which every grade follows a course of its own.
template <Number T>
class Projection {
 public:
  /// The shifter must outlive it.
  Projection(const Shifter<T>& shifter, const std::vector<const Course<T>*>& by_grade, Index years,
             Index per_year, double persistence)
      : shifter_(&shifter), curves_(compound(by_grade, years, persistence)) {
    if (per_year > 1) {
      subdivide(by_grade, per_year);
    }
  }

  [[nodiscard]] const Curves<T>& curves() const { return curves_; }
  [[nodiscard]] Matrix<double> rows(Index year) const {
    return matrix_cast<double>(shifter_->rows(shifts_[year]));
  }

  /// Years x grades of today: the mean LGD of the year's defaults, over the long-run `lgd`. Under
  /// the formula of Frye and Jacobs (2012), a grade's loss rate is shifted just as its PD is.
  [[nodiscard]] Matrix<T> lgd_factors(Constant<T> lgd) const {
    const Index grades = shifter_->grades();
    Matrix<T> losses = Matrix<T>::Constant(std::ssize(shifts_), grades, T(0.0));
    Matrix<T> defaults = losses;
    for (Index j = 0; j < grades; ++j) {
      const Constant<T> threshold = normal_quantile_of(lgd * shifter_->long_run().rows(j, grades));
      for (Index year = 0; year < losses.rows(); ++year) {
        const T loss(normal_cdf_of(shifts_[year][j].moved(threshold)) / lgd);
        const T pd = shifter_->pd(j, shifts_[year][j]);
        for (Index i = 0; i < grades; ++i) {
          losses(year, i) += T(reached_[year](i, j) * loss);
          defaults(year, i) += T(reached_[year](i, j) * pd);
        }
      }
    }
    for (Index at = 0; at < losses.size(); ++at) {
      losses(at) = value_of(defaults(at)) > 0 ? T(losses(at) / defaults(at)) : T(1.0);
    }
    return losses;
  }

 private:
  Curves<T> compound(const std::vector<const Course<T>*>& by_grade, Index years, double left) {
    const Chain& chain = shifter_->long_run();
    Check("allowance").size("years x grades x grades", {years, chain.grades(), chain.grades()});
    migration::Compounder<T> product(chain, years, 1);
    for (Index year = 0; year < years; ++year) {
      std::vector<Shift<T>>& shifts = shifts_.emplace_back();
      for (const Course<T>* course : by_grade) {
        shifts.push_back(shift_at(course->shifts, year, left));
      }
      reached_.push_back(product.reached());
      product.add(shifter_->rows(shifts), chain.empty);
    }
    return std::move(product).curves();
  }

  /// Within a year defaults fall as the forecast has them, and beyond it at a constant hazard.
  void subdivide(const std::vector<const Course<T>*>& by_grade, Index per_year) {
    const auto in_year = static_cast<Constant<T>>(per_year);
    Matrix<T> steps(curves_.cumulative.rows() * per_year, curves_.cumulative.cols());
    for (Index grade = 0; grade < steps.cols(); ++grade) {
      const std::vector<T>& elapsed = by_grade[grade]->elapsed;
      for (Index t = 0; t < steps.rows(); ++t) {
        const Index year = t / per_year;
        const T pd =
            t < std::ssize(elapsed)
                ? T(curves_.after(year, grade) + T(curves_.marginal(year, grade) * elapsed[t]))
                : curves_.at(static_cast<Constant<T>>(t + 1) / in_year, grade);
        // Rounding must not carry it past the year's end.
        steps(t, grade) = (std::min)(pd, curves_.cumulative(year, grade));
      }
    }
    curves_.cumulative = std::move(steps);
    curves_.period_years = 1 / static_cast<double>(per_year);
  }

  const Shifter<T>* shifter_;
  std::vector<std::vector<Shift<T>>> shifts_;  // by year and grade
  std::vector<Matrix<T>> reached_;             // at each year's start
  Curves<T> curves_;
};

}  // namespace creditcycle::detail::credit
