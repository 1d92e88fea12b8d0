#include "support/descriptives.hpp"

#include "support/svg.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace example {
namespace {

constexpr double gap = std::numeric_limits<double>::quiet_NaN();

double value_at(const Series& series, std::ptrdiff_t position) {
  const std::ptrdiff_t i = position - series.first;
  return i >= 0 && i < std::ssize(series.values) ? series.values[i] : gap;
}

/// Measured from the first value, so that a constant series has exactly its value as its mean.
double mean_of(const std::vector<double>& values) {
  double sum = 0;
  for (const double value : values) {
    sum += value - values[0];
  }
  return values.empty() ? gap : values[0] + sum / static_cast<double>(values.size());
}

/// The sum of the products of the deviations from the means.
double comoment(const std::vector<double>& x, const std::vector<double>& y) {
  const double x_mean = mean_of(x);
  const double y_mean = mean_of(y);
  double sum = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    sum += (x[i] - x_mean) * (y[i] - y_mean);
  }
  return sum;
}

double quantile_of(const std::vector<double>& sorted, double level) {
  if (sorted.empty()) {
    return gap;
  }
  const double place = level * static_cast<double>(sorted.size() - 1);
  const double below = std::floor(place);
  return std::lerp(sorted[static_cast<std::size_t>(below)],
                   sorted[static_cast<std::size_t>(std::ceil(place))], place - below);
}

double correlation_of(const Series& one, const Series& other) {
  std::vector<double> x;
  std::vector<double> y;
  for (std::ptrdiff_t i = 0; i < std::ssize(one.values); ++i) {
    const double beside = value_at(other, one.first + i);
    if (!std::isnan(one.values[i]) && !std::isnan(beside)) {
      x.push_back(one.values[i]);
      y.push_back(beside);
    }
  }
  const double scale = std::sqrt(comoment(x, x) * comoment(y, y));
  return scale > 0 ? std::clamp(comoment(x, y) / scale, -1.0, 1.0) : gap;
}

}  // namespace

std::vector<Series> columns_of(const Labels& names, const Values& matrix) {
  const std::size_t rows = names.empty() ? 0 : matrix.size() / names.size();
  svg::require_size("columns", "values", matrix.size(), rows * names.size());
  std::vector<Series> series;
  std::vector<double> column(rows);
  for (std::size_t j = 0; j < names.size(); ++j) {
    for (std::size_t i = 0; i < rows; ++i) {
      column[i] = matrix[i * names.size() + j];
    }
    series.push_back({.name = names[j], .values = column});
  }
  return series;
}

Table side_by_side(const std::string& heading, const Labels& labels,
                   const std::vector<Series>& series) {
  Labels columns{heading};
  for (const Series& one : series) {
    columns.push_back(one.name);
  }
  Table table(columns);
  for (std::ptrdiff_t i = 0; i < std::ssize(labels); ++i) {
    Row row{labels[i]};
    for (const Series& one : series) {
      row.emplace_back(value_at(one, i));
    }
    table.add(std::move(row));
  }
  return table;
}

Table descriptives(const std::vector<Series>& series) {
  Table table({"series", "values", "mean", "standard deviation", "minimum", "first quartile",
               "median", "third quartile", "maximum"});
  for (const Series& one : series) {
    std::vector<double> known = one.values.numbers();
    std::erase_if(known, [](double value) { return std::isnan(value); });
    std::sort(known.begin(), known.end());
    const auto count = static_cast<double>(known.size());
    Row row{one.name, known.size(), mean_of(known),
            count > 1 ? std::sqrt(comoment(known, known) / (count - 1)) : gap};
    for (const double level : {0.0, 0.25, 0.5, 0.75, 1.0}) {
      row.emplace_back(quantile_of(known, level));
    }
    table.add(std::move(row));
  }
  return table;
}

Correlations::Correlations(const std::vector<Series>& series)
    : values_(series.size() * series.size()) {
  const std::size_t count = series.size();
  for (std::size_t i = 0; i < count; ++i) {
    names_.push_back(series[i].name);
    for (std::size_t j = 0; j <= i; ++j) {
      values_[i * count + j] = correlation_of(series[i], series[j]);
      values_[j * count + i] = values_[i * count + j];
    }
  }
}

Table Correlations::table() const {
  return side_by_side("series", names_, columns_of(names_, values_));
}

HeatMap Correlations::chart(std::string title, std::string note) const {
  return {.title = std::move(title),
          .rows = names_,
          .columns = names_,
          .values = values_,
          .note = std::move(note)};
}

}  // namespace example
