#pragma once

#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/migration/detail/cell_estimates.hpp>
#include <creditcycle/migration/indicator_signal.hpp>
#include <creditcycle/migration/migration_counts.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace creditcycle::detail::migration {

inline constexpr std::array<std::string_view, 3> signal_names{"high_above", "high_below",
                                                              "probability"};

/// What a `ConditionalMigrationFit` holds, and its stored form.
template <Real Scalar>
struct ConditionalState {
  Layout layout;
  IndicatorSignal signal;
  Index driver = 0;
  Index indicator = 0;
  double threshold = 0;
  double indicator_threshold = missing<>;
  Vector<Scalar> last_drivers{};
  /// Low, then high.
  CellEstimates<Scalar> cells{};
  /// That of a loaded fit. Any other's is made when it is asked for.
  std::optional<Summary> stored_summary{};

  [[nodiscard]] Summary summary() const {
    if (stored_summary) {
      return *stored_summary;
    }
    Summary result{.title = "Migration conditional on " + layout.driver_names()[driver],
                   .observations = layout.rows(),
                   .statistics = {{"threshold", threshold}}};
    if (!cells.given) {
      result.warnings = cells.cohorts.value().total().warnings();
    }
    if (signal != IndicatorSignal::probability) {
      result.statistics.push_back({"indicator's threshold", indicator_threshold});
    }
    cells.report(result, {", low", ", high"});
    report_state(result, 0, "low");
    report_state(result, 1, "high");
    return result;
  }

  void report_state(Summary& summary, std::size_t state, const std::string& name) const {
    summary.statistics.push_back(
        {name + " cohorts", static_cast<double>(std::ranges::count(cells.states, state))});
    std::vector<std::string> borrowed;
    for (Index i = 0; i < cells.matrices[0].grades() && !cells.given; ++i) {
      if (tally_of(cells.counts[state]).obligors(i, cells.withdrawn()) == 0 &&
          tally_of(cells.counts[1 - state]).obligors(i, cells.withdrawn()) > 0) {
        borrowed.push_back(cells.matrices[0].scale().name(i));
      }
    }
    if (!borrowed.empty()) {
      summary.warnings.push_back("nobody held " + listed(borrowed) + " in the " + name +
                                 " state, which takes the other's probabilities there");
    }
    for (const std::string& warning : cells.matrices[state].warnings()) {
      if (cells.given) {
        summary.warnings.push_back("in the " + name + " matrix, " + warning);
      }
    }
  }

  [[nodiscard]] Record to_record() const {
    const auto side = [this](std::size_t i) {
      return Record::fields().set("counts", cells.counts[i]).set("matrix", cells.matrices[i]);
    };
    return cells.recorded_in(Record::of_type("conditional_migration")
                                 .set("driver", driver)
                                 .set("threshold", threshold)
                                 .set("indicator", indicator)
                                 .set("indicator_threshold", indicator_threshold)
                                 .set("signal", Record::choice(signal, signal_names))
                                 .set("low", side(0))
                                 .set("high", side(1))
                                 .set("last_drivers", last_drivers)
                                 .set("summary", summary())
                                 .set("layout", layout));
  }

  static ConditionalState from_record(const RecordView& record) {
    record.expect_type("conditional_migration");
    ConditionalState state{record["layout"].as<Layout>(),
                           record["signal"].choice<IndicatorSignal>(signal_names)};
    const Index drivers = state.layout.driver_count();
    state.driver = record["driver"].integer(0, drivers - 1);
    state.indicator = record["indicator"].integer(0, drivers - 1);
    state.threshold = record["threshold"].number();
    if (state.signal != IndicatorSignal::probability) {
      state.indicator_threshold = record["indicator_threshold"].number();
    }
    state.last_drivers = record["last_drivers"].vector(drivers).cast<Scalar>();
    state.stored_summary = record["summary"].summary();
    for (const char* name : {"low", "high"}) {
      state.cells.counts.push_back(record[name]["counts"].as<MigrationCounts<Scalar>>());
      state.cells.matrices.push_back(record[name]["matrix"].as<TransitionMatrix<Scalar>>());
      check_alike(Check("load"), state.cells.matrices[0], state.cells.matrices.back());
      record[name]["counts"].require(
          state.cells.counts.back().scale() == state.cells.matrices[0].scale(),
          "must have the matrices' scale");
    }
    state.cells.read_errors_in(record);
    return state;
  }
};

}  // namespace creditcycle::detail::migration
