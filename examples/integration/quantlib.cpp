// A PD term structure becomes a QuantLib survival curve.
#include <creditcycle/migration/pd_term_structure.hpp>

#include <ql/termstructures/credit/survivalprobabilitystructure.hpp>
#include <ql/time/daycounters/actual364.hpp>
#include <ql/time/daycounters/actual365fixed.hpp>
#include <ql/time/daycounters/simpledaycounter.hpp>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <stdexcept>
#include <utility>

namespace cc = creditcycle;
namespace ql = QuantLib;

namespace {

/// One period on the calendar, and the day count under which it is exactly `years` long.
std::pair<ql::Period, ql::DayCounter> calendar_of(double years) {
  const auto whole = [years](double per_year) {
    const double count = std::round(years * per_year);
    return std::abs(count - (years * per_year)) < 1e-9 ? static_cast<int>(count) : 0;
  };
  if (whole(12) > 0) {
    return {{whole(12), ql::Months}, ql::SimpleDayCounter()};
  }
  if (whole(52) > 0) {
    return {{whole(52), ql::Weeks}, ql::Actual364()};
  }
  if (whole(365) > 0) {
    return {{whole(365), ql::Days}, ql::Actual365Fixed()};
  }
  throw std::invalid_argument("a period must be whole months, weeks or days");
}

/// It asks the term structure, so it has the same constant hazard within each period.
class SurvivalCurve : public ql::SurvivalProbabilityStructure {
 public:
  SurvivalCurve(const cc::PdTermStructure<>& structure, cc::Index grade, const ql::Date& today)
      : ql::SurvivalProbabilityStructure(today, {}, calendar_of(structure.period_years()).second),
        structure_(structure),
        grade_(grade) {}

  ql::Date end_of(cc::Index period) const {
    return referenceDate() +
           static_cast<int>(period) * calendar_of(structure_.period_years()).first;
  }
  ql::Date maxDate() const override { return end_of(structure_.periods()); }

 protected:
  ql::Probability survivalProbabilityImpl(ql::Time years) const override {
    return 1 - structure_.cumulative_at(std::min(years, structure_.years()), grade_);
  }

 private:
  cc::PdTermStructure<> structure_;
  cc::Index grade_;
};

}  // namespace

int main() {
  const ql::Date today(31, ql::December, 2020);
  const Eigen::VectorXd pds{{0.031, 0.026, 0.021, 0.018, 1}};
  const SurvivalCurve yearly(cc::PdTermStructure<>::from_conditional(pds), 0, today);
  for (const double years : {0.5, 1.5, 2.75}) {
    std::cout << years << " years: PD " << yearly.defaultProbability(years) << ", hazard rate "
              << yearly.hazardRate(years) << '\n';
  }

  // On the last day of each period, QuantLib has the term structure's PD.
  bool agree = true;
  for (const double per_year : {1, 4, 12, 52, 365}) {
    const auto structure = cc::PdTermStructure<>::from_conditional(pds, {1 / per_year});
    const SurvivalCurve curve(structure, 0, today);
    for (cc::Index period = 1; period <= structure.periods(); ++period) {
      const double pd = curve.defaultProbability(curve.end_of(period));
      agree = agree && std::abs(pd - structure.cumulative()(period - 1, 0)) < 1e-12;
    }
  }
  return agree ? 0 : 1;
}
