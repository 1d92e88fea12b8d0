// Verspeek (2022): which macroeconomic drivers forecast default rates in regime-switching models?
#include "study.hpp"

#include <iostream>

namespace regime_study {
namespace {

void declare_options(example::CommandLine& line, Settings& settings) {
  line.group("Data");
  line.option("--rates", settings.rates,
              "Annual or quarterly rates, a column for each rating; by default US loan losses");
  line.option("--ratings", settings.ratings, "The columns to study; by default all that vary");
  line.flag("--percent", settings.percent, "The rates are in per cent, not fractions");
  line.option("--macro", settings.macro, "Files of drivers; by default the bundled US series");
  line.option("--drivers", settings.drivers, "Their columns to try; by default all");
  line.option("--growth", settings.growth, "The drivers to take as growth rates");
  line.option("--changes", settings.changes, "The drivers to take as differences");
  line.group("Search");
  line.option("--models", settings.models, "Any of ms, star, estar and arx");
  line.option("--lags", settings.lags, "Quarterly lags of the rate", {1, 12});
  line.option("--max-drivers", settings.max_drivers, "The largest subset", {1, 4});
  line.flag("--no-factors", settings.no_factors,
            "Leave out the first principal component and the lagged Vasicek factor");
  line.option("--floor", settings.floor, "The least quarterly rate, for the Vasicek factor",
              {1e-12, 0.01});
  line.option("--origins", settings.origins,
              "The periods to forecast; by default 32 quarters, or half the years", {2, 1000});
  line.option("--horizons", settings.horizons, "By default 1,4,8,16 quarters, or 1,2,4 years",
              {1, 100});
  line.option("--replications", settings.replications, "Repeats with added noise", {0, 100});
  line.option("--noise", settings.noise, "Its deviation, as a share of the rate's", {0, 100});
  line.group("Annual rates");
  line.option("--interpolation", settings.interpolation,
              "Inside each window: totals (keeps the annual totals), spline (Verspeek's)");
  line.flag("--paper-quarters", settings.paper_quarters,
            "Look-ahead: fit and score the whole-sample spline as if it were data");
  example::add_csv_flags(line, settings.rates_format);
  example::add_csv_flags(line, settings.macro_format, "macro-");
  line.footer(
      "Example:\n  regime_study --rates by_rating.csv --percent --ratings BB,B --macro macro.csv "
      "--growth gdp");
}

void use_bundled_data_where_none_is_given(Settings& settings) {
  const std::filesystem::path us = example::bundled_data() / "us_quarterly.csv";
  if (settings.rates.empty()) {
    settings.rates = us;
    settings.percent = true;
    if (settings.ratings.empty()) {
      settings.ratings = {"net_loan_losses"};
    }
  }
  if (!settings.macro.empty()) {
    return;
  }
  settings.macro = {us};
  if (settings.drivers.empty()) {
    settings.drivers = {"real_gdp", "unemployment", "cpi",         "imports",
                        "exports",  "treasury_3m",  "treasury_10y"};
  }
  if (settings.growth.empty() && settings.changes.empty()) {
    settings.growth = {"real_gdp", "cpi", "imports", "exports", "industrial_production"};
  }
}

void study(example::CommandLine& command_line) {
  Settings settings;
  declare_options(command_line, settings);
  command_line.parse();
  settings.seed = command_line.seed();
  use_bundled_data_where_none_is_given(settings);
  example::Output output(command_line);

  const Data data = read_data(settings, command_line);
  for (const std::string& note : data.notes) {
    std::cerr << "Note: " << example::printable(note) << '\n';
  }
  const Results results = run_searches(data, settings, command_line);
  example::Report report = make_report(results, data, settings, output);
  report.provenance(command_line.provenance());

  const example::Table winners = winners_table(results);
  const example::Table failures = failures_table(results);
  output.write("report.html", report);
  output.write("winners.csv", winners);
  output.write("search.csv", search_table(results));
  output.write("failures.csv", failures);
  output.write("normality.csv", normality_table(results));
  if (!results.noisy.empty()) {
    output.write("robustness.csv", robustness_table(results));
  }
  const std::string written = output.commit();
  std::cout << "The lowest RMSE of " << results.ratings[0].passes[0].search.rows.size()
            << " models\n"
            << winners << '\n';
  if (!failures.rows().empty()) {
    std::cout << failures.rows().size()
              << " fits gave no forecast; failures.csv lists them. The first: "
              << example::printable(failures.rows()[0].back().text()) << '\n';
  }
  std::cout << written << '\n';
}

}  // namespace
}  // namespace regime_study

int main(int argc, char** argv) {
  return example::run(
      argc, argv, "regime_study",
      "Searches the macroeconomic drivers of Markov-switching and smooth transition "
      "forecasts of default rates, as in Verspeek (2022).",
      regime_study::study);
}
