#include <creditcycle/compose/any_model.hpp>
#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/compose/quarterly.hpp>
#include <creditcycle/evaluate/driver_search.hpp>
#include <creditcycle/evaluate/noise_robustness.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/naive.hpp>

#include "candidates.hpp"
#include "models.hpp"

#include <algorithm>
#include <functional>
#include <stdexcept>

namespace regime_study {
namespace {

using Model = cc::AnyModel<>;

/// Look-ahead: forecasts years from quarters that were interpolated through the whole sample.
struct OnWholeSample {
  Model model;
  cc::Sample<> quarters;

  [[nodiscard]] cc::QuarterlyFit<cc::AnyFit<>> fit(const cc::Sample<>& years) const {
    return {model.fit(quarters.rows(4 * years.first_row(), 4 * years.size())),
            {.draws = few_draws},
            Eigen::MatrixXd(0, quarters.driver_count())};
  }
};

/// How a model of quarters is applied to the data.
struct Treatment {
  std::string name;
  bool looks_ahead;
  std::function<Model(const Model&)> apply;
};

std::vector<Treatment> treatments(const cc::Sample<>& sample, const Data& data,
                                  const Settings& settings) {
  if (!data.annual) {
    return {{settings.paper_quarters ? "whole-sample spline (look-ahead)" : "as given",
             settings.paper_quarters, std::identity()}};
  }
  std::vector<Treatment> list;
  for (const std::string& word : settings.interpolation) {
    if (word != "totals" && word != "spline") {
      throw std::invalid_argument("--interpolation: '" + word + "' is not totals or spline");
    }
    const cc::QuarterlyOptions options{.method = word == "spline"
                                                     ? cc::Disaggregation::spline
                                                     : cc::Disaggregation::total_preserving,
                                       .drivers_by_quarter = true,
                                       .draws = few_draws};
    list.push_back({word + " in each window", false,
                    [options](const Model& model) { return cc::quarterly(model, options); }});
  }
  list.push_back({"whole-sample spline (look-ahead)", true,
                  [quarters = whole_sample_quarters(sample, data.drivers)](const Model& model) {
                    return OnWholeSample{model, quarters};
                  }});
  return list;
}

std::vector<cc::SearchEntry> entries(const Treatment& treatment, const Settings& settings) {
  std::vector<cc::SearchEntry> list;
  const auto add = [&](const std::string& name, const Model& model, cc::DriverSubsets subsets) {
    const auto build = [apply = treatment.apply, floor = settings.floor,
                        model](const Names& subset) {
      return apply(Candidates{subset, floor} | model);
    };
    list.emplace_back(name, build, subsets);
  };
  const Index lags = settings.lags;
  add("AR", cc::Autoregression{.lags = lags}, cc::DriverSubsets::none);
  list.emplace_back(
      "long-run mean", [](const Names&) { return Model(cc::LongRunMean{}); },
      cc::DriverSubsets::none);
  for (const std::string& word : settings.models) {
    if (word == "ms") {
      add("MS", markov_model(settings), cc::DriverSubsets::all);
    } else if (word == "star") {
      add("STAR", star_model<cc::Logistic>(settings), cc::DriverSubsets::each_first);
    } else if (word == "estar") {
      add("ESTAR", star_model<cc::Exponential>(settings), cc::DriverSubsets::each_first);
    } else if (word == "arx") {
      add("ARX", cc::Autoregression{.lags = lags}, cc::DriverSubsets::all);
    } else {
      throw std::invalid_argument("--models: '" + word + "' is not ms, star, estar or arx");
    }
  }
  return list;
}

cc::SearchOptions plan(const cc::Sample<>& sample, const Data& data, const Settings& settings,
                       const example::CommandLine& command_line) {
  const Index origins = settings.origins.value_or(data.annual ? sample.size() / 2 : 32);
  // Two regimes need four rows for each parameter of one, and the spline loses two quarters.
  const Index quarters = settings.lags + 3 + (4 * (settings.lags + settings.max_drivers + 2));
  const Index needed = data.annual ? (quarters + 3) / 4 : quarters;
  if (sample.size() - origins < needed) {
    throw std::runtime_error(
        "'" + sample.target_names()[0] + "' and the drivers have " + std::to_string(sample.size()) +
        " periods in common; the first fit needs " + std::to_string(needed) + ", and " +
        std::to_string(origins) + " more are to be forecast (--origins)");
  }
  cc::SearchOptions options{.window = cc::expanding(sample.size() - origins),
                            .horizons = settings.horizons,
                            .candidates = data.drivers,
                            .max_drivers = settings.max_drivers,
                            .confidence_set = {.seed = command_line.seed()},
                            .executor = cc::threads(command_line.threads())};
  if (options.horizons.empty()) {
    options.horizons = data.annual ? std::vector<Index>{1, 2, 4} : std::vector<Index>{1, 4, 8, 16};
  }
  // The component of a single driver would be that driver again.
  if (!settings.no_factors && data.drivers.size() > 1) {
    options.candidates.emplace_back(component_name);
  }
  if (!settings.no_factors) {
    options.candidates.emplace_back(factor_name);
  }
  return options;
}

double variance(const cc::Sample<>& sample) {
  return (sample.targets().array() - sample.targets().mean()).square().mean();
}

}  // namespace

Results run_searches(const Data& data, const Settings& settings,
                     const example::CommandLine& command_line) {
  Results results{.annual = data.annual};
  for (const cc::Sample<>& sample : data.samples) {
    cc::SearchOptions options = plan(sample, data, settings, command_line);
    RatingResult rating{sample};
    for (const Treatment& treatment : treatments(sample, data, settings)) {
      options.progress = example::ProgressLine(rating.name() + ", " + treatment.name);
      rating.passes.push_back({treatment.name, treatment.looks_ahead,
                               cc::search_drivers(entries(treatment, settings), sample, options)});
    }
    results.ratings.push_back(std::move(rating));
    const auto year = std::ranges::find(options.horizons, data.annual ? 1 : 4);
    results.headline = year == options.horizons.end() ? 0 : year - options.horizons.begin();
  }

  if (settings.replications > 0) {
    // As Verspeek does: the most volatile rating, and the models of one driver.
    const cc::Sample<>& sample = *std::ranges::max_element(data.samples, {}, variance);
    cc::SearchOptions options = plan(sample, data, settings, command_line);
    options.max_drivers = 1;
    options.progress = example::ProgressLine("Added noise");
    const cc::NoiseRobustness check =
        cc::noise_robustness(entries(treatments(sample, data, settings)[0], settings), sample,
                             options, {settings.replications, settings.noise, command_line.seed()});
    results.noisy_rating = sample.target_names()[0];
    results.noisy = check.disturbed;
    results.noisy.insert(results.noisy.begin(), check.original);
  }
  return results;
}

}  // namespace regime_study
