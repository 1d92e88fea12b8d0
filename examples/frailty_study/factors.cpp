#include "pages.hpp"
#include "support/descriptives.hpp"

#include <algorithm>
#include <cmath>

namespace study {
namespace {

using cc::Index;
using Eigen::MatrixXd;

constexpr Index most_compared = 5;
constexpr Index usual_factors_drawn = 4;
constexpr std::size_t most_bars = 12;

Names complete_series(const cc::Sample<>& panel) {
  Names names;
  for (const example::Series& series : example::columns_of(panel.driver_names(), panel.drivers())) {
    if (std::ranges::none_of(series.values.numbers(), [](double x) { return std::isnan(x); })) {
      names.push_back(series.name);
    }
  }
  return names;
}

void add_criteria(example::Table& table, const std::string& name, const cc::Sample<>& panel,
                  const Names& series) {
  // The criteria compare residuals, and one series leaves none.
  if (series.size() < 2) {
    return;
  }
  const MatrixXd criteria =
      cc::Pca{.components = cc::bai_ng(cc::BaiNg::ic1, most_compared), .drivers = series}
          .fit(panel)
          .criteria();
  for (Index j = 0;
       const example::Series& criterion : example::columns_of({"ICp1", "ICp2", "ICp3"}, criteria)) {
    const auto least = std::ranges::min_element(criterion.values.numbers());
    const Index chosen = least - criterion.values.numbers().begin();
    example::Row row{name, series.size(), criterion.name, chosen + 1};
    for (Index k = 0; k < criteria.rows(); ++k) {
      row.push_back(example::fixed(criteria(k, j), 4)
                        .with(k == chosen ? example::Tone::strong : example::Tone::plain));
    }
    ++j;
    table.add(row);
  }
}

void show_criteria(const Pages& pages, const Components& components) {
  const cc::Sample<>& panel = components.panel;
  Names columns{"Panel", "Series", "Criterion", "Lowest at"};
  for (Index k = 1; k <= most_compared; ++k) {
    columns.push_back("r = " + std::to_string(k));
  }
  example::Table table(columns);
  if (const Names complete = complete_series(panel); std::ssize(complete) < panel.driver_count()) {
    add_criteria(table, "balanced subset", panel, complete);
  }
  add_criteria(table, "full panel", panel, panel.driver_names());
  if (table.rows().empty()) {
    return;
  }
  const std::string title = pages.titled("Bai and Ng's criteria for r factors");
  pages.terminal << title << "\n\n" << table << '\n';
  pages.report.table(title, table,
                     "The balanced subset, where there is one, holds the series without gaps. A "
                     "criterion that is lowest at the last r has found no minimum, as happens when "
                     "the series or the periods are few.");
  pages.files.write("factor_criteria.csv", table);
}

/// The models' own factors, and then further ones.
std::vector<example::Series> factors_of(const Components& components) {
  std::vector<example::Series> factors =
      example::columns_of(components.sample.driver_names(), components.sample.drivers());
  // Each further factor needs a series of its own.
  if (std::ssize(factors) < usual_factors_drawn &&
      components.panel.driver_count() > usual_factors_drawn) {
    const cc::Sample<> wider = cc::Pca{.components = usual_factors_drawn}
                                   .fit(components.panel)
                                   .transform(components.panel);
    const std::vector<example::Series> more =
        example::columns_of(wider.driver_names(), wider.drivers());
    factors.insert(factors.end(), more.begin() + std::ssize(factors), more.end());
  }
  return factors;
}

void show_paths(const Pages& pages, const Components& components) {
  const example::Labels periods = example::period_labels(components.sample.periods());
  const Eigen::VectorXd explained = components.fit.explained_ratio();
  const std::vector<example::Series> factors = factors_of(components);
  for (Index k = 0; k < std::ssize(factors); ++k) {
    const std::string role = k < explained.size()
                                 ? example::percent(explained(k), 0).text() + " of the variance"
                                 : "not in the models";
    pages.report.add(example::LineChart{.title = pages.titled(factors[k].name + ", " + role),
                                        .labels = periods,
                                        .series = {{.values = factors[k].values}},
                                        .half_width = true});
  }
  pages.files.write("factors.csv", example::side_by_side("Period", periods, factors));
}

void show_r_squared(const Pages& pages, const Components& components) {
  const Names names = components.fit.series_names();
  std::vector<example::Series> shares = example::columns_of(
      components.sample.driver_names(), components.fit.r_squared_by_component());
  for (const example::Series& factor : shares) {
    std::vector<std::pair<double, std::size_t>> order;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (!std::isnan(factor.values[i])) {
        order.emplace_back(-factor.values[i], i);
      }
    }
    std::ranges::sort(order);
    order.resize(std::min(order.size(), most_bars));
    example::Labels labels;
    std::vector<double> values;
    for (const auto& [negated, i] : order) {
      labels.push_back(names[i]);
      values.push_back(-negated);
    }
    pages.report.add(
        example::BarChart{.title = pages.titled("The highest R-squared on " + factor.name),
                          .labels = labels,
                          .series = {{.values = values}},
                          .unit = example::Unit::percent,
                          .half_width = true});
  }
  shares.push_back({"Together", components.fit.r_squared()});
  const example::Table table = example::side_by_side("Series", names, shares);
  pages.report.table(pages.titled("R-squared by series and factor"), table);
  pages.files.write("r_squared.csv", table);
}

}  // namespace

void show_factors(const Pages& pages, const Components& components) {
  pages.report.section("The macro factors");
  pages.report.paragraph(
      "These are the principal components of the macro panel, over all the periods of the counts "
      "and with its outliers bounded. The backtest estimates them again in each window.");
  for (const auto show : {show_criteria, show_paths, show_r_squared}) {
    try {
      show(pages, components);
    } catch (const cc::InputError& error) {
      pages.warn(std::string("a part of the factors' account is left out: ") + error.what());
    }
  }
}

}  // namespace study
