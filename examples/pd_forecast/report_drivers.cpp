#include "report_parts.hpp"

#include <algorithm>
#include <numeric>

namespace pd {
namespace {

using example::Report;
using example::Style;

/// The columns with the largest sums of absolute values, at most six, the largest first.
std::vector<cc::Index> strongest(const cc::Matrix<>& effects) {
  const cc::Vector<> sizes = effects.cwiseAbs().colwise().sum();
  std::vector<cc::Index> order(sizes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](cc::Index j) { return std::pair(-sizes(j), j); });
  order.resize(std::min(std::ssize(order), most_drivers));
  return order;
}

void add_paths(Report& report, const Analysis& analysis, const std::vector<cc::Index>& shown) {
  const cc::Sample<>& sample = analysis.segment.sample;
  const bool scenarios = analysis.scenarios[0].future.drivers.size() > 0;
  const cc::Index horizon = scenarios ? analysis.forecast.mean.size() : 0;
  const cc::Index rows = std::min(sample.size(), std::max<cc::Index>(80, 4 * horizon));
  const cc::Sample<> recent = sample.rows(sample.size() - rows, rows);
  for (const cc::Index j : shown) {
    example::FanChart chart{.title = sample.driver_names()[j],
                            .labels = example::period_labels(recent.periods(), horizon),
                            .history = recent.drivers().col(j),
                            .half_width = shown.size() > 1};
    for (std::size_t s = 0; s < analysis.scenarios.size() && scenarios; ++s) {
      // In the colours of the forecast's chart, where the mean comes first.
      chart.forecasts.push_back({.name = analysis.scenarios[s].name,
                                 .values = analysis.scenarios[s].future.drivers.col(j),
                                 .style = Style::dashed,
                                 .colour = static_cast<int>(s) + 1});
    }
    report.add(chart);
  }
}

void add_responses(Report& report, const Analysis& analysis, const cc::Matrix<>& responses) {
  const std::vector<std::string>& names = analysis.segment.sample.driver_names();
  const cc::Index steps = responses.rows();
  example::LineChart chart{
      .title = "Response to a lasting rise of one standard deviation",
      .rules = {0},
      .x = {.title = "step"},
      .y = {.title = "change in the mean rate", .unit = example::Unit::percent},
      .note = responses.cols() > most_drivers ? "The charts show the six strongest drivers." : ""};
  for (cc::Index step = 1; step <= steps; ++step) {
    chart.labels.push_back(std::to_string(step));
  }
  for (const cc::Index j : strongest(responses)) {
    chart.series.push_back({names[j], responses.col(j)});
  }
  report.add(chart);
  const cc::Index year = std::max(analysis.design.periods_per_year, 2);
  example::Table table({"driver", "expected", "step 1", "step " + std::to_string(year),
                        "step " + std::to_string(steps)});
  for (cc::Index j = 0; j < responses.cols(); ++j) {
    const double sign = analysis.design.signs(j);
    table.add({names[j],
               sign > 0   ? "rise"
               : sign < 0 ? "fall"
                          : "",
               rate_cell(responses(0, j)), rate_cell(responses(year - 1, j)),
               rate_cell(responses(steps - 1, j))});
  }
  report.table("Responses", table, "In percentage points of the rate.");
}

void add_split(Report& report, const Analysis& analysis, const Validation& validation) {
  const std::vector<std::string>& names = analysis.segment.sample.driver_names();
  std::vector<std::string> columns{"driver"};
  std::vector<int> colours;
  cc::Matrix<> means(0, std::ssize(names));
  for (std::size_t s = 0; s < validation.gaps.size(); ++s) {
    if (validation.gaps[s].size() > 0) {
      columns.push_back(analysis.scenarios[s].name);
      colours.push_back(static_cast<int>(s) + 1);
      means.conservativeResize(means.rows() + 1, Eigen::NoChange);
      means.bottomRows(1) = validation.gaps[s].colwise().mean();
    }
  }
  if (means.rows() == 0) {
    return;
  }
  const std::string title =
      "The gap to '" + analysis.scenarios[validation.baseline].name + "', by driver";
  example::BarChart chart{.title = title, .unit = example::Unit::percent};
  const std::vector<cc::Index> shown = strongest(means);
  for (cc::Index s = 0; s < means.rows(); ++s) {
    std::vector<double> values;
    std::ranges::transform(shown, std::back_inserter(values),
                           [&](cc::Index j) { return means(s, j); });
    chart.series.push_back({.name = columns[s + 1], .values = values, .colour = colours[s]});
  }
  std::ranges::transform(shown, std::back_inserter(chart.labels),
                         [&](cc::Index j) { return names[j]; });
  report.add(chart);
  example::Table table(columns);
  const auto add = [&](const std::string& name, const cc::Vector<>& parts, example::Tone tone) {
    example::Row row{name};
    std::ranges::transform(parts, std::back_inserter(row), rate_cell);
    table.add(row, tone);
  };
  for (cc::Index j = 0; j < means.cols(); ++j) {
    add(names[j], means.col(j), example::Tone::plain);
  }
  add("all", means.rowwise().sum(), example::Tone::strong);
  report.table(title, table,
               "Of the mean rate over the horizon. Drivers that moved together in the history "
               "share their effect, so trust their sum more than its parts.");
}

}  // namespace

void add_drivers(Report& report, const Analysis& analysis, const Validation& validation) {
  const bool responds = validation.responses.size() > 0;
  add_paths(report, analysis,
            strongest(responds ? validation.responses
                               : cc::Matrix<>::Zero(1, analysis.segment.sample.driver_count())));
  if (responds) {
    add_responses(report, analysis, validation.responses);
  }
  add_split(report, analysis, validation);
  report.bullets(validation.absent);
}

}  // namespace pd
