#include "support/charts.hpp"
#include "support/svg.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace example {
namespace {

using svg::Anchor;
using svg::Point;

/// The colour of a fan chart's history, outside the palette.
constexpr int ink_colour = -1;
constexpr std::string_view shade_colour = "#e9ecef";

template <class Curve>
concept Positioned = std::same_as<Curve, Series> || std::same_as<Curve, Band>;

template <Positioned Curve>
double x_at(const Curve& curve, std::size_t i) {
  return curve.x.size() > 0 ? curve.x[i]
                            : static_cast<double>(curve.first) + static_cast<double>(i);
}

bool rests_on_zero(const Series& series) {
  return series.style == Style::area || series.style == Style::columns;
}

/// The horizontal and the vertical coordinates that the axes must cover.
std::pair<std::vector<double>, std::vector<double>> extent(const LineChart& chart) {
  std::vector<double> xs;
  std::vector<double> ys = chart.rules.numbers();
  const auto cover = [&]<Positioned Curve>(const Curve& curve, const Values& values,
                                           double margin) {
    if (curve.x.size() > 0) {
      svg::require_size(chart.title, "positions", curve.x.size(), values.size());
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
      xs.insert(xs.end(), {x_at(curve, i) - margin, x_at(curve, i) + margin});
      ys.push_back(values[i]);
    }
  };
  for (const Series& series : chart.series) {
    cover(series, series.values, series.style == Style::columns && series.x.size() == 0 ? 0.5 : 0);
    if (rests_on_zero(series)) {
      ys.push_back(0);
    }
  }
  for (const Band& band : chart.bands) {
    svg::require_size(chart.title, "upper bounds", band.upper.size(), band.lower.size());
    cover(band, band.lower, 0);
    cover(band, band.upper, 0);
  }
  if (!chart.labels.empty()) {
    xs.insert(xs.end(), {0.0, static_cast<double>(chart.labels.size() - 1)});
  }
  return {xs, ys};
}

/// Splits 0, ..., count - 1 into the stretches over which `holds` is true.
template <std::predicate<std::size_t> Test>
std::vector<std::vector<std::size_t>> stretches(std::size_t count, Test holds) {
  std::vector<std::vector<std::size_t>> found;
  for (std::size_t i = 0; i < count; ++i) {
    if (!holds(i)) {
      continue;
    }
    if (found.empty() || found.back().back() + 1 != i) {
      found.emplace_back();
    }
    found.back().push_back(i);
  }
  return found;
}

class Plot {
 public:
  Plot(const LineChart& chart, const std::vector<double>& xs, const std::vector<double>& ys)
      : chart_(&chart),
        width_(svg::figure_width(chart.half_width)),
        height_(chart.half_width ? 250 : 320),
        canvas_(width_, height_),
        x_(chart.x, xs, chart.half_width ? 5 : 9, true),
        y_(chart.y, ys, 5) {
    Labels ticks;
    for (const auto& tick : y_.ticks()) {
      ticks.push_back(tick.label);
    }
    frame_ = {.left = svg::label_room(ticks, 140) + (chart.y.title.empty() ? 8 : 28),
              .top = 10,
              .right = width_ - 26,
              .bottom = height_ - (chart.x.title.empty() ? 26 : 44)};
    x_.place(frame_.left + 4, frame_.right - 4);
    y_.place(frame_.bottom, frame_.top);
  }

  std::string draw() {
    draw_shading();
    draw_vertical_axis();
    draw_horizontal_axis();
    for (std::size_t k = 0; k < chart_->bands.size(); ++k) {
      draw_band(k);
    }
    for (const double level : chart_->rules.numbers()) {
      canvas_.line({frame_.left, y_(level)}, {frame_.right, y_(level)}, "rule");
    }
    for (std::size_t k = 0; k < chart_->series.size(); ++k) {
      draw_series(k);
    }
    for (std::size_t k = chart_->bands.size(); k-- > 0;) {
      canvas_.key(chart_->bands[k].name, "block", band_colour(k));
    }
    return canvas_.figure(chart_->title, chart_->note, chart_->half_width);
  }

