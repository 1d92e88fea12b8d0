#pragma once

#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/summary.hpp>
#include <creditcycle/factors/pca.hpp>
#include <creditcycle/frailty/frailty.hpp>

#include "inputs.hpp"

#include <functional>
#include <string>
#include <vector>

namespace study {

/// A fit, and its paths of each cell's PD through the year after its window.
struct YearAhead {
  cc::Summary summary;
  cc::Paths<> pd;
};

struct Competitor {
  std::string name;
  std::string description;
  std::function<YearAhead(const cc::Sample<>& window)> forecast;
  bool looks_ahead = false;
};

/// Model 1, 2 or 3 of Koopman, Lucas and Schwaab.
cc::Frailty<> paper_model(int number, const Options& options);

/// The principal components of the whole sample.
struct Components {
  /// The counts, with the components as drivers.
  cc::Sample<> sample;
  /// The same with the macro panel, its outliers bounded.
  cc::Sample<> panel;
  cc::PcaFit<> fit;
};

Components principal_components(const Inputs& inputs, const Options& options);

/// Model 3, with its components and the frailty forecast jointly.
YearAhead forecast_jointly(const cc::Sample<>& window, const Inputs& inputs,
                           const Options& options);

/// M0a first. `fitted` is model 3's PD on the whole sample, for M4. The result borrows the inputs
/// and the options.
std::vector<Competitor> competitors(const Inputs& inputs, const Options& options,
                                    const Eigen::MatrixXd& fitted);

}  // namespace study
