#include "portfolio.hpp"

#include <creditcycle/workflow/read_portfolio.hpp>
#include <creditcycle/workflow/read_transition_matrix.hpp>

#include "support/input_files.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace pd {
namespace {

using Names = std::vector<std::string>;

void follow_column(Portfolio& portfolio, cc::Index column, const Names& segments) {
  const cc::CsvTable& table = portfolio.table;
  const cc::CsvLabels labels = table.labels(column);
  std::vector<cc::Index> places(labels.levels.size());
  std::ranges::transform(labels.levels, places.begin(), [&](const std::string& label) {
    return std::ranges::find(segments, lower_case(label), lower_case) - segments.begin();
  });
  for (cc::Index row = 0; row < table.size(); ++row) {
    const cc::Index code = labels.codes[row];
    if (places[code] == std::ssize(segments)) {
      table.refuse(row, "'" + labels.levels[code] + "' in column '" + table.names()[column] +
                            "' is not one of the segments " + listed(segments));
    }
    portfolio.segments[row] = static_cast<int>(places[code]);
  }
}

void follow_grades(Portfolio& portfolio, const Names& segments) {
  const cc::RatingScale scale = portfolio.matrix.scale();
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
}

void assign_segments(Portfolio& portfolio, std::optional<cc::Index> column, const Names& segments,
                     bool only_one, bool example, Notes& notes) {
  const auto is_grade = [scale = portfolio.matrix.scale()](const std::string& name) {
    return grade_of(scale, name).has_value();
  };
  portfolio.segments.resize(portfolio.exposures.size());
  if (column && !only_one) {
    follow_column(portfolio, *column, segments);
  } else if (!column && std::ranges::all_of(segments, is_grade)) {
    follow_grades(portfolio, segments);
    notes.push_back("Taken as grades of the matrix: " + listed(segments) +
                    ". Each exposure follows the nearest.");
  } else if (only_one) {
    if (column) {
      notes.push_back("All exposures follow '" + segments[0] + "', whatever their segment.");
    }
  } else if (example) {
    notes.push_back("The example portfolio follows the first segment, '" + segments[0] + "'.");
  } else {
    throw std::invalid_argument(
        portfolio.table.source() + ": it needs a column 'segment' that says which of " +
        listed(segments) +
        " each exposure follows; --portfolio-columns segment=COLUMN names another");
  }
}

cc::TransitionMatrix<> read_matrix(const Options& options, Notes& notes) {
  const example::Loader loader(options.matrix_csv, "matrix-", notes);
  const cc::MatrixFile file =
      loader.call([&] { return cc::read_transition_matrix(options.matrix, options.matrix_csv); });
  loader.note(options.example_matrix ? Notes() : file.notes);
  return file.matrix.without_withdrawn();
}

}  // namespace

std::optional<cc::Index> grade_of(const cc::RatingScale& scale, std::string segment) {
  std::ranges::replace(segment, '_', '/');
  const std::optional<cc::Index> state = scale.find(segment);
  return state < scale.grades() ? state : std::nullopt;
}

Portfolio read_portfolio(const Options& options, const Names& segments, bool only_one,
                         Notes& notes) {
  const cc::TransitionMatrix<> matrix = read_matrix(options, notes);
  if (options.example_portfolio && !matrix.scale().find("BBB")) {
    throw std::invalid_argument(
        "a --matrix with grades of its own needs a --portfolio in those grades");
  }
  const example::Loader loader(options.portfolio_csv, "portfolio-", notes);
  cc::PortfolioFile file = loader.call([&] {
    return cc::read_portfolio(
        options.portfolio, matrix,
        {options.portfolio_columns, options.reporting_date, options.portfolio_csv});
  });
  loader.note(options.example_portfolio ? Notes() : file.notes);
  Portfolio portfolio{.table = file.table,
                      .matrix = matrix,
                      .exposures = std::move(file.exposures),
                      .id = file.column("id")};
  assign_segments(portfolio, file.column("segment"), segments, only_one, options.example_portfolio,
                  notes);
  return portfolio;
}

}  // namespace pd
