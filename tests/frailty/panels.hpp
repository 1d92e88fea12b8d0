#pragma once

#include <creditcycle/data/read_counts.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/frailty.hpp>

#include "../../examples/support/simulated_panel.hpp"
#include "support/test.hpp"

#include <algorithm>
#include <string>

namespace test {

inline cc::Sample<> sp_counts() { return cc::read_counts(data_file("sp_defaults_annual.csv")); }

inline cc::FrailtyParameters one_cell(double intercept, double loading, double persistence) {
  return {.intercepts = Eigen::VectorXd::Constant(1, intercept),
          .loadings = Eigen::VectorXd::Constant(1, loading),
          .persistence = persistence};
}

/// Three grades and one driver.
inline cc::FrailtyParameters grades_truth() {
  return {.intercepts = Eigen::Vector3d(-4.5, -3.5, -2),
          .loadings = Eigen::Vector3d::Constant(0.5),
          .sensitivities = Eigen::Vector3d::Constant(0.3),
          .persistence = 0.6};
}

template <cc::LinkFunction Link = cc::Logit>
cc::Sample<> simulated_grades(cc::Index periods, double obligors, std::uint64_t seed,
                              const cc::FrailtyParameters& truth = grades_truth()) {
  const auto layout = cc::Sample<>::from_counts(Eigen::MatrixXd::Zero(periods, 3),
                                                Eigen::MatrixXd::Constant(periods, 3, obligors),
                                                noise(periods, 1, 77))
                          .with_names({"BB", "B", "CCC"}, {"gdp"});
  return cc::simulate_defaults<Link>(layout, truth, seed);
}

/// The probability, under `grades_truth`, of the fit's 90% band for the last grade's next PD.
template <cc::AcceptsScenario Fit>
double true_coverage(const Fit& fit, const cc::Sample<>& sample, std::uint64_t seed) {
  const cc::Scenario<> next{.drivers = noise(1, 1, seed)};
  const auto band = fit.forecast(next).distribution(1, 2);
  const auto known = cc::Frailty<>{.draws = 0}.from_parameters(sample, grades_truth());
  const auto truth = known.forecast(next).distribution(1, 2);
  return truth.cdf(band.quantile(0.95)) - truth.cdf(band.quantile(0.05));
}

inline bool warns(const cc::Summary& summary, const std::string& words) {
  return std::ranges::any_of(summary.warnings, [&](const std::string& warning) {
    return warning.find(words) != std::string::npos;
  });
}

}  // namespace test
