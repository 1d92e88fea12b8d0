#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/rating_scale.hpp>

#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::migration {

/// How well a grade's PD is founded, from best to worst.
enum class Support { observed, reaches_empty, empty };

/// Probabilities or intensities from the grades (rows) to the grades, default and, where it is
/// kept, withdrawal (columns). The rows of those last two, which absorb, are left out.
struct Chain {
  RatingScale scale;
  Matrix<double> rows;
  /// The grades that nobody held. Their rows stay put.
  std::vector<bool> empty;

  [[nodiscard]] Index grades() const { return rows.rows(); }
  [[nodiscard]] bool keeps_withdrawn() const { return rows.cols() > grades() + 1; }

  [[nodiscard]] bool is_empty(Index grade) const {
    Check("is_empty").between("the grade", grade, 0, grades() - 1);
    return empty[grade];
  }

  [[nodiscard]] std::vector<Support> support() const {
    std::vector<Support> result;
    result.reserve(empty.size());
    for (const bool flag : empty) {
      result.push_back(flag ? Support::empty : Support::observed);
    }
    return result;
  }
};

template <Deferred = void>
std::vector<std::string> warnings_about(const RatingScale& scale,
                                        const std::vector<Support>& support) {
  std::vector<std::string> empty;
  std::vector<std::string> reaching;
  for (Index i = 0; i < std::ssize(support); ++i) {
    if (support[i] == Support::empty) {
      empty.push_back(scale.name(i));
    }
    if (support[i] == Support::reaches_empty) {
      reaching.push_back(scale.name(i));
    }
  }
  std::vector<std::string> warnings;
  if (!empty.empty()) {
    warnings.push_back("nobody held " + listed(empty) +
                       ": such a grade is taken to stay put, and its PD of 0 is no estimate");
  }
  if (!reaching.empty()) {
    warnings.push_back("the PD of " + listed(reaching) +
                       " is understated: obligors move from there to a grade that nobody held");
  }
  return warnings;
}

/// Rescales each row of counts or weights to sum to 1. A row of zeros is empty.
inline Chain normalized(RatingScale scale, Matrix<double> rows) {
  std::vector<bool> empty(rows.rows());
  for (Index i = 0; i < rows.rows(); ++i) {
    double total = 0;
    for (Index j = 0; j < rows.cols(); ++j) {
      total += rows(i, j);
    }
    empty[i] = total == 0;
    for (Index j = 0; j < rows.cols(); ++j) {
      rows(i, j) = empty[i] ? static_cast<double>(i == j) : rows(i, j) / total;
    }
  }
  return {std::move(scale), std::move(rows), std::move(empty)};
}

/// Adds the absorbing rows, with `diagonal` on their diagonal: 1 for probabilities, 0 for rates.
inline Matrix<double> squared_off(const Matrix<double>& rows, double diagonal) {
  Matrix<double> square(rows.cols(), rows.cols());
  for (Index j = 0; j < square.cols(); ++j) {
    for (Index i = 0; i < square.rows(); ++i) {
      square(i, j) = i < rows.rows() ? rows(i, j) : diagonal * static_cast<double>(i == j);
    }
  }
  return square;
}

/// The grades' rows of a user's table, which may also hold rows for default and withdrawal.
template <Deferred = void>
Matrix<double> grade_rows(const Check& check, const RatingScale& scale,
                          const Matrix<double>& table) {
  const Index grades = scale.grades();
  check.between("the number of columns (the grades, default and perhaps withdrawal)", table.cols(),
                grades + 1, grades + 2);
  check.between("the number of rows", table.rows(), grades, table.cols());
  check.finite("the matrix", table, scale.names());
  for (Index i = grades; i < table.rows(); ++i) {
    for (Index j = 0; j < table.cols(); ++j) {
      if (j != i && table(i, j) != 0) {
        check.fail("the move from " + scale.name(i) + " to " + scale.name(j), table(i, j),
                   "0, since that state is absorbing");
      }
    }
  }
  return table.topRows(grades);
}

template <Deferred = void>
void check_not_negative(const Check& check, const char* argument, const Matrix<double>& values,
                        const RatingScale& scale) {
  const auto holds = [](double value) { return value >= 0 && value < 1e300; };
  check.each(argument, values, holds, "finite and not negative", scale.names());
}

inline void check_years(const Check& check, const char* argument, double years) {
  check.positive(argument, years);
  check.within(argument, years, 0, 1'000);
}

inline bool same_length(double years, double other) { return std::abs((years / other) - 1) < 1e-9; }

/// A row for each grade under the names of the columns, then the warnings.
template <Deferred = void>
std::string printed(const RatingScale& scale, const Matrix<double>& rows,
                    const std::vector<std::string>& warnings, int digits = 4) {
  std::vector<std::vector<std::string>> table(rows.rows() + 1, {"from"});
  for (Index j = 0; j < rows.cols(); ++j) {
    table[0].push_back(scale.name(j));
  }
  for (Index i = 0; i < rows.rows(); ++i) {
    table[i + 1] = {scale.name(i)};
    for (Index j = 0; j < rows.cols(); ++j) {
      table[i + 1].push_back(format_cell(rows(i, j), digits));
    }
  }
  std::string text = format_table(table);
  for (const std::string& warning : warnings) {
    text += "Warning: " + warning + '\n';
  }
  return text;
}

}  // namespace creditcycle::detail::migration
