// The VAR in levels and its tests of causality: Neves's Tables 13 and 11.
#include <creditcycle/cointegration/granger.hpp>
#include <creditcycle/cointegration/var.hpp>

#include "study.hpp"

#include <cmath>

namespace study {
namespace {

using example::fixed;
using example::Table;

void show_equations(const Study& study, const cc::VarFit<>& fit, bool has_constant) {
  const Eigen::MatrixXd residuals = fit.residuals();
  const Index terms = fit.coefficients().rows();
  const auto freedom = static_cast<double>(residuals.rows() - terms);
  Table table({"equation", "coefficients", "RMSE", "R-squared"});
  for (Index k = 0; k < residuals.cols(); ++k) {
    const Eigen::VectorXd y = study.sample.targets().col(k).tail(residuals.rows());
    const double total = (y.array() - (has_constant ? y.mean() : 0)).square().sum();
    const double unexplained = residuals.col(k).squaredNorm();
    table.add({study.names()[k], terms, std::sqrt(unexplained / freedom),
               fixed(1 - (unexplained / total), 4)});
  }
  study.show("var_equations.csv", "The VAR in levels", table,
             "The RMSE and the standard errors allow for the number of coefficients.");
}

void show_causality(const Study& study, const cc::VarFit<>& fit) {
  Table table({"equation", "excluded", "F", "p-value", "Wald", "Wald p-value"});
  for (Index effect = 0; effect < study.sample.target_count(); ++effect) {
    const auto add = [&](const std::string& name, const std::vector<Index>& causes) {
      const auto [f, wald] = cc::granger_causality(fit, {.effect = effect, .causes = causes});
      table.add({study.names()[effect], name, fixed(f.statistic, 4), study.verdict(f.p_value),
                 fixed(wald.statistic, 4), study.verdict(wald.p_value)});
    };
    for (Index cause = 0; cause < study.sample.target_count(); ++cause) {
      if (cause != effect) {
        add(study.names()[cause], {cause});
      }
    }
    add("all", {});
  }
  study.show("granger.csv", "Granger causality", table,
             "In the VAR in levels. With unit roots the p-values are only a guide.");
}

}  // namespace

void estimate_var(const Study& study, const cc::Vecm& model) {
  cc::Var var{.lags = model.lags,
              .deterministic = unrestricted(model.deterministic),
              .seasons = model.seasons};
  for (Index lag = 1; lag < model.lags && study.settings.granger_last_lag; ++lag) {
    var.omitted_lags.push_back(lag);
  }
  const cc::VarFit<> fit = var.fit(study.sample);
  show_equations(study, fit, var.deterministic != cc::Deterministic::none);
  cc::Summary summary = fit.summary();
  summary.title += var.omitted_lags.empty() ? "" : ", with the last lag alone";
  study.show_coefficients("var_coefficients.csv", summary);
  show_causality(study, fit);
}

}  // namespace study
