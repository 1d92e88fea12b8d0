#pragma once

#include <creditcycle/compose/any_model.hpp>

#include "support/test.hpp"

namespace test {

struct ContractOptions {
  cc::Index horizon = 3;
  /// The origins of its backtests, at the end of the sample.
  cc::Index origins = 3;
  /// The gap allowed between `float` and `double` data, as a share of the targets' range.
  double float_tolerance = 1e-3;
  /// Opens the record of a fit that is or holds an `AnyFit`.
  const cc::detail::Catalog* catalog = nullptr;
};

struct Abilities {
  bool paths;
  bool update;
  cc::AnyFit<> (*open)(const cc::RecordView&);
};

void check_contract(const cc::AnyModel<>& model, const cc::AnyModel<float>& single,
                    Abilities abilities, const cc::Sample<>& sample,
                    const ContractOptions& options);

/// What every forecaster and composite promises: shapes, repeatability, one thread equal to two,
/// ordered quantiles, paths that agree with the forecast, `float`, no look-ahead, refusals,
/// the matching of names and periods, and a record that opens as the same fit.
template <class Model>
void check_forecaster(const Model& model, const cc::Sample<>& sample,
                      const ContractOptions& options = {}) {
  using Fit = cc::FitOf<Model>;
  check_contract(model, model,
                 {cc::Simulates<Fit>, cc::Updates<Fit>, cc::detail::open_as<Fit, double>}, sample,
                 options);
}

struct UnitOptions {
  /// Whether the method is invariant to the targets' units too, and not just the drivers'.
  bool targets = true;
  bool shifts = true;
  /// As a share of the targets' range.
  double tolerance = 1e-6;
  cc::Index horizon = 2;
};

/// The forecast is the same after a column is multiplied by 1e12 or 1e-9, or shifted by 1e6.
void check_units(const cc::AnyModel<>& model, const cc::Sample<>& sample,
                 const UnitOptions& options = {});

/// A NaN, an infinity, too few rows, and a constant or duplicated driver each get an `InputError`
/// that names the place. The sample needs a driver.
void check_bad_input(const cc::AnyModel<>& model, const cc::Sample<>& sample);

}  // namespace test
