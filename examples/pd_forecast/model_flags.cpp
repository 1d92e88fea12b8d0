#include "model_flags.hpp"

namespace pd {

std::vector<std::string> model_keys() {
  return {"auto",     "combination", "autoregression", "markov",  "star", "vecm",
          "quantile", "frailty",     "binomial",       "average", "mean"};
}

void add_model_flags(example::CommandLine& line, ModelOptions& options) {
  line.group("Models");
  line.choice("--model", options.model, model_keys(), "The model behind the forecast and the ECL");
  line.option("--horizon", options.horizon,
              "Periods to forecast. By default as far as the scenarios act", {1, 600});
  line.option("--rises-with", options.rises_with, "Drivers that should raise the default rate");
  line.option("--falls-with", options.falls_with, "Drivers that should lower it");
  line.option("--exclude", options.exclude,
              "Periods that the fit should not learn from, such as 2020Q2:2021Q4");
  line.option("--save-model", options.save_model, "Store the fitted model in this file");
  line.option("--load-model", options.load_model,
              "Forecast with a stored model, at its parameters, and report how it has done since");

  line.advanced();
  line.option("--window", options.window, "Periods in the backtest's first fit. By default half",
              {4, 1e6});
  line.flag("--rolling", options.rolling, "Keep that window's length, in the final fit too");
  line.option("--step", options.step, "The step ahead that the league ranks", {1, 600});
  line.choice("--rank-by", options.rank_by, {"mae", "rmse", "crps"},
              "The score that the league ranks by");
  line.option("--driver-lag", options.driver_lag,
              "The periods by which drivers lead defaults. By default 0 for auto, else 1",
              {0, 100});
}

}  // namespace pd
