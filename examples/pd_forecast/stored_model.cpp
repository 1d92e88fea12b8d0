#include "stored_model.hpp"

#include <creditcycle/store.hpp>

#include <algorithm>
#include <array>
#include <numeric>
#include <stdexcept>

namespace pd {
namespace {

constexpr std::array<std::string_view, 3> unit_names{"auto", "fraction", "percent"};

/// The flags that define the model. Their values are fixed once it is stored.
cc::Record definition_of(const Options& options) {
  return cc::Record::fields()
      .set("model", options.model)
      .set("drivers", options.drivers)
      .set("driver-lag", options.driver_lag)
      .set("aggregate", options.aggregation)
      .set("annualised", options.annualised)
      .set("rises-with", options.rises_with)
      .set("falls-with", options.falls_with)
      .set("exclude", options.exclude);
}

/// The flags that say how the files were read and the league was run.
cc::Record defaults_of(const Job& job) {
  const Options& options = job.options;
  return cc::Record::fields()
      .set("rates", options.rates)
      .set("defaults", options.defaults)
      .set("obligors", options.obligors)
      .set("labels", options.labels)
      .set("units", cc::Record::choice(options.units, unit_names))
      .set("publication-lag", options.publication_lags)
      .set("horizon", options.horizon)
      .set("window", options.window)
      .set("rolling", options.rolling)
      .set("step", options.step)
      .set("rank-by", options.rank_by)
      .set("seed", job.seed);
}

std::string one_of(const cc::RecordView& word, const std::vector<std::string>& words) {
  word.require(std::ranges::count(words, word.text()) == 1, "must be one of " + listed(words));
  return word.text();
}

std::optional<cc::Index> if_given(const cc::RecordView& number, cc::Index low, cc::Index high) {
  return number.is_null() ? std::nullopt : std::optional(number.integer(low, high));
}

void take_definition(Options& options, const cc::RecordView& stored,
                     const example::CommandLine& line) {
  const cc::Record asked = definition_of(options);
  for (const std::string& flag : asked.names()) {
    if (line.given("--" + flag) &&
        !(cc::RecordView(asked)[flag].record() == stored[flag].record())) {
      throw std::invalid_argument("--" + flag + " differs from that of the model in " +
                                  example::shown_path(options.load_model) +
                                  "; leave it out, or fit a new model");
    }
  }
  options.model = one_of(stored["model"], model_keys());
  options.drivers = stored["drivers"].texts();
  options.driver_lag = if_given(stored["driver-lag"], 0, 100);
  options.aggregation = one_of(stored["aggregate"], {"last", "mean", "sum"});
  options.annualised = stored["annualised"].boolean();
  options.rises_with = stored["rises-with"].texts();
  options.falls_with = stored["falls-with"].texts();
  options.exclude = stored["exclude"].texts();
}

void take_defaults(Options& options, const cc::RecordView& stored,
                   const example::CommandLine& line) {
  if (!line.given("--rates") && !line.given("--defaults") && !line.given("--obligors")) {
    options.rates = stored["rates"].texts();
    options.defaults = stored["defaults"].texts();
    options.obligors = stored["obligors"].texts();
  }
  if (!line.given("--labels")) {
    options.labels = stored["labels"].texts();
  }
  if (!line.given("--units")) {
    options.units = stored["units"].choice<Units>(unit_names);
  }
  if (!line.given("--publication-lag")) {
    for (const cc::RecordView& lag : stored["publication-lag"].items()) {
      options.publication_lags.push_back(static_cast<int>(lag.integer(0, 1000)));
    }
  }
  options.horizon = options.horizon ? options.horizon : if_given(stored["horizon"], 1, 600);
  options.window = options.window ? options.window : if_given(stored["window"], 4, 1'000'000);
  options.rolling = options.rolling || stored["rolling"].boolean();
  options.step = line.given("--step") ? options.step : stored["step"].integer(1, 600);
  if (!line.given("--rank-by")) {
    options.rank_by = one_of(stored["rank-by"], {"mae", "rmse", "crps"});
  }
}

cc::Record history_record(const cc::Sample<>& sample) {
  cc::Record record = cc::Record::fields()
                          .set("first_period", sample.period(0))
                          .set("rates", sample.targets().col(0))
                          .set("driver_names", sample.driver_names())
                          .set("drivers", sample.drivers());
  return record.set("obligors",
                    sample.has_exposure() ? cc::Record(sample.exposure().col(0)) : cc::Record());
}

cc::Sample<> history_of(const cc::RecordView& record, const std::string& name) {
  const cc::Vector<> rates = record["rates"].vector();
  record["rates"].require(rates.size() > 0, "must not be empty");
  const std::vector<std::string> names = record["driver_names"].texts();
  std::vector<cc::Period> periods(rates.size());
  std::iota(periods.begin(), periods.end(), record["first_period"].period());
  const cc::Sample<> sample =
      cc::Sample<>(rates, record["drivers"].matrix(rates.size(), std::ssize(names),
                                                   cc::RecordView::Values::any))
          .with_names({name}, names)
          .with_periods(periods);
  return record["obligors"].is_null()
             ? sample
             : sample.with_exposure(record["obligors"].vector(rates.size()));
}

StoredFit fit_of(const cc::RecordView& segment) {
  const cc::Sample<> history = history_of(segment["history"], segment["name"].text());
  return {one_of(segment["model"], model_keys()), segment["fit"].as<cc::AnyFit<>>(), history,
          segment["components"].integer(0, history.driver_count())};
}

/// The file, for `cc::save` and `cc::load`.
struct ModelFile {
  cc::Record record;
  std::vector<StoredFit> fits{};

