// Does the economy move rating migration, and does that help to forecast it?
#include <creditcycle/data/read_migration_table.hpp>

#include "economy.hpp"
#include "forecasts.hpp"
#include "history.hpp"
#include "matrices.hpp"
#include "page.hpp"
#include "settings.hpp"
#include "stability.hpp"
#include "support/program.hpp"

#include <concepts>
#include <filesystem>
#include <iostream>
#include <optional>
#include <string>

namespace study {
namespace {

/// Reads `MigrationCounts` or a `TransitionMatrix`.
template <std::constructible_from<cc::Matrix<>, cc::RatingScale> Result>
Result read(Page& page, const std::filesystem::path& file, const cc::CsvOptions& options) {
  std::vector<std::string> notes;
  const example::Loader loader(options, "", notes);
  const cc::CsvTable text = loader.table(file);
  const cc::MigrationTable table = loader.call([&] { return cc::read_migration_table(text); });
  loader.note(table.notes);
  page.notes(notes);
  try {
    return Result(table.values, cc::RatingScale::recognise(table.grades));
  } catch (const cc::InputError& error) {
    throw cc::InputError(text.source() + ": " + error.what());
  }
}

/// Returns the pooled counts.
cc::MigrationCounts<> study_counts(Page& page, example::CommandLine& line,
                                   const Settings& settings) {
  page.section(settings.expansion ? "Expansions and contractions"
                                  : "S&P's expansions and contractions, 1986-2004",
               "counts");
  const auto counts_in = [&](const std::optional<std::filesystem::path>& file,
                             const std::string& state) {
    const auto bundled = example::bundled_data() / ("sp_migration_counts_" + state + ".csv");
    return read<cc::MigrationCounts<>>(page, line.input(file.value_or(bundled)), settings.csv);
  };
  const auto high = counts_in(settings.expansion, "expansion");
  const auto low = counts_in(settings.contraction, "contraction");
  page.report.paragraph(
      "One-year migrations. The high state is expansion, and the low state contraction.");
  if (!settings.expansion) {
    page.warn(
        {"These counts are as printed by Mansourati and Olsson (2006). Every contraction count is "
         "even, so they may have been doubled, which would overstate significance."});
  }
  cc::MigrationCounts<> pooled = high + low;
  show_counts(page, "all", "Both states", pooled, settings.withdrawn);
  show_states(page, high, low, settings.withdrawn);
  show_horizons(page, pooled.transition_matrix(), settings);
  return pooled;
}

void study_matrix(Page& page, example::CommandLine& line, const Settings& settings) {
  page.section("The published matrix", "matrix");
  const auto matrix =
      read<cc::TransitionMatrix<>>(page, line.input(*settings.matrix), settings.csv);
  page.heat_map("rescaled", "With its rows rescaled to 100%", matrix);
  page.report.key_figures({{"Mobility", cc::mobility(matrix), "Jafry and Schuermann"}});
  page.terminal << "Cumulative PD\n"
                << matrix.without_withdrawn().cumulative_pd(settings.years) << '\n';
  show_horizons(page, matrix, settings);
}

/// `kind` starts each heading.
void study_history(Page& page, const std::string& kind, const cc::RatingHistory& history,
                   const Economy& economy, const Settings& settings, int threads) {
  cc::CohortOptions options = cohort_options(history, settings);
  const cc::Cohorts<> cohorts = cc::cohorts(history, options);
  const auto described = [&](const cc::Cohorts<>& some) {
    return std::to_string(some.size()) + " cohorts of " + std::to_string(settings.months) +
           " months, from " + text_of(some.start(0)) + " to " + text_of(some.end(some.size() - 1)) +
           ". ";
  };
  page.report.paragraph(std::to_string(history.size()) + " actions on " +
                        std::to_string(history.obligors()) + " obligors, in " + described(cohorts));
  show_counts(page, "all", "All cohorts", cohorts.total(), settings.withdrawn);
  show_estimators(page, history, cohorts);
  page.attempt("The credit-cycle index", [&] { show_cycle(page, cohorts); });
  page.attempt("The diagonal over time",
               [&] { show_stability(page, history, options, cohorts, settings.withdrawn); });
  show_horizons(page, cohorts.total().transition_matrix(), settings);

  page.section(kind + ": the two states", settings.ratings ? "history" : "simulated");
  page.attempt("The comparison", [&] {
    const auto sample = economy.sample(cohorts);
    const auto fit = cc::ConditionalMigration{.threshold = settings.threshold}.fit(sample);
    page.report.paragraph(described(sample.cohorts()) + economy.description() +
                          " The threshold is " + example::significant_text(fit.threshold(), 3) +
                          '.');
    show_states(page, fit.high_counts(), fit.low_counts(), settings.withdrawn);
  });

  page.section(kind + ": forecasts", settings.ratings ? "history" : "simulated");
  options.step_months = settings.step_months;
  page.attempt("The backtest", [&] {
    const auto sample = economy.sample(cc::cohorts(history, options));
    page.report.paragraph(described(sample.cohorts()));
    Contest(sample, settings, threads).show(page);
  });
}

void run(example::CommandLine& line) {
  Settings settings;
  parse(line, settings);
  Page page{example::Output(line)};
  if (settings.expansion) {
    study_counts(page, line, settings);
  }
  if (settings.matrix) {
    study_matrix(page, line, settings);
  }
  if (settings.ratings) {
    const Economy economy(line, settings);
    page.section("The rating history", "history");
    std::vector<std::string> notes = economy.notes();
    const example::Loader loader(settings.csv, "", notes);
    const cc::CsvTable actions = loader.table(line.input(*settings.ratings));
    const auto history = loader.call([&] {
      return cc::read_ratings(actions, cc::RatingHistory(scale_of(settings)), settings.columns);
    });
    loader.note(cc::describe_ratings(actions, settings.columns));
    page.notes(notes);
    study_history(page, "The rating history", history, economy, settings, line.threads());
  } else if (!settings.expansion && !settings.matrix) {
    const Economy economy(line, settings);
    const auto history =
        simulated_history(study_counts(page, line, settings), economy.frame(), line.seed());
    page.simulated = true;
    page.section("A simulated history", "simulated");
    page.report.paragraph(
        "These ratings are simulated: each quarter, the matrix of both states is shifted by real "
        "US GDP growth and by noise. A new obligor replaces each that leaves. The results show the "
        "method, "
        "and are no evidence on real ratings.");
    study_history(page, "A simulated history", history, economy, settings, line.threads());
  }
  page.report.provenance(line.provenance());
  page.output.write("report.html", page.report);
  const std::string written = page.output.commit();
  std::cout << page.terminal.str() << written << '\n';
}

}  // namespace
}  // namespace study

int main(int argc, char** argv) {
  return example::run(argc, argv, "migration_study",
                      "Estimates rating transition matrices, tests whether they depend on the "
                      "economy, and backtests their forecasts.",
                      study::run);
}
