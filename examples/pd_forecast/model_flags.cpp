#include "model_flags.hpp"

namespace pd {

void add_model_flags(example::CommandLine& line, ModelOptions& options) {
  line.group("Models");
  line.choice("--model", options.model,
              {"combination", "autoregression", "markov", "star", "vecm", "quantile", "frailty",
               "average", "mean"},
              "The model behind the forecast and the ECL");
  line.option("--horizon", options.horizon,
              "Periods to forecast. By default as far as the scenarios act", {1, 600});

  line.advanced();
  line.option("--window", options.window, "Periods in the backtest's first fit. By default half",
              {4, 1e6});
  line.flag("--rolling", options.rolling, "Keep that window's length, in the final fit too");
  line.option("--step", options.step, "The step ahead that the league ranks", {1, 600});
  line.option("--driver-lag", options.driver_lag, "The periods by which drivers lead defaults",
              {0, 100});
}

}  // namespace pd
