#pragma once

#include <creditcycle/workflow/detail/portfolio_checks.hpp>
#include <creditcycle/workflow/detail/portfolio_filling.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle::detail::portfolio_files {

inline constexpr double least_pd = 1e-5;

/// Returns whether the stages are given.
inline bool read_stages(Filling& to) {
  to.columns.stages.assign(to.size(), Stage::performing);
  const Role role = stage_role();
  const std::optional<Found> found = to.reading.finder.find(role);
  if (found) {
    to.decode(*found, role, "a stage: 1, 2 or 3", [&](std::size_t row, Meaning stage) {
      if (!stage) {
        to.reading.refuse(*found, row, "is missing");
      }
      to.columns.stages[row] = static_cast<Stage>(*stage);
    });
    return true;
  }
  std::vector<std::string> signs = to.reading.finder.unused();
  std::erase_if(signs, [](const std::string& name) {
    const csv::Words words = csv::words_of(name);
    return !csv::has_word(words,
                          "stage|staging|sicr|dpd|due|arrears|delinquency|defaulted|impaired|npl|"
                          "status|watchlist|forborne") &&
           !(csv::has_word(words, "default") && csv::has_word(words, "flag|is|in|indicator"));
  });
  const std::string text = "no column gives the stage, so all but defaults are in stage 1";
  if (signs.empty() || to.reading.finder.is_chosen("stage")) {
    to.reading.note(text + '.');
  } else {
    to.reading.warn(text + ", whatever is in " + csv::quoted_list(signs) + "; " +
                    to.reading.finder.advice("stage", "COLUMN"));
  }
  return false;
}

/// The grade whose long-run PD is nearest in logs.
inline Index nearest_grade(const Filling& to, double pd, const Eigen::ArrayXd& logs) {
  Index grade = to.scale.default_state();
  if (pd < 1) {
    (logs - std::log((std::max)(pd, least_pd))).abs().minCoeff(&grade);
  }
  return grade;
}

inline void read_pds(Filling& to, const Found& found, bool only_unrated) {
  to.columns.pd = to.not_negative(found, shares(to.reading, found, pd_rule));
  const Eigen::ArrayXd logs = to.pds.array().cwiseMax(least_pd).log();
  for (std::size_t row = 0; row < to.size(); ++row) {
    std::int16_t& grade = to.columns.grades[row];
    double& pd = to.columns.pd[row];
    if (grade == to.scale.default_state() || (only_unrated && grade < to.scale.grades())) {
      pd = missing<>;
    } else if (!std::isnan(pd)) {
      grade = static_cast<std::int16_t>(nearest_grade(to, pd, logs));
    }
  }
  if (only_unrated) {
    to.reading.note(csv::quote(found.name) + " serves only for the exposures without a grade.");
  }
}

/// A default is in stage 3, and any other exposure has a grade.
inline void settle_defaults(Filling& to, const Found& risk, bool staged) {
  const auto in_default = static_cast<std::int16_t>(to.scale.default_state());
  for (std::size_t row = 0, rows = to.size(); row < rows; ++row) {
    std::int16_t& grade = to.columns.grades[row];
    if (grade < in_default) {
      continue;
    }
    if (!staged && grade == in_default) {
      to.columns.stages[row] = Stage::impaired;
    }
    if (!to.impaired(row)) {
      to.reading.refuse(
          risk, row, "leaves an exposure in default or without a grade, which must be in stage 3");
    }
    grade = in_default;
  }
}

/// A grade of the matrix comes before a PD, unless the user names the PD.
inline void read_risk(Filling& to, bool staged) {
  const Role role = grade_role(to.scale);
  const std::vector<std::size_t> graded = to.reading.finder.candidates(role);
  const bool has_pd =
      to.reading.finder.is_chosen("pd") || !to.reading.finder.candidates(pd_role()).empty();
  const bool on_scale = to.reading.finder.is_chosen("grade") ||
                        (!graded.empty() && csv::content_fits(to.reading.grid, graded[0], role));
  const std::optional<Found> grade =
      has_pd && !on_scale ? std::nullopt : to.reading.finder.find(role);
  bool unrated = !grade;
  const auto withdrawn = static_cast<std::int16_t>(to.scale.withdrawn_state());
  to.columns.grades.assign(to.size(), withdrawn);
  if (grade) {
    to.decode(*grade, role, "a grade of the matrix", [&](std::size_t row, Meaning state) {
      to.columns.grades[row] = static_cast<std::int16_t>(state.value_or(withdrawn));
      unrated = unrated || (to.columns.grades[row] == withdrawn && !to.impaired(row));
    });
    check_letters(to.reading, *grade, to.scale);
  }
  const std::optional<Found> pd = unrated || to.reading.finder.is_chosen("pd")
                                      ? to.reading.finder.find(pd_role())
                                      : std::nullopt;
  if (!grade && !pd) {
    csv::refuse(to.reading.grid.source, csv::unknown_column(to.reading.grid.names, "grade") + "; " +
                                            to.reading.finder.advice("grade", "COLUMN") +
                                            " or pd=COLUMN");
  }
  if (pd) {
    read_pds(to, *pd, grade && !to.reading.finder.is_chosen("pd"));
  } else if (has_pd && !to.reading.finder.is_chosen("pd")) {
    to.reading.note("the grades give the PDs. To use the file's own, " +
                    to.reading.finder.advice("pd", "COLUMN") + '.');
  }
  settle_defaults(to, pd ? *pd : *grade, staged);
}

}  // namespace creditcycle::detail::portfolio_files
