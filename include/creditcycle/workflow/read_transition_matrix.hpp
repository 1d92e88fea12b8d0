#pragma once

#include <creditcycle/core/compiled.hpp>
#include <creditcycle/core/error.hpp>
#include <creditcycle/data/read_migration_table.hpp>
#include <creditcycle/migration/transition_matrix.hpp>
#include <creditcycle/workflow/detail/agency_grades.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle {

/// The matrix that `read_transition_matrix` found, and how it read it.
struct MatrixFile {
  /// With the grades from best to worst, and withdrawals if the file has them.
  TransitionMatrix<> matrix;
  /// What was read and assumed. A note that begins with "Warning: " casts doubt on any result.
  std::vector<std::string> notes{};
};

namespace detail::matrix_files {

using Order = std::vector<Index>;

/// The pairs of grades whose PDs fall down the matrix, and the first that does so by more than
/// noise: to under half, and by more than half a point. An empty grade has no PD.
struct Inversions {
  Index count = 0;
  std::pair<Index, Index> gross{-1, -1};

  Inversions(const Vector<double>& pd, const Order& order) {
    for (auto better = order.begin(); better != order.end(); ++better) {
      for (auto worse = better + 1; worse != order.end(); ++worse) {
        count += pd(*better) > pd(*worse) ? 1 : 0;
        if (gross.first < 0 && pd(*better) > (2 * pd(*worse)) + 0.005) {
          gross = {*better, *worse};
        }
      }
    }
  }
};

/// "G2" comes before "G10".
inline std::string natural_key(const std::string& name) {
  constexpr std::size_t width = 12;
  std::string key;
  for (const std::string& word : csv::words_of(name)) {
    key += std::string(csv::is_digit(word[0]) ? width - (std::min)(word.size(), width) : 0, '0') +
           word;
  }
  return key + (name.ends_with('+') ? '\1' : name.ends_with('-') ? '\3' : '\2');
}

/// The rows from best to worst: by the agencies' symbols; or else as in the file, unless its PDs
/// deny that and bear out the order of its columns or of the names, forwards or backwards.
inline Order best_first(const CsvTable& file, const std::vector<std::string>& grades,
                        const Vector<double>& pd) {
  Order rows(grades.size());
  std::iota(rows.begin(), rows.end(), 0);
  const auto sorted = [&](const auto& key) {
    Order order = rows;
    std::ranges::stable_sort(order, {}, key);
    return order;
  };
  if (const std::vector<Notches> spans = agency_notches(grades); !spans.empty()) {
    return sorted([&](Index row) { return spans[row].best; });
  }
  const Inversions as_written(pd, rows);
  if (as_written.gross.first < 0) {
    return rows;
  }
  std::vector<Order> orders{
      sorted([&](Index row) { return file.find({grades[row]}).value_or(row); }),
      sorted([&](Index row) { return natural_key(grades[row]); }), rows};
  for (std::size_t k = 0; k < 3; ++k) {
    Order backwards(orders[k].rbegin(), orders[k].rend());
    orders.push_back(std::move(backwards));
  }
  const Order best = (std::ranges::min)(
      orders, {}, [&](const Order& order) { return Inversions(pd, order).count; });
  return 3 * Inversions(pd, best).count < as_written.count ? best : rows;
}

/// Whole numbers are counts, unless half of the rows sum to 100.
inline bool are_counts(const Matrix<double>& rows) {
  const Eigen::ArrayXd sums = rows.rowwise().sum();
  return (rows.array() == rows.array().floor()).all() && rows.maxCoeff() > 1 &&
         2 * ((sums - 100).abs() <= 2).count() < (sums > 0).count();
}

/// Refuses an order that is more wrong than right, and warns of a gross inversion in any other.
inline void check_rising(const std::string& source, const std::vector<std::string>& grades,
                         const Vector<double>& pd, const Order& order,
                         std::vector<std::string>& notes) {
  const Inversions found(pd, order);
  const auto [better, worse] = found.gross;
  if (better < 0) {
    return;
  }
  const std::string cause = "the PDs do not rise down the matrix: " + csv::quote(grades[better]) +
                            " has " + format_number(pd(better)) + " and the later " +
                            csv::quote(grades[worse]) + ' ' + format_number(pd(worse));
  if (2 * found.count > Inversions(pd, Order(order.rbegin(), order.rend())).count &&
      agency_notches(grades).empty()) {
    csv::refuse(source, cause + "; put the rows in order from best to worst");
  }
  notes.push_back("Warning: " + source + ": " + cause + '.');
}

template <csv::Deferred = void>
MatrixFile matrix_in(const CsvTable& file) {
  MigrationTable table = read_migration_table(file);
  const Index size = std::ssize(table.grades);
  if (size < 1 || size > migration::max_grades) {
    csv::refuse(file.source(), "a matrix has from 1 to 1,000 grades");
  }
  const Vector<double> sums = table.values.topRows(size).rowwise().sum();
  const Vector<double> pd = table.values.col(size).head(size).cwiseQuotient(sums);
  const bool counts = are_counts(table.values.topRows(size));
  table.notes.push_back(file.source() + ": read as " +
                        (counts ? "counts, and divided by each row's sum."
                         : table.values.topRows(size).maxCoeff() > 2 ? "per cent."
                                                                     : "fractions."));
  Order order = best_first(file, table.grades, pd);
  check_rising(file.source(), table.grades, pd, order, table.notes);
  std::vector<std::string> grades;
  for (const Index row : order) {
    grades.push_back(table.grades[row]);
  }
  if (grades != table.grades) {
    table.notes.push_back(file.source() + ": the grades were put in order from best to worst: " +
                          csv::quoted_list(grades, 30) + '.');
  }
  for (Index state = size; state < table.values.cols(); ++state) {
    order.push_back(state);
  }
  Matrix<double> values(table.values.rows(), table.values.cols());
  for (Index i = 0; i < values.rows(); ++i) {
    const double sum = table.values.row(order[i]).sum();
    for (Index j = 0; j < values.cols(); ++j) {
      values(i, j) = table.values(order[i], order[j]) / (counts && sum > 0 ? sum : 1);
    }
  }
  try {
    return {TransitionMatrix<>(values, scale_of(grades)), std::move(table.notes)};
  } catch (const InputError& error) {
    csv::refuse(file.source(), error.what());
  }
}

CREDITCYCLE_INSTANCE(MatrixFile matrix_in(const CsvTable&));

}  // namespace detail::matrix_files

/// A one-year transition matrix in fractions, per cent or counts, in any layout that
/// `read_migration_table` takes. Its scale knows every agency's symbols if its grades are such.
/// Throws `InputError` if no order of the grades can be found in which their PDs mostly rise.
inline MatrixFile read_transition_matrix(const CsvTable& table) {
  return detail::matrix_files::matrix_in(table);
}

inline MatrixFile read_transition_matrix(const std::filesystem::path& path,
                                         const CsvOptions& options = {}) {
  return read_transition_matrix(read_table(path, options));
}

}  // namespace creditcycle
