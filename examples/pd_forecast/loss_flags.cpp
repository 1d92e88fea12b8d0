#include "loss_flags.hpp"

namespace pd {

void add_loss_flags(example::CommandLine& line, LossOptions& options) {
  using creditcycle::PdLevel;
  line.group("Expected credit loss");
  line.choice("--level", options.level,
              {{"matrix", PdLevel::matrix}, {"history", PdLevel::history}},
              "Which one gives the long-run level of the PDs");
  line.flag("--loss-rates", options.loss_rates, "The history is of losses, such as charge-offs");

  line.advanced();
  line.option("--least-life", options.loans.least_life, "The least remaining life, in years",
              {0, 200});
  line.option("--pd-floor", options.loans.pd_floor, "The least PD a year, as a fraction: 0.0003",
              {0, 0.5});
  line.option("--prepayment", options.loans.prepayment,
              "The fraction of a balance that is repaid early each year, unless the portfolio has "
              "its own",
              {0, 1});
  line.flag("--cyclical-lgd", options.cyclical_lgd,
            "The LGD rises and falls with the default rate, by Frye and Jacobs' formula");
  line.option("--steps-per-year", options.loans.steps_per_year, "The steps of a loan's calendar",
              {1, 366});
  line.option(
      "--grade-weights", options.grade_weights,
      "How the history's obligors are spread over the matrix's grades. By default a bell "
      "that gives their mean default rate, or under --level history the portfolio's own mix",
      {0, 1e15});
  line.option("--correlation", options.correlation,
              "The asset correlation that shifts the matrix. By default the one that the history "
              "implies",
              {0.001, 0.999});
  line.option("--migration-loading", options.migration_loading,
              "How far migration moves with the cycle, as a share of how far default does. By "
              "default estimated from the bundled S&P data",
              {0, 1});
  line.option("--persistence", options.persistence,
              "The share of the cycle that is left each year beyond the forecast", {0, 1});
}

}  // namespace pd
