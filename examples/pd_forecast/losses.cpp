#include "losses.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace pd {
namespace {

constexpr double longest_maturity = 200;

/// A bell over the grades, a fifth of the scale wide, placed so that the matrix has this default
/// rate. A rate beyond the matrix's own gives one end grade.
cc::Vector<> weights_giving(const cc::TransitionMatrix<>& matrix, double rate) {
  cc::Vector<> weights(matrix.grades());
  const auto grades = static_cast<double>(weights.size());
  double low = -2 * grades;
  double high = 3 * grades;
  for (int i = 0; i < 60; ++i) {
    const double centre = (low + high) / 2;
    for (cc::Index grade = 0; grade < weights.size(); ++grade) {
      const double distance = (static_cast<double>(grade) - centre) / (grades / 5);
      weights(grade) = matrix.is_empty(grade) ? 0 : std::exp(-distance * distance / 2);
    }
    weights /= weights.sum();
    (matrix.default_rate(weights) < rate ? low : high) = centre;
  }
  return weights;
}

cc::Vector<> grade_weights(const Portfolio& portfolio, const Analysis& analysis,
                           const Options& options) {
  const cc::TransitionMatrix<>& matrix = portfolio.matrix;
  if (const std::vector<double>& given = options.grade_weights; !given.empty()) {
    const cc::Vector<> weights = cc::Vector<>::Map(given.data(), std::ssize(given));
    if (weights.size() != matrix.grades() || weights.sum() <= 0) {
      throw std::invalid_argument("--grade-weights needs " + std::to_string(matrix.grades()) +
                                  " values, one for each grade of the matrix, and not all 0");
    }
    return weights / weights.sum();
  }
  if (portfolio.by_grade) {
    return cc::Vector<>::Unit(matrix.grades(), *grade_of(matrix.scale(), analysis.segment.name));
  }
  const double periods = options.annualised ? 1 : analysis.design.periods_per_year;
  return weights_giving(matrix,
                        1 - std::pow(1 - analysis.segment.sample.targets().mean(), periods));
}

SegmentCycle cycle_of(const Portfolio& portfolio, const Analysis& analysis, const Options& options,
                      double years, Notes& notes) {
  const cc::TransitionMatrix<>& matrix = portfolio.matrix;
  SegmentCycle cycle{analysis.segment.name, grade_weights(portfolio, analysis, options)};
  const cc::CycleOptions plan{.frequency = analysis.segment.sample.periods().back().frequency(),
                              .annualised = options.annualised,
                              .years = years,
                              .correlation = options.correlation,
                              .persistence = options.persistence};
  const bool solvable = matrix.default_rate(cycle.grade_weights) > 0 &&
                        std::ranges::all_of(analysis.scenarios, [](const RatePath& path) {
                          return path.mean.minCoeff() > 0;
                        });
  if (!solvable) {
    notes.push_back("'" + cycle.segment +
                    "' has no defaults in its history or in the matrix, so it shows no cycle: "
                    "its exposures get the long-run default rates.");
    cycle.grade_weights.resize(0);
    cycle.scenarios.assign(
        analysis.scenarios.size(),
        {cc::Vector<>::Zero(1), {matrix}, matrix.cumulative_pd(std::lround(std::ceil(years)))});
    return cycle;
  }
  for (const RatePath& path : analysis.scenarios) {
    cycle.scenarios.push_back(
        cc::cycle_term_structure(matrix, path.mean, cycle.grade_weights, plan));
    for (const std::string& warning : cycle.scenarios.back().term_structure.warnings()) {
      notes.push_back("'" + cycle.segment + "' under '" + path.name + "': " + warning);
    }
  }
  return cycle;
}

void scatter(const cc::Ecl& part, const std::vector<cc::Index>& rows, cc::Index size,
             cc::Ecl& whole) {
  for (const auto member : {&cc::Ecl::twelve_month, &cc::Ecl::lifetime, &cc::Ecl::allowance}) {
    (whole.*member).conservativeResize(size);
    for (cc::Index i = 0; i < std::ssize(rows); ++i) {
      (whole.*member)(rows[i]) = (part.*member)(i);
    }
  }
}

/// How far the term structures must reach: at least the ten years that are shown.
double years_needed(const Portfolio& portfolio) {
  double years = 10;
  for (cc::Index row = 0; row < std::ssize(portfolio.exposures); ++row) {
    const double maturity = portfolio.exposures[row].maturity;
    if (maturity > longest_maturity) {
      portfolio.table.refuse(row, "the maturity must be in years, and at most " +
                                      example::exact_text(longest_maturity));
    }
    years = std::max(years, maturity);
  }
  return years;
}

}  // namespace

Losses expected_losses(const Portfolio& portfolio, const std::vector<Analysis>& analyses,
                       const Job& job, Notes& notes) {
  const cc::Index size = std::ssize(portfolio.exposures);
  const double years = years_needed(portfolio);
  std::vector<std::vector<cc::Index>> members(analyses.size());
  for (cc::Index row = 0; row < size; ++row) {
    members[portfolio.segments[row]].push_back(row);
  }
  Losses losses;
  losses.ecl.scenarios.resize(job.scenarios.size());
  for (std::size_t k = 0; k < analyses.size(); ++k) {
    if (members[k].empty()) {
      continue;
    }
    losses.cycles.push_back(cycle_of(portfolio, analyses[k], job.options, years, notes));
    std::vector<cc::WeightedScenario> scenarios;
    scenarios.reserve(job.scenarios.size());
    for (std::size_t s = 0; s < job.scenarios.size(); ++s) {
      scenarios.push_back({job.scenarios[s].name, job.scenarios[s].weight,
                           losses.cycles.back().scenarios[s].term_structure});
    }
    // In parts, so that a large portfolio is never held twice.
    constexpr cc::Index most = 50'000;
    for (cc::Index first = 0; first < std::ssize(members[k]); first += most) {
      const std::vector<cc::Index> rows(
          members[k].begin() + first,
          members[k].begin() + std::min(first + most, std::ssize(members[k])));
      std::vector<cc::Exposure> exposures;
      for (const cc::Index row : rows) {
        try {
          cc::check_exposure(exposures.emplace_back(portfolio.exposures[row]),
                             scenarios[0].term_structure);
        } catch (const cc::InputError& error) {
          portfolio.table.refuse(row, error.what());
        }
      }
      const cc::PortfolioEcl part = cc::ecl(exposures, scenarios);
      scatter(part.weighted, rows, size, losses.ecl.weighted);
      for (std::size_t s = 0; s < scenarios.size(); ++s) {
        scatter(part.scenarios[s], rows, size, losses.ecl.scenarios[s]);
      }
    }
  }
  return losses;
}

}  // namespace pd
