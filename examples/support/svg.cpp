#include "support/svg.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace example::svg {
namespace {

std::string attribute(std::string_view name, std::string_view value) {
  return ' ' + std::string(name) + "=\"" + escape_html(value) + '"';
}

std::string attribute(std::string_view name, double pixels) {
  return attribute(name, fixed_text(pixels, 1));
}

std::string element(const std::string& tag, const std::string& attributes,
                    const std::string& content = {}) {
  return '<' + tag + attributes + '>' + content + "</" + tag + ">\n";
}

std::string title_element(std::string_view tooltip) {
  return tooltip.empty() ? "" : "<title>" + escape_html(tooltip) + "</title>";
}

std::string text_attributes(Point at, Anchor anchor, std::string_view look) {
  constexpr std::array anchors{"start", "middle", "end"};
  return attribute("x", at.x) + attribute("y", at.y) + attribute("class", look) +
         attribute("text-anchor", anchors.at(static_cast<std::size_t>(anchor)));
}

/// 1, 2 or 5 times a power of ten, near `rough`.
double round_step(double rough) {
  const double power = std::pow(10.0, std::floor(std::log10(rough)));
  const double leading = rough / power;
  if (leading > 7) {
    return 10 * power;
  }
  if (leading > 3) {
    return 5 * power;
  }
  return leading > 1.4 ? 2 * power : power;
}

std::string tick_label(double value, double step, Unit unit) {
  const double factor = unit == Unit::percent ? 100 : 1;
  const int decimals = -static_cast<int>(std::floor(std::log10(factor * step) + 1e-9));
  std::string text = fixed_text(factor * value, decimals);
  if (decimals > 7) {
    text = significant_text(factor * value, 2);
  } else if (unit == Unit::amount) {
    text = grouped_text(value, decimals);
  }
  return unit == Unit::percent ? text + '%' : text;
}

}  // namespace

double figure_width(bool half_width) { return half_width ? 430 : 880; }

std::string_view palette(std::size_t place) {
  // Adjacent colours stay distinct for colour-blind readers and in grey print.
  constexpr std::array colours{"#1d5c96", "#d9772b", "#23907a", "#b83b5e", "#7659ab",
                               "#a88a12", "#56a5d8", "#6b7785", "#8a5a3c", "#6fa343"};
  return colours.at(place % colours.size());
}

double label_room(const Labels& labels, double limit) {
  std::size_t longest = 0;
  for (const std::string& label : labels) {
    longest = std::max(longest, width(label));
  }
  return std::min(limit, character_width * static_cast<double>(longest + 1));
}

void require_size(std::string_view title, std::string_view what, std::size_t found,
                  std::size_t needed) {
  if (found == needed) {
    return;
  }
  throw std::invalid_argument("chart '" + std::string(title) + "' has " + std::to_string(found) +
                              ' ' + std::string(what) + " and needs " + std::to_string(needed));
}

void Canvas::line(Point from, Point to, std::string_view look) { path({from, to}, look, {}); }

void Canvas::path(const std::vector<Point>& points, std::string_view look,
                  std::string_view colour) {
  std::string steps;
  for (const Point& point : points) {
    steps += (steps.empty() ? "M" : "L") + fixed_text(point.x, 1) + ' ' + fixed_text(point.y, 1);
  }
  shapes_ += element("path", attribute("d", steps) + attribute("class", look) +
                                 (colour.empty() ? "" : attribute("color", colour)));
}

void Canvas::rectangle(Box box, std::string_view colour, std::string_view tooltip) {
  shapes_ +=
      element("rect",
              attribute("x", std::min(box.left, box.right)) +
                  attribute("y", std::min(box.top, box.bottom)) +
                  attribute("width", std::abs(box.right - box.left)) +
                  attribute("height", std::abs(box.bottom - box.top)) + attribute("fill", colour),
              title_element(tooltip));
}

void Canvas::dot(Point centre, double radius, std::string_view colour, std::string_view tooltip) {
  shapes_ += element("circle",
                     attribute("cx", centre.x) + attribute("cy", centre.y) +
                         attribute("r", radius) + attribute("fill", colour),
                     title_element(tooltip));
}

void Canvas::text(Point at, std::string_view text, Anchor anchor, std::string_view look) {
  shapes_ += element("text", text_attributes(at, anchor, look), escape_html(text));
}

