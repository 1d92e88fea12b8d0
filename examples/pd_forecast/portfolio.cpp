#include "portfolio.hpp"

#include <creditcycle/data/read_migration_table.hpp>

#include "columns.hpp"

#include <algorithm>
#include <cmath>
#include <concepts>
#include <stdexcept>

namespace pd {
namespace {

using Names = std::initializer_list<std::string_view>;

/// Calls `use(row, meaning(text))`, working out each different text's meaning once.
template <std::invocable<const std::string&> Meaning, std::invocable<cc::Index, cc::Index> Use>
void decode(const cc::CsvTable& table, cc::Index column, const char* expected, Meaning meaning,
            Use use) {
  const cc::CsvLabels labels = table.labels(column);
  std::vector<std::optional<cc::Index>> meanings(labels.levels.size());
  std::ranges::transform(labels.levels, meanings.begin(), meaning);
  for (cc::Index row = 0; row < table.size(); ++row) {
    const cc::Index code = labels.codes[row];
    if (!meanings[code]) {
      table.refuse(row, "'" + labels.levels[code] + "' in column '" + table.names()[column] +
                            "' is not " + expected);
    }
    use(row, *meanings[code]);
  }
}

/// A column is in per cent if it says so, or if most of its values exceed `largest_fraction`.
void read_numbers(Portfolio& portfolio, Names names, double cc::Exposure::* member,
                  std::optional<double> largest_fraction, Notes& notes) {
  const cc::CsvTable& table = portfolio.table;
  const cc::Index column = column_of(table, names);
  const std::string name = table.names()[column];
  const std::vector<double> values = table.numbers(column);
  bool percent = largest_fraction && (named_percent(name) || table.in_percent(column));
  if (largest_fraction && !percent &&
      2 * std::ranges::count_if(values, [&](double value) { return value > *largest_fraction; }) >
          std::ranges::count_if(values, [](double value) { return value > 0; })) {
    percent = true;
    notes.push_back("The portfolio's '" + name + "' is read as per cent.");
  }
  if (member == &cc::Exposure::effective_rate && !percent &&
      std::ranges::any_of(values, [](double value) { return value > 0.3; })) {
    notes.push_back("The portfolio's '" + name +
                    "' is read as fractions, so some are above 30%. If they are per cent, end its "
                    "name with %.");
  }
  const bool needed_in_default = member == &cc::Exposure::ead || member == &cc::Exposure::lgd;
  for (cc::Index row = 0; row < table.size(); ++row) {
    cc::Exposure& exposure = portfolio.exposures[row];
    if (std::isnan(values[row]) && (needed_in_default || exposure.stage != cc::Stage::impaired)) {
      table.refuse(row, "'" + name + "' is missing");
    }
    exposure.*member = std::isnan(values[row]) ? 0 : percent ? values[row] / 100 : values[row];
    if (largest_fraction && exposure.*member > 1) {
      table.refuse(row, "'" + name + "' is " + std::string(table.cell(row, column)) +
                            ", above 100%; the column must be all fractions or all per cent");
    }
  }
}

void read_classes(Portfolio& portfolio, Notes& notes) {
  const cc::CsvTable& table = portfolio.table;
  std::vector<cc::Exposure>& exposures = portfolio.exposures;
  const cc::RatingScale scale = portfolio.matrix.scale();
  const auto stage_column = table.find({"stage", "ifrs9 stage", "ifrs 9 stage"});
  if (stage_column) {
    const auto stage = [](const std::string& text) -> std::optional<cc::Index> {
      const std::string number =
          text.substr(std::min(lower_case(text).find_first_not_of("stage _"), text.size()));
      const bool valid =
          (number.size() == 1 || number.substr(std::min<std::size_t>(number.size(), 1)) == ".0") &&
          number[0] >= '1' && number[0] <= '3';
      return valid ? std::optional<cc::Index>(number[0] - '0') : std::nullopt;
    };
    decode(table, *stage_column, "a stage: 1, 2 or 3", stage, [&](cc::Index row, cc::Index value) {
      exposures[row].stage = static_cast<cc::Stage>(value);
    });
  } else {
    notes.emplace_back("The portfolio has no column 'stage': all but defaults are in stage 1.");
  }
  const auto grade = [&](const std::string& text) {
    return text.empty() ? scale.withdrawn_state() : scale.find(text);
  };
  decode(table, column_of(table, {"grade", "rating"}), "a grade of the matrix", grade,
         [&](cc::Index row, cc::Index state) {
           cc::Exposure& exposure = exposures[row];
           exposure.grade = std::min(state, scale.default_state());
           if (!stage_column && state == scale.default_state()) {
             exposure.stage = cc::Stage::impaired;
           }
           if (state >= scale.grades() && exposure.stage != cc::Stage::impaired) {
             table.refuse(row, "an exposure in default or without a grade must be in stage 3");
           }
         });
  if (const auto column =
          table.find({"repayment", "amortisation", "amortization", "profile", "type"})) {
    const auto amortises = [](const std::string& text) -> std::optional<cc::Index> {
      const std::string word = lower_case(text);
      return word == "bullet"                                ? std::optional<cc::Index>(0)
             : word.starts_with("amort") || word == "linear" ? std::optional<cc::Index>(1)
                                                             : std::nullopt;
    };
    decode(table, *column, "bullet or amortising", amortises, [&](cc::Index row, cc::Index yes) {
      exposures[row].repayment = yes == 1 ? cc::Repayment::amortising : cc::Repayment::bullet;
    });
  } else {
    notes.emplace_back("The portfolio has no column 'repayment': all exposures are bullets.");
  }
}

void assign_segments(Portfolio& portfolio, const std::vector<std::string>& segments, bool only_one,
                     bool example, Notes& notes) {
  const cc::RatingScale scale = portfolio.matrix.scale();
  const auto column = portfolio.table.find({"segment"});
  if (column && !only_one) {
    const auto place = [&](const std::string& text) -> std::optional<cc::Index> {
      const auto found = std::ranges::find(segments, lower_case(text), lower_case);
      return found == segments.end() ? std::nullopt : std::optional(found - segments.begin());
    };
    decode(portfolio.table, *column, ("one of the segments " + listed(segments)).c_str(), place,
           [&](cc::Index row, cc::Index segment) {
             portfolio.segments[row] = static_cast<int>(segment);
           });
  } else if (!column && std::ranges::all_of(segments, [&](const auto& name) {
               return grade_of(scale, name).has_value();
             })) {
    std::vector<int> nearest;
    for (cc::Index grade = 0; grade <= scale.grades(); ++grade) {
      const auto distance = [&](const std::string& name) {
        return std::abs(*grade_of(scale, name) - grade);
      };
      nearest.push_back(
          static_cast<int>(std::ranges::min_element(segments, {}, distance) - segments.begin()));
    }
    std::ranges::transform(portfolio.exposures, portfolio.segments.begin(),
                           [&](const cc::Exposure& exposure) { return nearest[exposure.grade]; });
    portfolio.by_grade = true;
    notes.push_back("Taken as grades of the matrix: " + listed(segments) +
                    ". Each exposure follows the nearest.");
  } else if (only_one) {
    if (column) {
      notes.push_back("All exposures follow '" + segments[0] + "', whatever their segment.");
    }
  } else if (example) {
    notes.push_back("The example portfolio follows the first segment, '" + segments[0] + "'.");
  } else {
    throw std::invalid_argument(portfolio.table.source() +
                                ": it needs a column 'segment' that says which of " +
                                listed(segments) + " each exposure follows");
  }
}

cc::TransitionMatrix<> read_matrix(const Options& options, Notes& notes) {
  const cc::CsvTable table = cc::read_table(options.matrix, options.matrix_csv);
  add_notes(notes, options.matrix, table.notes());
  const cc::MigrationTable matrix = cc::read_migration_table(table);
  try {
    return cc::TransitionMatrix<>(matrix.values, cc::RatingScale::recognise(matrix.grades))
        .without_withdrawn();
  } catch (const cc::InputError& error) {
    throw std::invalid_argument(table.source() + ": " + error.what());
  }
}

}  // namespace

std::optional<cc::Index> grade_of(const cc::RatingScale& scale, std::string segment) {
  std::ranges::replace(segment, '_', '/');
  const std::optional<cc::Index> state = scale.find(segment);
  return state < scale.grades() ? state : std::nullopt;
}

Portfolio read_portfolio(const Options& options, const std::vector<std::string>& segments,
                         bool only_one, Notes& notes) {
  Portfolio portfolio{cc::read_table(options.portfolio, options.portfolio_csv),
                      read_matrix(options, notes)};
  add_notes(notes, options.portfolio, portfolio.table.notes());
  if (portfolio.table.size() == 0) {
    throw std::invalid_argument(portfolio.table.source() + ": there are no exposures");
  }
  if (options.example_portfolio && portfolio.matrix.scale() != cc::RatingScale::letter_grades() &&
      portfolio.matrix.scale() != cc::RatingScale::notched_grades()) {
    throw std::invalid_argument(
        "a --matrix with grades of its own needs a --portfolio in those grades");
  }
  portfolio.exposures.resize(portfolio.table.size());
  portfolio.segments.resize(portfolio.table.size());
  read_classes(portfolio, notes);
  read_numbers(portfolio, {"ead", "exposure", "exposure at default", "balance"}, &cc::Exposure::ead,
               {}, notes);
  read_numbers(portfolio, {"lgd", "loss given default"}, &cc::Exposure::lgd, 1, notes);
  read_numbers(portfolio, {"maturity", "remaining maturity"}, &cc::Exposure::maturity, {}, notes);
  read_numbers(portfolio,
               {"effective_rate", "eir", "effective interest rate", "interest rate", "rate"},
               &cc::Exposure::effective_rate, 0.5, notes);
  assign_segments(portfolio, segments, only_one, options.example_portfolio, notes);
  return portfolio;
}

}  // namespace pd