 private:
  void draw_shading() {
    const Values& shaded = chart_->shaded;
    for (const auto& run :
         stretches(shaded.size(), [&](std::size_t i) { return shaded[i] > 0.5; })) {
      canvas_.rectangle({x_(static_cast<double>(run.front()) - 0.5), frame_.top,
                         x_(static_cast<double>(run.back()) + 0.5), frame_.bottom},
                        shade_colour);
    }
  }

  void draw_vertical_axis() {
    for (const auto& [value, label] : y_.ticks()) {
      canvas_.line({frame_.left, y_(value)}, {frame_.right, y_(value)},
                   value == 0 ? "axis" : "grid");
      canvas_.text({frame_.left - 8, y_(value)}, label, Anchor::end);
    }
    if (chart_->y.title.empty()) {
      return;
    }
    canvas_.fitted_text({8, (frame_.top + frame_.bottom) / 2}, chart_->y.title, height_ - 20,
                        Anchor::middle, 90);
  }

  void draw_horizontal_axis() {
    canvas_.line({frame_.left, frame_.bottom}, {frame_.right, frame_.bottom}, "axis");
    const auto mark = [&](double at, const std::string& label, double room) {
      canvas_.line({x_(at), frame_.bottom}, {x_(at), frame_.bottom + 4}, "axis");
      canvas_.fitted_text({x_(at), frame_.bottom + 16}, label, room, Anchor::middle);
    };
    const Labels& labels = chart_->labels;
    if (labels.empty()) {
      for (const auto& [value, label] : x_.ticks()) {
        mark(value, label, width_);
      }
    } else {
      const double room = svg::label_room(labels, 120);
      const std::size_t stride = label_stride(room + 12);
      // Counting back from the end names the latest period, which matters most.
      for (std::size_t i = (labels.size() - 1) % stride; i < labels.size(); i += stride) {
        mark(static_cast<double>(i), labels[i], room);
      }
    }
    if (chart_->x.title.empty()) {
      return;
    }
    canvas_.fitted_text({(frame_.left + frame_.right) / 2, height_ - 8}, chart_->x.title, width_,
                        Anchor::middle);
  }

  /// Long strides are whole years of quarterly and monthly data, so that the labels match.
  std::size_t label_stride(double room) const {
    const auto count = static_cast<double>(chart_->labels.size());
    const auto stride =
        static_cast<std::size_t>(std::ceil(count * room / (frame_.right - frame_.left)));
    if (stride <= 2) {
      return stride;
    }
    const std::size_t year = stride <= 8 ? 4 : 12;
    return (stride + year - 1) / year * year;
  }

  std::string_view band_colour(std::size_t k) const {
    constexpr std::array colours{"#dfeaf4", "#c3d8eb", "#a3c3e0", "#86afd5", "#6c9dca"};
    return colours.at(std::min(chart_->bands.size() == 1 ? 1 : k, colours.size() - 1));
  }

  void draw_band(std::size_t k) {
    const Band& band = chart_->bands[k];
    const auto known = [&](std::size_t i) {
      return x_.shows(x_at(band, i)) && !std::isnan(band.lower[i]) && !std::isnan(band.upper[i]);
    };
    for (const auto& run : stretches(band.lower.size(), known)) {
      std::vector<Point> outline;
      outline.reserve(2 * run.size());
      for (const std::size_t i : run) {
        outline.push_back({x_(x_at(band, i)), y_(band.lower[i])});
      }
      std::reverse(outline.begin(), outline.end());
      for (const std::size_t i : run) {
        outline.push_back({x_(x_at(band, i)), y_(band.upper[i])});
      }
      canvas_.path(outline, run.size() == 1 ? "band lone" : "band", band_colour(k));
    }
  }

