#include <creditcycle/evaluate/calibration.hpp>
#include <creditcycle/evaluate/calibration_table.hpp>

#include "report_parts.hpp"

#include <algorithm>
#include <cmath>

namespace pd {
namespace {

/// The periods since the fit, and the stored model's forecast of each.
struct Watched {
  cc::Sample<> rows;
  cc::Vector<> actual;
  cc::Vector<> previous;
  cc::Vector<> mean{};
  cc::Vector<> median{};
  cc::Vector<> lower{};
  cc::Vector<> upper{};

  explicit Watched(const Analysis& analysis)
      : rows(analysis.segment.sample.rows(
            analysis.segment.sample.size() - std::ssize(analysis.since),
            std::ssize(analysis.since))),
        actual(rows.targets()),
        previous(analysis.segment.sample.targets().col(0).tail(rows.size() + 1).head(rows.size())) {
    mean = median = lower = upper = actual;
    for (cc::Index t = 0; t < rows.size(); ++t) {
      const RatePath& path = analysis.since[t];
      mean(t) = path.mean(0);
      median(t) = path.median(0);
      lower(t) = path.quantiles(0, 0);
      upper(t) = path.quantiles(0, levels.size() - 1);
    }
  }

  /// A count can equal its quantile, and is then inside.
  [[nodiscard]] cc::Index above() const { return ((actual - upper).array() > 1e-12).count(); }
  [[nodiscard]] cc::Index below() const { return ((lower - actual).array() > 1e-12).count(); }
};

/// The counts and their tests, which need whole numbers and a PD between 0 and 1.
void add_count_tests(example::Row& row, double rate, double obligors, double pd,
                     std::optional<double> correlation) {
  const double defaults = std::round(rate * obligors);
  if (std::abs(defaults - (rate * obligors)) < 1e-6 && obligors == std::round(obligors) && pd > 0 &&
      pd < 1) {
    const cc::CalibrationRow tests =
        cc::calibration_tests({{.defaults = defaults, .obligors = obligors, .pd = pd}},
                              {.correlation = correlation})
            .rows[0];
    row.insert(row.end(), {example::amount(obligors), example::amount(defaults),
                           tested(tests.jeffreys.p_value), tested(tests.binomial.p_value),
                           tested(tests.correlated.p_value)});
  }
}

}  // namespace

example::Table monitoring_table(const Analysis& analysis, const Options& options) {
  const Watched since(analysis);
  const bool counts = analysis.design.counts;
  std::vector<std::string> columns{"period", "actual", "mean", "median", "5%", "95%"};
  if (counts) {
    columns.insert(columns.end(),
                   {"obligors", "defaults", "Jeffreys p", "binomial p", "correlated p"});
  }
  example::Table table(columns);
  for (cc::Index t = 0; t < since.rows.size(); ++t) {
    example::Row row{since.rows.period(t).to_string(), rate_cell(since.actual(t)),
                     rate_cell(since.mean(t)),         rate_cell(since.median(t)),
                     rate_cell(since.lower(t)),        rate_cell(since.upper(t))};
    if (counts) {
      add_count_tests(row, since.actual(t), since.rows.exposure()(t, 0), since.mean(t),
                      options.correlation);
    }
    table.add(row);
  }
  return table;
}

std::string monitoring_verdict(const Analysis& analysis) {
  const Watched since(analysis);
  const cc::Index count = since.rows.size();
  std::string text =
      "Over " + cc::PeriodSpan{since.rows.period(0), since.rows.period(count - 1)}.to_string() +
      " its MAE is " + rate_cell((since.actual - since.median).cwiseAbs().mean()).text() +
      ", and the last value's " +
      rate_cell((since.actual - since.previous).cwiseAbs().mean()).text() +
      ". Outcomes above its 90% band: " + std::to_string(since.above()) + " of " +
      std::to_string(count) + "; below it: " + std::to_string(since.below()) + ".";
  if (count > 1) {
    text += " The normal test that it is not too low gives p " +
            example::p_value(cc::normal_test(since.actual, since.mean).p_value).text() +
            (count < 5 ? ", which is rough on so few periods." : ".");
  }
  return text;
}

void check_record(const Analysis& analysis, Notes& notes) {
  const Watched since(analysis);
  const cc::Index count = since.rows.size();
  if (count > 0 && cc::binomial_test(static_cast<double>(since.above()), static_cast<double>(count),
                                     1 - levels.back())
                           .p_value < 0.025) {
    notes.push_back("Warning: since its fit, '" + analysis.segment.name +
                    "' has been above the stored model's 95% quantile in " +
                    std::to_string(since.above()) + " of " + std::to_string(count) + " periods.");
  }
}

void add_monitoring(example::Report& report, const Analysis& analysis, const Options& options) {
  const Watched since(analysis);
  report.paragraph(
      "The stored model forecast each period from the one before, at its stored "
      "parameters and with no scenario. " +
      monitoring_verdict(analysis));
  if (since.rows.size() > 1) {
    report.add(
        example::LineChart{.title = "The stored model since its fit",
                           .labels = example::period_labels(since.rows.periods()),
                           .series = {{"actual", since.actual, example::Style::line_and_points},
                                      {"median", since.median}},
                           .bands = {{"90% band", since.lower, since.upper}},
                           .y = rate_axis()});
  }
  report.table(
      "Forecasts and outcomes", monitoring_table(analysis, options),
      analysis.design.counts
          ? "A small p-value says that the mean was too low. The Jeffreys and binomial "
            "tests take defaults as independent, so in a bad year they reject a sound "
            "model too. The last test allows for --correlation, or else Basel's for corporates."
          : "");
}

}  // namespace pd
