#include <creditcycle/credit/ecl.hpp>

#include "support/allowance.hpp"
#include "support/test.hpp"

#include <unsupported/Eigen/AutoDiff>

#include <cmath>
#include <limits>
#include <vector>

namespace {

using LossDual = Eigen::AutoDiffScalar<Eigen::VectorXd>;

std::vector<cc::Exposure> varied_loans() {
  return {{.grade = 0, .ead = 5, .lgd = 0.4, .maturity = 0.3},
          {.grade = 4,
           .ead = 3,
           .lgd = 0.45,
           .maturity = 3.4,
           .effective_rate = 0.05,
           .stage = cc::Stage::underperforming,
           .repayment = cc::Repayment::annuity},
          {.ead = 2, .lgd = 0.333, .maturity = 2, .pd = 0.02, .prepayment = 0.1},
          {.ead = 1, .lgd = 0.5, .stage = cc::Stage::impaired}};
}

/// The allowance through the whole workflow, and through the term structure and the ECL alone.
template <cc::Number T>
std::vector<T> totals_under(const cc::Vector<T>& path) {
  const auto matrix = test::sp_matrix();
  const std::vector<cc::ForecastScenario<T>> scenarios{
      {"a", 0.7, {{path, cc::Vector<>::Constant(path.size(), 0.1)}}},
      {"b", 0.3, {{cc::Vector<T>::Constant(2, T(0.004))}}}};
  const auto whole = cc::allowance(scenarios, matrix, varied_loans(),
                                   {.segments = {{.history = test::rate_history(0.004)}},
                                    .level = cc::PdLevel::history,
                                    .frequency = cc::Frequency::quarterly,
                                    .cyclical_lgd = true,
                                    .years = 4,
                                    .loans = {.pd_floor = 0.0003}});
  const auto cycle = cc::cycle_term_structure(matrix, path, std::vector{1, 8, 22, 26, 19, 21, 3},
                                              {.frequency = cc::Frequency::quarterly, .years = 4});
  const auto direct = cc::PdTermStructure<T>::from_conditional(path);
  return {whole.total(), cc::ecl(varied_loans(), cycle.term_structure).total(),
          direct.cumulative_at(2.5), direct.marginal()(3, 0),
          cc::OneFactor(matrix, 0.2, 0.4).probabilities(T(path(0) * 100.0), 0.5)(4, 5)};
}

}  // namespace

TEST_CASE("derivatives carried through the allowance are those of finite differences") {
  const cc::Vector<> path{{0.006, 0.009, 0.007, 0.005, 0.004}};
  cc::Vector<LossDual> dual(5);
  for (int t = 0; t < 5; ++t) {
    dual(t) = LossDual(path(t), 5, t);
  }
  const std::vector<LossDual> exact = totals_under(dual);
  const std::vector<double> plain = totals_under(path);
  for (int t = 0; t < 5; ++t) {
    const cc::Vector<> step = 1e-7 * cc::Vector<>::Unit(5, t);
    const std::vector<double> up = totals_under<double>(path + step);
    const std::vector<double> down = totals_under<double>(path - step);
    for (std::size_t k = 0; k < exact.size(); ++k) {
      CHECK_NEAR(exact[k].value(), 1e-13, plain[k]);
      CHECK_NEAR(exact[k].derivatives()(t), 1e-6, (up[k] - down[k]) / 2e-7);
    }
  }
}

TEST_CASE("long double is not narrowed on the way to the allowance") {
  const cc::Vector<long double> path{{0.006L, 0.009L, 0.007L, 0.005L, 0.004L}};
  const std::vector<long double> wide = totals_under(path);
  const std::vector<double> plain = totals_under<double>(path.cast<double>());
  for (std::size_t k = 0; k < wide.size(); ++k) {
    CHECK_NEAR(static_cast<double>(wide[k]), 1e-13, plain[k]);
  }

  // With one grade the path is the PD, to the digits of the type.
  const cc::TransitionMatrix single(cc::Matrix<>{{0.98, 0.02}}, cc::RatingScale({"all"}));
  const std::vector<cc::Exposure> loan{{.ead = 1, .lgd = 1}};
  constexpr long double rate = 1.0L / 7;
  constexpr long double digits = 8 * std::numeric_limits<long double>::epsilon();
  const auto cycle = cc::cycle_term_structure(single, std::vector{rate}, std::vector{1});
  CHECK(std::abs(cc::ecl(loan, cycle.term_structure).total() - rate) < digits);
  const std::vector<cc::ForecastScenario<long double>> only{
      {.rates = {{cc::Vector<long double>::Constant(1, rate)}}}};
  CHECK(std::abs(cc::allowance(only, single, loan).total() - rate) < digits);
}
