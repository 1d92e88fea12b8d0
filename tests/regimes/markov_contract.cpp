#include "markov_cases.hpp"
#include "support/contract.hpp"
#include "support/hostile.hpp"

TEMPLATE_TEST_CASE("Markov models keep the contract of a forecaster", "[markov]",
                   cc::MarkovSwitching<Eigen::Dynamic>, cc::SwitchingMean<2>) {
  const cc::Sample<> sample = markov_test::loan_losses();
  for (const TestType& model : {TestType{.lags = 1}, TestType{.transition_drivers = {0}}}) {
    test::check_forecaster(model, sample);
    test::check_units(model, sample);
    test::check_hostile(model);
  }
  const TestType drawn{.lags = 1, .parameter_uncertainty = true};
  test::check_forecaster(drawn, sample);
  test::check_units(drawn, sample);
  test::check_hostile(drawn, {.seeds = 1});
  test::check_hostile(TestType{.lags = 1, .intercept = false, .errors = cc::StandardErrors::robust},
                      {.seeds = 1});
  test::check_bad_input(TestType{.lags = 1}, sample);
  test::check_forecaster(TestType{.lags = 1, .warm_start = true}, sample);
  if constexpr (std::same_as<TestType, cc::MarkovSwitching<Eigen::Dynamic>>) {
    const TestType chosen{.regimes = 3, .lags = 1, .select = cc::Criterion::bic};
    test::check_forecaster(chosen, sample);
    test::check_hostile(chosen);
  }
}
