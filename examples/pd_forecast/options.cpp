#include "options.hpp"

#include "support/csv_flags.hpp"
#include "support/input_files.hpp"

#include <algorithm>
#include <stdexcept>

namespace pd {
namespace {

constexpr const char* examples = R"(Example:
  pd_forecast --data losses.csv --rates retail --annualised --macro macro.csv \
      --scenarios baseline.csv severe.csv --portfolio loans.csv)";

/// What is given as text, and parsed afterwards.
struct Texts {
  std::vector<std::string> scenario_columns;
  std::vector<std::string> portfolio_columns;
  std::string reporting_date;
};

void declare_history(example::CommandLine& line, Options& options) {
  line.group("History");
  line.option("--data", options.data, "Default counts or rates by period. By default S&P's");
  line.option("--rates", options.rates, "Its columns of default rates, one for each segment");
  line.flag("--annualised", options.annualised,
            "The rates are a year's, though periods are shorter");
  line.option("--macro", options.macro, "Files of macro series, of any frequency");
  line.option("--drivers", options.drivers,
              "Columns, a-b, diff(a), growth(a), log(a). By default all");

  line.advanced();
  line.option("--defaults", options.defaults, "The history's columns of default counts");
  line.option("--obligors", options.obligors, "With those, its columns of obligors at the start");
  line.option("--labels", options.labels,
              "The columns that class a long file of counts. By default its text but remarks");
  line.choice(
      "--units", options.units,
      {{"auto", Units::automatic}, {"fraction", Units::fraction}, {"percent", Units::percent}},
      "Of the rates");
  line.option("--from", options.from, "The first period to use, such as 1990 or 1990Q3");
  line.option("--to", options.to, "The last period to use");
  line.option("--publication-lag", options.publication_lags,
              "The periods until a macro file's values are known: one for all files, or one each",
              {0, 1000});
  line.choice("--aggregate", options.aggregation, {"last", "mean", "sum"},
              "How a higher frequency is brought to the history's");
}

void declare_valuation(example::CommandLine& line, Options& options, Texts& texts) {
  line.group("Expected credit loss");
  line.option("--scenarios", options.scenarios, "Files of future paths of the macro series");
  line.option("--scenario-weights", options.scenario_weights,
              "In their order. By default from a column, or equal", {0, 100});
  line.option("--portfolio", options.portfolio, "The exposures. By default a small example");
  line.option("--portfolio-columns", texts.portfolio_columns,
              "Such as ead=balance, maturity=term:months, lgd=45%");
  line.option("--matrix", options.matrix,
              "The long-run one-year transition matrix. By default S&P's");

  line.advanced();
  line.option("--reporting-date", texts.reporting_date,
              "The day from which the portfolio's maturity dates count, such as 2025-12-31");
  line.option("--scenarios-columns", texts.scenario_columns,
              "The columns for scenario, weight or step, such as scenario=Path");
}

std::vector<cc::ColumnChoice> choices_of(const std::vector<std::string>& texts) {
  std::vector<cc::ColumnChoice> choices(texts.size());
  std::ranges::transform(texts, choices.begin(), cc::ColumnChoice::parse);
  return choices;
}

void check_together(const Options& options) {
  if (options.model == "quantile" && !options.scenarios.empty()) {
    throw std::invalid_argument(
        "--model quantile forecasts each step directly, so it takes no --scenarios");
  }
  if (!options.rates.empty() && !options.defaults.empty()) {
    throw std::invalid_argument("give --rates or --defaults, not both");
  }
  if (!options.obligors.empty() && !options.rates.empty()) {
    throw std::invalid_argument("--obligors goes with --defaults, not with --rates");
  }
  if (options.defaults.size() != options.obligors.size() &&
      std::max(options.defaults.size(), options.obligors.size()) > 1) {
    throw std::invalid_argument(
        "--defaults and --obligors must name as many columns as each other");
  }
  if (options.publication_lags.size() > std::min<std::size_t>(options.macro.size(), 1) &&
      options.publication_lags.size() != options.macro.size()) {
    throw std::invalid_argument(
        "--publication-lag needs --macro, and one value or one for each file");
  }
}

}  // namespace

Options parse_options(example::CommandLine& command_line, Notes& notes) {
  Options options;
  declare_history(command_line, options);
  add_model_flags(command_line, options);
  Texts texts;
  declare_valuation(command_line, options, texts);
  add_loss_flags(command_line, options);
  example::add_csv_flags(command_line, options.data_csv);
  example::add_csv_flags(command_line, options.macro_csv, "macro-");
  example::add_csv_flags(command_line, options.scenario_csv, "scenarios-");
  example::add_csv_flags(command_line, options.portfolio_csv, "portfolio-");
  example::add_csv_flags(command_line, options.matrix_csv, "matrix-");
  command_line.footer(examples);
  command_line.parse();
  options.scenario_columns = choices_of(texts.scenario_columns);
  options.portfolio_columns = choices_of(texts.portfolio_columns);
  if (!texts.reporting_date.empty()) {
    options.reporting_date = example::date_in(texts.reporting_date, "--reporting-date", true);
  }

  const std::filesystem::path bundled = example::bundled_data();
  if (!command_line.given("--data")) {
    options.data = bundled / "sp_defaults_annual.csv";
    const bool own_macro = !options.macro.empty();
    if (!own_macro) {
      options.macro = {bundled / "us_rates_monthly.csv"};
    }
    if (!own_macro && options.drivers.empty()) {
      options.drivers = {"spread=baa-gs10", "slope=gs10-gs1"};
      if (options.scenarios.empty() && options.to.empty() && options.model != "quantile") {
        options.scenarios = {bundled / "example_scenarios.csv"};
        notes.emplace_back("The scenarios are made up; give yours with --scenarios.");
      }
    }
  }
  if (!command_line.given("--portfolio")) {
    options.portfolio = bundled / "example_portfolio.csv";
    options.example_portfolio = true;
    notes.emplace_back("The portfolio is made up; give yours with --portfolio.");
  }
  if (!command_line.given("--matrix")) {
    options.matrix = bundled / "sp_transition_average.csv";
    options.example_matrix = true;
  }
  if (options.scenarios.empty() && !options.scenario_weights.empty()) {
    throw std::invalid_argument("--scenario-weights needs --scenarios");
  }
  check_together(options);
  return options;
}

std::vector<std::filesystem::path> input_files(const Options& options) {
  std::vector files{options.data};
  files.insert(files.end(), options.macro.begin(), options.macro.end());
  files.insert(files.end(), options.scenarios.begin(), options.scenarios.end());
  files.insert(files.end(), {options.portfolio, options.matrix});
  std::erase(files, std::filesystem::path());
  return files;
}

std::string lower_case(std::string text) {
  for (char& letter : text) {
    letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  }
  return text;
}

std::string listed(const std::vector<std::string>& names) {
  constexpr std::size_t most = 12;
  std::string text;
  for (std::size_t i = 0; i < std::min(names.size(), most); ++i) {
    text += (i > 0 ? ", " : "") + names[i];
  }
  return names.size() > most ? text + " and " + std::to_string(names.size() - most) + " more"
                             : text;
}

}  // namespace pd
