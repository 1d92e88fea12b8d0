#include "tables.hpp"

#include "support/text.hpp"

#include <cmath>
#include <functional>

namespace spreads {
namespace {

using example::percent;
using example::Row;
using example::Table;

/// Visits each case, with the cells that name it and the place of its horizon.
void for_each_case(const Findings& findings,
                   const std::function<void(const Row&, std::size_t, const Case&)>& visit) {
  for (const ModelFindings& model : findings.models) {
    for (std::size_t h = 0; h < model.cases.size(); ++h) {
      for (std::size_t j = 0; j < findings.spreads.size(); ++j) {
        visit({model.name, findings.spreads[j], findings.settings.horizons[h]}, h,
              model.cases[h][j]);
      }
    }
  }
}

Row operator+(Row first, const Row& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

double total_loss(const Case& found) {
  double sum = 0;
  for (const Quantile& quantile : found.quantiles) {
    sum += quantile.pinball_loss;
  }
  return sum;
}

Row averages(const std::vector<Case>& cases, const std::vector<Case>& benchmark,
             double significance) {
  const auto spreads = static_cast<double>(cases.size());
  Case mean;
  double loss = 0;
  double both = 0;
  double dynamic = 0;
  for (std::size_t j = 0; j < cases.size(); ++j) {
    mean.deviation += cases[j].deviation / spreads;
    mean.centre += cases[j].centre / spreads;
    mean.tails += cases[j].tails / spreads;
    loss += total_loss(cases[j]) / total_loss(benchmark[j]) / spreads;
    for (const Quantile& quantile : cases[j].quantiles) {
      both += quantile.passed == 2 ? 1 : 0;
      dynamic += quantile.dynamic_quantile >= significance ? 1 : 0;
    }
  }
  const double cells = spreads * static_cast<double>(cases.front().quantiles.size());
  return {percent(mean.deviation),  percent(mean.centre),        percent(mean.tails),
          percent(both / cells, 0), percent(dynamic / cells, 0), example::fixed(loss, 3)};
}

}  // namespace

std::string level_name(double level) {
  return example::exact_text(std::round(level * 1e10) / 1e8) + "%";
}

Table league(const Findings& findings) {
  Table table({"Horizon", "Model", "Deviation", "Centre", "Tails", "Pass both", "Pass DQ", "Loss"});
  for (std::size_t h = 0; h < findings.settings.horizons.size(); ++h) {
    for (const ModelFindings& model : findings.models) {
      const ModelFindings& benchmark = findings.models.back();
      table.add(Row{findings.settings.horizons[h], model.name} +
                    averages(model.cases[h], benchmark.cases[h], findings.settings.significance),
                &model == &benchmark ? example::Tone::muted : example::Tone::plain);
    }
  }
  return table;
}

Table deviations(const Findings& findings) {
  Table table({"model", "spread", "horizon", "deviation", "centre", "tails"});
  for_each_case(findings, [&](const Row& names, std::size_t, const Case& found) {
    table.add(names + Row{found.deviation, found.centre, found.tails});
  });
  return table;
}

Table coverage(const Findings& findings) {
  Table table({"model", "spread", "horizon", "level", "hit_rate", "ties", "pinball_loss",
               "kupiec_p", "christoffersen_p", "passed", "dynamic_quantile_p", "basel_zone"});
  for_each_case(findings, [&](const Row& names, std::size_t, const Case& found) {
    for (std::size_t k = 0; const Quantile& q : found.quantiles) {
      table.add(names + Row{findings.settings.levels[k++], q.hit_rate, q.ties, q.pinball_loss,
                            q.kupiec, q.christoffersen, q.passed, q.dynamic_quantile, q.zone});
    }
  });
  return table;
}

Table outlook(const Findings& findings) {
  Table table({"model", "spread", "horizon", "period", "level", "quantile", "expected_shortfall"});
  for_each_case(findings, [&](const Row& names, std::size_t h, const Case& found) {
    for (std::size_t k = 0; const Quantile& q : found.quantiles) {
      table.add(names + Row{findings.next_periods[h], findings.settings.levels[k++], q.next,
                            q.next_shortfall});
    }
  });
  return table;
}

Table coefficients(const Findings& findings) {
  Table table({"model", "spread", "term", "estimate", "standard_error", "p_value", "warning"});
  for (const ModelFindings& model : findings.models) {
    for (std::size_t j = 0; const cc::Summary& summary : model.in_sample) {
      const Row names{model.name, findings.spreads[j++]};
      for (const cc::Coefficient& term : summary.coefficients) {
        table.add(names + Row{term.name, term.estimate, term.standard_error, term.p_value});
      }
      for (const cc::Statistic& statistic : summary.statistics) {
        table.add(names + Row{statistic.name, statistic.value});
      }
      for (const std::string& warning : summary.warnings) {
        table.add(names + Row{"", "", "", "", warning});
      }
    }
  }
  return table;
}

Table unit_roots(const Findings& findings) {
  Table table({"regressor", "lags", "ADF", "5% critical value", "p-value"});
  for (const UnitRoot& test : findings.unit_roots) {
    table.add({test.regressor, test.lags, example::fixed(test.statistic, 2),
               example::fixed(test.critical_value, 2), example::p_value(test.p_value)});
  }
  return table;
}

void write_forecasts(std::ostream& out, const Findings& findings) {
  Row header{"model", "spread", "horizon", "made_in", "change"};
  for (const double level : findings.settings.levels) {
    header.emplace_back("q" + example::exact_text(level));
  }
  example::write_csv_row(out, header);
  for_each_case(findings, [&](const Row& names, std::size_t, const Case& found) {
    for (std::size_t i = 0; i < found.changes.size(); ++i) {
      Row row = names + Row{findings.periods[findings.settings.window + i - 1], found.changes[i]};
      for (const Quantile& quantile : found.quantiles) {
        row.emplace_back(quantile.forecasts[i]);
      }
      example::write_csv_row(out, row);
    }
  });
}

}  // namespace spreads
