#include "support/report.hpp"

#include <creditcycle/core/summary.hpp>

#include "support/report_style.hpp"
#include "support/text.hpp"

#include <cmath>

namespace example {
namespace {

constexpr std::size_t longest_open_table = 40;

std::string tagged(const std::string& tag, std::string_view text, const std::string& look = {}) {
  return '<' + tag + (look.empty() ? "" : " class=\"" + look + '"') + '>' + escape_html(text) +
         "</" + tag + ">\n";
}

Table file_table(const std::vector<std::filesystem::path>& files) {
  Table table({"File", "Bytes", "Checksum"});
  for (const std::filesystem::path& file : files) {
    if (const auto sum = checksum(file)) {
      table.add({shown_path(file), amount(static_cast<double>(file_size(file))), *sum});
    } else {
      table.add({shown_path(file)});
    }
  }
  return table;
}

/// The fit's figures as one line.
std::string figures_of(const creditcycle::Summary& summary) {
  std::string line = "Status: " + std::string(to_string(summary.status)) + '.';
  if (summary.observations > 0) {
    line += " Observations " + std::to_string(summary.observations) + '.';
  }
  const auto add = [&line](const char* name, std::optional<double> value) {
    if (value) {
      line += name + fixed_text(*value, 2) + '.';
    }
  };
  add(" Log-likelihood ", summary.log_likelihood);
  add(" AIC ", summary.aic());
  add(" BIC ", summary.bic());
  for (const auto& [name, value] : summary.statistics) {
    const bool whole = value == std::round(value);
    line += ' ' + name + " = " + (whole ? fixed(value, 0) : Cell(value)).text() + '.';
  }
  return line;
}

}  // namespace

void Report::section(std::string_view heading) {
  const std::string id = "section-" + std::to_string(++sections_);
  contents_ += "<a href=\"#" + id + "\">" + escape_html(heading) + "</a>\n";
  body_ += "<h2 id=\"" + id + "\">" + escape_html(heading) + "</h2>\n";
}

void Report::subsection(std::string_view heading) { body_ += tagged("h3", heading); }

void Report::paragraph(std::string_view text) { body_ += tagged("p", text); }

void Report::warning(std::string_view text) { body_ += tagged("p", text, "warning"); }

void Report::preformatted(std::string_view text) { body_ += tagged("pre", text); }

void Report::bullets(const std::vector<std::string>& items) {
  body_ += "<ul>";
  for (const std::string& item : items) {
    body_ += tagged("li", item);
  }
  body_ += "</ul>\n";
}

void Report::key_figures(const std::vector<KeyFigure>& figures) {
  body_ += "<dl class=\"figures\">";
  for (const KeyFigure& figure : figures) {
    body_ += "<div>" + tagged("dt", figure.label) + "<dd>" + escape_html(figure.value.text()) +
             tagged("small", figure.detail) + "</dd></div>";
  }
  body_ += "</dl>\n";
}

void Report::table(std::string_view title, const Table& table, std::string_view note) {
  const std::string content = "<div class=\"scroll\">" + table.html() + "</div>" +
                              (note.empty() ? "" : tagged("p", note, "note"));
  const std::size_t rows = table.rows().size();
  if (rows > longest_open_table) {
    const std::string heading = std::string(title) + " (" + std::to_string(rows) + " rows)";
    body_ += "<details>" + tagged("summary", heading) + content + "</details>\n";
  } else {
    body_ += "<figure>" + tagged("figcaption", title) + content + "</figure>\n";
  }
}

void Report::summary(const creditcycle::Summary& summary) {
  if (summary.coefficients.empty()) {
    paragraph(summary.title + ". " + figures_of(summary));
  } else {
    Table coefficients({"", "Estimate", "Std. error", "Statistic", "p-value"});
    for (const creditcycle::Coefficient& row : summary.coefficients) {
      coefficients.add({row.name, row.estimate, row.standard_error, fixed(row.statistic, 2),
                        p_value(row.p_value)});
    }
    table(summary.title, coefficients, figures_of(summary));
  }
  for (const std::string& note : summary.notes) {
    body_ += tagged("p", note, "note");
  }
  for (const std::string& doubt : summary.warnings) {
    warning(doubt);
  }
}

void Report::provenance(const Provenance& run) {
  section("Reproducing this report");
  paragraph("Made by " + run.program + " of creditcycle " + library_version() + " with seed " +
            std::to_string(run.seed) +
            ". The same command on the same files gives the same numbers, with any number of "
            "threads.");
  preformatted(run.command);
  if (!run.files.empty()) {
    table("Data", file_table(run.files),
          "Sizes and checksums are as the cksum command prints them.");
  }
  Table options({"Option", "Value", "Set by"});
  for (const auto& [name, value, given] : run.options) {
    options.add({name, value, given ? "command" : "default"});
  }
  table("Options", options);
}

std::string Report::html() const {
  return R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
)" + tagged("title", title_) +
         "<style>" + std::string(report_style) + "</style></head>\n<body><main>\n" +
         tagged("h1", title_) + tagged("p", subtitle_, "subtitle") + "<nav>" + contents_ +
         "</nav>\n" + body_ + "</main></body></html>\n";
}

}  // namespace example
