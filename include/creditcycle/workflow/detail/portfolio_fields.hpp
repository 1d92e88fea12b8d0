#pragma once

#include <creditcycle/credit/exposure.hpp>
#include <creditcycle/migration/transition_matrix.hpp>
#include <creditcycle/workflow/detail/portfolio_checks.hpp>
#include <creditcycle/workflow/detail/portfolio_numbers.hpp>
#include <creditcycle/workflow/detail/portfolio_roles.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace creditcycle::detail::portfolio_files {

/// Fills the exposures from their columns, one column at a time.
class Fields {
 public:
  /// `today` is the reporting date as a day number, if the options give it.
  Fields(Reading& reading, const TransitionMatrix<>& matrix, std::optional<double> today)
      : reading_(reading),
        finder_(reading.finder),
        scale_(matrix.scale()),
        pds_(matrix.pd()),
        today_(today),
        exposures_(reading.grid.size()) {}

  std::vector<Exposure> read() && {
    const std::optional<Found> id = finder_.find(id_role());
    reporting_date_ = finder_.find(reporting_date_role());
    read_risk(read_stages());
    const Found ead = finder_.require(ead_role());
    fill(ead, amounts(reading_, ead), &Exposure::ead, true);
    read_losses();
    read_maturities();
    const Found rate =
        finder_.require(rate_role(), ", or to one rate for all, such as effective_rate=5%");
    fill(rate, shares(reading_, rate, rate_rule), &Exposure::effective_rate, false);
    read_repayments();
    read_origination();
    (void)finder_.find(segment_role());
    if (const std::optional<Found> currency = finder_.find(currency_role())) {
      check_currencies(reading_, *currency, ead);
    }
    if (id) {
      check_ids(reading_, *id);
    }
    return std::move(exposures_);
  }

 private:
  [[nodiscard]] bool impaired(std::size_t row) const {
    return exposures_[row].stage == Stage::impaired;
  }

  /// Calls `use(row, meaning)`, with none for a missing cell. Each different text is worked out
  /// once.
  template <std::invocable<std::size_t, Meaning> Use>
  void decode(const Found& found, const Role& role, const std::string& expected, const Use& use) {
    std::unordered_map<std::string_view, Meaning> known;
    for (std::size_t row = 0; row < exposures_.size(); ++row) {
      const std::string_view cell = reading_.cell(found, row);
      const auto [entry, is_new] = known.try_emplace(cell);
      if (is_new) {
        entry->second = role.meaning(cell);
        if (!entry->second && !csv::is_missing(cell, reading_.grid.options)) {
          reading_.refuse(found, row, "is not " + expected);
        }
      }
      use(row, entry->second);
    }
  }

