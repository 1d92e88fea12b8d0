// Each function lacks_NAME misuses the library, and must be refused in the name of the concept
// NAME.
#include <creditcycle/creditcycle.hpp>

#include <string>
#include <vector>

namespace cc = creditcycle;

struct Nothing {};

/// A model whose fit is an `F`.
template <class F>
struct Gives {
  F fit(const cc::Sample<>&) const { return {}; }
};

struct OnlySummary {
  cc::Summary summary() const;
};

struct OnlyPoint : OnlySummary {
  cc::PointForecast<> forecast(cc::Index) const;
};

struct OnlyRows {
  cc::Index size() const;
  OnlyRows rows(cc::Index, cc::Index) const;
};

using Plain = Gives<OnlyPoint>;
using Piped = cc::FitOf<cc::Pipe<cc::Lag, Plain>>;

// A user's generic code, for the concepts that the library only asks about.
void takes_dataset(const cc::Dataset auto&);
void takes_fit(const cc::Fitted auto&);
void takes_forecast(const cc::HasPoint auto&);
void takes_quantiles(const cc::HasQuantiles auto&);

// Data

void lacks_Real() { cc::Sample<int> sample; }

void lacks_Dense() { cc::solve_quantile(std::vector<double>(3), Eigen::VectorXd(3), 0.5); }

void lacks_NumberSeries() { cc::diff(std::vector<std::string>(3)); }

void lacks_Dataset() { takes_dataset(std::vector<double>(3)); }

void lacks_Backtestable() { cc::backtest(Plain{}, OnlyRows{}, {}); }

void lacks_ColumnKey(const cc::CsvTable& table) { table.numbers(1.5); }

void lacks_TakesRatings(const cc::CsvTable& table) { cc::read_ratings(table, Nothing{}); }

// Models

void lacks_Model() { cc::Lag{} | Nothing{}; }

void lacks_Transformer() { cc::Ols{} | Plain{}; }

void lacks_Forecaster(const cc::Sample<>& sample) {
  cc::backtest(Gives<OnlySummary>{}, sample, {});
}

void lacks_Regression() { cc::direct(Plain{}); }

void lacks_WarmStarts(const cc::Sample<>& sample, const Piped& previous) {
  (cc::Lag{} | Plain{}).fit(sample, previous);
}

void lacks_ModelBuilder() {
  cc::SearchEntry entry("name", [](const std::vector<std::string>&) { return Nothing{}; });
}

void lacks_LinkFunction() { cc::Frailty<Nothing> model; }

void lacks_RegimeCount() { cc::MarkovSwitching<1> model; }

void lacks_TransitionFunction() { cc::Star<Nothing> model; }

// Fits. A composite offers only what its parts can do.

void lacks_Fitted() { takes_fit(Nothing{}); }

void lacks_Forecasts() { cc::ForecastOf<OnlySummary> forecast; }

void lacks_AcceptsScenario(const Piped& fit) { fit.forecast(cc::Scenario<>{}); }

void lacks_Simulates(const Piped& fit) { fit.simulate(4, {}); }

void lacks_SimulatesScenario() { cc::JointFrailty<Plain> model; }

void lacks_HasLikelihood(const Piped& fit) { fit.log_likelihood(); }

void lacks_Updates(const Piped& fit, const cc::Sample<>& rows) { fit.update(rows); }

void lacks_SignalParameters() { cc::firm_value(Nothing{}); }

// Forecasts

void lacks_HasPoint() { takes_forecast(Eigen::MatrixXd()); }

void lacks_HasQuantiles(const cc::PointForecast<>& forecast) { takes_quantiles(forecast); }

void lacks_HasDistribution(const cc::PointForecast<>& forecast) {
  cc::expected_shortfall(forecast, 0.95);
}

void lacks_CellForecasts(const cc::MigrationSample<>& sample) {
  cc::compare_migration_forecasts(Nothing{}, Nothing{}, sample);
}

void lacks_Law() { cc::Distribution distribution(Nothing{}); }

// The search over drivers

void lacks_ModelBuilder() { cc::SearchEntry entry("nothing", Nothing{}); }