void Canvas::fitted_text(Point at, std::string_view text, double room, Anchor anchor, int degrees) {
  std::string attributes = text_attributes(at, anchor, "label");
  if (degrees != 0) {
    attributes += attribute("transform", "rotate(" + std::to_string(-degrees) + ' ' +
                                             fixed_text(at.x, 1) + ' ' + fixed_text(at.y, 1) + ')');
  }
  const std::string shown = shorten(text, static_cast<std::size_t>(room / character_width));
  shapes_ +=
      element("text", attributes, escape_html(shown) + (shown == text ? "" : title_element(text)));
}

void Canvas::key(std::string_view name, std::string_view look, std::string_view colour) {
  if (name.empty()) {
    return;
  }
  const std::string style = "color:" + std::string(colour);
  legend_ += element(
      "li", "",
      element("i", attribute("class", look) + attribute("style", style)) + escape_html(name));
}

std::string Canvas::figure(std::string_view title, std::string_view note, bool half_width) const {
  const std::string view = "0 0 " + fixed_text(width_, 0) + ' ' + fixed_text(height_, 0);
  std::string content = element("figcaption", "", escape_html(title));
  if (!legend_.empty()) {
    content += element("ul", attribute("class", "legend"), legend_);
  }
  content += element(
      "svg", attribute("viewBox", view) + attribute("role", "img") + attribute("aria-label", title),
      shapes_);
  if (!note.empty()) {
    content += element("p", attribute("class", "note"), escape_html(note));
  }
  return element("figure", attribute("class", half_width ? "chart half" : "chart"), content);
}

Scale::Scale(const Axis& axis, const std::vector<double>& values, int intervals, bool tight)
    : logarithmic_(axis.logarithmic) {
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  for (const double value : values) {
    if (!shows(value)) {
      continue;
    }
    low = std::min(low, position(value));
    high = std::max(high, position(value));
  }
  if (low > high) {
    low = high = 0;
  }
  if (axis.low && shows(*axis.low)) {
    low = position(*axis.low);
  }
  if (axis.high && shows(*axis.high)) {
    high = position(*axis.high);
  }
  const double size = std::max(std::abs(low), std::abs(high));
  if (!(high - low > 1e-9 * size && size > 1e-290)) {
    const double margin = size > 1e-290 ? size / 10 : 1;
    high = low + margin;
    if (low != 0 && !axis.low) {
      low -= margin;
    }
  }

  double step = round_step((high - low) / intervals);
  if (logarithmic_) {
    step = std::max(step, 1.0);
  }
  constexpr double slack = 1e-6;
  low_ = tight || axis.low ? low : step * std::floor(low / step + slack);
  high_ = tight || axis.high ? high : step * std::ceil(high / step - slack);
  if (high_ <= low_) {
    high_ = low_ + step;
  }
  const auto last = static_cast<long long>(std::floor(high_ / step + slack));
  for (auto k = static_cast<long long>(std::ceil(low_ / step - slack)); k <= last; ++k) {
    const double at = static_cast<double>(k) * step;
    const double value = logarithmic_ ? std::pow(10.0, at) : at;
    ticks_.push_back({value, tick_label(value, logarithmic_ ? value : step, axis.unit)});
  }
}

void Scale::place(double low_pixel, double high_pixel) {
  low_pixel_ = low_pixel;
  high_pixel_ = high_pixel;
}

bool Scale::shows(double value) const {
  // The bound keeps differences of values, and ticks beyond them, finite.
  return std::abs(value) < 1e300 && (!logarithmic_ || value > 1e-300);
}

double Scale::position(double value) const { return logarithmic_ ? std::log10(value) : value; }

double Scale::operator()(double value) const {
  if (!shows(value)) {
    return value > 1 ? high_pixel_ : low_pixel_;
  }
  const double share = std::clamp((position(value) - low_) / (high_ - low_), 0.0, 1.0);
  return low_pixel_ + share * (high_pixel_ - low_pixel_);
}

std::string value_text(double value, Unit unit) {
  if (unit == Unit::percent) {
    return significant_text(100 * value, 3) + '%';
  }
  if (unit == Unit::amount && std::abs(value) >= 100) {
    return grouped_text(value, 0);
  }
  return significant_text(value, 3);
}

}  // namespace example::svg
