#include "gallery.hpp"

#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/replace_file.hpp>

#include "support/report_style.hpp"
#include "support/svg.hpp"
#include "support/text.hpp"

#include <sstream>
#include <stdexcept>

namespace pictures {
namespace {

// In pixels.
constexpr int margin = 16;
constexpr int line_height = 24;
constexpr int key_width = 18;

/// The text between the first `open` and the next `close`.
std::string between(const std::string& text, const std::string& open, const std::string& close) {
  const std::size_t start = text.find(open);
  const std::size_t end =
      start == std::string::npos ? start : text.find(close, start + open.size());
  if (end == std::string::npos) {
    throw std::runtime_error("a chart has no " + open + "..." + close);
  }
  return text.substr(start + open.size(), end - start - open.size());
}

/// The report's rules for shapes, and those for the title.
std::string style_sheet() {
  std::string rules =
      "text { font-family: 'Segoe UI', 'Helvetica Neue', 'Liberation Sans', Arial, sans-serif; }\n"
      "svg .title { font-size: 15px; font-weight: 600; fill: #1f2933; }\n";
  std::istringstream report{std::string(example::report_style)};
  for (std::string line; std::getline(report, line);) {
    if (line.starts_with("svg ") && !line.starts_with("svg {")) {
      rules += line + '\n';
    }
  }
  return rules;
}

std::string key_shape(const std::string& look) {
  if (look == "block") {
    return R"(<rect x="3" y="-6" width="12" height="12" fill="currentColor"/>)";
  }
  if (look == "dot") {
    return R"(<circle cx="9" r="3.5" fill="currentColor"/>)";
  }
  return R"(<path d="M0 0h)" + std::to_string(key_width) + R"(" class="line )" + look + R"("/>)";
}

/// The figure's legend, which is an HTML list, as a row of shapes at the height `y`.
std::string legend(const std::string& figure, int y) {
  std::ostringstream row;
  int x = 0;
  for (std::size_t at = figure.find("<li>"); at != std::string::npos;
       at = figure.find("<li>", at + 1)) {
    const std::string entry = figure.substr(at);
    const std::string name = between(entry, "</i>\n", "</li>");
    row << "<g transform=\"translate(" << x << ' ' << y << ")\" color=\""
        << between(entry, "color:", "\"") << "\">" << key_shape(between(entry, "class=\"", "\""))
        << "<text x=\"" << key_width + 6 << "\">" << name << "</text></g>\n";
    x += (2 * key_width) + static_cast<int>(example::svg::character_width *
                                            static_cast<double>(example::width(name)));
  }
  return row.str();
}

}  // namespace

cc::Frame Gallery::read(const std::string& file) const { return cc::read_csv(data_ / file); }

void Gallery::write(const std::string& name, const std::string& figure) const {
  int width = 0;
  int height = 0;
  std::istringstream(between(figure, "viewBox=\"0 0 ", "\"")) >> width >> height;
  const std::string title = between(figure, "<figcaption>", "</figcaption>");
  const std::string keys = legend(figure, margin + line_height + 8);
  const int top = margin + (keys.empty() ? line_height : 2 * line_height);
  width += 2 * margin;
  height += top + margin;

  std::ostringstream file;
  file << R"(<svg xmlns="http://www.w3.org/2000/svg" role="img" width=")" << width
       << R"(" viewBox="0 0 )" << width << ' ' << height << "\">\n"
       << "<title>" << title << "</title>\n<style>\n"
       << style_sheet() << "</style>\n"
       << R"(<rect width="100%" height="100%" rx="6" fill="#fff"/>)" << '\n'
       << "<g transform=\"translate(" << margin << ")\">\n"
       << R"(<text class="title" y=")" << margin + 8 << "\">" << title << "</text>\n"
       << keys << "<g transform=\"translate(0 " << top << ")\">\n"
       << between(figure.substr(figure.find("<svg")), ">", "</svg>") << "</g>\n</g>\n</svg>\n";
  cc::replace_file(output_ / (name + ".svg"), file.str());
}

}  // namespace pictures
