#include "models.hpp"

#include <creditcycle/cointegration/var.hpp>
#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/compose/winsorize.hpp>
#include <creditcycle/compose/with_drivers.hpp>
#include <creditcycle/data/hodrick_prescott.hpp>
#include <creditcycle/factors/pca.hpp>
#include <creditcycle/frailty/joint_frailty.hpp>

#include <cmath>

namespace study {
namespace {

using cc::Index;
using cc::Sample;

template <cc::Forecaster Model>
YearAhead year_ahead(const Model& model, const Sample<>& window, const Inputs& inputs,
                     const Options& options) {
  const auto fit = model.fit(window);
  return {fit.summary(),
          fit.simulate(inputs.periods_per_year, {.paths = options.paths, .seed = options.seed})};
}

cc::Pca pca(const Options& options) { return {.components = options.components}; }

/// The trend of unemployment, its growth and the spread. The filter sees only this window.
Sample<> with_observables(const Sample<>& window, Index periods_per_year) {
  const double lambda = 1600 * std::pow(static_cast<double>(periods_per_year) / 4, 4);
  const Eigen::MatrixXd observed = window.drivers().rightCols(2);
  const Eigen::VectorXd trend = cc::hodrick_prescott(observed.col(0), lambda).trend;
  const Index rows = window.size() - 1;
  Eigen::MatrixXd drivers(rows, 3);
  drivers.col(0) = trend.tail(rows);
  drivers.col(1) = trend.tail(rows).cwiseQuotient(trend.head(rows)).array() - 1;
  drivers.col(2) = observed.col(1).tail(rows);
  return window.rows(1, rows).with_drivers(drivers, {"unemployment", "its growth", "spread"});
}

/// The year of `fitted` that follows the window, as one certain path.
YearAhead hindsight(const Eigen::MatrixXd& fitted, const Sample<>& window, const Inputs& inputs) {
  const Index end = window.first_row() - inputs.sample.first_row() + window.size();
  const Eigen::MatrixXd year = fitted.middleRows(end, inputs.periods_per_year);
  return {{}, {year.rows(), Eigen::MatrixXd::Map(year.data(), 1, year.size())}};
}

}  // namespace

cc::Frailty<> paper_model(int number, const Options& options) {
  using cc::CellEffects;
  const auto by = [](const Names& labels, const CellEffects& otherwise) {
    return labels.empty() ? otherwise : CellEffects::by(labels);
  };
  return {
      .intercepts = by(options.intercepts, CellEffects::all_labels()),
      .loadings = number == 1 ? CellEffects::none() : by(options.loadings, CellEffects::common()),
      .sensitivities =
          number == 2 ? CellEffects::none() : by(options.sensitivities, CellEffects::common()),
      .likelihood = options.likelihood,
      .draws = options.draws,
      .seed = options.seed};
}

Components principal_components(const Inputs& inputs, const Options& options) {
  const Sample<> panel = inputs.with_panel(inputs.sample);
  const Sample<> clipped = cc::Winsorize{}.fit(panel).transform(panel);
  const auto fit = pca(options).fit(clipped);
  return {fit.transform(clipped), clipped, fit};
}

YearAhead forecast_jointly(const Sample<>& window, const Inputs& inputs, const Options& options) {
  const cc::JointFrailty<cc::Var> joint{{.lags = options.lags}, paper_model(3, options)};
  return year_ahead(cc::Winsorize{} | (pca(options) | joint), inputs.with_panel(window), inputs,
                    options);
}

std::vector<Competitor> competitors(const Inputs& inputs, const Options& options,
                                    const Eigen::MatrixXd& fitted) {
  const cc::Var var{.lags = options.lags};
  const auto without_drivers = [&](int number) {
    return [&, number](const Sample<>& window) {
      return year_ahead(paper_model(number, options), window.with_drivers({}), inputs, options);
    };
  };
  const auto on_observables = [&, var](const Sample<>& window) {
    return year_ahead(cc::with_drivers(var, paper_model(1, options)),
                      with_observables(window, inputs.periods_per_year), inputs, options);
  };
  const auto on_components = [&](int number) {
    return [&, var, number](const Sample<>& window) {
      const auto model =
          cc::Winsorize{} | (pca(options) | cc::with_drivers(var, paper_model(number, options)));
      return year_ahead(model, inputs.with_panel(window), inputs, options);
    };
  };
  std::vector<Competitor> all{
      {"M0a", "no factors", without_drivers(1)},
      {"M0b", "unemployment and spread", on_observables},
      {"M1", "macro factors", on_components(1)},
      {"M2", "frailty", without_drivers(2)},
      {"M3", "both, forecast apart", on_components(3)},
      {"M3 joint", "both, in one VAR",
       [&](const Sample<>& window) { return forecast_jointly(window, inputs, options); }},
      {"M4", "look-ahead: the fitted M3",
       [&inputs, fitted](const Sample<>& window) { return hindsight(fitted, window, inputs); },
       true}};
  if (!inputs.has_observables) {
    all.erase(all.begin() + 1);
  }
  return all;
}

}  // namespace study
