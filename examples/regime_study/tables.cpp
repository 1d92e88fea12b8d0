#include <creditcycle/evaluate/goodness_of_fit.hpp>
#include <creditcycle/numeric/normality.hpp>

#include "study.hpp"

#include <algorithm>
#include <concepts>

namespace regime_study {
namespace {

using example::Cell;
using example::Table;

constexpr double confidence_level = 0.1;

Cell number(std::optional<double> value) { return value.value_or(cc::missing<>); }

template <std::invocable<const RatingResult&, const Pass&> Action>
void for_each_pass(const Results& results, const Action& action) {
  for (const RatingResult& rating : results.ratings) {
    for (const Pass& pass : rating.passes) {
      action(rating, pass);
    }
  }
}

/// Why a row of the search has an empty cell.
std::string explanation(const cc::SearchRow& row, const cc::SearchScore& score) {
  if (!score.rank) {
    const std::vector<cc::FailedWindow> failed = row.backtest.failures();
    return failed.empty() ? "the data end before this horizon"
                          : std::to_string(failed.size()) + " windows failed: " + failed[0].reason;
  }
  return score.confidence_p_value ? "" : "too few forecasts for a confidence set";
}

}  // namespace

Cell score_cell(const cc::SearchScore& score) {
  if (!score.rank) {
    return Cell("not ranked").with(example::Tone::muted);
  }
  const std::string text = example::significant_text(100 * *score.rmse, 3) + "%";
  return Cell::shown_as(*score.rmse, text + std::string(to_string(score.mark)))
      .with(score.rank == 1 ? example::Tone::good : example::Tone::plain);
}

std::string horizon_name(const Results& results, Index horizon) {
  return std::to_string(horizon) + (results.annual ? "y" : "q");
}

Table winners_table(const Results& results) {
  Table table({"rating", "horizon", "quarters", "best model", "RMSE", "AR", "long-run mean",
               "ranked", "in 90% set"});
  for (const RatingResult& rating : results.ratings) {
    const std::vector<Index>& horizons = rating.passes[0].search.horizons;
    for (std::size_t k = 0; k < horizons.size(); ++k) {
      for (const Pass& pass : rating.passes) {
        const std::vector<cc::SearchRow>& rows = pass.search.rows;
        const std::vector<Index> order = pass.search.ranking(horizons[k]);
        const cc::SearchRow& best = rows[order.empty() ? 0 : order[0]];
        const auto in_set = std::ranges::count_if(rows, [&](const cc::SearchRow& row) {
          return row.scores[k].confidence_p_value >= confidence_level;
        });
        table.add({rating.name(), horizon_name(results, horizons[k]), pass.name,
                   order.empty() ? "no forecasts" : best.name(), score_cell(best.scores[k]),
                   score_cell(rows[0].scores[k]), score_cell(rows[1].scores[k]), order.size(),
                   in_set > 0 ? Cell(in_set) : Cell("too few")});
      }
    }
  }
  return table;
}

Table search_table(const Results& results) {
  Table table({"rating", "quarters", "model", "horizon", "forecasts", "rmse", "rank", "mark",
               "confidence_set_p_value", "aic", "bic", "not_converged", "explanation",
               "first_fit_remarks"});
  for_each_pass(results, [&](const RatingResult& rating, const Pass& pass) {
    for (const cc::SearchRow& row : pass.search.rows) {
      std::string warnings = row.first_fit.log_likelihood ? "" : "no likelihood, so no AIC or BIC";
      for (const std::string& warning : row.first_fit.warnings) {
        warnings += (warnings.empty() ? "" : "; ") + warning;
      }
      for (std::size_t k = 0; k < row.scores.size(); ++k) {
        const cc::SearchScore& score = row.scores[k];
        // A spreadsheet would take a bare + for a formula.
        const char* group = score.mark == cc::SignificanceMark::best ? "best" : "among best";
        table.add({rating.name(), pass.name, row.name(), pass.search.horizons[k], score.forecasts,
                   number(score.rmse), score.rank ? Cell(*score.rank) : Cell(),
                   score.mark == cc::SignificanceMark::none ? "" : group,
                   number(score.confidence_p_value), number(row.first_fit.aic()),
                   number(row.first_fit.bic()), row.backtest.not_converged(),
                   explanation(row, score), warnings});
      }
    }
  });
  return table;
}

Table failures_table(const Results& results) {
  Table table({"rating", "quarters", "model", "origin", "reason"});
  for_each_pass(results, [&](const RatingResult& rating, const Pass& pass) {
    const std::vector<cc::Period> periods = rating.sample.periods();
    for (const cc::SearchRow& row : pass.search.rows) {
      for (const cc::FailedWindow& failed : row.backtest.failures()) {
        table.add({rating.name(), pass.name, row.name(), periods[failed.origin].to_string(),
                   failed.reason});
      }
    }
  });
  return table;
}

Table normality_table(const Results& results) {
  Table table({"rating", "test", "statistic", "p-value", "rejects at 5%"});
  for (const RatingResult& rating : results.ratings) {
    const Eigen::VectorXd rates = rating.sample.targets();
    for (const cc::TestResult& test : {cc::anderson_darling(rates), cc::pearson_normality(rates),
                                       cc::normality_tests(rates).jarque_bera}) {
      table.add({rating.name(), test.name, test.statistic, example::p_value(test.p_value),
                 test.rejects()});
    }
  }
  return table;
}

Table robustness_table(const Results& results) {
  Table table({"horizon", "noise", "best model", "RMSE", "rank of the best without noise"});
  const cc::DriverSearch& original = results.noisy[0];
  for (std::size_t k = 0; k < original.horizons.size(); ++k) {
    const std::vector<Index> before = original.ranking(original.horizons[k]);
    for (std::size_t copy = 0; copy < results.noisy.size() && !before.empty(); ++copy) {
      const cc::DriverSearch& search = results.noisy[copy];
      const cc::SearchRow& best = search.rows[search.ranking(search.horizons[k]).at(0)];
      const std::optional<Index> rank = search.rows[before[0]].scores[k].rank;
      table.add({horizon_name(results, search.horizons[k]),
                 copy == 0 ? "none" : "draw " + std::to_string(copy), best.name(),
                 score_cell(best.scores[k]), rank ? Cell(*rank) : Cell("not ranked")});
    }
  }
  return table;
}

}  // namespace regime_study
