#pragma once

#include <creditcycle/credit/exposure.hpp>
#include <creditcycle/data/detail/role.hpp>
#include <creditcycle/data/detail/words.hpp>
#include <creditcycle/migration/rating_scale.hpp>

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// The names of a portfolio's columns, and the words in its cells.
namespace creditcycle::detail::portfolio_files {

using csv::Quantity;
using csv::Role;
using Meaning = std::optional<std::ptrdiff_t>;

/// The position of the first list that holds the cell's words, run together.
template <std::size_t Count>
Meaning place_among(std::string_view cell, const std::array<std::string_view, Count>& lists,
                    std::string_view ignored) {
  csv::Words words = csv::words_of(
      cell.ends_with(".0") || cell.ends_with(",0") ? cell.substr(0, cell.size() - 2) : cell);
  std::erase_if(words, [ignored](const std::string& word) { return csv::in_list(word, ignored); });
  for (std::size_t k = 0; k < Count; ++k) {
    if (!words.empty() && csv::in_list(csv::run_together(words), lists.at(k))) {
      return static_cast<std::ptrdiff_t>(k);
    }
  }
  return std::nullopt;
}

inline Meaning stage_in(std::string_view cell) {
  constexpr std::array<std::string_view, 3> stages{
      "1|01|i|performing|1performing", "2|02|ii|underperforming|2underperforming",
      "3|03|iii|nonperforming|impaired|creditimpaired|default|defaulted|3nonperforming|3impaired"};
  const Meaning place =
      cell.starts_with('-') ? std::nullopt : place_among(cell, stages, "stage|s|st|stufe|bucket");
  return place ? Meaning(*place + 1) : std::nullopt;
}

/// In the order of `Repayment`.
inline Meaning repayment_in(std::string_view cell) {
  constexpr std::array<std::string_view, 3> kinds{
      "bullet|interestonly|io|atmaturity|nonamortising|nonamortizing|infine|revolving|revolver",
      "amortising|amortizing|amortised|amortized|amortisation|amortization|amort|linear|"
      "straightline|equalprincipal",
      "annuity|annuities|french|level|equalinstalments|equalinstallments|emi"};
  const Meaning kind = place_among(cell, kinds, "loan|repayment|payment|payments");
  return kind || !csv::is_one_of(cell.substr(0, 5), {"amort"}) ? kind : Meaning(1);
}

/// A numbered grade may have passed through a column of floating-point numbers.
inline Meaning grade_in(const RatingScale& scale, std::string_view cell) {
  const auto state = scale.find(cell);
  return state || !cell.ends_with(".0") ? state : scale.find(cell.substr(0, cell.size() - 2));
}

inline std::vector<std::string> role_names() {
  return {"id",
          "grade",
          "pd",
          "ead",
          "lgd",
          "recovery",
          "maturity",
          "effective_rate",
          "stage",
          "repayment",
          "segment",
          "currency",
          "reporting_date",
          "prepayment",
          "age",
          "origination_date",
          "origination_grade",
          "origination_pd"};
}

/// From this tier on an id is a borrower's, who may have several loans.
inline constexpr std::size_t borrower_tier = 3;

inline Role id_role() {
  constexpr std::string_view of_loan =
      "loanid|exposureid|accountid|contractid|facilityid|dealid|instrumentid|acctid|"
      "loanno|loannumber|loanref|accountno|accountnumber|contractnumber";
  return {.name = "id",
          .tiers = {"id", of_loan, "account|contract|facility|loan|deal|reference|ref",
                    "isin|cusip|customerid|borrowerid|obligorid|clientid|counterpartyid",
                    "name|borrower|customer|obligor|client|counterparty|issuer"},
          .harmless = "no|nr|number|name|unique|code",
          .first_serves = true};
}

inline Role grade_role(const RatingScale& scale) {
  return {.name = "grade",
          .tiers = {"grade|rating"},
          .open_tiers = 1,
          .harmless =
              "credit|risk|internal|external|agency|obligor|borrower|issuer|class|s|p|sp|moody|"
              "moodys|fitch|code",
          .other = "outlook|watch",
          .meaning = [scale](std::string_view cell) { return grade_in(scale, cell); }};
}

inline Role origination_grade_role(const RatingScale& scale) {
  Role role = grade_role(scale);
  role.name = "origination_grade";
  role.tiers = {
      "originationgrade|originationrating|originalgrade|originalrating|origgrade|origrating|"
      "initialgrade|initialrating|gradeatorigination|ratingatorigination|gradeorigination|"
      "ratingorigination|gradeorig|ratingorig"};
  role.loose_tier = 0;
  return role;
}

inline Role pd_role() {
  return {
      .name = "pd",
      .quantity = Quantity::share,
      .tiers = {"pd|probabilityofdefault|defaultprobability|probdefault"},
      .open_tiers = 1,
      .harmless = "12|m|month|months|1|y|yr|one|year|annual|ttc|pit|base",
      .other =
          "lifetime|life|lt|cumulative|cum|marginal|monthly|quarterly|grade|rating|2|3|5|10|24|36"};
}

inline Role origination_pd_role() {
  Role role = pd_role();
  role.name = "origination_pd";
  role.tiers = {
      "originationpd|originalpd|origpd|initialpd|pdatorigination|pdorigination|pdorig|pdinitial|"
      "pd12morigination|pd12morig|pd12matorigination|origination12mpd"};
  return role;
}

inline Role ead_role() {
  return {
      .name = "ead",
      .quantity = Quantity::amount,
      .tiers =
          {"ead|exposureatdefault", "exposure",
           "balance|bal|outstanding|carryingamount|carryingvalue|gca|bookvalue|upb|saldo|encours",
           "drawn|principal", "amount|amt|amnt|notional|nominal|facevalue"},
      .open_tiers = 1,
      .harmless = "amount|amt|total|gross|credit|principal|outstanding|unpaid|balance",
      .other = "undrawn|ccf|ratio|share|pct|%"};
}

inline Role lgd_role() {
  return {.name = "lgd",
          .quantity = Quantity::share,
          .tiers = {"lgd|lossgivendefault", "severity"},
          .open_tiers = 1,
          .harmless = "rate|loss|estimate|pit|base",
          .other = "amount|amt"};
}

inline Role recovery_role() {
  return {.name = "recovery",
          .quantity = Quantity::share,
          .tiers = {"recoveryrate"},
          .harmless = "expected"};
}

/// From this tier on a maturity may be the original one.
inline constexpr std::size_t term_tier = 2;

inline Role maturity_role() {
  return {.name = "maturity",
          .quantity = Quantity::time,
          .tiers = {"remaining|residual|rem|tomaturity|left|restlaufzeit|ttm",
                    "maturity|maturitydate|matdate|enddate|expirydate|expirationdate",
                    "term|tenor|tenure|life|lifetime|laufzeit"},
          .harmless =
              "maturity|term|tenor|tenure|life|lifetime|time|contractual|contract|effective|"
              "expected|legal",
          .loose_tier = term_tier};
}

inline Role rate_role() {
  return {
      .name = "effective_rate",
      .quantity = Quantity::share,
      .tiers = {"effectiverate|eir|effectiveinterestrate|effectiveinterest|effrate|effintrate|"
                "effectiveyield|effektivzins",
                "discountrate",
                "interestrate|intrate|coupon|contractualrate|contractrate|noterate|apr|zinssatz",
                "rate"},
      .open_tiers = 1,
      .harmless = "rate|annual|yearly|original|nominal",
      .other = "monthly|quarterly",
      .loose_tier = 3};
}

inline Role stage_role() {
  return {.name = "stage",
          .tiers = {"stage|staging|ifrsstage|stufe", "bucket"},
          .open_tiers = 1,
          .harmless =
              "ecl|impairment|credit|risk|provision|code|no|number|id|flag|class|classification",
          .loose_tier = 1,
          .meaning = stage_in};
}

inline Role repayment_role() {
  return {.name = "repayment",
          .tiers = {"repaymenttype|repaymentmethod|repaymentprofile|amortisationtype|"
                    "amortizationtype|amorttype",
                    "repayment|amortisation|amortization", "profile|type|schedule"},
          .harmless = "payment|schedule",
          .loose_tier = 2,
          .meaning = repayment_in};
}

inline Role segment_role() {
  return {.name = "segment", .tiers = {"segment"}, .first_serves = true};
}

inline Role currency_role() {
  return {.name = "currency",
          .tiers = {"currency|ccy|curr"},
          .harmless = "code|iso|contract|exposure",
          .first_serves = true};
}

inline Role reporting_date_role() {
  return {
      .name = "reporting_date",
      .quantity = Quantity::date,
      .tiers = {"reportingdate|reportdate|asof|asat|snapshot|referencedate|valuationdate|cutoff|"
                "positiondate|observationdate|reportingperiod|stichtag"},
      .harmless = "date|dt",
      .loose_tier = 0};
}

inline Role prepayment_role() {
  return {.name = "prepayment",
          .quantity = Quantity::share,
          .tiers = {"prepaymentrate|prepayrate|cpr"},
          .harmless = "annual|expected",
          .loose_tier = 0};
}

inline Role age_role() {
  return {.name = "age",
          .quantity = Quantity::time,
          .tiers = {"loanage|accountage|seasoning|onbook|onbooks|sinceorigination", "age"},
          .harmless = "time",
          .loose_tier = 0};
}

inline Role origination_date_role() {
  return {.name = "origination_date",
          .quantity = Quantity::date,
          .tiers = {"originationdate|origdate|startdate|issuedate|disbursementdate"},
          .loose_tier = 0,
          .first_serves = true};
}

}  // namespace creditcycle::detail::portfolio_files
