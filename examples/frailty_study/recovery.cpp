#include <creditcycle/core/executor.hpp>

#include "pages.hpp"
#include "support/progress_line.hpp"

#include <atomic>
#include <cmath>

namespace study {
namespace {

using cc::Index;
using Eigen::VectorXd;
using example::fixed;

struct Refit {
  VectorXd estimates;
  VectorXd errors;
};

/// Empty unless the fit converged with all its parameters and their standard errors.
Refit refit(const cc::Sample<>& layout, const cc::FrailtyFit<>& truth, const Options& options,
            std::uint64_t panel) {
  try {
    const auto sample =
        cc::simulate_defaults(layout, truth.parameters(), cc::Random(options.seed, panel).bits());
    const auto fit = paper_model(3, options).fit(sample);
    if (fit.converged() && fit.left_out() == truth.left_out() && !fit.standard_errors().hasNaN()) {
      return {fit.coefficients(), fit.standard_errors()};
    }
    return {};
  } catch (const cc::InputError&) {
    return {};  // A panel with no defaults at all.
  }
}

example::Table recovery_table(const std::vector<Refit>& refits, const cc::Summary& truth) {
  example::Table table({"Parameter", "Truth", "Mean estimate", "Deviation of the estimates",
                        "Mean standard error", "Coverage"});
  VectorXd estimates(std::ssize(refits));
  VectorXd errors(std::ssize(refits));
  for (Index p = 0; const cc::Coefficient& row : truth.coefficients) {
    for (Index i = 0; i < estimates.size(); ++i) {
      estimates(i) = refits[i].estimates(p);
      errors(i) = refits[i].errors(p);
    }
    ++p;
    const auto count = static_cast<double>(estimates.size());
    const double squares = (estimates.array() - estimates.mean()).square().sum();
    const auto covered = ((estimates.array() - row.estimate).abs() < 1.96 * errors.array()).count();
    table.add({row.name, fixed(row.estimate, 3), fixed(estimates.mean(), 3),
               fixed(std::sqrt(squares / (count - 1)), 3), fixed(errors.mean(), 3),
               example::percent(static_cast<double>(covered) / count, 1)});
  }
  return table;
}

}  // namespace

void show_recovery(const Pages& pages, const Components& components,
                   const cc::FrailtyFit<>& model_3, const Options& options) {
  std::vector<Refit> refits(options.recovery);
  const example::ProgressLine progress("Recovery");
  std::atomic<std::size_t> done = 0;
  cc::threads(options.threads)(refits.size(), [&](std::size_t panel) {
    refits[panel] = refit(components.sample, model_3, options, panel);
    progress(++done, refits.size());
  });
  std::erase_if(refits, [](const Refit& fit) { return fit.estimates.size() == 0; });
  const std::string title = "M3 refitted on simulated panels: " + std::to_string(refits.size()) +
                            " of " + std::to_string(options.recovery) + " gave a full fit";
  pages.report.section("Recovery of the parameters");
  if (refits.empty()) {
    pages.warn(title);
    return;
  }
  const example::Table table = recovery_table(refits, model_3.summary());
  pages.terminal << title << "\n\n" << table << '\n';
  pages.report.table(title, table,
                     "The truth is the estimate above. Each panel keeps the obligors and the macro "
                     "factors, and draws a new frailty and new defaults. Coverage is that of the "
                     "estimate give or take 1.96 standard errors.");
  pages.files.write("recovery.csv", table);
}

}  // namespace study
