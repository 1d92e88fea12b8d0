#pragma once

#include <creditcycle/workflow/detail/portfolio_checks.hpp>
#include <creditcycle/workflow/detail/portfolio_filling.hpp>
#include <creditcycle/workflow/detail/portfolio_risk.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

namespace creditcycle::detail::portfolio_files {

inline void read_losses(Filling& to) {
  const bool by_recovery =
      to.reading.finder.is_chosen("recovery") ||
      (!to.reading.finder.is_chosen("lgd") && to.reading.finder.candidates(lgd_role()).empty());
  const std::optional<Found> recovery =
      by_recovery ? to.reading.finder.find(recovery_role()) : std::nullopt;
  const Found found = recovery ? *recovery
                               : to.reading.finder.require(
                                     lgd_role(), ", or to one value for all, such as lgd=45%");
  to.columns.lgd = to.required(found, shares(to.reading, found, loss_rule), true);
  if (recovery) {
    for (double& share : to.columns.lgd) {
      share = 1 - share;
    }
  }
}

/// The years from the reporting date to each date of a column.
inline Numbers years_to(Filling& to, const Found& found) {
  if (!to.today && !to.reporting_date) {
    csv::refuse(to.reading.grid.source,
                csv::quote(found.name) +
                    " holds dates; set the option reporting_date, or give the years that are left");
  }
  Numbers years = day_numbers(to.reading, found);
  const Numbers today =
      to.today ? Numbers(years.size(), *to.today) : day_numbers(to.reading, *to.reporting_date);
  for (std::size_t row = 0; row < years.size(); ++row) {
    if (std::isnan(today[row])) {
      to.reading.refuse(*to.reporting_date, row, "is missing");
    }
    years[row] = (years[row] - today[row]) / 365.25;
  }
  to.reading.finder.read_in(found.role, "years from the reporting date");
  return years;
}

inline void read_maturities(Filling& to) {
  constexpr double longest = 200;
  const Found found = to.reading.finder.require(maturity_role());
  const bool dates = holds_dates(to.reading, found);
  to.columns.maturity =
      to.required(found, dates ? years_to(to, found) : durations(to.reading, found), false);
  std::size_t ended = 0;
  for (std::size_t row = 0; row < to.size(); ++row) {
    double& years = to.columns.maturity[row];
    if (years >= 0 && years <= longest) {
      continue;
    }
    if (!to.impaired(row) && (years > longest || (years < 0 && !dates))) {
      to.reading.refuse(found, row, "is not a maturity: it must be between 0 and 200 years");
    }
    ended += !to.impaired(row) && years < 0 ? 1U : 0U;
    years = std::clamp(years, 0.0, longest);
  }
  if (ended > 0) {
    to.reading.warn(
        "exposures outside stage 3 that matured before the reporting date, and count as due on "
        "it: " +
        std::to_string(ended) + '.');
  }
  if (found.tier >= term_tier && !dates) {
    to.reading.warn(
        csv::quote(found.name) +
        " is taken for the time that is left, but may be the original term. If it is right, " +
        to.reading.finder.advice("maturity", found.name) + '.');
  }
}

inline void read_repayments(Filling& to) {
  to.columns.repayments.assign(to.size(), Repayment::bullet);
  const Role role = repayment_role();
  const std::optional<Found> found = to.reading.finder.find(role);
  if (found) {
    to.decode(*found, role, "bullet, amortising or annuity", [&](std::size_t row, Meaning kind) {
      if (!kind && !to.impaired(row)) {
        to.reading.refuse(*found, row, "is missing");
      }
      to.columns.repayments[row] = static_cast<Repayment>(kind.value_or(0));
    });
  } else {
    to.reading.note("no column gives the repayment, so all exposures are bullets.");
  }
  if (const std::optional<Found> early = to.reading.finder.find(prepayment_role())) {
    to.columns.prepayment = to.not_negative(*early, shares(to.reading, *early, pd_rule));
  }
}

/// The risk at origination is of use only with an age, and the age only with that risk.
inline void read_origination(Filling& to) {
  const Role role = origination_grade_role(to.scale);
  const auto offered = [&](const Role& one) {
    return to.reading.finder.is_chosen(one.name) || !to.reading.finder.candidates(one).empty();
  };
  const bool dated = offered(origination_date_role()) && (to.today || to.reporting_date);
  if (!(offered(role) || offered(origination_pd_role())) || !(offered(age_role()) || dated)) {
    return;
  }
  if (const std::optional<Found> grade = to.reading.finder.find(role)) {
    to.columns.origination_grades.assign(to.size(), ExposureColumns::no_grade);
    to.decode(*grade, role, "a grade of the matrix", [&](std::size_t row, Meaning state) {
      if (state && *state < to.scale.grades()) {
        to.columns.origination_grades[row] = static_cast<std::int16_t>(*state);
      }
    });
  } else if (const std::optional<Found> pd = to.reading.finder.find(origination_pd_role())) {
    to.columns.origination_pd = to.not_negative(*pd, shares(to.reading, *pd, pd_rule));
  }
  if (const auto date = dated && !to.reading.finder.is_chosen("age")
                            ? to.reading.finder.find(origination_date_role())
                            : std::nullopt) {
    Numbers ages = years_to(to, *date);
    std::ranges::transform(ages, ages.begin(), [](double years) { return 0 - years; });
    to.columns.age = to.not_negative(*date, std::move(ages));
  } else if (const std::optional<Found> age = to.reading.finder.find(age_role())) {
    to.columns.age = to.not_negative(*age, durations(to.reading, *age));
  }
}

inline void read_fields(Filling& to) {
  const std::optional<Found> id = to.reading.finder.find(id_role());
  to.reporting_date = to.reading.finder.find(reporting_date_role());
  read_risk(to, read_stages(to));
  const Found ead = to.reading.finder.require(ead_role());
  to.columns.ead = to.required(ead, amounts(to.reading, ead), true);
  read_losses(to);
  read_maturities(to);
  const Found rate =
      to.reading.finder.require(rate_role(), ", or to one rate for all, such as effective_rate=5%");
  to.columns.effective_rate = to.required(rate, shares(to.reading, rate, rate_rule), false);
  read_repayments(to);
  read_origination(to);
  (void)to.reading.finder.find(segment_role());
  if (const std::optional<Found> currency = to.reading.finder.find(currency_role())) {
    check_currencies(to.reading, *currency, ead);
  }
  if (id) {
    check_ids(to.reading, *id);
  }
}

}  // namespace creditcycle::detail::portfolio_files
