#include <creditcycle/credit/annual_pd.hpp>
#include <creditcycle/credit/firm_value.hpp>
#include <creditcycle/credit/portfolio_loss.hpp>

#include "pages.hpp"

#include <cmath>

namespace study {
namespace {

using cc::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using example::fixed;
using example::percent;

void show_likelihoods(const Pages& pages, const std::vector<cc::FrailtyFit<>>& fits) {
  example::Table likelihoods({"Model", "Parameters", "Log-likelihood", "Monte Carlo error",
                              "Effective draws", "Exact, ordinary", "Status"});
  example::Table coefficients({"Model", "Parameter", "Estimate", "Standard error"});
  for (int number = 1; const cc::FrailtyFit<>& fit : fits) {
    const std::string name = "M" + std::to_string(number++);
    const cc::Summary summary = fit.summary();
    const double simulated = fit.effective_sample_size() > 0 ? 1 : cc::missing<>;
    likelihoods.add({name, summary.parameters, fixed(fit.log_likelihood(), 2),
                     fixed(simulated * fit.monte_carlo_error(), 3),
                     fixed(simulated * fit.effective_sample_size(), 0),
                     fixed(fit.exact_log_likelihood(), 2), cc::to_string(fit.status())});
    for (const cc::Coefficient& row : summary.coefficients) {
      coefficients.add({name, row.name, row.estimate, row.standard_error});
    }
  }
  pages.terminal << "On the whole sample\n\n" << likelihoods << '\n';
  pages.report.table("Likelihoods", likelihoods,
                     "The exact value comes from a grid filter, and checks the simulation of the "
                     "ordinary likelihood. The gain from a frailty is not chi-squared.");
  pages.files.write("likelihoods.csv", likelihoods);
  pages.files.write("coefficients.csv", coefficients);
}

void show_frailty(const Pages& pages, const cc::Sample<>& sample, const cc::FrailtyFit<>& fit) {
  const example::Labels periods = example::period_labels(sample.periods());
  const auto smoothed = fit.frailty();
  const auto filtered = fit.filtered_frailty();
  pages.report.add(example::LineChart{
      .title = pages.titled("The frailty"),
      .labels = periods,
      .series = {{"smoothed", smoothed.mean}, {"filtered", filtered.mean, example::Style::dashed}},
      .bands = {{"95% band", smoothed.lower, smoothed.upper}},
      .rules = {0},
      .y = {.title = "standard deviations"}});
  example::Table table({"Period", "Smoothed", "Lower", "Upper", "Filtered"});
  for (Index t = 0; t < sample.size(); ++t) {
    table.add(
        {periods[t], smoothed.mean(t), smoothed.lower(t), smoothed.upper(t), filtered.mean(t)});
  }
  pages.files.write("frailty.csv", table);

  const auto signal = fit.signal();
  const VectorXd macro = signal.macro.rowwise().mean();
  const VectorXd frailty = signal.frailty.rowwise().mean();
  pages.report.add(example::LineChart{
      .title = pages.titled("What moves the log-odds of default"),
      .labels = periods,
      .series = {{"both", macro + frailty}, {"macro factors", macro}, {"frailty", frailty}},
      .rules = {0},
      .note = sample.target_count() > 1 ? "Averaged over the cells." : ""});
}

void show_firm_value(const Pages& pages, const cc::Sample<>& sample, const cc::FrailtyFit<>& fit) {
  const cc::FirmValue firms = cc::firm_value(fit.parameters());
  const cc::FirmValue paper = cc::firm_value(fit.parameters(), {.idiosyncratic_variance = 1});
  example::Table table({"Cell", "Default barrier", "Weight of the frailty", "Asset correlation",
                        "By the paper's formula"});
  for (Index j = 0; j < sample.target_count(); ++j) {
    if (std::isfinite(firms.barriers(j))) {
      table.add({sample.target_names()[j], fixed(firms.barriers(j), 3),
                 fixed(firms.weights(j, 0), 3), fixed(firms.asset_correlations(j), 3),
                 fixed(paper.asset_correlations(j), 3)});
    }
  }
  pages.report.table("The firm-value model behind M3", table,
                     "Koopman, Lucas and Schwaab take the variance of the logistic shock as 1 "
                     "instead of 3.29, which overstates the correlations.");
  pages.files.write("firm_value.csv", table);
}

/// Zero for a cell that is missing in the last period.
VectorXd last_obligors(const cc::Sample<>& sample) {
  return sample.exposure().row(sample.size() - 1).transpose().unaryExpr([](double obligors) {
    return std::fmax(obligors, 0);
  });
}

void show_losses(const Pages& pages, const cc::Paths<>& pd, const VectorXd& obligors,
                 const Options& options) {
  if (obligors.sum() == 0) {
    pages.warn("the last period has no obligors, so there is no loss distribution");
    return;
  }
  const cc::CellPortfolio portfolio{.exposure = obligors / obligors.sum(),
                                    .lgd = VectorXd::Constant(obligors.size(), options.lgd),
                                    .obligors = obligors};
  const cc::LossDistribution losses = cc::portfolio_loss(pd, portfolio, options.seed);
  example::Table table({"Level", "Expected loss", "Value at risk", "Expected shortfall"});
  for (const double level : {0.95, 0.99}) {
    table.add({percent(level, 0), percent(losses.expected_loss()),
               percent(losses.value_at_risk(level)), percent(losses.expected_shortfall(level))});
  }
  pages.report.table("Loss on equal loans to the last period's obligors", table,
                     "As a share of the exposure, at an LGD of " + percent(options.lgd, 0).text() +
                         ", from " + std::to_string(options.paths) + " paths.");
  pages.files.write("portfolio_loss.csv", table);
}

}  // namespace

void show_estimates(const Pages& pages, const Components& components,
                    const cc::FrailtyFit<>& model_3, const Options& options) {
  const cc::Sample<>& sample = components.sample;
  pages.report.section("Estimates on the whole sample");
  pages.report.paragraph("The principal components explain " +
                         percent(components.fit.explained_ratio().sum(), 0).text() +
                         " of the variance of the macro panel.");
  show_likelihoods(
      pages, {paper_model(1, options).fit(sample), paper_model(2, options).fit(sample), model_3});
  pages.report.summary(model_3.summary());
  for (const std::string& warning : model_3.summary().warnings) {
    pages.terminal << "Warning: M3: " << example::printable(warning) << '\n';
  }
  show_frailty(pages, sample, model_3);
  show_signal(pages, sample, model_3, signal_cells(sample, options));
  show_firm_value(pages, sample, model_3);
}

void show_outlook(const Pages& pages, const Inputs& inputs, const Options& options) {
  const cc::Sample<>& sample = inputs.sample;
  pages.report.section("The year after " + sample.periods().back().to_string());
  const cc::Paths<> pd = forecast_jointly(sample, inputs, options).pd;
  const auto annual = cc::annual_pd(pd, inputs.periods_per_year).forecast();
  const VectorXd obligors = last_obligors(sample);
  example::Table table({"Cell", "Obligors", "Mean", "5%", "Median", "95%"});
  for (Index j = 0; j < sample.target_count(); ++j) {
    const cc::Distribution cell = annual.distribution(1, j);
    table.add({sample.target_names()[j], example::amount(obligors(j)), percent(cell.mean(), 3),
               percent(cell.quantile(0.05), 3), percent(cell.quantile(0.5), 3),
               percent(cell.quantile(0.95), 3)});
  }
  pages.report.table("Annual PD by M3 joint", table,
                     "The parameters are taken as known, so the range is too narrow.");
  pages.files.write("next_year_pd.csv", table);
  show_losses(pages, pd, obligors, options);
}

}  // namespace study
