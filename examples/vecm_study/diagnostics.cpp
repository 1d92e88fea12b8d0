// The estimate, the tests of its residuals, and its impulse responses.
#include <creditcycle/cointegration/diagnostics.hpp>
#include <creditcycle/cointegration/impulse_responses.hpp>
#include <creditcycle/cointegration/restrictions.hpp>

#include "study.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <iostream>

namespace study {
namespace {

using example::fixed;
using example::Table;

void show_estimate(const Study& study, const cc::VecmFit<>& fit) {
  const cc::Summary summary = fit.summary();
  study.show_coefficients("coefficients.csv", summary);
  for (const std::string& warning : summary.warnings) {
    std::cout << "Warning: " << warning << '\n';
  }
  if (fit.rank() == 0) {
    study.warn("There is no cointegration, so the model is a VAR in changes.");
    return;
  }
  if (fit.rank() == study.sample.target_count()) {
    study.warn("The rank is full, so the model is a VAR in levels.");
    return;
  }
  Table table({"relation", "series", "beta", "beta's error", "alpha", "alpha's error",
               "weak exogeneity p-value"});
  for (Index r = 0; r < fit.rank(); ++r) {
    for (Index k = 0; k < study.sample.target_count(); ++k) {
      table.add({r + 1, study.names()[k], fit.beta()(k, r), fit.beta_standard_errors()(k, r),
                 fit.alpha()(k, r), fit.alpha_standard_errors()(k, r),
                 study.verdict(cc::weak_exogeneity_test(fit, k).p_value)});
    }
  }
  study.show("relations.csv", "The long run", table,
             "A weakly exogenous series adjusts to no relation.");
}

void show_autocorrelation(const Study& study, const cc::VecmFit<>& fit) {
  Table table({"lag", "chi-squared", "p-value"});
  try {
    for (Index lag = 1; lag <= 4; ++lag) {
      const cc::TestResult test = cc::autocorrelation_test(fit, lag);
      table.add({lag, fixed(test.statistic, 4), study.verdict(test.p_value)});
    }
  } catch (const cc::InputError& error) {
    study.warn(std::string("The LM tests are incomplete. ") + error.what());
  }
  study.show("autocorrelation.csv", "LM test of autocorrelation", table);
}

void show_normality(const Study& study, const cc::VecmFit<>& fit, bool small_sample) {
  const cc::SystemNormality joint = cc::normality_tests(fit, {.small_sample = small_sample});
  Table table({"equation", "skewness", "skewness p-value", "kurtosis", "kurtosis p-value",
               "Jarque-Bera", "p-value"});
  const auto add = [&](const std::string& name, const cc::NormalityTests& tests, double skewness,
                       double kurtosis) {
    table.add({name, fixed(skewness, 4), study.verdict(tests.skewness_test.p_value),
               fixed(kurtosis, 4), study.verdict(tests.kurtosis_test.p_value),
               fixed(tests.jarque_bera.statistic, 3), study.verdict(tests.jarque_bera.p_value)});
  };
  for (Index k = 0; k < std::ssize(joint.equations); ++k) {
    const cc::SeriesNormality& equation = joint.equations[k];
    add(study.names()[k], equation, equation.skewness, equation.kurtosis);
  }
  add("all", joint, cc::missing<>, cc::missing<>);
  if (small_sample) {
    study.show("normality_small_sample.csv", "Normality, as Neves's tables have it", table,
               "The covariance is divided by the rows less an equation's coefficients, which "
               "shrinks both moments.");
  } else {
    study.show("normality.csv", "Normality of the orthogonalised residuals", table);
  }
}

void show_roots(const Study& study, const cc::VecmFit<>& fit) {
  Table table({"real", "imaginary", "modulus"});
  std::vector<double> real;
  std::vector<double> imaginary;
  for (const std::complex<double>& root : fit.roots()) {
    real.push_back(root.real());
    imaginary.push_back(root.imag());
    table.add({fixed(root.real(), 4), fixed(root.imag(), 4), fixed(std::abs(root), 4)});
  }
  study.show("roots.csv", "Roots of the companion matrix", table,
             "The rank imposes " + std::to_string(study.sample.target_count() - fit.rank()) +
                 " at 1. The others must lie inside the unit circle.");
  study.report.add(example::RootChart{.title = "The roots and the unit circle",
                                      .real = real,
                                      .imaginary = imaginary,
                                      .half_width = true});
}

}  // namespace

void diagnose(const Study& study, const cc::VecmFit<>& fit) {
  study.report.section("The estimate");
  show_estimate(study, fit);
  study.report.section("Diagnostics");
  study.report.add(example::LineChart{.title = "Residuals of " + study.names().front(),
                                      .labels = study.labels(),
                                      .series = {{.name = "residual",
                                                  .values = fit.residuals().col(0),
                                                  .style = example::Style::columns,
                                                  .first = fit.lags()}}});
  show_autocorrelation(study, fit);
  show_normality(study, fit, false);
  show_normality(study, fit, true);
  show_roots(study, fit);
}

void trace_impulses(const Study& study, const cc::VecmFit<>& fit) {
  const Settings& settings = study.settings;
  const std::vector<std::string>& names = study.names();
  study.report.section("Impulse responses");
  Table table({"kind", "impulse", "response", "step", "value", "lower", "upper"});
  for (const bool orthogonal : {false, true}) {
    const auto [response, lower, upper] =
        cc::impulse_responses(fit, {.horizon = settings.response_steps,
                                    .orthogonal = orthogonal,
                                    .draws = settings.draws,
                                    .seed = settings.seed,
                                    .executor = cc::threads(settings.threads),
                                    .progress = example::ProgressLine("Bootstrap")});
    const std::string kind = orthogonal ? "orthogonal" : "simple";
    const Index steps = settings.response_steps + 1;
    for (Index j = 0; j < std::ssize(names); ++j) {
      for (Index i = 0; i < response[j].size(); ++i) {
        table.add({kind, names[j], names[i / steps], i % steps, response[j](i),
                   lower.empty() ? cc::missing<> : lower[j](i),
                   upper.empty() ? cc::missing<> : upper[j](i)});
      }
      example::LineChart chart{
          .title = names[0] + (orthogonal ? " after a shock to " : " after a unit of ") + names[j],
          .series = {{kind + " response", response[j].col(0)}},
          .rules = {0},
          .x = {.title = "step"},
          .half_width = true};
      if (!lower.empty()) {
        chart.bands = {{"95% bootstrap band", lower[j].col(0), upper[j].col(0)}};
      }
      study.report.add(chart);
    }
  }
  study.output.write("impulse_responses.csv", table);
  study.report.add(example::HeatMap{
      .title = "Variance decomposition at step " + std::to_string(settings.response_steps),
      .rows = names,
      .columns = names,
      .values = cc::variance_decomposition(fit, settings.response_steps),
      .unit = example::Unit::percent,
      .decimals = 1,
      .note = "Each row's forecast-error variance by shock. The shocks are one standard deviation, "
              "made orthogonal in the order of the series."});
}

}  // namespace study
