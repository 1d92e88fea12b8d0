#include "store/results.hpp"

#include <creditcycle/credit/vasicek.hpp>
#include <creditcycle/linear/binomial_glm_result.hpp>
#include <creditcycle/migration.hpp>
#include <creditcycle/store.hpp>

#include <map>
#include <sstream>

namespace cc = creditcycle;

namespace test {

cc::Record results_of(const cc::AnyFit<>& fit) {
  std::ostringstream() << fit.summary();
  const cc::Index targets = fit.layout().target_count();
  const cc::Matrix<> drivers = cc::Matrix<>::Constant(2, fit.layout().driver_count(), 0.5);
  const cc::Matrix<> obligors = cc::Matrix<>::Constant(2, targets, 1000);
  const auto forecast = fit.forecast(2);
  cc::Record results = cc::Record::fields().set("point", forecast.point());
  if (forecast.has_distribution()) {
    results.set("quantile", forecast.quantile(0.9));
  }
  if (fit.simulates()) {
    results.set("path", fit.simulate(2, {.paths = 2, .seed = 7}).path(1));
  }
  if (fit.accepts_scenario()) {
    results.set("scenario", fit.forecast({.drivers = drivers, .exposure = obligors}).point());
  }
  const auto rows = cc::Sample<>::from_counts(obligors / 50, obligors, drivers);
  try {
    results.set("updated", fit.update(rows).forecast(1).point());
  } catch (const cc::InputError& error) {
    if (!std::string_view(error.what()).ends_with("has no update")) {
      throw;
    }
  }
  return results;
}

namespace {

template <cc::Storable T>
cc::Record use_as(const std::string& text) {
  const T value = cc::load_string<T>(text);
  cc::Record results;
  if constexpr (std::same_as<T, cc::AnyFit<>>) {
    results = results_of(value);
  } else if constexpr (requires { value.forecast(2); }) {
    results = value.forecast(2).point();
  } else if constexpr (requires { value.cumulative_pd(3); }) {
    results = value.cumulative_pd(3).cumulative();
  } else if constexpr (requires { value.marginal(); }) {
    results = value.marginal();
  } else if constexpr (requires { value.shift(1); }) {
    results = value.shift(1).probabilities();
  } else if constexpr (requires { value.transition_matrix(cc::Withdrawn::exclude); }) {
    results = value.transition_matrix(cc::Withdrawn::exclude).probabilities();
  } else if constexpr (requires { value.factor(0.02); }) {
    results = value.factor(0.02);
  } else {
    results = value.coefficients;
  }
  return cc::Record::fields().set("record", value).set("results", std::move(results));
}

}  // namespace

cc::Record open_and_use(const std::string& text) {
  static const std::map<std::string, cc::Record (*)(const std::string&)> others{
      {"binomial_glm", use_as<cc::BinomialGlmResult>},
      {"conditional_migration", use_as<cc::ConditionalMigrationFit<>>},
      {"migration_counts", use_as<cc::MigrationCounts<>>},
      {"mixed_migration", use_as<cc::MixedMigrationFit<double, cc::AnyFit<>>>},
      {"one_factor", use_as<cc::OneFactor<>>},
      {"pd_term_structure", use_as<cc::PdTermStructure<>>},
      {"transition_matrix", use_as<cc::TransitionMatrix<>>},
      {"unconditional_migration", use_as<cc::UnconditionalMigrationFit<>>},
      {"vasicek", use_as<cc::VasicekFit>}};
  const auto other = others.find(cc::RecordView(cc::load_string<cc::Record>(text)).type());
  return other == others.end() ? use_as<cc::AnyFit<>>(text) : other->second(text);
}

}  // namespace test