  void draw_series(std::size_t k) {
    const Series& series = chart_->series[k];
    const int place = series.colour.value_or(static_cast<int>(k));
    const std::string_view colour = place == ink_colour ? svg::ink : svg::palette(place);
    const auto known = [&](std::size_t i) {
      return x_.shows(x_at(series, i)) && y_.shows(series.values[i]);
    };
    for (const auto& run : stretches(series.values.size(), known)) {
      if (series.style == Style::columns) {
        draw_columns(series, run, colour);
      } else {
        draw_curve(series, run, colour);
      }
    }
    constexpr std::array looks{"solid", "dashed", "dot", "solid", "block", "block"};
    canvas_.key(series.name, looks.at(static_cast<std::size_t>(series.style)), colour);
  }

  void draw_curve(const Series& series, const std::vector<std::size_t>& run,
                  std::string_view colour) {
    std::vector<Point> points;
    points.reserve(run.size() + 2);
    for (const std::size_t i : run) {
      points.push_back({x_(x_at(series, i)), y_(series.values[i])});
    }
    if (series.style != Style::points) {
      canvas_.path(points, series.style == Style::dashed ? "line dashed" : "line", colour);
    }
    if (series.style == Style::points || series.style == Style::line_and_points ||
        run.size() == 1) {
      for (std::size_t i = 0; i < run.size(); ++i) {
        canvas_.dot(points[i], series.values.size() > 150 ? 1.8 : 3, colour,
                    tooltip(series, run[i]));
      }
    }
    if (series.style == Style::area) {
      points.insert(points.end(), {{points.back().x, y_(0)}, {points.front().x, y_(0)}});
      canvas_.path(points, "area", colour);
    }
  }

  void draw_columns(const Series& series, const std::vector<std::size_t>& run,
                    std::string_view colour) {
    const double spacing =
        series.values.size() < 2 ? 40 : std::abs(x_(x_at(series, 1)) - x_(x_at(series, 0)));
    const double half = std::clamp(0.4 * spacing, 0.3, 30.0);
    for (const std::size_t i : run) {
      const double centre = x_(x_at(series, i));
      canvas_.rectangle({centre - half, y_(series.values[i]), centre + half, y_(0)}, colour,
                        tooltip(series, i));
    }
  }

  std::string tooltip(const Series& series, std::size_t i) const {
    const double at = x_at(series, i);
    const bool named = at >= 0 && at < static_cast<double>(chart_->labels.size());
    return (named ? chart_->labels[static_cast<std::size_t>(at)]
                  : svg::value_text(at, chart_->x.unit)) +
           ": " + svg::value_text(series.values[i], chart_->y.unit);
  }

  const LineChart* chart_;
  double width_;
  double height_;
  svg::Canvas canvas_;
  svg::Scale x_;
  svg::Scale y_;
  svg::Box frame_;
};

}  // namespace

std::string html(const LineChart& chart) {
  const auto [xs, ys] = extent(chart);
  return Plot(chart, xs, ys).draw();
}

std::string html(const FanChart& chart) {
  const std::size_t known = chart.history.size();
  const auto origin = static_cast<std::ptrdiff_t>(known) - 1;
  // Every path and band sets out from the last observation.
  const auto from_origin = [&](const Values& values) {
    std::vector<double> path = values.numbers();
    path.insert(path.begin(), chart.history[known - 1]);
    return Values(path);
  };
  LineChart lines{.title = chart.title,
                  .labels = chart.labels,
                  .series = {{.name = "History", .values = chart.history, .colour = ink_colour}},
                  .y = chart.y,
                  .note = chart.note,
                  .half_width = chart.half_width};
  svg::require_size(chart.title, "values of history", known, std::max<std::size_t>(known, 1));
  for (const Series& path : chart.forecasts) {
    lines.series.push_back(
        {.name = path.name,
         .values = from_origin(path.values),
         .style = path.style,
         .first = origin,
         .colour = path.colour.value_or(static_cast<int>(lines.series.size()) - 1)});
  }
  for (const Band& band : chart.bands) {
    lines.bands.push_back({.name = band.name,
                           .lower = from_origin(band.lower),
                           .upper = from_origin(band.upper),
                           .first = origin});
  }
  return html(lines);
}

}  // namespace example
