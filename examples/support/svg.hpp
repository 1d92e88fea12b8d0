#pragma once

#include "support/charts.hpp"

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// What the charts are drawn with. Lengths are in pixels at the page's full size.
namespace example::svg {

struct Point {
  double x = 0;
  double y = 0;
};

struct Box {
  double left = 0;
  double top = 0;
  double right = 0;
  double bottom = 0;
};

enum class Anchor { start, middle, end };

/// The average advance of a character of a label.
inline constexpr double character_width = 6.8;
inline constexpr std::string_view ink = "#1f2933";

double figure_width(bool half_width);
std::string_view palette(std::size_t place);

/// The room that the longest label needs, up to `limit`.
double label_room(const Labels& labels, double limit);

/// Throws `std::invalid_argument` unless `found` equals `needed`.
void require_size(std::string_view title, std::string_view what, std::size_t found,
                  std::size_t needed);

/// Collects shapes. A `look` names classes of the report's style sheet; all other text is escaped.
class Canvas {
 public:
  Canvas(double width, double height) : width_(width), height_(height) {}

  void line(Point from, Point to, std::string_view look);
  void path(const std::vector<Point>& points, std::string_view look, std::string_view colour);
  void rectangle(Box box, std::string_view colour, std::string_view tooltip = {});
  void dot(Point centre, double radius, std::string_view colour, std::string_view tooltip);
  void text(Point at, std::string_view text, Anchor anchor, std::string_view look = "label");
  /// Text cut to fit `room`, and whole in its tooltip. `degrees` turns it anticlockwise.
  void fitted_text(Point at, std::string_view text, double room, Anchor anchor, int degrees = 0);
  /// Adds an entry to the legend, unless `name` is empty.
  void key(std::string_view name, std::string_view look, std::string_view colour);

  std::string figure(std::string_view title, std::string_view note, bool half_width) const;

 private:
  double width_;
  double height_;
  std::string shapes_;
  std::string legend_;
};

/// Maps values to pixels along an axis, and marks round values on it.
class Scale {
 public:
  struct Tick {
    double value = 0;
    std::string label;
  };

  /// Covers `values` with about `intervals` steps. A `tight` scale ends at the data, not at ticks.
  Scale(const Axis& axis, const std::vector<double>& values, int intervals, bool tight = false);

  void place(double low_pixel, double high_pixel);
  bool shows(double value) const;
  /// A value beyond the axis is put at its end.
  double operator()(double value) const;
  const std::vector<Tick>& ticks() const { return ticks_; }

 private:
  double position(double value) const;

  bool logarithmic_;
  double low_ = 0;
  double high_ = 1;
  double low_pixel_ = 0;
  double high_pixel_ = 1;
  std::vector<Tick> ticks_;
};

/// To three significant digits, in its unit.
std::string value_text(double value, Unit unit);

}  // namespace example::svg
