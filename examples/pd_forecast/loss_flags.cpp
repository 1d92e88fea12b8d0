#include "loss_flags.hpp"

namespace pd {

void add_loss_flags(example::CommandLine& line, LossOptions& options) {
  line.group("Expected credit loss");

  line.advanced();
  line.option("--grade-weights", options.grade_weights,
              "How the history's obligors are spread over the matrix's grades. By default a bell "
              "that gives their mean default rate",
              {0, 1e15});
  line.option("--correlation", options.correlation, "The asset correlation that shifts the matrix",
              {0.001, 0.999});
  line.option("--persistence", options.persistence,
              "The share of the cycle that is left each year beyond the forecast", {0, 1});
}

}  // namespace pd