  [[nodiscard]] cc::Record to_record() const { return record; }
  static ModelFile from_record(const cc::RecordView& record) {
    record.expect_type("pd_forecast");
    ModelFile file{record.record()};
    for (const cc::RecordView& segment : record["segments"].items()) {
      file.fits.push_back(fit_of(segment));
    }
    record["segments"].require(!file.fits.empty(), "must not be empty");
    return file;
  }
};

}  // namespace

StoredModel load_model(Options& options, const example::CommandLine& line, Notes& notes) {
  if (!options.save_model.empty() && !options.load_model.empty()) {
    throw std::invalid_argument("give --save-model or --load-model, not both");
  }
  for (const std::filesystem::path& input : input_files(options)) {
    if (std::error_code absent; std::filesystem::equivalent(input, options.save_model, absent)) {
      throw std::invalid_argument("--save-model would replace the input " +
                                  example::shown_path(input));
    }
  }
  if (options.load_model.empty()) {
    return {.seed = line.seed()};
  }
  const auto file = cc::load<ModelFile>(options.load_model, cc::StoredTypes());
  const cc::RecordView record(file.record);
  take_definition(options, record["definition"], line);
  take_defaults(options, record["defaults"], line);
  if (options.model == "quantile" && !line.given("--scenarios")) {
    options.scenarios.clear();
    std::erase_if(notes, [](const std::string& note) { return note.starts_with("The scenarios"); });
  }
  StoredModel model{.fits = file.fits,
                    .seed = line.given("--seed") ? line.seed() : record["defaults"]["seed"].bits()};
  for (const cc::RecordView& driver : record["drivers"].items()) {
    model.drivers.push_back(driver.as<Driver>());
  }
  if (model.drivers.empty()) {
    options.macro.clear();
  }
  return model;
}

void save_model(const Job& job, const Macro& macro, const std::vector<Analysis>& analyses) {
  cc::Record segments = cc::Record::list();
  for (const Analysis& analysis : analyses) {
    segments.add(cc::Record::fields()
                     .set("name", analysis.segment.name)
                     .set("model", analysis.key)
                     .set("components", analysis.segment.components)
                     .set("fit", *analysis.fit)
                     .set("history", history_record(analysis.segment.sample)));
  }
  cc::save(job.options.save_model, ModelFile{cc::Record::of_type("pd_forecast")
                                                 .set("definition", definition_of(job.options))
                                                 .set("defaults", defaults_of(job))
                                                 .set("drivers", macro.drivers)
                                                 .set("segments", std::move(segments))});
}

}  // namespace pd
