#include "losses.hpp"

#include <creditcycle/credit/ecl.hpp>
#include <creditcycle/credit/migration_loading.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/read_migration_table.hpp>
#include <creditcycle/workflow/allowance.hpp>

#include "support/table.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>

namespace pd {
namespace {

double bundled_migration_loading() {
  const std::filesystem::path bundled = example::bundled_data();
  const cc::Frame years = cc::read_csv(bundled / "sp_defaults_annual.csv");
  const cc::MigrationTable table = cc::read_migration_table(bundled / "sp_transition_average.csv");
  return cc::fit_migration_loading(cc::TransitionMatrix<>(table.values), years["default_pct"] / 100,
                                   years["downgrade_pct"] / 100);
}

/// Refuses an exposure by its line, which the library does not know.
void check_exposures(const Portfolio& portfolio) {
  const cc::PdTermStructure<> longest = portfolio.matrix.cumulative_pd(200);
  for (cc::Index row = 0; row < std::ssize(portfolio.exposures); ++row) {
    try {
      cc::check_exposure(portfolio.exposures[row], longest);
    } catch (const cc::InputError& error) {
      portfolio.table.refuse(row, error.what());
    }
  }
}

cc::Vector<> given_weights(const Portfolio& portfolio, const std::vector<double>& given) {
  cc::Vector<> weights = cc::Vector<>::Map(given.data(), std::ssize(given));
  if (!given.empty() && (weights.size() != portfolio.matrix.grades() || weights.sum() <= 0)) {
    throw std::invalid_argument("--grade-weights needs " +
                                std::to_string(portfolio.matrix.grades()) +
                                " values, one for each grade of the matrix, and not all 0");
  }
  return weights;
}

cc::RateForecast<> rate_forecast_of(const RatePath& path, const Analysis& analysis) {
  cc::RateForecast<> rate = cc::rate_forecasts(*path.forecast).front();
  rate.mean = path.mean;
  rate.name = analysis.segment.name;
  if (rate.steps_per_year == 0) {
    rate.steps_per_year = analysis.design.periods_per_year;
  }
  return rate;
}

/// The library's message, with its options spelled as this program's flags.
std::string with_flags(std::string message) {
  for (const auto& [words, flag] : {std::pair("the option level to history", "--level history"),
                                    {"the option level", "--level"},
                                    {"the option least_life", "--least-life"},
                                    {"the option pd_floor", "--pd-floor"}}) {
    if (const std::size_t at = message.find(words); at != std::string::npos) {
      message.replace(at, std::string_view(words).size(), flag);
    }
  }
  return message;
}

void note_losses(const Losses& losses, const Options& options, Notes& notes) {
  const auto share = [&](cc::Index count) {
    return example::amount(static_cast<double>(count)).text() + " of the exposures.";
  };
  if (options.loans.least_life > 0) {
    notes.push_back("The least life, " + example::exact_text(options.loans.least_life) +
                    " in years, lengthens " + share(losses.ecl.extended));
  }
  if (options.loans.pd_floor > 0) {
    notes.push_back("The PD floor of " + example::percent(options.loans.pd_floor, 3).text() +
                    " a year raises the allowance of " + share(losses.ecl.floored));
  }
  if (options.loss_rates) {
    notes.emplace_back(
        "The rates are of losses. Divided by the mean LGD of a segment's exposures, they give its "
        "PD.");
  }
  for (const std::string& warning : losses.ecl.warnings) {
    notes.push_back("Warning: " + with_flags(warning) + '.');
  }
}

}  // namespace

Losses expected_losses(const Portfolio& portfolio, const std::vector<Analysis>& analyses,
                       const Job& job, Notes& notes) {
  const Options& options = job.options;
  check_exposures(portfolio);
  Losses losses{.migration_loading = options.migration_loading ? *options.migration_loading
                                                               : bundled_migration_loading(),
                .by_grade = portfolio.by_grade && options.grade_weights.empty()};
  cc::AllowanceOptions plan{
      .exposure_segments = {portfolio.segments.begin(), portfolio.segments.end()},
      .level = options.level,
      .annualised = options.annualised,
      .loss_rates = options.loss_rates,
      .correlation = options.correlation,
      .migration_loading = losses.migration_loading,
      .persistence = options.persistence,
      .cyclical_lgd = options.cyclical_lgd,
      .loans = options.loans};
  std::vector<cc::ForecastScenario<>> scenarios;
  scenarios.reserve(job.scenarios.size());
  for (const MacroScenario& scenario : job.scenarios) {
    scenarios.push_back({scenario.name, scenario.weight});
  }
  for (const Analysis& analysis : analyses) {
    const std::string& name = analysis.segment.name;
    const auto grade = losses.by_grade ? grade_of(portfolio.matrix.scale(), name) : std::nullopt;
    if (grade && (portfolio.matrix.is_empty(*grade) ||
                  std::ranges::count(plan.segments, grade, &cc::RateSegment::grade) > 0)) {
      notes.push_back("'" + name + "' does not shift the matrix, in which its grade is empty or " +
                      "follows an earlier segment.");
      continue;
    }
    plan.segments.push_back({name, analysis.segment.sample.targets().col(0), grade,
                             given_weights(portfolio, options.grade_weights)});
    for (std::size_t s = 0; s < scenarios.size(); ++s) {
      scenarios[s].rates.push_back(rate_forecast_of(analysis.scenarios[s], analysis));
    }
  }
  losses.ecl = cc::allowance(scenarios, portfolio.matrix, portfolio.exposures, std::move(plan));
  std::erase_if(losses.ecl.segments,
                [](const cc::SegmentAllowance<>& segment) { return segment.scenarios.empty(); });
  note_losses(losses, options, notes);
  return losses;
}

}  // namespace pd
