#include <creditcycle/evaluate/pooling.hpp>

#include "pages.hpp"

#include <algorithm>
#include <cmath>

namespace study {
namespace {

using cc::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using example::percent;

MatrixXd pools_of(const Group& group, const MatrixXd& values) {
  MatrixXd part(values.rows(), std::ssize(group.pools));
  for (Index j = 0; j < part.cols(); ++j) {
    part.col(j) = values.col(group.pools[j]);
  }
  return part;
}

/// Each year's errors across a group's pools: absolute for the median, squared for the mean.
struct Errors {
  VectorXd mae;
  VectorXd rmse;
};

Errors errors_of(const Comparison& comparison, const Group& group, const Record& record) {
  const MatrixXd actual = pools_of(group, comparison.actual);
  return {cc::cross_sectional_mae(pools_of(group, record.median), actual),
          cc::cross_sectional_rmse(pools_of(group, record.mean), actual)};
}

double mean_of_known(const VectorXd& values) {
  double sum = 0;
  double count = 0;
  for (const double value : values) {
    sum += std::isnan(value) ? 0 : value;
    count += std::isnan(value) ? 0 : 1;
  }
  return sum / count;
}

/// The relative change of the mean error, over the years that both models forecast.
double change(const VectorXd& errors, const VectorXd& benchmark) {
  const double ratio = mean_of_known(errors - benchmark) / mean_of_known(benchmark + (0 * errors));
  return std::isfinite(ratio) ? ratio : cc::missing<>;
}

example::Table accuracy_table(const Comparison& comparison) {
  example::Table table({"Group", "Model", "Uses", "Years", "MAE", "RMSE", "MAE against M0a",
                        "MAE against M0b", "Years better than M0a"});
  const auto m0b = std::ranges::find(comparison.records, "M0b", &Record::name);
  for (const Group& group : comparison.groups) {
    const VectorXd plain = errors_of(comparison, group, comparison.records[0]).mae;
    const VectorXd observed = m0b == comparison.records.end()
                                  ? VectorXd::Constant(plain.size(), cc::missing<>)
                                  : errors_of(comparison, group, *m0b).mae;
    for (const Record& record : comparison.records) {
      const auto [mae, rmse] = errors_of(comparison, group, record);
      table.add({group.name, record.name, record.description, mae.array().isFinite().count(),
                 percent(mean_of_known(mae), 3), percent(mean_of_known(rmse), 3),
                 percent(change(mae, plain), 1), percent(change(mae, observed), 1),
                 (mae.array() < plain.array()).count()},
                record.looks_ahead ? example::Tone::muted : example::Tone::plain);
    }
  }
  return table;
}

example::Table errors_table(const Comparison& comparison) {
  example::Table table({"Group", "Model", "Year", "MAE", "RMSE", "Look-ahead"});
  for (const Group& group : comparison.groups) {
    for (const Record& record : comparison.records) {
      const auto [mae, rmse] = errors_of(comparison, group, record);
      for (Index t = 0; t < mae.size(); ++t) {
        table.add({group.name, record.name, comparison.years[t], percent(mae(t), 3),
                   percent(rmse(t), 3), record.looks_ahead});
      }
    }
  }
  return table;
}

example::Table forecasts_table(const Comparison& comparison) {
  example::Table table({"Model", "Pool", "Year", "Actual", "Mean", "Median", "Look-ahead"});
  for (const Record& record : comparison.records) {
    for (Index j = 0; j < comparison.actual.cols(); ++j) {
      for (Index t = 0; t < comparison.actual.rows(); ++t) {
        table.add({record.name, comparison.pools[j], comparison.years[t], comparison.actual(t, j),
                   record.mean(t, j), record.median(t, j), record.looks_ahead});
      }
    }
  }
  return table;
}

void draw_group(const Pages& pages, const Comparison& comparison, const Group& group) {
  const auto across_pools = [&](const MatrixXd& values) {
    const MatrixXd part = pools_of(group, values + (0 * comparison.actual));
    VectorXd means(part.rows());
    for (Index t = 0; t < means.size(); ++t) {
      means(t) = mean_of_known(part.row(t).transpose());
    }
    return means;
  };
  const std::string of_group = comparison.groups.size() > 1 ? ", " + group.name : "";
  const std::string note = group.pools.size() > 1 ? "Averaged over the pools." : "";
  example::LineChart rates{.title = pages.titled("Mean forecast and outcome" + of_group),
                           .labels = comparison.years,
                           .y = {.unit = example::Unit::percent},
                           .note = note,
                           .half_width = true};
  example::LineChart errors{.title = pages.titled("MAE by year" + of_group),
                            .labels = comparison.years,
                            .y = {.unit = example::Unit::percent},
                            .note = note,
                            .half_width = true};
  for (const Record& record : comparison.records) {
    const std::string name = record.name + (record.looks_ahead ? " (look-ahead)" : "");
    const auto style = record.looks_ahead ? example::Style::dashed : example::Style::line;
    rates.series.push_back({name, across_pools(record.mean), style});
    errors.series.push_back({name, errors_of(comparison, group, record).mae, style});
  }
  rates.series.push_back({"outcome", across_pools(comparison.actual), example::Style::points});
  pages.report.add(rates);
  pages.report.add(errors);
}

}  // namespace

void show_accuracy(const Pages& pages, const Comparison& comparison) {
  const std::string title = "Annual default rates, forecast one year ahead, " +
                            comparison.years.front() + " to " + comparison.years.back();
  const std::string definition =
      "Each year's MAE of the median and RMSE of the mean across pools, averaged over the years.";
  const example::Table accuracy = accuracy_table(comparison);
  pages.terminal << title << "\n\n" << accuracy << definition << "\n\n";
  pages.report.section("Forecast accuracy");
  pages.report.paragraph(
      "Before each year, every model is fitted again on the years before it, with its outlier "
      "bounds, principal components, Hodrick-Prescott trend and VAR. M4 is no forecast: it is "
      "model 3 fitted on the whole sample, the year itself included, and shows the binomial noise "
      "that remains.");
  for (const Record& record : comparison.records) {
    for (const std::string& warning : record.warnings) {
      pages.warn(record.name + ": " + warning);
    }
  }
  pages.report.table(title, accuracy, definition);
  constexpr std::size_t most_drawn = 8;
  for (std::size_t i = 0; i < std::min(comparison.groups.size(), most_drawn); ++i) {
    draw_group(pages, comparison, comparison.groups[i]);
  }
  pages.files.write("accuracy.csv", accuracy);
  pages.files.write("errors_by_year.csv", errors_table(comparison));
  pages.files.write("forecasts.csv", forecasts_table(comparison));
}

}  // namespace study
