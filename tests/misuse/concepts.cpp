// Each function lacks_NAME misuses the library, and must be refused in the name of NAME: a concept,
// or a cause. With MENDED each `Or` takes its second type, and the whole file must compile.
#include <creditcycle/creditcycle.hpp>

#include <string>
#include <type_traits>
#include <vector>

namespace cc = creditcycle;

#ifdef MENDED
template <class Wrong, class Right>
using Or = Right;
#else
template <class Wrong, class Right>
using Or = Wrong;
#endif

struct Nothing {};

/// A model whose fit is an `F`.
template <class F>
struct Gives {
  F fit(const cc::Sample<>&) const;
};

struct OnlySummary {
  cc::Summary summary() const;
};

struct OnlyPoint : OnlySummary {
  cc::PointForecast<> forecast(cc::Index) const;
};

struct NoSummary {
  cc::PointForecast<> forecast(cc::Index) const;
};

struct NotConst {
  OnlyPoint fit(const cc::Sample<>&);
};

struct OnlyRows {
  cc::Index size() const;
  OnlyRows rows(cc::Index, cc::Index) const;
};

struct Builder {
  Gives<OnlyPoint> operator()(const std::vector<std::string>&) const;
};

using Plain = Gives<OnlyPoint>;
using Lagged = cc::Pipe<cc::Lag, Or<Plain, cc::AnyModel<>>>;
using Piped = cc::FitOf<Lagged>;
using Banded = Or<cc::PointForecast<>, cc::DistributionForecast<>>;

// A user's generic code, for the concepts that the library only asks about.
void takes_number(const cc::Number auto&);
void takes_dataset(const cc::Dataset auto&);
void takes_fit(const cc::Fitted auto&);
void takes_storable(const cc::Storable auto&);
void takes_forecast(const cc::HasPoint auto&);
void takes_quantiles(const cc::HasQuantiles auto&);

// Data

void lacks_Real() { (void)sizeof(cc::Sample<Or<int, float>>); }

void lacks_Number() { takes_number(Or<Nothing, double>()); }

void lacks_Dense(const Or<std::vector<double>, cc::Matrix<>>& x, const cc::Vector<>& y) {
  cc::solve_quantile(x, y, 0.5);
}

void lacks_NumberSeries() { cc::diff(std::vector<Or<std::string, double>>(3)); }

void lacks_Dataset() { takes_dataset(Or<std::vector<double>, OnlyRows>()); }

void lacks_Backtestable(const Or<OnlyRows, cc::Sample<>>& data) { cc::backtest(Plain{}, data, {}); }

void lacks_ColumnKey(const cc::CsvTable& table) { (void)table.numbers(Or<double, int>(1)); }

void lacks_TakesRatings(const cc::CsvTable& table, const Or<Nothing, cc::RatingHistory>& history) {
  (void)cc::read_ratings(table, history);
}

// Models

void lacks_Model() { cc::Lag{} | Or<Nothing, Plain>(); }

void lacks_Transformer(const cc::Sample<>& sample) {
  (void)cc::Pipe<Or<Plain, cc::Lag>, Plain>().fit(sample);
}

void lacks_Forecaster(const cc::Sample<>& sample) {
  cc::backtest(Or<Gives<OnlySummary>, Plain>(), sample, {});
}

void lacks_Regression() { cc::direct(Or<Plain, cc::Ols>()); }

void lacks_WarmStarts(const Lagged& model, const cc::Sample<>& sample, const Piped& previous) {
  (void)model.fit(sample, previous);
}

void lacks_ModelBuilder() { cc::SearchEntry entry("name", Or<Nothing, Builder>()); }

void lacks_TargetScale() { (void)sizeof(cc::Transformed<Plain, Or<Nothing, cc::Scale>>); }

void lacks_LinkFunction() { (void)sizeof(cc::Frailty<Or<Nothing, cc::Probit>>); }

void lacks_RegimeCount() {
  (void)sizeof(cc::MarkovSwitching<Or<std::false_type, std::true_type>::value + 1>);
}

void lacks_RegimeDensity() { (void)sizeof(cc::RegimeSwitching<Or<Nothing, cc::StudentT>>); }

void lacks_TransitionFunction() {
  (void)sizeof(cc::Star<Or<Nothing, decltype(cc::Star<>::function)>>);
}

// What is wrong with a model that a composite is given. A name with an underscore is a cause.

void lacks_Model_needs_a_fit_with_summary() { cc::logit(Or<Gives<NoSummary>, Plain>()); }

void lacks_Model_must_be_copyable_with_a_const_fit() { cc::Lag{} | Or<NotConst, Plain>(); }

void lacks_Forecaster_needs_a_fit_with_forecast_of_a_horizon() {
  cc::average(Plain{}, Or<cc::Lag, Plain>());
}

void lacks_Transformer_must_come_first_as_in_Lag_then_model() { Or<Plain, cc::Lag>() | cc::Lag{1}; }

// Fits. A composite offers only what its parts can do.

void lacks_Fitted() { takes_fit(Or<Nothing, OnlySummary>()); }

void lacks_Storable(const Or<OnlyPoint, cc::LagFit>& fit) { takes_storable(fit); }

void lacks_Forecasts() { (void)sizeof(cc::ForecastOf<Or<OnlySummary, OnlyPoint>>); }

void lacks_AcceptsScenario(const Piped& fit) { (void)fit.forecast(cc::Scenario<>{}); }

void lacks_Simulates(const Piped& fit) { (void)fit.simulate(4, {}); }

void lacks_SimulatesScenario() { (void)sizeof(cc::JointFrailty<Or<Plain, cc::Var>>); }

void lacks_HasLikelihood(const Piped& fit) { (void)fit.log_likelihood(); }

void lacks_Updates(const Piped& fit, const cc::Sample<>& rows) { (void)fit.update(rows); }

void lacks_SignalParameters() { cc::firm_value(Or<Nothing, cc::FrailtyParameters>()); }

// Forecasts

void lacks_HasPoint(const Or<cc::Matrix<>, Banded>& forecast) { takes_forecast(forecast); }

void lacks_HasQuantiles(const Banded& forecast) { takes_quantiles(forecast); }

void lacks_HasDistribution(const Banded& forecast) { cc::expected_shortfall(forecast, 0.95); }

void lacks_CellForecasts(const Or<Nothing, cc::BacktestResult>& result,
                         const cc::MigrationSample<>& sample) {
  cc::compare_migration_forecasts(result, result, sample);
}

void lacks_Law() { cc::Distribution distribution(Or<Nothing, cc::detail::NormalLaw>{}); }
