#pragma once

#include <creditcycle/credit/vasicek_factor.hpp>
#include <creditcycle/factors/pca.hpp>

#include "study.hpp"

#include <algorithm>
#include <optional>

namespace regime_study {

/// A transformer that leaves just a subset of the candidates as drivers. The first principal
/// component and the Vasicek factor come from the rows that it is fitted on.
struct Candidates {
  Names subset;
  double floor;

  struct Fit {
    Names subset;
    std::optional<cc::PcaFit<>> component{};
    std::optional<cc::VasicekFactorFit> factor{};

    /// Every subset loses the row that the factor's lag needs, so that their AIC and BIC compare.
    [[nodiscard]] cc::Sample<> transform(const cc::Sample<>& sample) const {
      const cc::Sample<> rows =
          factor ? factor->transform(sample) : sample.rows(1, sample.size() - 1);
      Eigen::MatrixXd drivers(rows.size(), std::ssize(subset));
      for (Index j = 0; j < drivers.cols(); ++j) {
        const Names& names = rows.driver_names();
        if (const auto found = std::ranges::find(names, subset[j]); found != names.end()) {
          drivers.col(j) = rows.drivers().col(found - names.begin());
        } else {
          drivers.col(j) = component->scores(sample.drivers().bottomRows(rows.size()));
        }
      }
      return rows.with_drivers(drivers, subset);
    }
    [[nodiscard]] static Index lookback() { return 1; }
    [[nodiscard]] static cc::Summary summary() { return {.title = "Candidates"}; }
  };

  [[nodiscard]] Fit fit(const cc::Sample<>& sample) const {
    const auto generated = [&](const char* name) {
      return std::ranges::count(subset, name) > std::ranges::count(sample.driver_names(), name);
    };
    Fit result{subset};
    if (generated(component_name)) {
      result.component = cc::Pca{}.fit(sample);
    }
    if (generated(factor_name)) {
      result.factor = cc::VasicekFactor{.name = factor_name, .floor = floor}.fit(sample);
    }
    return result;
  }
};

}  // namespace regime_study
