#pragma once

#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

// Charts as plain descriptions, written with designated initialisers and drawn by `Report::add`.
// NaN leaves a gap. Sizes that do not match throw `std::invalid_argument`.
namespace example {

/// An Eigen vector, matrix or expression, recognised without including Eigen.
template <class M>
concept MatrixLike = requires(const M& matrix) {
  { matrix.eval()(matrix.rows(), matrix.cols()) } -> std::convertible_to<double>;
};

template <class R>
concept NumberRange = !MatrixLike<R> && requires(const R& range) {
  { *range.begin() } -> std::convertible_to<double>;
};

/// Numbers copied from a list, a range or an Eigen expression. A matrix is read row by row.
class Values {
 public:
  Values() = default;
  Values(std::initializer_list<double> numbers) : numbers_(numbers) {}
  template <NumberRange Range>
  Values(const Range& numbers) : numbers_(numbers.begin(), numbers.end()) {}
  template <MatrixLike Expression>
  Values(const Expression& expression) {
    const auto& matrix = expression.eval();
    for (std::ptrdiff_t i = 0; i < matrix.rows(); ++i) {
      for (std::ptrdiff_t j = 0; j < matrix.cols(); ++j) {
        numbers_.push_back(static_cast<double>(matrix(i, j)));
      }
    }
  }

  const std::vector<double>& numbers() const { return numbers_; }
  std::size_t size() const { return numbers_.size(); }
  double operator[](std::size_t i) const { return numbers_[i]; }

 private:
  std::vector<double> numbers_;
};

using Labels = std::vector<std::string>;

/// The names of some periods, and of the `ahead` periods after the last.
template <class Periods>
  requires requires(const Periods& periods) { (periods.back() + 1).to_string(); }
Labels period_labels(const Periods& periods, std::ptrdiff_t ahead = 0) {
  Labels labels;
  for (const auto& period : periods) {
    labels.push_back(period.to_string());
  }
  for (std::ptrdiff_t step = 1; step <= ahead && !periods.empty(); ++step) {
    labels.push_back((periods.back() + step).to_string());
  }
  return labels;
}

/// How values are labelled. `percent` shows fractions: 0.05 reads 5%.
enum class Unit { number, percent, amount };

struct Axis {
  std::string title{};
  Unit unit = Unit::number;
  /// Leaves out values that are not positive.
  bool logarithmic = false;
  /// The ends of the axis, where the data should not choose them.
  std::optional<double> low{};
  std::optional<double> high{};
};

enum class Style { line, dashed, points, line_and_points, area, columns };

struct Series {
  std::string name{};
  Values values{};
  Style style = Style::line;
  /// The position of the first value among the chart's labels.
  std::ptrdiff_t first = 0;
  /// A position for each value, instead of `first`, `first` + 1, ...
  Values x{};
  /// A place in the palette, so that related series can match. By default, the series' own place.
  std::optional<int> colour{};
};

/// A shaded range, such as a forecast interval.
struct Band {
  std::string name{};
  Values lower{};
  Values upper{};
  std::ptrdiff_t first = 0;
  Values x{};
};

/// Lines, points, areas and columns over periods or over a numeric axis.
struct LineChart {
  std::string title{};
  /// The names of positions 0, 1, ..., such as periods. With none, the horizontal axis is numeric.
  Labels labels{};
  std::vector<Series> series{};
  /// The widest first.
  std::vector<Band> bands{};
  /// Greys the positions where this exceeds one half, such as recessions.
  Values shaded{};
  /// Levels marked by horizontal rules.
  Values rules{};
  Axis x{};
  Axis y{};
  std::string note{};
  /// Two such charts in a row stand side by side.
  bool half_width = false;
};

/// A history, and the forecast that continues it.
struct FanChart {
  std::string title{};
  /// The periods of the history, then those of the forecast.
  Labels labels{};
  Values history{};
  /// Paths that start one period after the history: the mean, the median, scenarios.
  std::vector<Series> forecasts{};
  /// Bands over the same periods, the widest first.
  std::vector<Band> bands{};
  Axis y{};
  std::string note{};
  bool half_width = false;
};

/// Horizontal bars from zero: a group for each label, in it a bar for each series.
struct BarChart {
  std::string title{};
  Labels labels{};
  std::vector<Series> series{};
  Unit unit = Unit::number;
  std::string note{};
  bool half_width = false;
};

/// A matrix with its values written on shaded cells. Negative values take a second colour.
struct HeatMap {
  std::string title{};
  Labels rows{};
  Labels columns{};
  Values values{};
  Unit unit = Unit::number;
  int decimals = 2;
  /// Shades by order of magnitude, which suits transition matrices.
  bool logarithmic = false;
  std::string note{};
  bool half_width = false;
};

/// Tests that pass or fail: a p-value below `level` fails, and NaN was not tested.
struct CoverageGrid {
  std::string title{};
  Labels rows{};
  Labels columns{};
  Values p_values{};
  double level = 0.05;
  std::string note{};
  bool half_width = false;
};

/// Complex numbers beside the unit circle, such as the roots of a companion matrix.
struct RootChart {
  std::string title{};
  Values real{};
  Values imaginary{};
  std::string note{};
  bool half_width = false;
};

/// The chart as an HTML figure with inline SVG.
std::string html(const LineChart& chart);
std::string html(const FanChart& chart);
std::string html(const BarChart& chart);
std::string html(const HeatMap& chart);
std::string html(const CoverageGrid& chart);
std::string html(const RootChart& chart);

}  // namespace example
