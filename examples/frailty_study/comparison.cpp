#include "comparison.hpp"

#include <creditcycle/evaluate/backtest.hpp>

#include "support/progress_line.hpp"
#include "years.hpp"

#include <algorithm>
#include <stdexcept>

namespace study {
namespace {

using cc::Index;

cc::Label label_named(const std::vector<cc::Label>& labels, const std::string& name) {
  std::string known;
  for (const cc::Label& label : labels) {
    if (label.name == name) {
      return label;
    }
    known += (known.empty() ? "" : ", ") + label.name;
  }
  throw std::invalid_argument("the counts have no label '" + name + "'; they have " +
                              (known.empty() ? "none" : known));
}

/// Each cell's group. A class that no merger such as "B+CCC" names is a group by itself.
cc::Label groups_of(const cc::Sample<>& sample, const Options& options) {
  if (options.group_by.empty()) {
    if (!options.groups.empty()) {
      throw std::invalid_argument("--groups needs --group-by");
    }
    return {"group", Names(sample.target_count(), "all")};
  }
  cc::Label label = label_named(sample.labels(), options.group_by);
  const Names classes = label.values;
  for (const std::string& merger : options.groups) {
    // A class may itself end in a plus, as BB+ does.
    std::string rest = merger + "+";
    while (!rest.empty()) {
      std::string member;
      for (const std::string& value : classes) {
        member = rest.starts_with(value + "+") && value.size() > member.size() ? value : member;
      }
      if (member.empty()) {
        throw std::invalid_argument("--groups: '" + merger + "' is not a sum of classes of " +
                                    label.name);
      }
      std::ranges::replace(label.values, member, merger);
      rest.erase(0, member.size() + 1);
    }
  }
  return label;
}

/// By group, and within it by the other labels.
cc::Pooling pooling_of(const cc::Sample<>& sample, const Options& options) {
  std::vector<cc::Label> by{groups_of(sample, options)};
  for (const std::string& name : options.pool_by) {
    by.push_back(label_named(sample.labels(), name));
  }
  for (const cc::Label& label : sample.labels()) {
    if (options.pool_by.empty() && label.name != options.group_by) {
      by.push_back(label);
    }
  }
  return cc::Pooling(by);
}

std::vector<Group> members(const Names& group_of_pool) {
  std::vector<Group> groups;
  for (Index pool = 0; pool < std::ssize(group_of_pool); ++pool) {
    auto group = std::ranges::find(groups, group_of_pool[pool], &Group::name);
    if (group == groups.end()) {
      group = groups.insert(group, {group_of_pool[pool], {}});
    }
    group->pools.push_back(pool);
  }
  return groups;
}

Eigen::MatrixXd tabulate(const cc::BacktestResult& result,
                         cc::OriginSeries (cc::BacktestResult::*read)(Index, Index) const) {
  const std::vector<Index> origins = result.origins();
  Eigen::MatrixXd table =
      Eigen::MatrixXd::Constant(std::ssize(origins), result.target_count(), cc::missing<>);
  for (Index pool = 0; pool < table.cols(); ++pool) {
    const cc::OriginSeries series = (result.*read)(1, pool);
    const Eigen::VectorXd values = series.values();
    for (Index i = 0; const Index origin : series.origins()) {
      table(origin - origins.front(), pool) = values(i++);
    }
  }
  return table;
}

Names doubts(const cc::BacktestResult& result, const Inputs& inputs) {
  Names lines;
  if (const auto failures = result.failures(); !failures.empty()) {
    lines.push_back("no forecast for " + std::to_string(failures.size()) + " of the years, first " +
                    std::to_string(inputs.year(failures[0].origin)) + ": " + failures[0].reason);
  }
  if (result.not_converged() > 0) {
    lines.push_back("the fit did not converge in " + std::to_string(result.not_converged()) +
                    " of the windows");
  }
  return lines;
}

}  // namespace

Comparison compare(const std::vector<Competitor>& models, const Inputs& inputs,
                   const Options& options) {
  const Years data{inputs.sample.rows(inputs.first_row, inputs.years * inputs.periods_per_year),
                   inputs.periods_per_year, pooling_of(inputs.sample, options)};
  Comparison comparison{{}, data.pooling.names(), members(data.pooling.labels()[0].values), {}, {}};
  for (Index year = inputs.first_window; year < inputs.years; ++year) {
    comparison.years.push_back(std::to_string(inputs.year(year)));
  }
  for (const Competitor& model : models) {
    const cc::BacktestResult result = cc::backtest(Pooled{model}, data,
                                                   {.window = cc::expanding(inputs.first_window),
                                                    .executor = cc::threads(options.threads),
                                                    .progress = example::ProgressLine(model.name)});
    comparison.actual = tabulate(result, &cc::BacktestResult::actuals);
    comparison.records.push_back({model.name, model.description, model.looks_ahead,
                                  tabulate(result, &cc::BacktestResult::points),
                                  tabulate(result, &cc::BacktestResult::medians),
                                  doubts(result, inputs)});
  }
  return comparison;
}

}  // namespace study
