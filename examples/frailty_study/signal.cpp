#include "pages.hpp"
#include "support/descriptives.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace study {

CellChoice signal_cells(const cc::Sample<>& sample, const Options& options) {
  const bool given = !options.signal_for.empty();
  CellChoice choice;
  std::vector<bool> chosen(sample.target_count());
  for (const std::string& name :
       given ? options.signal_for : Names{"IG", "AAA", "AA", "A", "BBB"}) {
    bool found = false;
    for (const cc::Label& label : sample.labels()) {
      for (std::size_t j = 0; j < chosen.size(); ++j) {
        if (label.values[j] == name) {
          chosen[j] = true;
          found = true;
        }
      }
    }
    if (found) {
      choice.name += (choice.name.empty() ? "" : ", ") + name;
    } else if (given) {
      throw std::invalid_argument("--signal-for: no label of the counts has the class '" + name +
                                  "'");
    }
  }
  for (cc::Index j = 0; j < sample.target_count(); ++j) {
    if (chosen[j] || choice.name.empty()) {
      choice.cells.push_back(j);
    }
  }
  if (choice.name.empty()) {
    choice.name = "all obligors";
  }
  return choice;
}

void show_signal(const Pages& pages, const cc::Sample<>& sample, const cc::FrailtyFit<>& model_3,
                 CellChoice choice) {
  const cc::FrailtyParameters parameters = model_3.parameters();
  std::erase_if(choice.cells, [&](cc::Index j) { return std::isinf(parameters.intercepts(j)); });
  if (choice.cells.empty()) {
    pages.warn("there is no signal for " + choice.name + ", whose PD has no finite estimate");
    return;
  }
  const auto mean_of_row = [&](const Eigen::MatrixXd& by_cell, cc::Index row) {
    double sum = 0;
    for (const cc::Index j : choice.cells) {
      sum += by_cell(row, j);
    }
    return sum / static_cast<double>(choice.cells.size());
  };
  const cc::SignalParts<double> signal = model_3.signal();
  std::vector<double> total(sample.size());
  std::vector<double> sum(sample.size());
  for (cc::Index t = 0; t < sample.size(); ++t) {
    total[t] = mean_of_row(signal.total, t);
    sum[t] = mean_of_row(signal.frailty, t);
  }
  // Equations 14 to 16 of Koopman, Lucas and Schwaab: each part adds one factor to the last.
  std::vector<example::Series> parts{{"frailty", sum}};
  const Eigen::MatrixXd sensitivities = parameters.sensitivities.transpose();
  for (cc::Index k = 0; k < sample.driver_count(); ++k) {
    const double sensitivity = mean_of_row(sensitivities, k);
    for (cc::Index t = 0; t < sample.size(); ++t) {
      sum[t] += sensitivity * sample.drivers()(t, k);
    }
    parts.push_back({parts.back().name + " + " + sample.driver_names()[k], sum});
  }

  // A factor of little weight would hide the line before it.
  parts.back().style = example::Style::dashed;

  const example::Labels periods = example::period_labels(sample.periods());
  const std::string note = choice.cells.size() > 1
                               ? "Averaged over " + std::to_string(choice.cells.size()) + " cells."
                               : "";
  pages.report.add(example::LineChart{.title = pages.titled("The signal for " + choice.name),
                                      .labels = periods,
                                      .series = {{.values = total}},
                                      .y = {.title = "log-odds of default"},
                                      .note = note});
  pages.report.add(example::LineChart{
      .title = pages.titled("The signal for " + choice.name + " less its intercept, by factor"),
      .labels = periods,
      .series = parts,
      .y = {.title = "log-odds of default"},
      .note = note});
  parts.insert(parts.begin(), {"Signal for " + choice.name, total});
  pages.files.write("signal.csv", example::side_by_side("Period", periods, parts));
}

}  // namespace study
