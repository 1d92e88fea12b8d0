// A PD term structure becomes a QuantLib survival curve.
#include <creditcycle/migration/pd_term_structure.hpp>

#include <ql/math/interpolations/loginterpolation.hpp>
#include <ql/termstructures/credit/interpolatedsurvivalprobabilitycurve.hpp>
#include <ql/time/daycounters/thirty360.hpp>

#include <cmath>
#include <iostream>
#include <vector>

namespace cc = creditcycle;
namespace ql = QuantLib;

namespace {

/// Log-linear survival is a constant hazard within each period, as the term structure assumes.
using SurvivalCurve = ql::InterpolatedSurvivalProbabilityCurve<ql::LogLinear>;

SurvivalCurve survival_curve(const cc::PdTermStructure<>& structure, cc::Index grade,
                             const ql::Date& today) {
  const Eigen::MatrixXd survival = structure.survival();
  const auto months = static_cast<int>(std::lround(12 * structure.period_years()));
  std::vector<ql::Date> dates{today};
  std::vector<ql::Probability> probabilities{1.0};
  for (int period = 0; period < structure.periods(); ++period) {
    dates.push_back(today + ql::Period((period + 1) * months, ql::Months));
    probabilities.push_back(survival(period, grade));
  }
  // Under 30/360 twelve months are exactly one year.
  return {dates, probabilities, ql::Thirty360(ql::Thirty360::BondBasis)};
}

}  // namespace

int main() {
  const Eigen::VectorXd yearly_pd{{0.031, 0.026, 0.021, 0.018, 0.017}};
  const auto structure = cc::PdTermStructure<>::from_conditional(yearly_pd);
  const SurvivalCurve curve = survival_curve(structure, 0, ql::Date(1, ql::January, 2021));

  bool agree = true;
  for (const double years : {0.5, 1.0, 2.75, 5.0}) {
    const double pd = curve.defaultProbability(years);
    std::cout << years << " years: PD " << pd << ", hazard rate " << curve.hazardRate(years)
              << '\n';
    agree = agree && std::abs(pd - structure.cumulative_at(years)) < 1e-12;
  }
  return agree ? 0 : 1;
}
