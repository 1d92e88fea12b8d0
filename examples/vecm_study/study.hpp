#pragma once

#include <creditcycle/cointegration/lag_order.hpp>
#include <creditcycle/cointegration/vecm.hpp>
#include <creditcycle/core/sample.hpp>

#include "support/program.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace study {

namespace cc = creditcycle;
using cc::Index;

struct Settings {
  std::optional<Index> lags;
  std::optional<Index> max_lags;
  cc::LagCriterion criterion = cc::LagCriterion::bic;
  std::optional<Index> rank;
  cc::Deterministic deterministic = cc::Deterministic::constant;
  Index seasons = 0;
  double significance = 0.05;
  bool granger_last_lag = false;

  Index horizon = 3;
  Index holdout = 2;
  std::vector<std::string> imposed;
  Index response_steps = 10;
  Index draws = 1000;
  std::uint64_t seed = 1;
  int threads = 1;

  double threshold = 2;
  double floor = 1;
  std::vector<double> through_the_cycle;
};

/// What every step reads, and where it writes. The first series is the default rate.
struct Study {
  const Settings& settings;
  cc::Sample<> sample;
  /// Whether the first series is a fraction throughout, so that it can be a default rate.
  bool is_rate;
  example::Report& report;
  example::Output& output;

  const std::vector<std::string>& names() const { return sample.target_names(); }
  /// The names of the rows, and of `ahead` periods after them.
  example::Labels labels(Index ahead = 0) const;

  /// Puts a table on the terminal, in the report and in `file`.
  void show(const std::string& file, const std::string& title, const example::Table& table,
            const std::string& note = {}) const;
  /// Puts a fit in the report, and its coefficients in `file`.
  void show_coefficients(const std::string& file, const cc::Summary& summary) const;
  void warn(const std::string& text) const;
  /// A p-value, which stands out if it rejects.
  example::Cell verdict(double p_value) const;
};

/// The terms of the VAR in levels that holds a case.
cc::Deterministic unrestricted(cc::Deterministic deterministic);

/// The model that the settings choose from these rows alone.
cc::Vecm choose_model(const Settings& settings, const cc::Sample<>& sample);

// The steps, in Neves's order. `specify` calls `estimate_var`.
void test_series(const Study& study);
void specify(const Study& study, const cc::Vecm& model);
void estimate_var(const Study& study, const cc::Vecm& model);
void diagnose(const Study& study, const cc::VecmFit<>& fit);
void trace_impulses(const Study& study, const cc::VecmFit<>& fit);
void hold_out(const Study& study);
void look_ahead(const Study& study, const cc::VecmFit<>& fit);

}  // namespace study
