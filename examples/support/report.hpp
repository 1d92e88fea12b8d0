#pragma once

#include "support/charts.hpp"
#include "support/provenance.hpp"
#include "support/table.hpp"

#include <concepts>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle {
struct Summary;
}

namespace example {

template <class C>
concept Chart = requires(const C& chart) {
  { html(chart) } -> std::same_as<std::string>;
};

/// A headline number.
struct KeyFigure {
  std::string label{};
  Cell value{};
  std::string detail{};
};

/// One HTML page that loads nothing and runs no script, built from top to bottom. All text is
/// escaped, so names from users' files stay text.
class Report {
 public:
  explicit Report(std::string title, std::string subtitle = {})
      : title_(std::move(title)), subtitle_(std::move(subtitle)) {}

  /// Starts a section, which the page's contents list.
  void section(std::string_view heading);
  void subsection(std::string_view heading);
  void paragraph(std::string_view text);
  void warning(std::string_view text);
  void bullets(const std::vector<std::string>& items);
  void preformatted(std::string_view text);
  void key_figures(const std::vector<KeyFigure>& figures);

  /// A table of more than 40 rows is folded until the reader opens it.
  void table(std::string_view title, const Table& table, std::string_view note = {});

  /// A fit's coefficients, statistics and warnings.
  void summary(const creditcycle::Summary& summary);

  template <Chart Drawing>
  void add(const Drawing& chart) {
    body_ += example::html(chart);
  }

  /// The closing section: the command, version, seed, data files and options.
  void provenance(const Provenance& run);

  std::string html() const;

 private:
  std::string title_;
  std::string subtitle_;
  std::string contents_;
  std::string body_;
  int sections_ = 0;
};

}  // namespace example
