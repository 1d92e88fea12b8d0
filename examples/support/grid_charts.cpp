#include "support/charts.hpp"
#include "support/svg.hpp"
#include "support/table.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <cmath>

// The charts whose rows have names: bars, heat maps and coverage grids.
namespace example {
namespace {

using svg::Anchor;
using Colour = std::array<double, 3>;

constexpr std::string_view empty_colour = "#f1f3f5";

struct Tile {
  std::string text;
  std::string colour;
  std::string_view look = "value";
};

/// Capitals, of which the codes of series are made, are wider than the average character.
double drawn_width(const std::string& name) {
  constexpr double wider_by = 1.6;
  const auto capitals =
      std::count_if(name.begin(), name.end(), [](char c) { return c >= 'A' && c <= 'Z'; });
  return svg::character_width * static_cast<double>(width(name)) +
         wider_by * static_cast<double>(capitals);
}

/// Draws tiles, given row by row, beside their rows' names and under their columns'.
svg::Canvas draw_tiles(const Labels& rows, const Labels& columns, const std::vector<Tile>& tiles,
                       bool half_width) {
  const double total = svg::figure_width(half_width);
  const double left = svg::label_room(rows, 0.3 * total) + 8;
  const auto count = static_cast<double>(std::max<std::size_t>(columns.size(), 1));
  const double name_room = svg::label_room(columns, 160);
  const double across = std::min(std::max(110.0, name_room), (total - left) / count);
  const double down = rows.size() > 30 ? 18 : 28;
  double widest = 0;
  for (const std::string& name : columns) {
    const auto shown = static_cast<std::size_t>(name_room / svg::character_width);
    widest = std::max(widest, drawn_width(shorten(name, shown)));
  }
  const bool upright = widest > across;
  const double top = upright ? std::max(name_room, widest) + 6 : 24;

  svg::Canvas canvas(total, top + down * static_cast<double>(rows.size()) + 2);
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const double centre = left + across * (static_cast<double>(j) + 0.5);
    canvas.fitted_text({centre, top - (upright ? 6 : 12)}, columns[j], name_room,
                       upright ? Anchor::start : Anchor::middle, upright ? 90 : 0);
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double y = top + down * static_cast<double>(i);
    canvas.fitted_text({left - 8, y + down / 2}, rows[i], left - 8, Anchor::end);
    for (std::size_t j = 0; j < columns.size(); ++j) {
      const double x = left + across * static_cast<double>(j);
      const Tile& tile = tiles[i * columns.size() + j];
      canvas.rectangle({x + 0.5, y + 0.5, x + across - 0.5, y + down - 0.5}, tile.colour,
                       rows[i] + ", " + columns[j] + ": " + tile.text);
      if (svg::character_width * static_cast<double>(width(tile.text)) <= across) {
        canvas.text({x + across / 2, y + down / 2}, tile.text, Anchor::middle, tile.look);
      }
    }
  }
  return canvas;
}

std::string tint(const Colour& full, double strength) {
  std::string text = "rgb(";
  for (const double channel : full) {
    text += fixed_text(250 + strength * (channel - 250), 0) + ',';
  }
  text.back() = ')';
  return text;
}

Tile heat_tile(const HeatMap& chart, double value, double largest) {
  if (!std::isfinite(value)) {
    return {.text = "-", .colour = std::string(empty_colour)};
  }
  constexpr double decades_shown = 4.5;
  const double share = largest > 0 ? std::abs(value) / largest : 0;
  const double strength =
      chart.logarithmic ? std::pow(std::max(0.0, 1 + std::log10(share) / decades_shown), 2) : share;
  return {.text = chart.unit == Unit::percent ? percent(value, chart.decimals).text()
                                              : grouped_text(value, chart.decimals),
          .colour = tint(value < 0 ? Colour{176, 76, 20} : Colour{22, 80, 135}, strength),
          .look = strength > 0.68 ? "value light" : "value"};
}

}  // namespace

std::string html(const BarChart& chart) {
  std::vector<double> extent{0.0};
  Labels texts;
  for (const Series& series : chart.series) {
    svg::require_size(chart.title, "values", series.values.size(), chart.labels.size());
    for (const double value : series.values.numbers()) {
      extent.push_back(value);
      texts.push_back(std::isnan(value) ? "-" : svg::value_text(value, chart.unit));
    }
  }
  const double total = svg::figure_width(chart.half_width);
  const double left = svg::label_room(chart.labels, 0.35 * total) + 8;
  const double bar = chart.series.size() > 1 ? 15 : 19;
  const double group = bar * static_cast<double>(chart.series.size()) + 9;
  const double height = group * static_cast<double>(chart.labels.size()) + 2;
  svg::Scale x({}, extent, 1, true);
  x.place(left, total - svg::label_room(texts, 140) - 6);

  svg::Canvas canvas(total, height);
  for (std::size_t i = 0; i < chart.labels.size(); ++i) {
    canvas.fitted_text({left - 8, group * (static_cast<double>(i) + 0.5)}, chart.labels[i],
                       left - 8, Anchor::end);
  }
  for (std::size_t k = 0; k < chart.series.size(); ++k) {
    const Series& series = chart.series[k];
    const std::string_view colour = svg::palette(series.colour.value_or(static_cast<int>(k)));
    for (std::size_t i = 0; i < chart.labels.size(); ++i) {
      const double top = group * static_cast<double>(i) + bar * static_cast<double>(k) + 5;
      const double end = x(std::isnan(series.values[i]) ? 0 : series.values[i]);
      canvas.rectangle({x(0), top, end, top + bar - 1}, colour, series.name);
      canvas.text({std::max(end, x(0)) + 6, top + bar / 2}, texts[k * chart.labels.size() + i],
                  Anchor::start, "value");
    }
    canvas.key(series.name, "block", colour);
  }
  canvas.line({x(0), 0}, {x(0), height}, "axis");
  return canvas.figure(chart.title, chart.note, chart.half_width);
}

std::string html(const HeatMap& chart) {
  svg::require_size(chart.title, "values", chart.values.size(),
                    chart.rows.size() * chart.columns.size());
  double largest = 0;
  for (const double value : chart.values.numbers()) {
    if (std::isfinite(value)) {
      largest = std::max(largest, std::abs(value));
    }
  }
  std::vector<Tile> tiles;
  for (const double value : chart.values.numbers()) {
    tiles.push_back(heat_tile(chart, value, largest));
  }
  return draw_tiles(chart.rows, chart.columns, tiles, chart.half_width)
      .figure(chart.title, chart.note, chart.half_width);
}

std::string html(const CoverageGrid& chart) {
  svg::require_size(chart.title, "p-values", chart.p_values.size(),
                    chart.rows.size() * chart.columns.size());
  // Failures are dark as well as red, so that they show in grey print.
  const std::string pass = "#d5ecdf";
  const std::string fail = "#b23a48";
  std::vector<Tile> tiles;
  for (const double p : chart.p_values.numbers()) {
    Tile& tile = tiles.emplace_back(Tile{.text = p_value(p).text(), .colour = pass});
    if (std::isnan(p)) {
      tile.colour = empty_colour;
    }
    if (p < chart.level) {
      tile = {.text = tile.text, .colour = fail, .look = "value light"};
    }
  }
  svg::Canvas canvas = draw_tiles(chart.rows, chart.columns, tiles, chart.half_width);
  canvas.key("Passes", "block", pass);
  canvas.key("Fails: p-value below " + exact_text(chart.level), "block", fail);
  return canvas.figure(chart.title, chart.note, chart.half_width);
}

}  // namespace example
