#pragma once

#include <creditcycle/data/read_ratings.hpp>
#include <creditcycle/migration/aalen_johansen.hpp>
#include <creditcycle/migration/cohorts.hpp>
#include <creditcycle/migration/durations.hpp>
#include <creditcycle/migration/fit_one_factor.hpp>
#include <creditcycle/migration/simulate_history.hpp>

#include "page.hpp"
#include "support/input_files.hpp"

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

namespace study {

inline cc::RatingScale scale_of(const Settings& settings) {
  cc::RatingScale scale =
      settings.notches ? cc::RatingScale::notched_grades() : cc::RatingScale::letter_grades();
  if (!settings.grades.empty()) {
    scale = cc::RatingScale::recognise(settings.grades);
  }
  for (const std::string& pair : settings.symbols) {
    const std::size_t sign = pair.find('=');
    if (sign == std::string::npos) {
      throw cc::InputError("--symbol takes a symbol and its meaning, such as R=D, not '" + pair +
                           "'");
    }
    scale = scale.with_symbol(pair.substr(0, sign), pair.substr(sign + 1));
  }
  return scale;
}

/// Mansourati and Olsson's 79 quarters from 1986. Each shifts the long-run matrix by that quarter's
/// real US GDP growth, plus noise.
inline cc::RatingHistory simulated_history(const cc::MigrationCounts<>& long_run,
                                           const cc::Frame& us, std::uint64_t seed) {
  const cc::OneFactor<> model(long_run.transition_matrix(cc::Withdrawn::keep), 0.03);
  const cc::Vector<> gdp =
      us.between(cc::Period::quarter(1985, 4), cc::Period::quarter(2005, 3))["real_gdp"];
  cc::Random random(seed + 1);
  std::vector<cc::Generator<>> generators;
  for (cc::Index t = 1; t < gdp.size(); ++t) {
    const double growth = 400 * ((gdp(t) / gdp(t - 1)) - 1);
    generators.push_back(
        cc::embed(model.shift((0.4 * (growth - 3)) + (0.6 * random.normal()))).generator);
  }
  const cc::Vector<> held = long_run.obligors();
  return cc::simulate_history(generators, {.from = std::chrono::year{1986} / 1 / 1,
                                           .months = 3,
                                           .obligors = 2'500,
                                           .weights = {held.begin(), held.end()},
                                           .seed = seed});
}

/// Cohorts that do not overlap.
inline cc::CohortOptions cohort_options(const cc::RatingHistory& history,
                                        const Settings& settings) {
  const Date eve = std::chrono::sys_days(history.first_date()) - std::chrono::days(1);
  const Date next_quarter = (cc::Period::containing(eve, cc::Frequency::quarterly) + 1).first_day();
  return {.from = settings.from ? example::date_in(*settings.from, "--from") : next_quarter,
          .to = settings.to ? example::date_in(*settings.to, "--to") : history.last_date(),
          .months = settings.months};
}

/// The three estimators, over one cohort's period and over that of all the cohorts.
inline void show_estimators(Page& page, const cc::RatingHistory& history,
                            const cc::Cohorts<>& cohorts) {
  const cc::DurationOptions span{.from = cohorts.start(0), .to = cohorts.end(cohorts.size() - 1)};
  const cc::MigrationCounts<> counts = cohorts.total();
  const auto by_cohort = counts.transition_matrix();
  const auto generator = cc::durations(history, span).generator();
  const auto whole = cc::aalen_johansen(history, span);
  const cc::Index pd = counts.grades();
  const cc::Vector<> held = counts.obligors();
  const cc::Matrix<> upper = counts.intervals().upper;
  const cc::Matrix<> short_cohort = estimates(by_cohort);
  const cc::Matrix<> short_duration = estimates(generator.transition_matrix(counts.period_years()));
  const cc::Matrix<> long_cohort = by_cohort.cumulative_pd(cohorts.size()).cumulative();
  const cc::Matrix<> long_duration = estimates(generator.transition_matrix(whole.period_years()));
  const cc::Matrix<> long_product = estimates(whole);

  const std::string years = ", " + example::significant_text(whole.period_years(), 3) + "y";
  example::Table table({"grade", "obligors", "cohort", "upper 95%", "duration", "cohort" + years,
                        "duration" + years, "Aalen-Johansen" + years});
  for (cc::Index i = 0; i < counts.grades(); ++i) {
    table.add({counts.scale().name(i), example::amount(held(i)),
               example::percent(short_cohort(i, pd), 3), example::percent(upper(i, pd), 3),
               example::percent(short_duration(i, pd), 3),
               example::percent(by_cohort.is_empty(i) ? cc::missing<>
                                                      : long_cohort(cohorts.size() - 1, i)),
               example::percent(long_duration(i, pd)), example::percent(long_product(i, pd))});
  }
  page.headline("estimators",
                "PD over one cohort's period and over the whole history, by estimator", table,
                "Withdrawals are excluded. Obligors are summed over the cohorts. Only "
                "Aalen-Johansen lets the intensities change over time.");
}

inline void show_cycle(Page& page, const cc::Cohorts<>& cohorts) {
  const cc::OneFactorFit<> fit = cc::fit_one_factor(cohorts);
  example::Table table({"start", "Z", "standard error"});
  example::Labels labels;
  std::vector<double> z;
  std::vector<double> lower;
  std::vector<double> upper;
  for (const cc::CycleIndex& index : fit.indices) {
    const double error = index.identified ? index.standard_error : cc::missing<>;
    labels.push_back(text_of(cohorts.start(std::ssize(z))));
    z.push_back(index.identified ? index.z : cc::missing<>);
    lower.push_back(z.back() - (1.96 * error));
    upper.push_back(z.back() + (1.96 * error));
    table.add({labels.back(), z.back(), error});
  }
  page.report.add(example::LineChart{
      .title = page.titled("The credit-cycle index Z of each cohort; above 0 is good"),
      .labels = labels,
      .series = {{.name = "Z", .values = z, .style = example::Style::line_and_points}},
      .bands = {{.name = "95% interval", .lower = lower, .upper = upper}},
      .rules = {0.0},
      .note = "Fitted on the whole history, with an asset correlation of " +
              example::significant_text(fit.model.correlation(), 2) + '.'});
  page.output.write(page.prefix + "cycle.csv", table);
  page.warn(fit.warnings);
}

}  // namespace study