  /// What stage 3 needs is no negative number; what it does not need may be missing there.
  void fill(const Found& found, const Numbers& values, double Exposure::* member,
            bool needed_in_default) {
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (std::isnan(values[row]) && (needed_in_default || !impaired(row))) {
        reading_.refuse(found, row, "is missing");
      }
      if (values[row] < 0 && needed_in_default) {
        reading_.refuse(found, row, "is negative");
      }
      exposures_[row].*member = std::isnan(values[row]) ? 0 : values[row];
    }
  }

  void fill(const Found& found, const Numbers& values, std::optional<double> Exposure::* member) {
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (values[row] < 0) {
        reading_.refuse(found, row, "gives a negative " + std::string(found.role));
      }
      exposures_[row].*member = std::isnan(values[row]) ? std::nullopt : std::optional(values[row]);
    }
  }

  /// Returns whether the stages are given.
  bool read_stages() {
    const Role role = stage_role();
    const std::optional<Found> found = finder_.find(role);
    if (found) {
      decode(*found, role, "a stage: 1, 2 or 3", [&](std::size_t row, Meaning stage) {
        if (!stage) {
          reading_.refuse(*found, row, "is missing");
        }
        exposures_[row].stage = static_cast<Stage>(*stage);
      });
      return true;
    }
    std::vector<std::string> signs = finder_.unused();
    std::erase_if(signs, [](const std::string& name) {
      const csv::Words words = csv::words_of(name);
      return !csv::has_word(words,
                            "stage|staging|sicr|dpd|due|arrears|delinquency|defaulted|impaired|npl|"
                            "status|watchlist|forborne") &&
             !(csv::has_word(words, "default") && csv::has_word(words, "flag|is|in|indicator"));
    });
    const std::string text = "no column gives the stage, so all but defaults are in stage 1";
    signs.empty() || finder_.is_chosen("stage")
        ? reading_.note(text + '.')
        : reading_.warn(text + ", whatever is in " + csv::quoted_list(signs) + "; " +
                        finder_.advice("stage", "COLUMN"));
    return false;
  }

  /// The grade whose long-run PD is nearest in logs.
  [[nodiscard]] Index nearest_grade(double pd, const Eigen::ArrayXd& logs) const {
    Index grade = scale_.default_state();
    if (pd < 1) {
      (logs - std::log((std::max)(pd, least_pd))).abs().minCoeff(&grade);
    }
    return grade;
  }

  /// A grade of the matrix comes before a PD, unless the user names the PD.
  void read_risk(bool staged) {
    const Role role = grade_role(scale_);
    const std::vector<std::size_t> graded = finder_.candidates(role);
    const bool has_pd = finder_.is_chosen("pd") || !finder_.candidates(pd_role()).empty();
    const bool on_scale = finder_.is_chosen("grade") ||
                          (!graded.empty() && csv::content_fits(reading_.grid, graded[0], role));
    const std::optional<Found> grade = has_pd && !on_scale ? std::nullopt : finder_.find(role);
    bool unrated = !grade;
    for (Exposure& exposure : exposures_) {
      exposure.grade = scale_.withdrawn_state();
    }
    if (grade) {
      decode(*grade, role, "a grade of the matrix", [&](std::size_t row, Meaning state) {
        exposures_[row].grade = state.value_or(scale_.withdrawn_state());
        unrated = unrated || (exposures_[row].grade == scale_.withdrawn_state() && !impaired(row));
      });
    }
    const std::optional<Found> pd =
        unrated || finder_.is_chosen("pd") ? finder_.find(pd_role()) : std::nullopt;
    if (!grade && !pd) {
      csv::refuse(reading_.grid.source, csv::unknown_column(reading_.grid.names, "grade") + "; " +
                                            finder_.advice("grade", "COLUMN") + " or pd=COLUMN");
    }
    if (pd) {
      read_pds(*pd, grade && !finder_.is_chosen("pd"));
    } else if (has_pd && !finder_.is_chosen("pd")) {
      reading_.note("the grades give the PDs. To use the file's own, " +
                    finder_.advice("pd", "COLUMN") + '.');
    }
    for (std::size_t row = 0; row < exposures_.size(); ++row) {
      Exposure& exposure = exposures_[row];
      exposure.stage =
          !staged && exposure.grade == scale_.default_state() ? Stage::impaired : exposure.stage;
      if (exposure.grade >= scale_.grades() && !impaired(row)) {
        reading_.refuse(
            pd ? *pd : *grade, row,
            "leaves an exposure in default or without a grade, which must be in stage 3");
      }
      exposure.grade = (std::min)(exposure.grade, scale_.default_state());
    }
  }

  void read_pds(const Found& found, bool only_unrated) {
    fill(found, shares(reading_, found, pd_rule), &Exposure::pd);
    const Eigen::ArrayXd logs = pds_.array().max(least_pd).log();
    for (Exposure& exposure : exposures_) {
      if (exposure.grade == scale_.default_state() ||
          (only_unrated && exposure.grade < scale_.grades())) {
        exposure.pd.reset();
      }
      exposure.grade = exposure.pd ? nearest_grade(*exposure.pd, logs) : exposure.grade;
    }
    if (only_unrated) {
      reading_.note(csv::quote(found.name) + " serves only for the exposures without a grade.");
    }
  }

  void read_losses() {
    const bool by_recovery = finder_.is_chosen("recovery") ||
                             (!finder_.is_chosen("lgd") && finder_.candidates(lgd_role()).empty());
    const std::optional<Found> recovery =
        by_recovery ? finder_.find(recovery_role()) : std::nullopt;
    const Found found =
        recovery ? *recovery
                 : finder_.require(lgd_role(), ", or to one value for all, such as lgd=45%");
    fill(found, shares(reading_, found, loss_rule), &Exposure::lgd, true);
    for (Exposure& exposure : exposures_) {
      exposure.lgd = recovery ? 1 - exposure.lgd : exposure.lgd;
    }
  }

  /// The years from the reporting date to each date of a column.
  Numbers years_to(const Found& found) {
    if (!today_ && !reporting_date_) {
      csv::refuse(
          reading_.grid.source,
          csv::quote(found.name) +
              " holds dates; set the option reporting_date, or give the years that are left");
    }
    Numbers years = day_numbers(reading_, found);
    const Numbers today =
        today_ ? Numbers(years.size(), *today_) : day_numbers(reading_, *reporting_date_);
    for (std::size_t row = 0; row < years.size(); ++row) {
      if (std::isnan(today[row])) {
        reading_.refuse(*reporting_date_, row, "is missing");
      }
      years[row] = (years[row] - today[row]) / 365.25;
    }
    finder_.read_in(found.role, "years from the reporting date");
    return years;
  }

  void read_maturities() {
    constexpr double longest = 200;
    const Found found = finder_.require(maturity_role());
    const bool dates = holds_dates(reading_, found);
    fill(found, dates ? years_to(found) : durations(reading_, found), &Exposure::maturity, false);
    std::size_t ended = 0;
    for (std::size_t row = 0; row < exposures_.size(); ++row) {
      double& years = exposures_[row].maturity;
      if (!impaired(row) && (years > longest || (years < 0 && !dates))) {
        reading_.refuse(found, row, "is not a maturity: it must be between 0 and 200 years");
      }
      ended += !impaired(row) && years < 0 ? 1U : 0U;
      years = std::clamp(years, 0.0, longest);
    }
    if (ended > 0) {
      reading_.warn(
          "exposures outside stage 3 that matured before the reporting date, and count as due on "
          "it: " +
          std::to_string(ended) + '.');
    }
    if (found.tier >= term_tier && !dates) {
      reading_.warn(
          csv::quote(found.name) +
          " is taken for the time that is left, but may be the original term. If it is right, " +
          finder_.advice("maturity", found.name) + '.');
    }
  }

  void read_repayments() {
    const Role role = repayment_role();
    const std::optional<Found> found = finder_.find(role);
    if (found) {
      decode(*found, role, "bullet, amortising or annuity", [&](std::size_t row, Meaning kind) {
        if (!kind && !impaired(row)) {
          reading_.refuse(*found, row, "is missing");
        }
        exposures_[row].repayment = static_cast<Repayment>(kind.value_or(0));
      });
    } else {
      reading_.note("no column gives the repayment, so all exposures are bullets.");
    }
    if (const std::optional<Found> early = finder_.find(prepayment_role())) {
      fill(*early, shares(reading_, *early, pd_rule), &Exposure::prepayment);
    }
  }

  /// The risk at origination is of use only with an age, and the age only with that risk.
  void read_origination() {
    const Role role = origination_grade_role(scale_);
    const auto offered = [&](const Role& one) {
      return finder_.is_chosen(one.name) || !finder_.candidates(one).empty();
    };
    const bool dated = offered(origination_date_role()) && (today_ || reporting_date_);
    if (!(offered(role) || offered(origination_pd_role())) || !(offered(age_role()) || dated)) {
      return;
    }
    if (const std::optional<Found> grade = finder_.find(role)) {
      decode(*grade, role, "a grade of the matrix", [&](std::size_t row, Meaning state) {
        exposures_[row].origination_grade = state < scale_.grades() ? state : std::nullopt;
      });
    } else if (const std::optional<Found> pd = finder_.find(origination_pd_role())) {
      fill(*pd, shares(reading_, *pd, pd_rule), &Exposure::origination_pd);
    }
    if (const auto date = dated && !finder_.is_chosen("age") ? finder_.find(origination_date_role())
                                                             : std::nullopt) {
      Numbers ages = years_to(*date);
      std::ranges::transform(ages, ages.begin(), [](double years) { return 0 - years; });
      fill(*date, ages, &Exposure::age);
    } else if (const std::optional<Found> age = finder_.find(age_role())) {
      fill(*age, durations(reading_, *age), &Exposure::age);
    }
  }

  static constexpr double least_pd = 1e-5;

  Reading& reading_;
  csv::ColumnFinder& finder_;
  RatingScale scale_;
  Vector<double> pds_;
  std::optional<double> today_;
  std::optional<Found> reporting_date_;
  std::vector<Exposure> exposures_;
};

}  // namespace creditcycle::detail::portfolio_files
