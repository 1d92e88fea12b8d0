#pragma once

#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/migration/indicator_signal.hpp>
#include <creditcycle/migration/migration_counts.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include <array>
#include <cstddef>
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
  // Low, then high.
  std::vector<MigrationCounts<Scalar>> counts{};
  std::vector<TransitionMatrix<Scalar>> matrices{};
  Summary summary{};

  [[nodiscard]] Record to_record() const {
    const auto side = [this](std::size_t i) {
      return Record::fields().set("counts", counts[i]).set("matrix", matrices[i]);
    };
    return Record::of_type("conditional_migration")
        .set("driver", driver)
        .set("threshold", threshold)
        .set("indicator", indicator)
        .set("indicator_threshold", indicator_threshold)
        .set("signal", Record::choice(signal, signal_names))
        .set("low", side(0))
        .set("high", side(1))
        .set("last_drivers", last_drivers)
        .set("summary", summary)
        .set("layout", layout);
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
    state.summary = record["summary"].summary();
    for (const char* name : {"low", "high"}) {
      state.counts.push_back(record[name]["counts"].as<MigrationCounts<Scalar>>());
      state.matrices.push_back(record[name]["matrix"].as<TransitionMatrix<Scalar>>());
      check_alike(Check("load"), state.matrices[0], state.matrices.back());
      record[name]["counts"].require(state.counts.back().scale() == state.matrices[0].scale(),
                                     "must have the matrices' scale");
    }
    return state;
  }
};

}  // namespace creditcycle::detail::migration
